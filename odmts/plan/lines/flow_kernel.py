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
# The last of a unit of flow is not worth a path, nor is one in many tiny parts. The cut holds whatever the flow is.
_LEAST_UNSENT, _MOST_PATHS = 1e-7, 60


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


class Flow(NamedTuple):
    """One party's open arcs, with their room and flow, and its nodes' `distance` and `arrival`.

    That is the arc into the node, as `~arc` where it is used backward.
    """

    tail: Ints
    head: Ints
    cost: Floats
    room: Floats
    sent: Floats
    distance: Floats
    arrival: Ints


@inner_kernel
def _residual_distances(flow: Flow, count: int) -> None:
    """Bellman and Ford. The passes are counted, since rounding can leave a cycle that costs a hair under nothing."""
    distance, arrival = flow.distance, flow.arrival
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[SOURCE] = 0
    for _ in range(len(distance)):
        changed = False
        for arc in range(count):
            tail, head, cost = flow.tail[arc], flow.head[arc], flow.cost[arc]
            if distance[tail] + cost < distance[head] - _TINY and flow.room[arc] > _TINY:
                distance[head], arrival[head], changed = distance[tail] + cost, arc, True
            elif flow.sent[arc] > _TINY and distance[head] - cost < distance[tail] - 2 * _TINY:
                distance[tail], arrival[tail], changed = distance[head] - cost, ~arc, True
        if not changed:
            return


@inner_kernel
def _augment(flow: Flow, wanted: float) -> float:
    """Send as much of `wanted` as fits along the shortest path, and return the amount. A circle gives inf."""
    for sending in range(2):
        node = SINK
        for _ in range(len(flow.distance)):
            forward = flow.arrival[node] >= 0
            arc = flow.arrival[node] if forward else ~flow.arrival[node]
            if sending:
                flow.sent[arc] += wanted if forward else -wanted
                flow.room[arc] -= wanted if forward else -wanted
            else:
                wanted = min(wanted, flow.room[arc] if forward else flow.sent[arc])
            node = widen(flow.tail[arc] if forward else flow.head[arc])
            if node == SOURCE:
                break
        if node != SOURCE:
            return np.inf
    return wanted


@kernel
def add_up_cuts(
    first: int, end: int, arcs: PartyArcs, capacity: Floats, constants: Floats, tolls: Floats, flow: Flow
) -> None:
    """Add the cuts of parties `first:end` to their bundles' `constants` and `tolls`."""
    distance = flow.distance
    for party in range(first, end):
        low, high, count = arcs.start[party], arcs.start[party + 1], widen(0)
        for arc in range(low, high):
            flow.tail[count], flow.head[count], flow.cost[count] = arcs.tail[arc], arcs.head[arc], arcs.cost[arc]
            flow.room[count], flow.sent[count] = capacity[arcs.line[arc]], 0
            count += flow.room[count] > _TINY
        unsent = 1.0
        for _ in range(_MOST_PATHS):
            _residual_distances(flow, count)
            unsent -= _augment(flow, unsent)
            if unsent <= _LEAST_UNSENT:
                break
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
