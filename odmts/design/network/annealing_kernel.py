"""Annealing over bus networks at fixed feeder duals, compiled."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from odmts.support.arrays import Bools, Floats, Ints
from odmts.support.compiling import inner_kernel, kernel

if TYPE_CHECKING:
    from odmts.design.tuning import Annealing

# The random numbers of a move: these three, and then for each step whether to close a line and which hub to go to.
_START, _LENGTH, _ACCEPTANCE, DRAWS_FOR_A_MOVE = range(4)
DRAWS_FOR_A_STEP = 2
# The cost between hubs with no path. It is finite, so that the inner loops can be vectorised.
_NO_PATH = 1e30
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
    """The line matrices. `nearest[h]` lists the other hubs from near to far."""

    open_cost: Floats
    rider_cost: Floats
    free: Bools
    existing: Bools
    nearest: Ints


class Walk(NamedTuple):
    """The `network` that the walk is at and the `best` that it has met, and then its working memory."""

    network: Bools
    best: Bools
    paths: Floats
    served: Ints
    flipped: Ints
    tuning: "Annealing"


@inner_kernel
def _network_cost(network: Bools, graph: Graph, options: BusOptions, paths: Floats, served: Ints) -> float:
    """The lines' cost less what parties save by them. Shortest paths are by Floyd and Warshall."""
    hubs, cost, count = len(network), 0.0, 0
    for origin in range(hubs):
        has_line = False
        for destination in range(hubs):
            runs = network[origin, destination] or graph.existing[origin, destination]
            paths[origin * hubs + destination] = graph.rider_cost[origin, destination] if runs else _NO_PATH
            cost += graph.open_cost[origin, destination] * network[origin, destination]
            has_line |= runs
        served[count] = origin
        count += has_line
    for via in served[:count]:
        for origin in served[:count]:
            so_far = paths[origin * hubs + via]
            if so_far < _NO_PATH:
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
def _flip_cycle(walk: Walk, graph: Graph, draws: Floats) -> tuple[int, bool]:
    """Walk from a hub back to it, each step opening a line or closing its reverse, which keeps every hub balanced.

    Return how many lines were flipped, and whether the walk got back.
    """
    network, flipped, tuning, hubs = walk.network, walk.flipped, walk.tuning, len(walk.network)
    start = here = int(draws[_START] * hubs)
    steps = 2 + int(draws[_LENGTH] ** tuning.shortness * (tuning.longest_cycle - 1))
    for step in range(steps):
        at = DRAWS_FOR_A_MOVE + DRAWS_FOR_A_STEP * step
        closing, pick = draws[at] < tuning.closing_chance, draws[at + 1]
        there = start
        if step < steps - 1:
            incoming = 0
            for other in range(hubs):
                incoming += network[other, here]
            # Squaring favours near hubs.
            there = graph.nearest[here, int(pick * pick * (hubs - 1))]
            rank = int(pick * incoming)
            for other in range(hubs * closing):
                if network[other, here]:
                    there = other if rank == 0 else there
                    rank -= 1
        else:
            closing = draws[at] < tuning.last_closing_chance
        closing = network[there, here] and (closing or network[here, there])
        origin, destination = (there, here) if closing else (here, there)
        if not graph.free[origin, destination] or network[origin, destination] != closing:
            return step, False
        network[origin, destination] = not closing
        flipped[step, 0], flipped[step, 1] = origin, destination
        here = there
        if here == start:
            return step + 1, True
    return steps, False


@kernel
def anneal(walk: Walk, graph: Graph, options: BusOptions, temperatures: Floats, draws: Floats) -> None:
    """Try one move on the walk's network at each temperature."""
    network, best, paths, served, flipped, _ = walk
    current_cost = _network_cost(network, graph, options, paths, served)
    best_cost = _network_cost(best, graph, options, paths, served)
    for move in range(len(temperatures)):
        count, closed = _flip_cycle(walk, graph, draws[move])
        cost = _network_cost(network, graph, options, paths, served) if closed else np.inf
        if cost < current_cost - temperatures[move] * math.log(1 - draws[move, _ACCEPTANCE]):
            current_cost = cost
            if cost < best_cost - _LEAST_GAIN:
                best_cost = cost
                for origin in range(len(network)):
                    for destination in range(len(network)):
                        best[origin, destination] = network[origin, destination]
        else:
            for step in range(count):
                network[flipped[step, 0], flipped[step, 1]] = not network[flipped[step, 0], flipped[step, 1]]
