"""`odmts baseline`: today's network beside shuttles only, and beside a design if one is given."""

import argparse
import json
import textwrap
from pathlib import Path

from odmts.commands.flags import add_flags, add_scenario_arguments, given_values, read_scenario
from odmts.errors import InputError
from odmts.evaluate.today import Baseline, Comparison, TodaySettings, assess_today, compare_with_today, typed_baseline
from odmts.evaluate.today.settings import TypedFigures
from odmts.examples import find_scenario_folder
from odmts.inputs.gtfs import find_feed, read_feed
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.support.files import write_atomically
from odmts.support.safe_text import csv_text
from odmts.views.words import today as today_words

LINE_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("--gtfs", metavar="FEED", help="today's GTFS zip or folder (default: today.zip in FOLDER)")
    parser.add_argument("--date", metavar="DAY", help="a date like 2026-06-10 (default: a typical weekday of the feed)")
    parser.add_argument("--result", metavar="RESULT.json", help="a design from odmts solve, to set beside today")
    parser.add_argument(
        "--out", metavar="FILE", type=Path, help="write the figures as JSON, or every trip if the name ends in .csv"
    )
    add_flags(parser, TodaySettings, "with a feed")
    add_flags(parser, TypedFigures, "with no feed (give both)")


def run(options: argparse.Namespace) -> int:
    inputs = [Path(path).resolve() for path in (options.folder, options.gtfs, options.result) if path]
    if options.out and (options.out.resolve() in inputs or options.out.is_dir()):
        raise InputError(f"--out names {options.out}, which is an input or a folder. Give a name like today.json.")
    scenario = read_scenario(options)
    result = Result.load(options.result) if options.result else None
    if result and not options.period:
        scenario = scenario.replace(period=result.period)
    comparison = compare_with_today(scenario, _read_baseline(options, scenario), result)
    print(_summary(comparison, scenario, result))
    if options.out:
        is_table = options.out.suffix.lower() == ".csv"
        text = csv_text(today_words.trip_table(comparison)) if is_table else json.dumps(comparison.to_dict(), indent=2)
        write_atomically(options.out, text.encode())
    return 0


def _read_baseline(options: argparse.Namespace, scenario: Scenario) -> Baseline:
    settings, typed = given_values(options, TodaySettings), given_values(options, TypedFigures)
    if typed:
        if options.gtfs or options.date or settings:
            raise InputError("Typed figures stand in for a feed. Leave out either them or the feed's flags.")
        if len(typed) < len(TypedFigures.specs()):
            raise InputError("Give both --today-cost and --today-mean-min.")
        return typed_baseline(scenario, cost=typed["today_cost"], mean_travel_min=typed["today_mean_min"])
    feed = read_feed(options.gtfs) if options.gtfs else find_feed(find_scenario_folder(options.folder))
    if feed is None:
        raise InputError(
            f"{options.folder} has no today.zip. Give a feed with --gtfs, or type --today-cost and --today-mean-min."
        )
    return assess_today(scenario, feed, date=options.date, settings=TodaySettings.from_dict(settings))


def _summary(comparison: Comparison, scenario: Scenario, result: Result | None) -> str:
    today = comparison.baseline
    label = " (synthetic data)" if comparison.synthetic else ""
    remarks = [
        today_words.source_sentence(today),
        today_words.served_sentence(today),
        *(f"  {reason}: {riders:,}" for reason, riders in today_words.unserved_riders(today).items()),
        *(_design_remarks(comparison, scenario, result) if result else ["Add --result to see a design."]),
        *(f"Note: {note}" for note in (*today.notes, *scenario.notes)),
    ]
    parts = [
        f"{comparison.scenario_name}{label}, {today.period}",
        textwrap.fill(today_words.headline(comparison), LINE_WIDTH),
        "",
        today_words.side_by_side(comparison).replace(today_words.UNKNOWN, "-").to_string(col_space=14),
        "",
        *(textwrap.fill(remark, LINE_WIDTH) for remark in remarks if remark),
    ]
    return "\n".join(parts)


def _design_remarks(comparison: Comparison, scenario: Scenario, result: Result) -> list[str]:
    from odmts.exports.checks import checked_operations  # It brings the chart libraries, which take a second.

    empty_cost = checked_operations(scenario, result).empty_cost
    return [today_words.replay_sentence(comparison), today_words.empty_driving_sentence(comparison, empty_cost)]
