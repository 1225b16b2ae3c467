"""A design in the solver's own terms, and its translation to and from a `Design`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from odmts.design.problem import Problem
from odmts.design.routes.pool import time_routes
from odmts.modes import Mode
from odmts.result import Design, Party, Route
from odmts.support.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """A network and the routes driven, as rows of feeders. A party with no feeder in a route goes direct."""

    network: Bools
    route_feeders: Ints
    objective: float

    @classmethod
    def of(cls, problem: Problem, network: Bools, route_feeders: Ints) -> Self:
        """Cost a network with routes that hold either both feeders of a party or neither."""
        first, last = chosen_hubs(problem, route_feeders)
        rides, choices = first >= 0, problem.choices
        objective = problem.fixed_cost + problem.lines.cost(network) + choices.direct_cost[~rides].sum()
        objective += (choices.seats[rides] * problem.bus_cost(network)[first[rides], last[rides]]).sum()
        return cls(network, route_feeders, float(objective + time_routes(problem, route_feeders).cost.sum()))

    @classmethod
    def all_direct(cls, problem: Problem) -> Self:
        return cls.of(problem, problem.lines.nearest_valid({}), np.zeros((0, problem.feeders.capacity), dtype=np.int32))

    @classmethod
    def salvaged(cls, problem: Problem, network: Bools, route_feeders: Ints) -> Self:
        """Make a valid plan of routes that may not be: break up infeasible ones, and send stranded parties direct."""
        route_feeders = _compact(route_feeders)
        first, last = chosen_hubs(problem, route_feeders)
        served = (first >= 0) & (last >= 0) & np.isfinite(problem.bus_cost(network)[first, last])
        route_feeders = _compact(np.where(served[problem.feeder_party[route_feeders]], route_feeders, -1))
        feasible = time_routes(problem, route_feeders).feasible
        loose = route_feeders[~feasible][route_feeders[~feasible] >= 0]
        rows = np.full(
            (feasible.sum() + len(loose), max(problem.feeders.capacity, route_feeders.shape[1])), -1, np.int32
        )
        rows[len(loose) :, : route_feeders.shape[1]], rows[: len(loose), 0] = route_feeders[feasible], loose
        return cls.of(problem, network, np.ascontiguousarray(rows[:, : problem.feeders.capacity]))


def chosen_hubs(problem: Problem, route_feeders: Ints) -> tuple[Ints, Ints]:
    """Each party's first and last hub, or -1."""
    used = route_feeders[route_feeders >= 0]
    hubs = np.full((2, len(problem.parties)), -1)
    hubs[(problem.feeders.is_pickup[used] == 0).astype(int), problem.feeder_party[used]] = problem.feeder_hub[used]
    return hubs[0], hubs[1]


def _compact(route_feeders: Ints) -> Ints:
    """Close the holes within rows, and drop the empty ones."""
    packed = np.take_along_axis(route_feeders, np.argsort(route_feeders < 0, axis=1, kind="stable"), axis=1)
    return np.asarray(packed[packed[:, 0] >= 0])


def to_design(problem: Problem, plan: Plan) -> Design:
    hubs, (_, next_hub) = problem.lines.hubs, problem.lines.paths(plan.network)
    is_walked = time_routes(problem, plan.route_feeders).is_walked
    walked = np.isin(problem.choices.feeders, plan.route_feeders[is_walked, 0])
    to_hubs, from_hubs = (side.sum(axis=1).tolist() for side in np.hsplit(walked, [problem.choices.pickups]))
    first_hubs, last_hubs = (each.tolist() for each in chosen_hubs(problem, plan.route_feeders))
    parties = []
    for party, hub, last, to_hub, from_hub, direct in zip(
        problem.parties, first_hubs, last_hubs, to_hubs, from_hubs, problem.walks_direct.tolist(), strict=True
    ):
        passed = [hub] if hub >= 0 else []
        while passed and passed[-1] != last:
            passed.append(next_hub[passed[-1], last])
        walks = (
            [Mode.PICKUP.value] * to_hub + [Mode.DROPOFF.value] * from_hub if passed else [Mode.DIRECT.value] * direct
        )
        parties.append(party._replace(hubs=[hubs[each] for each in passed], walks=walks))
    routes = _hub_routes(problem, plan.route_feeders[~is_walked]) + _direct_routes(problem, parties)
    routes.sort(key=lambda route: route.start_min)
    numbered = [route._replace(id=f"r{number}") for number, route in enumerate(routes, 1)]
    lines = problem.lines.named(plan.network)
    return Design(list(lines), parties, numbered, list(lines.values()))


def _hub_routes(problem: Problem, rows: Ints) -> list[Route]:
    scenario, feeders = problem.scenario, problem.feeders
    timing, is_pickup = time_routes(problem, rows), feeders.is_pickup[rows[:, :1]] == 1
    outer = problem.feeder_stop[rows]
    inner = np.column_stack([scenario.stop_rows(scenario.hubs)[problem.feeder_hub[rows[:, 0]]], outer[:, :-1]])
    _, step_km = scenario.travel.between(np.where(is_pickup, outer, inner), np.where(is_pickup, inner, outer))
    route_km = (step_km * (rows >= 0)).sum(axis=1)

    routes = []
    columns = (
        problem.feeder_party[rows],
        (rows >= 0).sum(axis=1),
        problem.feeder_hub[rows[:, 0]],
        is_pickup[:, 0],
        route_km,
    )
    for members, length, hub_index, pickup, km, at_hub_min, ride_min, spent_min in zip(
        *(column.tolist() for column in (*columns, *timing[:3])), strict=True
    ):
        hub, aboard = scenario.hubs[hub_index], [problem.parties[member] for member in members[:length]]
        mode = Mode.PICKUP if pickup else Mode.DROPOFF
        party_min = spent_min[:length]
        if pickup:
            aboard, party_min = aboard[::-1], party_min[::-1]
            stops, span = [*(party.origin for party in aboard), hub], (aboard[0].departure_min, at_hub_min)
        else:
            stops, span = [hub, *(party.destination for party in aboard)], (at_hub_min, at_hub_min + max(ride_min))
        riders = sum(party.passengers for party in aboard)
        routes.append(Route("", mode.value, hub, [party.id for party in aboard], *span, stops, km, riders, party_min))
    return routes


def _direct_routes(problem: Problem, parties: list[Party]) -> list[Route]:
    scenario, direct = problem.scenario, [party for party in parties if not (party.hubs or party.walks)]
    origins, destinations = [party.origin for party in direct], [party.destination for party in direct]
    all_minutes, all_km = scenario.travel.between(scenario.stop_rows(origins), scenario.stop_rows(destinations))
    routes = []
    for party, minutes, km in zip(direct, all_minutes.tolist(), all_km.tolist(), strict=True):
        riders = party.passengers if scenario.parameters.share_direct else 1
        span, stops = (party.departure_min, party.departure_min + minutes), [party.origin, party.destination]
        route = Route("", Mode.DIRECT.value, None, [party.id], *span, stops, km, riders, [minutes])
        routes += [route] * (party.passengers // riders)
    return routes
