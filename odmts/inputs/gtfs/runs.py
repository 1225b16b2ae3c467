"""Every departure of a vehicle on a trip: one for each trip, or several under `frequencies.txt`."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from odmts import limits
from odmts.inputs.gtfs.tables import FeedFiles


def read_runs(
    files: FeedFiles, trip_ids: "pd.Index[str]", block_ids: NDArray[np.object_], calls: pd.DataFrame
) -> pd.DataFrame:
    """`trip`, its `first_call` and `call_count` in `calls`, the `shift_min` to their times, `start_min`, `end_min`.

    Runs with the same `block` are driven by one vehicle. It is -1 where the feed does not say, and for frequent trips.
    """
    trips, first_call, call_count = np.unique(calls["trip"], return_index=True, return_counts=True)
    timetabled = pd.DataFrame({"trip": trips, "first_call": first_call, "call_count": call_count}).assign(
        start_min=calls["departure_min"].to_numpy()[first_call],
        end_min=calls["arrival_min"].to_numpy()[first_call + call_count - 1],
    )
    runs = timetabled.merge(_read_frequent_starts(files, trip_ids), on="trip", how="left")
    has_block = (block_ids != "")[runs["trip"]] & runs["frequent_start_min"].isna()
    runs["block"] = np.where(has_block, pd.factorize(block_ids)[0][runs["trip"]], -1)
    shift_min = (runs.pop("frequent_start_min") - runs["start_min"]).fillna(0)
    return runs.assign(
        shift_min=shift_min, start_min=runs["start_min"] + shift_min, end_min=runs["end_min"] + shift_min
    )


def _read_frequent_starts(files: FeedFiles, trip_ids: "pd.Index[str]") -> pd.DataFrame:
    """Vehicles leave at `start_time`, and then each headway for as long as it is before `end_time`."""
    table = files.table("frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"])
    if (unknown := table.rows_in("trip_id", trip_ids) < 0).any():
        files.notes.append(f"Left out {table.describe(unknown)}: the trip is not in trips.txt.")
    table = table.where(~unknown)
    start_min, end_min = table.minutes("start_time"), table.minutes("end_time")
    table.refuse(end_min < start_min, "end_time", "after start_time. Past midnight, count on like 25:10:00")
    headway_s = table.whole_numbers("headway_secs", low=1)
    counts = np.maximum(np.ceil(np.round((end_min - start_min) * 60) / headway_s), 1).astype(int)
    limits.FEED_DEPARTURES.check(counts.sum(), "frequencies.txt")
    rows = np.repeat(np.arange(len(table)), counts)
    earlier_departures = np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
    starts_min = start_min[rows] + earlier_departures * headway_s[rows] / 60
    starts = pd.DataFrame({"trip": table.rows_in("trip_id", trip_ids)[rows], "frequent_start_min": starts_min})
    return starts.drop_duplicates()
