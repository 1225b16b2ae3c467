"""The depth-first search for routes within one group (the paper's Algorithm 1), compiled.

A route's *reduced cost* is its cost, plus what it owes to cuts, less the prices of its legs. The search finds the
routes whose reduced cost is under a threshold, and skips a branch once a relaxation shows that it has none.
"""

from typing import NamedTuple

import numpy as np

from odmts.design.problem import Legs
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen

# Minutes may break the triangle inequality by 1e-6 a step, so what is derived from it gets this much room.
_TRIANGLE_SLACK_MIN = 2e-5
_MOST_KEPT_TO_COMPARE = 256
# Columns of the stack of partial routes.
_RIDE, _AT_HUB, _DEADLINE, _COST, _REDUCED, STACK_COLUMNS = range(6)


class CutCharges(NamedTuple):
    """Leg `l` adds `weight[k]` to the tally of cut `cut[k]`, for k in `start[l]:start[l + 1]`.

    A route whose legs bring a cut's tally to `n` owes `charge[cut, n]`, which never falls as `n` grows.
    """

    start: Ints
    cut: Ints
    weight: Ints
    charge: Floats


class Search(NamedTuple):
    """Keep the `keep` best routes under `threshold` for each first leg, and try at most `steps` from it.

    Unless `give` is empty, prices are lowered in place until no route that is met has a negative reduced cost,
    each leg bearing a part in proportion to its `give`.
    """

    threshold: float
    keep: int
    steps: int
    give: Floats


class Successors(NamedTuple):
    """For leg `b` of the group, rows `b * size : b * size + length[b]` hold the legs that may come next.

    `gain` is the least that such a leg adds to a reduced cost. `finish[k, b]` is the least that any legs after
    `b` add with `k` seats free, if legs could repeat. `outlook` is the two together, and sorts the rows.
    """

    length: Ints
    leg: Ints
    gain: Floats
    outlook: Floats
    finish: Floats


class Found(NamedTuple):
    """Room for the routes found."""

    legs: Ints
    cost: Floats
    reduced: Floats
    name: Ints


@inner_kernel
def _list_successors(legs: Legs, prices: Floats, first: int, size: int, after: Successors) -> None:
    """A leg can follow another only if the two alone make a feasible route."""
    pickup = legs.is_pickup[first]
    for inner in range(first, first + size):
        inner_ride = legs.hub_travel[inner, 0]
        inner_anchor = legs.ready_min[inner] + pickup * inner_ride
        inner_deadline = legs.limit_min[inner] + inner_anchor - inner_ride + _TRIANGLE_SLACK_MIN
        row = (inner - first) * size
        for outer in range(first, first + size):
            # Order makes no difference within one stop, so only one order is tried.
            repeats = outer <= inner and legs.row[outer] == legs.row[inner]
            if repeats or legs.seats[inner] + legs.seats[outer] > legs.capacity:
                continue
            step = legs.row[inner] + legs.column[outer]
            ride = inner_ride + legs.travel[step, 0]
            anchor = legs.ready_min[outer] + pickup * ride
            at_hub = max(anchor, inner_anchor)
            spent = at_hub - anchor + ride - _TRIANGLE_SLACK_MIN
            if at_hub <= inner_deadline and spent <= legs.limit_min[outer]:
                after.leg[row] = outer
                after.gain[row] = legs.travel[step, 1] + legs.rider_min_cost * legs.seats[outer] * spent - prices[outer]
                row += 1
        after.length[inner - first] = row - (inner - first) * size


@inner_kernel
def _bound_finishes(seats: Ints, capacity: int, first: int, size: int, after: Successors) -> None:
    for free in range(capacity):
        for inner in range(size):
            least = 0.0
            for row in range(inner * size, inner * size + after.length[inner] * (free > 0)):
                left = free - seats[after.leg[row]]
                if left >= 0:
                    least = min(least, after.gain[row] + after.finish[left, after.leg[row] - first])
            after.finish[free, inner] = least


@inner_kernel
def _rank_successors(
    legs: Legs, prices: Floats, first: int, size: int, threshold: float, after: Successors, reach: Floats
) -> None:
    """Drop the steps that no route under the threshold takes, and sort the rest, most promising first.

    `reach[k, b]` becomes the least reduced cost of a route that ends at `b` with `k` seats free or more.
    """
    capacity, seats = legs.capacity, legs.seats
    for leg in range(first, first + size):
        alone = legs.hub_travel[leg, 1] + legs.rider_min_cost * seats[leg] * legs.hub_travel[leg, 0] - prices[leg]
        for free in range(capacity):
            reach[free, leg - first] = alone if free <= capacity - seats[leg] else np.inf
    for free in range(capacity - 1, 1, -1):
        for inner in range(size):
            for row in range(inner * size, inner * size + after.length[inner]):
                left, outer = free - seats[after.leg[row]], after.leg[row] - first
                if left > 0:
                    reach[left, outer] = min(reach[left, outer], reach[free, inner] + after.gain[row])
        for inner in range(size):
            reach[free - 1, inner] = min(reach[free - 1, inner], reach[free, inner])
    for inner in range(size):
        low = high = inner * size
        for row in range(low, low + after.length[inner]):
            outer, gain, best = after.leg[row], after.gain[row], np.inf
            for left in range(capacity - seats[outer]):
                best = min(best, reach[left + seats[outer], inner] + after.finish[left, outer - first])
            if best + gain < threshold:
                after.leg[high], after.gain[high] = outer, gain
                after.outlook[high] = gain + after.finish[capacity - 1 - seats[outer], outer - first]
                high += 1
        after.length[inner] = high - low
        _shell_sort(after, low, high)


@inner_kernel
def _shell_sort(after: Successors, low: int, high: int) -> None:
    """Written out because numba takes seconds to compile its own sort."""
    stride = high - low
    while stride > 1:
        stride = stride // 3 | 1
        for row in range(low + stride, high):
            outlook, gain, leg = after.outlook[row], after.gain[row], after.leg[row]
            place = row
            while place - stride >= low and after.outlook[place - stride] > outlook:
                before = place - stride
                after.outlook[place], after.gain[place] = after.outlook[before], after.gain[before]
                after.leg[place] = after.leg[before]
                place = before
            after.outlook[place], after.gain[place], after.leg[place] = outlook, gain, leg


@inner_kernel
def _tally(cuts: CutCharges, tallies: Ints, leg: int, sign: int) -> float:
    """Add a leg to its cuts' tallies, or take it off, and return the change in what the route owes."""
    change = 0.0
    for entry in range(cuts.start[leg], cuts.start[leg + 1]):
        cut = cuts.cut[entry]
        before = tallies[cut]
        tallies[cut] = before + sign * cuts.weight[entry]
        change += cuts.charge[cut, tallies[cut]] - cuts.charge[cut, before]
    return change


@inner_kernel
def _record(
    found: Found, low: int, high: int, keep: int, tags: Ints, path: Ints, length: int, cost: float, reduced: float
) -> tuple[int, float]:
    """Keep a route among the best in `low:high`. Return the new end, and the reduced cost that the next must beat."""
    name = 0
    for depth in range(length):
        name += tags[path[depth]]
    slot, compared = high, high if keep <= _MOST_KEPT_TO_COMPARE else low
    for other in range(low, compared):
        if found.name[other] == name:
            slot = other
            break
        if high - low == keep and (slot == high or found.reduced[other] > found.reduced[slot]):
            slot = other
    if slot == high or reduced < found.reduced[slot]:
        found.name[slot], found.cost[slot], found.reduced[slot] = name, cost, reduced
        for depth in range(found.legs.shape[1]):
            found.legs[slot, depth] = path[depth] if depth < length else -1
    high = max(high, slot + 1)
    worst = -np.inf if high - low == keep else np.inf
    for other in range(low, compared + (high > compared > low)):
        worst = max(worst, found.reduced[other])
    return high, worst


@inner_kernel
def _search_from(
    root: int, first: int, size: int, legs: Legs, prices: Floats, cuts: CutCharges, search: Search,
    after: Successors, found: Found, low: int, tags: Ints, tallies: Ints, trail: Ints, stack: Floats,
) -> tuple[int, bool]:  # fmt: skip
    """Extend routes outward from one first leg. Return the end of those found, and whether the search was whole."""
    path, cursor, free = trail[0], trail[1], trail[2]
    pickup, threshold, high, steps = legs.is_pickup[root], search.threshold, low, search.steps
    ride = legs.hub_travel[root, 0]
    stack[0, _RIDE], stack[0, _AT_HUB] = ride, legs.ready_min[root] + pickup * ride
    stack[0, _DEADLINE] = legs.limit_min[root] + stack[0, _AT_HUB] - ride
    stack[0, _COST] = legs.hub_travel[root, 1] + legs.rider_min_cost * legs.seats[root] * ride
    stack[0, _REDUCED] = stack[0, _COST] - prices[root] + _tally(cuts, tallies, root, 1)
    path[0], cursor[0], free[0] = root, 0, legs.capacity - legs.seats[root]
    depth = 0
    while depth >= 0:
        inner = path[depth]
        row = (inner - first) * size + cursor[depth]
        exhausted = steps <= 0 or free[depth] == 0 or cursor[depth] == after.length[inner - first]
        if exhausted or stack[depth, _REDUCED] + after.outlook[row] >= threshold:
            _tally(cuts, tallies, inner, -1)
            depth -= 1
            continue
        cursor[depth] += 1
        steps -= 1
        outer = after.leg[row]
        left = free[depth] - legs.seats[outer]
        if left < 0 or stack[depth, _REDUCED] + after.gain[row] + after.finish[left, outer - first] >= threshold:
            continue
        step = legs.row[inner] + legs.column[outer]
        ride = stack[depth, _RIDE] + legs.travel[step, 0]
        anchor = legs.ready_min[outer] + pickup * ride
        at_hub = max(anchor, stack[depth, _AT_HUB])
        deadline = min(stack[depth, _DEADLINE], legs.limit_min[outer] + anchor - ride)
        delay = (legs.capacity - free[depth]) * (at_hub - stack[depth, _AT_HUB])
        added = legs.travel[step, 1] + legs.rider_min_cost * (delay + legs.seats[outer] * (at_hub - anchor + ride))
        reduced = stack[depth, _REDUCED] + added - prices[outer]
        rejected = at_hub > deadline or reduced + after.finish[left, outer - first] >= threshold
        for earlier in range(depth):
            rejected |= path[earlier] == outer
        if rejected:
            continue
        reduced += _tally(cuts, tallies, outer, 1)
        depth += 1
        path[depth], cursor[depth], free[depth] = outer, 0, left
        stack[depth, _RIDE], stack[depth, _AT_HUB], stack[depth, _DEADLINE] = ride, at_hub, deadline
        stack[depth, _COST], stack[depth, _REDUCED] = stack[depth - 1, _COST] + added, reduced
        if reduced >= threshold:
            continue
        if high == len(found.cost):
            steps = 0
            continue
        high, worst = _record(found, low, high, search.keep, tags, path, depth + 1, stack[depth, _COST], reduced)
        if len(search.give):
            total_give, lowered = 0.0, 0.0
            for level in range(depth + 1):
                total_give += search.give[path[level]]
            for level in range(depth + 1):
                part = -reduced * search.give[path[level]] / total_give
                prices[path[level]] -= part
                lowered += part
                stack[level, _REDUCED] += lowered
        else:
            threshold = min(threshold, worst)
    return high, steps > 0


@kernel
def search_groups(
    groups: Ints, group_start: Ints, legs: Legs, prices: Floats, cuts: CutCharges, search: Search,
    after: Successors, reach: Floats, found: Found, tags: Ints, tallies: Ints, trail: Ints, stack: Floats, whole: Ints,
) -> int:  # fmt: skip
    """Fill `found` with the shared routes of some groups, and return how many. Mark each group searched in full."""
    count = widen(0)
    for group in groups:
        first, size = group_start[group], group_start[group + 1] - group_start[group]
        _list_successors(legs, prices, first, size, after)
        _bound_finishes(legs.seats, legs.capacity, first, size, after)
        _rank_successors(legs, prices, first, size, search.threshold, after, reach)
        whole[group] = 1
        for root in range(first, first + size):
            count, finished = _search_from(
                root, first, size, legs, prices, cuts, search, after, found, count, tags, tallies, trail, stack
            )
            whole[group] &= finished
    return count
