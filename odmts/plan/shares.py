"""Sharing the parties out between two threads, so that neither touches a group of the other's."""

from typing import NamedTuple

import numpy as np

from odmts.plan.problem import Problem
from odmts.support.arrays import Bools, Floats, Ints


class Share(NamedTuple):
    """The `parties` to work on, and all those that may be changed meanwhile."""

    parties: Ints
    movable: Bools


def share_out(problem: Problem, work: Floats, usable: Bools | None = None) -> list[list[Share]]:
    """Turns, each of shares that have no group in common among their `usable` feeders.

    The period is cut into quarters of about equal `work`. The first and third go together, then the other two, and
    last the few parties whose trips span more than a quarter.
    """
    feeders, group_count = problem.choices.feeders, len(problem.group_start)
    groups, counted = problem.feeder_group[feeders], True if usable is None else usable[feeders]
    first, last = np.where(counted, groups, group_count).min(axis=1), np.where(counted, groups, 0).max(axis=1)
    done = np.bincount(first, work, group_count).cumsum()
    cuts = np.searchsorted(done, done[-1] * np.array([0.25, 0.5, 0.75])) + 1
    quarter, left, turns = np.searchsorted(cuts, first, side="right"), work > 0, []
    for turn in range(2):
        late = first >= cuts[turn + 1]
        early = (last < cuts[turn + 1]) & ~late
        own = left & early & (quarter == turn), left & (quarter == turn + 2)
        turns.append([Share(np.flatnonzero(own[0]), early), Share(np.flatnonzero(own[1]), late)])
        left &= ~(own[0] | own[1])
    return [*turns, [Share(np.flatnonzero(left), np.ones(len(work), dtype=bool))]]
