"""The Share page's parts: the report, the link and the downloads. A file is made only when its button is pressed."""

import importlib
from collections.abc import Callable
from functools import partial
from types import ModuleType

import streamlit as st

from odmts.compare.day_comparison import DayComparison
from odmts.dashboard.state.deployment import is_view_only
from odmts.dashboard.state.saved_runs import RUN_FILE_SUFFIX, run_to_file
from odmts.dashboard.state.workspace import Shown, workspace
from odmts.dashboard.today.form import today_baseline
from odmts.dashboard.widgets.day import service_of
from odmts.dashboard.widgets.elements import csv_bytes
from odmts.dashboard.widgets.guard import guard
from odmts.dashboard.widgets.saving import run_link, save_button, show_link, shown_label, shown_run
from odmts.day.day import Day
from odmts.support.safe_text import file_name
from odmts.views.words.text import download_name

MEDIA_TYPES = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "json": "application/json",
    "zip": "application/zip",
}
TABLES = ("lines", "journeys", "routes", "shuttle schedules")
NO_TRIPS = ":green-badge[No individual trips]"
HOLDS_TRIPS = ":orange-badge[Holds individual trips]"


def show_report(shown: Shown, day: Day) -> None:
    label = shown_label()
    title, note = (label.name, label.note) if label else ("", "")
    _heading("Report", NO_TRIPS)
    st.markdown(
        "One file for a council or the public. Its first two pages say what the service is and costs, how it compares "
        "with today, who gains and what is uncertain. It opens in any browser, and prints on A4 or Letter."
    )
    if label or not is_view_only():
        st.caption("It is headed by the run's name and note." if label else "Save the run to give it a title and note.")

    baseline, by_shuttle = None, service_of(shown)._replace(results=())
    with guard():
        baseline = today_baseline(shown.scenario)
    if baseline is None:
        st.caption("To compare with today, add a timetable or figures on the page Today's network.")

    def report() -> str:
        today = baseline and DayComparison(baseline, {"design": day, "shuttles_only": by_shuttle.day(lambda: None)})
        return str(_exports().report_html(*shown, title=title, note=note, day=day, today=today))

    _download(shown, "Download the report", report, "report", ".html", primary=True)


def show_run_link(shown: Shown) -> None:
    _heading("Link", HOLDS_TRIPS)
    st.markdown("Opens this design in another browser, with no solve. Whoever has the link cannot change the run.")
    if shown_label():
        show_link(run_link(workspace().run_id))
        st.caption("It works for anyone who can reach this server, until the run is deleted.")
    elif is_view_only():
        st.caption("Only a saved run has a link, and nothing can be saved on this view-only dashboard.")
    else:
        st.caption("Only a saved run has a link.")
        save_button(shown, "Save to get a link")


def show_spreadsheets(shown: Shown, day: Day) -> None:
    _heading("Spreadsheets", HOLDS_TRIPS)
    st.markdown("The workbook has the figures, the assumptions and the plan's four tables, which also come as CSV.")
    with st.container(horizontal=True):
        _download(shown, "Excel workbook", lambda: _exports().design_workbook(*shown, day=day), "design", ".xlsx")
        for name in TABLES:
            _download(shown, f"{name.capitalize()} (CSV)", partial(_csv, shown, name), name, ".csv")


def show_network_files(shown: Shown, day: Day) -> None:
    has_lines = bool(shown.result.design.lines)
    _heading("Network", NO_TRIPS)
    feed = "the bus timetable for transit tools" if has_lines else "no GTFS feed, as the design opens no bus line"
    st.markdown(f"The hubs and lines for a GIS, and {feed}.")
    with st.container(horizontal=True):
        _download(shown, "Network (GeoJSON)", lambda: _exports().design_geojson(*shown), "network", ".geojson")
        if has_lines:
            _download(shown, "Bus feed (GTFS)", lambda: _exports().design_gtfs(*shown, day=day), "gtfs", ".zip")


def show_whole_run(shown: Shown, day: Day) -> None:
    run = shown_run(shown)
    _heading("Everything", HOLDS_TRIPS)
    st.markdown("The run for another installation's Compare page, every planned route for a GIS, or the simulated day.")
    with st.container(horizontal=True):
        _download(shown, "The run as one file", partial(run_to_file, run), "run", RUN_FILE_SUFFIX)
        _download(shown, "All routes (GeoJSON)", partial(_every_route, shown), "routes", ".geojson")
        _download(shown, "Simulated day (JSON)", day.to_json, "day", ".json")


def _heading(title: str, badge: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(title, anchor=False, width="content")
        st.markdown(badge, width="content")


def _exports() -> ModuleType:
    """Importing it takes about a second, which the first download can spare and the page cannot."""
    return importlib.import_module("odmts.exports")


def _every_route(shown: Shown) -> str:
    return str(_exports().design_geojson(*shown, shuttle_routes=True))


def _csv(shown: Shown, name: str) -> bytes:
    return csv_bytes(_exports().design_table(*shown, name))


def _download(
    shown: Shown, label: str, make: Callable[[], str | bytes], content: str, suffix: str, *, primary: bool = False
) -> None:
    st.download_button(
        label,
        make,
        file_name(download_name(shown.scenario, content), suffix),
        MEDIA_TYPES[suffix.rpartition(".")[2]],
        type="primary" if primary else "secondary",
        icon=":material/download:",
        on_click="ignore",
    )
