"""A scenario as the arrays that both methods work on.

A *leg* is one party's pickup to, or dropoff from, one of its candidate hubs. Legs may share a route only within
a *group*: the same kind, hub and time bucket. A route lists its legs from the hub outward, so a pickup is
listed against its driving order. That lets one formula time both kinds:

    ride     minutes along the route between the hub and the leg's stop
    anchor   ready + ride for a pickup, ready for a dropoff
    at_hub   the latest anchor aboard: when the shuttle reaches the hub, or leaves it
    spent    at_hub - anchor + ride, which is the party's time
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from odmts import limits
from odmts.design.network.lines import Lines
from odmts.design.parties import SLACK, form_parties, time_buckets
from odmts.errors import InputError
from odmts.modes import Mode
from odmts.result import Party
from odmts.scenario import Scenario
from odmts.support.arrays import Bools, Floats, Ints

# Searching a group takes memory and time in the square of its legs, so a larger one is searched in pieces.
MAX_GROUP_LEGS = 2500
# Keeps the temporary arrays of the travel table small.
_STOPS_IN_A_SLICE = 128


class Legs(NamedTuple):
    """One entry for each leg, sorted by group. Costs are in objective units.

    Going outward from leg `a` to leg `b` takes `travel[row[a] + column[b]]`, which is (minutes, cost of the km).
    `hub_travel` is the same between the hub and each leg.
    """

    seats: Ints
    ready_min: Floats
    limit_min: Floats
    is_pickup: Floats
    row: Ints
    column: Ints
    hub_travel: Floats
    travel: Floats
    capacity: int
    rider_min_cost: float


class Choices(NamedTuple):
    """What each party chooses between: its direct ride, or one pickup leg with one dropoff leg.

    The first `pickups` columns of `legs` and `hubs` are pickups, nearest hub first, and the rest are dropoffs.
    """

    seats: Ints
    direct_cost: Floats
    legs: Ints
    hubs: Ints
    pickups: int


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    parties: list[Party]
    lines: Lines
    legs: Legs
    choices: Choices
    leg_party: Ints
    leg_hub: Ints
    leg_stop: Ints
    leg_group: Ints
    group_start: Ints
    in_split_group: Bools
    fixed_cost: float

    @classmethod
    def of(cls, scenario: Scenario, *, seed: int = 0) -> Self:
        trips, holder = scenario.period_trips, f"The period {scenario.period}"
        limits.SOLVED_RIDERS.check(trips["passengers"].sum(), holder)
        limits.SOLVED_STOPS.check(len({*trips["origin"].unique(), *trips["destination"].unique()}), holder)
        parameters, parties = scenario.parameters, form_parties(scenario)
        if not parties:
            raise InputError(f"No trip leaves in the period {scenario.period}. Choose another period.")
        seats = np.array([party.passengers for party in parties], dtype=np.int32)
        departure_min = np.array([party.departure_min for party in parties])
        origin = scenario.stop_rows(party.origin for party in parties)
        destination = scenario.stop_rows(party.destination for party in parties)
        hub_stop = scenario.stop_rows(scenario.hubs)

        direct_min, direct_km = scenario.travel.between(origin, destination)
        shuttles = 1 if parameters.share_direct else seats
        direct_dollars = scenario.rates(Mode.DIRECT).times(shuttles).dollars(direct_min, direct_km)
        direct_cost = parameters.objective(direct_dollars, seats * direct_min)

        first, last, hub_ready_min = _candidate_hubs(scenario, origin, destination, seed)
        hubs = np.hstack([first, last]).astype(np.int32)
        is_pickup = np.broadcast_to(np.arange(hubs.shape[1]) < first.shape[1], hubs.shape)
        ready_min = departure_min[:, None] + np.hstack([np.zeros(first.shape), hub_ready_min])
        stop = np.where(is_pickup, origin[:, None], destination[:, None])
        group_key = (time_buckets(scenario, ready_min) * 2 + is_pickup) * len(hub_stop) + hubs

        order = np.lexsort((ready_min.ravel(), group_key.ravel()))
        party_legs = np.argsort(order).astype(np.int32).reshape(hubs.shape)
        leg_party, leg_hub, leg_stop = order // hubs.shape[1], hubs.ravel()[order], stop.ravel()[order]
        group_start, in_split_group = _group_ranges(group_key.ravel()[order])
        legs = _leg_arrays(
            scenario, leg_stop, hub_stop[leg_hub], is_pickup.ravel()[order], seats[leg_party], ready_min.ravel()[order]
        )
        return cls(
            scenario=scenario,
            parties=parties,
            lines=Lines.of(scenario),
            legs=legs,
            choices=Choices(seats, direct_cost, party_legs, hubs, first.shape[1]),
            leg_party=leg_party.astype(np.int32),
            leg_hub=leg_hub,
            leg_stop=leg_stop,
            leg_group=np.repeat(np.arange(len(group_start) - 1), np.diff(group_start)),
            group_start=group_start,
            in_split_group=in_split_group,
            fixed_cost=parameters.objective(0.0, sum(party.merge_wait_rider_min for party in parties)),
        )

    @property
    def leg_count(self) -> int:
        return len(self.leg_party)

    @cached_property
    def alone_cost(self) -> Floats:
        """The cost of each leg in a shuttle of its own."""
        minutes, km_cost = self.legs.hub_travel.T
        return np.asarray(km_cost + self.legs.rider_min_cost * self.legs.seats * minutes)

    @cached_property
    def cost_scale(self) -> float:
        """A typical leg's cost: the unit for temperatures and tolerances, so that they suit any city."""
        nearest = self.choices.legs[:, [0, self.choices.pickups]]
        return max(float(self.alone_cost[nearest].mean()), float(self.choices.direct_cost.mean()) / 3, 1e-6)

    def bus_cost(self, network: Bools) -> Floats:
        """One rider's cost from each first hub to each last hub, or inf where that is not possible."""
        cost, _ = self.lines.paths(network)
        if self.scenario.parameters.require_bus_leg:
            np.fill_diagonal(cost, np.inf)
        return cost

    def option_costs(self, prices: Floats, bus_cost: Floats) -> Floats:
        """Each party's cost by (pickup, dropoff) if its legs cost `prices`."""
        seats, _, legs, hubs, pickups = self.choices
        bus = seats[:, None, None] * bus_cost[hubs[:, :pickups, None], hubs[:, None, pickups:]]
        return np.asarray(prices[legs[:, :pickups, None]] + bus + prices[legs[:, None, pickups:]])


def _candidate_hubs(scenario: Scenario, origin: Ints, destination: Ints, seed: int) -> tuple[Ints, Ints, Floats]:
    """Each party's first hubs, its last hubs, and the estimated minutes from its departure to each last hub."""
    parameters, hub_stop = scenario.parameters, scenario.stop_rows(scenario.hubs)
    every_stop = np.arange(len(scenario.stops))[:, None]
    to_hub_min, _ = scenario.travel.between(every_stop, hub_stop)
    from_hub_min, _ = scenario.travel.between(hub_stop, every_stop)
    first = np.argsort(to_hub_min, axis=1, kind="stable")[origin, : parameters.first_hubs]
    last = np.argsort(from_hub_min, axis=1, kind="stable")[destination, : parameters.last_hubs]
    ways_min = to_hub_min[origin[:, None], first][:, :, None] + to_hub_min[hub_stop[first][:, :, None], last[:, None]]
    ready_min = parameters.bus_wait_min + ways_min.mean(axis=1)
    if parameters.arrival_noise_min:
        ready_min += np.random.default_rng(seed).laplace(0, parameters.arrival_noise_min, ready_min.shape)
    return first, last, ready_min


def _group_ranges(sorted_keys: Ints) -> tuple[Ints, Bools]:
    """Where each group starts, with the end of the last, and which legs are in a piece of an oversized group."""
    _, starts, sizes = np.unique(sorted_keys, return_index=True, return_counts=True)
    oversized = sizes > MAX_GROUP_LEGS
    pieces = [
        start + np.linspace(0, size, size // (MAX_GROUP_LEGS // 4), endpoint=False, dtype=int)
        for start, size in zip(starts[oversized], sizes[oversized], strict=True)
    ]
    return np.unique(np.concatenate([starts, *pieces, [len(sorted_keys)]])), np.repeat(oversized, sizes)


def _leg_arrays(
    scenario: Scenario, stop: Ints, hub_stop: Ints, is_pickup: Bools, seats: Ints, ready_min: Floats
) -> Legs:
    parameters = scenario.parameters
    dropoff, pickup = (
        scenario.rates(mode).times(parameters.objective(1.0, 0.0)) for mode in (Mode.DROPOFF, Mode.PICKUP)
    )
    hub_min, hub_km = scenario.travel.between(np.where(is_pickup, stop, hub_stop), np.where(is_pickup, hub_stop, stop))
    hub_cost = np.where(is_pickup, pickup.dollars(hub_min, hub_km), dropoff.dollars(hub_min, hub_km))
    used_stops, place = np.unique(stop, return_inverse=True)
    count, distinct_rates = len(used_stops), list(dict.fromkeys([dropoff, pickup]))
    # Minutes and cost lie side by side, so that one cache line serves both.
    travel = np.empty((len(distinct_rates), count, count, 2))
    for low in range(0, count, _STOPS_IN_A_SLICE):
        rows = slice(low, low + _STOPS_IN_A_SLICE)
        minutes, km = scenario.travel.between(used_stops[rows, None], used_stops)
        for table, rates in zip(travel, distinct_rates, strict=True):
            table[rows, :, 0], table[rows, :, 1] = minutes, rates.dollars(minutes, km)
    rider_min_cost = parameters.objective(0.0, 1.0)
    return Legs(
        seats=seats,
        ready_min=ready_min,
        limit_min=(1 + parameters.max_detour) * hub_min + SLACK,
        is_pickup=is_pickup.astype(float),
        row=np.where(is_pickup, place + distinct_rates.index(pickup) * count**2, place * count),
        column=np.where(is_pickup, place * count, place),
        hub_travel=np.column_stack([hub_min, hub_cost]),
        travel=travel.reshape(-1, 2),
        capacity=parameters.capacity,
        rider_min_cost=rider_min_cost,
    )


def split_parties(problem: Problem, work: Floats, usable: Bools | None = None) -> list[Ints]:
    """(early, late, straddling) parties. Early and late have no group in common among their `usable` legs.

    They get about equal `work`.
    """
    legs = problem.choices.legs
    groups, counted = problem.leg_group[legs], True if usable is None else usable[legs]
    group_count = len(problem.group_start)
    first, last = np.where(counted, groups, group_count - 1).min(axis=1), np.where(counted, groups, 0).max(axis=1)
    done_before = np.bincount(last + 1, work, group_count + 1).cumsum()[:-1]
    left_from = np.bincount(first, work, group_count)[::-1].cumsum()[::-1]
    split = np.abs(done_before - left_from).argmin()
    early = last < split
    late = (first >= split) & ~early
    return [np.flatnonzero(side) for side in (early, late, ~early & ~late)]
