"""The lines' trips, with their blocks, directions, headsigns and shapes."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from odmts.day.day import Day
from odmts.day.simulator import day_timetable
from odmts.exports.geojson import line_path, places_of
from odmts.modes import Mode
from odmts.network import Network
from odmts.period import DAY_MIN
from odmts.scenario import Scenario
from odmts.support.arrays import Floats
from odmts.timetable.routes import feed_of
from odmts.timetable.timetable import Timetable
from odmts.travel import great_circle_km
from odmts.views.words.shuttles import clock_seconds

Stops = tuple[str, ...]
# Distances must grow along a shape, even between two stops in one place.
_LEAST_STEP_KM = 0.001


def published_timetable(day: Day, network: Network) -> Timetable:
    """The whole trips that are under way in the period, and each line's later ones until its last rider is aboard."""
    period, timetable = day.scenario.period, day_timetable(day.scenario, network, day.settings)
    calls, by_trip = timetable.calls, timetable.calls.groupby("trip")
    start_min, end_min = by_trip["leave_min"].transform("first"), by_trip["arrive_min"].transform("last")
    boarded_min = day.legs[day.legs["mode"] == Mode.BUS].groupby("service")["start_min"].max()
    until_min = calls["line"].map(dict(enumerate(boarded_min.get(line.name, 0) + 1e-6 for line in network.lines)))
    is_kept = (end_min > period.start_min) & (start_min < np.maximum(until_min.astype(float), period.end_min))
    # The feed runs daily, so a day after the first departure from a stop, the next day's trips take over.
    first_min = start_min.where(is_kept).groupby([calls["line"], by_trip["stop"].transform("first")]).transform("min")
    is_kept &= start_min < np.minimum(first_min, period.start_min) + DAY_MIN - 1e-6
    # The format has no time before midnight, so such a trip is the last of the day before, in a block of its own.
    is_early = start_min < 0
    calls = calls.assign(
        arrive_min=calls["arrive_min"].clip(start_min, end_min) + DAY_MIN * is_early,
        leave_min=calls["leave_min"].clip(start_min, end_min) + DAY_MIN * is_early,
        vehicle=2 * calls["vehicle"] + is_early,
    )
    return timetable._replace(calls=calls[is_kept])


def line_tables(
    scenario: Scenario, network: Network, timetable: Timetable, stops: pd.DataFrame, route_ids: list[str]
) -> dict[str, pd.DataFrame]:
    """trips, stop_times and shapes. `stops` are the feed's, indexed by the timetable's ids."""
    calls, place = timetable.calls, places_of(timetable.stops)
    if calls.empty:
        return dict.fromkeys(("trips", "stop_times"), pd.DataFrame())
    called, trip = timetable.stops["stop_id"].to_numpy()[calls["stop"]], pd.factorize(calls["trip"])[0]
    firsts = np.flatnonzero(np.diff(trip, prepend=-1))
    ways = list(zip(calls["line"].to_numpy()[firsts].tolist(), map(tuple, np.split(called, firsts[1:])), strict=True))
    directions, names = _directions(scenario, network, timetable, ways), stops["stop_name"].to_dict()
    shape_ids, signs, reached_km, shapes = {}, {}, {}, []
    for shape_id, way in enumerate(dict.fromkeys(way for _, way in ways), 1):
        hops = [line_path(scenario, place, hop)[1:] for hop in pairwise(way)]
        lon, lat = np.vstack([[place[way[0]]], *hops]).T
        steps_km = great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).round(3).clip(_LEAST_STEP_KM)
        km, at_stops = np.append(0, steps_km.cumsum()).round(3), np.cumsum([0, *map(len, hops)])
        points = {"shape_pt_lat": lat, "shape_pt_lon": lon, "shape_pt_sequence": np.arange(len(km)) + 1}
        shapes.append(pd.DataFrame({"shape_id": shape_id, **points, "shape_dist_traveled": km}))
        away_km = great_circle_km(lat[0], lon[0], lat[at_stops], lon[at_stops])
        shape_ids[way], reached_km[way] = shape_id, km[at_stops]
        signs[way] = _headsigns([names[stop] for stop in way], away_km)
    trips = {
        "route_id": [route_ids[line] for line, _ in ways],
        "trip_id": np.arange(len(ways)) + 1,
        "block_id": pd.factorize(calls["vehicle"].to_numpy()[firsts])[0] + 1,
        "trip_headsign": [signs[way][0] for _, way in ways],
        "direction_id": [directions[each] for each in ways],
        "shape_id": [shape_ids[way] for _, way in ways],
    }
    stop_times = {
        "trip_id": trip + 1,
        "arrival_time": calls["arrive_min"].map(clock_seconds),
        "departure_time": calls["leave_min"].map(clock_seconds),
        "stop_id": stops["stop_id"].loc[called].to_numpy(),
        "stop_sequence": np.arange(len(trip)) - firsts[trip] + 1,
        "timepoint": 1,
        "stop_headsign": [sign if len(set(signs[way])) > 1 else "" for _, way in ways for sign in signs[way]],
        "shape_dist_traveled": np.concatenate([reached_km[way] for _, way in ways]),
        "pickup_type": (~calls["can_board"]).astype(int),
        "drop_off_type": (~calls["can_alight"]).astype(int),
    }
    return {"trips": pd.DataFrame(trips), "stop_times": pd.DataFrame(stop_times), "shapes": pd.concat(shapes)}


def _headsigns(names: list[str], away_km: Floats) -> list[str]:
    """The sign at each call: the last stop, or on a loop its farthest stop until the bus is there.

    A loop is a trip whose last stop has the name of its first. At its end, the bus shows its first sign again.
    """
    is_elsewhere = np.array(names) != names[0]
    if is_elsewhere[-1] or not is_elsewhere.any():
        return [names[-1] if is_elsewhere[-1] else ""] * len(names)
    far = names[int(np.where(is_elsewhere, away_km, -1).argmax())]
    turn = names.index(far)
    return [*[far] * turn, *[names[-1]] * (len(names) - turn - 1), far]


def _directions(
    scenario: Scenario, network: Network, timetable: Timetable, ways: list[tuple[int, Stops]]
) -> dict[tuple[int, Stops], int]:
    """By line and stops: 0 out and 1 back, or as today's feed has it.

    Where that does not say, a way back starts nearer to the end of the line's longest way than to its start.
    """
    known = {(number, way): back for number, line in enumerate(network.lines) for back, way in enumerate(line.ways)}
    if todays := {line.gtfs_route: number for number, line in enumerate(network.lines) if line.gtfs_route}:
        feed, own_id = feed_of(scenario), dict(zip(timetable.stops["base"], timetable.stops["stop_id"], strict=True))
        trips, stops = feed.trips[["route_id", "direction_id"]].reset_index(drop=True), feed.calls["stop"]
        runs = feed.runs.join(trips, on="trip")
        runs = runs[runs["route_id"].isin(todays) & runs["direction_id"].isin(["0", "1"])]
        for run in runs.drop_duplicates(["route_id", "course"]).to_dict("records"):
            way: Any = tuple(map(own_id.get, stops.iloc[run["first_call"] : run["first_call"] + run["call_count"]]))
            known.setdefault((todays[run["route_id"]], way), int(run["direction_id"]))
    place, longest = places_of(timetable.stops), defaultdict[int, Stops](tuple)
    for line, way in sorted(set(ways), key=lambda each: (-len(each[1]), each)):
        longest[line] = longest[line] or way
        to_start_km, to_end_km = (
            great_circle_km(*place[way[0]][::-1], *place[longest[line][end]][::-1]) for end in (0, -1)
        )
        known.setdefault((line, way), int(to_end_km < to_start_km))
    return known
