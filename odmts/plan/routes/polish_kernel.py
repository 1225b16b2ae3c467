"""Improving the routes on one network by annealing, compiled.

A move takes a few related parties out of their routes and puts them back one by one, each where it is cheapest.
Some moves first impose one of the routes that the duals favour.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from odmts.plan.formula import anchor_min, deadline_min, route_cost
from odmts.plan.problem import Choices, Feeders
from odmts.support.arrays import Bools, Floats, Ints
from odmts.support.compiling import inner_kernel, kernel, widen

if TYPE_CHECKING:
    from odmts.plan.tuning import Polishing

# Columns of `links`: the first feeder of its route (or -1 if it is unused), the next one outward, the seats taken.
ROOT, OUTER, LOAD = range(3)
LINK_COLUMNS = 3
# Knuth's constants for a linear congruential generator of 64 bits.
_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407


class State(NamedTuple):
    """Routes as linked lists. A route's load and cost stand at its root. `party_cost` is its bus or direct ride."""

    links: Ints
    route_cost: Floats
    party_cost: Floats


class Guide(NamedTuple):
    """What the duals suggest. Feeder `f` shares best with `partners[f, :partner_count[f]]`."""

    feeder_party: Ints
    usable: Bools
    duals: Floats
    partners: Ints
    partner_count: Ints
    bus_cost: Floats
    tuning: "Polishing"


class Scratch(NamedTuple):
    """One thread's working memory. The `saved` arrays hold what a move changed, so that it can be undone."""

    random: Ints
    counts: Ints
    saved_feeder: Ints
    saved_links: Ints
    saved_cost: Floats
    is_saved: Bools
    removed: Ints
    removed_cost: Floats
    seen: Ints
    path: Ints
    offer_cost: Floats
    offer_place: Ints


_SAVED, _REMOVED, _VISIT, COUNTS = range(4)


@inner_kernel
def _draw(work: Scratch) -> float:
    """A uniform number in [0, 1), from the generator's top 53 bits."""
    work.random[0] = work.random[0] * _MULTIPLIER + _INCREMENT
    return float((work.random[0] >> 11) & (2**53 - 1)) / 2**53


@inner_kernel
def _path_cost(feeders: Feeders, path: Ints, length: int) -> float:
    """The cost of a route of these feeders, by the route formula, or inf if a detour is too long."""
    pickup, ride, cost = feeders.is_pickup[path[0]], feeders.hub_travel[path[0], 0], feeders.hub_travel[path[0], 1]
    at_hub, deadline, riders, rider_min = -np.inf, np.inf, 0, 0.0
    for place in range(length):
        feeder = path[place]
        if place:
            step = feeders.row[path[place - 1]] + feeders.column[feeder]
            ride, cost = ride + feeders.travel[step, 0], cost + feeders.travel[step, 1]
        cost += feeders.boarding_cost[feeder]
        anchor = anchor_min(feeders.ready_min[feeder], pickup, ride)
        at_hub, deadline = max(at_hub, anchor), min(deadline, deadline_min(feeders.limit_min[feeder], anchor, ride))
        if at_hub > deadline:
            return np.inf
        riders, rider_min = riders + feeders.seats[feeder], rider_min + feeders.seats[feeder] * (ride - anchor)
    driven = route_cost(cost, feeders.rider_min_cost, widen(1), rider_min + riders * at_hub)
    return float(min(driven, feeders.walk_cost[path[0]]) if length == 1 else driven)


@inner_kernel
def _save(state: State, work: Scratch, feeder: int) -> None:
    if not work.is_saved[feeder]:
        row = work.counts[_SAVED]
        work.is_saved[feeder], work.saved_feeder[row], work.saved_cost[row] = True, feeder, state.route_cost[feeder]
        for column in range(LINK_COLUMNS):
            work.saved_links[row, column] = state.links[feeder, column]
        work.counts[_SAVED] += 1


@inner_kernel
def _write_route(feeders: Feeders, state: State, work: Scratch, length: int) -> None:
    """Make `work.path` a route."""
    path, load = work.path, 0
    for place in range(length):
        feeder = path[place]
        _save(state, work, feeder)
        state.links[feeder, ROOT], state.links[feeder, OUTER] = path[0], path[place + 1] if place + 1 < length else -1
        state.route_cost[feeder] = 0
        load += feeders.seats[feeder]
    if length:
        state.links[path[0], LOAD], state.route_cost[path[0]] = load, _path_cost(feeders, path, length)


@inner_kernel
def _read_route(state: State, path: Ints, root: int, without: int) -> int:
    length, feeder = widen(0), root
    while feeder >= 0:
        path[length] = feeder
        length += feeder != without
        feeder = state.links[feeder, OUTER]
    return int(length)


@inner_kernel
def _remove_party(feeders: Feeders, choices: Choices, state: State, work: Scratch, movable: Bools, party: int) -> None:
    count = work.counts[_REMOVED]
    if not movable[party] or state.party_cost[party] < 0:
        return
    work.removed[count], work.removed_cost[count], state.party_cost[party] = party, state.party_cost[party], -1
    work.counts[_REMOVED] += 1
    for column in range(choices.feeders.shape[1]):
        feeder = widen(choices.feeders[party, column])
        if state.links[feeder, ROOT] >= 0:
            _write_route(feeders, state, work, _read_route(state, work.path, state.links[feeder, ROOT], feeder))
            _save(state, work, feeder)
            state.links[feeder, ROOT], state.route_cost[feeder] = -1, 0


@inner_kernel
def _find_offer(
    feeders: Feeders, guide: Guide, state: State, work: Scratch, feeder: int, column: int, discount: float
) -> None:
    """Find where a feeder is cheapest. A route of its own is discounted by a share of the way down to its dual.

    That `discount` stands for the parties still to be inserted, who may join it.
    """
    alone = min(feeders.alone_cost[feeder], feeders.walk_cost[feeder])
    best, best_root, best_place, path = alone - discount * max(alone - guide.duals[feeder], 0.0), -1, 0, work.path
    work.counts[_VISIT] += 1
    for rank in range(guide.partner_count[feeder]):
        root = state.links[guide.partners[feeder, rank], ROOT]
        if (
            root < 0
            or work.seen[root] == work.counts[_VISIT]
            or state.links[root, LOAD] + feeders.seats[feeder] > feeders.capacity
        ):
            continue
        work.seen[root] = work.counts[_VISIT]
        length = _read_route(state, path, root, feeder)
        path[length] = feeder
        for place in range(length, -1, -1):
            added = _path_cost(feeders, path, length + 1) - state.route_cost[root]
            if added < best:
                best, best_root, best_place = added, root, place
            if place:
                path[place], path[place - 1] = path[place - 1], feeder
    work.offer_cost[column], work.offer_place[column, 0], work.offer_place[column, 1] = best, best_root, best_place


@inner_kernel
def _insert_party(
    feeders: Feeders, choices: Choices, guide: Guide, state: State, work: Scratch, party: int, discount: float
) -> None:
    """Give a party its cheapest option, keeping a feeder that has been imposed on it."""
    pickups, columns, imposed = choices.pickups, choices.feeders.shape[1], -1
    for column in range(columns):
        if state.links[choices.feeders[party, column], ROOT] >= 0:
            imposed = column
    for column in range(columns):
        feeder = widen(choices.feeders[party, column])
        work.offer_cost[column] = 0 if column == imposed else np.inf
        if guide.usable[feeder] and (imposed < 0 or (column < pickups) != (imposed < pickups)):
            _find_offer(feeders, guide, state, work, feeder, column, discount)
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
            feeder, place = widen(choices.feeders[party, column]), work.offer_place[column, 1]
            length = _read_route(state, work.path, work.offer_place[column, 0], feeder)
            for later in range(length, place, -1):
                work.path[later] = work.path[later - 1]
            work.path[place] = feeder
            _write_route(feeders, state, work, length + 1)


@inner_kernel
def _remove_neighbours(
    feeders: Feeders, choices: Choices, guide: Guide, state: State, work: Scratch, movable: Bools, wanted: int
) -> None:
    """Remove more parties: those who shared with the removed, and those who could."""
    mates = _draw(work)
    for _ in range(guide.tuning.draws_for_a_neighbour * wanted):
        if work.counts[_REMOVED] >= wanted:
            return
        if work.counts[_SAVED] and _draw(work) < mates:
            feeder = work.saved_feeder[int(_draw(work) * work.counts[_SAVED])]
        else:
            party = work.removed[int(_draw(work) * work.counts[_REMOVED])]
            feeder = choices.feeders[party, int(_draw(work) * choices.feeders.shape[1])]
            partners = guide.partner_count[feeder]
            if not partners:
                continue
            # Squaring favours the best partners, which come first.
            feeder = guide.partners[feeder, int(_draw(work) ** 2 * partners)]
        _remove_party(feeders, choices, state, work, movable, widen(guide.feeder_party[feeder]))


@inner_kernel
def _settle(state: State, work: Scratch, allowed_rise: float) -> None:
    """Keep the move if it costs less than `allowed_rise`, or else undo it."""
    change = 0.0
    for row in range(work.counts[_SAVED]):
        change += state.route_cost[work.saved_feeder[row]] - work.saved_cost[row]
    for row in range(work.counts[_REMOVED]):
        change += state.party_cost[work.removed[row]] - work.removed_cost[row]
    undo = not change < allowed_rise
    for row in range(work.counts[_SAVED]):
        feeder = work.saved_feeder[row]
        work.is_saved[feeder] = False
        if undo:
            state.route_cost[feeder] = work.saved_cost[row]
            for column in range(LINK_COLUMNS):
                state.links[feeder, column] = work.saved_links[row, column]
    for row in range(work.counts[_REMOVED] * undo):
        state.party_cost[work.removed[row]] = work.removed_cost[row]
    work.counts[_SAVED] = work.counts[_REMOVED] = 0


@kernel
def try_moves(
    seeds: Ints, favoured: Ints, temperature: float, feeders: Feeders, choices: Choices, guide: Guide,
    state: State, movable: Bools, work: Scratch,
) -> None:  # fmt: skip
    """Make one move for each seed: a row of `favoured` to impose, or `~party`."""
    for seed in seeds:
        length, driven = widen(0), seed >= 0
        while seed >= 0 and length < feeders.capacity and favoured[seed, length] >= 0:
            driven &= state.links[favoured[seed, length], ROOT] == favoured[seed, 0]
            length += 1
        if driven and state.links[favoured[seed, length - 1], OUTER] < 0:
            continue
        for place in range(length):
            _remove_party(feeders, choices, state, work, movable, widen(guide.feeder_party[favoured[seed, place]]))
        if seed < 0:
            _remove_party(feeders, choices, state, work, movable, ~seed)
        wanted = length + 1 + int(_draw(work) * guide.tuning.most_neighbours)
        _remove_neighbours(feeders, choices, guide, state, work, movable, wanted)
        for place in range(length):
            work.path[place] = favoured[seed, place]
        _write_route(feeders, state, work, length)
        count, discount = work.counts[_REMOVED], _draw(work)
        for row in range(count):
            other = row + int(_draw(work) * (count - row))
            work.removed[row], work.removed[other] = work.removed[other], work.removed[row]
            work.removed_cost[row], work.removed_cost[other] = work.removed_cost[other], work.removed_cost[row]
            _insert_party(feeders, choices, guide, state, work, work.removed[row], discount * (1 - (row + 1) / count))
        _settle(state, work, -temperature * math.log(1 - _draw(work)))
