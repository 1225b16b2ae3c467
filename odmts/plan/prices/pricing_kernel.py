"""The pricing problem: a depth-first search for routes within one window (the paper's Algorithm 1), compiled.

A route's *reduced cost* is its cost, plus what it owes to cuts, less the duals of its feeders. The search meets the
routes whose reduced cost is under a threshold, and skips a branch once a relaxation shows that it has none.
It either keeps the best that it meets, or lowers the duals until it meets none.
"""

from typing import NamedTuple

import numpy as np

from odmts.plan.formula import anchor_min, deadline_min, route_cost, spent_min
from odmts.plan.prices.finish_kernel import Finishes, bound_finishes, least_finish
from odmts.plan.prices.pair_kernel import Extensions, Pairs, Window, list_extensions
from odmts.plan.prices.windows import Windows
from odmts.plan.problem import Feeders
from odmts.plan.routes.pool_kernel import feeder_tag
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen

# A search that keeps more routes than this wants them all, so it does not compare each with the others.
_MOST_KEPT_TO_COMPARE = 256
# Columns of `Path.label`.
_RIDE, _AT_HUB, _DEADLINE, _COST, _REDUCED, _DRIVE_COST, LABEL_COLUMNS = range(7)


class CutCharges(NamedTuple):
    """Feeder `f` adds `weight[k]` to the tally of cut `cut[k]`, for k in `start[f]:start[f + 1]`.

    A route whose feeders bring a cut's tally to `n` owes `charge[cut, n]`, which never falls as `n` grows.
    """

    start: Ints
    cut: Ints
    weight: Ints
    charge: Floats


class PricingProblem(NamedTuple):
    """A search sets `whole[w]` if it got to the end of window `w`."""

    feeders: Feeders
    windows: Windows
    duals: Floats
    cuts: CutCharges
    whole: Ints


class Search(NamedTuple):
    """For each first feeder, try `steps` for routes under `threshold`, and keep the `keep` best.

    With `keep` 0 it repairs the duals instead. Each feeder tries its best `partners`. A route is passed over if it
    is better off by more than `needless` without one of its feeders.
    """

    threshold: float
    steps: int
    keep: int = 0
    partners: int = 2**30
    needless: float = np.inf


class Path(NamedTuple):
    """The search's stack. At each depth: the member, its next extension to try, the seats free, and the route's label.

    `aboard` counts its feeders at each site, and `tallies` are those of the cuts.
    """

    member: Ints
    cursor: Ints
    free: Ints
    label: Floats
    aboard: Ints
    tallies: Ints


class Scratch(NamedTuple):
    pairs: Pairs
    after: Extensions
    finishes: Finishes
    path: Path


class Found(NamedTuple):
    """Room for the routes found. A route's `name` is the sum of its feeders' tags."""

    feeders: Ints
    cost: Floats
    reduced: Floats
    name: Ints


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
def _start_path(problem: PricingProblem, window: Window, work: Scratch, member: int) -> None:
    """Riders are taken to wait at least until the window opens. A route that need not is in an earlier one."""
    feeders, path, label, root = problem.feeders, work.path, work.path.label, window.members[member]
    ride = feeders.hub_travel[root, 0]
    anchor = anchor_min(feeders.ready_min[root], feeders.is_pickup[root], ride)
    at_hub = max(anchor, window.after_min)
    label[0, _RIDE], label[0, _AT_HUB], label[0, _DRIVE_COST] = ride, at_hub, feeders.hub_travel[root, 1]
    label[0, _DEADLINE] = min(deadline_min(feeders.limit_min[root], anchor, ride), window.until_min)
    label[0, _COST] = route_cost(feeders.alone_cost[root], feeders.rider_min_cost, feeders.seats[root], at_hub - anchor)
    label[0, _REDUCED] = label[0, _COST] - problem.duals[root] + _tally(problem.cuts, path.tallies, root, widen(1))
    path.member[0], path.cursor[0], path.free[0] = member, 0, feeders.capacity - feeders.seats[root]
    path.aboard[work.finishes.site[member]] = 1


@inner_kernel
def _saved_without_last(
    problem: PricingProblem, members: Ints, path: Path, depth: int, outer: int, step: int, at_hub: float
) -> float:
    """The least that the reduced cost falls if the route goes to feeder `outer` without the path's last feeder."""
    feeders, label, last = problem.feeders, path.label, members[path.member[depth]]
    ride, drive_cost = feeders.hub_travel[outer, 0], feeders.hub_travel[outer, 1]
    if depth:
        bypass = feeders.row[members[path.member[depth - 1]]] + feeders.column[outer]
        ride = label[depth - 1, _RIDE] + feeders.travel[bypass, 0]
        drive_cost = label[depth - 1, _DRIVE_COST] + feeders.travel[bypass, 1]
    if ride > label[depth, _RIDE] + feeders.travel[step, 0]:
        return -np.inf
    anchor = anchor_min(feeders.ready_min[last], feeders.is_pickup[last], label[depth, _RIDE])
    fixed_cost = label[depth, _DRIVE_COST] + feeders.travel[step, 1] - drive_cost + feeders.boarding_cost[last]
    spent = spent_min(at_hub, anchor, label[depth, _RIDE])
    return route_cost(fixed_cost, feeders.rider_min_cost, feeders.seats[last], spent) - problem.duals[last]  # type: ignore[no-any-return]


@inner_kernel
def _next_route(
    problem: PricingProblem, window: Window, work: Scratch, threshold: float, needless: float, depth: int, steps: int
) -> tuple[int, int]:
    """Go on from `depth` until the path is a route under the threshold. Return its depth, or -1, and the steps left."""
    feeders, members, (_, after, finishes, path) = problem.feeders, window.members, work
    pickup, label, site = feeders.is_pickup[members[0]], path.label, finishes.site
    while depth >= 0:
        inner, so_far = path.member[depth], label[depth, _REDUCED]
        row = after.start[inner] + path.cursor[depth]
        exhausted = steps <= 0 or path.free[depth] == 0 or row == after.start[inner + 1]
        if exhausted or so_far + after.outlook[row] >= threshold:
            _tally(problem.cuts, path.tallies, members[inner], widen(-1))
            path.aboard[site[inner]] -= 1
            depth -= 1
            continue
        path.cursor[depth] += 1
        steps -= 1
        member = widen(after.outer[row])
        outer = members[member]
        left = path.free[depth] - feeders.seats[outer]
        if left < 0 or so_far + after.gain[row] + finishes.least[left, member, 0, 0] >= threshold:
            continue
        if path.aboard[site[member]] and site[member] != site[inner]:
            continue
        step = feeders.row[members[inner]] + feeders.column[outer]
        ride = label[depth, _RIDE] + feeders.travel[step, 0]
        anchor = anchor_min(feeders.ready_min[outer], pickup, ride)
        at_hub = max(anchor, label[depth, _AT_HUB])
        deadline = min(label[depth, _DEADLINE], deadline_min(feeders.limit_min[outer], anchor, ride))
        delay = (feeders.capacity - path.free[depth]) * (at_hub - label[depth, _AT_HUB])
        rider_min = delay + feeders.seats[outer] * spent_min(at_hub, anchor, ride)
        fixed_cost = feeders.travel[step, 1] + feeders.boarding_cost[outer]
        added = route_cost(fixed_cost, feeders.rider_min_cost, widen(1), rider_min)
        reduced = so_far + added - problem.duals[outer]
        if (
            at_hub > deadline
            or reduced + least_finish(finishes, path.aboard, left, member, ride - feeders.hub_travel[outer, 0])
            >= threshold
            or (left and _saved_without_last(problem, members, path, depth, outer, step, at_hub) > needless)
        ):
            continue
        reduced += _tally(problem.cuts, path.tallies, outer, widen(1))
        depth += 1
        path.member[depth], path.cursor[depth], path.free[depth] = member, 0, left
        path.aboard[site[member]] += 1
        label[depth, _RIDE], label[depth, _AT_HUB], label[depth, _DEADLINE] = ride, at_hub, deadline
        label[depth, _COST], label[depth, _REDUCED] = label[depth - 1, _COST] + added, reduced
        label[depth, _DRIVE_COST] = label[depth - 1, _DRIVE_COST] + feeders.travel[step, 1]
        if reduced < threshold and at_hub > window.after_min:
            break
    return depth, steps


@inner_kernel
def _record(found: Found, low: int, high: int, keep: int, members: Ints, path: Path, depth: int) -> tuple[int, float]:
    """Keep the path among the best in `low:high`. Return the new end, and the reduced cost that the next must beat."""
    name, reduced = 0, path.label[depth, _REDUCED]
    for level in range(depth + 1):
        name += feeder_tag(members[path.member[level]])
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
            found.feeders[slot, level] = members[path.member[level]] if level <= depth else -1
    high = max(high, slot + 1)
    worst = -np.inf if high - low == keep else np.inf
    for other in range(low, compared + (high > compared > low)):
        worst = max(worst, found.reduced[other])
    return high, worst


@inner_kernel
def _lower_duals(duals: Floats, burden: Floats, members: Ints, path: Path, depth: int) -> None:
    """Bring the path's reduced cost up to 0, each feeder's dual falling in proportion to its `burden`.

    Lower duals only raise reduced costs, so what the search has pruned or passed stays over the threshold.
    """
    reduced, total_burden, lowered = path.label[depth, _REDUCED], 0.0, 0.0
    for level in range(depth + 1):
        total_burden += burden[members[path.member[level]]]
    for level in range(depth + 1):
        feeder = members[path.member[level]]
        part = -reduced * burden[feeder] / total_burden
        duals[feeder] -= part
        lowered += part
        path.label[level, _REDUCED] += lowered


@kernel
def search_windows(
    problem: PricingProblem, numbers: Ints, search: Search, work: Scratch, found: Found, burden: Floats
) -> int:
    """Fill `found` with the best shared routes of some windows and return how many, or else repair their duals."""
    windows, high = problem.windows, widen(0)
    for number in numbers:
        members = windows.members[windows.start[number] : windows.start[number + 1]]
        window = Window(members, windows.after_min[number], windows.until_min[number])
        is_whole = list_extensions(
            problem.feeders, problem.duals, window, search.threshold, search.partners, work.pairs, work.after
        )
        bound_finishes(problem.feeders, problem.duals, window, work.after, work.finishes)
        steps = search.steps * len(members)
        for member in range(len(members)):
            _start_path(problem, window, work, member)
            # A repair shares its steps out as they are needed. Pricing wants routes from every feeder.
            low, threshold, depth, steps = high, search.threshold, widen(0), search.steps if search.keep else steps
            while depth >= 0:
                depth, steps = _next_route(problem, window, work, threshold, search.needless, depth, steps)
                if depth < 0:
                    is_whole &= steps > 0
                elif not search.keep:
                    _lower_duals(problem.duals, burden, members, work.path, depth)
                elif high == len(found.cost):
                    steps = 0
                else:
                    high, worst = _record(found, low, high, search.keep, members, work.path, depth)
                    threshold = min(threshold, worst)
        problem.whole[number] = is_whole
    return high
