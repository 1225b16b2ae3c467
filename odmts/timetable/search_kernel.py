"""The journey that feels shortest, by a scan of the hops in order of time (after Dibbelt, Pajor, Strasser and Wagner).

Each stop keeps the ways of being ready there that no other beats on both the clock and the extra minutes. With no extra
minutes, the answer is the earliest arrival. Walks begin only where a ride ends, so two never follow each other.
"""

from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Record, Records
from odmts.support.compiling import inlined_kernel, inner_kernel, widen
from odmts.timetable.router import ALIGHTED, BY_BUS, BY_LINK, BY_SHUTTLE, NONE, ON_FOOT, READY, SLACK_MIN, Router

# A guided search first allows this much waiting for buses, then so many times more, and at last any.
_FIRST_WAIT_MIN, _WIDENING, _WIDENINGS = 10.0, 3.0, 3
# The scan passes over this many hops that are not watched before it looks at the clock.
_HOPS_AT_A_GLANCE = 64
# Longer than any journey feels, but no infinity, which could not be subtracted from another.
_ANY_MIN = 1e12


class Ask(NamedTuple):
    """From one place to another by `latest_min`, feeling shorter than `most_min`.

    `zone` is that of a shuttle just left, and `cost_min` is what one unit of cost is worth in felt minutes. `guide` is
    the destination's row of the router's, or NONE.
    """

    origin: int
    destination: int
    start_min: float
    latest_min: float
    most_min: float
    seats: int
    zone: int
    cost_min: float
    guide: int


@inlined_kernel
def _mark(marks: Records, search: Record, stop: int) -> Record:
    """A stop's notes, wiped if they are from an earlier search."""
    mark = marks[stop]
    if mark.search != search.number:
        mark.search, mark.ready_count = search.number, 0
        mark.ready_min = mark.arrive_min = mark.extra_min = mark.finish_min = np.inf
    return mark


@inlined_kernel
def _arrive(
    arrivals: Records, search: Record, point: int, before: int, mode: int, clock_min: float, extra_min: float
) -> Record:
    """Draft the next arrival. It counts once it is kept."""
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
def _add_way(ways: Records, mark: Record, now_min: float, clock_min: float, extra_min: float) -> int:
    """Make room among a stop's ways of being ready, and return its slot. NONE if another is as good."""
    for slot in range(mark.ready_count):
        if (ways[slot].clock_min <= clock_min) & (ways[slot].extra_min <= extra_min):
            return NONE
    kept, latest = 0, NONE
    for slot in range(mark.ready_count):
        if (max(ways[slot].clock_min, now_min) < clock_min) | (ways[slot].extra_min < extra_min):
            ways[kept] = ways[slot]
            if latest == NONE or ways[kept].clock_min > ways[latest].clock_min:
                latest = kept
            kept += 1
    mark.ready_count, mark.ready_min = min(kept + 1, len(ways)), min(mark.ready_min, clock_min)
    return kept if kept < len(ways) else latest


@inlined_kernel
def _walk_to_board(router: Router, ask: Ask, number: int, walk: Record, change_min: float, is_seated: bool) -> None:
    """Go from an arrival to a stop, and be ready there `change_min` later. A drafted arrival is kept if that helps."""
    search, arrival, weights, stop = router.search[0], router.arrivals[number], router.weights, widen(walk.stop)
    clock_min = arrival.clock_min + change_min
    extra_min = arrival.extra_min + weights.walk_extra * walk.walk_min + weights.boarding_min * (not is_seated)
    beyond_min = extra_min + router.guide[ask.guide, stop, READY]
    search.least_min = min(search.least_min, clock_min + beyond_min)
    if (clock_min + beyond_min >= search.best_min) | (clock_min > search.latest_min):
        return
    slot = _add_way(router.ready[stop], _mark(router.marks, search, stop), search.now_min, clock_min, extra_min)
    if slot == NONE:
        return
    way, router.watched[1 + stop] = router.ready[stop, slot], search.number
    way.arrival, way.clock_min, way.extra_min = number, clock_min, extra_min
    way.walk_min, way.change_min, way.is_seated = walk.walk_min, change_min, is_seated
    search.must_rescan |= clock_min <= search.now_min + SLACK_MIN
    search.from_min, search.until_min = (
        min(search.from_min, clock_min),
        max(search.until_min, search.best_min - beyond_min),
    )
    if number == search.arrivals:
        _keep(router.arrivals, search)
    for link in router.links:
        if link.origin == stop:
            end_min = clock_min + link.minutes
            linked = _arrive(router.arrivals, search, link.destination, number, BY_LINK, end_min, extra_min)
            linked.board, linked.walk_min, linked.change_min = stop, walk.walk_min, change_min
            _keep(router.arrivals, search)


@inlined_kernel
def _finish(router: Router, search: Record, number: int, walk_min: float) -> bool:
    """Walk from an arrival to the destination, and say whether that is the best journey so far."""
    clock_min = router.arrivals[number].clock_min + walk_min
    felt_min = clock_min + router.arrivals[number].extra_min + router.weights.walk_extra * walk_min
    search.least_min = min(search.least_min, felt_min)
    if felt_min >= search.best_min or clock_min > search.latest_min:
        return False
    search.best_min, search.last, search.last_walk_min = felt_min, number, walk_min
    return True


@inlined_kernel
def _ride_shuttle(router: Router, ask: Ask, number: int, zone: int, place: int, drive: np.ndarray) -> Record:
    """Draft the arrival at a place by a zone's shuttle, as such a ride is expected to go."""
    before, zones, weights, first_place = router.arrivals[number], router.zones, router.weights, len(router.marks)
    door = zones.doors[zone, before.point]
    clock_min = before.clock_min + door.walk_min + zones.fixed_min + zones.detour * drive[0]
    extra_min = before.extra_min + weights.walk_extra * door.walk_min + weights.boarding_min
    extra_min += zones.cost_share * ask.cost_min * drive[1]
    arrival = _arrive(router.arrivals, router.search[0], first_place + place, number, BY_SHUTTLE, clock_min, extra_min)
    arrival.board, arrival.zone, arrival.goes_on = first_place + door.place, zone, False
    arrival.walk_min = arrival.change_min = door.walk_min
    return arrival


@inner_kernel
def _take_shuttles(router: Router, ask: Ask, number: int) -> None:
    """Ride on from an arrival in each zone within reach, to the destination and to the zone's exits.

    In mid-journey, a zone that reaches the destination needs no exits. The caller tries the direct ride.
    """
    search, zones, before = router.search[0], router.zones, router.arrivals[number]
    for zone in range(len(zones.doors)):
        start, last = zones.doors[zone, before.point].place, zones.doors[zone, search.destination]
        if start == NONE or zone == before.zone or not router.may_use[zone]:
            continue
        if last.place != NONE and last.place != start and (number > 0 or ask.zone != NONE):
            _ride_shuttle(router, ask, number, zone, last.place, zones.into[last.place, start])
            if _finish(router, search, search.arrivals, last.walk_min):
                _keep(router.arrivals, search)
            if number > 0:
                continue
        # Most exits are passed over by this sum alone.
        set_out_min = before.clock_min + before.extra_min + zones.fixed_min + router.weights.boarding_min
        set_out_min += (1 + router.weights.walk_extra) * zones.doors[zone, before.point].walk_min
        per_cost, drives, guide, least_min = (
            zones.cost_share * ask.cost_min,
            zones.out_of[start],
            router.guide[ask.guide],
            np.inf,
        )
        for way_out in zones.exits[zones.exit_spans[zone, 0] : zones.exit_spans[zone, 1 if number else 2]]:
            is_stop = way_out.stop < len(router.ready)
            felt_min = set_out_min + zones.detour * drives[way_out.place, 0] + per_cost * drives[way_out.place, 1]
            felt_min += way_out.least_min + guide[way_out.stop, READY if is_stop else ALIGHTED]
            least_min = min(least_min, felt_min)
            if (felt_min >= search.best_min) | (way_out.place == start):
                continue
            arrival = _ride_shuttle(router, ask, number, zone, way_out.place, zones.out_of[start, way_out.place])
            if is_stop:
                _walk_to_board(router, ask, widen(search.arrivals), way_out, way_out.change_min, False)
                continue
            mark, felt_min = _mark(router.marks, search, way_out.stop), arrival.clock_min + arrival.extra_min
            if felt_min < mark.arrive_min and arrival.clock_min <= search.latest_min:
                mark.arrive_min, arrival.goes_on = felt_min, True
                _keep(router.arrivals, search)
        search.least_min = min(search.least_min, least_min)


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
            finish_min = _mark(router.marks, search, arrival.point).finish_min
            if finish_min < np.inf:
                _finish(router, search, number, finish_min)
            for walk in changes.walks[changes.offsets[arrival.point] : changes.offsets[arrival.point + 1]]:
                _walk_to_board(router, ask, number, walk, walk.change_min, walk.is_seated)
        if len(router.zones.doors):
            _take_shuttles(router, ask, number)


@inner_kernel
def _scan(router: Router, ask: Ask) -> None:
    """Board and ride each hop in turn. Hops that take no time are scanned again if one of them fed another."""
    search, hops, marks, seats, guide = router.search[0], router.hops, router.marks, router.seats, router.guide
    number, position, high, instant = search.number, 0, len(hops), NONE
    while position < high:
        middle = (position + high) // 2
        is_gone = hops[middle].leave_min < search.from_min - SLACK_MIN
        position, high = (middle + 1, high) if is_gone else (position, middle)
    last_min, keys, watched = min(search.until_min, search.best_min, search.latest_min), router.keys, router.watched
    watched[0] = number
    while position < len(hops) or instant != NONE:
        if instant != NONE and (position == len(hops) or hops[position].arrive_min > hops[instant].leave_min):
            position, instant = instant if search.must_rescan else position, NONE
            continue
        last = min(position + _HOPS_AT_A_GLANCE, len(hops) - 1) if instant == NONE else position
        while position < last and max(watched[keys[position, 0]], watched[keys[position, 1]]) != number:
            position += 1
        hop, position = hops[position], position + 1
        if hop.leave_min > last_min:
            return
        if hop.arrive_min == hop.leave_min and instant == NONE:
            instant, search.must_rescan = position - 1, False
        seat, mark, run_key = seats[hop.run], marks[hop.origin], keys[position - 1, 1]
        is_aboard = (watched[run_key] == number) & (seat.call <= hop.call)
        if (mark.search == number) & (mark.ready_min <= hop.leave_min + SLACK_MIN) & hop.can_board:
            for way in router.ready[hop.origin, : mark.ready_count]:
                if way.clock_min <= hop.leave_min + SLACK_MIN and (not is_aboard or way.extra_min <= seat.extra_min):
                    watched[run_key], seat.hop, seat.call, seat.arrival = number, position - 1, hop.call, way.arrival
                    seat.extra_min, seat.walk_min, seat.change_min = way.extra_min, way.walk_min, way.change_min
                    seat.is_seated, is_aboard = way.is_seated, True
        if not is_aboard:
            continue
        felt_min, stop = hop.arrive_min + seat.extra_min, widen(hop.destination)
        off_min, on_min = felt_min + guide[ask.guide, stop, ALIGHTED], felt_min + guide[ask.guide, stop, READY]
        if router.room[hop.call] < ask.seats or min(off_min, on_min) >= search.best_min:
            watched[run_key] = 0
            continue
        search.until_min = max(search.until_min, hop.arrive_min + search.best_min - on_min)
        last_min = min(search.until_min, search.best_min, search.latest_min)
        if not hop.can_alight or off_min >= search.best_min:
            continue
        mark = _mark(marks, search, stop)
        if hop.arrive_min < mark.arrive_min or seat.extra_min < mark.extra_min:
            mark.arrive_min, mark.extra_min, search.now_min = hop.arrive_min, seat.extra_min, hop.leave_min
            arrival = _arrive(router.arrivals, search, stop, seat.arrival, BY_BUS, hop.arrive_min, seat.extra_min)
            arrival.board, arrival.alight, arrival.is_seated = seat.hop, position - 1, seat.is_seated
            arrival.walk_min, arrival.change_min = seat.walk_min, seat.change_min
            _keep(router.arrivals, search)
            _follow_arrivals(router, ask)
            last_min = min(search.until_min, search.best_min, search.latest_min)


@inner_kernel
def _search_under(router: Router, ask: Ask, most_min: float) -> None:
    """Look for the best journey whose clock and extra minutes come to less than `most_min`."""
    search, access, first_place = router.search[0], router.access, len(router.marks)
    search.number += 1
    search.origin, search.destination = first_place + ask.origin, first_place + ask.destination
    search.best_min, search.latest_min, search.now_min, search.until_min = most_min, ask.latest_min, -np.inf, -np.inf
    search.arrivals, search.followed, search.last, search.least_min, search.from_min = 0, 0, NONE, np.inf, np.inf
    for walk in access.walks[access.offsets[ask.destination] : access.offsets[ask.destination + 1]]:
        _mark(router.marks, search, walk.stop).finish_min = walk.walk_min
    _arrive(router.arrivals, search, search.origin, NONE, ON_FOOT, ask.start_min, 0.0).zone = ask.zone
    _keep(router.arrivals, search)
    for walk in access.walks[access.offsets[ask.origin] : access.offsets[ask.origin + 1]]:
        _walk_to_board(router, ask, widen(0), walk, walk.walk_min if ask.zone == NONE else walk.change_min, False)
    _follow_arrivals(router, ask)
    if search.until_min > -np.inf:
        _scan(router, ask)


@inner_kernel
def find_journey(router: Router, ask: Ask) -> int:
    """Return how many rides the best journey has, or 0 if there is none. Its arrivals are then first in `router.path`.

    A walk all the way, and a ride in one shuttle from the first origin, are left to the caller.
    """
    search, most_min, wait_min = router.search[0], ask.start_min + min(ask.most_min, _ANY_MIN), _FIRST_WAIT_MIN
    _search_under(router, ask, -np.inf)
    least_min = search.least_min
    for widening in range(_WIDENINGS if ask.guide == NONE else 0, _WIDENINGS + 1):
        under_min = most_min if widening == _WIDENINGS else min(least_min + wait_min, most_min)
        if least_min < under_min:
            _search_under(router, ask, under_min)
        if search.last != NONE or under_min == most_min:
            break
        wait_min *= _WIDENING
    rides, number = 0, widen(search.last)
    while number > 0 and rides < len(router.path):
        router.path[rides], rides, number = number, rides + 1, widen(router.arrivals[number].before)
    for ride in range(rides // 2):
        router.path[ride], router.path[rides - 1 - ride] = router.path[rides - 1 - ride], router.path[ride]
    return 0 if number > 0 else rides
