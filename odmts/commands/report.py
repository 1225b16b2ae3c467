"""`odmts report`: write a result as one HTML file."""

import argparse
from pathlib import Path

from odmts.commands import flags, today_flags
from odmts.day.simulation import affordable_day, fleets_for
from odmts.exports import report_html
from odmts.exports.checks import checked_operations
from odmts.support.files import write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="the scenario folder, zip or bundled example that was solved")
    parser.add_argument("result", metavar="RESULT.json", type=Path, help="what odmts solve wrote for it")
    parser.add_argument(
        "--out", metavar="FILE", type=Path, default=Path("report.html"), help="where to write it (default report.html)"
    )
    flags.add_report_flags(parser)
    today_flags.add_feed_flags(parser)
    flags.add_day_flags(parser)


def run(options: argparse.Namespace) -> int:
    scenario, result = flags.read_folder(options), flags.read_result(options.result)
    flags.require_writable(options.out, "report.html", inputs=[options.folder, options.result, options.gtfs])
    solved, choices = checked_operations(scenario, result).scenario, flags.read_day_options(options)
    today = today_flags.report_baseline(options, solved)
    day = affordable_day(fleets_for(solved, [result], choices), choices)
    report = report_html(scenario, result, title=options.title, note=options.note, day=day, today=today)
    write_atomically(options.out, report.encode(errors="replace"))
    print(f"Wrote {options.out}")
    return 0
