"""The pricing problem: a depth-first search for routes within one group (the paper's Algorithm 1), compiled.

A route's *reduced cost* is its cost, plus what it owes to cuts, less the duals of its feeders. The search meets the
routes whose reduced cost is under a threshold, and skips a branch once a relaxation shows that it has none.
`price_groups` keeps the best that it meets, and `repair_groups` lowers the duals until it meets none.
"""

from typing import NamedTuple

import numpy as np

from odmts.design.formula import anchor_min, deadline_min, route_cost, spent_min
from odmts.design.problem import Feeders
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen

# Minutes may break the triangle inequality by 1e-6 a step, so what is derived from it gets this much room.
_TRIANGLE_SLACK_MIN = 2e-5
# A search that keeps more routes than this wants them all, so it does not compare each with the others.
_MOST_KEPT_TO_COMPARE = 256
# Columns of `Path.label`.
_RIDE, _AT_HUB, _DEADLINE, _COST, _REDUCED, LABEL_COLUMNS = range(6)


class CutCharges(NamedTuple):
    """Feeder `f` adds `weight[k]` to the tally of cut `cut[k]`, for k in `start[f]:start[f + 1]`.

    A route whose feeders bring a cut's tally to `n` owes `charge[cut, n]`, which never falls as `n` grows.
    """

    start: Ints
    cut: Ints
    weight: Ints
    charge: Floats


class PricingProblem(NamedTuple):
    """Group `g` has the feeders `group_start[g]:group_start[g + 1]`. A search sets `whole[g]` if it got to the end."""

    feeders: Feeders
    group_start: Ints
    duals: Floats
    cuts: CutCharges
    whole: Ints


class Search(NamedTuple):
    """From each first feeder, try at most `steps` for routes under `threshold`, and keep the `keep` best."""

    threshold: float
    steps: int
    keep: int = 1


class Group(NamedTuple):
    first: int
    size: int


class Extensions(NamedTuple):
    """For feeder `b` of the group, rows `b * size : b * size + length[b]` hold the feeders that may come next.

    `gain` is the least that such a feeder adds to a reduced cost. `finish[k, b]` is the least that any feeders after
    `b` add with `k` seats free, if they could repeat. `outlook` is the two together, and sorts the rows.
    `reach[k, b]` is the least reduced cost of a route that ends at `b` with `k` seats free or more.
    """

    length: Ints
    feeder: Ints
    gain: Floats
    outlook: Floats
    finish: Floats
    reach: Floats


class Path(NamedTuple):
    """The search's stack. At each depth: the feeder, its next extension to try, the seats free, and the route's label.

    `tallies` are those of the cuts, for the whole path.
    """

    feeder: Ints
    cursor: Ints
    free: Ints
    label: Floats
    tallies: Ints


class Found(NamedTuple):
    """Room for the routes found. A route's `name` is the sum of its feeders' `tags`."""

    feeders: Ints
    cost: Floats
    reduced: Floats
    name: Ints
    tags: Ints


@inner_kernel
def _list_extensions(feeders: Feeders, duals: Floats, group: Group, after: Extensions) -> None:
    """A feeder can follow another only if the two alone make a feasible route."""
    first, size = group
    pickup = feeders.is_pickup[first]
    for inner in range(first, first + size):
        inner_ride = feeders.hub_travel[inner, 0]
        inner_anchor = anchor_min(feeders.ready_min[inner], pickup, inner_ride)
        inner_deadline = deadline_min(feeders.limit_min[inner], inner_anchor, inner_ride) + _TRIANGLE_SLACK_MIN
        row = (inner - first) * size
        for outer in range(first, first + size):
            # Order makes no difference within one stop, so only one order is tried.
            repeats = outer <= inner and feeders.row[outer] == feeders.row[inner]
            if repeats or feeders.seats[inner] + feeders.seats[outer] > feeders.capacity:
                continue
            step = feeders.row[inner] + feeders.column[outer]
            ride = inner_ride + feeders.travel[step, 0]
            anchor = anchor_min(feeders.ready_min[outer], pickup, ride)
            at_hub = max(anchor, inner_anchor)
            spent = spent_min(at_hub, anchor, ride) - _TRIANGLE_SLACK_MIN
            if at_hub <= inner_deadline and spent <= feeders.limit_min[outer]:
                fixed_cost = feeders.travel[step, 1] + feeders.boarding_cost[outer]
                added = route_cost(fixed_cost, feeders.rider_min_cost, widen(feeders.seats[outer]), spent)
                after.feeder[row], after.gain[row] = outer, added - duals[outer]
                row += 1
        after.length[inner - first] = row - (inner - first) * size


@inner_kernel
def _bound_finishes(seats: Ints, capacity: int, group: Group, after: Extensions) -> None:
    first, size = group
    for free in range(capacity):
        for inner in range(size):
            least = 0.0
            for row in range(inner * size, inner * size + after.length[inner] * (free > 0)):
                left = free - seats[after.feeder[row]]
                if left >= 0:
                    least = min(least, after.gain[row] + after.finish[left, after.feeder[row] - first])
            after.finish[free, inner] = least


@inner_kernel
def _bound_reaches(feeders: Feeders, duals: Floats, group: Group, after: Extensions) -> None:
    (first, size), capacity, seats, reach = group, feeders.capacity, feeders.seats, after.reach
    for feeder in range(first, first + size):
        alone = feeders.alone_cost[feeder] - duals[feeder]
        for free in range(capacity):
            reach[free, feeder - first] = alone if free <= capacity - seats[feeder] else np.inf
    for free in range(capacity - 1, 1, -1):
        for inner in range(size):
            for row in range(inner * size, inner * size + after.length[inner]):
                left, outer = free - seats[after.feeder[row]], after.feeder[row] - first
                if left > 0:
                    reach[left, outer] = min(reach[left, outer], reach[free, inner] + after.gain[row])
        for inner in range(size):
            reach[free - 1, inner] = min(reach[free - 1, inner], reach[free, inner])


@inner_kernel
def _rank_extensions(seats: Ints, capacity: int, group: Group, threshold: float, after: Extensions) -> None:
    """Drop the extensions that no route under the threshold takes, and sort the rest, most promising first."""
    first, size = group
    for inner in range(size):
        low = high = inner * size
        for row in range(low, low + after.length[inner]):
            outer, gain, best = after.feeder[row], after.gain[row], np.inf
            for left in range(capacity - seats[outer]):
                best = min(best, after.reach[left + seats[outer], inner] + after.finish[left, outer - first])
            if best + gain < threshold:
                after.feeder[high], after.gain[high] = outer, gain
                after.outlook[high] = gain + after.finish[capacity - 1 - seats[outer], outer - first]
                high += 1
        after.length[inner] = high - low
        _shell_sort(after, low, high)


@inner_kernel
def _shell_sort(after: Extensions, low: int, high: int) -> None:
    """Written out because numba takes seconds to compile its own sort. The strides are odd, and shrink by thirds."""
    stride = high - low
    while stride > 1:
        stride = stride // 3 | 1
        for row in range(low + stride, high):
            outlook, gain, feeder = after.outlook[row], after.gain[row], after.feeder[row]
            place = row
            while place - stride >= low and after.outlook[place - stride] > outlook:
                before = place - stride
                after.outlook[place], after.gain[place] = after.outlook[before], after.gain[before]
                after.feeder[place] = after.feeder[before]
                place = before
            after.outlook[place], after.gain[place], after.feeder[place] = outlook, gain, feeder


@inner_kernel
def _open_group(problem: PricingProblem, number: int, threshold: float, after: Extensions) -> Group:
    feeders, first = problem.feeders, problem.group_start[number]
    group = Group(first, problem.group_start[number + 1] - first)
    _list_extensions(feeders, problem.duals, group, after)
    _bound_finishes(feeders.seats, feeders.capacity, group, after)
    _bound_reaches(feeders, problem.duals, group, after)
    _rank_extensions(feeders.seats, feeders.capacity, group, threshold, after)
    problem.whole[number] = 1
    return group


@inner_kernel
def _tally(cuts: CutCharges, tallies: Ints, feeder: int, sign: int) -> float:
    """Add a feeder to its cuts' tallies, or take it off, and return the change in what the route owes."""
    change = 0.0
    for entry in range(cuts.start[feeder], cuts.start[feeder + 1]):
        cut = cuts.cut[entry]
        before = tallies[cut]
        tallies[cut] = before + sign * cuts.weight[entry]
        change += cuts.charge[cut, tallies[cut]] - cuts.charge[cut, before]
    return change


@inner_kernel
def _start_path(problem: PricingProblem, path: Path, root: int) -> None:
    feeders, label, ride = problem.feeders, path.label, problem.feeders.hub_travel[root, 0]
    label[0, _RIDE], label[0, _AT_HUB] = ride, anchor_min(feeders.ready_min[root], feeders.is_pickup[root], ride)
    label[0, _DEADLINE] = deadline_min(feeders.limit_min[root], label[0, _AT_HUB], ride)
    label[0, _COST] = feeders.alone_cost[root]
    label[0, _REDUCED] = label[0, _COST] - problem.duals[root] + _tally(problem.cuts, path.tallies, root, widen(1))
    path.feeder[0], path.cursor[0], path.free[0] = root, 0, feeders.capacity - feeders.seats[root]


@inner_kernel
def _next_route(
    problem: PricingProblem, group: Group, after: Extensions, path: Path, threshold: float, depth: int, steps: int
) -> tuple[int, int]:
    """Go on from `depth` until the path is a route under the threshold. Return its depth, or -1, and the steps left."""
    feeders, label, (first, size) = problem.feeders, path.label, group
    pickup = feeders.is_pickup[first]
    while depth >= 0:
        inner, so_far = path.feeder[depth], label[depth, _REDUCED]
        row = (inner - first) * size + path.cursor[depth]
        exhausted = steps <= 0 or path.free[depth] == 0 or path.cursor[depth] == after.length[inner - first]
        if exhausted or so_far + after.outlook[row] >= threshold:
            _tally(problem.cuts, path.tallies, inner, widen(-1))
            depth -= 1
            continue
        path.cursor[depth] += 1
        steps -= 1
        outer = widen(after.feeder[row])
        left = path.free[depth] - feeders.seats[outer]
        if left < 0 or so_far + after.gain[row] + after.finish[left, outer - first] >= threshold:
            continue
        step = feeders.row[inner] + feeders.column[outer]
        ride = label[depth, _RIDE] + feeders.travel[step, 0]
        anchor = anchor_min(feeders.ready_min[outer], pickup, ride)
        at_hub = max(anchor, label[depth, _AT_HUB])
        deadline = min(label[depth, _DEADLINE], deadline_min(feeders.limit_min[outer], anchor, ride))
        delay = (feeders.capacity - path.free[depth]) * (at_hub - label[depth, _AT_HUB])
        rider_min = delay + feeders.seats[outer] * spent_min(at_hub, anchor, ride)
        fixed_cost = feeders.travel[step, 1] + feeders.boarding_cost[outer]
        added = route_cost(fixed_cost, feeders.rider_min_cost, widen(1), rider_min)
        reduced = so_far + added - problem.duals[outer]
        rejected = at_hub > deadline or reduced + after.finish[left, outer - first] >= threshold
        for earlier in range(depth):
            rejected |= path.feeder[earlier] == outer
        if rejected:
            continue
        reduced += _tally(problem.cuts, path.tallies, outer, widen(1))
        depth += 1
        path.feeder[depth], path.cursor[depth], path.free[depth] = outer, 0, left
        label[depth, _RIDE], label[depth, _AT_HUB], label[depth, _DEADLINE] = ride, at_hub, deadline
        label[depth, _COST], label[depth, _REDUCED] = label[depth - 1, _COST] + added, reduced
        if reduced < threshold:
            break
    return depth, steps


@inner_kernel
def _record(found: Found, low: int, high: int, keep: int, path: Path, depth: int) -> tuple[int, float]:
    """Keep the path among the best in `low:high`. Return the new end, and the reduced cost that the next must beat."""
    name, reduced = 0, path.label[depth, _REDUCED]
    for level in range(depth + 1):
        name += found.tags[path.feeder[level]]
    slot, compared = high, high if keep <= _MOST_KEPT_TO_COMPARE else low
    for other in range(low, compared):
        if found.name[other] == name:
            slot = other
            break
        if high - low == keep and (slot == high or found.reduced[other] > found.reduced[slot]):
            slot = other
    if slot == high or reduced < found.reduced[slot]:
        found.name[slot], found.cost[slot], found.reduced[slot] = name, path.label[depth, _COST], reduced
        for level in range(found.feeders.shape[1]):
            found.feeders[slot, level] = path.feeder[level] if level <= depth else -1
    high = max(high, slot + 1)
    worst = -np.inf if high - low == keep else np.inf
    for other in range(low, compared + (high > compared > low)):
        worst = max(worst, found.reduced[other])
    return high, worst


@inner_kernel
def _lower_duals(duals: Floats, burden: Floats, path: Path, depth: int) -> None:
    """Bring the path's reduced cost up to 0, each feeder's dual falling in proportion to its `burden`."""
    reduced, total_burden, lowered = path.label[depth, _REDUCED], 0.0, 0.0
    for level in range(depth + 1):
        total_burden += burden[path.feeder[level]]
    for level in range(depth + 1):
        part = -reduced * burden[path.feeder[level]] / total_burden
        duals[path.feeder[level]] -= part
        lowered += part
        path.label[level, _REDUCED] += lowered


@kernel
def price_groups(
    problem: PricingProblem, groups: Ints, search: Search, after: Extensions, path: Path, found: Found
) -> int:
    """Fill `found` with the best shared routes of some groups, and return how many."""
    high = widen(0)
    for number in groups:
        group = _open_group(problem, number, search.threshold, after)
        for root in range(group.first, group.first + group.size):
            _start_path(problem, path, root)
            low, threshold, depth, steps = high, search.threshold, widen(0), search.steps
            while depth >= 0:
                depth, steps = _next_route(problem, group, after, path, threshold, depth, steps)
                if depth >= 0 and high == len(found.cost):
                    steps = 0
                elif depth >= 0:
                    high, worst = _record(found, low, high, search.keep, path, depth)
                    threshold = min(threshold, worst)
            problem.whole[number] &= steps > 0
    return high


@kernel
def repair_groups(
    problem: PricingProblem, groups: Ints, search: Search, after: Extensions, path: Path, burden: Floats
) -> None:
    """Lower the duals of some groups in place, wherever a route's reduced cost is under the threshold.

    Lower duals only raise reduced costs, so what the search has pruned or passed stays over the threshold.
    """
    for number in groups:
        group = _open_group(problem, number, search.threshold, after)
        for root in range(group.first, group.first + group.size):
            _start_path(problem, path, root)
            depth, steps = widen(0), search.steps
            while depth >= 0:
                depth, steps = _next_route(problem, group, after, path, search.threshold, depth, steps)
                if depth >= 0:
                    _lower_duals(problem.duals, burden, path, depth)
            problem.whole[number] &= steps > 0
