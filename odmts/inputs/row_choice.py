"""Keeping only some of a table's rows: by the values in a column, or by the day of the week that they are for."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from odmts.errors import InputError
from odmts.inputs.choices import ChoiceNeededError, ImportOptions
from odmts.inputs.headings import heading_called, squashed
from odmts.inputs.report import NOT_CHOSEN, OTHER_DAY, RowLedger
from odmts.inputs.table import Table, listed, mask, quoted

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
