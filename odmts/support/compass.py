"""Names for places from where they lie among each other, such as North-east."""

from collections.abc import Collection
from itertools import chain, count

import numpy as np

from odmts.support.arrays import Floats

DIRECTIONS = ("East", "North-east", "North", "North-west", "West", "South-west", "South", "South-east")
# How several places in one direction are told apart, from the middle outward. More than these are numbered.
_RINGS = {1: [""], 2: ["Inner", "Outer"], 3: ["Inner", "", "Outer"], 4: ["Inner", "", "Outer", "Far"]}
# A place within this share of the farthest one's distance may be the centre.
_CENTRAL_SHARE = 0.3
# A long, thin city is stretched across by up to this factor, so that it has an east and a west side too.
_MOST_STRETCH = 2


def compass_names(lat: Floats, lon: Floats, taken: Collection[str] = ()) -> list[str]:
    """A different name for each place, and none that is `taken`."""
    offsets = np.column_stack([(lon - lon.mean()) * np.cos(np.radians(lat.mean())), lat - lat.mean()])
    spread = offsets.std(axis=0)
    east, north = (offsets / np.maximum(spread, spread.max() / _MOST_STRETCH + 1e-12)).T
    reach, direction = np.hypot(east, north), np.round(np.arctan2(north, east) / (np.pi / 4)).astype(int) % 8
    outward, names = np.argsort(reach, kind="stable").tolist(), [""] * len(lat)
    if reach[outward[0]] <= _CENTRAL_SHARE * reach.max():
        names[outward.pop(0)] = "Centre"
    for number, word in enumerate(DIRECTIONS):
        places = [place for place in outward if direction[place] == number]
        for rank, place in enumerate(places):
            rings = _RINGS.get(len(places))
            names[place] = f"{rings[rank]} {word}".strip().capitalize() if rings else f"{word} {rank + 1}"
    used = set(taken)
    for place, name in enumerate(names):
        choices = chain([name], (f"{name} ({number})" for number in count(2)))
        names[place] = next(choice for choice in choices if choice not in used)
        used.add(names[place])
    return names
