"""The fewest shuttles that drive a set of tasks."""

import numpy as np

from odmts.plan.fleet.matching import complete_matching
from odmts.plan.fleet.minimum_flow import minimum_flow, recover_schedules
from odmts.plan.fleet.sparse_graph import build_sparse_graph
from odmts.plan.fleet.successors import find_successors
from odmts.plan.fleet.tasks import NO_TASK, SLACK_MIN, Tasks, chain_schedules
from odmts.travel import Travel, TravelMatrix

# The sparse graph still grows faster than its tasks. Past these sizes, matching finds the same minimum sooner.
MAX_GRAPH_TASKS = 20_000
MAX_GRAPH_ARCS = 5_000_000


def size_fleet(tasks: Tasks, travel: Travel) -> list[list[int]]:
    """The schedules of a smallest fleet: for each shuttle, its tasks in order. The earliest shuttle comes first."""
    if not len(tasks):
        return []
    by_start = np.argsort(tasks.start_min, kind="stable")
    tasks = tasks.take(by_start)
    is_small = len(tasks) <= MAX_GRAPH_TASKS
    graph = build_sparse_graph(find_successors(tasks, travel), max_arcs=MAX_GRAPH_ARCS) if is_small else None
    if graph is None:
        next_task = complete_matching(tasks, travel, np.full(len(tasks), NO_TASK))
    else:
        next_task = recover_schedules(graph, *minimum_flow(graph, np.argsort(-tasks.end_min, kind="stable")))
        # Skipping a task on a path is safe by the triangle inequality, which a matrix may miss by a hair.
        before = np.flatnonzero(next_task != NO_TASK)
        after = next_task[before]
        drive_min = travel.between(tasks.last_stop[before], tasks.first_stop[after])[0]
        too_late = before[tasks.end_min[before] + drive_min > tasks.start_min[after] + SLACK_MIN]
        if len(too_late):
            next_task[too_late] = NO_TASK
            next_task = complete_matching(tasks, travel, next_task)
    return [by_start[schedule].tolist() for schedule in chain_schedules(next_task)]


def call_matching_kernels() -> None:
    """Get the kernels compiled that `size_fleet` calls only for large or awkward fleets."""
    stop, minute = np.zeros(1, dtype=np.int64), np.zeros(1)
    complete_matching(Tasks(stop, stop, minute, minute + 1), TravelMatrix(*np.zeros((2, 1, 1))), np.full(1, NO_TASK))
