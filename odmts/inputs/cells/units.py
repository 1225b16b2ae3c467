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
    # A unit straight after a number, as in 24h or 500m, describes something else.
    words = re.findall(r"(?<![a-z\d])[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    # In a file's name, a lone letter is a unit only after what it measures: not in m.csv or skim_h.csv.
    if re.search(r"\.[a-z]{2,7}$", heading.lower()) and not re.search(QUANTITY, heading.lower()):
        words = [word for word in words if len(word) > 1]
    found = [
        unit
        for unit in units
        if any(re.fullmatch(f"(?:{QUANTITY}(?=..))?(?:{SPELLINGS[unit]})", word) for word in words)
    ]
    return found[0] if len(found) == 1 else None
