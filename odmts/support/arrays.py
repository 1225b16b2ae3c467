"""Short names for the array types used throughout."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
ShortFloats = NDArray[np.float32]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Records = NDArray[Any]
Record = Any

_CACHE_LINE_WORDS = 16


def padded(shape: tuple[int, ...], dtype: type = float) -> np.ndarray:
    """Zeros that share no cache line with another array, for a thread that writes to them often."""
    return np.zeros(math.prod(shape) + 2 * _CACHE_LINE_WORDS, dtype)[_CACHE_LINE_WORDS:-_CACHE_LINE_WORDS].reshape(
        shape
    )


def record(whole: str, real: str, flags: str = "") -> np.dtype[Any]:
    """The type of a record with these fields, each kind's names separated by spaces."""
    kinds = {np.float64: real, np.int32: whole, np.bool_: flags}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The ranges with these starts and lengths, one after the other."""
    return np.asarray(np.arange(counts.sum(), dtype=np.int64) + np.repeat(starts - (counts.cumsum() - counts), counts))
