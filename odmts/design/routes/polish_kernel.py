"""Improving the routes on one network by annealing, compiled.

A move takes a few related parties out of their routes and puts them back one by one, each where it is cheapest.
Half the moves first impose one of the routes that the prices favour.
"""

import math
from typing import NamedTuple

import numpy as np

from odmts.design.problem import Choices, Legs
from odmts.support.arrays import Bools, Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen

# Columns of `links`: a leg's first leg from the hub (or -1 if it is unused), the next leg outward, the seats taken.
ROOT, OUTER, LOAD = range(3)
MOST_REMOVED, _MOST_NEIGHBOURS = 20, 6


class State(NamedTuple):
    """Routes as linked lists. A route's load and cost stand at its root. `party_cost` is its bus or direct ride."""

    links: Ints
    route_cost: Floats
    party_cost: Floats


class Guide(NamedTuple):
    """What the prices suggest. Leg `l` shares best with `partner[start[l]:start[l + 1]]`."""

    leg_party: Ints
    usable: Bools
    prices: Floats
    start: Ints
    partner: Ints
    bus_cost: Floats


class Scratch(NamedTuple):
    """One thread's working memory. The `saved` arrays hold what a move changed, so that it can be undone."""

    random: Ints
    counts: Ints
    saved_leg: Ints
    saved_links: Ints
    saved_cost: Floats
    is_saved: Bools
    removed: Ints
    removed_cost: Floats
    seen: Ints
    path: Ints
    offer_cost: Floats
    offer_place: Ints


_SAVED, _REMOVED, _VISIT = range(3)


@inner_kernel
def _draw(work: Scratch) -> float:
    """A uniform number in [0, 1), from a linear congruential generator."""
    work.random[0] = work.random[0] * 6364136223846793005 + 1442695040888963407
    return float((work.random[0] >> 11) & (2**53 - 1)) / 2**53


@inner_kernel
def _path_cost(legs: Legs, path: Ints, length: int) -> float:
    """The cost of driving these legs, by the formula in `problem`, or inf if a detour is too long."""
    pickup, ride, cost = legs.is_pickup[path[0]], legs.hub_travel[path[0], 0], legs.hub_travel[path[0], 1]
    at_hub, deadline, riders, rider_min = -np.inf, np.inf, 0, 0.0
    for place in range(length):
        leg = path[place]
        if place:
            step = legs.row[path[place - 1]] + legs.column[leg]
            ride, cost = ride + legs.travel[step, 0], cost + legs.travel[step, 1]
        anchor = legs.ready_min[leg] + pickup * ride
        at_hub, deadline = max(at_hub, anchor), min(deadline, legs.limit_min[leg] + anchor - ride)
        if at_hub > deadline:
            return np.inf
        riders, rider_min = riders + legs.seats[leg], rider_min + legs.seats[leg] * (ride - anchor)
    return float(cost + legs.rider_min_cost * (rider_min + riders * at_hub))


@inner_kernel
def _save(state: State, work: Scratch, leg: int) -> None:
    if not work.is_saved[leg]:
        row = work.counts[_SAVED]
        work.is_saved[leg], work.saved_leg[row], work.saved_cost[row] = True, leg, state.route_cost[leg]
        for column in range(3):
            work.saved_links[row, column] = state.links[leg, column]
        work.counts[_SAVED] += 1


@inner_kernel
def _write_route(legs: Legs, state: State, work: Scratch, length: int) -> None:
    """Make `work.path` a route."""
    path, load = work.path, 0
    for place in range(length):
        leg = path[place]
        _save(state, work, leg)
        state.links[leg, ROOT], state.links[leg, OUTER] = path[0], path[place + 1] if place + 1 < length else -1
        state.route_cost[leg] = 0
        load += legs.seats[leg]
    if length:
        state.links[path[0], LOAD], state.route_cost[path[0]] = load, _path_cost(legs, path, length)


@inner_kernel
def _read_route(state: State, path: Ints, root: int, without: int) -> int:
    length, leg = widen(0), root
    while leg >= 0:
        path[length] = leg
        length += leg != without
        leg = state.links[leg, OUTER]
    return int(length)


@inner_kernel
def _remove_party(legs: Legs, choices: Choices, state: State, work: Scratch, movable: Bools, party: int) -> None:
    count = work.counts[_REMOVED]
    if not movable[party] or state.party_cost[party] < 0 or count == MOST_REMOVED:
        return
    work.removed[count], work.removed_cost[count], state.party_cost[party] = party, state.party_cost[party], -1
    work.counts[_REMOVED] += 1
    for column in range(choices.legs.shape[1]):
        leg = widen(choices.legs[party, column])
        if state.links[leg, ROOT] >= 0:
            _write_route(legs, state, work, _read_route(state, work.path, state.links[leg, ROOT], leg))
            _save(state, work, leg)
            state.links[leg, ROOT], state.route_cost[leg] = -1, 0


@inner_kernel
def _find_offer(legs: Legs, guide: Guide, state: State, work: Scratch, leg: int, column: int, hope: float) -> None:
    """Find where a leg is cheapest. A route of its own counts as `hope` of the way down to its price."""
    alone = legs.hub_travel[leg, 1] + legs.rider_min_cost * legs.seats[leg] * legs.hub_travel[leg, 0]
    best, best_root, best_place, path = alone - hope * max(alone - guide.prices[leg], 0.0), -1, 0, work.path
    work.counts[_VISIT] += 1
    for entry in range(guide.start[leg], guide.start[leg + 1]):
        root = state.links[guide.partner[entry], ROOT]
        if (
            root < 0
            or work.seen[root] == work.counts[_VISIT]
            or state.links[root, LOAD] + legs.seats[leg] > legs.capacity
        ):
            continue
        work.seen[root] = work.counts[_VISIT]
        length = _read_route(state, path, root, leg)
        path[length] = leg
        for place in range(length, -1, -1):
            added = _path_cost(legs, path, length + 1) - state.route_cost[root]
            if added < best:
                best, best_root, best_place = added, root, place
            if place:
                path[place], path[place - 1] = path[place - 1], leg
    work.offer_cost[column], work.offer_place[column, 0], work.offer_place[column, 1] = best, best_root, best_place


@inner_kernel
def _insert_party(
    legs: Legs, choices: Choices, guide: Guide, state: State, work: Scratch, party: int, hope: float
) -> None:
    """Give a party its cheapest option, keeping a leg that has been imposed on it."""
    pickups, columns, imposed = choices.pickups, choices.legs.shape[1], -1
    for column in range(columns):
        if state.links[choices.legs[party, column], ROOT] >= 0:
            imposed = column
    for column in range(columns):
        leg = widen(choices.legs[party, column])
        work.offer_cost[column] = 0 if column == imposed else np.inf
        if guide.usable[leg] and (imposed < 0 or (column < pickups) != (imposed < pickups)):
            _find_offer(legs, guide, state, work, leg, column, hope)
    state.party_cost[party] = choices.direct_cost[party] if imposed < 0 else np.inf
    best, best_pickup, best_dropoff = state.party_cost[party], -1, -1
    for pickup in range(pickups):
        for dropoff in range(pickups, columns):
            bus = choices.seats[party] * guide.bus_cost[choices.hubs[party, pickup], choices.hubs[party, dropoff]]
            if work.offer_cost[pickup] + bus + work.offer_cost[dropoff] < best:
                best, best_pickup, best_dropoff = (
                    work.offer_cost[pickup] + bus + work.offer_cost[dropoff],
                    pickup,
                    dropoff,
                )
                state.party_cost[party] = bus
    for column in (best_pickup, best_dropoff):
        if column >= 0 and column != imposed:
            leg, place = widen(choices.legs[party, column]), work.offer_place[column, 1]
            length = _read_route(state, work.path, work.offer_place[column, 0], leg)
            for later in range(length, place, -1):
                work.path[later] = work.path[later - 1]
            work.path[place] = leg
            _write_route(legs, state, work, length + 1)


@inner_kernel
def _remove_neighbours(
    legs: Legs, choices: Choices, guide: Guide, state: State, work: Scratch, movable: Bools, wanted: int
) -> None:
    """Remove more parties: those who shared with the removed, and those who could."""
    mates = _draw(work)
    for _ in range(3 * wanted):
        if work.counts[_REMOVED] >= wanted:
            return
        if work.counts[_SAVED] and _draw(work) < mates:
            leg = work.saved_leg[int(_draw(work) * work.counts[_SAVED])]
        else:
            party = work.removed[int(_draw(work) * work.counts[_REMOVED])]
            leg = choices.legs[party, int(_draw(work) * choices.legs.shape[1])]
            partners = guide.start[leg + 1] - guide.start[leg]
            if not partners:
                continue
            leg = guide.partner[guide.start[leg] + int(_draw(work) ** 2 * partners)]
        _remove_party(legs, choices, state, work, movable, widen(guide.leg_party[leg]))


@inner_kernel
def _settle(state: State, work: Scratch, allowed_rise: float) -> None:
    """Keep the move if it costs less than `allowed_rise`, or else undo it."""
    change = 0.0
    for row in range(work.counts[_SAVED]):
        change += state.route_cost[work.saved_leg[row]] - work.saved_cost[row]
    for row in range(work.counts[_REMOVED]):
        change += state.party_cost[work.removed[row]] - work.removed_cost[row]
    undo = not change < allowed_rise
    for row in range(work.counts[_SAVED]):
        leg = work.saved_leg[row]
        work.is_saved[leg] = False
        if undo:
            state.route_cost[leg] = work.saved_cost[row]
            for column in range(3):
                state.links[leg, column] = work.saved_links[row, column]
    for row in range(work.counts[_REMOVED] * undo):
        state.party_cost[work.removed[row]] = work.removed_cost[row]
    work.counts[_SAVED] = work.counts[_REMOVED] = 0


@kernel
def try_moves(
    seeds: Ints, favoured: Ints, temperature: float, legs: Legs, choices: Choices, guide: Guide,
    state: State, movable: Bools, work: Scratch,
) -> None:  # fmt: skip
    """Make one move for each seed: a row of `favoured` to impose, or `~party`."""
    for seed in seeds:
        length, driven = widen(0), seed >= 0
        while seed >= 0 and length < legs.capacity and favoured[seed, length] >= 0:
            driven &= state.links[favoured[seed, length], ROOT] == favoured[seed, 0]
            length += 1
        if driven and state.links[favoured[seed, length - 1], OUTER] < 0:
            continue
        for place in range(length):
            _remove_party(legs, choices, state, work, movable, widen(guide.leg_party[favoured[seed, place]]))
        if seed < 0:
            _remove_party(legs, choices, state, work, movable, ~seed)
        _remove_neighbours(legs, choices, guide, state, work, movable, length + 1 + int(_draw(work) * _MOST_NEIGHBOURS))
        for place in range(length):
            work.path[place] = favoured[seed, place]
        _write_route(legs, state, work, length)
        count, hope = work.counts[_REMOVED], _draw(work)
        for row in range(count):
            other = row + int(_draw(work) * (count - row))
            work.removed[row], work.removed[other] = work.removed[other], work.removed[row]
            work.removed_cost[row], work.removed_cost[other] = work.removed_cost[other], work.removed_cost[row]
            _insert_party(legs, choices, guide, state, work, work.removed[row], hope * (1 - (row + 1) / count))
        _settle(state, work, -temperature * math.log(1 - _draw(work)))
