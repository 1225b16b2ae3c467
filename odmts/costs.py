"""What a design pays for. Each part is declared here alone: the solver, figures, charts and exports follow from it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from odmts.modes import Mode, Vehicle
from odmts.parameters import Parameters
from odmts.period import Period


class Rates(NamedTuple):
    """Dollars for driving. They add up from stop to stop, which the solver's search and its proof rely on."""

    per_km: float = 0.0
    per_hour: float = 0.0

    def dollars(self, minutes: Any, km: Any) -> Any:
        """The cost of a drive, or of arrays of them."""
        return self.per_km * km + self.per_hour / 60 * minutes

    def times(self, factor: Any) -> "Rates":
        return Rates(self.per_km * factor, self.per_hour * factor)


class CostPart(NamedTuple):
    """One slice of the operating cost, paid at `rates` for the driving of its `modes`. `metric` is its key."""

    metric: str
    label: str
    legend: str
    meaning: str
    colour: str
    modes: tuple[Mode, ...]
    rates: Callable[[Parameters], Rates]


VEHICLE_RATES: dict[Vehicle, Callable[[Parameters], Rates]] = {
    Vehicle.BUS: lambda parameters: Rates(parameters.bus_cost_per_km, parameters.bus_cost_per_hour),
    Vehicle.SHUTTLE: lambda parameters: Rates(parameters.shuttle_cost_per_km, parameters.shuttle_cost_per_hour),
}


def _vehicle_part(mode: Mode, vehicle: Vehicle) -> CostPart:
    facts = mode.facts
    label = f"{facts.label} cost"
    return CostPart(f"{mode}_cost", label, facts.plural, facts.meaning, facts.colour, (mode,), VEHICLE_RATES[vehicle])


COST_PARTS = [
    *(_vehicle_part(mode, mode.facts.vehicle) for mode in Mode if mode.facts.vehicle),
]


def design_rates(parameters: Parameters, period: Period, mode: Mode, parts: Iterable[CostPart] = COST_PARTS) -> Rates:
    """What a design pays for a mode. A line is driven by `buses_per_hour` buses through the period, and a route once.

    A route's hours stand for the shuttle's idle and empty ones too, by the `loaded_share`.
    """
    rates = _added(part.rates(parameters) for part in parts if mode in part.modes)
    if mode.facts.vehicle is Vehicle.BUS:
        return rates.times(parameters.buses_per_hour).times(period.hours)
    return rates._replace(per_hour=rates.per_hour / parameters.loaded_share)


def vehicle_rates(parameters: Parameters, vehicle: Vehicle) -> Rates:
    """What one vehicle costs to drive, outside any design: a bus on a line, or a shuttle from door to door."""
    mode = Mode.BUS if vehicle is Vehicle.BUS else Mode.DIRECT
    return _added(part.rates(parameters) for part in COST_PARTS if mode in part.modes)


def _added(rates: Iterable[Rates]) -> Rates:
    return Rates(*map(sum, zip(*rates, strict=True)))


def cost_breakdown(metrics: Mapping[str, float]) -> dict[CostPart, float]:
    """A stored result paid nothing for a part that was declared after it."""
    return {part: metrics.get(part.metric, 0.0) for part in COST_PARTS}
