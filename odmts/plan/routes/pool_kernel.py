"""Loops over a pool of routes, compiled."""

from typing import NamedTuple

from odmts.support.arrays import Bools, Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen

# The constants of the SplitMix64 generator, as signed numbers.
_GOLDEN, _FIRST_FACTOR, _SECOND_FACTOR = -7046029254386353131, -4658895280553007687, -7723592293110705685


class Incidence(NamedTuple):
    """Routes as rows of `feeders`. Feeder `f` is held by `route[start[f]:start[f + 1]]`."""

    feeders: Ints
    start: Ints
    route: Ints


@inner_kernel
def feeder_tag(feeder: int) -> int:
    """A number that looks random. The sum of its feeders' tags names a set, whatever their order."""
    tag = (feeder + 1) * _GOLDEN
    tag = (tag ^ (tag >> 30) & (2**34 - 1)) * _FIRST_FACTOR
    tag = (tag ^ (tag >> 27) & (2**37 - 1)) * _SECOND_FACTOR
    return tag ^ (tag >> 31) & (2**33 - 1)


@kernel
def keep_cheapest_orders(feeders: Ints, cost: Floats, names: Ints, table: Ints) -> int:
    """Move the cheapest route of each set of feeders to the front, and return how many there are.

    `table` is a hash table of -1, whose length is a power of two and more than that of the routes.
    """
    kept = 0
    for route in range(len(cost)):
        name = 0
        for feeder in feeders[route]:
            name += feeder_tag(widen(feeder))
        slot = name & (len(table) - 1)
        while table[slot] >= 0 and names[table[slot]] != name:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], names[kept] = kept, name
            kept += 1
        elif cost[table[slot]] <= cost[route]:
            continue
        cost[table[slot]] = cost[route]
        for seat in range(feeders.shape[1]):
            feeders[table[slot], seat] = feeders[route, seat]
    return kept


@kernel
def list_partners(
    low: int, high: int, routes: Incidence, closeness: Floats, together: Floats, ranked: Floats, partners: Ints,
    counts: Ints,
) -> None:  # fmt: skip
    """For the feeders of some whole groups, list the others by the `closeness` of the routes that they share."""
    for feeder in range(low, high):
        held, count = routes.route[routes.start[feeder] : routes.start[feeder + 1]], 0
        for route in held:
            for other in routes.feeders[route]:
                if other >= 0 and other != feeder:
                    together[other - low] += closeness[route]
        for route in held:
            for other in routes.feeders[route]:
                if other < 0 or together[other - low] == 0:
                    continue
                weight, together[other - low], rank = together[other - low], 0, count
                count = min(count + 1, len(ranked))
                while rank > 0 and ranked[rank - 1] < weight:
                    if rank < count:
                        ranked[rank], partners[feeder, rank] = ranked[rank - 1], partners[feeder, rank - 1]
                    rank -= 1
                if rank < count:
                    ranked[rank], partners[feeder, rank] = weight, other
        counts[feeder] = count


@kernel
def cover_greedily(feeders: Ints, order: Ints, waiting: Bools, taken: Bools) -> None:
    """Take each route in turn whose feeders are all still `waiting`, which has a true to spare for the padding."""
    for route in order:
        fits = True
        for feeder in feeders[route]:
            fits &= waiting[feeder]
        taken[route] = fits
        for seat in range(feeders.shape[1] * fits):
            waiting[feeders[route, seat]] = feeders[route, seat] < 0
