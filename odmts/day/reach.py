"""Where a zone's shuttles meet riders, buses, and the shuttles of other zones."""

import numpy as np
import pandas as pd

from odmts.support.arrays import Bools, Floats, Ints, Records
from odmts.timetable.patterns import NONE
from odmts.timetable.router import EXIT, Weights
from odmts.timetable.walking import Walking, stop_tree, walk_minutes

# A shuttle that is taken in mid-journey goes to one of this many stops of each line. From the origin it goes to any.
_EXITS_TO_A_LINE = 6
# Riders change from one zone's shuttles to its neighbours' at this many places in all, and at least one for each.
_HANDOVERS = 24
# The walk at such a place is at most this much longer than the shortest between the two zones.
_HANDOVER_SPARE_MIN = 2.0


def find_doors(points: pd.DataFrame, zone: pd.DataFrame, walking: Walking) -> tuple[Ints, Floats]:
    """For each point, the row of the zone's nearest stop, or NONE if that is beyond a walk, and the minutes on foot."""
    own, rows = points["row"].to_numpy(), zone["row"].to_numpy()
    is_inside = np.isin(own, rows)
    outside = np.flatnonzero(~is_inside & ((own < 0) | (walking.max_walk_m > 0)))
    door, walk_min = own.copy(), np.where(is_inside, 0.0, np.inf)
    if len(outside):
        nearest = stop_tree(zone).query(stop_tree(points.iloc[outside]).data)[1]
        door[outside], walk_min[outside] = rows[nearest], walk_minutes(points, outside, zone, nearest, walking)
    return np.where(np.isfinite(walk_min) & points["is_open"].to_numpy(dtype=bool), door, NONE), walk_min


def find_handovers(doors: Records, serves: Bools, places: pd.DataFrame) -> list[Ints]:
    """For each zone, some of its places from which other zones are reached. `doors` are those of the places.

    Where one zone holds every place, no journey needs two shuttles in a row.
    """
    if serves.all(axis=1).any():
        return [np.zeros(0, int)] * len(serves)
    across = (places["stop_lat"] + places["stop_lon"]).to_numpy().argsort(kind="stable")
    handovers = []
    for zone, own in enumerate(across[each[across]] for each in serves):
        walks_min = np.delete(doors["walk_min"][:, own], zone, axis=0)
        walks_min = walks_min[np.isfinite(walks_min).any(axis=1)]
        near = (own[each <= each.min() + _HANDOVER_SPARE_MIN] for each in walks_min)
        spread = [_evenly(each, max(_HANDOVERS // len(walks_min), 1)) for each in near]
        handovers.append(np.unique(np.concatenate([np.zeros(0, int), *spread])))
    return handovers


def find_exits(
    doors: Records,
    boardings: pd.DataFrame,
    transfer_min: Floats,
    handovers: Ints,
    weights: Weights,
    *,
    has_middle: bool,
) -> tuple[Records, int]:
    """A zone's exits, and how many of the first serve a ride in mid-journey.

    `doors` are the zone's, `boardings` has each `line` with each `stop` in its order, and `handovers` are points.
    """
    near = boardings[doors["place"][boardings["stop"]] != NONE]
    middle = [handovers]
    if has_middle:
        near = near.assign(place=doors["place"][near["stop"]], walk_min=doors["walk_min"][near["stop"]])
        nearest = near.sort_values("walk_min", kind="stable").drop_duplicates(["line", "place"]).sort_index()
        middle += [_evenly(stops.to_numpy(), _EXITS_TO_A_LINE) for _, stops in nearest.groupby("line")["stop"]]
    first = np.unique(np.concatenate(middle))
    stops = np.append(first, np.setdiff1d(near["stop"], first))
    exits = np.zeros(len(stops), EXIT)
    exits["stop"], exits["place"], exits["walk_min"] = stops, doors["place"][stops], doors["walk_min"][stops]
    exits["change_min"] = exits["walk_min"] + np.append(transfer_min, 0)[stops.clip(max=len(transfer_min))]
    exits["least_min"] = exits["change_min"] + weights.walk_extra * exits["walk_min"]
    exits["least_min"] += weights.boarding_min * (stops < len(transfer_min))
    return exits, len(first)


def _evenly(values: Ints, most: int) -> Ints:
    """The middle one where only one is wanted, and otherwise the first, the last and some between."""
    if most == 1:
        return values[len(values) // 2 :][:1]
    return np.take(values, np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int))
