"""The journey that feels shortest, by a scan of the hops in order of time (after Dibbelt, Pajor, Strasser and Wagner).

Each stop keeps the ways of being ready there that no other beats on both the clock and the extra minutes. With no extra
minutes, the answer is the earliest arrival. Walks begin only where a ride ends, so two never follow each other.
"""

import math
from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Record, Records
from odmts.support.compiling import inlined_kernel, inner_kernel, widen
from odmts.timetable.router import BY_BUS, BY_LINK, BY_SHUTTLE, NONE, ON_FOOT, SLACK_MIN, Router


class Ask(NamedTuple):
    """From one place to another by `latest_min`, feeling shorter than `most_min`.

    `zone` is that of a shuttle just left, and `cost_min` is what one unit of cost is worth in felt minutes.
    """

    origin: int
    destination: int
    start_min: float
    latest_min: float
    most_min: float
    seats: int
    zone: int
    cost_min: float


@inlined_kernel
def _mark(marks: Records, search: Record, pace_min: float, point: int) -> Record:
    """A point's notes, wiped if they are from an earlier search."""
    mark, goal = marks[point], marks[search.destination]
    if mark.search != search.number:
        mark.search, mark.ready_count = search.number, 0
        mark.ready_min = mark.arrive_min = mark.extra_min = mark.shuttle_felt_min = mark.finish_min = np.inf
        mark.rest_min = pace_min * math.sqrt((mark.x - goal.x) ** 2 + (mark.y - goal.y) ** 2 + (mark.z - goal.z) ** 2)
    return mark


@inlined_kernel
def _has_chance(search: Record, mark: Record, clock_min: float, extra_min: float) -> bool:
    soonest_min = clock_min + mark.rest_min
    return bool((soonest_min + extra_min < search.best_min) & (soonest_min <= search.latest_min))


@inlined_kernel
def _arrive(
    arrivals: Records, search: Record, point: int, before: int, mode: int, clock_min: float, extra_min: float
) -> Record:
    """Draft the next arrival. It counts once `search.arrivals` has grown past it."""
    arrival = arrivals[search.arrivals]
    arrival.point, arrival.before, arrival.mode, arrival.zone = point, before, mode, NONE
    arrival.clock_min, arrival.extra_min, arrival.walk_min, arrival.change_min = clock_min, extra_min, 0.0, 0.0
    arrival.is_seated, arrival.goes_on = False, True
    return arrival


@inlined_kernel
def _keep(arrivals: Records, search: Record) -> None:
    """The last slot only ever holds a draft, since a search that reaches it is out of time."""
    search.arrivals = min(search.arrivals + 1, len(arrivals) - 1)
    if search.arrivals == len(arrivals) - 1:
        search.latest_min = -np.inf


@inner_kernel
def _add_ready(ready: Records, mark: Record, now_min: float, clock_min: float, extra_min: float) -> int:
    """Make room among a stop's ways of being ready, and return its slot. NONE if another is as good."""
    for slot in range(mark.ready_count):
        if (ready[slot].clock_min <= clock_min) & (ready[slot].extra_min <= extra_min):
            return NONE
    kept, worst = 0, NONE
    for slot in range(mark.ready_count):
        if (max(ready[slot].clock_min, now_min) < clock_min) | (ready[slot].extra_min < extra_min):
            ready[kept] = ready[slot]
            if worst == NONE or ready[kept].clock_min > ready[worst].clock_min:
                worst = kept
            kept += 1
    mark.ready_count, mark.ready_min = min(kept + 1, len(ready)), min(mark.ready_min, clock_min)
    return kept if kept < len(ready) else worst


@inlined_kernel
def _walk_to_board(
    router: Router, search: Record, number: int, stop: int, walk_min: float, change_min: float, is_seated: bool
) -> bool:
    """Go from an arrival to a stop, and be ready there `change_min` later. Say whether that is of any use."""
    arrival, weights = router.arrivals[number], router.weights
    clock_min = arrival.clock_min + change_min
    extra_min = arrival.extra_min + weights.walk_extra * walk_min + weights.boarding_min * (not is_seated)
    mark = _mark(router.marks, search, weights.pace_min, stop)
    if not _has_chance(search, mark, clock_min, extra_min):
        return False
    slot = _add_ready(router.ready[stop], mark, search.now_min, clock_min, extra_min)
    if slot == NONE:
        return False
    ready = router.ready[stop, slot]
    ready.arrival, ready.clock_min, ready.extra_min = number, clock_min, extra_min
    ready.walk_min, ready.change_min, ready.is_seated = walk_min, change_min, is_seated
    search.must_rescan |= clock_min <= search.now_min + SLACK_MIN
    if number == search.arrivals:
        _keep(router.arrivals, search)
    for link in router.links:
        if link.origin == stop:
            linked = _arrive(
                router.arrivals, search, link.destination, number, BY_LINK, clock_min + link.minutes, extra_min
            )
            linked.board, linked.walk_min, linked.change_min = stop, walk_min, change_min
            _keep(router.arrivals, search)
    return True


@inlined_kernel
def _finish(router: Router, search: Record, number: int, walk_min: float) -> bool:
    """Walk from an arrival to the destination, and say whether that is the best journey so far."""
    clock_min = router.arrivals[number].clock_min + walk_min
    felt_min = clock_min + router.arrivals[number].extra_min + router.weights.walk_extra * walk_min
    if felt_min >= search.best_min or clock_min > search.latest_min:
        return False
    search.best_min, search.last, search.last_walk_min = felt_min, number, walk_min
    return True


@inlined_kernel
def _ride_shuttle(
    router: Router, search: Record, ask: Ask, number: int, zone: int, place: int, drive: np.ndarray
) -> Record:
    """Draft the arrival at a place by a zone's shuttle, as such a ride is expected to go."""
    before, zones, weights, first_place = router.arrivals[number], router.zones, router.weights, len(router.ready)
    door = zones.doors[zone, before.point]
    clock_min = before.clock_min + door.walk_min + zones.fixed_min + zones.detour * drive[0]
    extra_min = before.extra_min + weights.walk_extra * door.walk_min + weights.boarding_min
    extra_min += zones.cost_share * ask.cost_min * drive[1]
    arrival = _arrive(router.arrivals, search, first_place + place, number, BY_SHUTTLE, clock_min, extra_min)
    arrival.board, arrival.zone, arrival.goes_on = first_place + door.place, zone, False
    arrival.walk_min = arrival.change_min = door.walk_min
    return arrival


@inner_kernel
def _take_shuttles(router: Router, ask: Ask, number: int) -> None:
    """Ride on from an arrival in each zone within reach, to the destination and to the zone's exits.

    In mid-journey, a zone that reaches either end needs no exits: one ride from or to that end does as well. The
    caller tries the direct ride.
    """
    search, zones, before = router.search[0], router.zones, router.arrivals[number]
    for zone in range(len(zones.doors)):
        start, last = zones.doors[zone, before.point].place, zones.doors[zone, search.destination]
        if start == NONE or zone == before.zone or not router.may_use[zone]:
            continue
        if last.place != NONE and last.place != start and (number > 0 or ask.zone != NONE):
            _ride_shuttle(router, search, ask, number, zone, last.place, zones.into[last.place, start])
            if _finish(router, search, search.arrivals, last.walk_min):
                _keep(router.arrivals, search)
        if number > 0 and (last.place != NONE or zones.doors[zone, search.origin].place != NONE):
            continue
        for way_out in zones.exits[zones.first_exit[zone] : zones.first_exit[zone + 1]]:
            if way_out.place == start:
                continue
            arrival = _ride_shuttle(
                router, search, ask, number, zone, way_out.place, zones.out_of[start, way_out.place]
            )
            if arrival.clock_min + arrival.extra_min >= search.best_min:
                continue
            if way_out.stop != NONE:
                _walk_to_board(
                    router, search, search.arrivals, way_out.stop, way_out.walk_min, way_out.change_min, False
                )
                continue
            mark = _mark(router.marks, search, router.weights.pace_min, arrival.point)
            felt_min = arrival.clock_min + arrival.extra_min
            if felt_min < mark.shuttle_felt_min and _has_chance(search, mark, arrival.clock_min, arrival.extra_min):
                mark.shuttle_felt_min, arrival.goes_on = felt_min, True
                _keep(router.arrivals, search)


@inner_kernel
def _follow_arrivals(router: Router, ask: Ask) -> None:
    """Go on from each new arrival, and from those that this leads to."""
    search, changes = router.search[0], router.changes
    while search.followed < search.arrivals:
        number = widen(search.followed)
        arrival = router.arrivals[number]
        search.followed += 1
        if not arrival.goes_on:
            continue
        if arrival.mode in (BY_BUS, BY_LINK):
            mark = _mark(router.marks, search, router.weights.pace_min, arrival.point)
            if mark.finish_min < np.inf:
                _finish(router, search, number, mark.finish_min)
            least_extra_min = arrival.extra_min + router.weights.boarding_min * (not changes.is_any_seated)
            if _has_chance(search, mark, arrival.clock_min, least_extra_min):
                for each in changes.walks[changes.offsets[arrival.point] : changes.offsets[arrival.point + 1]]:
                    _walk_to_board(router, search, number, each.stop, each.walk_min, each.change_min, each.is_seated)
        if len(router.zones.doors):
            _take_shuttles(router, ask, number)


@inner_kernel
def _scan(router: Router, ask: Ask) -> None:
    """Board and ride each hop in turn. Hops that take no time are scanned again if one of them fed another."""
    search, hops, marks, seats, weights = router.search[0], router.hops, router.marks, router.seats, router.weights
    number, position, high = search.number, 0, len(hops)
    while position < high:
        middle = (position + high) // 2
        position, high = (
            (middle + 1, high) if hops[middle].leave_min < ask.start_min - SLACK_MIN else (position, middle)
        )
    instant, last_min = NONE, min(search.best_min - weights.boarding_min, search.latest_min)
    while position < len(hops) or instant != NONE:
        if instant != NONE and (position == len(hops) or hops[position].arrive_min > hops[instant].leave_min):
            position, instant = instant if search.must_rescan else position, NONE
            continue
        hop, position = hops[position], position + 1
        if hop.leave_min > last_min:
            return
        if hop.arrive_min == hop.leave_min and instant == NONE:
            instant, search.must_rescan = position - 1, False
        seat, mark = seats[hop.run], marks[hop.origin]
        is_aboard = (seat.search == number) & (seat.call <= hop.call)
        if (mark.search == number) & (mark.ready_min <= hop.leave_min + SLACK_MIN) & hop.can_board:
            for ready in router.ready[hop.origin, : mark.ready_count]:
                if ready.clock_min <= hop.leave_min + SLACK_MIN and (
                    not is_aboard or ready.extra_min <= seat.extra_min
                ):
                    seat.search, seat.hop, seat.call, seat.arrival = number, position - 1, hop.call, ready.arrival
                    seat.extra_min, seat.walk_min, seat.change_min = ready.extra_min, ready.walk_min, ready.change_min
                    seat.is_seated, is_aboard = ready.is_seated, True
        if not is_aboard:
            continue
        mark = _mark(marks, search, weights.pace_min, hop.destination)
        if router.room[hop.call] < ask.seats or not _has_chance(search, mark, hop.arrive_min, seat.extra_min):
            seat.search = 0
        elif hop.can_alight and (hop.arrive_min < mark.arrive_min or seat.extra_min < mark.extra_min):
            mark.arrive_min, mark.extra_min, search.now_min = hop.arrive_min, seat.extra_min, hop.leave_min
            arrival = _arrive(
                router.arrivals, search, hop.destination, seat.arrival, BY_BUS, hop.arrive_min, seat.extra_min
            )
            arrival.board, arrival.alight, arrival.is_seated = seat.hop, position - 1, seat.is_seated
            arrival.walk_min, arrival.change_min = seat.walk_min, seat.change_min
            _keep(router.arrivals, search)
            _follow_arrivals(router, ask)
            last_min = min(search.best_min - weights.boarding_min, search.latest_min)


@inner_kernel
def _is_within_reach(router: Router, place: int) -> bool:
    for zone in range(len(router.zones.doors)):
        if router.may_use[zone] and router.zones.doors[zone, len(router.ready) + place].place != NONE:
            return True
    return bool(router.access.offsets[place] < router.access.offsets[place + 1])


@inner_kernel
def find_journey(router: Router, ask: Ask) -> int:
    """Return how many rides the best journey has, or 0 if there is none. Its arrivals are then first in `router.path`.

    A walk all the way, and a ride in one shuttle from the first origin, are left to the caller.
    """
    search, access, first_place = router.search[0], router.access, len(router.ready)
    if not (_is_within_reach(router, ask.origin) and _is_within_reach(router, ask.destination)):
        return 0
    search.number += 1
    search.origin, search.destination = first_place + ask.origin, first_place + ask.destination
    search.best_min, search.latest_min, search.now_min = ask.start_min + ask.most_min, ask.latest_min, -np.inf
    search.arrivals, search.followed, search.last = 0, 0, NONE
    for walk in access.walks[access.offsets[ask.destination] : access.offsets[ask.destination + 1]]:
        _mark(router.marks, search, router.weights.pace_min, walk.stop).finish_min = walk.walk_min
    _arrive(router.arrivals, search, search.origin, NONE, ON_FOOT, ask.start_min, 0.0).zone = ask.zone
    _keep(router.arrivals, search)
    for walk in access.walks[access.offsets[ask.origin] : access.offsets[ask.origin + 1]]:
        change_min = walk.walk_min if ask.zone == NONE else walk.change_min
        _walk_to_board(router, search, 0, walk.stop, walk.walk_min, change_min, False)
    _follow_arrivals(router, ask)
    _scan(router, ask)
    rides, number = 0, widen(search.last)
    while number > 0 and rides < len(router.path):
        router.path[rides], rides, number = number, rides + 1, widen(router.arrivals[number].before)
    for ride in range(rides // 2):
        router.path[ride], router.path[rides - 1 - ride] = router.path[rides - 1 - ride], router.path[ride]
    return 0 if number > 0 else rides
