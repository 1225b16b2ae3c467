"""Every file that is handed out for a run. The Share page and `odmts export` both go by `DOWNLOADS`."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from odmts.compare.baseline import Baseline
from odmts.compare.day_comparison import DayComparison
from odmts.day.day import Day
from odmts.exports.geojson import design_geojson
from odmts.exports.gtfs import design_gtfs
from odmts.exports.report import report_html
from odmts.exports.tables import TABLES, design_table
from odmts.exports.workbook import design_workbook
from odmts.runs.run_file import RUN_FILE_SUFFIX, SavedRun, run_to_file
from odmts.scenario import Scenario
from odmts.support.safe_text import csv_bytes, file_name
from odmts.support.units import Display, shown_in
from odmts.views.words.shuttles import drive_table
from odmts.views.words.text import download_name

Group = Literal["report", "spreadsheets", "network", "everything"]


class Handout(NamedTuple):
    """What the files are made from. The day and today's network are worked out only for a file that needs them."""

    run: SavedRun
    day: Callable[[], Day]
    today: Callable[[], Baseline | DayComparison | None]
    title: str = ""
    note: str = ""


class Download(NamedTuple):
    """`group` is its card on the Share page. Past `most_trips`, a page may give up before the file is built."""

    label: str
    group: Group
    content: str
    suffix: str
    make: Callable[[Handout], str | bytes]
    applies_to: Callable[[SavedRun], bool] = lambda _: True
    most_trips: int | None = None

    def file_name(self, scenario: Scenario) -> str:
        return file_name(download_name(scenario, self.content), self.suffix)

    def build(self, handout: Handout) -> bytes:
        """Distances are in km, unless the file sets its own units as the report does."""
        with shown_in(Display(handout.run.scenario.currency)):
            made = self.make(handout)
        return made.encode(errors="replace") if isinstance(made, str) else made

    def is_too_large_for_a_page(self, scenario: Scenario) -> bool:
        return self.most_trips is not None and len(scenario.period_trips) > self.most_trips


def _report(handout: Handout) -> str:
    run, today = handout.run, handout.today()
    return report_html(run.scenario, run.result, title=handout.title, note=handout.note, day=handout.day(), today=today)


def _workbook(handout: Handout) -> bytes:
    return design_workbook(handout.run.scenario, handout.run.result, day=handout.day())


def _table(name: str, handout: Handout) -> bytes:
    return csv_bytes(design_table(handout.run.scenario, handout.run.result, name))


def _drives(handout: Handout) -> bytes:
    return csv_bytes(drive_table(handout.run.scenario, handout.day().drives))


def _geojson(handout: Handout, *, shuttle_routes: bool = False) -> str:
    return design_geojson(handout.run.scenario, handout.run.result, shuttle_routes=shuttle_routes)


def _gtfs(handout: Handout) -> bytes:
    return design_gtfs(handout.run.scenario, handout.run.result, day=handout.day())


# By the name that `odmts export --only` takes. A report that compares with today simulates a second service.
DOWNLOADS = {
    "report": Download("Download the report", "report", "report", ".html", _report, most_trips=50_000),
    "workbook": Download("Excel workbook", "spreadsheets", "design", ".xlsx", _workbook, most_trips=100_000),
    **{
        name.replace(" ", "-"): Download(
            f"{name.capitalize()} (CSV)", "spreadsheets", name, ".csv", partial(_table, name)
        )
        for name in TABLES
    },
    "drives": Download("Simulated drives (CSV)", "spreadsheets", "simulated drives", ".csv", _drives),
    "geojson": Download("Network (GeoJSON)", "network", "network", ".geojson", _geojson),
    "gtfs": Download("Bus feed (GTFS)", "network", "gtfs", ".zip", _gtfs, lambda run: bool(run.result.design.lines)),
    "run": Download("The run as one file", "everything", "run", RUN_FILE_SUFFIX, lambda each: run_to_file(each.run)),
    "routes-geojson": Download(
        "All routes (GeoJSON)", "everything", "routes", ".geojson", partial(_geojson, shuttle_routes=True)
    ),
    "day": Download("Simulated day (JSON)", "everything", "day", ".json", lambda each: each.day().to_json()),
}
