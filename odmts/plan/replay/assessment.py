"""Everything that a result says about its design."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from odmts.inputs.travel.repair import describe_repair
from odmts.plan.replay.journeys import replay_design, route_table
from odmts.plan.replay.metrics import measure_design, network_warnings
from odmts.plan.replay.shuttles import schedule_routes
from odmts.result import Design
from odmts.scenario import Scenario
from odmts.support.garbage import paused_collector


@dataclass(frozen=True)
class Assessment:
    """`schedules` and `metrics` are on the model's times. `replay` has its own `fleet_size` and `shuttles`."""

    schedules: list[list[str]]
    metrics: dict[str, float]
    replay: dict[str, Any]
    warnings: list[str]


@paused_collector()
def assess(scenario: Scenario, design: Design) -> Assessment:
    """Measure a design, replay it, and size the smallest fleet for both sets of times."""
    # Sizing a fleet is mostly compiled work, which a second thread does beside the rest.
    with ThreadPoolExecutor(1) as helper:
        routes = route_table(design)
        on_model_times = helper.submit(schedule_routes, scenario, routes)
        replay = replay_design(scenario, design, routes)
        on_replayed_times = helper.submit(schedule_routes, scenario, replay.routes)
        metrics = measure_design(scenario, design)
    schedules, replayed_schedules = on_model_times.result(), on_replayed_times.result()
    return Assessment(
        schedules=schedules,
        metrics=metrics | {"fleet_size": len(schedules)},
        replay=replay.figures() | {"fleet_size": len(replayed_schedules), "shuttles": replayed_schedules},
        warnings=[*network_warnings(scenario, design), *describe_repair(scenario.matrix), *scenario.notes],
    )
