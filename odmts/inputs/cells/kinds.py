"""What some of a column's filled cells could be, going by their values alone."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from odmts import limits
from odmts.inputs.cells.dates import EXCEL_DAYS, YEAR_LAST, plain_date
from odmts.inputs.cells.times import UNIX_SECONDS
from odmts.inputs.cells.values import plain_numbers
from odmts.support.arrays import Floats

LARGEST_USUAL_PARTY = 12
# Hours, minutes, the 100 of 0800, and seconds.
_CLOCK_UNITS_IN_AN_HOUR = (1, 60, 100, 3600)
_LARGEST_GROUP, _MOST_DAYS = 100, 800
_MONTH = "(jan|ene|feb|fev|mar|apr|abr|avr|ma[yi]|ju[nli]|aug|ago|aou|sep|o[ck]t|nov|de[cz]|dic)"
_PART_OF_A_DATE = (
    rf"(?i)(\w{{2,9}},? )?(\d\d?(/\d\d?(/\d+)?|\.\d\d?\.\d*)|{_MONTH}\w*\W+\d\d?|\d\d?\W+(de )?{_MONTH}.*)"
    r"|(day|d[ií]a|tag|jour)\W*\d+|mo|tu|we|th|fr|sa|su|di|mi|do|so"
)
_ENOUGH_FOR_A_SHAPE = 30


def numbers_in(sample: Sequence[str]) -> Floats:
    """Empty unless nearly all are numbers. A few may be marks like NA or <5."""
    numbers = plain_numbers(pa.array(sample, pa.string()))
    given = numbers[np.isfinite(numbers)]
    return given if len(given) >= 0.8 * len(sample) else given[:0]


def _is_padded(sample: Sequence[str]) -> bool:
    return any(re.match(r"0\d", cell) for cell in sample)


def are_serial(sample: Sequence[str]) -> bool:
    """Whole numbers that follow each other with few gaps, as those of rows or of working days do."""
    kinds = np.unique(numbers_in(sample))
    return len(kinds) > 1 and not (kinds % 1).any() and bool(np.median(np.diff(kinds)) == 1)


def _are_ids(sample: Sequence[str]) -> bool:
    """A number of its own for each row: rising evenly, or all large and close together."""
    numbers = numbers_in(sample)
    if len(numbers) < 3 or len(set(sample)) < len(sample) or (numbers % 1).any():
        return False
    steps = np.diff(numbers)
    return bool((steps.min() > 0 and np.ptp(steps) <= 1 and steps.min() % 5) or np.ptp(numbers) < numbers.min() / 100)


def are_party_sizes(sample: Sequence[str], least_kinds: int = 2) -> bool:
    """Mostly ones, and ever fewer of each larger number. Codes like 1 and 2 for a direction are about as common."""
    numbers = numbers_in(sample)
    if not len(numbers) or (numbers % 1).any() or numbers.min() < 0 or numbers.max() > _LARGEST_GROUP:
        return False
    none, ones, twos, *_ = sizes = np.bincount(numbers.astype(int), minlength=3) / len(numbers)
    mostly_ones = ones >= 0.5 and (ones > 2 * twos or len(numbers) < _ENOUGH_FOR_A_SHAPE)
    long_tail = len(numbers) >= _ENOUGH_FOR_A_SHAPE and ones + twos > 0.3 and numbers.max() > 3 * np.median(numbers) + 5
    has_shape = (mostly_ones or long_tail) and none < 0.02
    return bool(has_shape and np.count_nonzero(sizes[1:]) >= least_kinds and not _is_padded(sample))


def may_be_counts(sample: Sequence[str], any_shape: bool = True, *, or_ids: bool = False) -> bool:
    """Numbers of riders. Unless `any_shape` will do, many must have more small values than large, as counts do.

    With `or_ids`, they may also look like the numbers of rows, or like marks for yes and no.
    """
    numbers = numbers_in(sample)
    if not len(numbers) or numbers.min() < 0 or _is_padded(sample):
        return False
    if not or_ids and (_are_ids(sample) or set(numbers) <= {0, 1}):
        return False
    middle = np.median(numbers)
    has_shape = len(numbers) < _ENOUGH_FOR_A_SHAPE or numbers.max() - middle > 2 * (middle - numbers.min())
    return bool(middle <= limits.RIDERS_PER_TRIP.most and (any_shape or (has_shape and np.ptp(numbers) > 0)))


def may_be_clock(sample: Sequence[str]) -> bool:
    """Numbers that in some unit fall within a day, and mostly in its waking hours. Or that count from 1970."""
    numbers = numbers_in(sample)
    if len(set(numbers)) < 2 or numbers.min() < 0:
        return False
    for per_second in (1, 1e3):
        if UNIX_SECONDS[0] < numbers.min() / per_second < UNIX_SECONDS[1]:
            return bool(600 < np.ptp(numbers) / per_second < _MOST_DAYS * 86_400)
    is_row_number = _are_ids(sample) and not (numbers.max() <= 24 and numbers.min() > 1)
    return not is_row_number and any(
        np.quantile(numbers, 0.3) >= 5 * unit and numbers.max() <= 28 * unit and np.ptp(numbers) >= unit / 6
        for unit in _CLOCK_UNITS_IN_AN_HOUR
    )


def name_days(kinds: Sequence[str]) -> bool:
    """Like `Jun 10`, `6/10`, `Day 3` or `Mo`, which tell days apart and yet give no date."""
    return all(re.fullmatch(_PART_OF_A_DATE, kind) for kind in kinds)


def are_dates(sample: Sequence[str]) -> bool:
    """Days within a few years, in any spelling that can be read. A spreadsheet's numbers for them must be serial."""
    kinds = sorted(set(sample))
    if kinds and all(map(YEAR_LAST.fullmatch, kinds)):
        return True
    if not kinds or np.isnan(plain_date(kinds[0])) or (kinds[0].isdigit() and len(kinds) == len(sample) > 9):
        return False
    is_number = len(numbers := numbers_in(kinds)) and numbers.max() < EXCEL_DAYS[1]
    return bool(np.ptp([plain_date(kind) for kind in kinds]) < _MOST_DAYS and (not is_number or are_serial(kinds)))
