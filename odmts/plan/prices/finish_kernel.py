"""The least that the rest of a route can add to its reduced cost, by a dynamic program over extensions, compiled.

Feeders may repeat in it, which is what keeps it small. For short routes that is close enough. For long ones it also
remembers a few sites nearby that may not repeat (an ng-route relaxation), and roughly the detour made so far.
"""

from typing import NamedTuple

import numpy as np

from odmts.plan.formula import TRIANGLE_SLACK_MIN
from odmts.plan.prices.pair_kernel import Extensions, Window, sort_extensions
from odmts.plan.problem import Feeders
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, widen


class Finishes(NamedTuple):
    """`least[seats free, member, seen, step]`. Bit `j` of `seen` says that it has been at `neighbours[member, j]`.

    A `site` is known by its first member. The detour so far is at least `step` times `step_min[0]`, and `spare_min` is
    the most that each member allows.
    """

    least: Floats
    site: Ints
    neighbours: Ints
    spare_min: Floats
    step_min: Floats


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
    finishes.step_min[0] = (most_min + TRIANGLE_SLACK_MIN) / finishes.least.shape[3]


@inner_kernel
def _extend(
    feeders: Feeders, members: Ints, finishes: Finishes, free: int, inner: int, outer: int, gain: float
) -> None:
    """Lower a member's finishes to those that begin with one extension."""
    least, neighbours, step_min, steps = (
        finishes.least,
        finishes.neighbours,
        finishes.step_min[0],
        finishes.least.shape[3],
    )
    here, there = members[inner], members[outer]
    ride = feeders.hub_travel[here, 0] + feeders.travel[feeders.row[here] + feeders.column[there], 0]
    detour = max(ride - feeders.hub_travel[there, 0], 0.0)
    shift = int(detour / step_min)
    count = min(int((finishes.spare_min[outer] - detour) / step_min) + 1, steps - shift)
    # An earlier detour lengthens a dropoff's ride. A pickup's time runs to the hub, which the gain has counted.
    step_cost = (1 - feeders.is_pickup[there]) * feeders.rider_min_cost * feeders.seats[there] * step_min
    rounding = feeders.rider_min_cost * feeders.seats[there] * TRIANGLE_SLACK_MIN
    barred, remembered, left = (
        _bit(neighbours, inner, finishes.site[outer]),
        _bit(neighbours, outer, finishes.site[inner]),
        free - feeders.seats[there],
    )
    for seen in range(least.shape[2]):
        if not seen & barred:
            next_seen = remembered
            for slot in range(neighbours.shape[1]):
                if seen >> slot & 1:
                    next_seen |= _bit(neighbours, outer, widen(neighbours[inner, slot]))
            own, onward = least[free, inner, seen], least[left, outer, next_seen, shift:]
            for step in range(count):
                own[step] = min(own[step], gain + max(step_cost * step - rounding, 0.0) + onward[step])


@inner_kernel
def bound_finishes(feeders: Feeders, duals: Floats, window: Window, after: Extensions, finishes: Finishes) -> None:
    """Fill the finishes, and sort each member's extensions by the least that they and their finish can add."""
    members, least, neighbours, capacity = window.members, finishes.least, finishes.neighbours, feeders.capacity
    is_plain = least.shape[2] * least.shape[3] == 1
    _choose_neighbours(feeders, duals, members, finishes)
    _measure_detours(feeders, window, finishes)
    for free in range(capacity):
        for inner in range(len(members)):
            for seen in range(least.shape[2]):
                for step in range(least.shape[3]):
                    least[free, inner, seen, step] = 0
            for entry in range(after.start[inner], after.start[inner + 1] * (free > 0)):
                outer, gain = widen(after.outer[entry]), after.gain[entry]
                left = free - feeders.seats[members[outer]]
                if left >= 0 and is_plain:
                    least[free, inner, 0, 0] = min(least[free, inner, 0, 0], gain + least[left, outer, 0, 0])
                elif left >= 0 and gain + least[left, outer, _bit(neighbours, outer, finishes.site[inner]), 0] < 0:
                    _extend(feeders, members, finishes, free, inner, outer, gain)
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
    seen, last_step = 0, finishes.least.shape[3] - 1
    for slot in range(finishes.neighbours.shape[1]):
        seen |= (aboard[finishes.neighbours[member, slot]] > 0) << slot
    step = min(int(max(detour_min, 0.0) / finishes.step_min[0]), last_step) if last_step else 0
    return finishes.least[free, member, seen, step]  # type: ignore[no-any-return]
