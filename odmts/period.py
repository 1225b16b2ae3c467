"""Clock times, as minutes after midnight, and the period that a design covers."""

import datetime
import re
from dataclasses import dataclass
from typing import Self

from odmts.errors import InputError

DAY_MIN = 24 * 60
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def parse_clock(text: str) -> float:
    """Minutes after midnight of `HH:MM` or `HH:MM:SS`. Hours count on past 24."""
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        raise InputError(f"{text!r} is not a time of day. Write it like 06:30.")
    return int(match[1]) * 60 + int(match[2]) + float(match[3] or 0) / 60


def parse_date(date: object) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(date).strip()).date()
    except ValueError as error:
        raise InputError(f"{date!r} is not a date. Write it like 2026-06-10.") from error


def format_clock(minute: float, *, seconds: bool = False) -> str:
    """`HH:MM`, or `HH:MM:SS` on request."""
    hours, rest_s = divmod(round(minute * 60), 3600)
    text = f"{hours:02d}:{rest_s // 60:02d}"
    return f"{text}:{rest_s % 60:02d}" if seconds else text


@dataclass(frozen=True)
class Period:
    """Trips with `start_min <= departure < end_min` are solved."""

    start_min: float = 6 * 60
    end_min: float = 10 * 60

    def __post_init__(self) -> None:
        if not 0 <= self.start_min < self.end_min <= 2 * DAY_MIN:
            raise InputError("A period must end after it starts, and lie between 00:00 and 48:00.")

    @classmethod
    def between(cls, start: str, end: str) -> Self:
        """From two clock times. An end before the start is on the next day."""
        start_min, end_min = parse_clock(start), parse_clock(end)
        return cls(start_min, end_min + DAY_MIN if end_min < start_min else end_min)

    @classmethod
    def parse(cls, text: str) -> Self:
        """From text like `06:00-10:00` or `22:00-02:00`."""
        ends = re.split("[-\N{EN DASH}]", text)
        if len(ends) != 2:
            raise InputError(f"{text!r} is not a period. Write it like 06:00-10:00.")
        return cls.between(*ends)

    @property
    def hours(self) -> float:
        return (self.end_min - self.start_min) / 60

    def to_dict(self) -> dict[str, str]:
        """The `[period]` table of a scenario or result. `Period.between(**table)` reads it."""
        ends = {"start": self.start_min, "end": self.end_min}
        return {key: format_clock(minute, seconds=bool(minute % 1)) for key, minute in ends.items()}

    def __str__(self) -> str:
        return "-".join(self.to_dict().values())
