"""How long the rides in a table of trips took, where it records that."""

import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from odmts.errors import InputError
from odmts.inputs.cells.headings import AGREED, MOST_HEADINGS_SCORED, PAPERWORK, TIME_UNIT, heading_called, squashed
from odmts.inputs.cells.kinds import may_be_clock
from odmts.inputs.cells.times import clock_minutes, looks_like_times, parse_times
from odmts.inputs.cells.units import unit_in
from odmts.inputs.cells.values import parse_numbers
from odmts.inputs.choices import MINUTES_PER_UNIT, ImportOptions
from odmts.inputs.formats.table import Table
from odmts.inputs.trips.columns import NOT_A_DEPARTURE, holds_durations, holds_only_dates
from odmts.inputs.trips.repeats import codes
from odmts.period import DAY_MIN
from odmts.support.arrays import Bools, Floats, Ints

PLANNED = (
    f"{AGREED}|{PAPERWORK}|req|^rq|est(im|[dpa])|eta$|expect|app(oin)?t|latest|earliest|window|deadline|by$|negot|direct"
    "|plan|soll|wunsch|prev[ui]|program|solicit"
)
BOARDED = "pick|^(actual)?pu|board|actual|ride|vehicle"
RIDE_LENGTH = (
    f"(actual)?((trip|ride|travel|journey|onboard|invehicle)(time|duration|length(?=min)|(?={TIME_UNIT}))"
    f"|(ride|trip)?duration|timeonboard|fahr(t?zeit|t?dauer)|dauer|duracion|duree)(in)?{TIME_UNIT}?"
)
VEHICLE = (
    "(vehicle|veh|van|car|cab|taxi|bus|run|driver|fahrzeug|vehiculo|vehicule)(id|no|nr|num|number|name)?|medallion"
)
FEWEST_RIDES = 5
_ENOUGH_TO_CORRELATE, _MOST_CLOCKS = 15, 12


class Rides(NamedTuple):
    """`minutes` are NaN where not recorded. `columns` are by role, and `waits` says whether they include the wait for
    the pickup, or is None where the headings do not tell.
    """

    minutes: Floats
    columns: dict[str, str]
    waits: bool | None


def recorded_rides(table: Table, found: dict[str, str], options: ImportOptions, drive_min: Floats) -> Rides | None:
    """From two columns of times, or one of durations. `drive_min` is each row's direct drive, which rides must follow.

    Of several readings, the shortest holds the least waiting and standing.
    """
    chosen = {role: name and heading_called(table, name) for role, name in options.columns.items() if "ride_" in role}
    taken = {heading_called(table, name) for name in options.ignore} | {*found.values()} - {found["departure"]}
    headings = [each for each in table.columns if each not in taken][:MOST_HEADINGS_SCORED]
    readings = [*_between_times(table, headings, found["departure"], chosen, options)]
    readings += _durations(table, headings, chosen, drive_min)
    fitting = []
    for rides in readings:
        recorded = np.isfinite(rides.minutes)
        if (rides.minutes > 0).sum() >= max(1, 0.8 * recorded.sum()):
            is_chosen = any(chosen.get(role) for role in rides.columns.keys() - {"ride_start"})
            is_named = "ride_time" in rides.columns or _is_arrival(rides.columns["ride_end"])
            follows = _correlation(rides.minutes[recorded], drive_min[recorded])
            if is_chosen or follows >= 0.5 or (is_named and not follows < 0.2):
                fitting.append(((not is_chosen, bool(rides.waits), not is_named), np.nan_to_num(follows), rides))
    surest = [each for each in fitting if each[0] == min(rank for rank, _, _ in fitting)]
    closest = [rides for _, follows, rides in surest if follows >= max(each[1] for each in surest) - 0.1]
    return min(closest, key=lambda rides: float(np.nanmedian(rides.minutes)), default=None)


def differ_in_length(drive_min: Floats) -> bool:
    """Whether there are enough short and long drives to see how the rides grow with them."""
    return len(drive_min) >= _ENOUGH_TO_CORRELATE and bool(drive_min.std() > 0.25 * drive_min.mean())


def _correlation(minutes: Floats, drive_min: Floats) -> float:
    if not differ_in_length(drive_min):
        return np.nan
    return float(pd.Series(minutes).rank().corr(pd.Series(drive_min).rank())) if np.ptp(minutes) > 0 else 0


def _is_arrival(heading: str) -> bool:
    key = squashed(heading).removeprefix("actual")
    return bool(re.search(f"{NOT_A_DEPARTURE}|end(ed)?(time|at)", key)) and not re.search("pick|^pu|orig", key)


def _between_times(
    table: Table, headings: list[str], departure: str, chosen: dict[str, str], options: ImportOptions
) -> Iterator[Rides]:
    def is_clock(heading: str) -> bool:
        if looks_like_times(table, heading):
            return not holds_durations(table, heading) and not holds_only_dates(table, heading)
        return (
            not looks_like_times(table, departure)
            and "time" in squashed(heading)
            and may_be_clock(table.sample(heading))
        )

    clocks = [each for each in headings if is_clock(each) and not re.search(PLANNED, squashed(each))][:_MOST_CLOCKS]
    starts = [each for each in dict.fromkeys([departure, *clocks]) if not _is_arrival(each)]
    starts, ends = (
        [chosen[role]] * bool(chosen[role]) if role in chosen else guessed
        for role, guessed in (("ride_start", starts), ("ride_end", clocks))
    )
    minutes = {}
    for heading in {*starts, *ends} if set(ends) - {departure} else ():
        with suppress(InputError):
            minutes[heading] = parse_times(table, heading, options).minute
    for start, end in itertools.product(starts, ends):
        if start != end and {start, end} <= minutes.keys():
            key = squashed(start)
            waits = False if chosen.get("ride_start") else True if re.search(PLANNED, key) else _unless_boarded(key)
            # A ride may cross midnight.
            between = (minutes[end] - minutes[start] + DAY_MIN / 2) % DAY_MIN - DAY_MIN / 2
            yield Rides(between, {"ride_start": start, "ride_end": end}, waits)


def _unless_boarded(key: str) -> bool | None:
    return False if re.search(BOARDED, key) else None


def _durations(table: Table, headings: list[str], chosen: dict[str, str], drive_min: Floats) -> Iterator[Rides]:
    named = [each for each in headings if re.fullmatch(RIDE_LENGTH, squashed(each))]
    for heading in filter(None, [chosen["ride_time"]] if "ride_time" in chosen else named):
        as_clock = looks_like_times(table, heading)
        values = clock_minutes(table[heading]) if as_clock else parse_numbers(table, heading, "measure")
        if not (values > 0).any():
            continue
        if not as_clock and (unit := unit_in(heading, MINUTES_PER_UNIT)):
            values = values * MINUTES_PER_UNIT[unit]
        elif np.nanmedian(values) > 10 * np.median(drive_min):
            # Seconds, or 12:30 for minutes and seconds.
            values = values / 60
        yield Rides(values, {"ride_time": heading}, _unless_boarded(squashed(heading)))


def rode_alone(table: Table, rows: Ints, rides: Rides, found: dict[str, str], options: ImportOptions) -> Bools:
    """Which of these rows' vehicles stopped for nobody else on the way. None did, for all that a table with no
    vehicles says.
    """
    vehicle = next((each for each in table.columns if re.fullmatch(VEHICLE, squashed(each))), None)
    if vehicle is None or "ride_end" not in rides.columns:
        return np.zeros(len(rows), dtype=bool)
    try:
        start, end = (parse_times(table, rides.columns[role], options, found.get("date")) for role in rides.columns)
    except InputError:
        return np.zeros(len(rows), dtype=bool)
    # Each vehicle's day has its own stretch of one long clock.
    shift = pd.factorize(codes(table[vehicle]) + 1j * np.nan_to_num(start.day))[0] * 4 * DAY_MIN
    starts = shift + start.minute
    ends = starts + (end.minute - start.minute) % DAY_MIN
    calls = np.sort(np.append(starts, ends))
    on_the_way = np.searchsorted(calls, ends[rows]) - np.searchsorted(calls, starts[rows], side="right")
    return np.asarray((on_the_way == 0) & (table.text(vehicle).to_numpy()[rows] != ""))
