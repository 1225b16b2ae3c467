"""Sets of shuttle routes, stored as arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from odmts.design.problem import Problem
from odmts.support.arrays import Bools, Floats, Ints


class Timing(NamedTuple):
    """Routes as driven. `ride_min` and `spent_min` have a column for each leg, and 0 past a route's end."""

    at_hub_min: Floats
    ride_min: Floats
    spent_min: Floats
    cost: Floats
    feasible: Bools


def time_routes(problem: Problem, route_legs: Ints) -> Timing:
    """Apply the formula in `problem` to rows of legs, padded with -1."""
    legs, aboard = problem.legs, route_legs >= 0
    onward = legs.travel[np.where(aboard[:, 1:], legs.row[route_legs[:, :-1]] + legs.column[route_legs[:, 1:]], 0)]
    steps = np.concatenate([legs.hub_travel[route_legs[:, :1]], onward], axis=1) * aboard[:, :, None]
    ride_min = steps[:, :, 0].cumsum(axis=1) * aboard
    anchor_min = legs.ready_min[route_legs] + legs.is_pickup[route_legs] * ride_min
    at_hub_min = np.where(aboard, anchor_min, -np.inf).max(axis=1)
    spent_min = (at_hub_min[:, None] - anchor_min + ride_min) * aboard
    seats = legs.seats[route_legs] * aboard
    cost = steps[:, :, 1].sum(axis=1) + legs.rider_min_cost * (seats * spent_min).sum(axis=1)
    in_group = problem.leg_group[route_legs] == problem.leg_group[route_legs[:, :1]]
    allowed = ((spent_min <= legs.limit_min[route_legs]) & in_group) | ~aboard
    return Timing(at_hub_min, ride_min, spent_min, cost, allowed.all(axis=1) & (seats.sum(axis=1) <= legs.capacity))


def leg_tags(leg_count: int) -> Ints:
    """A random number for each leg, and 0 for the padding. Their sum names a set of legs in any order."""
    tags = np.random.default_rng(0).integers(-(2**63), 2**63, leg_count + 1)
    tags[-1] = 0
    return tags


@dataclass(frozen=True, eq=False)
class Routes:
    """`legs` has a row for each route and a column for each seat: legs from the hub outward, padded with -1."""

    legs: Ints
    cost: Floats
    leg_count: int

    @classmethod
    def alone(cls, problem: Problem) -> Self:
        """A route of its own for every leg."""
        legs = np.full((problem.leg_count, problem.legs.capacity), -1, dtype=np.int32)
        legs[:, 0] = np.arange(problem.leg_count)
        return cls(legs, problem.alone_cost, problem.leg_count)

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def is_shared(self) -> Bools:
        return np.asarray((self.legs[:, 1:2] >= 0).any(axis=1))

    def take(self, chosen: Bools | Ints) -> "Routes":
        return Routes(self.legs[chosen], self.cost[chosen], self.leg_count)

    def merged(self, *others: "Routes") -> "Routes":
        """All these routes, with only the cheapest order of each set of legs, sorted by group."""
        legs = np.concatenate([each.legs for each in (self, *others)])
        cost = np.concatenate([each.cost for each in (self, *others)])
        names = _row_sums(leg_tags(self.leg_count), legs)
        by_name = np.argsort(names)
        starts_set = np.diff(names[by_name], prepend=names[by_name[0]] - 1) != 0
        least = np.minimum.reduceat(cost[by_name], np.flatnonzero(starts_set))
        set_of = starts_set.cumsum() - 1
        cheapest = np.where(cost[by_name] == least[set_of], by_name, len(cost))
        kept = np.minimum.reduceat(cheapest, np.flatnonzero(starts_set))
        kept = np.sort(legs[kept, 0].astype(np.int64) << 32 | kept) & 0xFFFFFFFF
        return Routes(legs.take(kept, axis=0), cost[kept], self.leg_count)

    def total(self, leg_values: Floats) -> Floats:
        """The sum of a value over each route's legs."""
        return np.asarray(self.by_route @ leg_values)

    @cached_property
    def by_route(self) -> csr_array:
        """The route-by-leg incidence matrix."""
        aboard = self.legs >= 0
        members = self.legs[aboard]
        starts = np.zeros(len(self) + 1, dtype=np.int32)
        np.cumsum(sum(aboard.T), out=starts[1:])
        return csr_array((np.ones(len(members)), members, starts), shape=(len(self), self.leg_count))

    @cached_property
    def by_leg(self) -> csr_array:
        """The leg-by-route incidence matrix."""
        return self.by_route.T.tocsr()


def _row_sums(values: Ints, rows: Ints) -> Ints:
    total = values[rows[:, 0]]
    for column in rows.T[1:]:
        total += values[column]
    return total
