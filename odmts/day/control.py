"""The control room: it forecasts demand from past requests, calls shuttles on and off duty, and places idle ones."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from odmts.day.dispatch_kernel import send_shuttles
from odmts.day.state import NONE, Fleet, Records
from odmts.day.tuning import Repositioning, Tuning
from odmts.scenario import Scenario
from odmts.support.arrays import Bools, Floats, Ints
from odmts.travel import KM_A_DEGREE

_AREA_GROWTH = 1.25


class Areas(NamedTuple):
    """The area of each stop, the stop at the middle of each area, and each area's share of the stops."""

    of_stop: Ints
    centre: Ints
    stop_share: Floats


def cut_into_areas(scenario: Scenario, tuning: Repositioning) -> Areas:
    """Squares over all the scenario's stops, by their rows. They say nothing about its trips."""
    lat, lon = (scenario.stops[column].to_numpy(dtype=float) for column in ("stop_lat", "stop_lon"))
    places_km = KM_A_DEGREE * np.column_stack([lat, lon * math.cos(math.radians(np.median(lat)))])
    side_km = tuning.area_km
    while (area := np.unique(places_km // side_km, axis=0, return_inverse=True)[1].ravel()).max() >= tuning.most_areas:
        side_km *= _AREA_GROWTH
    middles = np.column_stack([np.bincount(area, axis) for axis in places_km.T]) / np.bincount(area)[:, None]
    nearest_first = np.lexsort((np.linalg.norm(places_km - middles[area], axis=1), area))
    return Areas(
        area, nearest_first[np.unique(area[nearest_first], return_index=True)[1]], np.bincount(area) / len(area)
    )


class ControlRoom:
    """It sees only the parties that have been answered, so nothing that it does depends on a later one."""

    def __init__(self, areas: Areas, least_shift_min: float, is_one_shift: bool, tuning: Tuning, seed: int) -> None:
        self._areas, self._least_shift_min, self._is_one_shift = areas, least_shift_min, is_one_shift
        self._rostering, self._moving = tuning.rostering, tuning.repositioning
        self._random = np.random.default_rng(seed)
        self._demand, self._needs = np.zeros(len(areas.centre)), deque[int](maxlen=self._rostering.memory_min)
        self._seen = self._shifts = self._minutes = 0
        self._weighted_min = self._requests = self._extra_spares = 0.0

    def manage(self, fleet: Fleet, parties: Records, now: float) -> None:
        """Call it at the start of each minute of the period. Only parties that need a shuttle count as demand."""
        answered = int(fleet.counts["answered"][0])
        latest, rides, self._seen = parties[self._seen : answered], fleet.rides[2 * self._seen : 2 * answered], answered
        latest = latest[(rides["shuttle"].reshape(-1, 2) != NONE).any(axis=1) | (latest["missed"] > 0)]
        self._forecast(latest, rides)
        self._roster(fleet, latest, now)
        if self._minutes % self._moving.every_min == 0:
            self._reposition(fleet, now)
        self._minutes += 1

    def wind_down(self, fleet: Fleet, now: float) -> float:
        """After the period, let idle shuttles go unless parties are queueing. Return the next minute that matters."""
        if fleet.counts["answered"][0] == fleet.counts["asked"][0]:
            self._release(fleet, now)
        next_min = fleet.shuttles["next_min"].min()
        return max(now + 1, next_min) if next_min < np.inf else now + 1

    def close(self, fleet: Fleet, end_min: float) -> None:
        """End the shifts that are left, each as soon as its work and its least length allow."""
        left = fleet.shuttles[fleet.shuttles["shift"] != NONE]
        least_min = np.maximum(left["on_duty_min"] + self._least_shift_min, end_min)
        fleet.visits["leave_min"][left["visit"]] = np.maximum(fleet.visits["leave_min"][left["visit"]], least_min)

    def _release(self, fleet: Fleet, now: float, *, most: int | None = None) -> None:
        """End the shifts of idle shuttles that have been on duty for long enough, the longest first."""
        shuttles = fleet.shuttles
        served = now - shuttles["on_duty_min"] >= self._least_shift_min
        leaving = np.flatnonzero(_idle(fleet, now) & served)
        leaving = leaving[np.argsort(shuttles["on_duty_min"][leaving], kind="stable")][:most]
        fleet.visits["leave_min"][shuttles["visit"][leaving]] = now
        shuttles["shift"][leaving] = shuttles["visit"][leaving] = NONE

    def _forecast(self, latest: Records, rides: Records) -> None:
        """Take in where the rides of the last minute's parties begin, and where parties were late or refused."""
        fading, (area_of, centres, _) = 0.5 ** (1 / self._moving.half_life_min), self._areas
        begun, missed = (
            np.bincount(area_of[origins], minlength=len(centres))
            for origins in (rides["origin"][rides["shuttle"] != NONE], latest["origin"][latest["missed"] > 0])
        )
        self._demand = fading * self._demand + begun + self._moving.miss_weight * missed
        self._requests = fading * self._requests + len(latest)
        self._weighted_min = fading * self._weighted_min + 1

    def _roster(self, fleet: Fleet, latest: Records, now: float) -> None:
        shuttles, tuning, size = fleet.shuttles, self._rostering, len(fleet.shuttles)
        on_duty = int((shuttles["shift"] != NONE).sum())
        first_step = fleet.plans[:size, 1]
        is_early = (first_step["starts_visit"] > 0) & (first_step["depart_min"] > now + fleet.rules.max_wait_min / 2)
        busy = int(((shuttles["steps"] > 0) & ~is_early).sum())
        queued = int(fleet.counts["asked"][0] - fleet.counts["answered"][0])
        change = tuning.for_a_miss * float(latest["missed"].sum() - tuning.tolerated_misses * len(latest))
        # With every shuttle out, misses come from the fleet's size and not from the roster.
        self._extra_spares = max(self._extra_spares + (change if on_duty < size else min(change, 0)), 0)
        need = busy + queued + tuning.spare_factor * math.sqrt(busy) + self._extra_spares
        self._needs.append(size if self._is_one_shift else min(size, math.ceil(max(need, tuning.least_share * size))))
        if self._needs[-1] > on_duty:
            starting = np.flatnonzero(shuttles["shift"] == NONE)[: self._needs[-1] - on_duty]
            shuttles["shift"][starting] = self._shifts + np.arange(len(starting))
            shuttles["on_duty_min"][starting] = now
            self._shifts += len(starting)
            send_shuttles(fleet, starting, self._expected_origins(len(starting)), now)
        elif on_duty > max(self._needs):
            self._release(fleet, now, most=on_duty - max(self._needs))

    def _expected_origins(self, count: int) -> Ints:
        """Stops spread as the forecast is, by systematic sampling."""
        # Before any request, the best guess is that riders are where the stops are. The first ones outweigh it.
        cumulative = (self._demand + self._areas.stop_share).cumsum()
        marks = (np.arange(count) + self._random.random()) / count * cumulative[-1]
        return np.asarray(self._areas.centre[np.searchsorted(cumulative, marks)])

    def _reposition(self, fleet: Fleet, now: float) -> None:
        """Assign shuttles that are free, or nearly, to the requests expected next. Idle ones too far away move."""
        tuning, shuttles, wait_min = self._moving, fleet.shuttles, fleet.rules.max_wait_min
        idle, ends = _idle(fleet, now), fleet.plans[np.arange(len(shuttles)), shuttles["steps"]]
        cover_min, free_in_min = tuning.cover * wait_min, np.maximum(ends["leave_min"] - now, 0)
        free = np.flatnonzero((shuttles["shift"] != NONE) & ((shuttles["steps"] == 0) | (free_in_min < cover_min)))
        count = min(
            round(self._requests / self._weighted_min * tuning.horizon * wait_min), len(free), tuning.most_targets
        )
        if not count or not idle.any():
            return
        targets = self._expected_origins(count)
        reach_min = free_in_min[free, None] + fleet.out_of[ends["stop"][free, None], targets, 0]
        rows, columns = linear_sum_assignment(np.maximum(reach_min - cover_min, 0) + 1e-3 * reach_min)
        going = idle[free[rows]] & (reach_min[rows, columns] > cover_min)
        movers, goals = free[rows[going]], targets[columns[going]]
        if len(movers):
            stops = _next_hops(
                fleet.out_of, self._areas.centre, ends["stop"][movers], goals, cover_min, tuning.hop * wait_min
            )
            send_shuttles(fleet, movers, stops, now)


def _idle(fleet: Fleet, now: float) -> Bools:
    shuttles = fleet.shuttles
    standing = fleet.plans["leave_min"][: len(shuttles), 0] <= now
    return np.asarray((shuttles["shift"] != NONE) & (shuttles["steps"] == 0) & standing)


def _next_hops(travel: Floats, centres: Ints, starts: Ints, goals: Ints, cover_min: float, hop_min: float) -> Ints:
    """Where each shuttle drives first. A drive cannot be broken off, so short ones keep it free for a request."""
    out_min, on_min = travel[starts[:, None], centres, 0], travel[centres, goals[:, None], 0]
    direct_min = travel[starts, goals, 0][:, None]
    wanted_min = np.minimum(hop_min, direct_min - cover_min / 2)
    badness = np.abs(out_min - wanted_min) + 2 * (out_min + on_min - direct_min)
    return np.asarray(centres[np.where(on_min < direct_min, badness, np.inf).argmin(axis=1)])
