"""Times of day in a table's cells: clock times, stamps, bands like 07:00-08:00, and numbers that stand for times."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from odmts.errors import InputError
from odmts.inputs.cells.bands import plain_bands
from odmts.inputs.cells.dates import EXCEL_DAY_ZERO, EXCEL_DAYS, UNIX_DAY_ZERO, parse_dates
from odmts.inputs.cells.headings import squashed
from odmts.inputs.cells.units import unit_in
from odmts.inputs.cells.values import plain_numbers
from odmts.inputs.choices import MINUTES_PER_UNIT, ImportOptions, choice_needed
from odmts.inputs.doubts import ChoiceNeededError
from odmts.inputs.formats.table import Cells, Table, mask, quoted
from odmts.period import DAY_MIN
from odmts.support.arrays import Floats

CLOCK = r"(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
STAMP = (
    rf"^(?:(?P<date>.*?\S)(?:[ T,_]+|\s+(?:at|-)\s+))??{CLOCK}\s*(?:(?P<half>[AaPp])\.?\s?(?:[Mm]\.?)?)?"
    r"\s*(?P<zone>[Zz]|(?:UTC|GMT)?\s?[+-]\d\d(?::?\d\d)?|[A-Z]{2,4}T|UTC)?(?:\[[\w/+-]+\])?$"
)
BAND = r"^(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)\s*(?:-|\x{2013}|to)\s*(?P<end_hour>\d{1,2}):(?P<end_minute>[0-5]\d)$"
# Other spellings, rewritten to the ones above.
RESPELLINGS = {
    r"[\x{00a0}\x{202f}]": " ",
    r"^'|\s*(?i:uhr|hrs?)$": "",
    r"(^|\s)(\d{1,2})\s?[hH]\s?(\d\d)$": r"\1\2:\3",
    r"(^|\s)(\d{1,2})\.(\d\d)\.(\d\d)$": r"\1\2:\3:\4",
    r"(\s)(\d{1,2})\.(\d\d)$": r"\1\2:\3",
    r"(^|\s)(\d{1,2})\.(\d\d\s?[AaPp]\.?[Mm])": r"\1\2:\3",
    r"(^|\s)(\d{1,2})(\s?[AaPp]\.?[Mm]\.?)$": r"\1\2:00\3",
    r"^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)([Z+-].*)?$": r"\1 \2:\3:\4\5",
    r"^(\w{3},? \w{3} +\d+) ([\d:]+)(?: \w+)? (\d{4})$": r"\1 \3 \2",
}
UNIX_SECONDS = (5e8, 5e9)


@dataclass
class Times:
    """For each row: the ordinal of its `day`, the `minute` after that midnight, and how wide a band it stands for.

    The first two are NaN where a cell does not give them.
    """

    day: Floats
    minute: Floats
    band_min: Floats
    notes: list[str] = field(default_factory=list)


def looks_like_times(table: Table, heading: str) -> bool:
    sample = table.sample(heading)
    return sum(bool(re.search(r"(?<![\d:])\d{1,2}:[0-5]\d(?!\d)", cell)) for cell in sample) * 2 > len(sample)


def minute_heading(table: Table, hour_heading: str) -> str | None:
    """The column that goes with one of hours, such as `dep_minute` with `dep_hour`."""
    stem, found = re.subn("(hour|hr)$", "", squashed(hour_heading))
    return next((each for each in table.columns if found and squashed(each) in (f"{stem}minute", f"{stem}min")), None)


def half_day_heading(table: Table) -> str | None:
    """The column that says AM or PM, where the times do not."""
    return next((each for each in table.columns if re.search("am(or)?pm$|^meridi", squashed(each))), None)


def parse_times(table: Table, heading: str, options: ImportOptions, date_heading: str | None = None) -> Times:
    """The times in one column. Where they carry no dates, those come from the column `date_heading`."""
    times = _read_column(table, heading, options)
    if (minutes := minute_heading(table, heading)) and times.band_min.any():
        times.minute, times.band_min[:] = times.minute + plain_numbers(table[minutes]), 0
    if (halves := half_day_heading(table)) and halves != heading:
        times.minute = _in_half_day(times.minute, pc.utf8_slice_codeunits(table[halves], 0, 1))
    if date_heading and np.isnan(times.day).all():
        times.day = parse_dates(table[date_heading], f"{table.name}, column {date_heading}", options, times.notes)
    return times


def clock_minutes(cells: Cells) -> Floats:
    """The minutes in cells like 8:05 or 25:10:00, and NaN for any others."""
    return _minutes_of(pc.extract_regex(cells, f"^{CLOCK}$"))


def _read_column(table: Table, heading: str, options: ImportOptions) -> Times:
    encoded = pc.dictionary_encode(table[heading])
    cells, of_row = encoded.dictionary, encoded.indices.to_numpy()
    where = f"{table.name}, column {heading}"
    minute = clock_minutes(cells)
    times = Times(np.full(len(cells), np.nan), minute, np.zeros(len(cells)))
    if np.isnan(minute).any():
        times = _read_stamps(plain_bands(cells), where, options)
        numbers = np.where(np.isnan(times.minute), plain_numbers(cells), np.nan)
        if np.isfinite(numbers[of_row]).sum() > np.isfinite(times.minute[of_row]).sum():
            times = _read_numbers(numbers, cells, heading, where, options)
        else:
            # A spreadsheet cell that lost its time format among cells that kept theirs.
            times.minute = np.where((numbers > 0) & (numbers < 1), _whole_seconds(numbers * DAY_MIN), times.minute)
    return Times(times.day[of_row], times.minute[of_row], times.band_min[of_row], times.notes)


def _part(parts: Cells, name: str) -> Floats:
    """A captured number: 0 where it is left out, and NaN where the cell did not match at all."""
    digits = pc.replace_substring(pc.struct_field(parts, name), ",", ".")
    numbers = pc.cast(pc.if_else(pc.equal(digits, ""), "0", digits), pa.float64())
    return np.array(numbers.to_numpy(zero_copy_only=False))


def _minutes_of(parts: Cells) -> Floats:
    return _part(parts, "hour") * 60 + _part(parts, "minute") + _part(parts, "second") / 60


def _whole_seconds(minutes: Floats) -> Floats:
    """A spreadsheet's fraction of a day is only near the time that was typed."""
    whole_minutes, seconds = np.divmod(np.round(minutes * 60), 60)
    return np.asarray(whole_minutes + seconds / 60)


def _in_half_day(minute: Floats, letters: Cells) -> Floats:
    """On the 24-hour clock, where a letter is the A of AM or the P of PM."""
    morning, afternoon = (mask(pc.equal(pc.utf8_lower(letters), letter)) for letter in "ap")
    minute = np.where(morning & (minute >= 13 * 60), np.nan, minute)
    return np.asarray(minute + 720 * (afternoon & (minute < 720)) - 720 * (morning & (minute >= 720)))


def _read_stamps(cells: Cells, where: str, options: ImportOptions) -> Times:
    parts = pc.extract_regex(cells, STAMP)
    if parts.null_count:
        for spelling, replacement in RESPELLINGS.items():
            cells = pc.replace_substring_regex(cells, spelling, replacement)
        parts = pc.extract_regex(cells, STAMP)
    minute = _in_half_day(_minutes_of(parts), pc.struct_field(parts, "half"))
    dates, zones = (pc.struct_field(parts, name).fill_null("") for name in ("date", "zone"))
    times = Times(np.full(len(cells), np.nan), minute, np.zeros(len(cells)))
    _add_dates(times, dates, where, options)
    band = pc.extract_regex(cells, BAND)
    is_band = mask(band.is_valid())
    start_min = _part(band, "hour") * 60 + _part(band, "minute")
    width_min = (_part(band, "end_hour") * 60 + _part(band, "end_minute") - start_min - 1) % DAY_MIN + 1
    times.minute[is_band], times.band_min[is_band] = start_min[is_band], width_min[is_band]
    _apply_zones(times, pc.if_else(is_band, "", zones), where, options)
    return times


def _add_dates(times: Times, dates: Cells, where: str, options: ImportOptions) -> None:
    """A time past 24:00 may come as `1 day, 1:10` or, from a spreadsheet, as a day in 1899 or 1900."""
    elapsed_days = _part(pc.extract_regex(dates, r"^(?P<days>\d) days?,?$"), "days")
    is_elapsed, undated = np.isfinite(elapsed_days), mask(pc.equal(dates, ""))
    day = parse_dates(pc.if_else(is_elapsed, "", dates), where, options, times.notes)
    if (stands_in := day < EXCEL_DAY_ZERO + 5).any():
        first_day = day[stands_in].min() - (undated & np.isfinite(times.minute)).any()
        elapsed_days[stands_in] = day[stands_in] - first_day
    times.day = np.where(stands_in, np.nan, day)
    times.minute += np.nan_to_num(elapsed_days) * DAY_MIN
    times.minute[np.isnan(day) & ~undated & ~is_elapsed] = np.nan


def _apply_zones(times: Times, zones: Cells, where: str, options: ImportOptions) -> None:
    """Stamps are read as the clock time they show, unless a time zone is chosen."""
    encoded = pc.dictionary_encode(zones)
    offset_min = np.array([_offset_min(zone) for zone in encoded.dictionary.to_pylist()])[encoded.indices.to_numpy()]
    offsets = np.unique(offset_min[np.isfinite(offset_min + times.minute)])
    if options.timezone:
        _to_local(times, offset_min, options.timezone)
    elif len(offsets) and np.ptp(offsets) > 60:
        raise _timezone_needed(f"{where}: the stamps are in several time zones, so the local one is needed.")
    elif 0 in offsets:
        times.notes.append(f"{where}: the stamps are in UTC and stay so unless you choose a time zone (--timezone).")


def _offset_min(zone: str) -> float:
    if offset := re.search(r"([+-])(\d\d):?(\d\d)?", zone):
        return int(f"{offset[1]}1") * (int(offset[2]) * 60 + int(offset[3] or 0))
    return 0 if zone.upper() in ("Z", "UTC", "GMT") else np.nan


def _timezone_needed(cause: str) -> ChoiceNeededError:
    return ChoiceNeededError(cause, "timezone", ["America/Detroit", "Europe/Oslo", "UTC", "or another such name"])


def _to_local(times: Times, offset_min: Floats, timezone: str) -> None:
    utc_min = (times.day - UNIX_DAY_ZERO) * DAY_MIN + times.minute - offset_min
    known = np.abs(utc_min) < UNIX_SECONDS[1] / 60
    stamps = pd.to_datetime(np.round(utc_min[known] * 60_000).astype(np.int64), unit="ms", utc=True)
    try:
        local_ms = stamps.tz_convert(timezone).tz_localize(None).to_numpy().astype("datetime64[ms]").astype(np.int64)
    except (KeyError, ValueError, OSError) as error:
        raise InputError(f"There is no time zone called {timezone!r}. Name one like America/Detroit.") from error
    days, milliseconds = np.divmod(local_ms, DAY_MIN * 60_000)
    times.day[known], times.minute[known] = days + UNIX_DAY_ZERO, milliseconds / 60_000


def _read_numbers(numbers: Floats, cells: Cells, heading: str, where: str, options: ImportOptions) -> Times:
    given = numbers[np.isfinite(numbers)]
    typical, all_whole = np.median(given), bool((given == np.floor(given)).all())
    times = Times(np.full(len(numbers), np.nan), numbers.copy(), np.zeros(len(numbers)))
    if per_second := [scale for scale in (1, 1e3, 1e6, 1e9) if UNIX_SECONDS[0] < typical / scale < UNIX_SECONDS[1]]:
        if not options.timezone:
            raise _timezone_needed(f"{where}: the times count from 1970 in UTC, so the local time zone is needed.")
        times.day[:], times.minute = UNIX_DAY_ZERO, numbers / per_second[0] / 60
        _to_local(times, np.zeros(len(numbers)), options.timezone)
        return times
    unit = options.clock_unit or _unit_in(heading)
    low, high = np.quantile(given, [0.1, 0.9], method="nearest")
    if not unit and not all_whole and (typical < 2 or EXCEL_DAYS[0] < low <= high < min(EXCEL_DAYS[1], low + 800)):
        days = np.floor(numbers) if typical >= 2 else np.zeros(len(numbers))
        times.day = np.where(days, days + EXCEL_DAY_ZERO, np.nan)
        times.minute = _whole_seconds((numbers - days) * DAY_MIN)
        times.notes.append(f"{where}: the numbers were read as a spreadsheet's times, in days.")
        return times
    if not unit:
        example = quoted(cells[int(np.isfinite(numbers).argmax())].as_py())
        if not (unit := "hhmm" if _is_padded_hhmm(cells) else _only_fitting_unit(given)):
            cause = f"{where}: {example} may be a clock time, or minutes, seconds or hours after midnight."
            raise choice_needed(cause, "clock_unit")
        reading = "a clock time" if unit == "hhmm" else f"{unit} after midnight"
        times.notes.append(f"{where}: a number like {example} was read as {reading}, as nothing else fits.")
    if unit == "hhmm":
        scale = 100 if high < 49 and not all_whole else 0.01 if high > 4800 else 1
        hours, minutes = np.divmod(np.round(numbers * scale, 2), 100)
        clock_min = hours * 60 + np.floor(minutes) + np.round(minutes % 1 * 100) / 60
        times.minute = np.where(minutes < 60, clock_min, np.nan)
    else:
        times.minute = np.round(numbers * MINUTES_PER_UNIT[unit] * 60, 6) / 60
        times.band_min[:] = 60 if unit == "hours" and all_whole else 0
    return times


def _unit_in(heading: str) -> str | None:
    return "hhmm" if "hhmm" in squashed(heading) else unit_in(heading, MINUTES_PER_UNIT)


def _only_fitting_unit(given: Floats) -> str | None:
    """The unit, where the numbers themselves rule out all others."""
    top = given.max()
    # A few small ones may number the parts of the day.
    if (given.min() >= 5 or top >= 17) and top <= 24 and not (given % 1).any():
        return "hours"
    as_clock = given * 100 if top < 49 else given
    fits_clock = (as_clock.round(6) % 100 < 60).all() and (top <= 4800 or (given // 100 % 100 < 60).all())
    if fits_clock:
        # Twenty counts of minutes would hardly all end in 00 to 59.
        return "hhmm" if len(np.unique(as_clock.round(6) % 100)) >= 20 else None
    if top > 2 * DAY_MIN:
        return None if np.ptp(given) < 400 and EXCEL_DAYS[0] < top < EXCEL_DAYS[1] else "seconds"
    return "hours" if top < 49 else "minutes"


def _is_padded_hhmm(cells: Cells) -> bool:
    """Nobody writes a count of minutes as 0805."""
    fits = mask(pc.match_substring_regex(cells, r"^([0-2]\d[0-5]\d([0-5]\d)?)?$"))
    return bool(fits.all() and mask(pc.starts_with(cells, "0")).any())
