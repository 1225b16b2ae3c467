"""Users' text, made safe for spreadsheets, file names and commands."""

import re
import shlex
import sys
import unicodedata
from collections.abc import Collection

import pandas as pd

_FORMULA_START = re.compile(r"[\t\r]|\s*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
_LONGEST_FILE_STEM = 60


def spreadsheet_text(text: str) -> str:
    """The text, behind an apostrophe where a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA_START.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def spreadsheet_table(table: pd.DataFrame) -> pd.DataFrame:
    """A copy in which no cell or heading can run as a formula."""

    def guarded(cell: object) -> object:
        return spreadsheet_text(cell) if isinstance(cell, str) else cell

    safe = table.copy()
    for position, kind in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(position, table.iloc[:, position].astype(object).map(guarded).to_numpy())
    return safe.rename(columns=guarded)


def csv_text(table: pd.DataFrame) -> str:
    """The table as CSV without its index, safe for a spreadsheet."""
    return spreadsheet_table(table).to_csv(index=False, lineterminator="\r\n")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A CSV file for people. The byte-order mark makes Excel read it as UTF-8."""
    return csv_text(table).encode("utf-8-sig")


def file_name(name: str, suffix: str) -> str:
    """A name that every system takes, and that cannot be a path: `file_name("Plan A/B", ".csv")` is `plan-a-b.csv`."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).lower())
    stem = "-".join(words)[:_LONGEST_FILE_STEM].rstrip("-") or "odmts"
    return f"{stem}-file{suffix}" if _WINDOWS_DEVICES.fullmatch(stem) else stem + suffix


def shell_word(path: str) -> str:
    """A path as it is typed in a command here. To the Windows prompt, single quotes would be part of the name."""
    if sys.platform == "win32":
        return path if re.fullmatch(r"[\w\\/:.-]+", path) else f'"{path}"'
    return shlex.quote(path)


def distinct_name(name: str, taken: Collection[str]) -> str:
    """The name, with a number where it is taken."""
    numbered = (f"{name} ({number})" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(each for each in numbered if each not in taken)
