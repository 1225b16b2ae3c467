"""The lines that may open, what they cost, and the planner's wishes about them. Hubs are known by position."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from odmts.errors import InputError
from odmts.line_rules import Line
from odmts.modes import Mode
from odmts.scenario import Scenario
from odmts.support.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Lines:
    """Hub-by-hub matrices, in objective units. A network is a boolean matrix of the bus lines that are open."""

    hubs: list[str]
    open_cost: Floats
    rider_cost: Floats
    allowed: Bools
    forced: Bools
    existing: Bools

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        hubs, rules, parameters = scenario.hubs, scenario.line_rules, scenario.parameters
        pairs = [(origin, destination) for origin in hubs for destination in hubs]
        minutes, km = (values.reshape(len(hubs), -1) for values in scenario.line_travel(pairs))
        forced, banned, existing = (
            _as_matrix(hubs, list(lines)) for lines in (rules.forced, rules.banned, rules.existing_min)
        )
        return cls(
            hubs=hubs,
            open_cost=parameters.objective(scenario.rates(Mode.BUS).dollars(minutes, km), 0.0),
            rider_cost=parameters.objective(0.0, minutes + parameters.bus_wait_min),
            allowed=forced if rules.fixed else ~(banned | existing | np.eye(len(hubs), dtype=bool)),
            forced=forced,
            existing=existing,
        )

    @property
    def free(self) -> Bools:
        """The lines that the solver decides on."""
        return self.allowed & ~self.forced

    def cost(self, network: Bools) -> float:
        return float(self.open_cost[network].sum())

    def named(self, network: Bools) -> list[Line]:
        return [(self.hubs[origin], self.hubs[destination]) for origin, destination in np.argwhere(network)]

    def nearest_valid(self, wanted: list[Line]) -> Bools:
        """The network that obeys the rules and the balance with the fewest changes to `wanted`."""
        network = (_as_matrix(self.hubs, wanted) & self.allowed) | self.forced
        while (surplus := network.sum(axis=0) - network.sum(axis=1)).any():
            # Opening a line, or closing its reverse, carries a spare bus one hub onward.
            can_close = (network & self.free).T
            steps = can_close | (self.free & ~network)
            hub = int(surplus.argmax())
            path = _path_to_any(steps, hub, surplus < 0)
            if not path:
                raise InputError(
                    f"The wishes cannot balance at hub {self.hubs[hub]}: more buses would arrive there than can leave "
                    "and get back. Allow or force another line out of it, or drop a forced line into it."
                )
            for here, there in path:
                network[(there, here) if can_close[here, there] else (here, there)] ^= True
        return network

    def paths(self, network: Bools) -> tuple[Floats, np.ndarray]:
        """One rider's least cost between hubs (inf where there is no way), and the next hub on each path."""
        cost = np.where(network | self.existing, self.rider_cost, np.inf)
        np.fill_diagonal(cost, 0)
        next_hub = np.tile(np.arange(len(cost)), (len(cost), 1))
        for via in range(len(cost)):
            through = cost[:, via, None] + cost[via]
            next_hub = np.where(through < cost, next_hub[:, via, None], next_hub)
            cost = np.minimum(cost, through)
        return cost, next_hub


def check_line_rules(scenario: Scenario) -> None:
    """Raise an error that names a hub if no network can honour the scenario's line rules."""
    lines = Lines.of(scenario)
    labels = [scenario.stop_labels[hub] for hub in lines.hubs]
    named = [hub if label == hub else f"{label} ({hub})" for hub, label in zip(lines.hubs, labels, strict=True)]
    replace(lines, hubs=named).nearest_valid([])


def _as_matrix(hubs: list[str], lines: list[Line]) -> Bools:
    position = {hub: index for index, hub in enumerate(hubs)}
    matrix = np.zeros((len(hubs), len(hubs)), dtype=bool)
    for origin, destination in lines:
        if origin in position and destination in position:
            matrix[position[origin], position[destination]] = True
    return matrix


def _path_to_any(steps: Bools, start: int, is_goal: Bools) -> list[tuple[int, int]]:
    """The fewest steps from `start` to a goal, or none if there is no way."""
    paths: dict[int, list[tuple[int, int]]] = {start: []}
    queue = [start]
    for here in queue:
        if is_goal[here]:
            return paths[here]
        for there in np.flatnonzero(steps[here]).tolist():
            if there not in paths:
                paths[there] = [*paths[here], (here, there)]
                queue.append(there)
    return []
