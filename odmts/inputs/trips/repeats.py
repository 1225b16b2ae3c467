"""Rows that agree in everything that is used, and the other columns that tell them apart."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from odmts.inputs.formats.table import Cells
from odmts.support.arrays import Floats, Ints

_MOST_DIMENSIONS = 5


def codes(cells: Cells) -> Ints:
    """A number from 0 for each different value."""
    return np.asarray(pc.dictionary_encode(cells).indices.to_numpy(), dtype=np.int64)


def joined(first: Ints, others: Iterable[Ints]) -> Ints:
    """A number from 0 for each different combination."""
    for other in others:
        first = pd.factorize(first * (other.max(initial=0) + 1) + other)[0]
    return first


def repeated_share(key: Ints) -> float:
    """The share of rows that have another's key."""
    return float((np.bincount(key)[key] > 1).mean())


def _equal_pairs(key: Ints) -> float:
    sizes = np.bincount(key).astype(float)
    return float((sizes * (sizes - 1)).sum() / 2)


def tells_apart(key: Ints, label: Ints) -> bool:
    """Whether rows with one key differ in this label by design, as the days of a standing booking do.

    Any column with many values tells most rows apart, so it must do so clearly more often than chance would. A table
    too small to show that must be a full grid of keys and labels.
    """
    shares = np.bincount(label) / len(label)
    left, by_chance = _equal_pairs(joined(key, [label])), _equal_pairs(key) * float(shares @ shares)
    if left < min(0.6 * by_chance, by_chance - 3 * by_chance**0.5):
        return True
    return not left and repeated_share(key) >= 0.5 and np.count_nonzero(shares) <= 1.5 * np.bincount(key).max()


def dimensions(key: Ints, labels: Mapping[str, Ints]) -> list[str]:
    """The few labels that together tell rows with one key apart, such as a day type and a part of the day.

    Of two that would do, the earlier is taken.
    """
    needed, least = dict(labels), _equal_pairs(joined(key, labels.values()))
    for heading in reversed(list(labels)):
        others = {each: label for each, label in needed.items() if each != heading}
        if _equal_pairs(joined(key, others.values())) == least:
            needed = others
    together = joined(np.zeros_like(key), needed.values())
    return list(needed) if 0 < len(needed) <= _MOST_DIMENSIONS and tells_apart(key, together) else []


def total_among(key: Ints, label: Ints, counts: Floats) -> int | None:
    """The label whose count is the sum of the other labels' counts, for nearly every key that has both."""
    largest = int(np.bincount(label, counts).argmax())
    total, rest = (np.bincount(key, counts * ((label == largest) == wanted)) for wanted in (True, False))
    both = (total > 0) & (rest > 0)
    if label.max() < 2 or not both.any():
        return None
    return largest if np.isclose(total, rest, rtol=0.05)[both].mean() >= 0.7 else None
