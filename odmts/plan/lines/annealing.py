"""Finding a cheap bus network at fixed duals, by simulated annealing."""

from itertools import combinations

import numpy as np

from odmts.plan.lines.annealing_kernel import DRAWS_FOR_A_MOVE, DRAWS_FOR_A_STEP, NO_PATH, Graph, Walk, anneal
from odmts.plan.lines.lagrangian import Lagrangian
from odmts.plan.lines.lines import Lines
from odmts.plan.monitor import Monitor
from odmts.support.arrays import Bools

# The work between two looks at the clock.
_OPTIONS_WEIGHED_IN_A_BATCH = 100_000_000


def anneal_networks(lagrangian: Lagrangian, monitor: Monitor, start: Bools, random: np.random.Generator) -> list[Bools]:
    """The best network met on each of two walks from `start`, the cheaper first. One walk is hotter than the other."""
    lines, options, hubs = lagrangian.problem.lines, lagrangian.bus_options, start.shape[-1]
    if not lines.free.any():
        return [start]
    tuning, graph = lagrangian.problem.tuning.annealing, _graph_of(lines)
    short_line_cost = np.quantile(lines.open_cost[lines.free], 1 / hubs)
    moves = min(tuning.moves_for_a_line * int(lines.free.sum()), tuning.most_moves)
    draws = DRAWS_FOR_A_MOVE + DRAWS_FOR_A_STEP * tuning.longest_cycle
    batch = 1 + _OPTIONS_WEIGHED_IN_A_BATCH // (int(options.start[-1]) + hubs**3)

    def walk_from(order: tuple[float, np.random.Generator]) -> Bools:
        first_temperature, own_random = order
        temperatures = short_line_cost * np.geomspace(first_temperature, tuning.last_temperature, moves)
        levels, changed = start.sum(axis=0), np.empty((tuning.longest_cycle, 3), np.int64)
        scratch = (
            np.empty(hubs * hubs, np.float32),
            np.empty(hubs + 1, np.int64),
            np.empty((2, len(options.seats))),
            changed,
        )
        walk = Walk(levels, levels.copy(), *scratch, tuning)
        for low in range(0, moves, batch):
            monitor.check()
            part = temperatures[low : low + batch]
            anneal(walk, graph, options, part, own_random.random((len(part), draws)))
        return np.asarray(np.arange(len(start))[:, None, None] < walk.best)

    walks = zip(tuning.first_temperatures, random.spawn(len(tuning.first_temperatures)), strict=True)
    return sorted(monitor.map(walk_from, walks), key=lagrangian.cost)


def _graph_of(lines: Lines) -> Graph:
    hubs, buses = len(lines.hubs), np.append(0, lines.frequencies)
    open_cost = np.concatenate([np.zeros((1, hubs, hubs)), lines.open_cost.cumsum(axis=0)])
    rider_cost = np.concatenate([np.where(lines.existing[:1], lines.rider_cost[:1], NO_PATH), lines.rider_cost])
    # A difference that lies between several pairs of levels is listed as often, since more lines can take it.
    amounts = np.array([high - low for low, high in combinations(buses, 2)])
    matches = np.isclose(buses[:, None] + amounts[:, None, None], buses)
    raised, lowered = (np.where(matches.any(axis=axis), matches.argmax(axis=axis), -1) for axis in (2, 1))
    nearest = np.argsort(np.where(np.eye(hubs), np.inf, lines.rider_cost[0] + lines.open_cost[0]), axis=1)
    return Graph(open_cost, rider_cost, lines.forced.sum(axis=0), lines.allowed.sum(axis=0), raised, lowered, nearest)
