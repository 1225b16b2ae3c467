"""Annealing over bus networks at fixed feeder duals, compiled."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from odmts.plan.lines.option_kernel import BusOptions
from odmts.support.arrays import Floats, Ints, ShortFloats
from odmts.support.compiling import inner_kernel, kernel, widen
from odmts.support.rows_kernel import lower_to_sums

if TYPE_CHECKING:
    from odmts.plan.tuning import Annealing

# The random numbers of a move: these three, and then for each step whether to close a line and which hub to go to.
_START, _LENGTH, _ACCEPTANCE, DRAWS_FOR_A_MOVE = range(4)
DRAWS_FOR_A_STEP = 2
# The cost between hubs with no path. It is finite, so that the inner loops can be vectorised.
NO_PATH = 1e30
# A network must be cheaper by more than rounding to become the best.
_LEAST_GAIN = 1e-9


class Graph(NamedTuple):
    """A line's *level* counts the frequencies up to its own, and is 0 if it is closed. Costs are by (level, from, to).

    A line's level lies from its `least` to its `most`. `raised[a, level]` is the level that has the `a`th amount of
    buses more, or -1, and `lowered` the one with that many fewer. `nearest[h]` lists the other hubs from near to far.
    """

    open_cost: Floats
    rider_cost: Floats
    least: Ints
    most: Ints
    raised: Ints
    lowered: Ints
    nearest: Ints


class Walk(NamedTuple):
    """The levels of the `network` that the walk is at and of the `best` that it has met, then its working memory."""

    network: Ints
    best: Ints
    paths: ShortFloats
    served: Ints
    savings: Floats
    changed: Ints
    tuning: "Annealing"


@inner_kernel
def _find_paths(network: Ints, graph: Graph, walk: Walk) -> float:
    """Fill the walk's shortest paths, by Floyd and Warshall, and return the lines' cost."""
    hubs, paths, served, cost, count = len(network), walk.paths, walk.served, 0.0, 0
    for origin in range(hubs):
        has_line = False
        for destination in range(hubs):
            level = np.uint64(network[origin, destination])
            paths[np.uint64(origin * hubs + destination)] = graph.rider_cost[level, origin, destination]
            cost += graph.open_cost[level, origin, destination]
            has_line |= graph.rider_cost[level, origin, destination] < NO_PATH
        served[count] = origin
        count += has_line
    for via in served[:count]:
        for origin in served[:count]:
            so_far = paths[np.uint64(origin * hubs + via)]
            if so_far < NO_PATH and origin != via:
                lower_to_sums(
                    paths[origin * hubs : origin * hubs + hubs], paths[via * hubs : via * hubs + hubs], so_far
                )
    return cost


@inner_kernel
def _add_up_savings(options: BusOptions, paths: ShortFloats, low: int, high: int, savings: Floats) -> float:
    """Fill in what the parties `low:high` save on these paths, and return the sum."""
    total = 0.0
    for party in range(np.uint64(low), np.uint64(high)):
        saving = np.float32(0)
        for option in range(options.start[party], options.start[party + np.uint64(1)]):
            saving = max(saving, options.worth[option] - paths[options.pair[option]])
        savings[party] = options.seats[party] * saving
        total += savings[party]
    return total


@inner_kernel
def _saving_if_over(options: BusOptions, walk: Walk, before: Floats, after: Floats, needed: float) -> float:
    """What all parties save on the walk's paths, or -inf once a sample shows that it will not be `needed` more."""
    done, total, gained, squares, everyone = widen(0), 0.0, 0.0, 0.0, len(options.seats)
    for sampled in options.samples:
        total += _add_up_savings(options, walk.paths, done, sampled, after)
        for party in range(done, sampled):
            gained, squares = gained + after[party] - before[party], squares + (after[party] - before[party]) ** 2
        if (gained + walk.tuning.standard_errors * math.sqrt(squares)) * everyone < needed * sampled:
            return -np.inf
        done = sampled
    return total + _add_up_savings(options, walk.paths, done, everyone, after)


@inner_kernel
def _change_cycle(walk: Walk, graph: Graph, draws: Floats) -> tuple[int, bool]:
    """Walk from a hub back to it, each step adding some buses to a line or taking as many off its reverse.

    That keeps every hub balanced. Return how many lines were changed, and whether the walk got back.
    """
    network, changed, tuning, hubs = walk.network, walk.changed, walk.tuning, len(walk.network)
    start = here = int(draws[_START] * hubs)
    # What is left of that draw chooses how many buses.
    amount = int((draws[_START] * hubs - start) * len(graph.raised))
    raised, lowered = graph.raised[amount], graph.lowered[amount]
    steps = 2 + int(draws[_LENGTH] ** tuning.shortness * (tuning.longest_cycle - 1))
    for step in range(steps):
        at = DRAWS_FOR_A_MOVE + DRAWS_FOR_A_STEP * step
        closing, pick = draws[at] < tuning.closing_chance, draws[at + 1]
        there = start
        if step < steps - 1:
            incoming = 0
            for other in range(hubs):
                incoming += lowered[network[other, here]] >= 0
            # The power favours near hubs, however many there are.
            there = graph.nearest[here, int((hubs + 1) * (2 / (hubs + 1)) ** pick - 2 - _LEAST_GAIN)]
            rank = int(pick * incoming)
            for other in range(hubs * closing):
                if lowered[network[other, here]] >= 0:
                    there = other if rank == 0 else there
                    rank -= 1
        else:
            closing = draws[at] < tuning.last_closing_chance
        closing = lowered[network[there, here]] >= 0 and (closing or raised[network[here, there]] < 0)
        origin, destination = (there, here) if closing else (here, there)
        before = network[origin, destination]
        level = lowered[before] if closing else raised[before]
        undoes = step > 0 and changed[step - 1, 0] == origin and changed[step - 1, 1] == destination
        if undoes or not graph.least[origin, destination] <= level <= graph.most[origin, destination]:
            return step, False
        network[origin, destination] = level
        changed[step, 0], changed[step, 1], changed[step, 2] = origin, destination, before
        here = there
        if here == start:
            return step + 1, True
    return steps, False


@kernel
def anneal(walk: Walk, graph: Graph, options: BusOptions, temperatures: Floats, draws: Floats) -> None:
    """Try one move on the walk's network at each temperature."""
    network, best, paths, changed = walk.network, walk.best, walk.paths, walk.changed
    before, after, nobody, everyone = walk.savings[0], walk.savings[1], widen(0), len(options.seats)
    best_cost = _find_paths(best, graph, walk) - _add_up_savings(options, paths, nobody, everyone, before)
    line_cost, saving = _find_paths(network, graph, walk), _add_up_savings(options, paths, nobody, everyone, before)
    for move in range(len(temperatures)):
        count, is_taken = _change_cycle(walk, graph, draws[move])
        if is_taken:
            new_line_cost = _find_paths(network, graph, walk)
            needed = new_line_cost - line_cost + temperatures[move] * math.log(1 - draws[move, _ACCEPTANCE])
            new_saving = _saving_if_over(options, walk, before, after, needed)
            is_taken = new_saving - saving > needed
        if is_taken:
            line_cost, saving, cost, before, after = (
                new_line_cost,
                new_saving,
                new_line_cost - new_saving,
                after,
                before,
            )
            if cost < best_cost - _LEAST_GAIN:
                best_cost = cost
                for origin in range(len(network)):
                    for destination in range(len(network)):
                        best[origin, destination] = network[origin, destination]
        else:
            for step in range(count - 1, -1, -1):
                network[changed[step, 0], changed[step, 1]] = changed[step, 2]
