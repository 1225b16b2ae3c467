"""Every model parameter and solver setting, described once for the form, the flags and the docs."""

import dataclasses
import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

from odmts.errors import InputError


@dataclass(frozen=True)
class Spec:
    """How one value is named, checked and explained."""

    kind: type
    default: Any
    label: str
    help: str
    unit: str = ""
    low: float = 0
    high: float = math.inf
    step: float = 1
    choices: tuple[str, ...] = ()
    symbol: str = ""
    primary: bool = False

    def check(self, name: str, value: Any) -> Any:
        """Return the value in its own type, or say what is wrong with it."""
        if value is None and self.default is None:
            return None
        if self.kind is bool:
            if value not in (True, False):
                raise InputError(f"{name} must be true or false, not {value!r}.")
            return bool(value)
        if self.kind is str:
            if value not in self.choices:
                raise InputError(f"{name} must be one of {', '.join(self.choices)}, not {value!r}.")
            return value
        number = "a whole number" if self.kind is int else "a number"
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not is_number or not self.low <= value <= self.high or self.kind(value) != value:
            raise InputError(f"{name} must be {number} from {self.low:,.10g} to {self.high:,.10g}, not {value!r}.")
        return self.kind(value)

    def parse(self, name: str, text: str) -> Any:
        """Read and check a value as typed on a command line."""
        if self.kind is bool:
            words = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
            return self.check(name, words.get(text.strip().lower(), text))
        try:
            value = text if self.kind is str else float(text)
        except ValueError:
            value = text
        return self.check(name, int(value) if isinstance(value, float) and value.is_integer() else value)


def described(kind: type, default: Any, label: str, help_text: str, **details: Any) -> Any:
    return dataclasses.field(default=default, metadata={"spec": Spec(kind, default, label, help_text, **details)})


@dataclass(frozen=True)
class Described:
    """A group of values that each carry a `Spec`, and check themselves when built."""

    def __post_init__(self) -> None:
        for name, spec in self.specs().items():
            object.__setattr__(self, name, spec.check(name, getattr(self, name)))

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        return {field.name: field.metadata["spec"] for field in dataclasses.fields(cls)}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        return cls().replace(**values)

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some values changed."""
        require_known(changes, self.specs())
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """Every value that is set."""
        return {name: value for name, value in dataclasses.asdict(self).items() if value is not None}


def require_known(given: Mapping[str, Any], known: Mapping[str, Any]) -> None:
    """Refuse a misspelt name, and suggest the nearest right one."""
    for name in given:
        if name not in known:
            nearest = difflib.get_close_matches(name.lower(), known, n=1)
            advice = f"Did you mean {nearest[0]}?" if nearest else f"The known ones are {', '.join(known)}."
            raise InputError(f"There is no setting called {name!r}. {advice}")


# fmt: off
@dataclass(frozen=True)
class Parameters(Described):
    """The model's parameters. The defaults are the paper's."""

    capacity: int = described(
        int, 3, "Shuttle seats", "The most riders that share one shuttle.",
        unit="riders", low=1, high=12, symbol="K", primary=True)
    alpha: float = described(
        float, 0.001, "Weight of riders' time",
        "The objective is (1 - alpha) times dollars plus alpha times rider-seconds. 0.001 is about $3.60 an hour.",
        high=1, step=0.0001, symbol="alpha", primary=True)
    buses_per_hour: float = described(
        float, 4.0, "Buses an hour", "How often buses run on each open line.",
        unit="buses an hour", low=0.25, high=60, symbol="n", primary=True)
    max_detour: float = described(
        float, 0.5, "Longest detour", "How much longer than riding alone a shared ride may take. 0.5 is 50% longer.",
        unit="share", high=3, step=0.1, symbol="delta", primary=True)
    bucket_min: float = described(
        float, 3.0, "Sharing window", "Riders share a shuttle only if they are ready within the same window.",
        unit="minutes", low=0.1, high=60, step=0.5, symbol="W")
    first_hubs: int = described(
        int, 3, "Hubs near the origin", "How many of the hubs nearest to their origin riders may be taken to.",
        unit="hubs", low=1, high=10, symbol="H-")
    last_hubs: int = described(
        int, 3, "Hubs near the destination",
        "How many of the hubs nearest to their destination riders may be fetched from.",
        unit="hubs", low=1, high=10, symbol="H+")
    shuttle_cost_per_km: float = described(
        float, 1.0, "Shuttle cost", "The cost of driving one shuttle.",
        unit="$ a km", high=1000, step=0.05, symbol="c")
    bus_cost_per_km: float = described(
        float, 3.75, "Bus cost", "The cost of driving one bus.",
        unit="$ a km", high=1000, step=0.25, symbol="b")
    hub_wait_min: float | None = described(
        float, None, "Wait for a bus", "The wait before each bus leg. Unless set, half the time between buses.",
        unit="minutes", high=120, step=0.5, symbol="S")
    require_bus_leg: bool = described(
        bool, False, "Require a bus leg", "Riders may not change straight from one shuttle to another at a hub.")
    share_direct: bool = described(
        bool, False, "Parties share direct rides", "A party rides one direct shuttle, instead of one for each rider.")
    merge_trips: bool = described(
        bool, False, "Merge matching trips",
        "Trips with the same origin, destination and window leave together, at the latest of their departures.")
    arrival_noise_min: float = described(
        float, 0.0, "Noise on hub arrivals",
        "For robustness studies: the scale of seeded Laplace noise on each estimated arrival at a last hub.",
        unit="minutes", high=30, step=0.5)

    @property
    def bus_wait_min(self) -> float:
        """The wait before each bus leg, whether set or following the headway."""
        return 30 / self.buses_per_hour if self.hub_wait_min is None else self.hub_wait_min

    def objective(self, money: Any, rider_min: Any) -> Any:
        """Weigh dollars and rider-minutes, as numbers or arrays, into the objective."""
        return (1 - self.alpha) * money + self.alpha * 60 * rider_min


@dataclass(frozen=True)
class SolverSettings(Described):
    """How hard to search, and by which method."""

    method: str = described(
        str, "auto", "Method", "auto solves small cases exactly with mip, and the rest with the decomposition.",
        choices=("auto", "mip", "decomposition"))
    gap: float = described(
        float, 0.02, "Proven gap to reach", "Work on the proof ends once 1 - lower bound / objective is this small.",
        unit="share", high=1, step=0.005)
    time_limit: float = described(
        float, 60.0, "Time limit", "The best design so far is returned after this long.",
        unit="seconds", low=0.1, high=86_400, step=10)
    seed: int = described(
        int, 0, "Random seed", "The same seed gives the same design whenever a run ends by its gap.",
        high=2**31 - 1)


@dataclass(frozen=True)
class TravelSettings(Described):
    """Travel between stops where no matrix is given."""

    speed_kph: float = described(
        float, 27.36, "Driving speed", "The mean speed of shuttles and buses.", unit="km an hour", low=1, high=300)
    circuity: float = described(
        float, 1.3, "Road distance factor", "Road distance divided by straight-line distance.",
        low=1, high=5, step=0.05)
# fmt: on


def alpha_to_dollars_per_hour(alpha: float) -> float:
    """The value that `alpha` puts on one rider's hour."""
    return math.inf if alpha == 1 else 3600 * alpha / (1 - alpha)


def dollars_per_hour_to_alpha(dollars_per_hour: float) -> float:
    return dollars_per_hour / (3600 + dollars_per_hour)
