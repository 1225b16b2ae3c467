"""What a search for journeys works on: the timetable's hops, the walks, the zones, and room for its own notes.

*Stops* are the timetable's. *Handovers* are where riders may change from one zone's shuttle to another's. *Places* are
where riders begin and end, and where shuttles drive. *Points* number all three, in that order. A journey's *felt*
minutes are those on the clock plus its *extra* ones, for walking, boarding and what its shuttles cost.
"""

from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Floats, Ints, Records, ShortFloats, record
from odmts.timetable.timetable import Timetable
from odmts.timetable.walking import Walks

NONE = -1
# Times that differ by less than this are the same.
SLACK_MIN = 1e-7
ON_FOOT, BY_BUS, BY_LINK, BY_SHUTTLE = range(4)
READY, ALIGHTED = range(2)
# Of two journeys that feel the same, these prefer the one with fewer rides, and then the one with less walking.
_TIE_FOR_A_RIDE, _TIE_FOR_WALKING = 1e-6, 1e-9
# The most ways of being ready at one stop that are told apart, and the most rides and walks in one journey.
_READY_AT_A_STOP, MOST_LEGS = 8, 32

# A bus's drive from the `call` of that row of the timetable to its next.
HOP = record("origin destination run call vehicle", "leave_min arrive_min", "can_board can_alight")
# A line with no timetable, which takes `minutes` with its wait.
LINK = record("origin destination", "minutes")
# The place where a zone's shuttles meet someone at a point, and the walk between the two.
DOOR = record("place", "walk_min")
# Where a shuttle may set down a party that goes on: for a bus at `stop`, which may also be a handover.
# `least_min` is what it feels like from there until the party is aboard or at the handover, with no wait.
EXIT = record("place stop", "walk_min change_min least_min")
# Getting to a `point` in one vehicle, which was walked to from the arrival `before`. By bus, `board` and `alight` are
# hops. Otherwise `board` is the point where the ride began. The rider needs `change_min` between the two vehicles.
ARRIVAL = record("point before mode board alight zone", "clock_min extra_min walk_min change_min", "is_seated goes_on")
# One way of being ready to board at a stop, after an arrival.
WAY = record("arrival", "clock_min extra_min walk_min change_min", "is_seated")
# Being aboard a run since a hop.
SEAT = record("hop call arrival", "extra_min walk_min change_min", "is_seated")
# At a stop or handover: how many ways there are to be ready and the soonest, the last arrival that was followed up, and
# the walk to the destination. They hold only if their `search` is the current one.
MARK = record("search ready_count", "ready_min arrive_min extra_min finish_min")
# `best_min` is the clock plus the extra minutes of the best journey, which ends with the `last` arrival and a walk.
# `least_min` is the least that any way out of the origin can come to, and only hops `from_min` to `until_min` matter.
SEARCH = record(
    "number destination origin arrivals followed last",
    "best_min least_min last_walk_min latest_min now_min from_min until_min",
    "must_rescan",
)


class Weights(NamedTuple):
    """`walk_extra` is added to each minute on foot."""

    walk_extra: float
    boarding_min: float

    @classmethod
    def of(cls, walk_weight: float = 1.0, boarding_min: float = 0.0) -> "Weights":
        return cls(walk_weight - 1 + _TIE_FOR_WALKING, boarding_min + _TIE_FOR_A_RIDE)


class Zones(NamedTuple):
    """`doors[zone, point]` has NONE where the zone is out of reach.

    A zone's `exit_spans` are where its `exits` begin, where those for a ride in mid-journey end, and where all end.
    `out_of[a, b]` and `into[b, a]` are both the (minutes, cost) of driving from place `a` to `b`. A ride is expected to
    take `fixed_min` plus `detour` times that drive, and `cost_share` of its cost.
    """

    doors: Records
    exit_spans: Ints
    exits: Records
    out_of: Floats
    into: Floats
    fixed_min: float = 0.0
    detour: float = 1.0
    cost_share: float = 1.0

    @classmethod
    def none(cls) -> "Zones":
        table = np.zeros((0, 0, 2))
        return cls(np.zeros((0, 0), DOOR), np.zeros((0, 3), np.int64), np.zeros(0, EXIT), table, table)


class Router(NamedTuple):
    """`access` leads from places to stops, and `changes` from stops to stops. `room` is the free seats at each call.

    A search uses only the zones that it `may_use`. The last row of the `guide` is all zeros. One router serves
    one thread.

    Each hop has two `keys` into `watched`, which has the number of the search for a stop where someone is ready and
    for a run with someone aboard. Its first entry is always watched, and is the key of hops that take no time.
    """

    hops: Records
    keys: Ints
    watched: Ints
    room: Ints
    access: Walks
    changes: Walks
    links: Records
    zones: Zones
    may_use: np.ndarray
    weights: Weights
    guide: ShortFloats
    search: Records
    marks: Records
    ready: Records
    seats: Records
    arrivals: Records
    path: Ints


def find_hops(timetable: Timetable, start_min: float) -> Records:
    """Those from `start_min` on, in the order of leaving, and of arriving where that is the same."""
    calls = {name: column.to_numpy() for name, column in timetable.calls.items()}
    first = np.flatnonzero((np.diff(calls["trip"]) == 0) & (calls["leave_min"][:-1] >= start_min - SLACK_MIN))
    first = first[np.lexsort((calls["arrive_min"][first + 1], calls["leave_min"][first]))]
    hops = np.zeros(len(first), HOP)
    hops["call"], hops["origin"], hops["destination"] = first, calls["stop"][first], calls["stop"][first + 1]
    for name in ("run", "vehicle", "leave_min", "can_board"):
        hops[name] = calls[name][first]
    for name in ("arrive_min", "can_alight"):
        hops[name] = calls[name][first + 1]
    return hops


def new_router(
    hops: Records,
    access: Walks,
    changes: Walks,
    weights: Weights,
    *,
    seats: int = 1,
    links: Records | None = None,
    zones: Zones | None = None,
    guide: ShortFloats | None = None,
) -> Router:
    """With empty buses."""
    zones, links = zones or Zones.none(), np.zeros(0, LINK) if links is None else links
    stop_count = len(changes.offsets) - 1
    marks = np.zeros(max(stop_count, zones.exits["stop"].max(initial=NONE) + 1), MARK)
    # More than any real search makes. One that has filled them keeps the best journey that it has.
    most_arrivals = 100_000 + 32 * (len(marks) + len(zones.exits))
    keys = [(hops["arrive_min"] > hops["leave_min"]) * (1 + hops["origin"]), 1 + stop_count + hops["run"]]
    seats_of_runs = np.zeros(hops["run"].max(initial=0) + 1, SEAT)
    return Router(
        hops=hops,
        keys=np.column_stack(keys).astype(np.uint32),
        watched=np.zeros(1 + stop_count + len(seats_of_runs), np.int32),
        room=np.full(hops["call"].max(initial=0) + 1, seats, np.int32),
        access=access,
        changes=changes,
        links=links,
        zones=zones,
        may_use=np.ones(len(zones.doors), dtype=bool),
        weights=weights,
        guide=np.zeros((1, len(marks), 2), np.float32) if guide is None else guide,
        search=np.zeros(1, SEARCH),
        marks=marks,
        ready=np.zeros((stop_count, _READY_AT_A_STOP), WAY),
        seats=seats_of_runs,
        arrivals=np.zeros(most_arrivals, ARRIVAL),
        path=np.zeros(MOST_LEGS, np.int64),
    )
