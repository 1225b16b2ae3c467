"""Growing sets that break a rounding cut, compiled. Here a feeder stands for all of a party's pickups, or dropoffs."""

from typing import TYPE_CHECKING, NamedTuple

from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen

if TYPE_CHECKING:
    from odmts.plan.tuning import Separation


class FractionalRoutes(NamedTuple):
    """Shared routes with their weights. Feeder `f` is held by `route[start[f]:start[f + 1]]`."""

    feeders: Ints
    weight: Floats
    start: Ints
    route: Ints


class Family(NamedTuple):
    """A kind of cut: each feeder's weight, the units that a tally uses, and the limit for a set's total weight."""

    feeder_weight: Ints
    units: Ints
    limits: Floats


class Growth(NamedTuple):
    """Working memory, all 0 between sets: each route's tally, each feeder's pull, and the feeders that have any."""

    tallies: Ints
    pull: Floats
    pulled: Ints
    tuning: "Separation"


@inner_kernel
def _best_addition(members: Ints, routes: FractionalRoutes, family: Family, growth: Growth) -> int:
    """The feeder outside the set that adds most units for its weight, ties going to the one shared most, or -1."""
    (weight, units, _), (tallies, pull, pulled, tuning), count = family, growth, 0
    for member in members:
        for route in routes.route[routes.start[member] : routes.start[member + 1]]:
            tally = tallies[route]
            for feeder in routes.feeders[route]:
                outside = feeder >= 0
                for other in members:
                    outside &= feeder != other
                if outside:
                    pulled[count] = feeder
                    count += pull[feeder] == 0
                    gained = units[tally + weight[feeder]] - units[tally] + tuning.sharing_bonus
                    # The route is met once for each member aboard, which the share undoes.
                    pull[feeder] += routes.weight[route] * gained / weight[feeder] * weight[member] / tally
    best, most = -1, 0.0
    for feeder in pulled[:count]:
        if pull[feeder] > most:
            best, most = feeder, pull[feeder]
        pull[feeder] = 0
    return best


@kernel
def find_broken_sets(
    seeds: Ints, routes: FractionalRoutes, family: Family, growth: Growth, found: Ints, excess: Floats
) -> None:
    """Grow a set from each seed feeder, and keep in `found` the stage at which it is furthest over its limit."""
    (weight, units, limits), tallies = family, growth.tallies
    for row in range(len(seeds)):
        members, feeder = found[row], widen(seeds[row])
        size, total_weight, load, best_size = widen(0), 0, 0.0, 0
        while feeder >= 0:
            members[size] = feeder
            size += 1
            total_weight += weight[feeder]
            for route in routes.route[routes.start[feeder] : routes.start[feeder + 1]]:
                load += routes.weight[route] * (units[tallies[route] + weight[feeder]] - units[tallies[route]])
                tallies[route] += weight[feeder]
            if limits[total_weight] > 0 and load - limits[total_weight] > excess[row] * growth.tuning.growth_gain:
                excess[row], best_size = load - limits[total_weight], size
            feeder = _best_addition(members[:size], routes, family, growth) if size < len(members) else -1
        for place in range(size):
            for route in routes.route[routes.start[members[place]] : routes.start[members[place] + 1]]:
                tallies[route] = 0
            if place >= best_size:
                members[place] = -1
