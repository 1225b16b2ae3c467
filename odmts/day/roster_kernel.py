"""Forecasting each zone's demand from its past requests, and calling its shuttles on and off duty, compiled.

It sees only the parties that have been answered, so nothing that it does depends on a later one.
"""

import math
from typing import NamedTuple

import numpy as np

from odmts.day.plan_kernel import begin_shift, note_change
from odmts.day.state import NONE, Fleet
from odmts.day.tuning import Repositioning, Rostering
from odmts.support.arrays import Floats, Ints, Record, Records, record
from odmts.support.compiling import inner_kernel, kernel, widen

# A zone has so many `areas`. Its recent `requests` came in `weighted_min`. The last minute had `rides` and `misses`.
OUTLOOK = record("areas rides misses", "requests weighted_min extra_spares")


class Control(NamedTuple):
    """Each array has a row for each zone, as in `Areas`. `needs` are the shuttles wanted in the last minutes."""

    outlooks: Records
    area_of: Ints
    centres: Ints
    stop_share: Floats
    demand: Floats
    needs: Ints
    least_shift_min: float
    is_one_shift: bool
    rostering: Rostering
    moving: Repositioning


@inner_kernel
def is_idle(fleet: Fleet, shuttle: int, now: float) -> bool:
    vehicle = fleet.shuttles[shuttle]
    return bool(vehicle.shift != NONE and not vehicle.steps and fleet.plans[shuttle, 0].leave_min <= now)


@inner_kernel
def expect_origins(control: Control, zone: int, draw: float, origins: Ints) -> None:
    """Fill in stops that are spread as the forecast is, by systematic sampling from a random `draw`.

    Before any request, the best guess is that riders are where the stops are. The first ones outweigh it.
    """
    demand, stop_share, last = control.demand[zone], control.stop_share[zone], control.outlooks[zone].areas - 1
    area, total, passed = 0, 0.0, demand[0] + stop_share[0]
    for each in range(last + 1):
        total += demand[each] + stop_share[each]
    for number in range(len(origins)):
        while area < last and passed < (number + draw) / len(origins) * total:
            area += 1
            passed += demand[area] + stop_share[area]
        origins[number] = control.centres[zone, area]


@inner_kernel
def _forecast(fleet: Fleet, control: Control, first_ride: int) -> None:
    """Take in where the rides of the last minute begin, and where they were late or refused."""
    fading = 0.5 ** (1 / control.moving.half_life_min)
    for zone, outlook in enumerate(control.outlooks):
        outlook.requests, outlook.weighted_min = fading * outlook.requests, fading * outlook.weighted_min + 1
        outlook.rides = outlook.misses = 0
        for area in range(outlook.areas):
            control.demand[zone, area] *= fading
    for ride in fleet.rides[first_ride : fleet.counts[0].rides]:
        outlook, weight = (
            control.outlooks[ride.zone],
            (ride.shuttle != NONE) + control.moving.miss_weight * ride.is_missed,
        )
        control.demand[ride.zone, control.area_of[ride.zone, ride.origin]] += weight
        outlook.requests, outlook.rides, outlook.misses = (
            outlook.requests + 1,
            outlook.rides + 1,
            outlook.misses + ride.is_missed,
        )


@inner_kernel
def _shuttles_needed(fleet: Fleet, control: Control, zone: Record, outlook: Record, on_duty: int, now: float) -> int:
    tuning, size, working, busy = control.rostering, widen(zone.end_shuttle - zone.first_shuttle), 0, 0
    for shuttle in range(zone.first_shuttle, zone.end_shuttle):
        step, has_work = fleet.plans[shuttle, 1], fleet.shuttles[shuttle].steps > 0
        working += has_work
        busy += has_work and not (step.starts_visit and step.depart_min > now + fleet.rules.max_wait_min / 2)
    change = tuning.for_a_miss * (outlook.misses - tuning.tolerated_misses * outlook.rides)
    # With every shuttle out, misses come from the fleet's size and not from the roster.
    outlook.extra_spares = max(outlook.extra_spares + (change if on_duty < size else min(change, 0.0)), 0.0)
    need = max(
        busy + zone.queued + tuning.spare_factor * math.sqrt(busy) + outlook.extra_spares, tuning.least_share * size
    )
    if control.is_one_shift:
        return size
    return min(size, widen(working + zone.queued) if fleet.rules.is_booked_ahead else math.ceil(need))


@inner_kernel
def _release(fleet: Fleet, control: Control, zone: Record, most: int, now: float) -> None:
    """End the shifts of idle shuttles that have been on duty for long enough, the longest first."""
    for _ in range(most):
        chosen, since_min = NONE, np.inf
        for shuttle in range(widen(zone.first_shuttle), widen(zone.end_shuttle)):
            if fleet.shuttles[shuttle].on_duty_min < since_min and is_idle(fleet, shuttle, now):
                chosen, since_min = shuttle, fleet.shuttles[shuttle].on_duty_min
        if now - since_min < control.least_shift_min:
            return
        vehicle = fleet.shuttles[chosen]
        fleet.visits[vehicle.visit].leave_min, vehicle.shift, vehicle.visit = now, NONE, NONE


@kernel
def roster(fleet: Fleet, control: Control, first_ride: int, minute: int, now: float, draw: float, spare: Ints) -> None:
    """Start a minute of the period. A `minute` of NONE lies after it, and lets every idle shuttle go.

    `first_ride` is the first that was given since the last call, and `spare` is scratch for a stop for each shuttle.
    """
    _forecast(fleet, control, first_ride)
    for number, zone in enumerate(fleet.zones):
        on_duty, need, recent_need = widen(0), 0, 0
        for vehicle in fleet.shuttles[zone.first_shuttle : zone.end_shuttle]:
            on_duty += vehicle.shift != NONE
        if minute != NONE:
            need = _shuttles_needed(fleet, control, zone, control.outlooks[number], on_duty, now)
            control.needs[number, minute % control.needs.shape[1]] = need
            for each in control.needs[number]:
                recent_need = max(recent_need, each)
        _release(fleet, control, zone, on_duty - recent_need, now)
        origins, shuttle = spare[: max(need - on_duty, 0)], widen(zone.first_shuttle)
        expect_origins(control, number, draw, origins)
        for origin in origins:
            while fleet.shuttles[shuttle].shift != NONE:
                shuttle += 1
            note_change(fleet, fleet.shuttles[shuttle])
            begin_shift(fleet, shuttle, widen(origin), now)
