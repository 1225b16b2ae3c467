"""Short names for the array types used throughout."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
ShortFloats = NDArray[np.float32]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

_CACHE_LINE_WORDS = 16


def padded(shape: tuple[int, ...], dtype: type = float) -> np.ndarray:
    """Zeros that share no cache line with another array, for a thread that writes to them often."""
    return np.zeros(math.prod(shape) + 2 * _CACHE_LINE_WORDS, dtype)[_CACHE_LINE_WORDS:-_CACHE_LINE_WORDS].reshape(
        shape
    )
