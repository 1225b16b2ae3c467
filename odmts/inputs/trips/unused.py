"""Columns of trips that play no role, judged by their values. One that would change the demand gets a question."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from odmts.inputs.cells.bands import are_bands, are_named_parts
from odmts.inputs.cells.headings import MOST_HEADINGS_SCORED, TRIP_HEADINGS, heading_called, squashed
from odmts.inputs.cells.kinds import (
    are_dates,
    are_party_sizes,
    are_serial,
    may_be_clock,
    may_be_counts,
    name_days,
    numbers_in,
)
from odmts.inputs.cells.times import half_day_heading, looks_like_times, minute_heading
from odmts.inputs.cells.values import plain_numbers
from odmts.inputs.choices import ImportOptions
from odmts.inputs.doubts import MOST_LISTED, ColumnQuestion, UnusedColumnsError
from odmts.inputs.formats.table import PART, Cells, Table, listed, quoted
from odmts.inputs.trips.columns import (
    ENDS,
    are_twins,
    holds_durations,
    holds_only_dates,
    is_paperwork,
    may_count_riders,
    may_hold_departures,
    names_a_time,
    says_otherwise,
)
from odmts.inputs.trips.departures import Departures
from odmts.inputs.trips.repeats import codes, dimensions, joined, repeated_share, tells_apart, total_among
from odmts.inputs.trips.row_choice import weekday_heading
from odmts.support.arrays import Bools, Ints

LOOKALIKES = {"weight": "a survey weight", "passengers": "a count of riders", "date": "a date", "departure": "a time"}
# A column with one of these among its values tells whether trips were made.
STATUS = r"(?i)status|complet|cancel|no.?show|denied|reject|missed|storn|annul|anulad"
MOST_VALUES = 1000
_FEW_ROWS, _ROWS_COMPARED, _MOST_LABELS = 20, 100_000, 20


@dataclass(frozen=True, eq=False)
class UnusedColumns:
    """`rows` are those that were chosen by their values, whatever their day and time."""

    table: Table
    rows: Bools
    found: dict[str, str]
    departures: Departures
    options: ImportOptions

    def ask(self) -> None:
        """Raise every question at once, so that one more run can answer them all."""
        questions, alike = [], defaultdict(list)
        turned_off = {role for role, name in self.options.columns.items() if not name}
        for heading in self._open if self.rows.any() else []:
            if turned_off & TRIP_HEADINGS.ranks(heading).keys():
                continue
            roles = self._roles(heading)
            if split := self._split(heading):
                values = self._values(heading)
                cause = f"In {self.table.name}, {heading} {split} ({listed(values, 6)}), and all would be added up."
                cause += f" It may hold {' or '.join(roles.values())}." * any(roles)
                questions.append(ColumnQuestion(cause, [heading], list(roles), values))
            elif roles:
                alike[tuple(roles.items())].append(heading)
        for readings, headings in alike.items():
            cause = (
                f"In {self.table.name}, {listed(headings, MOST_LISTED)} {'are' if headings[1:] else 'is'} not used, "
                f"but may hold {' or '.join(words for _, words in readings)} ({listed(self._values(headings[0]), 3)})."
            )
            questions.append(ColumnQuestion(cause, headings, [role for role, _ in readings]))
        if questions:
            raise UnusedColumnsError(questions)

    def notes(self, used_since: Collection[str]) -> list[str]:
        """On what was not used, and on doubts too slight for a question."""
        table, found = self.table, self.found
        used = {*self._used, *used_since, *(heading_called(table, name) for name in self.options.keep)}
        unused = [heading for heading in table.columns if heading not in used]
        notes = [f"These columns of {table.name} were not used: {listed(unused, MOST_LISTED)}."] if unused else []
        notes += [
            f"Check {found[role]}: it was taken as {LOOKALIKES[role]} of travel, but may be that of the booking."
            for role in ("departure", "date")
            if is_paperwork(found.get(role, ""))
        ]
        alike: dict[str, list[str]] = defaultdict(list)
        for heading in self._open:
            if heading in unused and (role := self._resembled_role(heading)):
                alike[role].append(heading)
        notes += [
            f"Check {listed(headings, MOST_LISTED)}: not used, though like {LOOKALIKES[role]}. "
            f"If that is the one, choose it (--column {role}=NAME)."
            for role, headings in alike.items()
        ]
        if not found.keys() & {"passengers", "weight"}:
            numeric = [each for each in self._open if may_count_riders(table, each) and not says_otherwise(each)]
            numeric = [each for each in numeric if each in unused and may_be_counts(table.sample(each), False)]
            remedy = f" If {' or '.join(numeric[:6])} counts them, choose it (--column passengers=NAME)."
            notes.append(
                f"{table.name} has no column of rider counts, so each row is one rider.{remedy * any(numeric)}"
            )
        if numbered := [each for each in self._open if each in unused and self._may_number_days(each)]:
            notes.append(f"If {' or '.join(numbered[:6])} numbers the days, keep one of them (--keep NAME=VALUE).")
        return notes + [
            f"Check {heading}: rows were kept together whatever it says ({listed(values, 7)}). "
            f"To choose, add --keep '{heading}={values[0]}'."
            for heading in self._open
            if heading in unused and self._may_not_belong_together(heading) and (values := self._values(heading))[1:]
        ]

    @cached_property
    def _used(self) -> set[str | None]:
        table, found = self.table, self.found
        used = {*found.values(), minute_heading(table, found.get("departure", "")), half_day_heading(table), PART}
        if found.get("date", "").endswith("-month-day"):
            used |= {heading for heading in table.columns if re.search("(year|month|day)$", squashed(heading))}
        return used | {None if self.departures.day else weekday_heading(table, self.options)}

    @cached_property
    def _settled(self) -> set[str]:
        return {heading_called(self.table, name) for name in (*self.options.keep, *self.options.ignore)}

    @cached_property
    def _open(self) -> list[str]:
        """The unused columns, and two by which rows may yet be wrongly added: the groups, and unreadable dates."""
        used = self._used - {self.found.get("group"), None if self.departures.day else self.found.get("date")}
        return [each for each in self.table.columns if each not in used | self._settled][:MOST_HEADINGS_SCORED]

    def _cells(self, heading: str) -> Cells:
        return self.table[heading].filter(self.rows)

    def _values(self, heading: str) -> list[str]:
        kinds = self._cells(heading).unique()
        values: list[str] = kinds.filter(pc.not_equal(kinds, ""))[:MOST_VALUES].to_pylist()
        return sorted(values, key=int) if all(value.isascii() and value.isdigit() for value in values) else values

    @cached_property
    def _count_heading(self) -> str | None:
        return self.found.get("passengers") or self.found.get("weight")

    @cached_property
    def _is_timed(self) -> bool:
        """Whether rows are single trips, each at its own time. Counts come by the quarter hour, or more coarsely."""
        minute = self.departures.minute[self.rows & (self.departures.band_min == 0)]
        return bool((minute % 15 > 0).any())

    @cached_property
    def _is_counts(self) -> bool:
        if not self._count_heading or self._is_timed:
            return not self._is_timed and bool(self.departures.band_min.all()) and self._is_grid
        return bool(self.departures.band_min.all()) or not are_party_sizes(self.table.sample(self._count_heading), 1)

    @cached_property
    def _is_grid(self) -> bool:
        """Whether rows never repeat by chance, as single trips do and counts do not. A handful cannot show it."""
        return len(self._key) < _FEW_ROWS or not repeated_share(self._key) or bool(self._dimensions)

    def _roles(self, heading: str) -> dict[str, str]:
        """The roles that are still free and that a column's values fit, each with its words."""
        table, sample, taken = self.table, self.table.sample(heading), self.found.keys() | self.options.columns.keys()
        if not sample or heading in self._used:
            return {}
        if are_dates(sample) and not says_otherwise(heading):
            is_free = (
                not self.departures.day
                and "date" not in taken
                and not is_paperwork(heading)
                and self._values(heading)[1:]
            )
            return {"date": "dates"} if is_free else {}
        roles = {}
        if "departure" not in taken and not is_paperwork(heading) and not holds_durations(table, heading):
            # One row for each pair of places leaves no room for times, but in a handful of rows that may be chance.
            has_room = not self._count_heading or len(table) < _FEW_ROWS or repeated_share(self._key) > 0
            as_numbers = has_room and not says_otherwise(heading) and may_be_clock(sample)
            if as_numbers or looks_like_times(table, heading) or (are_bands(sample) and not says_otherwise(heading)):
                roles["departure"] = "times of day"
        if not taken & {"passengers", "weight"} and may_count_riders(table, heading):
            fits = are_party_sizes(sample) or (
                not self._is_timed and may_be_counts(sample, self._is_counts) and self._is_grid
            )
            if fits and not says_otherwise(heading) and not names_a_time(heading):
                roles["passengers"] = "counts of riders"
        return roles

    def _split(self, heading: str) -> str | None:
        """How a column divides the rows, where adding them up is likely to be wrong."""
        if heading not in self._labels:
            return None
        label, values = self._labels[heading], self._values(heading)
        if self._is_counts and self._count_heading:
            counts = np.nan_to_num(plain_numbers(self._cells(self._count_heading).filter(self._compared)))
            if (total := total_among(self._key, label, counts)) is not None:
                name = self._cells(heading).filter(self._compared)[int((label == total).argmax())].as_py()
                return f"has a total, {quoted(name)}, beside its parts"
        if "departure" not in self.found and are_named_parts(values):
            return "holds parts of the day"
        is_undated = not self.departures.day and not is_paperwork(heading) and not says_otherwise(heading)
        if heading == self.found.get("date") or (is_undated and name_days(values) and not are_dates(values)):
            return "holds several days"
        if heading in self._used or says_otherwise(heading):
            return None
        if self._is_counts:
            return "tells apart rows that are otherwise the same" if heading in self._dimensions else None
        if self.departures.day or are_dates(values):
            return None
        if np.bincount(label).max() <= 0.7 * len(label) and tells_apart(self._key, label):
            return "tells apart trips that are otherwise the same, as days would"
        return "may number several days" if self._numbers_days(heading) else None

    def _numbers_days(self, heading: str) -> bool:
        """Serial numbers, in stretches of the file in which the clock starts anew."""
        if not are_serial(self._values(heading)) or self.departures.band_min.all():
            return False
        if re.search(
            "(day|date|dow)(no|num|number|id|key|ofweek|ofmonth|ofyear)?$", squashed(heading)
        ) and not re.search("(hour|time|part|period)of|holiday|sameday", squashed(heading)):
            return True
        label, minute = codes(self._cells(heading)), self.departures.minute[self.rows]
        starts = np.flatnonzero(np.diff(label, prepend=-1))
        if len(label) < 3 * len(starts):
            return False
        first, last = np.fmin.reduceat(minute, starts), np.fmax.reduceat(minute, starts)
        return bool(
            np.median(np.nan_to_num(last - first)) > np.nan_to_num(np.fmax.reduce(last) - np.fmin.reduce(first)) / 2
        )

    def _may_not_belong_together(self, heading: str) -> bool:
        if heading not in self._labels:
            return False
        values = self._values(heading)
        if len(values) < _FEW_ROWS and any(re.search(STATUS, text) for text in (heading, *values)):
            return True
        return self._is_counts and heading in self._dimensions

    def _may_number_days(self, heading: str) -> bool:
        """A week or more of serial numbers, each about as common. Those of vans look just the same."""
        if self.departures.day or self._is_counts or heading not in self._labels or says_otherwise(heading):
            return False
        sizes = np.bincount(self._labels[heading])
        is_even = len(sizes) >= 5 and sizes.max() < 3 * sizes.mean()
        return bool(is_even and not is_paperwork(heading) and are_serial(self._values(heading)))

    def _resembled_role(self, heading: str) -> str | None:
        if holds_only_dates(self.table, heading):
            return "date"
        if may_hold_departures(self.table, heading):
            some = self.table.where(np.arange(len(self.table)) < MOST_VALUES)
            is_twin = are_twins(some, self.options, "departure", heading, self.found.get("departure", heading))
            return None if is_twin and "departure" in self.found else "departure"
        return next((role for role in LOOKALIKES if role in TRIP_HEADINGS.ranks(heading)), None)

    @cached_property
    def _all_keys(self) -> Ints:
        """Equal for rows with the same ends and time, and the same values in the columns that were answered for."""
        unsure = {heading for role, heading in self.found.items() if not role.startswith((*ENDS, "departure", "date"))}
        shared = {self.found.get("departure")}
        headings = ((self._used - unsure - set(self._open) - {PART}) | shared | self._settled) - {None}
        return joined(np.zeros(self.rows.sum(), dtype=np.int64), (codes(self._cells(str(each))) for each in headings))

    @cached_property
    def _compared(self) -> Bools:
        """In a large file, all the rows of some of the keys."""
        step = 1 + len(self._all_keys) // _ROWS_COMPARED
        return np.asarray(np.random.default_rng(0).permutation(self._all_keys.max() + 1)[self._all_keys] % step == 0)

    @cached_property
    def _key(self) -> Ints:
        return codes(pa.array(self._all_keys[self._compared]))

    @cached_property
    def _labels(self) -> dict[str, Ints]:
        """The open columns that sort rows into kinds. Ids and measures, with a value for nearly every row, do not."""
        labels = {}
        for heading in self._open:
            sample, kinds = self.table.sample(heading), len(self._cells(heading).unique())
            numbers = numbers_in(sample)
            recurs = 2 * kinds <= self.rows.sum() or (kinds < _FEW_ROWS and not len(numbers))
            is_measure = (numbers % 1 > 0).any() or (looks_like_times(self.table, heading) and not are_bands(sample))
            if 1 < kinds <= MOST_VALUES and (recurs or heading == self.found.get("date")) and not is_measure:
                labels[heading] = codes(self._cells(heading).filter(self._compared))
        return labels

    @cached_property
    def _dimensions(self) -> list[str]:
        def unlikeness(heading: str) -> tuple[bool, int, str]:
            sample = self.table.sample(heading)
            return may_be_counts(sample) and not are_serial(sample), self._labels[heading].max(), heading

        likeliest = sorted(self._labels, key=unlikeness)[:_MOST_LABELS]
        return dimensions(self._key, {heading: self._labels[heading] for heading in likeliest})
