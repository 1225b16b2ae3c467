"""Shuttle routes as fleet sizing sees them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from odmts.support.arrays import Floats, Ints
from odmts.travel import Travel

SLACK_MIN = 1e-9
NO_TASK = -1
_PAIRS_IN_A_BLOCK = 100_000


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

    @property
    def due_and_free_min(self) -> tuple[Floats, Floats]:
        """By when a task wants its shuttle, and when it frees it. Rounding must not let the shortest follow itself."""
        due_min = self.start_min + SLACK_MIN
        return due_min, np.maximum(self.end_min, np.nextafter(due_min, np.inf))

    def take(self, rows: Ints) -> Self:
        return type(self)(self.first_stop[rows], self.last_stop[rows], self.start_min[rows], self.end_min[rows])


def drives_from(last_stops: Ints, first_stops: Ints, travel: Travel) -> Iterator[tuple[int, Floats]]:
    """The minutes from a few of the last stops at a time to all first stops, with the place of the few."""
    stops_in_a_block = max(1, _PAIRS_IN_A_BLOCK // len(first_stops))
    for low in range(0, len(last_stops), stops_in_a_block):
        yield low, travel.between(last_stops[low : low + stops_in_a_block, None], first_stops)[0]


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
