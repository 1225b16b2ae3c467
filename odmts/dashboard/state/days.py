"""Simulated days for the pages. Each fleet's day is run once, whichever page or visitor asks."""

import dataclasses
import threading
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from odmts.dashboard.state.background import Check, Work, work_on
from odmts.day.day import Day
from odmts.day.fleets import Fleets
from odmts.day.settings import DayOptions, FleetChoice
from odmts.day.simulation import fleets_for
from odmts.result import Result
from odmts.runs.solved_ahead import day_solved_ahead
from odmts.scenario import Scenario

REMEMBERED_SERVICES = 8
_fleets: dict[Hashable, Fleets] = {}
_lock = threading.Lock()


class Service(NamedTuple):
    """What to simulate: a scenario's trips on the lines of these results, or with none by shuttles alone."""

    scenario: Scenario
    results: tuple[Result, ...]
    options: DayOptions

    def day(self, check: Check) -> Day:
        """The one that the options choose."""
        if (ahead := self._solved_ahead) and self.options.fleet == FleetChoice():
            return self._labelled(ahead.under(self.options))
        return self._labelled(self._fleets(check).chosen(self.options))

    def curve(self, check: Check) -> list[Day]:
        return list(map(self._labelled, self._fleets(check).curve(self.options)))

    @property
    def _solved_ahead(self) -> Day | None:
        day = day_solved_ahead(self.results[0]) if len(self.results) == 1 else None
        asked = self.scenario.model_fingerprint, self.options.driven(self.scenario.parameters)
        return day if day and (day.scenario.model_fingerprint, day.options) == asked else None

    def _fleets(self, check: Check) -> Fleets:
        key = self.scenario.model_fingerprint, self.results, self.options.driven(self.scenario.parameters)
        with _lock:
            fleets = _fleets.pop(key, None)
            if fleets is None:
                fleets = fleets_for(self.scenario, self.results, self.options)
                if ahead := self._solved_ahead:
                    fleets.take_standard(ahead)
            _fleets[key] = fleets
            if len(_fleets) > REMEMBERED_SERVICES:
                del _fleets[next(iter(_fleets))]
        return fleets.stopped_by(check)

    def _labelled(self, day: Day) -> Day:
        """The same day may have been simulated under other names and units."""
        return day if day.scenario is self.scenario else dataclasses.replace(day, scenario=self.scenario)


def days_of(services: Sequence[Service]) -> Work[list[Day]]:
    return work_on(("days", *services), lambda check: [each.day(check) for each in services])


def curves_of(services: Sequence[Service]) -> Work[list[list[Day]]]:
    """Each one's days for several fleets."""
    return work_on(("curves", *services), lambda check: [each.curve(check) for each in services])
