"""The least that the rest of a route can add to its reduced cost, by a dynamic program over extensions, compiled.

Feeders may repeat in it, which is what keeps it small. For short routes that is close enough. For long ones it also
remembers a few sites nearby that may not repeat (an ng-route relaxation), and roughly the detour made so far.
"""

from typing import NamedTuple

import numpy as np

from odmts.plan.formula import TRIANGLE_SLACK_MIN
from odmts.plan.prices.pair_kernel import NEVER, Extensions, Window, sort_extensions
from odmts.plan.problem import Feeders
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, widen

# For long routes, the program remembers this many sites near each, and tells this many sizes of detour apart.
NEIGHBOURS, DETOUR_STEPS = 3, 16
# Columns of `Finishes.moves`. The last is one for each value of `seen`.
_SHIFT, _COUNT, _BARRED, _NEXT_SEEN = range(4)
MOVE_COLUMNS = _NEXT_SEEN + 2**NEIGHBOURS
# The last two axes of `Finishes.least`. The spare steps let a whole row be read from any step on.
LONG_STATES, PLAIN_STATES = (2**NEIGHBOURS, 2 * DETOUR_STEPS), (1, 1)


class Finishes(NamedTuple):
    """`least[seats free, member, seen, step]`. Bit `j` of `seen` says that it has been at `neighbours[member, j]`.

    A `site` is known by its first member. The detour so far is at least `step` times `step_min[0]`, and `spare_min` is
    the most that each member allows. `moves` has a row for each extension, and `added` is scratch.
    """

    least: Floats
    site: Ints
    neighbours: Ints
    spare_min: Floats
    step_min: Floats
    moves: Ints
    added: Floats


@inner_kernel
def _choose_neighbours(feeders: Feeders, duals: Floats, members: Ints, finishes: Finishes) -> None:
    """A member remembers the sites to which going and coming back would gain most."""
    size, site, neighbours, prize = len(members), finishes.site, finishes.neighbours, finishes.spare_min
    for member in range(size):
        feeder, prize[member] = members[member], 0
        site[member] = (
            site[member - 1] if member and feeders.site[feeder] == feeders.site[members[member - 1]] else member
        )
        prize[site[member]] += max(duals[feeder] - feeders.alone_cost[feeder] + feeders.hub_travel[feeder, 1], 0.0)
    for member in range(size):
        for slot in range(neighbours.shape[1]):
            best, least = neighbours[site[member], slot] if site[member] < member else -1, np.inf
            for other in range(size * (site[member] == member)):
                is_new = site[other] == other and other != member
                for earlier in range(slot):
                    is_new &= neighbours[member, earlier] != other
                round_trip = 2 * feeders.travel[feeders.row[members[member]] + feeders.column[members[other]], 1]
                if is_new and round_trip - prize[other] < least:
                    best, least = other, round_trip - prize[other]
            neighbours[member, slot] = best


@inner_kernel
def _bit(neighbours: Ints, member: int, other: int) -> int:
    """The bit by which a member remembers a site, or 0."""
    bit = 0
    for slot in range(neighbours.shape[1]):
        bit |= (neighbours[member, slot] == other) << slot
    return bit


@inner_kernel
def _measure_detours(feeders: Feeders, window: Window, finishes: Finishes) -> None:
    most_min = 0.0
    for place in range(len(window.members)):
        feeder = window.members[place]
        ready, spare = feeders.ready_min[feeder], feeders.limit_min[feeder]
        if feeders.is_pickup[feeder]:
            spare = min(spare, window.until_min - ready)
        else:
            spare -= max(window.after_min - ready, 0.0)
        finishes.spare_min[place] = spare - feeders.hub_travel[feeder, 0] + 2 * TRIANGLE_SLACK_MIN
        most_min = max(most_min, finishes.spare_min[place])
    finishes.step_min[0] = (most_min + TRIANGLE_SLACK_MIN) / DETOUR_STEPS


@inner_kernel
def _list_moves(feeders: Feeders, members: Ints, after: Extensions, finishes: Finishes) -> None:
    """What each extension does to the detour and the memory, which is the same however many seats are free."""
    neighbours, site, step_min, moves = finishes.neighbours, finishes.site, finishes.step_min[0], finishes.moves
    for inner in range(len(members)):
        for entry in range(after.start[inner], after.start[inner + 1]):
            outer = widen(after.outer[entry])
            here, there = members[inner], members[outer]
            ride = feeders.hub_travel[here, 0] + feeders.travel[feeders.row[here] + feeders.column[there], 0]
            detour = max(ride - feeders.hub_travel[there, 0], 0.0)
            shift = int(min(detour / step_min, DETOUR_STEPS))
            count = min(int((finishes.spare_min[outer] - detour) / step_min) + 1, DETOUR_STEPS - shift)
            moves[entry, _SHIFT], moves[entry, _COUNT] = min(shift, DETOUR_STEPS - 1), max(count, 0)
            moves[entry, _BARRED] = _bit(neighbours, inner, site[outer])
            moves[entry, _NEXT_SEEN] = _bit(neighbours, outer, site[inner])
            for slot in range(NEIGHBOURS):
                kept = _bit(neighbours, outer, widen(neighbours[inner, slot]))
                for seen in range(_NEXT_SEEN, _NEXT_SEEN + (1 << slot)):
                    moves[entry, seen + (1 << slot)] = moves[entry, seen] | kept


@inner_kernel
def _extend(feeders: Feeders, members: Ints, after: Extensions, finishes: Finishes, free: int, inner: int) -> None:
    """Lower a member's finishes to those that begin with each of its extensions.

    Most of a search for long routes is spent here. Rows of a fixed length at unsigned places are vectorised.
    """
    least, moves, added, own = finishes.least, finishes.moves, finishes.added, finishes.least[free, inner]
    for entry in range(after.start[inner], after.start[inner + 1]):
        outer, gain, shift = widen(after.outer[entry]), after.gain[entry], np.uint32(moves[entry, _SHIFT])
        there = members[outer]
        left, minute_cost = free - feeders.seats[there], feeders.rider_min_cost * feeders.seats[there]
        if left < 0 or gain + least[left, outer, moves[entry, _NEXT_SEEN], shift] >= 0:
            continue
        # An earlier detour lengthens a dropoff's ride. A pickup's time runs to the hub, which the gain has counted.
        step_cost, count = (1 - feeders.is_pickup[there]) * minute_cost * finishes.step_min[0], moves[entry, _COUNT]
        for step in range(DETOUR_STEPS):
            longer = max(step_cost * step - minute_cost * TRIANGLE_SLACK_MIN, 0.0)
            added[step] = gain + longer if step < count else NEVER
        onward = least[left, outer]
        for seen in range(2**NEIGHBOURS):
            if not seen & moves[entry, _BARRED]:
                next_seen = np.uint32(moves[entry, _NEXT_SEEN + seen])
                for step in range(DETOUR_STEPS):
                    value, old = added[step] + onward[next_seen, np.uint32(shift + step)], own[seen, step]
                    own[seen, step] = value if value < old else old


@inner_kernel
def bound_finishes(feeders: Feeders, duals: Floats, window: Window, after: Extensions, finishes: Finishes) -> None:
    """Fill the finishes, and sort each member's extensions by the least that they and their finish can add."""
    members, least, neighbours, capacity = window.members, finishes.least, finishes.neighbours, feeders.capacity
    is_plain = least.shape[2] * least.shape[3] == 1
    _choose_neighbours(feeders, duals, members, finishes)
    if not is_plain:
        _measure_detours(feeders, window, finishes)
        _list_moves(feeders, members, after, finishes)
    for free in range(capacity):
        for inner in range(len(members)):
            if is_plain:
                least[free, inner, 0, 0] = 0
                for entry in range(after.start[inner], after.start[inner + 1] * (free > 0)):
                    outer, gain = widen(after.outer[entry]), after.gain[entry]
                    left = free - feeders.seats[members[outer]]
                    if left >= 0:
                        least[free, inner, 0, 0] = min(least[free, inner, 0, 0], gain + least[left, outer, 0, 0])
                continue
            for seen in range(2**NEIGHBOURS):
                for step in range(DETOUR_STEPS):
                    least[free, inner, seen, step] = 0
            if free:
                _extend(feeders, members, after, finishes, free, inner)
    for inner in range(len(members)):
        for entry in range(after.start[inner], after.start[inner + 1]):
            outer = widen(after.outer[entry])
            left = capacity - 1 - feeders.seats[members[outer]]
            after.outlook[entry] = (
                after.gain[entry] + least[left, outer, _bit(neighbours, outer, finishes.site[inner]), 0]
            )
        sort_extensions(after, after.start[inner], after.start[inner + 1])


@inner_kernel
def least_finish(finishes: Finishes, aboard: Ints, free: int, member: int, detour_min: float) -> float:
    """The bound for a route that has come to this member. `aboard` has a 0 to spare, for a missing neighbour."""
    seen, last_step = 0, min(finishes.least.shape[3], DETOUR_STEPS) - 1
    for slot in range(finishes.neighbours.shape[1]):
        seen |= (aboard[finishes.neighbours[member, slot]] > 0) << slot
    step = min(int(max(detour_min, 0.0) / finishes.step_min[0]), last_step) if last_step else 0
    return finishes.least[free, member, seen, step]  # type: ignore[no-any-return]
