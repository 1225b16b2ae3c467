"""What today's network runs in a period: its hours, its km and its vehicles."""

import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from odmts.inputs.gtfs import Feed
from odmts.scenario import Scenario
from odmts.travel import great_circle_km

# A vehicle that waits longer than this for its next trip is taken to be off duty meanwhile.
LONGEST_LAYOVER_MIN = 60


class Service(NamedTuple):
    """`hours` include `layover_hours`, and the `booked_hours` of trips that run only when booked.

    `fleet` is the most vehicles on a trip or a layover at once.
    """

    hours: float
    layover_hours: float
    km: float
    fleet: int
    booked_hours: float = 0.0


def measure_service(scenario: Scenario, feed: Feed, day: datetime.date) -> Service:
    """Only what lies within the period counts. Km are straight lines between stops, times the scenario's circuity."""
    start_min, end_min = scenario.period.start_min, scenario.period.end_min
    runs = feed.runs_between(day, start_min - LONGEST_LAYOVER_MIN, end_min + LONGEST_LAYOVER_MIN).sort_values(
        "start_min"
    )
    gap_min = runs.groupby("block")["start_min"].shift(-1) - runs["end_min"]
    gap_min = _linked_gap_min(feed, runs).fillna(gap_min.where(runs["block"] >= 0))
    layover_min = gap_min.where(gap_min.between(0, LONGEST_LAYOVER_MIN), 0)
    starts, ends, frees = (
        times.clip(start_min, end_min).to_numpy()
        for times in (runs["start_min"], runs["end_min"], runs["end_min"] + layover_min)
    )
    lat, lon = (feed.stops[column].to_numpy()[feed.calls["stop"]] for column in ("stop_lat", "stop_lon"))
    reached_km = np.append(0, great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]).cumsum())
    trip_km = reached_km[runs["first_call"] + runs["call_count"] - 1] - reached_km[runs["first_call"]]
    whole_min = (runs["end_min"] - runs["start_min"]).to_numpy()
    inside = np.divide(ends - starts, whole_min, out=np.zeros(len(runs)), where=whole_min > 0)
    began, ended = np.sort(starts[frees > starts]), np.sort(frees[frees > starts])
    at_once = np.arange(1, len(began) + 1) - np.searchsorted(ended, began + 1e-6)
    return Service(
        hours=float((frees - starts).sum() / 60),
        layover_hours=float((frees - ends).sum() / 60),
        km=float(trip_km @ inside * scenario.travel_settings.circuity),
        fleet=int(at_once.max(initial=0)),
        booked_hours=float((frees - starts) @ runs["is_booked"].to_numpy() / 60),
    )


def _linked_gap_min(feed: Feed, runs: pd.DataFrame) -> "pd.Series[float]":
    """For each run, the wait for the next run that the feed's transfers give to the same vehicle. NaN if none."""
    ends = runs[["trip", "end_min"]].reset_index(names="run").merge(feed.links, left_on="trip", right_on="from_trip")
    starts = runs[["trip", "start_min"]].rename(columns={"trip": "to_trip"})
    onward = pd.merge_asof(
        ends.sort_values("end_min"), starts, left_on="end_min", right_on="start_min", by="to_trip", direction="forward"
    )
    return (onward["start_min"] - onward["end_min"]).groupby(onward["run"]).min().reindex(runs.index)
