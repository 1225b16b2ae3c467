"""Simulated days for the pages. Each fleet's day is run once, whichever page or visitor asks."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from odmts.dashboard.state.background import Check, Work, work_on
from odmts.live.day import Day
from odmts.live.fleets import Fleets
from odmts.live.settings import DayOptions, DaySettings
from odmts.live.simulation import fleets_for
from odmts.result import Result
from odmts.scenario import Scenario

REMEMBERED_SERVICES = 8
_lock = threading.Lock()


class Service(NamedTuple):
    """What to simulate: a scenario's trips on the lines of these results, or with none by shuttles alone."""

    scenario: Scenario
    results: tuple[Result, ...]
    options: DayOptions

    def fleets(self, check: Check) -> Fleets:
        with _lock:
            return _fleets(self.scenario, self.results, self.options.settings).stopped_by(check)


@lru_cache(maxsize=REMEMBERED_SERVICES)
def _fleets(scenario: Scenario, results: tuple[Result, ...], settings: DaySettings) -> Fleets:
    return fleets_for(scenario, results, DayOptions(settings))


def days_of(services: Sequence[Service]) -> Work[list[Day]]:
    """The day that each one's options choose."""
    return work_on(("days", *services), lambda check: [each.fleets(check).chosen(each.options) for each in services])


def curves_of(services: Sequence[Service]) -> Work[list[list[Day]]]:
    """Each one's days for several fleets."""
    return work_on(("curves", *services), lambda check: [each.fleets(check).curve(each.options) for each in services])
