"""Changes between vehicles that take a set time or are not possible: `transfers.txt`."""

import numpy as np
import pandas as pd

from odmts import limits
from odmts.inputs.gtfs.tables import FeedFiles

NEEDS_TIME, NOT_POSSIBLE = 2, 3
NARROWING_COLUMNS = ["from_route_id", "to_route_id", "from_trip_id", "to_trip_id"]


def read_transfers(files: FeedFiles, stops: pd.DataFrame) -> pd.DataFrame:
    """`from_stop`, `to_stop` and `least_min`, which is infinite where no change is possible.

    A rule for a station holds for all its platforms, unless they have a rule of their own.
    """
    optional = ["from_stop_id", "to_stop_id", "min_transfer_time", *NARROWING_COLUMNS]
    table = files.table("transfers.txt", ["transfer_type"], optional)
    kinds = table.codes("transfer_type", range(6), blank=0)
    seconds = np.nan_to_num(table.numbers("min_transfer_time", required=False))
    least_min = np.select([kinds == NOT_POSSIBLE, kinds == NEEDS_TIME], [np.inf, seconds / 60])
    ids = pd.Index(stops["stop_id"], dtype=object)
    rules = pd.DataFrame({end: table.rows_in(f"{end}_stop_id", ids) for end in ("from", "to")})
    narrow = np.any([table.filled(column) for column in NARROWING_COLUMNS], axis=0)
    unknown = (rules < 0).any(axis=1).to_numpy()
    for unused, reason in ((narrow, "it is for single routes or trips"), (unknown & ~narrow, "a stop is unknown")):
        if (restrictive := unused & (least_min > 0)).any():
            files.notes.append(f"Did not apply the rule in {table.describe(restrictive)}: {reason}.")
    rules = rules.assign(least_min=least_min, breadth=0)[~narrow & ~unknown]

    rows = np.arange(len(stops))
    covered = pd.DataFrame({"named": np.append(rows, stops["station"]), "stop": np.tile(rows, 2)})
    sizes = np.bincount(covered["named"][covered["named"] >= 0])
    limits.FEED_ROWS.check((sizes[rules["from"]] * sizes[rules["to"]]).sum(), "transfers.txt")
    for end in ("from", "to"):
        rules = rules.merge(covered.set_axis([end, f"{end}_stop"], axis=1), on=end)
        rules["breadth"] += rules[end] != rules[f"{end}_stop"]
    rules = rules.sort_values("breadth", kind="stable").drop_duplicates(["from_stop", "to_stop"])
    return pd.DataFrame(rules, columns=["from_stop", "to_stop", "least_min"]).reset_index(drop=True)
