"""From the dispatcher's records to the tables of a day."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from odmts.day.state import NONE, Network, Records
from odmts.modes import SHUTTLE_MODES, Mode, Vehicle
from odmts.scenario import Scenario
from odmts.support.arrays import Ints


class Logbook(NamedTuple):
    """`stop_rows` are the scenario's rows of the numbered stops."""

    stop_rows: Ints
    visits: Records
    rides: Records
    parties: Records
    network: Network

    def on_time_share(self, max_wait_min: float) -> float:
        """The share of shuttle riders whose shuttles all come within this time of when they were booked for."""
        is_driven, is_refused = self.rides["shuttle"] != NONE, self.parties["served"] == 0
        is_late, driven = is_driven.copy(), self.rides[is_driven]
        is_late[is_driven] = self.visits["arrive_min"][driven["board_visit"]] - driven["ready_min"] > max_wait_min
        riders, missed = (
            int(self.parties["seats"] @ (rides.reshape(-1, 2).any(axis=1) | is_refused))
            for rides in (is_driven, is_late)
        )
        return (riders - missed) / riders if riders else 1.0


def write_up(
    scenario: Scenario, stop_min: float, parties: pd.DataFrame, timetable: pd.DataFrame, log: Logbook
) -> tuple[pd.DataFrame, ...]:
    """The (visits, parties, legs, runs) of a `Day`. The `timetable` is in the order of the network's runs."""
    order = np.argsort(log.visits["shift"], kind="stable")
    shuttle_visits = pd.DataFrame(
        {
            "vehicle": log.visits["shift"][order].astype(int),
            "kind": Vehicle.SHUTTLE.value,
            "stop_id": scenario.stops["stop_id"].array.take(log.stop_rows[log.visits["stop"][order]]),
            **{column: log.visits[column][order] for column in ("arrive_min", "leave_min")},
        }
    )
    runs, bus_visits = _drive_buses(timetable, scenario, stop_min, shuttle_visits)
    visits = pd.concat([shuttle_visits, bus_visits], ignore_index=True)
    visits.insert(2, "visit", visits.groupby("vehicle").cumcount())

    ride = np.flatnonzero(log.rides["shuttle"] != NONE)
    row_of_visit, by_bus = np.argsort(order), (log.parties["end_booking"] > log.parties["first_booking"])[ride // 2]
    shuttle_legs = {
        **_place_in_journey(log, ride),
        "mode": np.select([ride % 2 == 1, by_bus], [Mode.DROPOFF.value, Mode.PICKUP.value], Mode.DIRECT.value),
        **{end: row_of_visit[log.rides[f"{end}_visit"][ride]] for end in ("board", "alight")},
    }
    boards = runs["board"].reindex(timetable.index, fill_value=NONE).to_numpy()
    legs = pd.concat([pd.DataFrame(shuttle_legs), _walks(scenario, log), _line_legs(scenario, log, boards)])
    legs = legs.sort_values(["party", "turn"], ignore_index=True)
    legs, visits = _time_legs(scenario, legs, visits, parties)
    runs = runs.drop(columns=["shift", "board"]).sort_values(["vehicle", "leave_min"], ignore_index=True)
    return visits, _party_table(scenario, parties.assign(served=log.parties["served"] > 0), legs), legs, runs


def _drive_buses(
    timetable: pd.DataFrame, scenario: Scenario, stop_min: float, shuttle_visits: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs that are driven, each with the row of the visit where it begins, and the buses' visits.

    After the period, a bus goes on only until its last rider is off.
    """
    runs = timetable.sort_index()
    is_needed = (runs["leave_min"] < scenario.period.end_min) | (runs["riders"] > 0)
    runs = runs[is_needed[::-1].groupby(runs["shift"]).cummax()[::-1].astype(bool)]
    vehicles = shuttle_visits["vehicle"].nunique() + pd.factorize(runs["shift"])[0]
    rows: list[list[object]] = []
    boards = []
    for vehicle, (origin, destination, leave_min, arrive_min) in zip(
        vehicles.tolist(),
        runs[["origin", "destination", "leave_min", "arrive_min"]].itertuples(index=False),
        strict=True,
    ):
        if rows and rows[-1][0] == vehicle and rows[-1][2] == origin:
            rows[-1][-1] = leave_min
        else:
            rows.append([vehicle, Vehicle.BUS.value, origin, leave_min - stop_min, leave_min])
        boards.append(len(shuttle_visits) + len(rows) - 1)
        rows.append([vehicle, Vehicle.BUS.value, destination, arrive_min, arrive_min + stop_min])
    visits = pd.DataFrame(rows, columns=shuttle_visits.columns).astype(shuttle_visits.dtypes)
    return runs.assign(vehicle=vehicles, board=np.array(boards, dtype=int)), visits


def _place_in_journey(log: Logbook, ride: Ints) -> dict[str, Ints]:
    """Each ride's party, and a turn that sorts it before or after all of that party's bus legs."""
    return {"party": ride // 2, "turn": ride % 2 * (len(log.network.bookings) + 1)}


def _walks(scenario: Scenario, log: Logbook) -> pd.DataFrame:
    ride = np.flatnonzero(log.rides["is_walked"])
    stops = {end: log.stop_rows[log.rides[end][ride]] for end in ("origin", "destination")}
    return pd.DataFrame(
        {
            **_place_in_journey(log, ride),
            "mode": Mode.WALK.value,
            "board": NONE,
            "alight": NONE,
            **{end: scenario.stops["stop_id"].to_numpy()[rows] for end, rows in stops.items()},
            "own_min": log.rides["walk_min"][ride],
        }
    )


def _line_legs(scenario: Scenario, log: Logbook, boards: Ints) -> pd.DataFrame:
    """Legs by bus, with runs in a row on one bus joined, and by existing lines, which have no visits.

    `boards` has the row of the visit where each of the network's runs begins.
    """
    counts = log.parties["end_booking"] - log.parties["first_booking"]
    party = np.repeat(np.arange(len(counts)), counts)
    # Each party's bookings are listed from its last hub back.
    turn = np.arange(len(party)) - np.repeat(counts.cumsum() - counts, counts) + 1
    booking = log.network.bookings[log.parties["end_booking"][party] - turn]
    is_bus, board = booking >= 0, np.full(len(party), NONE)
    board[is_bus] = boards[booking[is_bus]]
    stays = np.r_[False, is_bus[1:] & is_bus[:-1] & (party[1:] == party[:-1]) & (board[1:] == board[:-1] + 1)][
        : len(party)
    ]
    firsts, lasts = np.flatnonzero(~stays), np.flatnonzero(~np.roll(stays, -1))
    is_bus, hubs = is_bus[firsts], np.array(scenario.hubs, dtype=object)
    existing = log.network.lines[np.where(is_bus, 0, ~booking[firsts])]
    return pd.DataFrame(
        {
            "party": party[firsts],
            "turn": turn[firsts],
            "mode": np.where(is_bus, Mode.BUS.value, Mode.EXISTING.value),
            "board": board[firsts],
            "alight": np.where(is_bus, board[lasts] + 1, NONE),
            "origin": hubs[existing["origin"]],
            "destination": hubs[existing["destination"]],
            "own_min": existing["existing_min"],
        }
    )


def _time_legs(
    scenario: Scenario, legs: pd.DataFrame, visits: pd.DataFrame, parties: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The legs with their stops and times, and the visits with the riders aboard and the km of the drive after each.

    A leg in no vehicle of the day takes its `own_min`, wait included.
    """
    party, is_driven = legs["party"].to_numpy(), (legs["board"] != NONE).to_numpy()
    board, alight = (visits.iloc[legs[end]].reset_index(drop=True) for end in ("board", "alight"))
    is_first = np.diff(party, prepend=NONE) != 0
    end_min = np.where(is_driven, alight["arrive_min"], np.nan)
    wait_min = scenario.parameters.bus_wait_min * (legs["mode"] == Mode.EXISTING)
    while True:
        ready_min = np.where(is_first, parties["departure_min"].to_numpy()[party], np.roll(end_min, 1))
        if not np.isnan(end_min).any():
            break
        end_min = np.where(is_driven, end_min, ready_min + legs["own_min"])
    # The wait for a bus lasts until it leaves, and that for a shuttle until it is there.
    boards_min = np.where(legs["mode"] == Mode.BUS, board["leave_min"], np.maximum(board["arrive_min"], ready_min))
    timed = pd.DataFrame(
        {
            "party": party,
            "mode": legs["mode"].astype(str),
            "origin": board["stop_id"].where(is_driven, legs["origin"]),
            "destination": alight["stop_id"].where(is_driven, legs["destination"]),
            "ready_min": ready_min,
            "start_min": np.where(is_driven, boards_min, ready_min + wait_min),
            "end_min": end_min,
            "vehicle": board["vehicle"].where(is_driven, NONE),
            "board": board["visit"].where(is_driven, NONE),
            "alight": alight["visit"].where(is_driven, NONE),
        }
    )
    riders = parties["riders"].to_numpy()[party[is_driven]]
    on, off = (np.bincount(legs[end][is_driven], riders, len(visits)) for end in ("board", "alight"))
    stop_rows, goes_on = scenario.stop_rows(visits["stop_id"]), np.diff(visits["vehicle"], append=NONE) == 0
    km = scenario.travel.between(stop_rows, np.roll(stop_rows, -1))[1] * goes_on
    return timed, visits.assign(riders=(on - off).cumsum().astype(int), km=km)


def _party_table(scenario: Scenario, parties: pd.DataFrame, legs: pd.DataFrame) -> pd.DataFrame:
    waits_min, party = legs["start_min"] - legs["ready_min"], legs["party"]
    by_shuttle, on_foot = legs["mode"].isin(SHUTTLE_MODES), legs["mode"] == Mode.WALK
    takes = [parties.index.isin(party[chosen]) for chosen in (~by_shuttle & ~on_foot, on_foot)]

    def each(values: "pd.Series[Any]") -> "pd.Series[float]":
        return values.reindex(parties.index)

    arrival_min = each(legs["end_min"].groupby(party).last()).fillna(parties["departure_min"]).where(parties["served"])
    return parties.assign(
        journey_type=np.select(takes, ["bus", "walk"], "direct"),
        arrival_min=arrival_min,
        travel_min=arrival_min - parties["departure_min"],
        wait_min=each(waits_min.groupby(party).sum()).fillna(0).where(parties["served"]),
        shuttle_wait_min=each(waits_min[by_shuttle].groupby(party).max()),
        walk_min=each((legs["end_min"] - legs["start_min"])[on_foot].groupby(party).sum()).fillna(0),
        transfers=each(party[~on_foot].value_counts() - 1).fillna(0).astype(int),
    )
