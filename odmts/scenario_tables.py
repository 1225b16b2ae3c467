"""The rules for a scenario's stop and trip tables, whether they come from files or from a notebook."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from odmts import limits
from odmts.errors import InputError
from odmts.period import DAY_MIN
from odmts.support.arrays import Floats

STOP_COLUMNS = ["stop_id", "stop_name", "stop_lat", "stop_lon", "is_hub"]
TRIP_COLUMNS = ["trip_id", "origin", "destination", "departure_min", "passengers", "group"]
LATEST_DEPARTURE_MIN = 2 * DAY_MIN
HUB_MARK_REMEDY = "Write 1 for a hub and 0 for any other stop."


class BrokenRowError(InputError):
    """A value breaks a rule. `position` counts from 0, so that a reader can name the row of its file instead."""

    def __init__(self, table: str, position: int, column: str, value: object, remedy: str) -> None:
        super().__init__(table, position, column, value, remedy)
        self.table, self.position, self.column, self.value, self.remedy = table, position, column, value, remedy

    def __str__(self) -> str:
        return f"The {self.table} table, position {self.position}: {self.column} is {self.value!r}. {self.remedy}"


class _Checker:
    def __init__(self, table: pd.DataFrame, name: str, columns: list[str], optional: str) -> None:
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"The {name} must be a DataFrame with the columns {', '.join(columns)}.")
        for column in columns:
            count = list(table.columns).count(column)
            if count > 1 or (count == 0 and column != optional):
                raise InputError(f"The {name} table has {'more than one' if count else 'no'} column {column}.")
        self.name = name
        self.table = (table if optional in table else table.assign(**{optional: ""})).reset_index(drop=True)

    def require(self, holds: ArrayLike, column: str, remedy: str) -> None:
        if not np.all(holds):
            position = int(np.argmin(np.asarray(holds)))
            raise BrokenRowError(self.name, position, column, self.table[column].iloc[[position]].tolist()[0], remedy)

    def text(self, column: str) -> "pd.Series[str]":
        values = self.table[column]
        if values.dtype.kind == "f":
            values = values.convert_dtypes()  # Whole numbers become 7, not 7.0.
        if values.dtype != "str" or values.hasnans:
            values = values.astype(str).where(values.notna(), "")
        return values.str.replace("\0", "").str.strip()

    def ids(self, column: str) -> "pd.Series[str]":
        ids = self.text(column)
        self.require(ids != "", column, "Give every row an id.")
        self.require(~ids.duplicated(), column, "An earlier row has this id. Give every row its own.")
        return ids

    def numbers(self, column: str, low: float, high: float, remedy: str, *, whole: bool = False) -> Floats:
        values = pd.to_numeric(self.table[column], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        holds = (low <= values) & (values <= high)
        self.require(holds & (values == np.floor(values)) if whole else holds, column, remedy)
        return values


def checked_stops(table: pd.DataFrame) -> pd.DataFrame:
    """The table with exactly `STOP_COLUMNS`, each in its own type."""
    stops = _Checker(table, "stops", STOP_COLUMNS, optional="stop_name")
    limits.STOPS.check(len(table), "The stops table")
    columns = {
        "stop_id": stops.ids("stop_id"),
        "stop_name": stops.text("stop_name"),
        "stop_lat": stops.numbers("stop_lat", -90, 90, "Give a latitude in degrees, from -90 to 90."),
        "stop_lon": stops.numbers("stop_lon", -180, 180, "Give a longitude in degrees, from -180 to 180."),
    }
    is_hub = stops.numbers("is_hub", 0, 1, HUB_MARK_REMEDY, whole=True).astype(bool)
    limits.HUBS.check(is_hub.sum(), "The stops table")
    return pd.DataFrame(columns | {"is_hub": is_hub})


def checked_trips(table: pd.DataFrame, stop_ids: "pd.Series[str]") -> pd.DataFrame:
    """The table with exactly `TRIP_COLUMNS`, each in its own type."""
    trips = _Checker(table, "trips", TRIP_COLUMNS, optional="group")
    limits.TRIPS.check(len(table), "The trips table")
    columns = {
        "trip_id": trips.ids("trip_id"),
        "origin": trips.text("origin"),
        "destination": trips.text("destination"),
    }
    for end in ("origin", "destination"):
        known = pd.Index(stop_ids).get_indexer(pd.Index(columns[end])) >= 0
        trips.require(known, end, "No stop has this id. Correct it, or add the stop.")
    departure_min = trips.numbers("departure_min", 0, LATEST_DEPARTURE_MIN, "Give a time from 00:00 to 48:00.")
    most = limits.RIDERS_PER_TRIP.most
    riders = trips.numbers("passengers", 1, most, f"Give a whole number of riders from 1 to {most:,}.", whole=True)
    limits.RIDERS.check(riders.sum(), "The trips table")
    rest = {"departure_min": departure_min, "passengers": riders.astype(np.int64), "group": trips.text("group")}
    return pd.DataFrame(columns | rest)
