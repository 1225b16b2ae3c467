"""Keeping only some of a table's rows: by the values in a column, or by the date or weekday that they are for."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from odmts.errors import InputError
from odmts.inputs.cells.dates import day_text
from odmts.inputs.cells.headings import heading_called, squashed
from odmts.inputs.cells.times import Times
from odmts.inputs.choices import ImportOptions
from odmts.inputs.doubts import ChoiceNeededError
from odmts.inputs.formats.table import Table, listed, mask, quoted
from odmts.inputs.report import NOT_CHOSEN, OTHER_DAY, RowLedger
from odmts.period import DAY_MIN, Period

SPLITS_ROWS = "day(type|ofweek)?$|period$|status$|^dow$|^month$|^year$|cancell?ed$|noshow$"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
KINDS_OF_DAY = "(?:average|avg)?week(?:day|end).*|(?:sunday)?holidays?"
MOST_KINDS = 31


def keep_chosen_rows(ledger: RowLedger, options: ImportOptions) -> None:
    """Leave out the rows that have none of the values in `options.keep`. Letter case does not matter."""
    table = ledger.table
    for name, values in options.keep.items():
        heading = heading_called(table, name)
        cells = pc.utf8_lower(table[heading])
        wanted = pc.utf8_lower(pa.array([str(value).strip() for value in values], pa.string()))
        if not (known := mask(pc.is_in(wanted, cells))).all():
            stray, kinds = quoted(str(values[int(known.argmin())])), listed(table[heading].unique())
            raise InputError(f"{table.name} has no row where {heading} is {stray}. Keep some of: {kinds}.")
        ledger.leave_out(~mask(pc.is_in(cells, wanted)), NOT_CHOSEN, heading)


def keep_one_weekday(ledger: RowLedger, options: ImportOptions) -> bool:
    """For a table with no dates. False if it has no column of names like Tuesday or Weekday either."""
    table = ledger.table
    heading = next((each for each in table.columns if _holds_day_names(table, each)), None)
    if heading is None:
        return False
    names = _kinds(ledger, heading)
    if options.day_name or options.date:
        chosen = [name for name in names if _is_chosen_day(name, options)]
        if not chosen:
            cause = f"{table.name} has no trips for {options.day_name or f'{options.date:%A}'} in its column {heading}."
            raise ChoiceNeededError(cause, "date", names)
        ledger.leave_out(~mask(pc.is_in(table[heading], pa.array(chosen))), OTHER_DAY, heading)
    elif len({squashed(name) for name in names}) > 1:
        cause = f"{table.name} holds trips for several days in its column {heading}, and a design is for one."
        raise ChoiceNeededError(cause, "date", names)
    return True


def describe_mixed(ledger: RowLedger, found: dict[str, str], options: ImportOptions) -> list[str]:
    """Notes on columns, such as a booking's status, by which the rows that are kept may not belong together."""
    settled = {*found.values(), *(heading_called(ledger.table, name) for name in options.keep)}
    return [
        f"Check {heading}: rows were kept together whatever it says ({listed(kinds, 7)}). "
        f"To choose, add --keep '{heading}={kinds[0]}'."
        for heading in ledger.table.columns
        if heading not in settled and re.search(SPLITS_ROWS, squashed(heading))
        if 1 < len(kinds := _kinds(ledger, heading)) <= MOST_KINDS
    ]


def _kinds(ledger: RowLedger, heading: str) -> list[str]:
    """The first few different values among the rows still kept, and one more if there are too many."""
    kinds = ledger.table[heading].filter(ledger.kept).unique()
    return list(kinds.filter(pc.not_equal(kinds, ""))[: MOST_KINDS + 1].to_pylist())


def _weekday(name: str) -> str | None:
    """`tuesday`, for `Tue` or `Tuesdays`."""
    key = squashed(name)
    return next((day for day in WEEKDAYS if len(key) >= 3 and f"{day}s".startswith(key)), None)


def _holds_day_names(table: Table, heading: str) -> bool:
    sample = set(table.sample(heading))
    return bool(sample) and all(_weekday(name) or re.fullmatch(KINDS_OF_DAY, squashed(name)) for name in sample)


def _is_chosen_day(name: str, options: ImportOptions) -> bool:
    chosen = WEEKDAYS[options.date.weekday()] if options.date else options.day_name or ""
    if not (day := _weekday(chosen)):
        return squashed(name) == squashed(chosen)
    return _weekday(name) == day or ("weekend" if day in WEEKDAYS[5:] else "weekday") in squashed(name)


NIGHT_ENDS_MIN = 4 * 60


def only_day(times: Times, period: Period | None) -> float | None:
    """The one day that all rows belong to, counting the night after it. NaN with no dates, and None with several."""
    dated = np.isfinite(times.day + times.minute)
    if not dated.any():
        return np.nan
    first_day = float(times.day[dated].min())
    minutes = ((times.day - first_day) * DAY_MIN + times.minute)[dated]
    later = times.day[dated] > first_day
    night_end_min = max(DAY_MIN + NIGHT_ENDS_MIN, period.end_min if period else 0)
    if not later.any() or (minutes.max() < night_end_min and np.ptp(minutes) < DAY_MIN):
        return first_day
    return None


def choose_day(times: Times, name: str, options: ImportOptions) -> float:
    """The ordinal of the day to keep, or NaN where the file has no dates."""
    days = np.unique(times.day[np.isfinite(times.day + times.minute)])
    choices = [day_text(day) for day in days]
    if options.date and len(days):
        day = options.date.toordinal()
        crosses_midnight = options.period is not None and options.period.end_min > DAY_MIN
        if day not in days and not (crosses_midnight and day + 1 in days):
            raise ChoiceNeededError(f"{name} has no trips on {options.date}, but on other days.", "date", choices)
        return day
    if (only := only_day(times, options.period)) is None:
        cause = (
            f"{name} holds trips on {len(days):,} days, from {choices[0]} to {choices[-1]}, and a design is for one."
        )
        raise ChoiceNeededError(cause, "date", choices)
    return only
