"""Each trip's calls at stops, all with times: `stop_times.txt`."""

import numpy as np
import pandas as pd

from odmts.errors import InputError
from odmts.inputs.gtfs.tables import FeedFiles, FeedTable
from odmts.period import DAY_MIN
from odmts.support.arrays import Bools, Floats
from odmts.travel import great_circle_km

NOT_AVAILABLE = 1
FLEX_COLUMNS = ["location_id", "location_group_id", "start_pickup_drop_off_window", "end_pickup_drop_off_window"]


def read_calls(files: FeedFiles, trip_ids: "pd.Index[str]", stops: pd.DataFrame) -> pd.DataFrame:
    """`trip`, `stop`, `arrival_min`, `departure_min`, `can_board` and `can_alight`, by trip and in order."""
    optional = ["stop_id", "arrival_time", "departure_time", "pickup_type", "drop_off_type", "shape_dist_traveled"]
    table = files.required_table("stop_times.txt", ["trip_id", "stop_sequence"], [*optional, *FLEX_COLUMNS])
    if (on_demand := np.any([table.filled(column) for column in FLEX_COLUMNS], axis=0)).any():
        files.notes.append(
            f"{files.label} has on-demand service (GTFS Flex), with booking windows and no timetable, in "
            f"{table.describe(on_demand)}. Today's figures leave it out, so they miss its riders and its cost."
        )
        table = table.where(~on_demand)
    for column in optional[:2] if len(table) else []:
        if not (table.filled(column).any() or (column == "arrival_time" and table.filled("departure_time").any())):
            raise InputError(f"stop_times.txt has no column {column}, or nothing in it. Give the whole GTFS feed.")
    arrival, departure = (table.minutes(column, required=False) for column in ("arrival_time", "departure_time"))
    calls = pd.DataFrame(
        {
            "trip": table.rows_in("trip_id", trip_ids),
            "stop": table.rows_in("stop_id", pd.Index(stops["stop_id"], dtype=object)),
            "sequence": table.whole_numbers("stop_sequence"),
            "arrival_min": np.where(np.isnan(arrival), departure, arrival),
            "departure_min": np.where(np.isnan(departure), arrival, departure),
            "can_board": table.codes("pickup_type", range(4), blank=0) != NOT_AVAILABLE,
            "can_alight": table.codes("drop_off_type", range(4), blank=0) != NOT_AVAILABLE,
            "distance": table.numbers("shape_dist_traveled", required=False, low=-np.inf),
        }
    )

    def leave_out(wrong: "pd.Series[bool]", reason: str) -> pd.DataFrame:
        if wrong.any():
            files.notes.append(f"Left out {_describe(table, calls, wrong.to_numpy())}: {reason}.")
        return calls[~wrong] if wrong.any() else calls

    calls = leave_out(calls["trip"] < 0, "the trip is not in trips.txt")
    calls = leave_out(calls["stop"] < 0, "the stop is not in stops.txt")
    calls = calls.sort_values(["trip", "sequence"], kind="stable")
    times = calls.groupby("trip")["arrival_min"]
    calls = leave_out(times.ffill().isna() | times.bfill().isna(), "a trip must have a time at its first and last stop")
    calls = leave_out(~calls["trip"].duplicated(keep=False), "the trip has only one stop")
    if (mended := _make_times_advance(calls)).any():
        files.notes.append(f"Moved the times in {_describe(table, calls, mended)} later: they ran backward.")
    _fill_blank_times(calls, stops)
    return calls.drop(columns=["sequence", "distance"]).reset_index(drop=True)


def _describe(table: FeedTable, calls: pd.DataFrame, chosen: Bools) -> str:
    rows = np.zeros(len(table), dtype=bool)
    rows[calls.index[chosen]] = True
    return table.describe(rows)


def _make_times_advance(calls: pd.DataFrame) -> Bools:
    """Read 23:58 followed by 00:04 as crossing midnight, and hold any other earlier time at the one before it."""
    columns = ["arrival_min", "departure_min"]
    given = calls[columns].to_numpy()
    trips = calls["trip"].to_numpy(dtype=np.int32).repeat(2)
    times = pd.Series(given.ravel(), copy=False)
    steps_min = times.ffill().diff().where(np.diff(trips, prepend=-1) == 0)
    if not (steps_min < 0).any():
        return np.zeros(len(calls), dtype=bool)
    times = times + DAY_MIN * (steps_min < -DAY_MIN / 2).groupby(trips).cumsum()
    calls[columns] = advancing = times.groupby(trips).cummax().to_numpy().reshape(-1, 2)
    return np.asarray((advancing > given).any(axis=1))


def _fill_blank_times(calls: pd.DataFrame, stops: pd.DataFrame) -> None:
    """Spread the time between two timed stops by `shape_dist_traveled`, or else straight-line distance, or evenly."""
    arrival, departure = calls["arrival_min"].to_numpy(), calls["departure_min"].to_numpy()
    blank, timed = np.flatnonzero(np.isnan(arrival)), np.flatnonzero(~np.isnan(arrival))
    if not len(blank):
        return
    following = np.searchsorted(timed, blank)
    before, after = timed[following - 1], timed[following]

    def share_by(steps: Floats) -> Floats:
        """NaN where a step between the two timed stops is unknown or backward, or all are zero."""
        known = steps >= 0
        covered, unknown = (np.append(0, values.cumsum()) for values in (np.where(known, steps, 0), ~known))
        span = covered[after] - covered[before]
        usable = (span > 0) & (unknown[after] == unknown[before])
        return np.asarray((covered[blank] - covered[before]) / np.where(usable, span, np.nan))

    lat, lon = (stops[column].to_numpy()[calls["stop"]] for column in ("stop_lat", "stop_lon"))
    share = share_by(np.diff(calls["distance"]))
    for steps in (great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]), np.ones(len(calls) - 1)):
        share = np.where(np.isnan(share), share_by(steps), share)
    # Whole seconds, like every other time in a feed.
    filled = np.round((departure[before] + share * (arrival[after] - departure[before])) * 60) / 60
    filled = filled.clip(departure[before], arrival[after])
    calls.loc[calls.index[blank], "arrival_min"] = calls.loc[calls.index[blank], "departure_min"] = filled
