"""Loops over a row of finite 32-bit numbers that the processor takes several at a time, for other kernels to call."""

import numpy as np

from odmts.support.arrays import ShortFloats
from odmts.support.compiling import unordered_kernel


@unordered_kernel
def fill(values: ShortFloats, value: float) -> None:
    for place in range(len(values)):
        values[place] = value


@unordered_kernel
def least_sum(values: ShortFloats, added: ShortFloats) -> float:
    """The least of `values + added`, or 0 if that is less."""
    least = np.float32(0)
    for place in range(len(values)):
        least = min(least, values[place] + added[place])
    return least  # type: ignore[return-value]


@unordered_kernel
def lower_to_sums(least: ShortFloats, values: ShortFloats, added: float) -> None:
    for place in range(len(values)):
        least[place] = min(least[place], values[place] + added)
