"""`odmts baseline`: today's network beside pooled shuttles, and beside a design if one is given."""

import argparse
import json
from pathlib import Path
from typing import cast

from odmts.commands import flags, today_flags
from odmts.commands.flags import add_flags, add_scenario_arguments, given_values
from odmts.compare.comparison import compare_with_today
from odmts.compare.day_comparison import DayComparison
from odmts.errors import InputError
from odmts.modes import Vehicle
from odmts.support.files import write_atomically
from odmts.support.safe_text import csv_bytes
from odmts.timetable.settings import TodaySettings
from odmts.views.words import today as today_words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    today_flags.add_feed_flags(parser)
    parser.add_argument("--result", metavar="RESULT.json", help="a design from odmts solve, to set beside today")
    parser.add_argument(
        "--out", metavar="FILE", type=Path, help="write the figures as JSON, or every trip if the name ends in .csv"
    )
    add_flags(parser, TodaySettings, "with a feed")
    flags.add_day_flags(parser)


def run(options: argparse.Namespace) -> int:
    if options.out:
        flags.require_writable(options.out, "today.json", inputs=[options.folder, options.gtfs, options.result])
    scenario, day = flags.read_scenario(options, parameter_flags=False), flags.read_day_options(options)
    result = flags.read_result(options.result) if options.result else None
    if result and options.preset:
        raise InputError("A result brings its own parameters. Give --preset to odmts solve instead.")
    if result and not options.period:
        scenario = scenario.replace(period=result.period)
    bus_rate = day.rates.filled((result or scenario).parameters).of(Vehicle.BUS).per_hour
    if (
        day.rates.bus_per_hour is not None
        and given_values(options, TodaySettings).get("cost_per_hour", bus_rate) != bus_rate
    ):
        raise InputError(
            "Today's vehicles and the design's buses are paid alike. Give --cost-per-hour or --bus-per-hour."
        )
    settings = TodaySettings.from_dict({"cost_per_hour": bus_rate} | given_values(options, TodaySettings))
    baseline = today_flags.read_baseline(options, scenario, settings)
    comparison = compare_with_today(scenario, baseline, result, day=day)
    live = cast(DayComparison, comparison.live)
    print(today_words.report(live))
    if options.out:
        if options.out.suffix.lower() == ".csv":
            write_atomically(options.out, csv_bytes(today_words.trip_table(live)))
        else:
            write_atomically(options.out, json.dumps(comparison.to_dict(), indent=2).encode())
    return 0
