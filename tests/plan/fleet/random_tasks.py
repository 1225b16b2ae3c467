"""Seeded tasks and travel times for comparing fleet methods."""

from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import floyd_warshall

from odmts.plan.fleet.tasks import SLACK_MIN, Tasks
from odmts.travel import TravelMatrix


def random_tasks(seed, count, *, ties=False, blur_min=0.0, stop_count=7, span_min=90):
    """Asymmetric times. `ties` keeps them to whole minutes, and `blur_min` breaks the triangle inequality."""
    random = np.random.default_rng(seed)
    rounded = np.ceil if ties else np.asarray
    minutes = floyd_warshall(rounded(random.uniform(0.5, 9, (stop_count, stop_count))))
    first, last = random.integers(stop_count, size=(2, count))
    start = 480 + rounded(random.uniform(0, span_min, count))
    detour = rounded(random.uniform(0.1, 3, count)) * ((first == last) | (random.random(count) < 0.3))
    tasks = Tasks(first, last, start, start + minutes[first, last] + detour)
    minutes = minutes + blur_min * (minutes > 0) * (random.random(minutes.shape) < 0.4)
    return tasks, TravelMatrix(minutes, minutes * random.uniform(0.3, 0.6, minutes.shape))


def assert_drivable(schedules, tasks, travel):
    assert sorted(task for schedule in schedules for task in schedule) == list(range(len(tasks)))
    for schedule in schedules:
        for before, after in pairwise(schedule):
            drive_min = travel.between(tasks.last_stop[before], tasks.first_stop[after])[0]
            assert tasks.end_min[before] + drive_min <= tasks.start_min[after] + SLACK_MIN
