"""The smallest fleet with no graph at all, for when even the sparse one is too large.

A fleet has as many shuttles as there are tasks that nothing follows, so the smallest comes from a maximum matching
of tasks to successors. This needs no triangle inequality.
"""

import numpy as np

from odmts.fleet.successors import WORD_BITS, Successors, lowest_bit
from odmts.fleet.tasks import NO_TASK
from odmts.support.arrays import Bools, Ints
from odmts.support.compiling import inner_kernel, kernel


def complete_matching(successors: Successors, next_task: Ints, link_order: Ints) -> Ints:
    """Grow the links in `next_task` into a maximum matching, trying tasks in `link_order`."""
    count, next_task = len(next_task), next_task.copy()
    linked = np.flatnonzero(next_task != NO_TASK)
    previous_task = np.full(count, NO_TASK)
    previous_task[next_task[linked]] = linked
    wanting, next_wanting = _as_words(previous_task == NO_TASK), successors.first_word.copy()
    everything, path = _as_words(np.ones(count, dtype=bool)), np.empty(count + 1, dtype=np.int64)

    def link(max_depth: int) -> int:
        search = wanting, next_wanting, everything.copy(), successors.first_word.copy(), path
        return _link_tasks(link_order, max_depth, *successors[1:], next_task, previous_task, *search)

    link(max_depth=0)
    while link(max_depth=count):
        pass
    return next_task


def _as_words(members: Bools) -> Ints:
    return np.packbits(np.pad(members, (0, -len(members) % WORD_BITS)), bitorder="little").view("<i8")


@kernel
def _link_tasks(
    roots: Ints,
    max_depth: int,
    end_word: Ints,
    offset: Ints,
    bits: Ints,
    next_task: Ints,
    previous_task: Ints,
    wanting: Ints,
    next_wanting: Ints,
    unseen: Ints,
    next_unseen: Ints,
    path: Ints,
) -> int:
    """One round of depth-first searches for augmenting paths (Pothen and Fan). Returns the number of new links.

    A task takes a successor that is `wanting` a shuttle if it can. If not, it takes an `unseen` one from the task
    that holds it, which searches in turn.
    """
    links = 0
    for root in roots:
        if next_task[root] != NO_TASK:
            continue
        depth, path[0], later = 0, root, NO_TASK
        while depth >= 0:
            task = path[depth]
            later = _take_successor(task, end_word, offset, bits, wanting, next_wanting)
            if later != NO_TASK:
                break
            held = _take_successor(task, end_word, offset, bits, unseen, next_unseen) if depth < max_depth else NO_TASK
            if held == NO_TASK:
                depth -= 1
            else:
                depth += 1
                path[depth] = previous_task[held]
        links += depth >= 0
        for step in range(depth, -1, -1):
            task = path[step]
            previous_task[later] = task
            next_task[task], later = later, next_task[task]
    return links


@inner_kernel
def _take_successor(task: int, end_word: Ints, offset: Ints, bits: Ints, pool: Ints, next_word: Ints) -> int:
    """Remove the earliest successor of a task from a pool of tasks, and return it."""
    for word in range(next_word[task], len(pool)):
        found = pool[word]
        if found and word < end_word[task]:
            found &= bits[offset[task] + word]
        if found:
            next_word[task] = word
            pool[word] ^= found & -found
            return word * WORD_BITS + lowest_bit(found)
    next_word[task] = len(pool)
    return NO_TASK
