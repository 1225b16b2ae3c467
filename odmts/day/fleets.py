"""Choosing the fleet: the fewest shuttles that meet the wait standard, the most within a budget, and the curve."""

import copy
import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Self

import pandas as pd

from odmts.day.day import Day
from odmts.day.settings import STANDARD_SHARE, DayOptions, FleetChoice
from odmts.day.simulator import Simulator, Trial

THREADS = 2
_MOST_SHUTTLES = int(FleetChoice.specs()["shuttles"].high)
# The first guess is this share of the shuttles that would carry each party alone in the busiest half hour.
_BUSIEST_MIN, _POOLED_SHARE = 30, 0.6
# The search widens by these factors until it has a fleet on each side of the standard.
_FIRST_SPREAD, _WIDENING = 1.15, 1.5
# It gives up at this multiple of the guess, or at this many shuttles for each area if that is more.
_MOST_GUESSES, _MOST_FOR_AN_AREA = 8, 10
# Two probes lie this share of the open range to either side of where the standard is expected.
_PROBE_SPREAD = 0.12
# Late pickups come in bunches, so chance moves the share on time by this many standard errors of independent ones.
_STANDARD_ERRORS = 5
# Where no fleet meets the standard, one is as good as the best if its share on time is within this much.
_AS_GOOD_SHARE = 0.01
# The curve's points, as multiples of the standard's fleet. A day from the search stands in if it is this close.
_CURVE, _NEAR_SHARE = (0.5, 0.7, 0.85, 1.0, 1.25), 0.07
# Looking for a budget's fleet goes down by this factor, until a backlog makes the day this much dearer than the best.
_SHRINKING, _PAST_CHEAPEST = 0.75, 1.1


class Fleets:
    """One simulator's days by their fleet. Each is run once, whichever thread asks."""

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
        self._check: Callable[[], None] = lambda: None
        self._trials: dict[int, Trial] = {}
        self._locks: dict[int, threading.Lock] = {}
        self._known_standard = 0

    def take_standard(self, day: Day) -> None:
        """Skip the search for the wait standard, whose outcome is known to be this day."""
        self._trials[day.shuttles] = Trial(day.figures["on_time_share"], lambda: day)
        self._known_standard = day.shuttles

    def stopped_by(self, check: Callable[[], None]) -> Self:
        """The same days, for a caller whose `check` may raise to end their own search."""
        shared = copy.copy(self)
        shared._check = check
        return shared

    def chosen(self, options: DayOptions) -> Day:
        """The day with the fleet that the options ask for, at their rates."""
        shuttles, budget = options.fleet.shuttles, options.fleet.budget
        size = shuttles or (self._within(budget, options) if budget else self._standard()[0])
        return self.day(size).under(options)

    def curve(self, options: DayOptions) -> list[Day]:
        """Days from a fleet that is far too small to an ample one, with the chosen day among them."""
        standard, tried = self._standard()
        sizes = {standard, self.chosen(options).shuttles}
        for wanted in (max(1, round(standard * multiple)) for multiple in _CURVE):
            nearest = min(sorted({*tried, *sizes}), key=lambda size: abs(size - wanted))
            sizes.add(nearest if abs(nearest - wanted) <= _NEAR_SHARE * wanted else wanted)
        return [trial.day().under(options) for trial in self._run(sizes).values()]

    def day(self, shuttles: int) -> Day:
        return self._trial(shuttles).day()

    def _trial(self, shuttles: int) -> Trial:
        with self._locks.setdefault(shuttles, threading.Lock()):
            if shuttles not in self._trials:
                self._trials[shuttles] = self.simulator.run(shuttles, self._check)
            return self._trials[shuttles]

    def _run(self, sizes: Iterable[int]) -> dict[int, Trial]:
        ordered = sorted(set(sizes))
        with ThreadPoolExecutor(THREADS, "odmts-day") as threads:
            return dict(zip(ordered, threads.map(self._trial, ordered), strict=True))

    def _standard(self) -> tuple[int, list[int]]:
        """The smallest fleet found that meets the standard, and every fleet that was tried.

        One shuttle more can do a little worse by chance, so the search goes on down until a fleet misses by more than
        chance explains. Where none meets the standard, the answer is the smallest that does about as well as any.
        """
        if self._known_standard:
            return self._known_standard, [self._known_standard]
        chance = _STANDARD_ERRORS * math.sqrt(
            STANDARD_SHARE * (1 - STANDARD_SHARE) / (len(self.simulator.parties) or 1)
        )
        guess = self._guess()
        most = min(max(_MOST_GUESSES * guess, _MOST_FOR_AN_AREA * self.simulator.area_count), _MOST_SHUTTLES)
        shares: dict[int, float] = {}
        probes: Iterable[float] = (guess / _FIRST_SPREAD, guess * _FIRST_SPREAD)
        while sizes := {min(max(round(probe), 1), most) for probe in probes} - set(shares):
            shares |= {size: trial.on_time_share for size, trial in self._run(sizes).items()}
            high = min((size for size, share in shares.items() if share >= STANDARD_SHARE), default=math.inf)
            low = max((size for size in shares if size < high), default=0)
            if high == math.inf:
                probes = (math.ceil(low * _WIDENING**power) for power in range(1, THREADS + 1))
            elif not low:
                probes = (int(high / _WIDENING**power) for power in range(1, THREADS + 1))
            elif high == low + 1:
                clear = max(
                    (size for size in shares if size < high and shares[size] < STANDARD_SHARE - chance), default=0
                )
                untried = (size for size in range(low, clear, -1) if size not in shares)
                probes = list(islice(untried, THREADS))
            else:
                expected = low + (high - low) * (STANDARD_SHARE - shares[low]) / (shares[int(high)] - shares[low])
                spread = max(_PROBE_SPREAD * (high - low), 0.5)
                probes = (min(max(expected + side * spread, low + 1), high - 1) for side in (-1, 1))
        enough = STANDARD_SHARE if max(shares.values()) >= STANDARD_SHARE else max(shares.values()) - _AS_GOOD_SHARE
        return min(size for size, share in shares.items() if share >= enough), list(shares)

    def _guess(self) -> int:
        simulator, parties = self.simulator, self.simulator.parties
        span_min = min(_BUSIEST_MIN, 60 * simulator.scenario.period.hours)
        work_min = (parties["drive_min"] + 2 * simulator.stop_min).groupby(parties["departure_min"] // span_min)
        return max(1, round(_POOLED_SHARE * max(work_min.sum(), default=0) / span_min))

    def _within(self, budget: float, options: DayOptions) -> int:
        """The largest fleet within the budget, up to an ample one, or else the cheapest fleet that was tried.

        Fewer shuttles need not cost less: unless riders are turned away, they work the backlog off after the period.
        """

        def cost(size: int) -> float:
            return self.day(size).under(options).figures["operating_cost"]

        tried = [min(math.ceil(self._standard()[0] * _CURVE[-1]), _MOST_SHUTTLES)]
        while cost(tried[-1]) > budget:
            if tried[-1] == 1 or cost(tried[-1]) > _PAST_CHEAPEST * min(map(cost, tried)):
                return min(tried, key=cost)
            tried.append(max(1, int(tried[-1] * _SHRINKING)))
        low, high = tried[-1], tried[-2:][0]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if cost(middle) <= budget else (low, middle)
        return low


def curve_table(days: Iterable[Day]) -> pd.DataFrame:
    """One row for each day: the `shuttles` allowed, and its figures."""
    return pd.DataFrame([{"shuttles": day.shuttles, **day.figures} for day in days])
