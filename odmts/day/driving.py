"""The table of shuttles' drives. That of a small scenario is kept, as each network's day needs the same one."""

import functools
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from odmts.costs import Rates
from odmts.scenario import Scenario
from odmts.support.arrays import Floats, Ints

# Up to this many stops, the table has them all.
ALL_STOPS = 3_000
# Keeps the temporary arrays small.
_STOPS_IN_A_SLICE = 128
# Where driving costs nothing, a minute of it still counts for this much, so that lateness can be weighed.
_LEAST_DRIVE_MIN_COST = 1e-3


class Driving(NamedTuple):
    """The two tables of `Fleet`, and the cost of a typical minute of driving."""

    out_of: Floats
    into: Floats
    drive_min_cost: float


@dataclass(frozen=True)
class _Roads:
    """All that a table depends on. `key` stands for the scenario and its `rows`."""

    key: Hashable
    rates: Rates
    stop_min: float
    scenario: Scenario = field(compare=False)
    rows: Ints = field(compare=False)


def driving_among(scenario: Scenario, rows: Ints, rates: Rates, stop_min: float) -> Driving:
    key = scenario.matrix, scenario.travel_settings, scenario.stops[["stop_lat", "stop_lon"]].to_numpy().tobytes()
    is_kept = len(rows) == len(scenario.stops) <= ALL_STOPS
    return (_table if is_kept else _table.__wrapped__)(_Roads(key, rates, stop_min, scenario, rows))


@functools.lru_cache(maxsize=2)
def _table(roads: _Roads) -> Driving:
    """Minutes and cost lie side by side, for one cache line. The cost includes the stop at the end of the drive."""
    scenario, rows, rates = roads.scenario, roads.rows, roads.rates
    # Between stops that are chosen with no regard to the trips.
    sample = np.arange(0, len(scenario.stops), 1 + len(scenario.stops) // _STOPS_IN_A_SLICE)
    minutes, km = (float(values.sum()) for values in scenario.driving.between(sample[:, None], sample))
    drive_min_cost = max(rates.dollars(minutes, km) / minutes if minutes else 0.0, _LEAST_DRIVE_MIN_COST)
    table = np.empty((len(rows), len(rows), 2))
    for low in range(0, len(rows), _STOPS_IN_A_SLICE):
        part = slice(low, low + _STOPS_IN_A_SLICE)
        drive_min, drive_km = scenario.driving.between(rows[part, None], rows)
        table[part, :, 0] = drive_min
        table[part, :, 1] = rates.dollars(drive_min, drive_km) + roads.stop_min * drive_min_cost
    np.fill_diagonal(table[:, :, 1], 0)
    return Driving(table, np.ascontiguousarray(table.transpose(1, 0, 2)) if scenario.matrix else table, drive_min_cost)
