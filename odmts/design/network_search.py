"""Network design without sharing: what is left of the problem once every leg has a price."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from odmts.arrays import Bools, Floats
from odmts.design.monitor import Monitor
from odmts.design.network_kernel import DRAWS_FOR_A_MOVE, LONGEST_CYCLE, BusOptions, Graph, anneal
from odmts.design.problem import Problem

_MOVES_FOR_A_LINE, _MOST_MOVES = 50, 30_000
_OPTIONS_WEIGHED_IN_A_BATCH = 100_000_000


@dataclass(frozen=True, eq=False)
class PricedProblem:
    """Each party pays for its legs at `prices`, and `constant` is added to the total."""

    problem: Problem
    prices: Floats
    constant: float

    def party_costs(self, network: Bools) -> Floats:
        by_hubs = self.problem.option_costs(self.prices, self.problem.bus_cost(network))
        return np.asarray(np.minimum(self.problem.choices.direct_cost, by_hubs.min(axis=(1, 2))))

    def cost(self, network: Bools) -> float:
        return self.constant + self.problem.lines.cost(network) + float(self.party_costs(network).sum())

    @cached_property
    def cost_without_buses(self) -> Floats:
        """What each party pays on any network at most."""
        problem = self.problem
        stay = np.where(np.eye(len(problem.lines.hubs)), np.diag(problem.bus_cost(problem.lines.forced)), np.inf)
        return np.asarray(np.minimum(problem.choices.direct_cost, problem.option_costs(self.prices, stay).min((1, 2))))

    @cached_property
    def bus_options(self) -> BusOptions:
        problem, hub_count = self.problem, len(self.problem.lines.hubs)
        seats, _, _, hubs, pickups = problem.choices
        pair = hubs[:, :pickups, None] * hub_count + hubs[:, None, pickups:]
        on_shuttles = problem.option_costs(self.prices, np.zeros((hub_count, hub_count)))
        worth = (self.cost_without_buses[:, None, None] - on_shuttles) / seats[:, None, None]
        useful = worth > problem.bus_cost(problem.lines.allowed).ravel()[pair] + 1e-12
        counts = useful.sum(axis=(1, 2))
        # Parties with as many options lie together, which the processor predicts well.
        order = np.argsort(counts, kind="stable")[(counts == 0).sum() :]
        start = np.concatenate([[0], counts[order].cumsum()]).astype(np.uint32)
        kept = useful[order]
        return BusOptions(seats[order].astype(float), start, pair[order][kept].astype(np.uint32), worth[order][kept])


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
