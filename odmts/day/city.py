"""A network as the dispatcher sees it: the places that shuttles drive between, each zone's reach, and the router."""

import functools
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from odmts import limits
from odmts.costs import Rates
from odmts.day.control import Areas, cut_into_areas
from odmts.day.tuning import Tuning
from odmts.network import Network
from odmts.scenario import Scenario
from odmts.support.arrays import Bools, Floats, Ints
from odmts.timetable.changes import PLAIN_STOP, find_changes
from odmts.timetable.router import DOOR, EXIT, LINK, NONE, Router, Weights, Zones, find_hops, new_router
from odmts.timetable.timetable import Timetable
from odmts.timetable.walking import Walking, find_walks, stop_tree, walk_minutes

# Up to this many stops, all are places. One travel table then serves every network and every day's trips.
_ALL_STOPS = 3_000
# Keeps the temporary arrays of the travel table small.
_STOPS_IN_A_SLICE = 128
# Where driving costs nothing, a minute of it still counts for this much, so that lateness can be weighed.
_LEAST_DRIVE_MIN_COST = 1e-3


class Driving(NamedTuple):
    """The tables of `Fleet`, the cost of a typical minute of driving, and the fewest minutes for a straight km."""

    out_of: Floats
    into: Floats
    drive_min_cost: float
    pace_min: float


@dataclass(frozen=True)
class _Roads:
    """All that a travel table depends on. `key` stands for the scenario and its `rows`."""

    key: Hashable
    rates: Rates
    stop_min: float
    scenario: Scenario = field(compare=False)
    rows: Ints = field(compare=False)


class City:
    """`rows` are the scenario's rows of the places, and `points` has the router's stops and then those places.

    Nothing here depends on the trips, but for which of a large scenario's stops are places.
    """

    def __init__(
        self,
        scenario: Scenario,
        network: Network,
        timetable: Timetable,
        *,
        trip_rows: Ints,
        rates: Rates,
        stop_min: float,
        transfer_min: float,
        tuning: Tuning,
    ) -> None:
        parameters, everything = scenario.parameters, scenario.stops.assign(row=np.arange(len(scenario.stops)))
        walking = Walking(parameters.max_walk_m, parameters.walk_kph)
        linked = np.unique(scenario.stop_rows(stop for link in network.existing for stop in link[:2]))
        stops = timetable.stops.assign(transfer_min=transfer_min)
        if len(linked):
            stops = pd.concat(
                [stops, everything.iloc[linked].assign(**PLAIN_STOP, transfer_min=0.0)], ignore_index=True
            )
        members = [
            everything if zone.stops is None else everything.iloc[np.sort(scenario.stop_rows(zone.stops))]
            for zone in network.zones
        ]
        areas = [cut_into_areas(each, tuning.repositioning) for each in members]

        self.rows = np.arange(len(everything))
        if len(everything) > _ALL_STOPS:
            needed = [
                trip_rows,
                *(each["row"].to_numpy()[area.centre] for each, area in zip(members, areas, strict=True)),
            ]
            needed += [
                each["row"].to_numpy() if len(each) < len(everything) else _doors(stops, each, walking)[0]
                for each in members
            ]
            self.rows = np.setdiff1d(np.concatenate(needed), [NONE])
            limits.SOLVED_STOPS.check(len(self.rows), f"The period {scenario.period}, with the network's zones,")
        places = everything.iloc[self.rows].assign(is_open=True)
        self.points = pd.concat([stops, places], ignore_index=True)[
            ["stop_id", "stop_name", "stop_lat", "stop_lon", "row", "is_open"]
        ]
        self.serves: Bools = np.array([np.isin(self.rows, each["row"]) for each in members], bool).reshape(
            -1, len(places)
        )
        self.areas = [
            self._among_places(each["row"].to_numpy(), area) for each, area in zip(members, areas, strict=True)
        ]

        weighted = rates.times(parameters.objective(1.0, 0.0) * tuning.dispatching.driving_weight)
        self.driving = _driving(scenario, self.rows[: len(self.rows) * bool(members)], weighted, stop_min)
        self.hops = find_hops(timetable, scenario.period.start_min)
        self._access, self._changes = (
            find_walks(places, stops, walking),
            find_changes(stops, timetable.transfers, walking),
        )
        self._links = np.zeros(len(network.existing), LINK)
        for link, (*ends, minutes) in zip(self._links, network.existing, strict=True):
            link["origin"], link["destination"] = len(timetable.stops) + np.searchsorted(
                linked, scenario.stop_rows(ends)
            )
            link["minutes"] = parameters.bus_wait_min + minutes
        self._points_km = stop_tree(self.points).data
        self._zones = self._reach(members, stops, walking, stop_min, tuning)
        walk_pace_min = 60 / parameters.walk_kph * min(parameters.walk_weight, 1)
        self._weights = Weights.of(
            parameters.walk_weight, parameters.boarding_penalty_min, min(walk_pace_min, self._pace_min())
        )

    def places_of(self, rows: Ints) -> Ints:
        return np.searchsorted(self.rows, rows)

    def new_router(self, bus_seats: int) -> Router:
        parts = self.hops, self._points_km, self._access, self._changes, self._weights
        return new_router(*parts, seats=bus_seats, links=self._links, zones=self._zones)

    def _among_places(self, rows: Ints, areas: Areas) -> Areas:
        """A place outside the zone gets its first area, which matters only to a party that was refused there."""
        of_row = np.zeros(self.rows.max(initial=rows.max()) + 1, dtype=int)
        of_row[rows] = areas.of_stop
        return Areas(of_row[self.rows], self.places_of(rows[areas.centre]), areas.stop_share)

    def _reach(
        self, members: list[pd.DataFrame], stops: pd.DataFrame, walking: Walking, stop_min: float, tuning: Tuning
    ) -> Zones:
        doors = np.zeros((len(members), len(self.points)), DOOR)
        for door, each in zip(doors, members, strict=True):
            rows, door["walk_min"] = _doors(self.points, each, walking)
            door["place"] = np.where(rows == NONE, NONE, self.places_of(rows))
        is_boarded = (
            np.bincount(
                np.append(self.hops["origin"][self.hops["can_board"]], self._links["origin"]), minlength=len(stops)
            )
            > 0
        )
        # Where one zone holds every place, no journey needs two shuttles in a row.
        zones_in_reach = (doors["place"][:, len(stops) :] != NONE).sum(axis=0) * (not self.serves.all(axis=1).any())
        exits = []
        for door, serves in zip(doors, self.serves, strict=True):
            to_stops, to_zones = (
                np.flatnonzero(is_boarded & (door["place"][: len(stops)] != NONE)),
                np.flatnonzero(serves & (zones_in_reach > 1)),
            )
            exits.append(np.zeros(len(to_stops) + len(to_zones), EXIT))
            exits[-1]["place"] = np.append(door["place"][to_stops], to_zones)
            exits[-1]["stop"] = np.append(to_stops, np.full(len(to_zones), NONE))
            exits[-1]["walk_min"][: len(to_stops)] = door["walk_min"][to_stops]
            exits[-1]["change_min"][: len(to_stops)] = (
                door["walk_min"][to_stops] + stops["transfer_min"].to_numpy()[to_stops]
            )
        first_exit, expected = np.cumsum([0, *map(len, exits)]), tuning.expecting
        ride = expected.wait_min + stop_min, expected.detour, expected.cost_share
        return Zones(doors, first_exit, np.concatenate([np.zeros(0, EXIT), *exits]), *self.driving[:2], *ride)

    def _pace_min(self) -> float:
        """The fewest minutes in which any vehicle, or any timed change, covers a straight km."""
        hops, links, (offsets, walks, _) = self.hops, self._links, self._changes
        starts = np.concatenate(
            [hops["origin"], links["origin"], np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))]
        )
        ends = np.concatenate([hops["destination"], links["destination"], walks["stop"]])
        minutes = np.concatenate([hops["arrive_min"] - hops["leave_min"], links["minutes"], walks["walk_min"]])
        km = np.sqrt(sum((axis[starts] - axis[ends]) ** 2 for axis in self._points_km.T))
        return min(_least_pace_min(minutes, km), self.driving.pace_min)


def _least_pace_min(minutes: Floats, km: Floats) -> float:
    return float((minutes[km > 0] / km[km > 0]).min(initial=np.inf))


def _doors(points: pd.DataFrame, zone: pd.DataFrame, walking: Walking) -> tuple[Ints, Floats]:
    """For each point, the row of the zone's nearest stop, or NONE if that is beyond a walk, and the minutes on foot."""
    own, rows = points["row"].to_numpy(), zone["row"].to_numpy()
    is_inside = np.isin(own, rows)
    outside = np.flatnonzero(~is_inside & ((own < 0) | (walking.max_walk_m > 0)))
    door, walk_min = own.copy(), np.where(is_inside, 0.0, np.inf)
    if len(outside):
        nearest = stop_tree(zone).query(stop_tree(points.iloc[outside]).data)[1]
        door[outside], walk_min[outside] = rows[nearest], walk_minutes(points, outside, zone, nearest, walking)
    return np.where(np.isfinite(walk_min) & points["is_open"].to_numpy(dtype=bool), door, NONE), walk_min


def _driving(scenario: Scenario, rows: Ints, rates: Rates, stop_min: float) -> Driving:
    key = scenario.matrix, scenario.travel_settings, scenario.stops[["stop_lat", "stop_lon"]].to_numpy().tobytes()
    roads = _Roads(key, rates, stop_min, scenario, rows)
    return (_travel_table if len(rows) == len(scenario.stops) <= _ALL_STOPS else _travel_table.__wrapped__)(roads)


@functools.lru_cache(maxsize=2)
def _travel_table(roads: _Roads) -> Driving:
    """Minutes and cost lie side by side, for one cache line. The cost includes the stop at the end of the drive."""
    scenario, rows, rates = roads.scenario, roads.rows, roads.rates
    # Between stops that are chosen with no regard to the trips.
    sample = np.arange(0, len(scenario.stops), 1 + len(scenario.stops) // _STOPS_IN_A_SLICE)
    minutes, km = (float(values.sum()) for values in scenario.driving.between(sample[:, None], sample))
    drive_min_cost = max(rates.dollars(minutes, km) / minutes if minutes else 0.0, _LEAST_DRIVE_MIN_COST)
    table, places_km = np.empty((len(rows), len(rows), 2)), stop_tree(scenario.stops).data[rows]
    pace_min = (
        np.inf if scenario.matrix else 60 * scenario.travel_settings.circuity / scenario.travel_settings.speed_kph
    )
    for low in range(0, len(rows), _STOPS_IN_A_SLICE):
        part = slice(low, low + _STOPS_IN_A_SLICE)
        drive_min, drive_km = scenario.driving.between(rows[part, None], rows)
        table[part, :, 0] = drive_min
        table[part, :, 1] = rates.dollars(drive_min, drive_km) + roads.stop_min * drive_min_cost
        if scenario.matrix:
            pace_min = min(
                pace_min, _least_pace_min(drive_min, np.linalg.norm(places_km[part, None] - places_km, axis=2))
            )
    np.fill_diagonal(table[:, :, 1], 0)
    into = np.ascontiguousarray(table.transpose(1, 0, 2)) if scenario.matrix else table
    return Driving(table, into, drive_min_cost, pace_min)
