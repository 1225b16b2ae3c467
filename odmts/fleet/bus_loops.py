"""The loops that buses drive to run a design's lines, how many buses that takes, and their timetable."""

import math
from collections import deque
from itertools import combinations, pairwise
from typing import NamedTuple

from odmts.errors import InputError
from odmts.fleet.tasks import SLACK_MIN
from odmts.line_rules import Line, connected_hubs
from odmts.scenario import Scenario


class Loop(NamedTuple):
    """A round trip through `hubs`, which end where they begin. `minutes` includes the layovers."""

    hubs: list[str]
    minutes: float
    km: float
    buses: int


class LineService(NamedTuple):
    """`buses`, counted from 1 over all loops, take turns on a line. The first leaves at `first_min`."""

    first_min: float
    buses: list[int]


def bus_loops(scenario: Scenario, lines: list[Line], *, layover_min: float = 0.0) -> list[Loop]:
    """Loops that drive every line once, with the fewest buses that keep the headway.

    One loop through a whole piece of the network needs the fewest. Short loops are easier to run, so they are joined
    only until they need no more buses than that.
    """
    drive_min, km = (dict(zip(lines, values.tolist(), strict=True)) for values in scenario.line_travel(lines))

    def buses_for(minutes: float) -> int:
        return max(1, math.ceil((minutes - SLACK_MIN) * scenario.parameters.buses_per_hour / 60))

    def loop_through(hubs: list[str]) -> Loop:
        minutes = sum(drive_min[line] + layover_min for line in pairwise(hubs))
        return Loop(hubs, minutes, sum(km[line] for line in pairwise(hubs)), buses_for(minutes))

    def worth(pair: tuple[Loop, Loop]) -> tuple[int, float]:
        """Buses saved by joining two loops, then the slack that a later join could use."""
        minutes = pair[0].minutes + pair[1].minutes
        slack = buses_for(minutes) - minutes * scenario.parameters.buses_per_hour / 60
        return pair[0].buses + pair[1].buses - buses_for(minutes), slack

    every_loop = []
    for piece in connected_hubs(lines):
        loops = [loop_through(hubs) for hubs in short_cycles([line for line in lines if line[0] in piece])]
        fewest = buses_for(sum(loop.minutes for loop in loops))
        while len(loops) > 1 and sum(loop.buses for loop in loops) > fewest:
            pair = max((pair for pair in combinations(loops, 2) if set(pair[0].hubs) & set(pair[1].hubs)), key=worth)
            loops = [*(loop for loop in loops if loop not in pair), loop_through(_joined(pair[0].hubs, pair[1].hubs))]
        every_loop += loops
    return sorted(every_loop, key=lambda loop: -loop.minutes)


def bus_timetable(scenario: Scenario, lines: list[Line], *, layover_min: float = 0.0) -> dict[Line, LineService]:
    """A timetable that the buses of `bus_loops` can drive. The model has none: it knows only how often they run.

    Each line is first driven within a headway of the period's start. A loop's spare time is spent evenly at its hubs.
    """
    headway_min = 60 / scenario.parameters.buses_per_hour
    drive_min = dict(zip(lines, scenario.line_travel(lines)[0].tolist(), strict=True))
    timetable, first_bus = {}, 1
    for loop in bus_loops(scenario, lines, layover_min=layover_min):
        stand_min = layover_min + max(loop.buses * headway_min - loop.minutes, 0) / (len(loop.hubs) - 1)
        into_loop_min = 0.0
        for line in pairwise(loop.hubs):
            buses_ahead = math.floor((into_loop_min + SLACK_MIN) / headway_min)
            buses = [first_bus + (turn - buses_ahead) % loop.buses for turn in range(loop.buses)]
            timetable[line] = LineService(scenario.period.start_min + into_loop_min - buses_ahead * headway_min, buses)
            into_loop_min += drive_min[line] + stand_min
        first_bus += loop.buses
    return timetable


def short_cycles(lines: list[Line]) -> list[list[str]]:
    """Split balanced lines into cycles: two-way pairs first, then the fewest lines that lead back."""
    two_way = set(lines) & {(destination, origin) for origin, destination in lines}
    left, cycles = sorted(lines, key=lambda line: line not in two_way), []
    while left:
        home, first = left[0]
        ways, queue = {first: [home, first]}, deque([first])
        while queue and home not in ways:
            hub = queue.popleft()
            for origin, destination in left:
                if origin == hub and destination not in ways:
                    ways[destination] = [*ways[hub], destination]
                    queue.append(destination)
        if home not in ways:
            raise InputError(f"No bus can get back to hub {home}: the lines do not balance. Solve the scenario again.")
        cycles.append(ways[home])
        left = [line for line in left if line not in set(pairwise(ways[home]))]
    return cycles


def _joined(outer: list[str], inner: list[str]) -> list[str]:
    """Drive `inner` from the first hub that it shares with `outer`."""
    at = next(place for place, hub in enumerate(outer) if hub in inner)
    start = inner.index(outer[at])
    return [*outer[:at], *inner[start:-1], *inner[:start], *outer[at:]]


class BusRun(NamedTuple):
    """One bus, counted from 1, driving one line once."""

    leaves_min: float
    arrives_min: float
    bus: int
    line: Line


def bus_runs(
    scenario: Scenario, lines: list[Line], first_min: float, last_min: float, *, layover_min: float = 0.0
) -> list[BusRun]:
    """Every line's run in each headway that touches this span, in order of time. Headways count from the period."""
    start_min, headway_min = scenario.period.start_min, 60 / scenario.parameters.buses_per_hour
    headways = range(
        math.floor((first_min - start_min) / headway_min), math.ceil((last_min - start_min - SLACK_MIN) / headway_min)
    )
    drive_min = dict(zip(lines, scenario.line_travel(lines)[0].tolist(), strict=True))
    runs = []
    for line, service in bus_timetable(scenario, lines, layover_min=layover_min).items():
        for headway in headways:
            leaves_min, bus = service.first_min + headway * headway_min, service.buses[headway % len(service.buses)]
            runs.append(BusRun(leaves_min, leaves_min + drive_min[line], bus, line))
    return sorted(runs)
