"""The traffic factor: given, or fitted to the rides that the trips record."""

import re
from typing import NamedTuple

import numpy as np

from odmts.inputs import plausibility
from odmts.inputs.cells.headings import squashed
from odmts.inputs.choices import TRAFFIC_FACTORS, ImportOptions
from odmts.inputs.formats.table import Table
from odmts.inputs.trips.columns import RIDE_FILE
from odmts.inputs.trips.ride_times import FEWEST_RIDES, Rides, differ_in_length, recorded_rides, rode_alone
from odmts.scenario import Scenario
from odmts.support.arrays import Bools, Floats, Ints
from odmts.travel import TravelMatrix

# Detours and other riders' stops only ever add to a ride, so the quickest rides are those that went straight.
QUICKEST_SHARE = 0.2
# Of a recorded ride, this is spent getting on and off.
BOARDING_MIN = 0.5
# A part that all rides share whatever their length is a wait, if it is longer than slow first streets explain.
_LEAST_WAIT_MIN = 3
_MOST_RIDES, _FEWEST_ALONE = 5000, 20


class Traffic(NamedTuple):
    """`factor` is what driving times were multiplied by, and `columns` are those of the recorded rides, by role."""

    scenario: Scenario
    factor: float
    columns: dict[str, str]
    notes: list[str]


def with_traffic(
    scenario: Scenario, table: Table, rows: Ints, found: dict[str, str], options: ImportOptions, *, has_matrix: bool
) -> Traffic:
    """`rows` has each trip's row. A factor that was given stays, and so do the times of the user's own matrix."""
    unchanged = Traffic(scenario, float(options.traffic_factor), {}, [])
    if "departure" not in found:
        return unchanged
    rows, trips = (each[:: 1 + len(each) // _MOST_RIDES] for each in np.unique(rows, return_index=True))
    ends = (scenario.stop_rows(scenario.trips[end].iloc[trips]) for end in ("origin", "destination"))
    drive_min, km = scenario.driving.between(*ends)
    drive_min = drive_min / options.traffic_factor
    rides = recorded_rides(table.where(np.isin(np.arange(len(table)), rows)), found, options, drive_min)
    if rides is None:
        return unchanged
    minutes, source = rides.minutes, " to ".join(rides.columns.values())
    usable = (minutes > 0) & (drive_min > 0) & ~plausibility.too_slow(km, minutes)
    usable &= ~plausibility.too_fast(km, minutes, plausibility.FASTEST_BUS_KPH, slack_km=1)
    if usable.sum() < FEWEST_RIDES or 2 * usable.sum() < np.isfinite(minutes).sum():
        cause = f"only {usable.sum():,} of the rides from {source} have a believable time"
        return unchanged._replace(notes=[f"No traffic factor was fitted, as {cause}."])
    alone = rode_alone(table, rows, rides, found, options)
    fitted, how = _fit(rides._replace(minutes=minutes[usable]), drive_min[usable], alone[usable])
    took = (
        f"{usable.sum():,} recorded rides ({source}) took {minutes[usable].mean():.1f} minutes on average, where the "
        f"drive alone would take {drive_min[usable].mean():.1f} with no traffic factor."
    )
    if odd := np.isfinite(minutes).sum() - usable.sum():
        took += f" Another {odd:,} have times that cannot be true, and were not counted."
    if not TRAFFIC_FACTORS[0] <= fitted <= TRAFFIC_FACTORS[1]:
        cause = "they include the wait for the pickup" if rides.waits else "no believable one fits them"
        return unchanged._replace(notes=[f"{took} No factor was fitted, as {cause}."])
    if reason := _reason_to_keep(table, found, rides, options, has_matrix=has_matrix):
        note = f"{took} A factor of {fitted:g} would fit them, {how}. It was not used, as {reason}."
        return unchanged._replace(columns=rides.columns, notes=[note])
    note = (
        f"{took} A traffic factor of {fitted:g} was fitted to them, {how}. "
        "If they were not by car or van, or you know better, give your own factor (--traffic-factor)."
    )
    return Traffic(_slowed(scenario, fitted), fitted, rides.columns, [note])


def _reason_to_keep(
    table: Table, found: dict[str, str], rides: Rides, options: ImportOptions, *, has_matrix: bool
) -> str | None:
    if options.has_traffic_factor:
        return f"you gave {options.traffic_factor:g}"
    remedy = "To use it, give it as the traffic factor (--traffic-factor)"
    if has_matrix:
        return f"the driving times are your own. {remedy}"
    by_card = any(re.search("tap|alight|check(in|out)", squashed(heading)) for heading in rides.columns.values())
    by_bike = any(re.search("bike|rideable", squashed(heading)) for heading in table.columns)
    if by_card or by_bike or "weight" in found or table.name.lower() == RIDE_FILE:
        return f"these seem to be rides by bus or bicycle, or answers to a survey. {remedy}"
    return None


def _fit(rides: Rides, drive_min: Floats, alone: Bools) -> tuple[float, str]:
    """The factor, which is NaN if the wait cannot be told from the ride, and words on what it allows for."""
    minutes, how = rides.minutes - BOARDING_MIN, "allowing for the detours and stops of shared rides"
    if rides.waits is not False and differ_in_length(drive_min):
        factor, wait_min = _lower_line(minutes, drive_min)
        if rides.waits or wait_min > _LEAST_WAIT_MIN:
            return round(factor, 2), f"{how}, and roughly for the wait before the pickup"
    if rides.waits:
        return np.nan, how
    share = QUICKEST_SHARE
    if alone.sum() >= _FEWEST_ALONE:
        minutes, drive_min, share = minutes[alone], drive_min[alone], 0.5
        how = f"going by the {alone.sum():,} that made no stop for another rider"
    # Long rides weigh more, since rounded times and rough places blur short ones.
    return round(float(np.quantile(minutes / drive_min, share, weights=drive_min, method="inverted_cdf")), 2), how


def _lower_line(minutes: Floats, drive_min: Floats) -> tuple[float, float]:
    """(factor, wait) of the line `wait + factor * drive` under all but the quickest rides: a quantile regression."""
    factors = np.arange(0.01, TRAFFIC_FACTORS[1] + 1, 0.01)
    rest = minutes - factors[:, None] * drive_min
    waits = np.maximum(np.quantile(rest, QUICKEST_SHARE / 2, axis=1), 0)
    rest -= waits[:, None]
    best = (rest * (QUICKEST_SHARE / 2 - (rest < 0))).sum(axis=1).argmin()
    return float(factors[best]), float(waits[best])


def _slowed(scenario: Scenario, factor: float) -> Scenario:
    if matrix := scenario.matrix:
        return scenario.replace(matrix=TravelMatrix(matrix.minutes * factor, matrix.km, matrix.repaired_pairs))
    settings = scenario.travel_settings
    return scenario.replace(travel_settings=settings.replace(speed_kph=settings.speed_kph / factor))
