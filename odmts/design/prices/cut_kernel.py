"""Growing sets of legs that break a rounding cut, compiled."""

from typing import NamedTuple

from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen


class Flow(NamedTuple):
    """Shared routes with their weights. Leg `l` is held by `route[start[l]:start[l + 1]]`."""

    legs: Ints
    weight: Floats
    start: Ints
    route: Ints


@inner_kernel
def _best_addition(
    members: Ints, size: int, flow: Flow, leg_weight: Ints, units: Ints, tallies: Ints, pull: Floats, pulled: Ints
) -> int:
    """The leg outside the set that adds most units for its weight, ties going to the one shared most, or -1."""
    count = 0
    for member in members[:size]:
        for route in flow.route[flow.start[member] : flow.start[member + 1]]:
            tally = tallies[route]
            for leg in flow.legs[route]:
                outside = leg >= 0
                for other in members[:size]:
                    outside &= leg != other
                if outside:
                    pulled[count] = leg
                    count += pull[leg] == 0
                    gained = units[tally + leg_weight[leg]] - units[tally] + 0.2
                    # The route is met once for each member aboard, which the share undoes.
                    pull[leg] += flow.weight[route] * gained / leg_weight[leg] * leg_weight[member] / tally
    best, most = -1, 0.0
    for leg in pulled[:count]:
        if pull[leg] > most:
            best, most = leg, pull[leg]
        pull[leg] = 0
    return best


@kernel
def find_broken_sets(
    seeds: Ints, flow: Flow, leg_weight: Ints, units: Ints, limits: Floats, found: Ints, excess: Floats,
    tallies: Ints, pull: Floats, pulled: Ints,
) -> None:  # fmt: skip
    """Grow a set from each seed leg, and keep in `found` the stage at which it is furthest over its limit."""
    for row in range(len(seeds)):
        members, leg = found[row], widen(seeds[row])
        size, total_weight, load, best_size = widen(0), 0, 0.0, 0
        while leg >= 0:
            members[size] = leg
            size += 1
            total_weight += leg_weight[leg]
            for route in flow.route[flow.start[leg] : flow.start[leg + 1]]:
                load += flow.weight[route] * (units[tallies[route] + leg_weight[leg]] - units[tallies[route]])
                tallies[route] += leg_weight[leg]
            if limits[total_weight] > 0 and load - limits[total_weight] > excess[row] * 1.1:
                excess[row], best_size = load - limits[total_weight], size
            leg = (
                _best_addition(members, size, flow, leg_weight, units, tallies, pull, pulled)
                if size < len(members)
                else -1
            )
        for place in range(size):
            for route in flow.route[flow.start[members[place]] : flow.start[members[place] + 1]]:
                tallies[route] = 0
            if place >= best_size:
                members[place] = -1
