"""Splitting parties by time, so that two threads can work at once and never touch the same group."""

import numpy as np

from odmts.arrays import Bools, Floats, Ints
from odmts.design.problem import Problem


def split_parties(problem: Problem, work: Floats, usable: Bools | None = None) -> list[Ints]:
    """(early, late, straddling) parties. Early and late have no group in common among their `usable` legs.

    They get about equal `work`.
    """
    legs = problem.choices.legs
    groups, counted = problem.leg_group[legs], True if usable is None else usable[legs]
    group_count = len(problem.group_start)
    first, last = np.where(counted, groups, group_count - 1).min(axis=1), np.where(counted, groups, 0).max(axis=1)
    done_before = np.bincount(last + 1, work, group_count + 1).cumsum()[:-1]
    left_from = np.bincount(first, work, group_count)[::-1].cumsum()[::-1]
    split = np.abs(done_before - left_from).argmin()
    early = last < split
    late = (first >= split) & ~early
    return [np.flatnonzero(side) for side in (early, late, ~early & ~late)]
