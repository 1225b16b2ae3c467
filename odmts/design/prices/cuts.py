"""Rounding cuts, which forbid fractional sharing such as four riders in 4/3 of a shuttle.

A cut is a set of legs of one group, each with a weight. A route's *tally* is the weight of the set's legs that it
holds, and it uses `units[tally]` of the cut's `limit`. The limit is the most that any split of the set into
routes can use, so every design obeys it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from odmts.design.prices.cut_kernel import Flow, find_broken_sets
from odmts.design.prices.pricing_kernel import CutCharges
from odmts.design.problem import Problem
from odmts.design.routes.pool import Routes, leg_tags
from odmts.support.arrays import Bools, Floats, Ints

_LEAST_WEIGHT, _LEAST_EXCESS, _MOST_LEGS = 0.004, 0.05, 9


@dataclass(frozen=True, eq=False)
class Cuts:
    members: csr_array
    units: Ints
    limit: Floats

    @classmethod
    def none(cls, problem: Problem) -> Self:
        members = csr_array((0, problem.leg_count), dtype=np.int32)
        return cls(members, np.zeros((0, problem.legs.capacity + 1), dtype=np.int32), np.zeros(0))

    def __len__(self) -> int:
        return len(self.limit)

    def take(self, chosen: Bools) -> "Cuts":
        return Cuts(self.members[chosen], self.units[chosen], self.limit[chosen])

    def joined(self, other: "Cuts") -> "Cuts":
        members = vstack([self.members, other.members], format="csr")
        return Cuts(members, np.vstack([self.units, other.units]), np.append(self.limit, other.limit))

    def names(self) -> Ints:
        """A number that is equal for equal cuts."""
        tags = leg_tags(self.members.shape[1] + self.units.shape[1])[:-1]
        return np.asarray(self.members @ tags[: self.members.shape[1]] + self.units @ tags[self.members.shape[1] :])

    def usage(self, routes: Routes) -> csr_array:
        """The units of each cut that each route uses."""
        tallies = self.members @ routes.by_leg
        cut = np.repeat(np.arange(len(self)), np.diff(tallies.indptr))
        units = self.units[cut, tallies.data.astype(np.int32)]
        usage = csr_array((units, tallies.indices, tallies.indptr), shape=tallies.shape)
        usage.eliminate_zeros()
        return usage

    def charges(self, prices: Floats) -> CutCharges:
        by_leg = self.members[prices > 0].T.tocsr()
        start, cut, weight = (array.astype(np.int32) for array in (by_leg.indptr, by_leg.indices, by_leg.data))
        return CutCharges(start, cut, weight, (self.units * prices[:, None])[prices > 0])


def find_cuts(problem: Problem, routes: Routes, weights: Floats) -> Cuts:
    """The cuts that routes with these weights break."""
    capacity, seats = problem.legs.capacity, problem.legs.seats
    used = (weights > _LEAST_WEIGHT) & routes.is_shared
    shared = routes.take(used)
    flow = Flow(shared.legs, weights[used], shared.by_leg.indptr, shared.by_leg.indices)
    seeds = np.flatnonzero(shared.by_leg @ (flow.weight * (flow.weight < 0.95)) > _LEAST_EXCESS)
    cuts = Cuts.none(problem)
    for leg_weight, units in _families(seats, capacity):
        limits = _most_units(units, _MOST_LEGS * capacity)
        found, excess = np.full((len(seeds), _MOST_LEGS), -1, dtype=np.int32), np.zeros(len(seeds))
        scratch = np.zeros(len(shared), np.int32), np.zeros(problem.leg_count), np.zeros(problem.leg_count, np.int32)
        find_broken_sets(seeds, flow, leg_weight, units, limits, found, excess, *scratch)
        sets = Routes(found[excess >= _LEAST_EXCESS], excess[excess >= _LEAST_EXCESS], problem.leg_count).by_route
        members = csr_array((leg_weight[sets.indices], sets.indices, sets.indptr), shape=sets.shape)
        cuts = cuts.joined(Cuts(members, np.tile(units, (sets.shape[0], 1)), limits[members.sum(axis=1)]))
    is_first = np.zeros(len(cuts), dtype=bool)
    is_first[np.unique(cuts.names(), return_index=True)[1]] = True
    return cuts.take(is_first)


def _families(seats: Ints, capacity: int) -> list[tuple[Ints, Ints]]:
    """Pairs of (each leg's weight, units by tally): subset rows by count of legs, and roundings of the seat limit."""
    tally = np.arange(capacity + 1, dtype=np.int32)
    by_count = [(np.ones_like(seats), tally // divisor) for divisor in range(2, min(capacity, 3) + 1)]
    return [*by_count, *((seats, np.maximum(tally - spare, 0)) for spare in range(1, capacity) if capacity > 2)]


def _most_units(units: Ints, most_weight: int) -> Floats:
    """For each total weight of a set, the most units that routes can use between them: a knapsack."""
    most = np.zeros(most_weight + 1)
    for total in range(1, most_weight + 1):
        tallies = np.arange(1, min(total, len(units) - 1) + 1)
        most[total] = (units[tallies] + most[total - tallies]).max()
    return most
