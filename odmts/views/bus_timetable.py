"""A timetable to show the open lines by. The model has none: it knows only how often the buses run."""

import math
from itertools import pairwise
from typing import NamedTuple

from odmts.evaluate.buses import bus_loops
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
    """Every line's run in each headway that touches this span, in order of time. Headways count from the period.

    The buses are those of `bus_loops`. Each keeps to its loop, and spends the loop's spare time evenly at its hubs.
    """
    start_min, headway_min = scenario.period.start_min, 60 / scenario.parameters.buses_per_hour
    headways = range(
        math.floor((first_min - start_min) / headway_min), math.ceil((last_min - start_min - SLACK_MIN) / headway_min)
    )
    drive_min = dict(zip(lines, scenario.line_travel(lines)[0].tolist(), strict=True))
    runs, first_bus = [], 1
    for loop in bus_loops(scenario, lines):
        stand_min = max(loop.buses * headway_min - loop.minutes, 0) / (len(loop.hubs) - 1)
        into_loop_min = 0.0
        for line in pairwise(loop.hubs):
            buses_ahead = math.floor((into_loop_min + SLACK_MIN) / headway_min)
            for headway in headways:
                turn = headway - buses_ahead
                leaves_min = start_min + into_loop_min + turn * headway_min
                runs.append(BusRun(leaves_min, leaves_min + drive_min[line], first_bus + turn % loop.buses, line))
            into_loop_min += drive_min[line] + stand_min
        first_bus += loop.buses
    return sorted(runs)
