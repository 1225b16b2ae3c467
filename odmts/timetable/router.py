"""What a search for journeys works on: the timetable's patterns, the walks, the zones, and room for its own notes.

*Stops* are the timetable's. *Handovers* are where riders may change from one zone's shuttle to another's. *Places* are
where riders begin and end, and where shuttles drive. *Points* number all three, in that order. A journey's *felt*
minutes are those on the clock plus its *extra* ones, for walking, boarding and what its shuttles cost.
"""

from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Floats, Ints, Records, ShortFloats, record
from odmts.timetable.patterns import NONE, Patterns
from odmts.timetable.walking import Walks

ON_FOOT, BY_BUS, BY_LINK, BY_SHUTTLE = range(4)
READY, ALIGHTED = range(2)
# Of two journeys that feel the same, these prefer the one with fewer rides, and then the one with less walking.
TIE_FOR_A_RIDE, _TIE_FOR_WALKING = 1e-6, 1e-9
# The most rides and walks in one journey.
MOST_LEGS = 32
# Searches, and days, that run side by side.
THREADS = 2

# A line with no timetable, which takes `minutes` with its wait.
LINK = record("origin destination", "minutes")
# The place where a zone's shuttles meet someone at a point, and the walk between the two.
DOOR = record("place", "walk_min")
# Where a shuttle may set down a party that goes on: for a bus at `stop`, which may also be a handover.
# `least_min` is what it feels like from there until the party is aboard or at the handover, with no wait.
EXIT = record("place stop", "walk_min change_min least_min")
# A party so far, which came from the label `before`. Its `state` is one of three:
# READY at the stop `point`, after a walk and `change_min` in all.
# ALIGHTED at a point by a `mode`, with the walk that led to it. What comes to under `done_min` has been followed up.
# Aboard since the call `board`, and now at `alight`. Its queue has later buses between `departure` and `end`.
# By bus, `board` and `alight` are calls. Otherwise `board` is the point where the ride began.
LABEL = record(
    "state point before mode board alight zone departure end",
    "clock_min extra_min walk_min change_min done_min",
    "is_seated",
)
# The best label at a stop or handover, and the one with the fewest extra minutes, if its `search` is the current one.
MARK = record("search", "clock_min extra_min plain_clock_min plain_extra_min")
# The fewest extra minutes of anyone aboard after a call.
RIDDEN = record("search", "extra_min")
# A label to follow up, and the least that a journey through it can come to.
ENTRY = record("label", "least_min")
# `best_min` is the clock plus the extra minutes of the best journey, which ends with the `last` label and a walk.
SEARCH = record("number labels entries last", "best_min last_walk_min")


class Weights(NamedTuple):
    """`walk_extra` is added to each minute on foot."""

    walk_extra: float
    boarding_min: float

    @classmethod
    def of(cls, walk_weight: float = 1.0, boarding_min: float = 0.0) -> "Weights":
        return cls(walk_weight - 1 + _TIE_FOR_WALKING, boarding_min + TIE_FOR_A_RIDE)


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

    A search uses only the zones that it `may_use`. The last row of the `guide` is all zeros. `finish_min` is inf but
    during a search, when it has the walks to the destination. One router serves one thread.
    """

    patterns: Patterns
    room: Ints
    access: Walks
    changes: Walks
    links: Records
    zones: Zones
    may_use: np.ndarray
    weights: Weights
    guide: ShortFloats
    search: Records
    finish_min: Floats
    marks: Records
    ridden: Records
    labels: Records
    heap: Records
    path: Ints


def new_router(
    patterns: Patterns,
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
    count = max(len(changes.offsets) - 1, zones.exits["stop"].max(initial=NONE) + 1)
    # Far more than any real search makes, and only what is used takes memory. One that runs out keeps its best so far.
    most_labels = 1_000_000 + 100 * (count + len(patterns.stages))
    return Router(
        patterns=patterns,
        room=np.full(len(patterns.calls), seats, np.int32),
        access=access,
        changes=changes,
        links=links,
        zones=zones,
        may_use=np.ones(len(zones.doors), dtype=bool),
        weights=weights,
        guide=np.zeros((1, count, 2), np.float32) if guide is None else guide,
        search=np.zeros(1, SEARCH),
        finish_min=np.full(count, np.inf),
        marks=np.zeros((count, 2), MARK),
        ridden=np.zeros(len(patterns.calls), RIDDEN),
        labels=np.zeros(most_labels, LABEL),
        heap=np.zeros(most_labels, ENTRY),
        path=np.zeros(MOST_LEGS, np.int64),
    )
