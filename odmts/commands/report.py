"""`odmts report`: write a result as one HTML file."""

import argparse
from pathlib import Path

from odmts.commands import flags, today_flags
from odmts.compare.baseline import Baseline
from odmts.day.simulation import affordable_day, fleets_for
from odmts.errors import InputError
from odmts.exports import report_html
from odmts.exports.checks import checked_operations
from odmts.scenario import Scenario
from odmts.support.files import write_atomically
from odmts.timetable.settings import TodaySettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="the scenario folder, zip or bundled example that was solved")
    parser.add_argument("result", metavar="RESULT.json", type=Path, help="what odmts solve wrote for it")
    parser.add_argument(
        "--out", metavar="FILE", type=Path, default=Path("report.html"), help="where to write it (default report.html)"
    )
    parser.add_argument("--title", default="", help="the heading (default: the scenario's name)")
    parser.add_argument("--note", default="", help="a few words for readers, under the heading")
    flags.add_display_flags(parser, ("the scenario's", "the scenario's"))
    today_flags.add_feed_flags(parser)
    flags.add_day_flags(parser)


def run(options: argparse.Namespace) -> int:
    scenario, result = flags.read_folder(options), flags.read_result(options.result)
    flags.require_writable(options.out, "report.html", inputs=[options.folder, options.result, options.gtfs])
    solved, choices = checked_operations(scenario, result).scenario, flags.read_day_options(options)
    today = _today(options, solved)
    day = affordable_day(fleets_for(solved, [result], choices), choices)
    report = report_html(scenario, result, title=options.title, note=options.note, day=day, today=today)
    write_atomically(options.out, report.encode(errors="replace"))
    print(f"Wrote {options.out}")
    return 0


def _today(options: argparse.Namespace, scenario: Scenario) -> Baseline | None:
    """A feed that merely lies in the folder does not stop a report."""
    try:
        return today_flags.read_baseline(options, scenario, TodaySettings())
    except InputError as error:
        if today_flags.is_asked_for(options):
            raise
        print(f"The report does not compare with today. {error}")
        return None
