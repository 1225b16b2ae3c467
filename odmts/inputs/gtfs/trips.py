"""Each trip's route and kind of vehicle: `trips.txt` and `routes.txt`."""

import numpy as np
import pandas as pd

from odmts.inputs.gtfs.tables import FeedFiles, FeedTable
from odmts.inputs.plausibility import FASTEST_BUS_KPH, FASTEST_PLANE_KPH, FASTEST_TRAIN_KPH

# Values of `route_type`, the extended ones included.
BUS_TYPES = r"3|11|[278]\d\d|15\d\d"
PLANE_TYPES = r"11\d\d"
BOOKED_TYPES = r"715|15\d\d"


def read_trips(files: FeedFiles, table: FeedTable) -> pd.DataFrame:
    """By `trip_id`: `route_id`, `route_name`, `direction_id`, `block` (or -1), `is_bus`, `fastest_kph`,
    and whether it `is_booked`.

    A route of no known type may be as fast as a train.
    """
    routes = files.table("routes.txt", [], ["route_id", "route_type", "route_short_name", "route_long_name"])
    routes = routes.where(~pd.Index(routes.text("route_id")).duplicated())
    route = table.rows_in("route_id", pd.Index(routes.text("route_id"), dtype=object))
    kind, short_name, long_name = (
        np.append(routes.text(f"route_{column}"), "")[route] for column in ("type", "short_name", "long_name")
    )
    is_bus, is_plane, is_booked = (
        pd.Series(kind, dtype=str).str.fullmatch(rf"(?:{types})(?:\.0)?").to_numpy()
        for types in (BUS_TYPES, PLANE_TYPES, BOOKED_TYPES)
    )
    route_ids, blocks = table.text("route_id"), table.text("block_id")
    columns = {
        "route_id": route_ids,
        "route_name": np.select([short_name != "", long_name != ""], [short_name, long_name], route_ids),
        "direction_id": table.text("direction_id"),
        "block": np.where(blocks != "", pd.factorize(blocks)[0], -1),
        "is_bus": is_bus,
        "fastest_kph": np.select([is_bus, is_plane], [FASTEST_BUS_KPH, FASTEST_PLANE_KPH], FASTEST_TRAIN_KPH),
        "is_booked": is_booked,
    }
    return pd.DataFrame(columns, index=table.ids("trip_id"))
