"""From the dispatcher's records to what a day's file holds: every vehicle's visits and every party's legs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from odmts.day.city import City
from odmts.day.standard import OnTime, judge_waits
from odmts.day.state import NONE
from odmts.day.tables import FEED_STOP_COLUMNS, DayRecords
from odmts.network import Network
from odmts.scenario import Scenario
from odmts.support.arrays import Records, ranges
from odmts.timetable.router import BY_BUS, BY_LINK, BY_SHUTTLE, ON_FOOT
from odmts.timetable.shifts import drive_buses
from odmts.timetable.timetable import Timetable


class Logbook(NamedTuple):
    parties: Records
    visits: Records
    rides: Records
    legs: Records

    def on_time(self, max_wait_min: float, turn_away: bool, zone_count: int) -> OnTime:
        rides = self.rides[(self.rides["shuttle"] != NONE) | turn_away]
        is_late = rides["shuttle"] == NONE
        driven = rides[~is_late]
        is_late[~is_late] = self.visits["arrive_min"][driven["board_visit"]] - driven["ready_min"] > max_wait_min
        parties = self.parties["seats"], self.parties["departure_min"]
        return judge_waits(*parties, rides["party"].astype(int), rides["zone"].astype(int), is_late, zone_count)

    def write_up(
        self,
        scenario: Scenario,
        network: Network,
        timetable: Timetable,
        city: City,
        stop_min: float,
        least_shift_min: float,
    ) -> DayRecords:
        only_feed, stop_of_point = city.points[city.points["row"] < 0], city.points["row"].to_numpy(copy=True)
        feed_stops = only_feed.drop_duplicates("stop_id")[FEED_STOP_COLUMNS].reset_index(drop=True)
        stop_of_point[only_feed.index] = len(scenario.stops) + pd.factorize(only_feed["stop_id"])[0]

        counts = self.parties["end_leg"] - self.parties["first_leg"]
        party, legs = np.repeat(np.arange(len(counts)), counts), self.legs[ranges(self.parties["first_leg"], counts)]
        by_bus, by_shuttle = legs["mode"] == BY_BUS, legs["mode"] == BY_SHUTTLE
        calls = legs["board"][by_bus], legs["alight"][by_bus]
        keeps_headway = np.array([line.headway_min is not None for line in network.lines], dtype=bool)
        buses, visit_of_call = drive_buses(timetable, keeps_headway, calls, scenario.period, stop_min, least_shift_min)

        order = np.argsort(self.visits["shift"], kind="stable")
        shuttles, row_of_visit = self.visits[order], np.argsort(order)
        names = pd.array([each.name for each in (*network.zones, *network.lines)], dtype="str")
        visits = {
            "vehicle": np.append(shuttles["shift"], buses["vehicle"] + shuttles["shift"].max(initial=NONE) + 1),
            "is_bus": np.arange(len(shuttles) + len(buses)) >= len(shuttles),
            "stop": stop_of_point[np.append(len(city.points) - len(city.rows) + shuttles["stop"], buses["stop"])],
            **{name: np.append(shuttles[name], buses[name]) for name in ("arrive_min", "leave_min")},
            "service": names.take(np.append(shuttles["zone"], buses["line"] + len(network.zones))),
            "trip": np.append(np.full(len(shuttles), NONE), buses["trip"]),
        }
        boardings = {}
        for end, bus_calls in zip(("board", "alight"), calls, strict=True):
            boardings[end] = np.full(len(legs), NONE)
            boardings[end][by_bus] = len(shuttles) + visit_of_call[bus_calls]
            boardings[end][by_shuttle] = row_of_visit[self.rides[f"{end}_visit"][legs["ride"][by_shuttle]]]
        walks = pd.DataFrame({"party": party, "stop": stop_of_point[legs["origin"]], "walk_min": legs["walk_min"]})
        rides = pd.DataFrame({"party": party, "stop": stop_of_point[legs["destination"]], **boardings})
        rides["arrive_min"] = np.where(legs["mode"] == BY_LINK, legs["arrive_min"], np.nan)
        origins = city.rows[self.parties["origin"][party]]
        moves = walks["stop"] != np.where(np.diff(party, prepend=NONE) != 0, origins, np.roll(rides["stop"], 1))
        both = pd.concat([walks[moves].assign(board=NONE, alight=NONE), rides[legs["mode"] != ON_FOOT]])

        refused, refused_by = self.rides[self.rides["shuttle"] == NONE], np.full(len(counts), "", dtype=object)
        refused_by[refused["party"]] = names.take(refused["zone"])
        answers = pd.DataFrame({"served": self.parties["is_served"], "refused_by": pd.array(refused_by, dtype="str")})
        legs_in_order = _stayed_aboard(both.sort_index(kind="stable"), len(shuttles))
        return DayRecords(feed_stops, pd.DataFrame(visits), legs_in_order, answers)


def _stayed_aboard(legs: pd.DataFrame, first_bus_visit: int) -> pd.DataFrame:
    """A party that boards a bus at the visit where it got off never left it."""
    party, board, alight = (legs[name].to_numpy() for name in ("party", "board", "alight"))
    stays = (np.diff(party, prepend=NONE) == 0) & (board >= first_bus_visit) & (board == np.roll(alight, 1))
    return legs.take(np.flatnonzero(~np.roll(stays, -1))).assign(board=board[~stays]).reset_index(drop=True)
