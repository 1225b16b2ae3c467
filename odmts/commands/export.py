"""`odmts export`: write the downloads of the Share page, however long they take."""

import argparse
from functools import cache
from pathlib import Path

from odmts.commands import flags, today_flags
from odmts.day.settings import DayOptions
from odmts.day.simulation import affordable_day, fleets_for
from odmts.errors import InputError, TooLargeError
from odmts.examples import find_scenario_folder
from odmts.exports.checks import checked_operations
from odmts.exports.downloads import DOWNLOADS, Handout
from odmts.inputs.gtfs.feed import FEED_FILE, feed_bytes, read_feed
from odmts.runs.run_file import LONGEST_NAME, RunLabel, SavedRun, run_from_file
from odmts.support.files import write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="RUN|FOLDER", help="a run's file from the dashboard, or a solved scenario")
    parser.add_argument("result", metavar="RESULT.json", nargs="?", help="for a scenario, what odmts solve wrote")
    parser.add_argument("--out", metavar="FOLDER", type=Path, default=Path("downloads"), help="(default downloads)")
    parser.add_argument(
        "--only", metavar="NAME", nargs="+", choices=DOWNLOADS, help=f"some of {', '.join(DOWNLOADS)} (default: all)"
    )
    flags.add_report_flags(parser)
    today_flags.add_feed_flags(parser)
    flags.add_day_flags(parser)


def run(options: argparse.Namespace) -> int:
    handout, too_large = _handout(options), []
    paths = {name: options.out / DOWNLOADS[name].file_name(handout.run.scenario) for name in options.only or DOWNLOADS}
    if not options.result and not options.only:
        del paths["run"]
    for path in paths.values():
        flags.require_writable(path, "downloads", inputs=[options.folder, options.result, options.gtfs])
    for name, path in paths.items():
        if not options.only and not DOWNLOADS[name].applies_to(handout.run):
            print(f"Left out {name}, which this design does not have.")
            continue
        try:
            write_atomically(path, DOWNLOADS[name].build(handout))
            print(f"Wrote {path}", flush=True)
        except TooLargeError as error:
            too_large.append(f"{path} was not written. {error}")
    if too_large:
        raise TooLargeError(" ".join(too_large))
    return 0


def _handout(options: argparse.Namespace) -> Handout:
    saved = _solved_folder(options) if options.result else _run_file(options)
    choices = saved.day.replace(**flags.given_values(options, DayOptions))
    scenario, result, feed = flags.with_display(options, saved.scenario), saved.result, saved.today_feed
    return Handout(
        saved._replace(scenario=scenario, day=choices),
        cache(lambda: affordable_day(fleets_for(scenario, [result], choices), choices)),
        lambda: today_flags.report_baseline(options, scenario, lambda: read_feed(feed, FEED_FILE) if feed else None),
        options.title or ("" if options.result else saved.label.name),
        options.note or saved.label.note,
    )


def _solved_folder(options: argparse.Namespace) -> SavedRun:
    scenario, result = flags.read_folder(options), flags.read_result(options.result)
    solved, label = checked_operations(scenario, result).scenario, RunLabel(scenario.name[:LONGEST_NAME])
    return SavedRun(label, solved, result, today_feed=feed_bytes(find_scenario_folder(options.folder)))


def _run_file(options: argparse.Namespace) -> SavedRun:
    path = Path(options.folder)
    if not path.is_file():
        raise InputError(f"{path} is not a run's file. Give one from the dashboard, or a scenario and its RESULT.json.")
    saved = run_from_file(path.read_bytes(), str(path))
    if saved.result.shortfall:
        print(f"{path}: {saved.result.shortfall}", flush=True)
    return saved
