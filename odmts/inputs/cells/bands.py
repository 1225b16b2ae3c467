"""Parts of the day in a table's cells: with their hours, like `1: Morning (7am-9am)`, or by name alone."""

import re
from collections.abc import Sequence

import pyarrow as pa

from odmts.inputs.cells.headings import squashed
from odmts.inputs.formats.table import Cells
from odmts.period import DAY_MIN

# A day has 288 bands of five minutes.
MOST_BANDS = 300
_HOUR = r"(\d\d?)(?:[:.h]?([0-5]\d)(?::[0-5]\d)?)?\s*([ap]\.?m\b\.?|h\b|hrs?\b|uhr\b)?"
_LABELLED = re.compile(
    rf"(?:\d+\s*[:._)-]?\s*(?=[^\W\d]{{2}}))??\D*?{_HOUR}\s*(?:[-_~\N{{EN DASH}}]|to|bis|tot|[aà])\s*{_HOUR}\D*", re.I
)
_NAMED = (
    r"\d*(?:early|late|pre|post)?(?:[ap]m|ea|md|ev|nt|op|midday|morning|afternoon|evening|(?:over)?night|off|inter|peak)"
    "(?:peak)?"
)


def band_minutes(cell: str) -> tuple[int, int] | None:
    """The start and end of the band that a cell names. One that ends at 8:59 runs until 9:00."""
    if len(cell) > 80 or not (found := _LABELLED.fullmatch(cell)):
        return None
    hour, minute, mark, end_hour, end_minute, end_mark = found.groups("")
    # 8:05-05 is a time with its zone.
    if max(int(hour), int(end_hour)) > 30 or (minute and not (mark or end_minute or end_mark)):
        return None

    def clock(hour: str, minute: str, mark: str) -> int:
        half = mark[:1].lower()
        return 60 * (int(hour) % 12 + 12 * (half == "p") if half in ("a", "p") else int(hour)) + int(minute or 0)

    start, end = clock(hour, minute, mark or end_mark), clock(end_hour, end_minute, end_mark)
    if not mark and end_mark[:1].lower() in ("a", "p") and start > end:
        start = (start + DAY_MIN // 2) % DAY_MIN
    return start, start + (end + (end % 5 == 4) - start - 1) % DAY_MIN + 1


def plain_bands(cells: Cells) -> Cells:
    """A column's different values, with each band spelt like 7:00-9:00."""
    if len(cells) > MOST_BANDS:
        return cells
    bands = {cell: band for cell in cells.to_pylist() if (band := band_minutes(cell))}
    spelt = {cell: "-".join(f"{minute // 60}:{minute % 60:02d}" for minute in band) for cell, band in bands.items()}
    return pa.array([spelt.get(cell, cell) for cell in cells.to_pylist()], pa.string())


def are_bands(sample: Sequence[str], *, surely: bool = False) -> bool:
    """Whether most cells are bands in the day. `6-9` may as well be ages, but `6-9 am` is `surely` one."""
    bands = [band for cell in sample if (band := band_minutes(cell))]
    if surely and not any(re.search(r"(?i)\d(:\d\d|\s*([ap]\.?m|h|hrs?|uhr)\b|h\d\d)", cell) for cell in sample):
        return False
    return len(bands) * 2 > len(sample) and max(end for _, end in bands) > 6 * 60


def are_named_parts(kinds: Sequence[str]) -> bool:
    """Whether most of a column's different values are like AM, Midday or Off-peak."""
    return sum(bool(re.fullmatch(_NAMED, squashed(kind))) for kind in kinds) * 2 > len(kinds)
