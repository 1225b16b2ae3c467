"""Reading a table of trips, and telling which column is which."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from odmts import limits
from odmts.errors import InputError
from odmts.inputs.cells.headings import MAYBE_DURATION, TO, TRIP_HEADINGS, squashed
from odmts.inputs.cells.times import half_day_heading, looks_like_times, minute_heading
from odmts.inputs.cells.values import plain_numbers
from odmts.inputs.choices import ImportOptions
from odmts.inputs.formats.reading import Source, TableReader
from odmts.inputs.formats.table import Table, listed, mask, table_from_columns

ENDS = ("origin", "destination")
RIDE_FILE = "rider_trip.txt"
MONEY = "fare|price|cost|paid|^tips?$"
NOT_A_COUNT = (
    f"{MONEY}|id$|no$|code|dist|km|mile|min|dur|time|^column|^unnamed|route|line|zone|mode|type|purpose|^age$"
    "|^year|^month|^week$|^day$"
)
PART_OF_DAY = (
    r"(?i)\d\d?([:h]\d\d|\s?[-\N{EN DASH}]\s?\d|\s?[ap]m).*|([ap]m|md|midday|ev|evening|night|off)[ _]?(peak)?"
)
LARGEST_USUAL_PARTY = 12
NOT_THE_DAY = "birth|dob|creat|book|updat|modif|export|expir|regist|valid|paid|bill|invoice|report"
DATE_START = r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{2,4}|\d\d?\.\d\d?\.\d{4}"
NOT_A_DEPARTURE = rf"^{TO}(?:date)?(?:time|at|ts)|arriv|alight|drop|^end|stoptime|duration|wait|travel|length|updated"


def read_trip_table(source: Source, options: ImportOptions) -> Table:
    reader = TableReader(TRIP_HEADINGS.score, limits.TRIPS, (RIDE_FILE, "trips.csv"), options.encoding, options.sheet)
    table = reader.read(source)
    table.require_rows()
    return _unpivoted(table) if _is_square(table) else table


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


def guess_trip_columns(table: Table, options: ImportOptions) -> dict[str, str]:
    """By name, and where no name fits, by what a column holds."""

    def fits(role: str, heading: str) -> bool:
        if role in ENDS:
            return not looks_like_times(table, heading)
        if role == "trip_id":
            # In GTFS-ride, trip_id is the vehicle's trip.
            return heading != "trip_id" or "rider_id" not in table.columns
        if role == "passengers" and not _may_count_riders(table, heading):
            return False
        if role in ("departure", "date"):
            sample, least_digits = table.sample(heading), 1 if role == "departure" else 4
            has_digits = sum(len(re.findall(r"\d", cell)) >= least_digits for cell in sample) * 2 > len(sample)
            # Under a name like this, times that cannot be read are reported, not replaced by made-up ones.
            if not has_digits and not re.search("(time|departure)$", squashed(heading)):
                return False
        return bool(mask(pc.not_equal(table[heading], "")).any())

    found = TRIP_HEADINGS.guess(table, options.columns, fits)
    settled = found.keys() | options.columns.keys()
    spare = [heading for heading in table.columns if heading not in found.values()]
    if "departure" not in settled:
        timed = [heading for heading in spare if _may_hold_departures(table, heading)]
        if timed:
            found["departure"] = timed[0]
        elif "date" in found and looks_like_times(table, found["date"]) and not _holds_only_dates(table, found["date"]):
            found["departure"] = found.pop("date")
    if "departure" in found and "date" not in settled and _holds_only_dates(table, found["departure"]):
        found["date"] = found.pop("departure")
    if "date" not in found.keys() | settled and not _holds_dates(table, found.get("departure")):
        dated = [each for each in spare if _holds_dates(table, each) and not re.search(NOT_THE_DAY, squashed(each))]
        if dated:
            found["date"] = dated[0]
            spare.remove(dated[0])
    if "departure" not in found and "passengers" not in settled and len(spare) == 1:
        numbers = plain_numbers(pa.array(table.sample(spare[0]), pa.string()))
        if len(numbers) and np.isfinite(numbers).all() and not re.search(NOT_A_COUNT, squashed(spare[0])):
            found["passengers"] = spare[0]
    return {role: found[role] for role in TRIP_HEADINGS.roles if role in found}


def _may_count_riders(table: Table, heading: str) -> bool:
    """A Total beside a fare is money, and a Rider or Passenger No may be one person's name or number."""
    key = squashed(heading)
    if key == "total":
        return not any(re.search(MONEY, squashed(other)) for other in table.columns)
    if not (person := re.fullmatch("(?:rider|passenger|person|travell?er)(no|num|number)?", key)):
        return True
    numbers = plain_numbers(pa.array(table.sample(heading), pa.string()))
    single_trips = person[1] or any(looks_like_times(table, other) for other in table.columns)
    return bool((numbers <= (LARGEST_USUAL_PARTY if single_trips else np.inf)).sum() * 2 > len(numbers))


def _may_hold_departures(table: Table, heading: str) -> bool:
    if not looks_like_times(table, heading) or re.search(NOT_A_DEPARTURE, squashed(heading)):
        return False
    all_short = all(re.fullmatch(r"0?[0-3]:[\d:]+", cell) for cell in table.sample(heading))
    return not (all_short and re.match(MAYBE_DURATION, squashed(heading)))


def refuse_counts_side_by_side(table: Table, found: dict[str, str]) -> None:
    """With a column of counts for each hour or part of the day, a row is not one rider."""
    parts = [heading for heading in table.columns if re.fullmatch(PART_OF_DAY, heading)]
    if len(parts) > 1 and not found.keys() & {"departure", "passengers"}:
        raise InputError(
            f"{table.name} has a column of counts for each part of the day: {listed(parts, 6)}. "
            "Choose one (--column passengers=NAME), and give its period."
        )


def _holds_dates(table: Table, heading: str | None) -> bool:
    sample = table.sample(heading) if heading else []
    # Eight digits may as well be an id.
    date = DATE_START + (r"|20\d{6}$" if "date" in squashed(heading or "") else "")
    return bool(sample) and all(re.match(date, cell) for cell in sample)


def _holds_only_dates(table: Table, heading: str) -> bool:
    """Dates with no time of day. A workbook gives those as stamps at midnight, and so does a database's date column."""
    as_stamps = not table.delimiter or re.search("(date|day)$", squashed(heading))
    midnight = r"([ T]0?0:00(:00(.0+)?)?| 12:00(:00)? AM)?" if as_stamps else ""
    # 08.05.30 is a time of day.
    date = rf"(?!\d\d?\.\d\d\.\d\d$)\d+([-/.])\w+\1\d{{2,4}}{midnight}"
    sample = table.sample(heading)
    return bool(sample) and all(re.fullmatch(date, cell) for cell in sample)


def describe_unused(table: Table, found: dict[str, str]) -> list[str]:
    used = {*found.values(), minute_heading(table, found.get("departure", "")), half_day_heading(table)}
    unused = [heading for heading in table.columns if heading not in used]
    notes = [f"These columns of {table.name} were not used: {listed(unused, 30)}."] if unused else []
    if "passengers" not in found:
        remedy = " If one of the others counts them, choose it (--column passengers=NAME)." if unused else ""
        notes.append(f"{table.name} has no column of rider counts, so each row is one rider.{remedy}")
    return notes
