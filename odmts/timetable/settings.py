"""What is assumed about today's network, described once for the form and the flags."""

from dataclasses import dataclass, field
from typing import Any

from odmts.parameters import Described, Spec


def _number(default: float | None, label: str, help_text: str, unit: str, **details: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(float, default, label, help_text, unit, **details)})


# fmt: off
@dataclass(frozen=True)
class TodaySettings(Described):
    """How a timetable is costed and ridden."""

    cost_per_hour: float = _number(
        72.0, "Vehicle cost", "The cost of one vehicle in service, the driver included.", "$ an hour", high=100_000)
    walk_kph: float = _number(
        4.8, "Walking speed", "Riders walk in a straight line at this speed.", "km an hour", low=0.5, high=30, step=0.1)
    max_walk_m: float = _number(
        800.0, "Longest walk", "The longest single walk: to a stop, between stops, from a stop, or the whole way.",
        "metres", high=5_000, step=50)
    max_trip_min: float = _number(
        180.0, "Longest trip", "A trip that would take longer, waits included, counts as not served.",
        "minutes", low=1, high=1_440, step=15)


@dataclass(frozen=True)
class TypedFigures(Described):
    """What a planner who has no feed knows about today's network."""

    today_cost: float | None = _number(
        None, "Today's cost", "Today's operating cost over the same period.", "$", high=1e10, step=100)
    today_mean_min: float | None = _number(
        None, "Today's mean trip", "Today's mean time from door to door, with walking and waiting.",
        "minutes", low=0.1, high=1_440)
# fmt: on
