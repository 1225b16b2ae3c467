"""Settling which of several columns, sheets, matrices or lookups is meant. Their order in the file never decides."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from odmts.errors import InputError
from odmts.inputs.formats.table import listed

MOST_LISTED = 60
# A candidate that explains this share of what the best one does is still in the running.
_AS_GOOD = 0.9
_ROLE_WORDS = {"departure": "gives the departure times", "date": "gives the dates", "passengers": "counts the riders"}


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


class ColumnQuestion(NamedTuple):
    """About unused columns. One may take one of the `roles`, or rows be kept by its `values`, or all be ignored."""

    cause: str
    headings: Sequence[str]
    roles: Sequence[str] = ()
    values: Sequence[str] = ()

    @property
    def answers(self) -> dict[str, dict[str, Any]]:
        """The options of an import that give each answer, by its words."""
        first, *others = self.headings
        answers: dict[str, dict[str, Any]] = {
            f"{heading} {_ROLE_WORDS[role]}": {"columns": {role: heading}}
            for role in self.roles
            for heading in self.headings
        }
        answers |= {f"Keep only the rows with {value}": {"keep": {first: [value]}} for value in self.values}
        ignoring = "Ignore these columns" if others else "Ignore this column"
        return answers | {ignoring + ", and add the rows up" * any(self.values): {"ignore": list(self.headings)}}

    def __str__(self) -> str:
        name = "NAME" if self.headings[1:] else self.headings[0]
        ways = [f"use it with --column {_as_typed(f'{role}={name}')}" for role in self.roles]
        ways += [f"keep some rows, as with --keep {_as_typed(f'{name}={value}')}" for value in self.values[:1]]
        ignoring = f"--ignore {_as_typed(name)}" + " for each" * any(self.headings[1:])
        return f"{self.cause} Either {', '.join(ways)}, or say {ignoring}."


def _as_typed(text: str) -> str:
    """In double quotes where needed, as the shells of all systems take those."""
    return text if re.fullmatch(r"[\w=.:/-]+", text) else f'"{text}"'


class UnusedColumnsError(ChoiceNeededError):
    """Columns that play no role would change the demand, going by their values."""

    def __init__(self, questions: Sequence[ColumnQuestion]) -> None:
        headings = [heading for question in questions for heading in question.headings]
        super().__init__(" ".join(question.cause for question in questions), "ignore", headings)
        self.questions, self.args = questions, (questions,)

    def __str__(self) -> str:
        return "\n".join(map(str, self.questions))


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
