"""Walks to, from and between a feed's stops."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from odmts import limits
from odmts.support.arrays import Bools, Floats, Ints
from odmts.timetable.settings import TodaySettings
from odmts.travel import EARTH_RADIUS_KM, great_circle_km


class Walks(NamedTuple):
    """The walks from place `p` are `offsets[p]` to `offsets[p + 1]`. `total_min` includes any time set for a change.

    One that `is_seated` is none: the rider stays aboard into the vehicle's next trip.
    """

    offsets: Ints
    stop: Ints
    walk_min: Floats
    total_min: Floats
    is_seated: Bools


def find_walks(places: pd.DataFrame, stops: pd.DataFrame, settings: TodaySettings) -> Walks:
    """From each place to every open stop within the longest walk."""
    place, stop = near_pairs(places, stops, settings)
    walk_min = walk_minutes(places, place, stops, stop, settings)
    return walks_of(len(places), place, stop, walk_min, walk_min, np.zeros(len(place), dtype=bool))


def near_pairs(places: pd.DataFrame, stops: pd.DataFrame, settings: TodaySettings) -> tuple[Ints, Ints]:
    """The rows of each place and open stop that may lie within the longest walk, in order."""
    from_tree, to_tree = stop_tree(places), stop_tree(stops)
    # A chord is shorter than its arc, so this finds every pair, and `walk_minutes` decides.
    reach_km = settings.max_walk_m / 1000 + 1e-6
    limits.FEED_WALKS.check(from_tree.count_neighbors(to_tree, reach_km), "The feed")
    pairs = np.sort(from_tree.sparse_distance_matrix(to_tree, reach_km, output_type="ndarray"), order=["i", "j"])
    pairs = pairs[stops["is_open"].to_numpy()[pairs["j"]]]
    return pairs["i"].astype(np.int64), pairs["j"].astype(np.int64)


def walks_of(place_count: int, place: Ints, stop: Ints, walk_min: Floats, total_min: Floats, is_seated: Bools) -> Walks:
    """Those of these walks, sorted by place, that are possible."""
    possible = np.isfinite(total_min)
    offsets = np.searchsorted(place[possible], np.arange(place_count + 1))
    return Walks(offsets, stop[possible], walk_min[possible], total_min[possible], is_seated[possible])


def walk_minutes(
    starts: pd.DataFrame, start_rows: Ints, ends: pd.DataFrame, end_rows: Ints, settings: TodaySettings,
    is_unlimited: Bools | bool = False,
) -> Floats:  # fmt: skip
    """The walk between rows of two stop tables, or infinity where it is too long."""
    start, end = starts[["stop_lat", "stop_lon"]].to_numpy(float), ends[["stop_lat", "stop_lon"]].to_numpy(float)
    km = great_circle_km(*start[start_rows].T, *end[end_rows].T)
    return np.where((km * 1000 <= settings.max_walk_m) | is_unlimited, km / settings.walk_kph * 60, np.inf)


def stop_tree(stops: pd.DataFrame) -> KDTree:
    """Stops as points in space, in km, so that nearness holds at any latitude."""
    lat, lon = (np.radians(stops[column].to_numpy(dtype=float)) for column in ("stop_lat", "stop_lon"))
    return KDTree(
        EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    )
