"""The compiled part of the matrix repair, apart so that numba is imported only when it is needed."""

from odmts.support.arrays import Floats
from odmts.support.compiling import kernel


@kernel
def take_shortcuts(minutes: Floats, km: Floats) -> None:
    """Floyd-Warshall in place: minutes[a, b] = min(minutes[a, b], minutes[a, via] + minutes[via, b]), km alongside."""
    count = len(minutes)
    for via in range(count):
        onward_min, onward_km = minutes[via], km[via]
        for origin in range(count):
            row_min, row_km = minutes[origin], km[origin]
            first_min, first_km = row_min[via], row_km[via]
            # Counting first keeps the usual case, no shortcut, a loop that the processor can vectorise.
            shortcuts = 0
            for end in range(count):
                shortcuts += first_min + onward_min[end] + 1e-9 < row_min[end]
            if shortcuts:
                for end in range(count):
                    if first_min + onward_min[end] + 1e-9 < row_min[end]:
                        row_min[end], row_km[end] = first_min + onward_min[end], first_km + onward_km[end]
