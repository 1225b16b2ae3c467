"""Finding a cheap bus network at fixed duals, by simulated annealing."""

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.network.annealing_kernel import DRAWS_FOR_A_MOVE, DRAWS_FOR_A_STEP, Graph, Walk, anneal
from odmts.design.network.lagrangian import Lagrangian
from odmts.support.arrays import Bools

# The work between two looks at the clock.
_OPTIONS_WEIGHED_IN_A_BATCH = 100_000_000


def anneal_network(lagrangian: Lagrangian, monitor: Monitor, start: Bools, random: np.random.Generator) -> Bools:
    """The best network met on a walk from `start`."""
    lines, options, hubs = lagrangian.problem.lines, lagrangian.bus_options, len(start)
    if not lines.free.any():
        return start
    tuning = lagrangian.problem.tuning.annealing
    apart = np.where(np.eye(hubs), np.inf, lines.rider_cost + lines.open_cost)
    graph = Graph(lines.open_cost, lines.rider_cost, lines.free, lines.existing, np.argsort(apart, axis=1))
    short_line_cost = np.quantile(lines.open_cost[lines.free], 1 / hubs)
    moves = min(tuning.moves_for_a_line * int(lines.free.sum()), tuning.most_moves)
    temperatures = short_line_cost * np.geomspace(tuning.first_temperature, tuning.last_temperature, moves)
    flipped, draws = (
        np.empty((tuning.longest_cycle, 2), np.int64),
        DRAWS_FOR_A_MOVE + DRAWS_FOR_A_STEP * tuning.longest_cycle,
    )
    walk = Walk(start.copy(), start.copy(), np.empty(hubs * hubs), np.empty(hubs + 1, np.int64), flipped, tuning)
    batch = 1 + _OPTIONS_WEIGHED_IN_A_BATCH // (len(options.pair) + hubs**3)
    for low in range(0, moves, batch):
        monitor.check()
        part = temperatures[low : low + batch]
        anneal(walk, graph, options, part, random.random((len(part), draws)))
    return walk.best
