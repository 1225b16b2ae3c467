"""The currency and the units that readers see. Values are always held in km, and money is never converted.

A page, a report or a command says once how it is `shown_in`, and every sentence, table and input under it follows.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from unicodedata import category

from odmts.errors import InputError

SYSTEMS = ("metric", "imperial")
LONGEST_CURRENCY = 5
KM_IN_A_MILE, METRES_IN_A_FOOT = 1.609344, 0.3048
MINUS = "\N{MINUS SIGN}"
# For each metric unit: its twin, and how many of those make one of it.
_IMPERIAL = {
    "km": ("miles", 1 / KM_IN_A_MILE),
    "km an hour": ("miles an hour", 1 / KM_IN_A_MILE),
    "metres": ("feet", 1 / METRES_IN_A_FOOT),
    "$ a km": ("$ a mile", KM_IN_A_MILE),
    "grams per km": ("grams per mile", KM_IN_A_MILE),
}


@dataclass(frozen=True)
class Display:
    """Units are declared in metric, with `$` for any currency."""

    currency: str = "$"
    units: str = "metric"

    def __post_init__(self) -> None:
        if self.units not in SYSTEMS:
            raise InputError(f"units must be metric or imperial, not {self.units!r}.")
        currency = self.currency
        is_text = isinstance(currency, str) and 0 < len(currency) <= LONGEST_CURRENCY
        if not is_text or not all(
            mark.isalpha() or mark in "./" or category(mark) in ("Sc", "Mn") for mark in currency
        ):
            raise InputError(
                f"currency must be a symbol or up to {LONGEST_CURRENCY} letters, like € or CHF, not {currency!r}."
            )

    @property
    def money_prefix(self) -> str:
        """Letters are set apart from the number."""
        return self.currency + "\N{NO-BREAK SPACE}" * (self.currency[-1].isalpha() or self.currency[-1] == ".")

    def money(self, amount: float, decimals: int) -> str:
        return f"{MINUS if round(amount, decimals) < 0 else ''}{self.money_prefix}{abs(amount):,.{decimals}f}"

    def unit(self, declared: str) -> str:
        return self._twin(declared)[0].replace("$", self.currency)

    def factor(self, declared: str) -> float:
        """What a held value is multiplied by to be shown."""
        return self._twin(declared)[1]

    def _twin(self, declared: str) -> tuple[str, float]:
        return _IMPERIAL.get(declared, (declared, 1)) if self.units == "imperial" else (declared, 1)


_current = ContextVar("display", default=Display())  # noqa: B039 - it is frozen


def display() -> Display:
    return _current.get()


def set_display(chosen: Display) -> None:
    """For the rest of this thread, or of the `shown_in` block that it is in."""
    _current.set(chosen)


@contextmanager
def shown_in(chosen: Display) -> Iterator[None]:
    token = _current.set(chosen)
    try:
        yield
    finally:
        _current.reset(token)
