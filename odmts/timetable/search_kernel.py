"""The journey that feels shortest, by the A* method over the ways of being at a stop or aboard a bus, compiled.

Labels are followed up in the order of their clock, their extra minutes and the guide's least rest. With no extra
minutes, the answer is the earliest arrival. Walks begin only where a ride ends, so two never follow each other.
"""

from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Record
from odmts.support.compiling import inlined_kernel, inner_kernel, spliced_kernel, widen
from odmts.timetable.label_kernel import is_new, new_label, pop, push
from odmts.timetable.patterns import NONE, SLACK_MIN
from odmts.timetable.router import ALIGHTED, BY_BUS, BY_LINK, BY_SHUTTLE, ON_FOOT, READY, Router

_ABOARD = 2
# A label is followed up only as far as comes to this much more. The rest is seldom needed, and waits.
_AT_ONCE_MIN = 5.0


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
def _arrive(router: Router, way: Record, mode: int, point: int, clock_min: float) -> int:
    """The label for getting off what was boarded from a way of being ready, or aboard."""
    number = new_label(router, ALIGHTED, point, way.before, clock_min, way.extra_min)
    label = router.labels[number]
    label.mode, label.walk_min, label.change_min, label.is_seated = mode, way.walk_min, way.change_min, way.is_seated
    return number


@inlined_kernel
def _finish(router: Router, ask: Ask, number: int, walk_min: float) -> None:
    """Walk from a label to the destination, if that is the best journey so far."""
    search, clock_min = router.search[0], router.labels[number].clock_min + walk_min
    felt_min = clock_min + router.labels[number].extra_min + router.weights.walk_extra * walk_min
    if felt_min < search.best_min and clock_min <= ask.latest_min and number < search.labels:
        search.best_min, search.last, search.last_walk_min = felt_min, number, walk_min


@inlined_kernel
def _get_off(router: Router, ask: Ask, way: Record, mode: int, stop: int, clock_min: float, board: int) -> None:
    search, least_min = router.search[0], clock_min + way.extra_min + router.guide[ask.guide, stop, ALIGHTED]
    if least_min < search.best_min and is_new(router.marks[stop, ALIGHTED], search, clock_min, way.extra_min):
        number = _arrive(router, way, mode, stop, clock_min)
        router.labels[number].board, router.labels[number].alight = board, way.alight
        _finish(router, ask, number, router.finish_min[stop])
        push(router.heap, search, number, least_min)


@inlined_kernel
def _is_ridden(router: Router, call: int, extra_min: float) -> bool:
    """Whether someone with no more extra minutes has stayed aboard after a call."""
    return bool(router.ridden[call].search == router.search[0].number and router.ridden[call].extra_min <= extra_min)


@inlined_kernel
def _wait_for(router: Router, ask: Ask, way: Record, departure: int, end: int) -> None:
    """Wait in a queue for its first bus from `departure` on that has room."""
    patterns, search = router.patterns, router.search[0]
    while departure < end and router.room[patterns.departures[departure]] < ask.seats:
        departure += 1
    if departure == end:
        return
    call, next_call = patterns.departures[departure], patterns.calls[patterns.departures[departure] + 1]
    if _is_ridden(router, call, way.extra_min) and not patterns.calls[call].may_be_beaten:
        return
    least_min = patterns.leaves_min[departure] + way.extra_min + router.guide[ask.guide, way.point, READY]
    if not patterns.calls[call].may_be_beaten:
        rest = router.guide[ask.guide, next_call.stop]
        least_min = max(least_min, next_call.arrive_min + way.extra_min + min(rest[READY], rest[ALIGHTED]))
    if least_min < search.best_min and patterns.leaves_min[departure] <= ask.latest_min:
        number = new_label(router, _ABOARD, way.point, way.before, way.clock_min, way.extra_min)
        seat = router.labels[number]
        seat.walk_min, seat.change_min, seat.is_seated = way.walk_min, way.change_min, way.is_seated
        seat.board, seat.alight, seat.departure, seat.end = call, call, departure, end
        push(router.heap, search, number, least_min)


@inner_kernel
def _board(router: Router, ask: Ask, way: Record) -> None:
    patterns = router.patterns
    for queue in range(patterns.first_queue[way.point], patterns.first_queue[way.point + 1]):
        low, high = patterns.first_departure[queue], patterns.first_departure[queue + 1]
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if patterns.leaves_min[middle] < way.clock_min - SLACK_MIN else (low, middle)
        _wait_for(router, ask, way, low, patterns.first_departure[queue + 1])
    for link in router.links:
        if link.origin == way.point and way.clock_min + link.minutes <= ask.latest_min:
            _get_off(router, ask, way, BY_LINK, widen(link.destination), way.clock_min + link.minutes, widen(way.point))


@inlined_kernel
def _get_ready(router: Router, ask: Ask, before: int, walk: Record, change_min: float, is_seated: bool) -> None:
    search, arrival, weights, stop = router.search[0], router.labels[before], router.weights, widen(walk.stop)
    clock_min = arrival.clock_min + change_min
    extra_min = arrival.extra_min + weights.walk_extra * walk.walk_min + weights.boarding_min * (not is_seated)
    if clock_min <= ask.latest_min and is_new(router.marks[stop, READY], search, clock_min, extra_min):
        number = new_label(router, READY, stop, before, clock_min, extra_min)
        way = router.labels[number]
        way.walk_min, way.change_min, way.is_seated = walk.walk_min, change_min, is_seated
        _board(router, ask, way)


@inlined_kernel
def _ride_shuttle(router: Router, ask: Ask, before: int, zone: int, place: int, drive: np.ndarray) -> int:
    """The label for getting to a place by a zone's shuttle, as such a ride is expected to go."""
    start, zones, weights, first_place = router.labels[before], router.zones, router.weights, len(router.marks)
    door = zones.doors[zone, start.point]
    clock_min = start.clock_min + door.walk_min + zones.fixed_min + zones.detour * drive[0]
    extra_min = start.extra_min + weights.walk_extra * door.walk_min + weights.boarding_min
    extra_min += zones.cost_share * ask.cost_min * drive[1]
    number = new_label(router, ALIGHTED, first_place + place, before, clock_min, extra_min)
    label = router.labels[number]
    label.mode, label.board, label.zone, label.is_seated = BY_SHUTTLE, first_place + door.place, zone, False
    label.walk_min = label.change_min = door.walk_min
    return number


@inner_kernel
def _take_shuttles(router: Router, ask: Ask, before: int, under_min: float) -> float:
    """Ride on in each zone within reach, to the destination and to those exits that come to less than `under_min`.

    Return the least of the other exits. In mid-journey, a zone that reaches the destination needs none.
    """
    search, zones, weights, here = router.search[0], router.zones, router.weights, router.labels[before]
    guide, per_cost, left_min = router.guide[ask.guide], zones.cost_share * ask.cost_min, np.inf
    for zone in range(len(zones.doors)):
        door, last = zones.doors[zone, here.point], zones.doors[zone, len(router.marks) + ask.destination]
        if door.place == NONE or zone == here.zone or not router.may_use[zone]:
            continue
        if last.place != NONE and last.place != door.place and (before > 0 or ask.zone != NONE):
            drive = zones.into[last.place, door.place]
            _finish(router, ask, _ride_shuttle(router, ask, before, zone, widen(last.place), drive), last.walk_min)
            if before > 0:
                continue
        set_out_min = here.clock_min + here.extra_min + (1 + weights.walk_extra) * door.walk_min
        set_out_min, drives = set_out_min + zones.fixed_min + weights.boarding_min, zones.out_of[door.place]
        for way_out in zones.exits[zones.exit_spans[zone, 0] : zones.exit_spans[zone, 1 if before else 2]]:
            is_stop, drive = way_out.stop < len(router.changes.offsets) - 1, drives[way_out.place]
            least_min = set_out_min + zones.detour * drive[0] + per_cost * drive[1] + way_out.least_min
            least_min += guide[way_out.stop, READY if is_stop else ALIGHTED]
            if least_min >= under_min:
                left_min = min(left_min, least_min)
            elif least_min >= here.done_min and way_out.place != door.place:
                number = _ride_shuttle(router, ask, before, zone, widen(way_out.place), drive)
                label, mark = router.labels[number], router.marks[way_out.stop, ALIGHTED]
                if is_stop:
                    _get_ready(router, ask, number, way_out, way_out.change_min, False)
                elif label.clock_min <= ask.latest_min and is_new(mark, search, label.clock_min, label.extra_min):
                    push(router.heap, search, number, least_min)
    return left_min


@spliced_kernel
def _go_on(router: Router, ask: Ask, number: int, least_min: float) -> None:
    """From the origin, or from getting off something, walk to other stops and take shuttles."""
    search, here, weights, left_min = router.search[0], router.labels[number], router.weights, np.inf
    under_min = min(search.best_min, least_min + _AT_ONCE_MIN)
    if here.mode != BY_SHUTTLE:
        walks, start = (router.changes, widen(here.point)) if number else (router.access, ask.origin)
        for walk in walks.walks[walks.offsets[start] : walks.offsets[start + 1]]:
            change_min = walk.change_min if number or ask.zone != NONE else walk.walk_min
            felt_min = here.clock_min + here.extra_min + change_min + weights.walk_extra * walk.walk_min
            felt_min += weights.boarding_min * (not walk.is_seated) + router.guide[ask.guide, walk.stop, READY]
            if felt_min >= under_min:
                left_min = min(left_min, felt_min)
            elif felt_min >= here.done_min:
                _get_ready(router, ask, number, walk, change_min, walk.is_seated)
    if len(router.zones.doors):
        left_min = min(left_min, _take_shuttles(router, ask, number, under_min))
    here.done_min = under_min
    if left_min < search.best_min:
        push(router.heap, search, number, left_min)


@spliced_kernel
def _ride(router: Router, ask: Ask, number: int, least_min: float) -> None:
    """Stay aboard from call to call. Where the bus is full, or a later one may do better, wait for that one too."""
    search, seat, calls = router.search[0], router.labels[number], router.patterns.calls
    under_min = least_min + _AT_ONCE_MIN
    tries_next = seat.alight == seat.board and calls[seat.board].may_be_beaten
    while calls[seat.alight].goes_on and calls[seat.alight + 1].arrive_min <= ask.latest_min:
        if router.room[seat.alight] < ask.seats:
            tries_next = tries_next or not calls[seat.board].may_be_beaten
            break
        ridden, call = router.ridden[seat.alight], calls[seat.alight + 1]
        if _is_ridden(router, seat.alight, seat.extra_min):
            break
        ridden.search, ridden.extra_min, seat.alight = search.number, seat.extra_min, seat.alight + 1
        if call.can_alight:
            _get_off(router, ask, seat, BY_BUS, widen(call.stop), call.arrive_min, widen(seat.board))
        least_min = call.arrive_min + seat.extra_min + router.guide[ask.guide, call.stop, READY]
        if least_min >= min(under_min, search.best_min):
            push(router.heap, search, number, least_min)
            break
    if tries_next:
        _wait_for(router, ask, seat, seat.departure + 1, widen(seat.end))


@inner_kernel
def find_journey(router: Router, ask: Ask) -> int:
    """Return how many rides the best journey has, or 0 if there is none. Its labels are then first in `router.path`.

    A walk all the way, and a ride in one shuttle from the first origin, are left to the caller.
    """
    search, heap, access = router.search[0], router.heap, router.access
    search.number, search.labels, search.entries, search.last = search.number + 1, 0, 0, NONE
    search.best_min = ask.start_min + ask.most_min
    last_walks = access.walks[access.offsets[ask.destination] : access.offsets[ask.destination + 1]]
    for walk in last_walks:
        router.finish_min[walk.stop] = walk.walk_min
    origin = router.labels[new_label(router, ALIGHTED, len(router.marks) + ask.origin, NONE, ask.start_min, 0.0)]
    origin.mode, origin.zone = ON_FOOT, ask.zone
    push(heap, search, widen(0), ask.start_min)
    while search.entries and heap[0].least_min < search.best_min and search.labels < len(router.labels) - 1:
        least_min, number = heap[0].least_min, pop(heap, search)
        if router.labels[number].state == ALIGHTED:
            _go_on(router, ask, number, least_min)
        else:
            _ride(router, ask, number, least_min)
    for walk in last_walks:
        router.finish_min[walk.stop] = np.inf
    rides, number = 0, widen(search.last)
    while number > 0 and rides < len(router.path):
        router.path[rides], rides, number = number, rides + 1, widen(router.labels[number].before)
    for ride in range(rides // 2):
        router.path[ride], router.path[rides - 1 - ride] = router.path[rides - 1 - ride], router.path[ride]
    return 0 if number > 0 else rides
