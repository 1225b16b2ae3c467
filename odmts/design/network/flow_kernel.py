"""Benders cuts for the network problem, compiled: one unit of least-cost flow for each party.

With potentials `u` on a party's nodes, every path costs at least `u[sink]` less the tolls on its lines, a line's
toll being `max(0, u[head] - u[tail] - cost)`. So the party's cost is at least `u[sink] - sum(toll * line open)`
on every network. The flow only chooses the potentials that make this strongest at one fractional network.
"""

from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen

SOURCE, SINK, FIRST_HUB_NODE = 0, 1, 2
# Differences in cost or flow under this are rounding, and following them could loop for ever.
_TINY = 1e-9
# The last of a unit of flow is not worth a path. The cut holds whatever the flow is.
_LEAST_UNSENT = 1e-7


class PartyArcs(NamedTuple):
    """Party `p` has the arcs `start[p]:start[p + 1]`, and its cost goes to the cut of `bundle[p]`.

    `line` indexes the capacities, whose last entry is for arcs that need no line. `to_sink` is the least
    cost from an arc's head to the sink when every line is open.
    """

    start: Ints
    bundle: Ints
    tail: Ints
    head: Ints
    line: Ints
    cost: Floats
    to_sink: Floats


@inner_kernel
def _residual_distances(
    low: int, high: int, arcs: PartyArcs, capacity: Floats, flow: Floats, distance: Floats, arrival: Ints
) -> None:
    """Bellman and Ford. `arrival` is the arc into each node, as `~arc` where it is used backward."""
    for arc in range(low, high):
        distance[arcs.head[arc]] = np.inf
    distance[SOURCE] = 0
    changed = True
    while changed:
        changed = False
        for arc in range(low, high):
            tail, head, cost = arcs.tail[arc], arcs.head[arc], arcs.cost[arc]
            if distance[tail] + cost < distance[head] - _TINY and flow[arc - low] < capacity[arcs.line[arc]] - _TINY:
                distance[head], arrival[head], changed = distance[tail] + cost, arc, True
            elif flow[arc - low] > _TINY and distance[head] - cost < distance[tail] - 2 * _TINY:
                distance[tail], arrival[tail], changed = distance[head] - cost, ~arc, True


@inner_kernel
def _augment(low: int, arcs: PartyArcs, capacity: Floats, flow: Floats, arrival: Ints, wanted: float) -> float:
    """Send as much of `wanted` as fits along the shortest path, and return the amount."""
    for sending in range(2):
        node = SINK
        while node != SOURCE:
            forward = arrival[node] >= 0
            arc = arrival[node] if forward else ~arrival[node]
            if sending:
                flow[arc - low] += wanted if forward else -wanted
            else:
                wanted = min(wanted, capacity[arcs.line[arc]] - flow[arc - low] if forward else flow[arc - low])
            node = widen(arcs.tail[arc] if forward else arcs.head[arc])
    return wanted


@kernel
def add_up_cuts(
    first: int, end: int, arcs: PartyArcs, capacity: Floats, constants: Floats, tolls: Floats,
    flow: Floats, distance: Floats, arrival: Ints,
) -> None:  # fmt: skip
    """Add the cuts of parties `first:end` to their bundles' `constants` and `tolls`."""
    for party in range(first, end):
        low, high = arcs.start[party], arcs.start[party + 1]
        for arc in range(high - low):
            flow[arc] = 0
        unsent = 1.0
        while unsent > _LEAST_UNSENT:
            _residual_distances(low, high, arcs, capacity, flow, distance, arrival)
            unsent -= _augment(low, arcs, capacity, flow, arrival, unsent)
        cost = distance[SINK]
        for arc in range(low, high):
            # No potential need be so high that the sink is out of reach from it, and lower ones mean lower tolls.
            distance[arcs.head[arc]] = min(distance[arcs.head[arc]], cost - arcs.to_sink[arc])
        bundle = arcs.bundle[party]
        constants[bundle] += cost
        for arc in range(low, high):
            tolls[bundle, arcs.line[arc]] += max(
                0.0, distance[arcs.head[arc]] - distance[arcs.tail[arc]] - arcs.cost[arc]
            )
