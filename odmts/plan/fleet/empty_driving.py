"""Rearrange the schedules of a smallest fleet so that it drives empty less.

Cut every schedule at the same moment, and pair the earlier halves with the later halves in the cheapest way that is
still on time. That is an assignment problem, it never adds a shuttle or a kilometre, and it is repeated at many
moments. The outcome is good, but not proven the best.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from odmts.plan.fleet.tasks import NO_TASK, SLACK_MIN, Tasks
from odmts.support.arrays import Ints
from odmts.travel import Travel, TravelMatrix

SWEEPS = 3
SHUTTLES_IN_A_GROUP = 500
# Small fleets are cheap to pair, so they get more cuts than one for each task of a shuttle.
MOST_EXTRA_CUTS = 120
PAIRS_IN_A_SWEEP = 1_000_000
MOST_MATRIX_STOPS = 2_000


def cut_empty_driving(tasks: Tasks, travel: Travel, schedules: list[list[int]]) -> list[list[int]]:
    """`schedules` are those of a smallest fleet. The same input always gives the same output."""
    fleet, count = len(schedules), len(tasks)
    if fleet < 2:
        return schedules
    shuttle = np.empty(count, dtype=int)
    for number, schedule in enumerate(schedules):
        shuttle[schedule] = number
    by_start = np.argsort(tasks.start_min, kind="stable")
    (tasks, travel), shuttle = _with_matrix(tasks.take(by_start), travel), shuttle[by_start]

    random = np.random.default_rng(0)
    spacing = count / max(count / fleet, min(MOST_EXTRA_CUTS, PAIRS_IN_A_SWEEP / fleet**2))
    for sweep in range(SWEEPS):
        cuts = np.unique(np.arange(spacing * (sweep + 1) / SWEEPS, count, spacing).astype(int))
        for cut in cuts[:: -1 if sweep % 2 else 1].tolist():
            before, after = np.full(fleet, NO_TASK), np.full(fleet, count)
            np.maximum.at(before, shuttle[:cut], np.arange(cut))
            np.minimum.at(after, shuttle[cut:], np.arange(cut, count))
            after[after == count] = NO_TASK
            taken_over_by = np.arange(fleet)
            for group in np.array_split(random.permutation(fleet), -(-fleet // SHUTTLES_IN_A_GROUP)):
                taken_over_by[group] = group[_pair_halves(tasks, travel, before[group], after[group])]
            shuttle[cut:] = taken_over_by[shuttle[cut:]]

    rearranged: dict[int, list[int]] = {}
    for number, task in zip(shuttle.tolist(), by_start.tolist(), strict=True):
        rearranged.setdefault(number, []).append(task)
    return list(rearranged.values())


def _with_matrix(tasks: Tasks, travel: Travel) -> tuple[Tasks, Travel]:
    """The same pairs of stops come up at every cut, so work them out once where there is room."""
    stops, rows = np.unique(np.concatenate([tasks.first_stop, tasks.last_stop]), return_inverse=True)
    if len(stops) > MOST_MATRIX_STOPS:
        return tasks, travel
    renumbered = Tasks(rows[: len(tasks)], rows[len(tasks) :], tasks.start_min, tasks.end_min)
    return renumbered, TravelMatrix(*travel.between(stops[:, None], stops))


def _pair_halves(tasks: Tasks, travel: Travel, before: Ints, after: Ints) -> Ints:
    """For each task in `after`, the place in `before` of the one that it should follow. `NO_TASK` goes with any."""
    ends, starts = before[before != NO_TASK], after[after != NO_TASK, None]
    drive_min, drive_km = travel.between(tasks.last_stop[ends], tasks.first_stop[starts])
    on_time = tasks.end_min[ends] + drive_min <= tasks.start_min[starts] + SLACK_MIN
    empty_km = np.zeros((len(after), len(before)))
    empty_km[np.ix_(after != NO_TASK, before != NO_TASK)] = np.where(on_time, drive_km, np.inf)
    return np.asarray(linear_sum_assignment(empty_km)[1])
