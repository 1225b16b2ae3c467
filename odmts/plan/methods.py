"""Choosing a method, running it, and saying truly how it ended."""

from dataclasses import replace
from typing import Any, NamedTuple

from odmts.errors import TooLargeError
from odmts.parameters import SolverSettings
from odmts.plan import warm_start
from odmts.plan.decomposition import Decomposition
from odmts.plan.lines.lines import check_line_rules
from odmts.plan.monitor import OPTIMAL_GAP, Monitor, Stopped
from odmts.plan.plan import Plan, to_design
from odmts.plan.prices.pricing import routes_if_within
from odmts.plan.problem import Problem
from odmts.plan.routes.pool import Routes
from odmts.result import Design, Result, Status
from odmts.scenario import Scenario

# Variables of Model 1: `auto` solves up to the first exactly, and `mip` refuses more than the second.
SMALL_MODEL, LARGEST_MODEL = 60_000, 200_000
# Sizing the fleet and writing the result take about this many times as long as preparing the trips, however busy the
# machine is, and twice that with this many parties. That is kept back from the time limit, with a share to be safe.
_FINISHING_FOR_PREPARING, _DOUBLING_PARTIES, _SPARE_SHARE = 4.0, 400_000, 0.01


class Solution(NamedTuple):
    design: Design
    method: str
    status: Status
    warm_start: dict[str, Any]


def find_design(scenario: Scenario, settings: SolverSettings, monitor: Monitor, earlier: Result | None) -> Solution:
    check_line_rules(scenario)
    started_s = monitor.elapsed_s
    problem = Problem.of(scenario, seed=settings.seed)
    factor = _FINISHING_FOR_PREPARING * (1 + len(problem.parties) / _DOUBLING_PARTIES)
    finishing_s = factor * (monitor.elapsed_s - started_s) + _SPARE_SHARE * settings.time_limit
    monitor.reserve_s, monitor.wanted_gap = min(finishing_s, settings.time_limit / 2), settings.gap
    start = warm_start.unpack(problem, earlier) if earlier else None
    monitor.offer(Plan.all_direct(problem), problem.lines)
    if start:
        monitor.offer(start.plan, problem.lines)
    method, decomposition = "mip" if settings.method == "mip" else "decomposition", None
    status: Status
    try:
        routes = _routes_for_exact_model(problem, monitor, settings.method)
        gap = 0.0 if routes and settings.method == "auto" else settings.gap
        if method == "decomposition":
            decomposition = Decomposition(problem, monitor, gap, settings.seed, start)
            decomposition.run(briefly=routes is not None)
        if routes and not (decomposition and decomposition.is_optimal):
            # Imported late, since PuLP is slow to load and large cases do without it.
            from odmts.plan.mip.solving import solve_mip

            method, lines = "mip", problem.lines
            if decomposition and decomposition.tree:
                lines = replace(lines, allowed=lines.allowed & ~decomposition.tree.excluded_lines(monitor.objective))
            solve_mip(
                replace(problem, lines=lines), routes, monitor, gap, settings.seed, trust_start=bool(decomposition)
            )
        status = "stalled"
    except Stopped as stop:
        status = stop.status
    if monitor.has_reached_gap and status != "cancelled":
        status = "gap_reached"
    stored = (
        warm_start.pack(problem, decomposition.master.duals, decomposition.mix, is_cool=decomposition.master.is_cool)
        if decomposition
        else {}
    )
    monitor.log_round(f"ended by {method}")
    assert monitor.best
    return Solution(
        to_design(problem, monitor.best), method, "optimal" if monitor.gap < OPTIMAL_GAP else status, stored
    )


def _routes_for_exact_model(problem: Problem, monitor: Monitor, method: str) -> Routes | None:
    if method == "decomposition":
        return None
    routes = routes_if_within(problem, monitor, LARGEST_MODEL if method == "mip" else SMALL_MODEL)
    if routes is None and method == "mip":
        raise TooLargeError(
            f"This case is too large for the mip method: its model would have over {LARGEST_MODEL:,} variables. "
            "Use the decomposition method (--method decomposition), or a shorter period."
        )
    return routes
