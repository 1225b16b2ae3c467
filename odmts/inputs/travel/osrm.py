"""A saved reply of OSRM's table service. It has no ids, only the places on the roads that it moved each point to."""

from typing import Any

import numpy as np

from odmts import limits
from odmts.errors import InputError
from odmts.inputs.formats.table import listed
from odmts.inputs.places.coordinates import Places
from odmts.inputs.places.stops import Stops
from odmts.inputs.travel.roads import FARTHEST_FROM_ROAD_KM
from odmts.inputs.travel.skims import Measure, Skims
from odmts.support.arrays import Bools, Ints
from odmts.travel import great_circle_km

SAME_PLACE_KM = 0.15
# Two waypoints that fit a stop to within this are as good, and then the order of the stops decides.
_AS_NEAR_KM = 0.03
_FIELDS = {"travel_time": ("durations", "seconds"), "travel_distance": ("distances", "metres")}


def read_osrm(name: str, reply: dict[str, Any], stops: Stops) -> Skims:
    """OSRM gives null where it found no route, or else a straight-line guess that it lists as a fallback."""
    if not reply.keys() & {"durations", "distances"}:
        raise InputError(f"{name} is an error reply from OSRM ({str(reply['code'])[:40]}). Ask for the table again.")
    try:
        tables = {role: np.array(reply[key], dtype=float) for role, (key, _) in _FIELDS.items() if key in reply}
        ((height, width),) = {table.shape for table in tables.values()}
        guessed = np.array(reply.get("fallback_speed_cells") or [], dtype=int).reshape(-1, 2)
        for table in tables.values():
            table[*guessed.T] = np.nan
        (rows, far_start), (columns, far_end) = (
            _waypoint_of_each_stop(name, reply.get(side), count, stops)
            for side, count in (("sources", height), ("destinations", width))
        )
    except InputError:
        raise
    except (TypeError, ValueError, KeyError, IndexError) as error:
        raise InputError(f"{name} is not a whole OSRM table reply. Save the reply again, as it came.") from error
    notes = [f"{len(guessed):,} pairs of {name} are OSRM's guesses where it found no route, and were not used."] * bool(
        len(guessed)
    )
    if (far := far_start | far_end).any():
        ids, most_m = listed(stops.table["stop_id"][far], 5), 1000 * FARTHEST_FROM_ROAD_KM
        notes.append(f"{far.sum():,} stops are unreachable, as OSRM moved them over {most_m:g} m to find a road: {ids}")
    stop_rows = np.flatnonzero((rows >= 0) & (columns >= 0) & ~far)
    limits.MATRIX_STOPS.check(len(stop_rows), name)
    cells = np.ix_(rows[stop_rows], columns[stop_rows])
    measures = {role: Measure(_FIELDS[role][0], table[cells], _FIELDS[role][1]) for role, table in tables.items()}
    return Skims(name, stop_rows, measures, notes=notes)


def _waypoint_of_each_stop(name: str, waypoints: Any, count: int, stops: Stops) -> tuple[Ints, Bools]:
    """Each stop's waypoint or -1, and whether that is far from it. A waypoint lies its `distance` from its stop."""
    stop_count = len(stops.table)
    if not waypoints:
        if count != stop_count:
            raise InputError(f"{name} has {count:,} places and {stops.name} has {stop_count:,}. Make them the same.")
        return np.arange(count), np.zeros(count, dtype=bool)
    lon, lat = np.array([waypoint["location"] for waypoint in waypoints], dtype=float).reshape(count, 2).T
    moved_km = np.array([waypoint.get("distance", np.nan) for waypoint in waypoints], dtype=float) / 1000
    places = Places(lat, lon)
    places.check_degrees(name, stops.places, stops.name)
    nearest, _ = stops.places.nearest(places)
    options = np.array([np.arange(count) if count == stop_count else nearest, nearest])
    km = great_circle_km(*places.at(options), *stops.places)
    misfit_km = np.abs(km - np.nan_to_num(moved_km[options]))
    second, stop = (misfit_km[0] > misfit_km[1] + _AS_NEAR_KM).astype(int), np.arange(stop_count)
    # An old reply does not say how far it moved a point, but one that is in its turn and the nearest is the right one.
    fits = (misfit_km[second, stop] <= SAME_PLACE_KM) | (
        (count == stop_count) & (second == 0) & np.isnan(moved_km[options[0]])
    )
    return np.where(fits, options[second, stop], -1), fits & (km[second, stop] > FARTHEST_FROM_ROAD_KM)
