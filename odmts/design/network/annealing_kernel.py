"""Annealing over bus networks at fixed leg prices, compiled."""

import math
from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Bools, Floats, Ints
from odmts.support.compiling import inner_kernel, kernel

LONGEST_CYCLE = 6
DRAWS_FOR_A_MOVE = 3 + 2 * LONGEST_CYCLE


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


@inner_kernel
def _network_cost(network: Bools, graph: Graph, options: BusOptions, paths: Floats, served: Ints) -> float:
    """The lines' cost less what parties save by them. Shortest paths are by Floyd and Warshall."""
    hubs, cost, count = len(network), 0.0, 0
    for origin in range(hubs):
        has_line = False
        for destination in range(hubs):
            runs = network[origin, destination] or graph.existing[origin, destination]
            paths[origin * hubs + destination] = graph.rider_cost[origin, destination] if runs else 1e30
            cost += graph.open_cost[origin, destination] * network[origin, destination]
            has_line |= runs
        served[count] = origin
        count += has_line
    for via in served[:count]:
        for origin in served[:count]:
            so_far = paths[origin * hubs + via]
            if so_far < 1e30:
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
def _flip_cycle(network: Bools, graph: Graph, draws: Floats, flipped: Ints) -> tuple[int, bool]:
    """Walk from a hub back to it, each step opening a line or closing its reverse, which keeps every hub balanced.

    Return how many lines were flipped, and whether the walk got back.
    """
    hubs = len(network)
    start = here = int(draws[0] * hubs)
    steps = 2 + int(draws[1] ** 1.5 * (LONGEST_CYCLE - 1))
    for step in range(steps):
        closing, pick = draws[3 + 2 * step] < 0.55, draws[4 + 2 * step]
        there = start
        if step < steps - 1:
            incoming = 0
            for other in range(hubs):
                incoming += network[other, here]
            there = graph.nearest[here, int(pick * pick * (hubs - 1))]
            rank = int(pick * incoming)
            for other in range(hubs * closing):
                if network[other, here]:
                    there = other if rank == 0 else there
                    rank -= 1
        else:
            closing = draws[3 + 2 * step] < 0.8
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
def anneal(
    network: Bools, best: Bools, costs: Floats, graph: Graph, options: BusOptions, temperatures: Floats, draws: Floats,
    paths: Floats, served: Ints, flipped: Ints,
) -> None:  # fmt: skip
    """Try one move on `network` at each temperature. `costs` holds its cost and that of the `best` seen."""
    costs[0] = _network_cost(network, graph, options, paths, served)
    costs[1] = _network_cost(best, graph, options, paths, served)
    for move in range(len(temperatures)):
        count, closed = _flip_cycle(network, graph, draws[move], flipped)
        cost = _network_cost(network, graph, options, paths, served) if closed else np.inf
        if cost < costs[0] - temperatures[move] * math.log(1 - draws[move, 2]):
            costs[0] = cost
            if cost < costs[1] - 1e-9:
                costs[1] = cost
                for origin in range(len(network)):
                    for destination in range(len(network)):
                        best[origin, destination] = network[origin, destination]
        else:
            for step in range(count):
                network[flipped[step, 0], flipped[step, 1]] = not network[flipped[step, 0], flipped[step, 1]]
