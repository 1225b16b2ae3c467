"""The model's rules applied the slow and obvious way, sharing nothing with the solver's arrays."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from odmts.travel import great_circle_km


def ends(kind, hub, party):
    return party.origin if kind != "dropoff" else hub, party.destination if kind != "pickup" else hub


def is_balanced(frequencies):
    surplus = Counter()
    for (a, b), buses in frequencies.items():
        surplus.update({a: -buses, b: buses})
    return not any(surplus.values())


class Rules:
    def __init__(self, scenario):
        self.scenario, self.parameters = scenario, scenario.parameters
        self.row = {stop: row for row, stop in enumerate(scenario.stops["stop_id"])}
        rows = np.arange(len(self.row))
        self.road_min, self.road_km = scenario.driving.between(rows[:, None], rows)
        self.places = scenario.stops[["stop_lat", "stop_lon"]].to_numpy()

    def minutes(self, a, b):
        return self.road_min[self.row[a], self.row[b]] + (a != b) * self.parameters.stop_min

    def dollars(self, path, per_km, per_hour):
        return sum(
            per_km * self.road_km[self.row[a], self.row[b]] + per_hour * self.minutes(a, b) / 60
            for a, b in itertools.pairwise(path)
        )

    def shuttle_dollars(self, path):
        parameters = self.parameters
        return self.dollars(
            path, parameters.shuttle_cost_per_km, parameters.shuttle_cost_per_hour / parameters.loaded_share
        )

    def lines_cost(self, frequencies):
        parameters, hours = self.parameters, self.scenario.period.hours
        rates = parameters.bus_cost_per_km, parameters.bus_cost_per_hour
        return parameters.objective(
            sum(hours * buses * self.dollars(line, *rates) for line, buses in frequencies.items()), 0
        )

    def leg_min(self, line, frequencies):
        """What a leg on a line counts for, or inf if nothing runs there."""
        parameters, existing_min = self.parameters, self.scenario.line_rules.existing_min
        if line in existing_min:
            return parameters.boarding_penalty_min + parameters.bus_wait_min + existing_min[line]
        if line not in frequencies:
            return math.inf
        wait_min = 30 / frequencies[line] if parameters.line_frequencies else parameters.bus_wait_min
        return parameters.boarding_penalty_min + wait_min + self.minutes(*line)

    def walk_cost(self, party, a, b):
        parameters, km = self.parameters, great_circle_km(*self.places[self.row[a]], *self.places[self.row[b]])
        if a == b or not parameters.max_walk_m or 1000 * km > parameters.max_walk_m:
            return math.inf
        return parameters.objective(0, party.passengers * parameters.walk_weight * 60 * km / parameters.walk_kph)

    def direct_cost(self, party):
        parameters, ends = self.parameters, (party.origin, party.destination)
        rider_min = party.passengers * (self.minutes(*ends) + (ends[0] != ends[1]) * parameters.boarding_penalty_min)
        return parameters.objective(self.direct_shuttles(party) * self.shuttle_dollars(ends), rider_min)

    def direct_shuttles(self, party):
        return 1 if self.parameters.share_direct else party.passengers

    def hubs(self, kind, party):
        if kind == "pickup":
            by_minutes = sorted(self.scenario.hubs, key=lambda hub: self.minutes(party.origin, hub))
            return by_minutes[: self.parameters.first_hubs]
        by_minutes = sorted(self.scenario.hubs, key=lambda hub: self.minutes(hub, party.destination))
        return by_minutes[: self.parameters.last_hubs]

    def ready(self, kind, party, hub):
        if kind == "pickup":
            return party.departure_min
        ways = [self.minutes(party.origin, first) + self.minutes(first, hub) for first in self.hubs("pickup", party)]
        return party.departure_min + self.parameters.bus_wait_min + sum(ways) / len(ways)

    def route_cost(self, kind, hub, parties):
        """The cost of serving parties in this order, or inf where a rule forbids it."""
        parameters, ready = self.parameters, [self.ready(kind, party, hub) for party in parties]
        buckets = {math.floor((t - self.scenario.period.start_min) / parameters.bucket_min + 1e-9) for t in ready}
        if len(buckets) > 1 or sum(party.passengers for party in parties) > parameters.capacity:
            return math.inf
        if any(hub not in self.hubs(kind, party) for party in parties):
            return math.inf
        if kind == "pickup":
            path, clock = [*(party.origin for party in parties), hub], ready[0]
            for (a, b), earliest in zip(itertools.pairwise(path), [*ready[1:], 0], strict=True):
                clock = max(clock + self.minutes(a, b), earliest)
            spent, alone = [clock - t for t in ready], [self.minutes(stop, hub) for stop in path[:-1]]
        else:
            path = [hub, *(party.destination for party in parties)]
            arrivals = max(ready) + np.cumsum([self.minutes(a, b) for a, b in itertools.pairwise(path)])
            spent, alone = list(arrivals - ready), [self.minutes(hub, stop) for stop in path[1:]]
        if any(s > (1 + parameters.max_detour) * a + 1e-9 for s, a in zip(spent, alone, strict=True)):
            return math.inf
        rider_min = sum(party.passengers * minutes for party, minutes in zip(parties, spent, strict=True))
        boarding = sum(party.passengers for party in parties if ends(kind, hub, party) != (hub, hub))
        return parameters.objective(self.shuttle_dollars(path), rider_min + boarding * parameters.boarding_penalty_min)

    def every_route(self, parties):
        """{(kind, hub, party ids): cost of the best order}."""
        routes = {}
        for kind, hub in itertools.product(("pickup", "dropoff"), self.scenario.hubs):
            for size in range(1, self.parameters.capacity + 1):
                for order in itertools.permutations([p for p in parties if hub in self.hubs(kind, p)], size):
                    key, cost = (kind, hub, frozenset(p.id for p in order)), self.route_cost(kind, hub, order)
                    if cost < routes.get(key, math.inf):
                        routes[key] = cost
        return routes


def assert_valid(scenario, result):
    """The design obeys the model and costs what the result says."""
    scenario = scenario.replace(parameters=result.parameters)
    rules, parameters, design, wishes = Rules(scenario), result.parameters, result.design, scenario.line_rules
    frequencies = dict(zip(design.lines, design.line_buses_per_hour, strict=True))
    assert is_balanced(frequencies)
    assert set(frequencies.values()) <= set(parameters.line_frequencies or [parameters.buses_per_hour])
    assert set(wishes.forced) <= set(design.lines)
    assert wishes.buses_per_hour.items() <= frequencies.items()
    assert not set(design.lines) & {*wishes.banned, *wishes.existing_min}
    assert sum(party.passengers for party in design.parties) == scenario.period_trips["passengers"].sum()
    cost, needed = rules.lines_cost(frequencies), Counter()
    for party in design.parties:
        bus_min = sum(rules.leg_min(line, frequencies) for line in itertools.pairwise(party.hubs))
        cost += parameters.objective(0, party.merge_wait_rider_min + party.passengers * bus_min)
        assert not (party.hubs and parameters.require_bus_leg and party.hubs[0] == party.hubs[-1])
        legs = {"pickup": party.hubs[0], "dropoff": party.hubs[-1]} if party.hubs else {"direct": None}
        assert set(party.walks) <= set(legs)
        for kind, hub in legs.items():
            assert hub is None or hub in rules.hubs(kind, party)
            if kind in party.walks:
                cost += rules.walk_cost(party, *ends(kind, hub, party))
            else:
                needed[kind, hub, party.id] = 1 if hub else rules.direct_shuttles(party)
                cost += 0 if hub else rules.direct_cost(party)
    assert needed == Counter((route.kind, route.hub, party) for route in design.routes for party in route.parties)
    by_id = {party.id: party for party in design.parties}
    shared = [route for route in design.routes if route.kind != "direct"]
    routes_cost = sum(rules.route_cost(r.kind, r.hub, [by_id[party] for party in r.parties]) for r in shared)
    assert result.objective == pytest.approx(cost + routes_cost)


def optimum(scenario, parties):
    """The least objective of a town with no line rules: every balanced network, each with its best cover by routes."""
    rules, parameters, hubs = Rules(scenario), scenario.parameters, scenario.hubs
    routes, pairs = rules.every_route(parties), list(itertools.permutations(hubs, 2))
    least = math.inf
    for chosen in itertools.product([0, *parameters.frequencies], repeat=len(pairs)):
        frequencies = {line: buses for line, buses in zip(pairs, chosen, strict=True) if buses}
        if is_balanced(frequencies):
            steps = [[rules.leg_min((a, b), frequencies) for b in hubs] for a in hubs]
            bus_min = floyd_warshall(csgraph_from_dense(steps, null_value=math.inf))
            least = min(least, rules.lines_cost(frequencies) + _cheapest_cover(rules, parties, routes, bus_min))
    return least + parameters.objective(0, sum(party.merge_wait_rider_min for party in parties))


def _cheapest_cover(rules, parties, routes, bus_min):
    """Each party takes one option, and the routes must hold exactly the pickups and dropoffs of those options."""
    parameters, hubs = rules.parameters, rules.scenario.hubs
    columns = [(cost, {(kind, hub, party): 1 for party in ids}) for (kind, hub, ids), cost in routes.items()]
    for party in parties:
        columns.append(
            (min(rules.direct_cost(party), rules.walk_cost(party, *ends("direct", None, party))), {party.id: 1})
        )
        for kind in ("pickup", "dropoff"):
            walks = {hub: rules.walk_cost(party, *ends(kind, hub, party)) for hub in rules.hubs(kind, party)}
            columns += [(cost, {(kind, hub, party.id): 1}) for hub, cost in walks.items() if cost < math.inf]
        for first, last in itertools.product(rules.hubs("pickup", party), rules.hubs("dropoff", party)):
            minutes = bus_min[hubs.index(first), hubs.index(last)]
            if minutes < math.inf and not (parameters.require_bus_leg and first == last):
                needs = {party.id: 1, ("pickup", first, party.id): -1, ("dropoff", last, party.id): -1}
                columns.append((parameters.objective(0, party.passengers * minutes), needs))
    rows = list({row: None for _, entries in columns for row in entries})
    wanted = [isinstance(row, str) for row in rows]
    covers = LinearConstraint([[entries.get(row, 0) for _, entries in columns] for row in rows], wanted, wanted)
    return milp([cost for cost, _ in columns], constraints=covers, integrality=1, options={"mip_rel_gap": 0}).fun
