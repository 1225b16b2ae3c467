"""Where riders board: `stops.txt`."""

import numpy as np
import pandas as pd

from odmts import limits
from odmts.inputs.gtfs.tables import FeedFiles

STOP_OR_PLATFORM, STATION = 0, 1


def read_stops(files: FeedFiles) -> pd.DataFrame:
    """Stops, platforms and stations, with `is_station` and each platform's `station` row (or -1).

    Entrances and the nodes inside stations are left out. A platform with no name or place takes its station's.
    """
    optional = ["stop_name", "stop_code", "location_type", "parent_station"]
    table = files.required_table("stops.txt", ["stop_id", "stop_lat", "stop_lon"], optional)
    kinds = table.codes("location_type", range(5), blank=STOP_OR_PLATFORM)
    table = table.where(kinds <= STATION)
    limits.STOPS.check(len(table), "stops.txt")
    ids = table.ids("stop_id")
    station = table.rows_in("parent_station", ids)
    names = table.text("stop_name")
    stops = pd.DataFrame({"stop_id": ids, "stop_name": np.where((names == "") & (station >= 0), names[station], names)})
    for column, most_degrees in (("stop_lat", 90), ("stop_lon", 180)):
        degrees = table.numbers(column, required=False, low=-most_degrees, high=most_degrees)
        stops[column] = degrees = np.where(np.isnan(degrees) & (station >= 0), degrees[station], degrees)
        table.refuse(np.isnan(degrees), column, "filled in")
    stops = stops.assign(stop_code=table.text("stop_code")).astype({"stop_id": str, "stop_name": str, "stop_code": str})
    return stops.assign(is_station=kinds[kinds <= STATION] == STATION, station=station)
