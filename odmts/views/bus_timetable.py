"""The timetable of the open lines as single runs, for a playback or a feed."""

import math
from typing import NamedTuple

from odmts.evaluate.buses import bus_timetable
from odmts.fleet.tasks import SLACK_MIN
from odmts.line_rules import Line
from odmts.scenario import Scenario


class BusRun(NamedTuple):
    """One bus, counted from 1, driving one line once."""

    leaves_min: float
    arrives_min: float
    bus: int
    line: Line


def bus_runs(scenario: Scenario, lines: list[Line], first_min: float, last_min: float) -> list[BusRun]:
    """Every line's run in each headway that touches this span, in order of time. Headways count from the period."""
    start_min, headway_min = scenario.period.start_min, 60 / scenario.parameters.buses_per_hour
    headways = range(
        math.floor((first_min - start_min) / headway_min), math.ceil((last_min - start_min - SLACK_MIN) / headway_min)
    )
    drive_min = dict(zip(lines, scenario.line_travel(lines)[0].tolist(), strict=True))
    runs = []
    for line, service in bus_timetable(scenario, lines).items():
        for headway in headways:
            leaves_min, bus = service.first_min + headway * headway_min, service.buses[headway % len(service.buses)]
            runs.append(BusRun(leaves_min, leaves_min + drive_min[line], bus, line))
    return sorted(runs)
