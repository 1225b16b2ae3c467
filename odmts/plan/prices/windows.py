"""The units of the route search: a group's routes that are at the hub within one stretch of time."""

from typing import NamedTuple

import numpy as np

from odmts.plan import formula
from odmts.plan.problem import Problem
from odmts.support.arrays import Bools, Floats, Ints


class Windows(NamedTuple):
    """Window `w` has the routes of `group[w]` that are at the hub after `after_min[w]` and by `until_min[w]`.

    Only the feeders `members[start[w]:start[w + 1]]` can be in them. Each route is in exactly one window.
    """

    group: Ints
    after_min: Floats
    until_min: Floats
    start: Ints
    members: Ints


def windows_of(problem: Problem, among: Bools | None = None) -> Windows:
    """One window for each group, or several where routes can be long: a known time makes the waits known.

    They hold only the feeders `among`, if that is given.
    """
    feeders, tuning, firsts = problem.feeders, problem.tuning.long_routes, problem.group_start[:-1]
    sizes, hub_min = np.diff(problem.group_start), feeders.hub_travel[:, 0]
    soonest = formula.anchor_min(feeders.ready_min, feeders.is_pickup, hub_min)
    latest = formula.deadline_min(feeders.limit_min, soonest, hub_min)
    low = np.minimum.reduceat(soonest, firsts)
    span_min = np.maximum.reduceat(np.where(feeders.is_pickup, latest, soonest), firsts) - low
    width_min = tuning.window_share * np.add.reduceat(hub_min, firsts) / sizes
    is_cut = problem.has_long_routes & (sizes >= tuning.least_feeders) & (width_min > 0)
    counts = np.ceil(span_min * is_cut / np.where(is_cut, width_min, 1)).clip(1, tuning.most_windows).astype(int)

    group, place = _spread(counts)
    after_min, until_min = (low[group] + span_min[group] * (place + end) / counts[group] for end in (0, 1))
    after_min[place == 0], until_min[place == counts[group] - 1] = -np.inf, np.inf
    window, offset = _spread(sizes[group])
    feeder = firsts[group][window] + offset
    slack_min = formula.TRIANGLE_SLACK_MIN
    fits = (soonest[feeder] - slack_min <= until_min[window]) & (latest[feeder] + slack_min > after_min[window])
    fits &= True if among is None else among[feeder]
    start = np.searchsorted(window[fits], np.arange(len(group) + 1))
    return Windows(group, after_min, until_min, start, feeder[fits])


def _spread(counts: Ints) -> tuple[Ints, Ints]:
    """Each index as often as its count says, and the number of each repeat."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (counts.cumsum() - counts)[index]
