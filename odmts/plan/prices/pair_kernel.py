"""Which feeder is worth trying after which, compiled.

A feeder's *gain* after another is the least that it adds to a route's reduced cost. A dynamic program over all pairs,
in which feeders may repeat, rules out most of them. It works on whole rows of 32-bit numbers, which is what makes a
group of thousands affordable.
"""

from typing import NamedTuple

from odmts.plan.formula import TRIANGLE_SLACK_MIN, anchor_min, deadline_min, route_cost, spent_min
from odmts.plan.problem import Feeders
from odmts.support.arrays import Floats, Ints, ShortFloats
from odmts.support.compiling import inner_kernel, widen
from odmts.support.rows_kernel import fill, least_sum, lower_to_sums

# The gain of a pair that cannot share. It is finite, so that loops over it can be vectorised.
NEVER = 1e30
_POSSIBLE = 1e20
# More than 32-bit numbers can lose in one addition, as a share.
_ROUNDING = 1e-6
# Rows of `Pairs.facts`.
_READY, _LIMIT, _SEATS, _FIXED_COST, _STEP_MIN, _STEP_COST, FACT_ROWS = range(7)


class Window(NamedTuple):
    """The feeders of one window. The search knows each by its place among the `members`."""

    members: Ints
    after_min: float
    until_min: float


class Pairs(NamedTuple):
    """Working memory. `gain` is the matrix of all pairs, row by row.

    With `k` seats free after a member, `finish[k]` is the least that further ones add, and `reach[k]` the least that
    a route up to it has cost. `onward[k]` is the finish of a member that boards when `k` seats are free.
    """

    facts: Floats
    gain: ShortFloats
    finish: ShortFloats
    onward: ShortFloats
    reach: ShortFloats
    row: ShortFloats


class Extensions(NamedTuple):
    """After member `m` may come `outer[start[m]:start[m + 1]]`, each with its `gain`. They are sorted by `outlook`."""

    start: Ints
    outer: Ints
    gain: Floats
    outlook: Floats


@inner_kernel
def _inner_times(feeders: Feeders, window: Window, feeder: int) -> tuple[float, float, float, float]:
    """(is it a pickup, its ride, the route's earliest and latest time at the hub), if it is nearest the hub."""
    pickup, ride = feeders.is_pickup[feeder], feeders.hub_travel[feeder, 0]
    anchor = anchor_min(feeders.ready_min[feeder], pickup, ride)
    deadline = min(deadline_min(feeders.limit_min[feeder], anchor, ride), window.until_min) + TRIANGLE_SLACK_MIN
    return pickup, ride, max(anchor, window.after_min), deadline


@inner_kernel
def _gain(
    inner_times: tuple[float, float, float, float], free: float, rider_min_cost: float, facts: Floats, outer: int
) -> float:
    """A feeder can follow another only if the two alone make a feasible route."""
    pickup, inner_ride, earliest, deadline = inner_times
    ride = inner_ride + facts[_STEP_MIN, outer]
    anchor = anchor_min(facts[_READY, outer], pickup, ride)
    at_hub = max(anchor, earliest)
    spent = spent_min(at_hub, anchor, ride) - TRIANGLE_SLACK_MIN
    gain = route_cost(facts[_STEP_COST, outer] + facts[_FIXED_COST, outer], rider_min_cost, facts[_SEATS, outer], spent)
    return gain if (at_hub <= deadline) & (spent <= facts[_LIMIT, outer]) & (facts[_SEATS, outer] <= free) else NEVER


@inner_kernel
def _look_up_step(feeders: Feeders, facts: Floats, inner_feeder: int, outer_feeder: int, outer: int) -> None:
    step = feeders.row[inner_feeder] + feeders.column[outer_feeder]
    facts[_STEP_MIN, outer], facts[_STEP_COST, outer] = feeders.travel[step, 0], feeders.travel[step, 1]


@inner_kernel
def _fill_gains(feeders: Feeders, duals: Floats, window: Window, pairs: Pairs) -> None:
    members, size, facts, first_at_stop = window.members, len(window.members), pairs.facts, 0
    for place in range(size):
        feeder = members[place]
        facts[_READY, place], facts[_LIMIT, place] = feeders.ready_min[feeder], feeders.limit_min[feeder]
        facts[_SEATS, place] = feeders.seats[feeder]
        facts[_FIXED_COST, place] = feeders.boarding_cost[feeder] - duals[feeder]
    for inner in range(size):
        feeder, gains = members[inner], pairs.gain[inner * size : inner * size + size]
        # Members are sorted by stop, so one look at the travel table serves several rows.
        if inner == 0 or feeders.row[feeder] != feeders.row[members[inner - 1]]:
            first_at_stop = inner
            for outer in range(size):
                _look_up_step(feeders, facts, feeder, members[outer], outer)
        times, free = _inner_times(feeders, window, feeder), feeders.capacity - facts[_SEATS, inner]
        for outer in range(size):
            gains[outer] = _gain(times, free, feeders.rider_min_cost, facts, outer)
        # Order makes no difference within one stop, so only one order is tried.
        for outer in range(first_at_stop, inner + 1):
            gains[outer] = NEVER


@inner_kernel
def _bound_routes(feeders: Feeders, duals: Floats, members: Ints, pairs: Pairs) -> None:
    size, capacity, (_, gain, finish, onward, reach, row) = len(members), feeders.capacity, pairs
    fill(finish[0, :size], 0.0)
    for free in range(1, capacity):
        for place in range(size):
            feeder = members[place]
            left = free - feeders.seats[feeder]
            onward[free, place] = finish[left, place] if left >= 0 else NEVER
            reach[free, place] = feeders.alone_cost[feeder] - duals[feeder] if 2 * free - left <= capacity else NEVER
        for inner in range(size):
            finish[free, inner] = least_sum(gain[inner * size : inner * size + size], onward[free])
    for free in range(capacity - 1, 1, -1):
        fill(row[:size], NEVER)
        for inner in range(size):
            lower_to_sums(row, gain[inner * size : inner * size + size], reach[free, inner])
        for place in range(size):
            for left in range(1, free - feeders.seats[members[place]] + 1):
                reach[left, place] = min(reach[left, place], row[place])


@inner_kernel
def sort_extensions(after: Extensions, low: int, high: int) -> None:
    """Shell's sort, written out because numba takes seconds to compile its own. The strides shrink by thirds."""
    stride = high - low
    while stride > 1:
        stride = stride // 3 | 1
        for row in range(low + stride, high):
            outlook, gain, outer = after.outlook[row], after.gain[row], after.outer[row]
            place = row
            while place - stride >= low and after.outlook[place - stride] > outlook:
                before = place - stride
                after.outlook[place], after.gain[place] = after.outlook[before], after.gain[before]
                after.outer[place] = after.outer[before]
                place = before
            after.outlook[place], after.gain[place], after.outer[place] = outlook, gain, outer


@inner_kernel
def _keep_best(after: Extensions, low: int, high: int, count: int) -> float:
    """Move the `count` least outlooks to the front, by Hoare's selection, and return the largest of them."""
    wanted, high = low + count - 1, high - 1
    while low < high:
        pivot, left, right = after.outlook[wanted], low, high
        while left <= right:
            while after.outlook[left] < pivot:
                left += 1
            while after.outlook[right] > pivot:
                right -= 1
            if left <= right:
                after.outlook[left], after.outlook[right] = after.outlook[right], after.outlook[left]
                after.outer[left], after.outer[right] = after.outer[right], after.outer[left]
                left, right = left + 1, right - 1
        low, high = (left if right < wanted else low), (right if wanted < left else high)
    return after.outlook[wanted]  # type: ignore[no-any-return]


@inner_kernel
def list_extensions(
    feeders: Feeders, duals: Floats, window: Window, threshold: float, most: int, pairs: Pairs, after: Extensions
) -> bool:
    """List the pairs that a route under the threshold may take, the `most` best for each member. Say if that is all."""
    members, size, capacity, largest = window.members, len(window.members), feeders.capacity, 0.0
    _fill_gains(feeders, duals, window, pairs)
    _bound_routes(feeders, duals, members, pairs)
    for feeder in members:
        largest = max(largest, abs(duals[feeder]) + feeders.alone_cost[feeder])
    threshold = min(threshold + _ROUNDING * capacity**2 * (largest + abs(threshold)), _POSSIBLE)
    row, is_all, low = pairs.row[:size], True, widen(0)
    for inner in range(size):
        gains, cutoff, high = pairs.gain[inner * size : inner * size + size], threshold, low
        fill(row, NEVER)
        for free in range(1, capacity):
            lower_to_sums(row, pairs.onward[free, :size], pairs.reach[free, inner])
        for outer in range(size):
            if gains[outer] + row[outer] < cutoff:
                after.outer[high], after.outlook[high] = outer, gains[outer] + row[outer]
                high += 1
                if high - low == 2 * most:
                    cutoff, high, is_all = _keep_best(after, low, high, most), low + most, False
        if high - low > most:
            _keep_best(after, low, high, most)
            high, is_all = low + most, False
        times = _inner_times(feeders, window, members[inner])
        for entry in range(low, high):
            outer = widen(after.outer[entry])
            _look_up_step(feeders, pairs.facts, members[inner], members[outer], outer)
            after.gain[entry] = _gain(times, float(capacity), feeders.rider_min_cost, pairs.facts, outer)
        after.start[inner], after.start[inner + 1], low = low, high, high
    return is_all
