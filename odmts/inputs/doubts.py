"""Settling which of several columns, sheets, matrices or lookups is meant. Their order in the file never decides."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from odmts.errors import InputError
from odmts.inputs.formats.table import listed

MOST_LISTED = 60
# A candidate that explains this share of what the best one does is still in the running.
_AS_GOOD = 0.9


class ChoiceNeededError(InputError):
    """A file can be read in several ways. The page asks for `option`, and the command names its flag.

    With a `role`, the answer is that entry of the option `columns`.
    """

    def __init__(self, cause: str, option: str, choices: Sequence[str] = (), role: str = "") -> None:
        super().__init__(cause, option, choices, role)
        self.cause, self.option, self.choices, self.role = cause, option, choices, role

    def __str__(self) -> str:
        flag = f"--column {self.role}=NAME" if self.role else f"--{self.option.replace('_', '-')}"
        return f"{self.cause} Say which with {flag}: {listed(self.choices, MOST_LISTED)}."


class Fit(NamedTuple):
    """A lower `rank` says by its name more surely that it is the one. `share` is how much of the data it explains."""

    rank: float
    share: float = 1.0


def likeliest(fits: Mapping[str, Fit]) -> list[str]:
    """Of those that explain the data about best, the surest by name. Several are in alphabetical order."""
    enough = _AS_GOOD * max((fit.share for fit in fits.values()), default=0)
    ranks = {name: fit.rank for name, fit in fits.items() if fit.share >= enough}
    return sorted(name for name, rank in ranks.items() if rank == min(ranks.values()))


def settle(
    fits: Mapping[str, Fit], what: str, *, option: str = "columns", role: str = "",
    agree: Callable[[str, str], bool] = lambda one, other: False,
) -> str:  # fmt: skip
    """The likeliest candidate for `what`. Raises a question if there are several that do not `agree`."""
    first, *others = likeliest(fits)
    if all(agree(first, other) for other in others):
        return first
    names = f"{listed([first, *others[:-1]], MOST_LISTED)} or {others[-1]}"
    raise ChoiceNeededError(f"{what} may be {names}.", option, [first, *others], role)
