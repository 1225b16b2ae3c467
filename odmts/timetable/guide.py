"""The least that the rest of a journey can feel like, from each stop to each destination.

It is the journey on which nobody ever waits for a bus. A search follows only what this leaves a chance.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from odmts.support.arrays import Floats, Ints, Records, ShortFloats
from odmts.support.compiling import kernel
from odmts.timetable.patterns import NONE
from odmts.timetable.router import ALIGHTED, READY, THREADS, Router

# Destinations are worked on side by side, so that one instruction serves several.
_AT_ONCE = 64
# Past this many pairs of a stop and a destination, or shuttle rides in mid-journey, searches go unguided. They are
# slower then, and no worse.
_MOST_PAIRS, _MOST_RIDES = 50_000_000, 3_000_000
# Short floats round, and a bound must never be too high.
_ROUNDING_MIN = 1e-2


class _Steps(NamedTuple):
    """The rest from node `start` feels at most `minutes` longer than that from `end`."""

    start: Ints
    end: Ints
    minutes: Floats


def guided(router: Router, destinations: Ints, cost_min: Floats) -> tuple[Router, Ints]:
    """The router with a guide for some parties, and each one's row of it, or NONE.

    `cost_min` is what a unit of a shuttle's cost is worth to each, which is less for a larger party. All but those to
    whom it is worth most are guided as if they were the largest.
    """
    rows, guides = np.full(len(destinations), NONE), list[ShortFloats]()
    is_most = cost_min == cost_min.max(initial=0)
    for chosen in (is_most, ~is_most):
        places, place_of = np.unique(destinations[chosen], return_inverse=True)
        if len(places) and len(router.marks):
            guide = _guide(router, places, cost_min[chosen].min())
            rows[chosen] = sum(map(len, guides)) + place_of if len(guide) else NONE
            guides.append(guide)
    return router._replace(guide=np.concatenate([*guides, router.guide[-1:]])), rows


def _guide(router: Router, destinations: Ints, cost_min: float) -> ShortFloats:
    """`guide[d, stop]` is from being `READY` there and from having `ALIGHTED`, with handovers after the stops.

    It holds for parties to whom a unit of a shuttle's cost is worth at least `cost_min`.
    """
    count, zones = len(router.marks), router.zones
    middle_rides = (zones.doors["place"][:, :count] != NONE).sum(axis=1) @ np.diff(zones.exit_spans)[:, 0]
    if len(destinations) * count > _MOST_PAIRS or middle_rides > _MOST_RIDES:
        return np.zeros((0, count, 2), np.float32)
    parts = [
        _ride_steps(router.patterns.stages, count),
        _link_steps(router),
        _shuttle_steps(router, cost_min),
        _change_steps(router),
    ]
    start, end, minutes = (np.concatenate(each) for each in zip(*parts, strict=True))
    guide, minutes = np.empty((len(destinations), count, 2), np.float32), minutes.astype(np.float32)

    def fill(low: int) -> None:
        places = destinations[low : low + _AT_ONCE]
        rest_min = np.full((2 * count + len(router.patterns.stages), len(places)), np.inf, np.float32)
        rest_min[ALIGHTED : 2 * count : 2] = _finish_min(router, places, cost_min)
        _lower(rest_min, start, end, minutes)
        guide[low : low + _AT_ONCE] = rest_min[: 2 * count].T.reshape(len(places), count, 2) - _ROUNDING_MIN

    with ThreadPoolExecutor(THREADS, "odmts-guide") as threads:
        list(threads.map(fill, range(0, len(destinations), _AT_ONCE)))
    return guide


@kernel
def _lower(rest_min: ShortFloats, start: Ints, end: Ints, minutes: ShortFloats) -> None:
    """Take the steps in turn, each whenever its end has been lowered, until a whole sweep lowers nothing."""
    lowered_at, turn, last_lowered = np.zeros(len(rest_min), np.int64), 0, 0
    while turn <= last_lowered:
        for step in range(len(start)):
            turn += 1
            if lowered_at[end[step]] < turn - len(start):
                continue
            here, there, step_min, count = rest_min[start[step]], rest_min[end[step]], minutes[step], np.int32(0)
            for lane in range(len(here)):
                new_min, old_min = there[lane] + step_min, here[lane]
                count = np.int32(count | np.int32(new_min < old_min))
                here[lane] = new_min if new_min < old_min else old_min
            if count:
                lowered_at[start[step]], last_lowered = turn, turn + len(start) - 1
        turn += not len(start)


def _ride_steps(stages: Records, count: int) -> _Steps:
    """Each stage is a node, for arriving there aboard. A loop's last stage leads on to its first."""
    stop, stand_min, drive_min = stages["stop"], stages["stand_min"], stages["drive_min"]
    nodes, lasts = 2 * count + np.arange(len(stages)), np.flatnonzero(np.isinf(drive_min))
    # From the last back, so that one sweep rides a whole pattern.
    hops, firsts = np.flatnonzero(np.isfinite(drive_min))[::-1], np.append(0, lasts + 1)[:-1]
    is_loop = stop[firsts] == stop[lasts]
    firsts, lasts = firsts[is_loop], lasts[is_loop]
    return _Steps(
        np.concatenate([nodes, nodes[lasts], nodes[hops], 2 * stop[hops] + READY]),
        np.concatenate([2 * stop + ALIGHTED, nodes[firsts + 1], nodes[hops + 1], nodes[hops + 1]]),
        np.concatenate([np.zeros(len(nodes)), drive_min[firsts], (stand_min + drive_min)[hops], drive_min[hops]]),
    )


def _link_steps(router: Router) -> _Steps:
    links = router.links
    return _Steps(2 * links["origin"] + READY, 2 * links["destination"] + ALIGHTED, links["minutes"])


def _change_steps(router: Router) -> _Steps:
    (offsets, walks), weights = router.changes, router.weights
    minutes = walks["change_min"] + weights.walk_extra * walks["walk_min"] + weights.boarding_min * ~walks["is_seated"]
    return _Steps(
        2 * np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)) + ALIGHTED, 2 * walks["stop"] + READY, minutes
    )


def _ride_min(router: Router, doors: np.ndarray, drives: Floats, cost_min: float) -> Floats:
    """What the walk to these doors and the shuttle rides from there are expected to feel like."""
    zones, weights = router.zones, router.weights
    walk_min = (1 + weights.walk_extra) * doors["walk_min"]
    return np.asarray(
        drives @ [zones.detour, zones.cost_share * cost_min] + (walk_min + zones.fixed_min + weights.boarding_min)
    )


def _shuttle_steps(router: Router, cost_min: float) -> _Steps:
    """Rides in mid-journey."""
    zones, parts = router.zones, [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
    for doors, (first, middle, _) in zip(zones.doors[:, : len(router.marks)], zones.exit_spans, strict=True):
        exits, starts = zones.exits[first:middle], np.flatnonzero(doors["place"] != NONE)
        doors, is_handover = doors[starts, None], exits["stop"] >= len(router.changes.offsets) - 1
        minutes = _ride_min(router, doors, zones.out_of[doors["place"], exits["place"]], cost_min)
        minutes += exits["least_min"]
        ends = 2 * exits["stop"] + np.where(is_handover, ALIGHTED, READY)
        parts.append((np.repeat(2 * starts + ALIGHTED, len(exits)), np.tile(ends, len(starts)), minutes.ravel()))
    return _Steps(*(np.concatenate(each) for each in zip(*parts, strict=True)))


def _finish_min(router: Router, places: Ints, cost_min: float) -> Floats:
    """From each stop to each of these places with no more buses."""
    zones, (offsets, walks), count = router.zones, router.access, len(router.marks)
    finish_min, walk_weight = np.full((len(places), count), np.inf), 1 + router.weights.walk_extra
    for row, place in zip(finish_min, places.tolist(), strict=True):
        own = walks[offsets[place] : offsets[place + 1]]
        row[own["stop"]] = walk_weight * own["walk_min"]
    for doors in zones.doors:
        starts, ends = (np.flatnonzero(each["place"] != NONE) for each in (doors[:count], doors[count + places]))
        last = doors[count + places[ends], None]
        minutes = _ride_min(router, doors[starts], zones.into[last["place"], doors["place"][starts]], cost_min)
        pairs = ends[:, None], starts
        finish_min[pairs] = np.minimum(finish_min[pairs], minutes + walk_weight * last["walk_min"])
    return finish_min.T
