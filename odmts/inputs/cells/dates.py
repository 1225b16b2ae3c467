"""Dates in a table's cells, as ordinal numbers. Day and month are never told apart by guessing."""

import datetime
import re
import warnings

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from odmts.inputs.choices import DATE_ORDERS, ImportOptions, choice_needed
from odmts.inputs.formats.table import Cells
from odmts.support.arrays import Floats

EXCEL_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()
UNIX_DAY_ZERO = datetime.date(1970, 1, 1).toordinal()
EXCEL_DAYS = (32_874, 54_789)  # 1990 to 2050
MOST_DATES = 20_000
YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")


def parse_dates(cells: Cells, where: str, options: ImportOptions, notes: list[str]) -> Floats:
    """NaN where a cell is not a date."""
    encoded = pc.dictionary_encode(pc.replace_substring_regex(cells, r"[ T]+\d\d?:\d\d.*$|,$", ""))
    texts: list[str] = encoded.dictionary[:MOST_DATES].to_pylist()
    of_row = encoded.indices.to_numpy()
    days = np.full(len(encoded.dictionary), np.nan)
    days[: len(texts)] = [plain_date(text) for text in texts]
    either_way = {position: match for position, text in enumerate(texts) if (match := YEAR_LAST.fullmatch(text))}
    if either_way:
        days[list(either_way)] = _settle_order(list(either_way.values()), where, options, notes)
    return np.asarray(days[of_row])


def day_text(day: float) -> str:
    return datetime.date.fromordinal(int(day)).isoformat()


def _ordinal(year: int, month: int, day: int) -> float:
    try:
        return datetime.date(year if year > 99 else year + (2000 if year < 70 else 1900), month, day).toordinal()
    except ValueError:
        return np.nan


def plain_date(text: str) -> float:
    if match := YEAR_FIRST.fullmatch(text):
        return _ordinal(*(int(part) for part in match.groups() if part))
    if re.fullmatch(r"[0-9]{5}", text) and EXCEL_DAYS[0] < int(text) < EXCEL_DAYS[1]:
        return EXCEL_DAY_ZERO + int(text)
    if len(text) > 40 or not re.search(r"[A-Za-z]{3}", text) or len(re.findall(r"\d+", text)) != 2:
        return np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stamp = pd.to_datetime(text, errors="coerce", dayfirst=True)
    return np.nan if pd.isna(stamp) else stamp.toordinal()


def _settle_order(dates: list[re.Match[str]], where: str, options: ImportOptions, notes: list[str]) -> Floats:
    day_first = np.array([_ordinal(int(date[4]), int(date[3]), int(date[1])) for date in dates])
    month_first = np.array([_ordinal(int(date[4]), int(date[1]), int(date[3])) for date in dates])
    readings = dict(zip(DATE_ORDERS, (day_first, month_first), strict=True))
    if options.date_order:
        return readings[options.date_order]
    valid = np.isfinite(day_first) | np.isfinite(month_first)
    possible = [order for order, days in readings.items() if np.isfinite(days[valid]).all()]
    # Only day-first countries write dates with points.
    if len(possible) == 2 and (all(date[2] == "." for date in dates) or (day_first == month_first)[valid].all()):
        return day_first
    if len(possible) == 1:
        return readings[possible[0]]
    example = dates[int((valid & (day_first != month_first)).argmax())][0]
    if options.date:
        possible = [order for order in possible if options.date.toordinal() in readings[order]]
        if len(possible) == 1:
            notes.append(
                f"{where}: dates like {example} were read {possible[0]}, as only then is the chosen day there."
            )
            return readings[possible[0]]
    elif len(np.unique(day_first[valid])) == 1 and possible:
        notes.append(f"{where}: {example} may have the day or the month first. As it is the only date, either will do.")
        return day_first
    raise choice_needed(f"{where}: a date like {example} may have the day or the month first.", "date_order")
