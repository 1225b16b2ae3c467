"""Numbers, yes-or-no marks and ids in a table's cells, however they are spelt."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from odmts.inputs.formats.table import Cells, Table, mask
from odmts.support.arrays import Floats, Ints

NumberKind = Literal["count", "measure", "degrees"]
PLAIN_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
THOUSANDS = r"^[+-]?[1-9]\d{0,2}([.,]\d{3})+$"
RESPELLINGS = {
    r"^[\x{2212}\x{2013}]": "-",
    r"(\d)[ '\x{2019}](\d{3})": r"\1\2",
    r"^'|^=?\"|\"$": "",
    r"^\(([\d.,]+)\)$|^([\d.,]+)-$": r"-\1\2",
}
DEGREE_RESPELLINGS = {
    r"^([\d.,]+)\s*°?\s*[SsWw]$|^[SsWw]\s*([\d.,]+)°?$": r"-\1\2",
    r"^[NE]\s*|\s*°?\s*[NnEe]?$": "",
}
YES = ["1", "1.0", "1,0", "true", "t", "yes", "y", "x", "hub", "wahr", "vrai", "verdadero", "ja", "oui", "si", "sí"]
NO = ["0", "0.0", "0,0", "false", "f", "no", "n", "", "-", "falsch", "faux", "falso", "nein", "non"]


def parse_numbers(table: Table, heading: str, kind: NumberKind) -> Floats:
    """NaN where a cell is not a finite number."""
    cells = table[heading]
    if kind == "degrees" or (table.decimal_mark or ",."[table.delimiter != ";"]) == ".":
        try:
            return _finite(pc.cast(cells, pa.float64()))
        except pa.ArrowInvalid:
            pass
    if not pc.all(pc.match_substring_regex(cells, r"^-?[\d.,]*$")).as_py():
        cells = pc.utf8_normalize(cells, "NFKC")
        for spelling, replacement in (RESPELLINGS | (DEGREE_RESPELLINGS if kind == "degrees" else {})).items():
            cells = pc.replace_substring_regex(cells, spelling, replacement)
    if kind != "degrees" and (grouping := _thousands_mark(table, heading, cells, kind)):
        grouped = pc.match_substring_regex(cells, rf"^[+-]?[1-9]\d{{0,2}}([{grouping}]\d{{3}})+([^\d{grouping}]\d*)?$")
        cells = pc.if_else(grouped, pc.replace_substring(cells, grouping, ""), cells)
    return plain_numbers(cells)


def plain_numbers(cells: Cells) -> Floats:
    """Numbers with no thousands marks, and a point or a comma before the decimals. NaN for anything else."""
    cells = pc.replace_substring(cells, ",", ".")
    return _finite(pc.cast(pc.if_else(pc.match_substring_regex(cells, PLAIN_NUMBER), cells, None), pa.float64()))


def _finite(numbers: Cells) -> Floats:
    values = numbers.to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)


def _thousands_mark(table: Table, heading: str, cells: Cells, kind: NumberKind) -> str | None:
    """The mark that groups thousands in this column, if any. Where 1,200 does not say, the other columns may."""
    marked = {mark: mask(pc.match_substring_regex(cells, rf"^[+-]?[\d.,]*[{mark}][\d.,]*$")) for mark in ",."}
    could_group = mask(pc.match_substring_regex(cells, THOUSANDS))
    if (both := marked[","] & marked["."]).any():
        example = cells[int(both.argmax())].as_py()
        return "," if example.index(",") < example.index(".") else "."
    decimal = [mark for mark in ",." if (marked[mark] & ~could_group).any()]
    grouping = [mark for mark in ",." if marked[mark].any() and mark not in decimal]
    if not grouping:
        return None
    mark = grouping[0]
    if decimal:
        return mark
    if table.decimal_mark:
        return None if mark == table.decimal_mark else mark
    if mark == ("," if table.delimiter == ";" else "."):
        return None
    if kind == "measure" and (marked[mark] | mask(pc.equal(cells, ""))).all():
        return None
    if table.delimiter not in (",", ";"):
        table.refuse(marked[mark], heading, "That may be decimals or thousands. Save it with no thousands marks.")
    return mark


def parse_flags(cells: Cells) -> Floats:
    """1 for yes, 0 for no or blank, and NaN for anything else."""
    cells = pc.utf8_lower(cells)
    yes, no = (mask(pc.is_in(cells, pa.array(words))) for words in (YES, NO))
    return np.select([yes, no], [1.0, 0.0], np.nan)


def find_ids(cells: Cells, ids: Iterable[str], names: Iterable[str] = ()) -> Ints:
    """Each cell's position among `ids`, or -1. A cell with no exact match takes a loose one, if there is just one."""
    ids, encoded = list(ids), pc.dictionary_encode(cells)
    wanted: list[str] = encoded.dictionary.to_pylist()
    exact = {stop: position for position, stop in enumerate(ids)}
    found = np.array([exact.get(cell, -1) for cell in wanted], dtype=np.int64)
    # A spreadsheet strips the zeros from every 007. Where some survive, 7 is another id.
    keeps_zeros = any(re.match(r"0\d", cell) for cell in wanted) and any(re.match(r"0\d", stop) for stop in ids)
    loosenings: list[tuple[Iterable[str], Callable[[str], str]]] = [
        (ids, _folded),
        (ids, _folded if keeps_zeros else lambda text: _folded(text).lstrip("0")),
        (ids, lambda text: re.sub(r"^(\d+)[.,](\d*[1-9])0*$", r"\1.\2", _folded(text))),
        (names, _folded),
    ]
    for known, loosen in loosenings:
        if len(missing := np.flatnonzero(found < 0)):
            keys = [loosen(text) if text else None for text in known]
            uses = Counter(keys)
            loose = {key: position for position, key in enumerate(keys) if key is not None and uses[key] == 1}
            found[missing] = [loose.get(loosen(wanted[each]), -1) if wanted[each] else -1 for each in missing]
    return np.asarray(found[encoded.indices.to_numpy()])


def known_share(wanted: Sequence[str], keys: Iterable[Cells]) -> float:
    """The largest share of these ids that any one of the columns holds."""
    cells = pa.array(list(set(wanted)), pa.string())
    shares = ((find_ids(cells, key.unique().to_pylist()) >= 0).mean() for key in keys if len(cells))
    return float(max(shares, default=0))


def _folded(text: str) -> str:
    """Without case, doubled spaces, a spreadsheet's guards ('007 and ="007") or the .0 of a number."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"""^(?:'|=")?(\d+)(?:[.,]0+)?"?$""", r"\1", text)
