"""Model 1 of the paper in PuLP. The labels of its equations are given on the right."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pulp
from pulp import LpAffineExpression, LpVariable, lpSum

from odmts.plan.monitor import Monitor
from odmts.plan.problem import Problem
from odmts.plan.routes.pool import Routes

# A line at one of its frequencies: (level, from hub, to hub).
Level = tuple[int, int, int]


@dataclass(frozen=True)
class Model:
    """The paper's z, x, eta and y. With several frequencies, z says that a line has at least that level's."""

    program: pulp.LpProblem
    line_open: dict[Level, LpVariable]
    route_driven: list[LpVariable]
    rides_direct: list[LpVariable]
    rides_line: list[dict[Level, LpVariable]]


def build_model(problem: Problem, routes: Routes, monitor: Monitor) -> Model:
    lines, choices = problem.lines, problem.choices
    program = pulp.LpProblem("odmts", pulp.LpMinimize)
    hubs, parties = range(len(lines.hubs)), range(len(problem.parties))
    candidates = [(level, start, end) for level, start, end in np.argwhere(lines.allowed).tolist()]
    rideable = [(level, start, end) for level, start, end in np.argwhere(lines.allowed | lines.existing).tolist()]

    def binary(name: str, at_least: int = 0) -> LpVariable:
        return program.add_variable(name, at_least, 1, pulp.LpInteger)

    line_open = {line: binary("z_{}_{}_{}".format(*line), int(lines.forced[line])) for line in candidates}
    route_driven = [binary(f"x_{route}") for route in range(len(routes))]
    rides_direct = [binary(f"eta_{party}") for party in parties]
    # Given the other variables these describe a shortest path, so they come out whole without being asked to.
    rides_line = [
        {line: program.add_variable("y_{}_{}_{}_{}".format(party, *line), 0, 1) for line in rideable}
        for party in parties
    ]

    costs = [(line_open[line], lines.open_cost[line]) for line in candidates]
    costs += zip(route_driven, routes.cost, strict=True)
    costs += zip(rides_direct, choices.direct_cost, strict=True)
    costs += [(rides_line[p][line], choices.seats[p] * lines.rider_cost[line]) for p in parties for line in rideable]
    program += LpAffineExpression(costs)  # (1a)

    def leaving(flows: dict[Level, LpVariable], hub: int, weights: Sequence[float]) -> LpAffineExpression:
        """What goes out of a hub less what comes in, each level at its weight."""
        outward = [((level, hub, other), weight) for level, weight in enumerate(weights) for other in hubs]
        inward = [((level, other, hub), -weight) for level, weight in enumerate(weights) for other in hubs]
        return LpAffineExpression([(flows[line], weight) for line, weight in outward + inward if line in flows])

    added_buses, each_rider = lines.added_buses.tolist(), [1] * len(lines.frequencies)
    for hub in hubs:
        program += leaving(line_open, hub, added_buses) == 0  # (1b)
    # This is 1 at a line's own level. Riders' variables are not negative, so (1e) keeps the levels in order.
    runs_at = {(level, a, b): z - line_open.get((level + 1, a, b), 0) for (level, a, b), z in line_open.items()}

    for party in parties:
        monitor.check()
        picked_up_at: dict[int, LpAffineExpression] = defaultdict(LpAffineExpression)
        dropped_off_from: dict[int, LpAffineExpression] = defaultdict(LpAffineExpression)
        for column, (feeder, hub) in enumerate(zip(choices.feeders[party], choices.hubs[party].tolist(), strict=True)):
            holding = routes.by_feeder.indices[routes.by_feeder.indptr[feeder] : routes.by_feeder.indptr[feeder + 1]]
            served = picked_up_at if column < choices.pickups else dropped_off_from
            served[hub] = LpAffineExpression((route_driven[route], 1) for route in holding)

        program += rides_direct[party] + lpSum(picked_up_at.values()) == 1  # (1c)
        program += rides_direct[party] + lpSum(dropped_off_from.values()) == 1  # (1d)
        for line in candidates:
            program += rides_line[party][line] <= runs_at[line]  # (1e)
        for hub in hubs:
            program += leaving(rides_line[party], hub, each_rider) == picked_up_at[hub] - dropped_off_from[hub]  # (1f)
            if problem.scenario.parameters.require_bus_leg and picked_up_at[hub] and dropped_off_from[hub]:
                program += picked_up_at[hub] + dropped_off_from[hub] <= 1
    return Model(program, line_open, route_driven, rides_direct, rides_line)
