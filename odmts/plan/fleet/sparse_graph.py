"""The paper's Algorithm 3: keep an arc between two tasks only if no task fits in between."""

from typing import NamedTuple

import numpy as np

from odmts.plan.fleet.successors import WORD_BITS, Successors, lowest_bit
from odmts.support.arrays import Ints
from odmts.support.compiling import kernel


class SparseGraph(NamedTuple):
    """The arcs out of task `i` lead to `heads[first_arc[i] : first_arc[i + 1]]`, earliest first."""

    first_arc: Ints
    heads: Ints


def build_sparse_graph(successors: Successors, *, max_arcs: int) -> SparseGraph | None:
    """The sparse graph, or None if it has more than `max_arcs` arcs."""
    count = len(successors.offset)
    first_arc, heads = np.zeros(count + 1, dtype=np.int64), np.empty(min(max_arcs, count**2), dtype=np.int32)
    implied = np.zeros(-(-count // WORD_BITS), dtype=np.int64)
    fits = _keep_direct_arcs(*successors, implied, first_arc, heads)
    return SparseGraph(first_arc, heads[: first_arc[-1]]) if fits else None


@kernel
def _keep_direct_arcs(
    first_word: Ints, end_word: Ints, offset: Ints, bits: Ints, implied: Ints, first_arc: Ints, heads: Ints
) -> bool:
    """Go through each task's successors, earliest first. Keep one unless it follows a successor already kept.

    The work for a task ends at `horizon`, from where everything follows a kept successor.
    """
    count, arcs = len(offset), 0
    for task in range(count):
        word, horizon = first_word[task], len(implied)
        for each in range(word, horizon):
            implied[each] = 0
        while word < horizon:
            left = (bits[offset[task] + word] if word < end_word[task] else -1) & ~implied[word]
            later = word * WORD_BITS + lowest_bit(left)
            if left == 0 or later >= count:
                word += 1
                continue
            if arcs == len(heads):
                return False
            heads[arcs] = later
            arcs += 1
            implied[word] |= left & -left
            horizon = min(horizon, end_word[later])
            for each in range(first_word[later], horizon):
                implied[np.uint64(each)] |= bits[np.uint64(offset[later] + each)]
        first_arc[task + 1] = arcs
    return True
