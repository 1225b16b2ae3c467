"""Shuttle routes as fleet sizing sees them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from odmts.support.arrays import Floats, Ints

SLACK_MIN = 1e-9
NO_TASK = -1


@dataclass(frozen=True, eq=False)
class Tasks:
    """Task `i` holds a shuttle from `first_stop[i]` at `start_min[i]` to `last_stop[i]` at `end_min[i]`.

    Stops are rows of the scenario's stop table. Every task lasts longer than `SLACK_MIN`.
    """

    first_stop: Ints
    last_stop: Ints
    start_min: Floats
    end_min: Floats

    def __len__(self) -> int:
        return len(self.start_min)

    def take(self, rows: Ints) -> Self:
        return type(self)(self.first_stop[rows], self.last_stop[rows], self.start_min[rows], self.end_min[rows])


def chain_schedules(next_task: Ints) -> list[list[int]]:
    """Each shuttle's tasks in order, from the task that follows each task."""
    following = next_task.tolist()
    schedules = []
    for task in np.setdiff1d(np.arange(len(following)), next_task).tolist():
        schedule = []
        while task != NO_TASK:
            schedule.append(task)
            task = following[task]
        schedules.append(schedule)
    return schedules
