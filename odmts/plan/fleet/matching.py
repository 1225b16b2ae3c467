"""The smallest fleet with no graph at all, for when even the sparse one is too large.

A fleet has as many shuttles as there are tasks that nothing follows, so the smallest comes from a maximum matching
of tasks to successors. This needs no triangle inequality. The pairs are never listed: a shuttle that is in time for
one task at a stop is in time for all later ones there, so a search only moves a mark along each stop's tasks.
"""

from typing import NamedTuple

import numpy as np

from odmts.plan.fleet.tasks import NO_TASK, Tasks, drives_from
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen
from odmts.travel import Travel


class _Times(NamedTuple):
    """A task frees its shuttle at `free_min` in a `row` of `drive_min`, and wants one by `due_min` in a `column`."""

    row: Ints
    free_min: Floats
    column: Ints
    due_min: Floats
    drive_min: Floats


class _Marks(NamedTuple):
    """How far a search has come. In column `c`, it has yet to see the tasks of `by_column` from `unseen[c]` on.

    The first of them is due at `due_min[c]`. In row `r`, the soonest shuttle that it has is free at `free_min[r]`.
    """

    unseen: Ints
    due_min: Floats
    free_min: Floats


class _Search(NamedTuple):
    """`by_column` lists each column's tasks, latest first, and ends each list with `NO_TASK`.

    `waiting` is each row's task whose shuttle is still to be tried, and `found_by` the one that came to each task.
    """

    by_column: Ints
    waiting: Ints
    waiting_min: Floats
    found_by: Ints
    marks: _Marks
    settled: _Marks


def complete_matching(tasks: Tasks, travel: Travel, next_task: Ints) -> Ints:
    """Grow the links in `next_task` into a maximum matching. `tasks` are sorted by start."""
    count, next_task, (due_min, free_min) = len(tasks), next_task.copy(), tasks.due_and_free_min
    previous_task, linked = np.full(count, NO_TASK), np.flatnonzero(next_task != NO_TASK)
    previous_task[next_task[linked]] = linked
    (last_stops, row), (first_stops, column) = (
        np.unique(stops, return_inverse=True) for stops in (tasks.last_stop, tasks.first_stop)
    )
    drive_min = np.empty((len(last_stops), len(first_stops)))
    for low, block in drives_from(last_stops, first_stops, travel):
        drive_min[low : low + len(block)] = block
    times, by_end = _Times(row, free_min, column, due_min, drive_min), np.argsort(free_min, kind="stable")
    _link_soonest(by_end[::-1].copy(), times, next_task, previous_task, np.empty(count, np.int64))

    ends, order = np.bincount(column).cumsum(), np.lexsort((-due_min, column))
    by_column, heads = np.insert(order, ends, NO_TASK), np.append(0, ends[:-1]) + np.arange(len(ends))
    marks = [_Marks(heads.copy(), due_min[by_column[heads]], np.full(len(last_stops), np.inf)) for _ in range(2)]
    waiting = np.empty(len(last_stops), np.int64), np.empty(len(last_stops))
    _link_by_paths(
        by_end, times, next_task, previous_task, _Search(by_column, *waiting, np.empty(count, np.int64), *marks)
    )
    return next_task


@kernel
def _link_soonest(latest_first: Ints, times: _Times, next_task: Ints, previous_task: Ints, wanting: Ints) -> None:
    """Give each shuttle the soonest task that it is in time for. That leaves few links to be found."""
    count, later = 0, len(wanting) - 1
    for task in latest_first:
        free_min, drive_min = times.free_min[task], times.drive_min[times.row[task]]
        while later >= 0 and times.due_min[later] >= free_min:
            wanting[count] = later
            count, later = count + (previous_task[later] == NO_TASK), later - 1
        for place in range(count - 1 if next_task[task] == NO_TASK else -1, -1, -1):
            other = wanting[place]
            if free_min + drive_min[times.column[other]] <= times.due_min[other]:
                next_task[task], previous_task[other], count = other, task, count - 1
                for rest in range(place, count):
                    wanting[rest] = wanting[rest + 1]
                break


@inner_kernel
def _copy_marks(source: _Marks, target: _Marks) -> None:
    for column in range(len(source.unseen)):
        target.unseen[column], target.due_min[column] = source.unseen[column], source.due_min[column]
    for row in range(len(source.free_min)):
        target.free_min[row] = source.free_min[row]


@inner_kernel
def _free_shuttle(times: _Times, search: _Search, task: int) -> None:
    row = times.row[task]
    if times.free_min[task] < search.marks.free_min[row]:
        search.waiting[row] = task
        search.waiting_min[row] = search.marks.free_min[row] = times.free_min[task]


@inner_kernel
def _find_wanting(root: int, times: _Times, previous_task: Ints, search: _Search) -> int:
    """A task with no shuttle that the root's can get one for, by taking over tasks from others. Or `NO_TASK`."""
    marks, waiting_min = search.marks, search.waiting_min
    for row in range(len(waiting_min)):
        waiting_min[row] = np.inf
    _free_shuttle(times, search, root)
    while True:
        # The tasks that want a shuttle are early ones, so the soonest shuttle is tried first.
        row, free_min = 0, np.inf
        for other in range(len(waiting_min)):
            if waiting_min[other] < free_min:
                row, free_min = other, waiting_min[other]
        if free_min == np.inf:
            return NO_TASK
        task, drive_min, waiting_min[row] = search.waiting[row], times.drive_min[row], np.inf
        for column in range(len(drive_min)):
            while free_min + drive_min[column] <= marks.due_min[column]:
                later, following = search.by_column[marks.unseen[column]], search.by_column[marks.unseen[column] + 1]
                marks.unseen[column] += 1
                marks.due_min[column] = -np.inf if following == NO_TASK else times.due_min[following]
                search.found_by[later] = task
                if previous_task[later] == NO_TASK:
                    return widen(later)
                _free_shuttle(times, search, previous_task[later])


@kernel
def _link_by_paths(roots: Ints, times: _Times, next_task: Ints, previous_task: Ints, search: _Search) -> None:
    """Kuhn's method. What a search has seen in vain is of no use to any later one, so its marks are settled."""
    for root in roots:
        if next_task[root] == NO_TASK and times.free_min[root] < search.marks.free_min[times.row[root]]:
            later = _find_wanting(root, times, previous_task, search)
            if later == NO_TASK:
                _copy_marks(search.marks, search.settled)
            else:
                _copy_marks(search.settled, search.marks)
            while later != NO_TASK:
                task = previous_task[later] = search.found_by[later]
                next_task[task], later = later, next_task[task]
