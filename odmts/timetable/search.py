"""Earliest arrival on a timetable, by rounds (RAPTOR, of Delling, Pajor and Werneck): round k takes the k-th ride.

A label is a row of (clock time, minutes walked, minutes aboard, rides that were stayed aboard for). Each stop
has two: `alighted`, for the earliest arrival in a vehicle, and `ready`, for the earliest moment to board. Keeping them
apart stops two walks in a row.
"""

import numpy as np

from odmts.support.arrays import Bools, Floats, Ints
from odmts.support.compiling import kernel
from odmts.timetable.patterns import Patterns
from odmts.timetable.walking import Walks

CLOCK, WALKED, ABOARD, RIDES = range(4)
_SEATED = RIDES
SLACK_MIN = 1e-7


@kernel
def search_journeys(
    patterns: Patterns,
    access: Walks,
    changes: Walks,
    origins: Ints,
    destinations: Ints,
    departures_min: Floats,
    journeys: Floats,
) -> None:
    """Improve each row of `journeys`, a label and its rides, wherever a rider can arrive strictly sooner."""
    stop_count, pattern_count = len(changes.offsets) - 1, len(patterns.call_offsets) - 1
    ready, alighted = np.zeros((stop_count, 4)), np.zeros((stop_count, 4))
    reached = np.zeros(stop_count, dtype=np.bool_)
    # Each pattern's first call at which a rider is newly ready, or its end where there is none.
    scan_from = np.zeros(pattern_count, dtype=np.int64)
    start = np.zeros((1, 4))
    for trip in range(len(origins)):
        destination, best = destinations[trip], journeys[trip]
        if access.offsets[destination] == access.offsets[destination + 1]:
            continue
        for stop in range(stop_count):
            ready[stop, CLOCK] = alighted[stop, CLOCK] = np.inf
        for pattern in range(pattern_count):
            scan_from[pattern] = patterns.call_offsets[pattern + 1]
        start[0, CLOCK] = departures_min[trip]
        moving = _walk_on(patterns, access, origins[trip], start[0], best[CLOCK], ready, scan_from)
        rides = 0
        while moving:
            rides += 1
            _ride(patterns, scan_from, ready, best[CLOCK], alighted, reached)
            _walk_off(access, destination, alighted, reached, rides, best)
            moving = False
            for stop in range(stop_count):
                if reached[stop]:
                    reached[stop] = False
                    moving |= _walk_on(patterns, changes, stop, alighted[stop], best[CLOCK], ready, scan_from)


@kernel
def _walk_on(
    patterns: Patterns, walks: Walks, place: int, label: Floats, beat_min: float, ready: Floats, scan_from: Ints
) -> bool:
    """Walk from a place to the stops around it, and say whether that is sooner at any."""
    sooner = False
    for walk in range(walks.offsets[place], walks.offsets[place + 1]):
        stop, clock = walks.stop[walk], label[CLOCK] + walks.total_min[walk]
        if clock < ready[stop, CLOCK] and clock < beat_min:
            sooner = True
            ready[stop, CLOCK] = clock
            ready[stop, WALKED] = label[WALKED] + walks.walk_min[walk]
            ready[stop, ABOARD] = label[ABOARD]
            ready[stop, _SEATED] = label[_SEATED] + walks.is_seated[walk]
            for boarding in range(patterns.boarding_offsets[stop], patterns.boarding_offsets[stop + 1]):
                call = patterns.boardings[boarding]
                if call < scan_from[patterns.pattern[call]]:
                    scan_from[patterns.pattern[call]] = call
    return sooner


@kernel
def _ride(
    patterns: Patterns, scan_from: Ints, ready: Floats, beat_min: float, alighted: Floats, reached: Bools
) -> None:
    """Follow each pattern on the earliest run that can be caught, boarding it where that takes the least walking."""
    for pattern in range(len(scan_from)):
        end = patterns.call_offsets[pattern + 1]
        run_count = patterns.time_offsets[end] - patterns.time_offsets[end - 1]
        run, walked_min, aboard_less_clock, seated = run_count, np.inf, 0.0, 0.0
        for call in range(scan_from[pattern], end):
            stop, times = patterns.stop[call], patterns.time_offsets[call]
            if run < run_count and patterns.can_alight[call]:
                clock = patterns.arrival_min[times + run]
                if clock < alighted[stop, CLOCK] and clock < beat_min:
                    reached[stop] = True
                    alighted[stop, CLOCK] = clock
                    alighted[stop, WALKED] = walked_min
                    alighted[stop, ABOARD] = aboard_less_clock + clock
                    alighted[stop, _SEATED] = seated
            if patterns.can_board[call]:
                ready_min, caught = ready[stop, CLOCK] - SLACK_MIN, min(run + 1, run_count)
                while caught > 0 and patterns.departure_min[times + caught - 1] >= ready_min:
                    caught -= 1
                if caught < run or (caught == run < run_count and ready[stop, WALKED] < walked_min):
                    run, walked_min, seated = caught, ready[stop, WALKED], ready[stop, _SEATED]
                    aboard_less_clock = ready[stop, ABOARD] - patterns.departure_min[times + run]
        scan_from[pattern] = end


@kernel
def _walk_off(access: Walks, destination: int, alighted: Floats, reached: Bools, rides: int, best: Floats) -> None:
    """Finish on foot from the stops that this round reached."""
    for walk in range(access.offsets[destination], access.offsets[destination + 1]):
        stop = access.stop[walk]
        clock = alighted[stop, CLOCK] + access.walk_min[walk]
        if reached[stop] and clock < best[CLOCK] - SLACK_MIN:
            best[CLOCK] = clock
            best[WALKED] = alighted[stop, WALKED] + access.walk_min[walk]
            best[ABOARD] = alighted[stop, ABOARD]
            best[RIDES] = rides - alighted[stop, _SEATED]
