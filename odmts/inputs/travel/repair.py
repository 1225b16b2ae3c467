"""Making travel minutes obey the triangle inequality, which route pruning and fleet sizing rely on."""

import numpy as np

from odmts.support.arrays import Floats
from odmts.travel import TravelMatrix

TOLERANCE_MIN = 1e-6
MOST_STOPS_WITHOUT_COMPILING = 200


def repair_matrix(minutes: Floats, km: Floats) -> TravelMatrix:
    """Where a path through other stops is faster, take its minutes and its km. A missing pair is infinite."""
    minutes, km = minutes.astype(float, order="C"), km.astype(float, order="C")
    np.fill_diagonal(minutes, 0)
    np.fill_diagonal(km, 0)
    small = len(minutes) <= MOST_STOPS_WITHOUT_COMPILING
    if small and all((minutes <= minutes[:, [via]] + minutes[via] + 1e-9).all() for via in range(len(minutes))):
        return TravelMatrix(minutes, km)
    from odmts.inputs.travel.shortcuts import take_shortcuts

    path_min, path_km = minutes.copy(), km.copy()
    take_shortcuts(path_min, path_km)
    changed = path_min + TOLERANCE_MIN < minutes
    # Rounding only keeps sums like 0.1 + 0.2 short when they are written out.
    minutes[changed], km[changed] = path_min[changed].round(10), path_km[changed].round(10)
    return TravelMatrix(minutes, km, int(changed.sum()))


def describe_repair(matrix: TravelMatrix | None, name: str = "the travel matrix") -> list[str]:
    """A sentence on how many pairs were changed, if any were."""
    if matrix is None or not (count := matrix.repaired_pairs):
        return []
    pairs, were = ("pair", "was") if count == 1 else ("pairs", "were")
    return [
        f"{count:,} {pairs} of stops in {name} {were} repaired: missing, or slower than a path through other stops. "
        "Travel there takes that path's minutes and km."
    ]
