"""The flags that say what today's network is, for the commands that compare with it."""

import argparse
import datetime
from collections.abc import Callable

from odmts.commands.flags import add_flags, given_values
from odmts.compare.baseline import Baseline, assess_today, typed_baseline
from odmts.errors import InputError
from odmts.examples import find_scenario_folder
from odmts.inputs.gtfs import find_feed, read_feed
from odmts.inputs.gtfs.feed import Feed
from odmts.scenario import Scenario
from odmts.timetable.settings import TodaySettings, TypedFigures

OwnFeed = Callable[[], Feed | None]


def add_feed_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gtfs", metavar="FEED", help="today's GTFS zip or folder (default: today.zip in FOLDER)")
    parser.add_argument("--date", metavar="DAY", help="a date like 2026-06-10 (default: a typical weekday of the feed)")
    add_flags(parser, TypedFigures, "today's figures with no feed (give both)")


def read_baseline(
    options: argparse.Namespace,
    scenario: Scenario,
    settings: TodaySettings,
    own_feed: OwnFeed | None = None,
    own_date: datetime.date | None = None,
) -> Baseline:
    """With no flag for it, the feed is `own_feed`, or else the folder's, and its date is `own_date`."""
    if typed := given_values(options, TypedFigures):
        if options.gtfs or options.date or given_values(options, TodaySettings):
            raise InputError("Typed figures stand in for a feed. Leave out either them or the feed's flags.")
        if len(typed) < len(TypedFigures.specs()):
            raise InputError("Give both --today-cost and --today-mean-min.")
        return typed_baseline(scenario, cost=typed["today_cost"], mean_travel_min=typed["today_mean_min"])
    own_feed = own_feed or (lambda: find_feed(find_scenario_folder(options.folder)))
    feed = read_feed(options.gtfs) if options.gtfs else own_feed()
    if feed is None:
        raise InputError(
            f"{options.folder} has no today.zip. Give a feed with --gtfs, or type --today-cost and --today-mean-min."
        )
    return assess_today(scenario, feed, date=options.date or (None if options.gtfs else own_date), settings=settings)


def report_baseline(
    options: argparse.Namespace, scenario: Scenario, own_feed: OwnFeed, own_date: datetime.date | None
) -> Baseline | None:
    """A feed that merely lies in the folder does not stop a report."""
    try:
        return read_baseline(options, scenario, TodaySettings(), own_feed, own_date)
    except InputError as error:
        if options.gtfs or options.date or given_values(options, TypedFigures):
            raise
        print(f"The report does not compare with today. {error}")
        return None
