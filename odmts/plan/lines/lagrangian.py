"""The Lagrangian relaxation: network design without sharing, which is what is left once every feeder has a dual."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from odmts.plan.lines.option_kernel import BusOptions, find_least_costs, list_bus_options
from odmts.plan.problem import Problem
from odmts.support.arrays import Bools, Floats, Ints

# A bus path must beat going without a bus by more than rounding.
LEAST_SAVING = 1e-12
_MOST_SAMPLES = 8


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """Each party pays `duals` for its feeders, and `constant` is added to the total.

    Where no route undercuts the duals, the least `cost` over all networks is a Lagrangian bound.
    """

    problem: Problem
    duals: Floats
    constant: float

    def party_costs(self, network: Bools) -> Floats:
        return self._least_costs(self.problem.bus_cost(network))

    def _least_costs(self, bus_cost: Floats) -> Floats:
        costs = np.empty(len(self.problem.parties))
        find_least_costs(self.problem.choices, self._party_duals, bus_cost, costs)
        return costs

    @cached_property
    def _party_duals(self) -> Floats:
        return self.duals[self.problem.choices.feeders]

    def cost(self, network: Bools) -> float:
        return self.constant + self.problem.lines.cost(network) + float(self.party_costs(network).sum())

    @cached_property
    def cost_without_buses(self) -> Floats:
        """What each party pays on any network at most."""
        problem = self.problem
        stay = np.where(np.eye(len(problem.lines.hubs)), np.diag(problem.bus_cost(problem.lines.forced)), np.inf)
        return self._least_costs(stay)

    @cached_property
    def bus_options(self) -> BusOptions:
        problem, seats = self.problem, self.problem.choices.seats
        least_bus_cost = problem.bus_cost(problem.lines.allowed) + LEAST_SAVING
        facts = problem.choices, self._party_duals, least_bus_cost, self.cost_without_buses

        def options_of(parties: Ints, samples: Ints) -> BusOptions:
            room = len(parties) * problem.choices.pickups * (problem.choices.hubs.shape[1] - problem.choices.pickups)
            lists = np.zeros(len(parties) + 1, np.uint32), np.empty(room, np.uint32), np.empty(room, np.float32)
            options = BusOptions(seats[parties].astype(float), *lists, samples)
            list_bus_options(parties, *facts, options)
            return options

        counts = np.diff(options_of(np.arange(len(seats)), np.arange(0)).start)
        riding, tuning = np.random.default_rng(0).permutation(np.flatnonzero(counts)), problem.tuning.annealing
        samples = tuning.first_sample * tuning.sample_growth ** np.arange(_MOST_SAMPLES)
        samples = samples[2 * samples < len(riding)]
        # Parties with as many options lie together, which the processor predicts well.
        order = np.lexsort((counts[riding], np.searchsorted(samples, np.arange(len(riding)), side="right")))
        return options_of(riding[order], samples)
