"""The units that a heading or a file name states."""

import re

QUANTITY = "(?:travel)?(?:time|duration|distance|dist)"
SPELLINGS = {
    "minutes": "min(ute)?s?",
    "seconds": "s|sec(ond)?s?",
    "hours": "h|hrs?|hours?",
    "km": "kms?|kilomet(er|re)s?",
    "miles": "mi|miles?",
    "metres": "m|met(er|re)s?",
    "feet": "ft|feet",
}


def unit_in(heading: str, units: dict[str, float]) -> str | None:
    """The one of `units` that is a word in the heading, as in `duration_s`, `Time (min)` or `distanceKm`."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    found = [
        unit
        for unit in units
        if any(re.fullmatch(f"(?:{QUANTITY}(?=..))?(?:{SPELLINGS[unit]})", word) for word in words)
    ]
    return found[0] if len(found) == 1 else None
