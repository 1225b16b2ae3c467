"""Annealing over bus networks at fixed feeder duals, compiled."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel

if TYPE_CHECKING:
    from odmts.design.tuning import Annealing

# The random numbers of a move: these three, and then for each step whether to close a line and which hub to go to.
_START, _LENGTH, _ACCEPTANCE, DRAWS_FOR_A_MOVE = range(4)
DRAWS_FOR_A_STEP = 2
# The cost between hubs with no path. It is finite, so that the inner loops can be vectorised.
NO_PATH = 1e30
# A network must be cheaper by more than rounding to become the best.
_LEAST_GAIN = 1e-9


class BusOptions(NamedTuple):
    """For each party that some network would put on a bus, its options `start[p]:start[p + 1]`.

    An option saves `seats * max(0, worth - one rider's bus cost)`, between the hubs of the flat index `pair`.
    """

    seats: Floats
    start: Ints
    pair: Ints
    worth: Floats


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
    paths: Floats
    served: Ints
    changed: Ints
    tuning: "Annealing"


@inner_kernel
def _network_cost(network: Ints, graph: Graph, options: BusOptions, paths: Floats, served: Ints) -> float:
    """The lines' cost less what parties save by them. Shortest paths are by Floyd and Warshall."""
    hubs, cost, count = len(network), 0.0, 0
    for origin in range(hubs):
        has_line = False
        for destination in range(hubs):
            level = network[origin, destination]
            paths[origin * hubs + destination] = graph.rider_cost[level, origin, destination]
            cost += graph.open_cost[level, origin, destination]
            has_line |= graph.rider_cost[level, origin, destination] < NO_PATH
        served[count] = origin
        count += has_line
    for via in served[:count]:
        for origin in served[:count]:
            so_far = paths[origin * hubs + via]
            if so_far < NO_PATH:
                for destination in range(hubs):
                    cell = np.uint64(origin * hubs + destination)
                    paths[cell] = min(paths[cell], so_far + paths[np.uint64(via * hubs + destination)])
    for party in range(len(options.seats)):
        saving = 0.0
        for option in range(options.start[party], options.start[party + 1]):
            saving = max(saving, options.worth[option] - paths[options.pair[option]])
        cost -= options.seats[party] * saving
    return cost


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
            # Squaring favours near hubs.
            there = graph.nearest[here, int(pick * pick * (hubs - 1))]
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
        if not graph.least[origin, destination] <= level <= graph.most[origin, destination]:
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
    network, best, paths, served, changed, _ = walk
    current_cost = _network_cost(network, graph, options, paths, served)
    best_cost = _network_cost(best, graph, options, paths, served)
    for move in range(len(temperatures)):
        count, closed = _change_cycle(walk, graph, draws[move])
        cost = _network_cost(network, graph, options, paths, served) if closed else np.inf
        if cost < current_cost - temperatures[move] * math.log(1 - draws[move, _ACCEPTANCE]):
            current_cost = cost
            if cost < best_cost - _LEAST_GAIN:
                best_cost = cost
                for origin in range(len(network)):
                    for destination in range(len(network)):
                        best[origin, destination] = network[origin, destination]
        else:
            for step in range(count - 1, -1, -1):
                network[changed[step, 0], changed[step, 1]] = changed[step, 2]
