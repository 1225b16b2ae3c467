"""The model's rules applied the slow and obvious way, sharing nothing with the solver's arrays."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall


class Rules:
    def __init__(self, scenario):
        self.scenario, self.parameters = scenario, scenario.parameters
        self.row = {stop: row for row, stop in enumerate(scenario.stops["stop_id"])}
        self.all_minutes, self.all_km = scenario.travel_among(np.arange(len(self.row)))

    def minutes(self, a, b):
        return self.all_minutes[self.row[a], self.row[b]]

    def km(self, path):
        return sum(self.all_km[self.row[a], self.row[b]] for a, b in itertools.pairwise(path))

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
        return parameters.objective(parameters.shuttle_cost_per_km * self.km(path), rider_min)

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
    assert Counter(a for a, _ in design.lines) == Counter(b for _, b in design.lines)
    assert set(wishes.forced) <= set(design.lines)
    assert not set(design.lines) & {*wishes.banned, *wishes.existing_min}
    assert sum(party.passengers for party in design.parties) == scenario.period_trips["passengers"].sum()
    money, rider_min, needed = scenario.line_dollars_per_km * sum(map(rules.km, design.lines)), 0, Counter()
    for party in design.parties:
        rider_min += party.merge_wait_rider_min
        for line in itertools.pairwise(party.hubs):
            assert line in design.lines or line in wishes.existing_min
            rider_min += party.passengers * (
                wishes.existing_min.get(line, rules.minutes(*line)) + parameters.bus_wait_min
            )
        if party.hubs:
            assert not parameters.require_bus_leg or party.hubs[0] != party.hubs[-1]
            needed.update([("pickup", party.hubs[0], party.id), ("dropoff", party.hubs[-1], party.id)])
        else:
            shuttles = needed["direct", None, party.id] = 1 if parameters.share_direct else party.passengers
            money += shuttles * parameters.shuttle_cost_per_km * rules.km([party.origin, party.destination])
            rider_min += party.passengers * rules.minutes(party.origin, party.destination)
    assert needed == Counter((route.kind, route.hub, party) for route in design.routes for party in route.parties)
    by_id = {party.id: party for party in design.parties}
    shared = [route for route in design.routes if route.kind != "direct"]
    routes_cost = sum(rules.route_cost(r.kind, r.hub, [by_id[party] for party in r.parties]) for r in shared)
    assert result.objective == pytest.approx(parameters.objective(money, rider_min) + routes_cost)


def optimum(scenario, parties):
    """The least objective of a town with no line rules: every balanced network, each with its best cover by routes."""
    rules, parameters, hubs = Rules(scenario), scenario.parameters, scenario.hubs
    routes, pairs = rules.every_route(parties), list(itertools.permutations(hubs, 2))
    least = math.inf
    for opened in itertools.product([False, True], repeat=len(pairs)):
        lines = list(itertools.compress(pairs, opened))
        if Counter(a for a, _ in lines) == Counter(b for _, b in lines):
            steps = [
                [rules.minutes(a, b) + parameters.bus_wait_min if (a, b) in lines else math.inf for b in hubs]
                for a in hubs
            ]
            bus_min = floyd_warshall(csgraph_from_dense(steps, null_value=math.inf))
            line_cost = parameters.objective(scenario.line_dollars_per_km * sum(map(rules.km, lines)), 0)
            least = min(least, line_cost + _cheapest_cover(rules, parties, routes, bus_min))
    return least + parameters.objective(0, sum(party.merge_wait_rider_min for party in parties))


def _cheapest_cover(rules, parties, routes, bus_min):
    """Each party takes one option, and the routes must hold exactly the pickups and dropoffs of those options."""
    parameters, hubs = rules.parameters, rules.scenario.hubs
    columns = [(cost, {(kind, hub, party): 1 for party in ids}) for (kind, hub, ids), cost in routes.items()]
    for party in parties:
        ends, shuttles = [party.origin, party.destination], 1 if parameters.share_direct else party.passengers
        money = shuttles * parameters.shuttle_cost_per_km * rules.km(ends)
        columns.append((parameters.objective(money, party.passengers * rules.minutes(*ends)), {party.id: 1}))
        for first, last in itertools.product(rules.hubs("pickup", party), rules.hubs("dropoff", party)):
            minutes = bus_min[hubs.index(first), hubs.index(last)]
            if minutes < math.inf and not (parameters.require_bus_leg and first == last):
                needs = {party.id: 1, ("pickup", first, party.id): -1, ("dropoff", last, party.id): -1}
                columns.append((parameters.objective(0, party.passengers * minutes), needs))
    rows = list({row: None for _, entries in columns for row in entries})
    wanted = [isinstance(row, str) for row in rows]
    covers = LinearConstraint([[entries.get(row, 0) for _, entries in columns] for row in rows], wanted, wanted)
    return milp([cost for cost, _ in columns], constraints=covers, integrality=1, options={"mip_rel_gap": 0}).fun
