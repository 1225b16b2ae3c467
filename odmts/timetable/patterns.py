"""A timetable's calls as the router reads them. Trips that make the same calls are one *pattern*."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from odmts.support.arrays import Floats, Ints, Records, ranges, record
from odmts.timetable.timetable import Timetable

NONE = -1
# Times that differ by less than this are the same.
SLACK_MIN = 1e-7
# A row of the timetable's calls. Riders may stay aboard to the next if it `goes_on`. Where it `may_be_beaten`, a later
# trip of its pattern may get somewhere sooner, or go further.
CALL = record("stop vehicle", "arrive_min leave_min", "can_alight goes_on may_be_beaten")
# One call of a pattern, and the least that its trips stand there and drive to the next, which is inf at its end.
STAGE = record("stop", "stand_min drive_min")


class Patterns(NamedTuple):
    """`stages` are the patterns' calls, one pattern after the other.

    Stop `s` has the queues from `first_queue[s]` to `first_queue[s + 1]`, one for each stage that riders can board.
    Queue `q` has the calls `departures[first_departure[q]:first_departure[q + 1]]`, which leave at `leaves_min`.
    """

    calls: Records
    stages: Records
    first_queue: Ints
    first_departure: Ints
    departures: Ints
    leaves_min: Floats


def find_patterns(timetable: Timetable, stop_count: int) -> Patterns:
    given = {name: column.to_numpy() for name, column in timetable.calls.items()}
    stop, arrive_min, leave_min = given["stop"], given["arrive_min"], given["leave_min"]
    firsts = np.flatnonzero(np.diff(given["trip"], prepend=NONE))
    lengths, made = np.diff(firsts, append=len(stop)), 4 * stop + 2 * given["can_board"] + given["can_alight"]
    keys = [
        made[first : first + length].tobytes() for first, length in zip(firsts.tolist(), lengths.tolist(), strict=True)
    ]
    pattern = pd.factorize(np.array(keys, dtype=object))[0]
    trip_counts, sizes = np.bincount(pattern), lengths[np.unique(pattern, return_index=True)[1]]

    # Each stage's calls lie together, in the order in which their trips start.
    first_trips, by_start = trip_counts.cumsum() - trip_counts, np.lexsort((leave_min[firsts], pattern))
    rank, counts = np.argsort(by_start) - first_trips[pattern], np.repeat(trip_counts, sizes)
    stage = np.arange(len(stop)) + np.repeat((sizes.cumsum() - sizes)[pattern] - firsts, lengths)
    begins, order = counts.cumsum() - counts, np.empty(len(stop), np.int64)
    order[begins[stage] + np.repeat(rank, lengths)] = np.arange(len(stop))
    is_same = np.diff(stage[order]) == 0
    overtakes = order[1:][is_same & ((np.diff(arrive_min[order]) < 0) | (np.diff(leave_min[order]) < 0))]
    is_unruly = np.isin(pattern, pattern[np.searchsorted(firsts, overtakes, "right") - 1])
    if is_unruly.any():
        order = np.lexsort((leave_min, stage))

    calls, is_last = np.zeros(len(stop), CALL), np.diff(given["trip"], append=NONE) != 0
    for name in ("stop", "vehicle", "arrive_min", "leave_min", "can_alight"):
        calls[name] = given[name]
    calls["goes_on"], lasts = np.diff(given["run"], append=NONE) == 0, firsts + lengths - 1
    is_circling = np.isin(pattern, pattern[calls["goes_on"][lasts]])
    calls["may_be_beaten"] = np.repeat(is_unruly | (is_circling & ~calls["goes_on"][lasts]), lengths)
    stages = np.zeros(len(counts), STAGE)
    stages["stop"], drive_min = stop[order[begins]], np.where(is_last, np.inf, np.roll(arrive_min, -1) - leave_min)
    stages["stand_min"] = np.minimum.reduceat((leave_min - arrive_min)[order], begins)
    stages["drive_min"] = np.minimum.reduceat(drive_min[order], begins)

    boarded = np.flatnonzero((given["can_board"] & ~is_last)[order[begins]])
    queues = boarded[np.argsort(stages["stop"][boarded], kind="stable")]
    departures = order[ranges(begins[queues], counts[queues])]
    first_queue = np.searchsorted(stages["stop"][queues], np.arange(stop_count + 1))
    return Patterns(
        calls, stages, first_queue, np.append(0, counts[queues].cumsum()), departures, leave_min[departures]
    )
