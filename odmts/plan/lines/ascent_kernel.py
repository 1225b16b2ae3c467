"""One step of the dual ascent on the network problem, compiled.

Parties lie in blocks, and the last axis of each array runs over a block, which the processor takes several at a time.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, unordered_kernel

if TYPE_CHECKING:
    from odmts.plan.tuning import Ascent

# Keeps the running means clear of the tiny numbers on which a processor is slow.
_NEAR_ZERO = np.float32(1e-12)
_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)


class Blocks(NamedTuple):
    """By (block, hub, party): the `potential`, the `most` that it may be, and its slope with its running means.

    By (block, dropoff, party): its `last_hub` and its `dropoff_dual`. By (block, party): the rest.
    """

    potential: Floats
    most: Floats
    slope: Floats
    mean: Floats
    mean_square: Floats
    last_hub: Ints
    dropoff_dual: Floats
    without_buses: Floats
    seats: Floats


class Arcs(NamedTuple):
    """Each line at each of its levels, with one rider's `cost` on it and how far it is taken to be open."""

    tail: Ints
    head: Ints
    cost: Floats
    openness: Floats


@unordered_kernel
def _cross_arc(
    at_tail: Floats, at_head: Floats, tail_slope: Floats, head_slope: Floats, seats: Floats, cost: float,
    openness: float, sharpness: np.float32,
) -> float:  # fmt: skip
    """Return a block's tolls on an arc, and count what they would cost into the slopes."""
    tolls = _ZERO
    for party in range(len(seats)):
        rise = at_head[party] - at_tail[party] - seats[party] * cost
        flow = openness * min(max(rise * sharpness + _HALF, _ZERO), _ONE)
        tolls += max(rise, _ZERO)
        tail_slope[party] += flow
        head_slope[party] -= flow
    return tolls  # type: ignore[return-value]


@inner_kernel
def _leave_buses(blocks: Blocks, block: int, sharpness: np.float32) -> None:
    """Each party's unit of flow ends at the last hubs that are about its cheapest."""
    potential, last_hub, dual = blocks.potential[block], blocks.last_hub[block], blocks.dropoff_dual[block]
    for party in range(potential.shape[1]):
        least = blocks.without_buses[block, party]
        for end in range(len(dual)):
            least = min(least, potential[last_hub[end, party], party] + dual[end, party])
        total = max(_ZERO, _ONE - (blocks.without_buses[block, party] - least) * sharpness)
        for sharing in range(2):
            for end in range(len(dual)):
                part = max(
                    _ZERO, _ONE - (potential[last_hub[end, party], party] + dual[end, party] - least) * sharpness
                )
                if sharing:
                    blocks.slope[block, last_hub[end, party], party] += part / total
                else:
                    total += part


@unordered_kernel
def _climb(
    potential: Floats, most: Floats, slope: Floats, mean: Floats, square: Floats, step: np.float32, tuning: "Ascent"
) -> None:
    """Adam's step, which suits slopes that differ by orders of magnitude."""
    fading, square_fading, least = (
        np.float32(tuning.fading),
        np.float32(tuning.square_fading),
        np.float32(tuning.least_slope),
    )
    for party in range(len(potential)):
        mean[party] += fading * (slope[party] - mean[party]) + _NEAR_ZERO
        square[party] += square_fading * (slope[party] * slope[party] - square[party]) + _NEAR_ZERO
        potential[party] = min(potential[party] + step * mean[party] / (np.sqrt(square[party]) + least), most[party])
        slope[party] = 0


@kernel
def raise_potentials(blocks: Blocks, arcs: Arcs, step: float, tuning: "Ascent", tolls: Floats) -> None:
    """Add up the `tolls` on each arc, and then move every potential by about `step`."""
    sharpness = np.float32(1 / step)
    for block in range(len(blocks.seats)):
        potential, slope, seats = blocks.potential[block], blocks.slope[block], blocks.seats[block]
        for arc in range(len(tolls)):
            tail, head = arcs.tail[arc], arcs.head[arc]
            tolls[arc] += _cross_arc(
                potential[tail],
                potential[head],
                slope[tail],
                slope[head],
                seats,
                arcs.cost[arc],
                arcs.openness[arc],
                sharpness,
            )
        _leave_buses(blocks, block, sharpness)
        for hub in range(len(potential)):
            means = blocks.mean[block, hub], blocks.mean_square[block, hub]
            _climb(potential[hub], blocks.most[block, hub], slope[hub], *means, np.float32(step), tuning)
