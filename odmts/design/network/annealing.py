"""Finding a cheap bus network at fixed duals, by simulated annealing."""

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.network.annealing_kernel import DRAWS_FOR_A_MOVE, LONGEST_CYCLE, Graph, anneal
from odmts.design.network.lagrangian import PricedProblem
from odmts.support.arrays import Bools

_MOVES_FOR_A_LINE, _MOST_MOVES = 50, 30_000
_OPTIONS_WEIGHED_IN_A_BATCH = 100_000_000


def anneal_network(priced: PricedProblem, monitor: Monitor, start: Bools, random: np.random.Generator) -> Bools:
    """The best network met on a walk from `start`."""
    lines, options, hubs = priced.problem.lines, priced.bus_options, len(start)
    if not lines.free.any():
        return start
    apart = np.where(np.eye(hubs), np.inf, lines.rider_cost + lines.open_cost)
    graph = Graph(lines.open_cost, lines.rider_cost, lines.free, lines.existing, np.argsort(apart, axis=1))
    short_line_cost = np.quantile(lines.open_cost[lines.free], 1 / hubs)
    moves = min(_MOVES_FOR_A_LINE * int(lines.free.sum()), _MOST_MOVES)
    temperatures = short_line_cost * np.geomspace(0.3, 0.015, moves)
    network, best, costs = start.copy(), start.copy(), np.zeros(2)
    scratch = np.empty(hubs * hubs), np.empty(hubs + 1, np.int64), np.empty((LONGEST_CYCLE, 2), np.int64)
    batch = 1 + _OPTIONS_WEIGHED_IN_A_BATCH // (len(options.pair) + hubs**3)
    for low in range(0, moves, batch):
        monitor.check()
        part = temperatures[low : low + batch]
        anneal(network, best, costs, graph, options, part, random.random((len(part), DRAWS_FOR_A_MOVE)), *scratch)
    return best
