"""The Lagrangian relaxation: network design without sharing, which is what is left once every feeder has a dual."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from odmts.design.network.annealing_kernel import BusOptions
from odmts.design.problem import Problem
from odmts.support.arrays import Bools, Floats

# A bus path must beat going without a bus by more than rounding.
LEAST_SAVING = 1e-12


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """Each party pays `duals` for its feeders, and `constant` is added to the total.

    Where no route undercuts the duals, the least `cost` over all networks is a Lagrangian bound.
    """

    problem: Problem
    duals: Floats
    constant: float

    def party_costs(self, network: Bools) -> Floats:
        by_hubs = self.problem.option_costs(self.duals, self.problem.bus_cost(network))
        return np.asarray(np.minimum(self.problem.choices.direct_cost, by_hubs.min(axis=(1, 2))))

    def cost(self, network: Bools) -> float:
        return self.constant + self.problem.lines.cost(network) + float(self.party_costs(network).sum())

    @cached_property
    def cost_without_buses(self) -> Floats:
        """What each party pays on any network at most."""
        problem = self.problem
        stay = np.where(np.eye(len(problem.lines.hubs)), np.diag(problem.bus_cost(problem.lines.forced)), np.inf)
        return np.asarray(np.minimum(problem.choices.direct_cost, problem.option_costs(self.duals, stay).min((1, 2))))

    @cached_property
    def bus_options(self) -> BusOptions:
        problem, hub_count = self.problem, len(self.problem.lines.hubs)
        seats, _, _, hubs, pickups = problem.choices
        pair = hubs[:, :pickups, None] * hub_count + hubs[:, None, pickups:]
        on_shuttles = problem.option_costs(self.duals, np.zeros((hub_count, hub_count)))
        worth = (self.cost_without_buses[:, None, None] - on_shuttles) / seats[:, None, None]
        useful = worth > problem.bus_cost(problem.lines.allowed).ravel()[pair] + LEAST_SAVING
        counts = useful.sum(axis=(1, 2))
        # Parties with as many options lie together, which the processor predicts well.
        order = np.argsort(counts, kind="stable")[(counts == 0).sum() :]
        start = np.concatenate([[0], counts[order].cumsum()]).astype(np.uint32)
        kept = useful[order]
        return BusOptions(seats[order].astype(float), start, pair[order][kept].astype(np.uint32), worth[order][kept])
