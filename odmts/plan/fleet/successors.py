"""Which task may follow which, without listing the pairs.

With tasks in order of their start, nothing can follow a task until it ends, and everything can once the longest
drive from its last stop has passed. Only the window in between is stored, at one bit a pair.
"""

from typing import NamedTuple

import numpy as np

from odmts.plan.fleet.tasks import Tasks, drives_from
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import kernel
from odmts.travel import Travel

WORD_BITS = 64
# Multiplying a power of two by this de Bruijn sequence leaves a different number in the top six bits.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_OF_HASH = np.argsort([(_DE_BRUIJN << bit >> 58) & 63 for bit in range(WORD_BITS)])


class Successors(NamedTuple):
    """Task `j` is bit `j % 64` of word `j // 64`. For task `i`, no task in a word before `first_word[i]` may follow,
    all in words from `end_word[i]` on may, and a word `w` in between is `bits[offset[i] + w]`.
    """

    first_word: Ints
    end_word: Ints
    offset: Ints
    bits: Ints


def find_successors(tasks: Tasks, travel: Travel) -> Successors:
    """`tasks` are sorted by start. Travel times are taken a few stops at a time, so any number of stops fits."""
    count = len(tasks)
    first_stops, column = np.unique(tasks.first_stop, return_inverse=True)
    last_stops, row = np.unique(tasks.last_stop, return_inverse=True)
    due_min, end_min = tasks.due_and_free_min
    # Padding to whole words spares the kernel a bounds check.
    padding = (0, -count % WORD_BITS)
    padded = np.pad(due_min, padding, constant_values=-np.inf), np.pad(column, padding).astype(np.uint32)
    first_word = np.searchsorted(due_min, end_min) // WORD_BITS
    end_word, offset, bits = np.empty_like(first_word), np.empty_like(first_word), np.empty(0, dtype=np.int64)

    for low, drive_min in drives_from(last_stops, first_stops, travel):
        block = np.flatnonzero((low <= row) & (row < low + len(drive_min)))
        anywhere_min = end_min[block] + drive_min.max(axis=1)[row[block] - low]
        end_word[block] = -(-np.searchsorted(due_min, anywhere_min) // WORD_BITS)
        ends = len(bits) + np.cumsum(end_word[block] - first_word[block])
        offset[block] = ends - end_word[block]
        bits.resize(ends[-1], refcheck=False)
        drive_min = np.ascontiguousarray(drive_min, dtype=float)
        _fill_windows(block, row[block] - low, drive_min, end_min, *padded, first_word, end_word, offset, bits)
    return Successors(first_word, end_word, offset, bits)


@kernel
def _fill_windows(
    block: Ints,
    rows: Ints,
    drive_min: Floats,
    end_min: Floats,
    due_min: Floats,
    column: Ints,
    first_word: Ints,
    end_word: Ints,
    offset: Ints,
    bits: Ints,
) -> None:
    """Set the bit of (task, later) where end + drive from task's last stop to later's first <= later's due time."""
    for index in range(len(block)):
        task, row = block[index], rows[index]
        free_min = end_min[task]
        for word in range(first_word[task], end_word[task]):
            found = 0
            for bit in range(WORD_BITS):
                later = np.uint64(word * WORD_BITS + bit)
                found |= int(free_min + drive_min[row, column[later]] <= due_min[later]) << bit
            bits[offset[task] + word] = found


@kernel
def lowest_bit(word: int) -> int:
    """The position of the lowest set bit in a word that is not 0."""
    return _BIT_OF_HASH[((word & -word) * _DE_BRUIJN >> 58) & 63]  # type: ignore[no-any-return]
