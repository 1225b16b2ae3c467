"""Parameters and solver settings in a planner's words."""

from collections.abc import Sequence
from typing import Any

from odmts.day.day import Day
from odmts.day.settings import DaySettings
from odmts.parameters import Described, Parameters, Spec, alpha_to_dollars_per_hour
from odmts.scenario import Scenario
from odmts.support.units import display
from odmts.views.words.text import headway_text, line_name, money

TIME_VALUE_LABEL = "Value of riders' time"


def setting_title(spec: Spec) -> str:
    """The label, with the unit where it adds something. Shares are shown in percent."""
    unit = "%" if spec.unit == "share" else display().unit(spec.unit)
    return spec.label if unit in spec.label.lower() or unit == "riders" else f"{spec.label} ({unit})"


def shown_value(spec: Spec, value: float) -> float:
    """In the reader's units. A converted value is cut to the digits that mean something."""
    factor = display().factor(spec.unit)
    return value if factor == 1 else float(f"{value * factor:.4g}")


def setting_text(spec: Spec, value: Any) -> str:
    if value is None:
        return "automatic"
    if spec.kind is bool:
        return "yes" if value else "no"
    if spec.kind is str:
        return str(value)
    if spec.kind is tuple:
        return f"{numbers_text(value)} {spec.unit}" if value else "none"
    if spec.unit == "share":
        return f"{100 * value:.6g}%"
    if spec.unit.startswith("$"):
        return money(shown_value(spec, value)) + display().unit(spec.unit).removeprefix(display().currency)
    digits, unit = 10 if spec.kind is int else 6, display().unit(spec.unit)
    return f"{shown_value(spec, value):,.{digits}g} {unit.removesuffix('s') if value == 1 else unit}".strip()


def numbers_text(numbers: Sequence[float]) -> str:
    return ", ".join(f"{number:.10g}" for number in numbers)


def held_frequencies(scenario: Scenario) -> str:
    held = scenario.line_rules.buses_per_hour
    return "; ".join(f"{line_name(scenario, *line)} ({headway_text(buses)})" for line, buses in held.items())


def described_texts(described: Described) -> dict[str, str]:
    """Each value as text, by its label."""
    return {spec.label: setting_text(spec, getattr(described, name)) for name, spec in described.specs().items()}


def scenario_texts(scenario: Scenario) -> dict[str, str]:
    """The period, the parameters and the travel assumptions, as text by label."""
    alpha = scenario.parameters.alpha
    time_value = "only time counts" if alpha == 1 else f"{money(alpha_to_dollars_per_hour(alpha))} an hour"
    texts = {"Period": period_text(scenario), TIME_VALUE_LABEL: time_value} | described_texts(scenario.parameters)
    unused = {Parameters.specs()[name].label for name in scenario.parameters.unused}
    texts = {label: text for label, text in texts.items() if label not in unused}
    if scenario.parameters.line_frequencies:
        texts[Parameters.specs()["buses_per_hour"].label] = "chosen for each line"
    return texts | (described_texts(scenario.travel_settings) if scenario.matrix is None else {})


def day_texts(day: Day) -> dict[str, str]:
    """How a simulated day was run and paid for, as text by label."""
    options, seed = day.options, DaySettings.specs()["seed"].label
    texts = described_texts(day.settings) | described_texts(options.fleet) | described_texts(day.rates)
    return {f"{seed} of the day" if label == seed else label: text for label, text in texts.items()}


def period_text(scenario: Scenario) -> str:
    return str(scenario.period).replace("-", " to ")
