"""Choosing a method, running it, and saying truly how it ended."""

from typing import Any, NamedTuple

from odmts.design.decomposition import Decomposition
from odmts.design.monitor import OPTIMAL_GAP, Monitor, Stopped
from odmts.design.network_rules import check_line_rules
from odmts.design.plan import Plan, to_design
from odmts.design.problem import Problem
from odmts.parameters import SolverSettings
from odmts.result import Design, Result, Status
from odmts.scenario import Scenario


class Outcome(NamedTuple):
    design: Design
    method: str
    status: Status
    warm_start: dict[str, Any]


def find_design(scenario: Scenario, settings: SolverSettings, monitor: Monitor, start: Result | None) -> Outcome:
    check_line_rules(scenario)
    problem = Problem.of(scenario, seed=settings.seed)
    monitor.offer(Plan.all_direct(problem), problem.lines)
    method = "mip" if settings.method == "mip" else "decomposition"
    try:
        if method == "mip":
            from odmts.design.mip import solve_mip

            solve_mip(problem, monitor, settings.gap, settings.seed)
        else:
            Decomposition(problem, monitor, settings.gap, settings.seed).run()
        status: Status = "gap_reached" if monitor.gap <= settings.gap else "stalled"
    except Stopped as stop:
        status = stop.status
    assert monitor.best
    return Outcome(to_design(problem, monitor.best), method, "optimal" if monitor.gap < OPTIMAL_GAP else status, {})
