"""A day's runs as flat arrays for the router."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from odmts import limits
from odmts.inputs.gtfs import Feed
from odmts.support.arrays import Bools, Floats, Ints


class Patterns(NamedTuple):
    """A pattern is a set of runs that make the same calls and never overtake each other.

    Pattern `p` has the calls from `call_offsets[p]` to `call_offsets[p + 1]`. Call `c` has its times, one for each
    run and so in rising order, from `time_offsets[c]` to `time_offsets[c + 1]`. The calls that can be boarded at
    stop `s` are `boardings[boarding_offsets[s]:boarding_offsets[s + 1]]`.
    """

    call_offsets: Ints
    pattern: Ints
    stop: Ints
    can_board: Bools
    can_alight: Bools
    time_offsets: Ints
    arrival_min: Floats
    departure_min: Floats
    boarding_offsets: Ints
    boardings: Ints


def build_patterns(feed: Feed, runs: pd.DataFrame) -> Patterns:
    """`runs` are rows of `Feed.runs_between`."""
    limits.FEED_CALLS.check(runs["call_count"].sum(), "The feed")
    stopping = feed.calls[["stop", "can_board", "can_alight"]].to_numpy(dtype=np.int32)
    times = feed.calls[["arrival_min", "departure_min"]].to_numpy()
    alike: dict[bytes, list[Floats]] = defaultdict(list)
    in_order = runs.sort_values(["start_min", "end_min"])[["first_call", "call_count", "shift_min"]]
    for first, count, shift_min in in_order.itertuples(index=False):
        alike[stopping[first : first + count].tobytes()].append(times[first : first + count] + shift_min)

    pattern_calls, pattern_times, run_counts = [stopping[:0]], [times[:0]], [0]
    for key, run_times in alike.items():
        for convoy in _split_overtaking(run_times):
            pattern_calls.append(np.frombuffer(key, dtype=np.int32).reshape(-1, 3))
            pattern_times.append(np.stack(convoy, axis=1).reshape(-1, 2))
            run_counts.append(len(convoy))
    call_counts = [len(calls) for calls in pattern_calls]
    stop, can_board, can_alight = np.concatenate(pattern_calls).T
    arrival_min, departure_min = np.concatenate(pattern_times).T
    boardings = np.flatnonzero(can_board)
    boardings = boardings[stop[boardings].argsort(kind="stable")]
    return Patterns(
        call_offsets=np.cumsum(call_counts),
        pattern=np.repeat(np.arange(len(call_counts)) - 1, call_counts),
        stop=stop.astype(np.int64),
        can_board=can_board.astype(bool),
        can_alight=can_alight.astype(bool),
        time_offsets=np.append(0, np.repeat(run_counts, call_counts).cumsum()),
        arrival_min=arrival_min.copy(),
        departure_min=departure_min.copy(),
        boarding_offsets=np.searchsorted(stop[boardings], np.arange(len(feed.stops) + 1)),
        boardings=boardings,
    )


def _split_overtaking(run_times: list[Floats]) -> list[list[Floats]]:
    """Put each run behind the first convoy whose last run it is nowhere ahead of."""
    convoys: list[list[Floats]] = []
    for times in run_times:
        ahead = next((convoy for convoy in convoys if (convoy[-1] <= times).all()), None)
        if ahead is None:
            convoys.append([times])
        else:
            ahead.append(times)
    return convoys
