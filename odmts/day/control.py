"""The control room: it forecasts demand from past requests, calls shuttles on and off duty, and places idle ones."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from odmts.day.dispatch_kernel import send_shuttles
from odmts.day.state import NONE, Fleet
from odmts.day.tuning import Repositioning, Tuning
from odmts.support.arrays import Bools, Floats, Ints, Records
from odmts.travel import KM_A_DEGREE

_AREA_GROWTH = 1.25


class Areas(NamedTuple):
    """The area of each stop, the stop at the middle of each area, and each area's share of the stops."""

    of_stop: Ints
    centre: Ints
    stop_share: Floats


def cut_into_areas(stops: pd.DataFrame, tuning: Repositioning) -> Areas:
    """Squares over all of a zone's stops, by their positions. They say nothing about its trips."""
    lat, lon = (stops[column].to_numpy(dtype=float) for column in ("stop_lat", "stop_lon"))
    places_km = KM_A_DEGREE * np.column_stack([lat, lon * math.cos(math.radians(np.median(lat)))])
    side_km = tuning.area_km
    while (area := np.unique(places_km // side_km @ [2**26, 1], return_inverse=True)[1]).max() >= tuning.most_areas:
        side_km *= _AREA_GROWTH
    middles = np.column_stack([np.bincount(area, axis) for axis in places_km.T]) / np.bincount(area)[:, None]
    nearest_first = np.lexsort((np.linalg.norm(places_km - middles[area], axis=1), area))
    return Areas(
        area, nearest_first[np.unique(area[nearest_first], return_index=True)[1]], np.bincount(area) / len(area)
    )


class ControlRoom:
    """One zone's. It sees only the parties that have been answered, so nothing that it does depends on a later one."""

    def __init__(
        self,
        fleet: Fleet,
        zone: int,
        areas: Areas,
        least_shift_min: float,
        is_one_shift: bool,
        tuning: Tuning,
        seed: int,
    ) -> None:
        self._zone, self._areas, self._least_shift_min, self._is_one_shift = zone, areas, least_shift_min, is_one_shift
        self._first, end = (int(fleet.zones[name][zone]) for name in ("first_shuttle", "end_shuttle"))
        self._shuttles, self._plans = fleet.shuttles[self._first : end], fleet.plans[self._first : end]
        self._rostering, self._moving = tuning.rostering, tuning.repositioning
        self._random = np.random.default_rng(seed)
        self._demand, self._needs = np.zeros(len(areas.centre)), deque[int](maxlen=self._rostering.memory_min)
        self._seen = self._minutes = 0
        self._weighted_min = self._requests = self._extra_spares = 0.0

    def manage(self, fleet: Fleet, now: float) -> None:
        """Call it at the start of each minute of the period."""
        given = int(fleet.counts["rides"][0])
        latest, self._seen = fleet.rides[self._seen : given], given
        latest = latest[latest["zone"] == self._zone]
        self._forecast(latest)
        self._roster(fleet, latest, now)
        if self._minutes % self._moving.every_min == 0 and not fleet.rules.is_booked_ahead:
            self._reposition(fleet, now)
        self._minutes += 1

    def release(self, fleet: Fleet, now: float, *, most: int | None = None) -> None:
        """End the shifts of idle shuttles that have been on duty for long enough, the longest first."""
        shuttles = self._shuttles
        served = now - shuttles["on_duty_min"] >= self._least_shift_min
        leaving = np.flatnonzero(self._idle(now) & served)
        leaving = leaving[np.argsort(shuttles["on_duty_min"][leaving], kind="stable")][:most]
        fleet.visits["leave_min"][shuttles["visit"][leaving]] = now
        shuttles["shift"][leaving] = shuttles["visit"][leaving] = NONE

    def _idle(self, now: float) -> Bools:
        standing = self._plans["leave_min"][:, 0] <= now
        return np.asarray((self._shuttles["shift"] != NONE) & (self._shuttles["steps"] == 0) & standing)

    def _forecast(self, latest: Records) -> None:
        """Take in where the last minute's rides begin, and where they were late or refused."""
        fading, (area_of, centres, _) = 0.5 ** (1 / self._moving.half_life_min), self._areas
        weights = (latest["shuttle"] != NONE) + self._moving.miss_weight * latest["is_missed"]
        self._demand = fading * self._demand + np.bincount(area_of[latest["origin"]], weights, len(centres))
        self._requests = fading * self._requests + len(latest)
        self._weighted_min = fading * self._weighted_min + 1

    def _roster(self, fleet: Fleet, latest: Records, now: float) -> None:
        shuttles, tuning, size = self._shuttles, self._rostering, len(self._shuttles)
        on_duty, queued = int(np.count_nonzero(shuttles["shift"] != NONE)), int(fleet.zones["queued"][self._zone])
        first_step = self._plans[:, 1]
        is_early = (first_step["starts_visit"] > 0) & (first_step["depart_min"] > now + fleet.rules.max_wait_min / 2)
        busy = np.count_nonzero((shuttles["steps"] > 0) & ~is_early)
        change = tuning.for_a_miss * (np.count_nonzero(latest["is_missed"]) - tuning.tolerated_misses * len(latest))
        # With every shuttle out, misses come from the fleet's size and not from the roster.
        self._extra_spares = max(self._extra_spares + (change if on_duty < size else min(change, 0)), 0)
        need = max(
            busy + queued + tuning.spare_factor * math.sqrt(busy) + self._extra_spares, tuning.least_share * size
        )
        if fleet.rules.is_booked_ahead:
            need = int(np.count_nonzero(shuttles["steps"])) + queued
        self._needs.append(size if self._is_one_shift else min(size, math.ceil(need)))
        if self._needs[-1] > on_duty:
            starting = np.flatnonzero(shuttles["shift"] == NONE)[: self._needs[-1] - on_duty]
            send_shuttles(fleet, self._first + starting, self._expected_origins(len(starting)), now)
        elif on_duty > max(self._needs):
            self.release(fleet, now, most=on_duty - max(self._needs))

    def _expected_origins(self, count: int) -> Ints:
        """Stops spread as the forecast is, by systematic sampling."""
        # Before any request, the best guess is that riders are where the stops are. The first ones outweigh it.
        cumulative = (self._demand + self._areas.stop_share).cumsum()
        marks = (np.arange(count) + self._random.random()) / count * cumulative[-1]
        return np.asarray(self._areas.centre[np.searchsorted(cumulative, marks)])

    def _reposition(self, fleet: Fleet, now: float) -> None:
        """Assign shuttles that are free, or nearly, to the requests expected next. Idle ones too far away move."""
        tuning, shuttles, wait_min = self._moving, self._shuttles, fleet.rules.max_wait_min
        idle, ends = self._idle(now), self._plans[np.arange(len(shuttles)), shuttles["steps"]]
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
            send_shuttles(fleet, self._first + movers, stops, now)


def close_shifts(fleet: Fleet, least_shift_min: float, end_min: float) -> None:
    """End the shifts that are left, each as soon as its work and its least length allow."""
    left = fleet.shuttles[fleet.shuttles["shift"] != NONE]
    least_min = np.maximum(left["on_duty_min"] + least_shift_min, end_min)
    fleet.visits["leave_min"][left["visit"]] = np.maximum(fleet.visits["leave_min"][left["visit"]], least_min)


def _next_hops(travel: Floats, centres: Ints, starts: Ints, goals: Ints, cover_min: float, hop_min: float) -> Ints:
    """Where each shuttle drives first. A drive cannot be broken off, so short ones keep it free for a request."""
    out_min, on_min = travel[starts[:, None], centres, 0], travel[centres, goals[:, None], 0]
    direct_min = travel[starts, goals, 0][:, None]
    wanted_min = np.minimum(hop_min, direct_min - cover_min / 2)
    badness = np.abs(out_min - wanted_min) + 2 * (out_min + on_min - direct_min)
    return np.asarray(centres[np.where(on_min < direct_min, badness, np.inf).argmin(axis=1)])
