"""Everything that a result says about its design."""

from dataclasses import dataclass
from typing import Any

from odmts.evaluate.metrics import measure_design, network_warnings
from odmts.evaluate.replay import replay_design, route_table
from odmts.evaluate.shuttles import schedule_routes
from odmts.inputs.travel.repair import describe_repair
from odmts.result import Design
from odmts.scenario import Scenario


@dataclass(frozen=True)
class Assessment:
    """`schedules` and `metrics` are on the model's times. `replay` has its own `fleet_size` and `shuttles`."""

    schedules: list[list[str]]
    metrics: dict[str, float]
    replay: dict[str, Any]
    warnings: list[str]


def assess(scenario: Scenario, design: Design) -> Assessment:
    """Measure a design, replay it, and size the smallest fleet for both sets of times."""
    replay = replay_design(scenario, design)
    schedules = schedule_routes(scenario, route_table(design))
    replayed_schedules = schedule_routes(scenario, replay.routes)
    return Assessment(
        schedules=schedules,
        metrics=measure_design(scenario, design) | {"fleet_size": len(schedules)},
        replay=replay.figures() | {"fleet_size": len(replayed_schedules), "shuttles": replayed_schedules},
        warnings=[*network_warnings(scenario, design), *describe_repair(scenario.matrix), *scenario.notes],
    )
