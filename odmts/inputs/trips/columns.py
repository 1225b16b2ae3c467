"""Reading a table of trips, and telling which column is which."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from odmts import limits
from odmts.errors import InputError
from odmts.inputs.cells.bands import are_bands
from odmts.inputs.cells.dates import parse_dates
from odmts.inputs.cells.headings import (
    MAYBE_DURATION,
    PAPERWORK,
    PAPERWORK_OR_REQUEST,
    TO,
    TRIP_HEADINGS,
    heading_called,
    squashed,
)
from odmts.inputs.cells.kinds import LARGEST_USUAL_PARTY, may_be_clock, may_be_counts
from odmts.inputs.cells.times import looks_like_times, minute_heading, parse_times
from odmts.inputs.cells.values import known_share, plain_numbers
from odmts.inputs.choices import ImportOptions
from odmts.inputs.doubts import Fit
from odmts.inputs.formats.reading import Source, TableReader
from odmts.inputs.formats.table import PART, Cells, Table, mask, table_from_columns

ENDS = ("origin", "destination")
RIDE_FILE = "rider_trip.txt"
MONEY = "fare|price|cost|paid|^tips?$"
CALENDAR = "day|date|week|month|year|period|hour|time"
# Values cannot tell a count from a fare or a route's number. A heading that is not known here gets its question.
SOMETHING_ELSE = (
    rf"{MONEY}|\b(km|miles?|mi|min|minutes|age|sex|runs?|vans?|bus|zip|lines?|zones?|modes?)\b|(id| no| nr|key)$"
    "|code|dist|durat|speed|wait|delay|charge|subsid|client|route|vehicle|driver|type|purpose|income|gender|direction|rating|seq"
)
COUNTED = rf"\b(trips|rides|count|volume|traffic|flow|riders|passengers|per ({CALENDAR}))\b"
# The share of a column that names no known stop, which may yet be all there is.
_FAINT = 1e-9
ONE_PERSONS_TRIP = "(?:person|hh|household|tour)(?:id|no|num)|tripnum"
# A spreadsheet gives a time with no date a day in 1899 or 1900.
DATE_START = r"(?!1899|1900)\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{2,4}|\d\d?\.\d\d?\.\d{4}"
NOT_A_DEPARTURE = rf"^{TO}(?:date)?(?:time|at|ts)|arriv|alight|drop|^end|stoptime|updated"
DURATION = "duration|wait|travel|length"


def read_trip_table(source: Source, options: ImportOptions) -> Table:
    reader = TableReader(TRIP_HEADINGS.score, limits.TRIPS, (RIDE_FILE, "trips.csv"), options.encoding, options.sheet)
    table = reader.read(source)
    table.require_rows()
    return _unpivoted(table) if _is_square(table) else _with_whole_dates(table)


def _with_whole_dates(table: Table) -> Table:
    """Columns for the year, the month and the day make one more, which holds the date."""
    by_key = {squashed(heading): heading for heading in table.columns}
    for stem in (key.removesuffix("year") for key in by_key if key.endswith("year")):
        day = by_key.get(f"{stem}day") or by_key.get(f"{stem}dayofmonth")
        if (month := by_key.get(f"{stem}month")) and day and all(map(str.isdigit, table.sample(day))):
            heading = "-".join([by_key[f"{stem}year"], "month", "day"])
            parts = table[by_key[f"{stem}year"]], table[month], table[day]
            table = table.with_column(heading, pc.binary_join_element_wise(*parts, "-"))
    return table


def _is_square(table: Table) -> bool:
    """Counts with origins down the side and destinations along the top."""
    first, *others = table.columns
    if len(others) < 2 or len(table) > limits.COLUMNS.most:
        return False
    return len(set(others) & set(table[first].to_pylist())) * 2 > min(len(others), len(table))


def _unpivoted(table: Table) -> Table:
    first, *others = table.columns
    table.refuse_overfull()
    cells = np.column_stack([table[heading].to_numpy(zero_copy_only=False) for heading in others])
    rows, columns = np.nonzero((cells != "") & (cells != "0"))
    values = [table[first].take(rows), pa.array(others).take(columns), pa.array(cells[rows, columns], pa.string())]
    pairs = table_from_columns(table.name, [*ENDS, "passengers"], values, 0)
    note = f"{table.name} was read as a square of counts, with origins down the side. Each filled cell counts as a row."
    return Table(table.name, pairs.columns, table.rows[rows], pairs.overfull, delimiter=table.delimiter).noting(
        *table.notes, note
    )


def guess_trip_columns(table: Table, options: ImportOptions, stop_keys: Sequence[Cells] = ()) -> dict[str, str]:
    """By name, and where no name fits, by what a column holds. `stop_keys` are the columns that may name the stops."""
    has_rivals = Counter(role for heading in table.columns for role in TRIP_HEADINGS.ranks(heading))

    ignored = {heading_called(table, name) for name in options.ignore}
    twins = functools.partial(are_twins, table, options)

    def share(role: str, heading: str) -> float:
        if heading in ignored:
            return 0
        if role in ENDS:
            if looks_like_times(table, heading):
                return 0
            return max(known_share(table.sample(heading), stop_keys), _FAINT) if has_rivals[role] > 1 else 1
        if role == "trip_id":
            # In GTFS-ride, trip_id is the vehicle's trip.
            if heading == "trip_id" and "rider_id" in table.columns:
                return 0
            return len(table[heading].unique()) / len(table) if has_rivals[role] > 1 else 1
        if role == "passengers" and not may_count_riders(table, heading):
            return 0
        if role == "departure" and any(heading == minute_heading(table, each) for each in table.columns):
            return 0
        if role in ("departure", "date", "weight"):
            sample, least_digits = table.sample(heading), 4 if role == "date" else 1
            has_digits = sum(len(re.findall(r"\d", cell)) >= least_digits for cell in sample) * 2 > len(sample)
            # Under a name like this, times that cannot be read are reported, not replaced by made-up ones.
            if not has_digits and not re.search("(time|departure)$", squashed(heading)):
                return 0
        return float(mask(pc.not_equal(table[heading], "")).any())

    found = TRIP_HEADINGS.guess(table, options.columns, share, twins)

    def look_through(role: str, holds: Callable[[Table, str], bool]) -> None:
        """Where no name fits, or only that of a booking, a column that holds such values may."""
        if role not in options.columns and (role not in found or is_paperwork(found[role])):
            spare = [each for each in table.columns if each not in found.values() and holds(table, each)]
            if fits := {each: Fit(0) for each in spare if not is_paperwork(each) and each not in ignored}:
                found[role] = TRIP_HEADINGS.settle(table, role, fits, twins)

    look_through("departure", may_hold_departures)
    has_times = (
        "date" in found and looks_like_times(table, found["date"]) and not holds_only_dates(table, found["date"])
    )
    if has_times and "departure" not in found.keys() | options.columns.keys():
        found["departure"] = found.pop("date")
    has_date = "date" in options.columns or ("date" in found and not is_paperwork(found["date"]))
    if "departure" in found and not has_date and holds_only_dates(table, found["departure"]):
        found["date"] = found.pop("departure")
    if not _holds_dates(table, found.get("departure")):
        look_through("date", _holds_dates)
    spare = [heading for heading in table.columns if heading not in (*found.values(), PART)]
    if (
        not {"departure", "passengers", "weight"} & found.keys()
        and "passengers" not in options.columns
        and len(spare) == 1
        and spare[0] not in ignored
        and _is_the_count(table, spare[0], found)
    ):
        found["passengers"] = spare[0]
    return {role: found[role] for role in TRIP_HEADINGS.roles if role in found}


def _is_the_count(table: Table, heading: str, found: dict[str, str]) -> bool:
    """For the one column beside the places. Where pairs of places recur, it may as well give their times."""
    sample = table.sample(heading)
    if says_otherwise(heading) or names_a_time(heading) or re.match("column|unnamed", squashed(heading)):
        return False
    if not may_be_clock(sample):
        return may_be_counts(sample, or_ids=True)
    ends = [table[each] for role, each in found.items() if role.startswith(ENDS)]
    pairs = len(pc.binary_join_element_wise(*ends, "|").unique()) if ends else 0
    return pairs == len(table) and may_be_counts(sample, or_ids=True)


def are_twins(table: Table, options: ImportOptions, role: str, one: str, other: str) -> bool:
    """Whether two columns say the same in different spellings. Times may differ in their seconds."""
    try:
        if role == "departure":
            first, second = (parse_times(table, each, options) for each in (one, other))
            same_days = not (np.abs(first.day - second.day) > 0).any()
            return same_days and np.allclose(first.minute, second.minute, rtol=0, atol=0.99, equal_nan=True)
        values = [
            parse_dates(table[each], table.name, options, []) if role == "date" else plain_numbers(table[each])
            for each in (one, other)
        ]
    except InputError:
        return False
    return role not in ENDS and bool(np.isfinite(values).any()) and np.array_equal(values[0], values[1], equal_nan=True)


def _words(heading: str) -> str:
    return re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", heading).lower().strip()


def says_otherwise(heading: str) -> bool:
    """Whether a heading says that its values are no counts, times or days."""
    return bool(re.search(SOMETHING_ELSE, _words(heading))) and not re.search(f"{CALENDAR}|{COUNTED}", _words(heading))


def names_a_time(heading: str) -> bool:
    """As `Year` and `Travel time` do, and `Trips per day` does not."""
    return bool(re.search(rf"\b({CALENDAR})s?\b|time\b", _words(heading))) and not re.search(COUNTED, _words(heading))


def is_paperwork(heading: str) -> bool:
    return bool(re.search(PAPERWORK, squashed(heading)))


def with_departures_filled(table: Table, found: dict[str, str]) -> Table:
    """A row with no time takes it from the next best column, as one does that was booked by its arrival."""
    ranks = {each: rank for each in table.columns if (rank := TRIP_HEADINGS.ranks(each).get("departure")) is not None}
    heading = found.get("departure", "")
    for other in sorted(ranks.keys() - found.values(), key=lambda each: (ranks[each], each)) if heading else []:
        usable = mask(pc.equal(table[heading], "")) & mask(pc.not_equal(table[other], ""))
        if usable.any() and not re.search(PAPERWORK_OR_REQUEST, squashed(other)) and looks_like_times(table, other):
            table = table.with_column(heading, pc.if_else(usable, table[other], table[heading]))
            table = table.noting(f"Rows with no {heading} ({usable.sum():,}) leave at their {other}.")
    return table


def may_count_riders(table: Table, heading: str) -> bool:
    """A Total beside a fare is money, and a Rider or Passenger No may be one person's name or number.

    Where each row is one person's trip, a count of trips is that of their tour or their day.
    """
    key = squashed(heading)
    if "trip" in key and any(re.fullmatch(ONE_PERSONS_TRIP, squashed(other)) for other in table.columns):
        return False
    if key == "total":
        return not any(re.search(MONEY, squashed(other)) for other in table.columns)
    if not (person := re.fullmatch("(?:rider|passenger|person|travell?er)(no|num|number)?", key)):
        return True
    numbers = plain_numbers(pa.array(table.sample(heading), pa.string()))
    single_trips = person[1] or any(looks_like_times(table, other) for other in table.columns)
    return bool((numbers <= (LARGEST_USUAL_PARTY if single_trips else np.inf)).sum() * 2 > len(numbers))


def may_hold_departures(table: Table, heading: str) -> bool:
    has_times = looks_like_times(table, heading) or are_bands(table.sample(heading), surely=True)
    return has_times and not re.search(NOT_A_DEPARTURE, squashed(heading)) and not holds_durations(table, heading)


def holds_durations(table: Table, heading: str) -> bool:
    key = squashed(heading)
    all_short = all(re.fullmatch(r"0?[0-3]:[\d:]+|[\d.,]+", cell) for cell in table.sample(heading))
    return bool(re.search(DURATION, key) or (all_short and re.match(MAYBE_DURATION, key)))


def _holds_dates(table: Table, heading: str | None) -> bool:
    sample = table.sample(heading) if heading else []
    # Eight digits may as well be an id.
    date = DATE_START + (r"|20\d{6}$" if "date" in squashed(heading or "") else "")
    return bool(sample) and all(re.match(date, cell) for cell in sample)


def holds_only_dates(table: Table, heading: str) -> bool:
    """Dates with no time of day. A workbook gives those as stamps at midnight, and so does a database's date column."""
    as_stamps = not table.delimiter or re.search("(date|day)$", squashed(heading))
    midnight = r"([ T]0?0:00(:00(.0+)?)?| 12:00(:00)? AM)?" if as_stamps else ""
    # 08.05.30 is a time of day.
    date = rf"(?!\d\d?\.\d\d\.\d\d$)\d+([-/.])\w+\1\d{{2,4}}{midnight}"
    sample = table.sample(heading)
    return bool(sample) and all(re.fullmatch(date, cell) for cell in sample)
