"""A scenario as the arrays that both methods work on.

A *feeder* is one party's pickup to, or dropoff from, one of its candidate hubs. Feeders may share a route only within
a *group*: the same mode, hub and time bucket. `formula` times and costs a route of them.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple, Self

import numpy as np

from odmts import limits
from odmts.errors import InputError
from odmts.modes import Mode
from odmts.plan.formula import route_cost
from odmts.plan.lines.lines import Lines
from odmts.plan.parties import SLACK, form_parties, time_buckets
from odmts.plan.tuning import Tuning
from odmts.result import Party
from odmts.scenario import Scenario
from odmts.support.arrays import Bools, Floats, Ints

# Searching a group takes memory and time in the square of its feeders, so a larger one is searched in pieces.
MAX_GROUP_FEEDERS = 6000
_PIECES_IN_THE_LARGEST_GROUP = 4
# Keeps temperatures above 0 where nothing costs anything.
_LEAST_COST_SCALE = 1e-6
# Keeps the temporary arrays of the travel table small.
_STOPS_IN_A_SLICE = 128


class Feeders(NamedTuple):
    """One entry for each feeder, sorted by group and then by stop. Costs are in objective units.

    Going outward from feeder `a` to feeder `b` takes `travel[row[a] + column[b]]`, which is (minutes, driving cost).
    `hub_travel` is the same between the hub and each feeder. `alone_cost` is that of driving one feeder.
    A route's cost includes the `boarding_cost` of each feeder aboard. A feeder in a route of its own is walked where
    its `walk_cost` is less, and that is inf where it may not be. No route needs to come back to a `site`. That is
    the feeder's stop, or the feeder itself where a matrix may make a way by some stop the shorter one.
    """

    seats: Ints
    ready_min: Floats
    limit_min: Floats
    is_pickup: Floats
    row: Ints
    column: Ints
    site: Ints
    hub_travel: Floats
    travel: Floats
    alone_cost: Floats
    boarding_cost: Floats
    walk_cost: Floats
    capacity: int
    rider_min_cost: float


class Choices(NamedTuple):
    """What each party chooses between: its direct ride, or one pickup feeder with one dropoff feeder.

    The first `pickups` columns of `feeders` and `hubs` are pickups, nearest hub first, and the rest are dropoffs.
    `direct_cost` is that of walking all the way, where that is allowed and cheaper.
    """

    seats: Ints
    direct_cost: Floats
    feeders: Ints
    hubs: Ints
    pickups: int


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    parties: list[Party]
    lines: Lines
    feeders: Feeders
    choices: Choices
    feeder_party: Ints
    feeder_hub: Ints
    feeder_stop: Ints
    feeder_group: Ints
    group_start: Ints
    in_split_group: Bools
    walks_direct: Bools
    fixed_cost: float
    tuning: Tuning

    @classmethod
    def of(cls, scenario: Scenario, *, seed: int = 0, tuning: Tuning | None = None) -> Self:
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
        boarding_cost, walk_cost = _boarding_and_walk_costs(scenario, origin, destination, seats)
        ride_cost = parameters.objective(direct_dollars, seats * direct_min) + boarding_cost

        first, last, hub_ready_min = _candidate_hubs(scenario, origin, destination, seed)
        hubs = np.hstack([first, last]).astype(np.int32)
        is_pickup = np.broadcast_to(np.arange(hubs.shape[1]) < first.shape[1], hubs.shape)
        ready_min = departure_min[:, None] + np.hstack([np.zeros(first.shape), hub_ready_min])
        stop = np.where(is_pickup, origin[:, None], destination[:, None])
        group_key = (time_buckets(scenario, ready_min) * 2 + is_pickup) * len(hub_stop) + hubs

        order = np.argsort((group_key * len(scenario.stops) + stop).ravel(), kind="stable")
        party_feeders = np.empty(hubs.shape, dtype=np.int32)
        party_feeders.ravel()[order] = np.arange(hubs.size)
        feeder_party, feeder_hub, feeder_stop = order // hubs.shape[1], hubs.ravel()[order], stop.ravel()[order]
        group_start, in_split_group = _group_ranges(group_key.ravel()[order])
        feeders = _feeder_arrays(
            scenario,
            feeder_stop,
            hub_stop[feeder_hub],
            is_pickup.ravel()[order],
            seats[feeder_party],
            ready_min.ravel()[order],
        )
        return cls(
            scenario=scenario,
            parties=parties,
            lines=Lines.of(scenario),
            feeders=feeders,
            choices=Choices(seats, np.minimum(ride_cost, walk_cost), party_feeders, hubs, first.shape[1]),
            feeder_party=feeder_party.astype(np.int32),
            feeder_hub=feeder_hub,
            feeder_stop=feeder_stop,
            feeder_group=np.repeat(np.arange(len(group_start) - 1), np.diff(group_start)),
            group_start=group_start,
            in_split_group=in_split_group,
            walks_direct=walk_cost < ride_cost,
            fixed_cost=parameters.objective(0.0, sum(party.merge_wait_rider_min for party in parties)),
            tuning=tuning or Tuning(),
        )

    @property
    def feeder_count(self) -> int:
        return len(self.feeder_party)

    @property
    def has_long_routes(self) -> bool:
        return self.feeders.capacity >= self.tuning.long_routes.least_seats

    @cached_property
    def unshared_cost(self) -> Floats:
        """The cost of each feeder by itself, driven or walked."""
        return np.minimum(self.feeders.alone_cost, self.feeders.walk_cost)

    @cached_property
    def cost_scale(self) -> float:
        """A typical feeder's cost: the unit for temperatures and tolerances, so that they suit any city."""
        nearest = self.choices.feeders[:, [0, self.choices.pickups]]
        of_direct = float(self.choices.direct_cost.mean()) / self.tuning.feeders_in_a_direct_ride
        return max(float(self.feeders.alone_cost[nearest].mean()), of_direct, _LEAST_COST_SCALE)

    def bus_cost(self, network: Bools) -> Floats:
        """One rider's cost from each first hub to each last hub, or inf where that is not possible."""
        cost, _ = self.lines.paths(network)
        if self.scenario.parameters.require_bus_leg:
            np.fill_diagonal(cost, np.inf)
        return cost

    def option_costs(self, duals: Floats, bus_cost: Floats) -> Floats:
        """Each party's cost by (pickup, dropoff) if its feeders cost `duals`."""
        seats, _, feeders, hubs, pickups = self.choices
        bus = seats[:, None, None] * bus_cost[hubs[:, :pickups, None], hubs[:, None, pickups:]]
        return np.asarray(duals[feeders[:, :pickups, None]] + bus + duals[feeders[:, None, pickups:]])

    def regrets(self, duals: Floats, network: Bools) -> Floats:
        """How much more than on its cheapest option each feeder's party would pay by using it."""
        options, regret = self.option_costs(duals, self.bus_cost(network)), np.empty(self.feeder_count)
        # The axes are short, which numpy's own reductions are slow on.
        by_feeder = [reduce(np.minimum, side) for axis in (1, 2) for side in np.moveaxis(options, (axis, 0), (0, 2))]
        regret[self.choices.feeders.T] = by_feeder - reduce(np.minimum, by_feeder, self.choices.direct_cost)
        return regret


def _boarding_and_walk_costs(scenario: Scenario, origin: Ints, destination: Ints, seats: Ints) -> tuple[Floats, Floats]:
    """What boarding a shuttle for these legs adds, and what walking them costs instead."""
    parameters, walk_min = scenario.parameters, scenario.walk_min(origin, destination)
    may_walk = np.isfinite(walk_min)
    walk_cost = parameters.objective(0.0, seats * parameters.walk_weight * np.where(may_walk, walk_min, 0))
    boarding_cost = parameters.objective(0.0, seats * parameters.boarding_penalty_min * (origin != destination))
    return boarding_cost, np.where(may_walk, walk_cost, np.inf)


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
    """Where each group starts, with the end of the last, and which feeders are in a piece of an oversized group."""
    _, starts, sizes = np.unique(sorted_keys, return_index=True, return_counts=True)
    oversized = sizes > MAX_GROUP_FEEDERS
    pieces = [
        start
        + np.linspace(0, size, size // (MAX_GROUP_FEEDERS // _PIECES_IN_THE_LARGEST_GROUP), endpoint=False, dtype=int)
        for start, size in zip(starts[oversized], sizes[oversized], strict=True)
    ]
    return np.unique(np.concatenate([starts, *pieces, [len(sorted_keys)]])), np.repeat(oversized, sizes)


def _feeder_arrays(
    scenario: Scenario, stop: Ints, hub_stop: Ints, is_pickup: Bools, seats: Ints, ready_min: Floats
) -> Feeders:
    parameters = scenario.parameters
    dropoff, pickup = (
        scenario.rates(mode).times(parameters.objective(1.0, 0.0)) for mode in (Mode.DROPOFF, Mode.PICKUP)
    )
    hub_min, hub_km = scenario.travel.between(np.where(is_pickup, stop, hub_stop), np.where(is_pickup, hub_stop, stop))
    boarding_cost, walk_cost = _boarding_and_walk_costs(scenario, stop, hub_stop, seats)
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
    return Feeders(
        seats=seats,
        ready_min=ready_min,
        limit_min=(1 + parameters.max_detour) * hub_min + SLACK,
        is_pickup=is_pickup.astype(float),
        row=np.where(is_pickup, place + distinct_rates.index(pickup) * count**2, place * count),
        column=np.where(is_pickup, place * count, place),
        site=place if scenario.matrix is None else np.arange(len(stop)),
        hub_travel=np.column_stack([hub_min, hub_cost]),
        travel=travel.reshape(-1, 2),
        alone_cost=route_cost(hub_cost + boarding_cost, rider_min_cost, seats, hub_min),
        boarding_cost=boarding_cost,
        walk_cost=walk_cost,
        capacity=parameters.capacity,
        rider_min_cost=rider_min_cost,
    )
