"""The buses of a simulated day: loops at the design's headway, and extra turns where its loads need them."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from odmts.fleet.bus_loops import bus_runs, short_cycles
from odmts.line_rules import Line
from odmts.live.settings import DaySettings
from odmts.live.state import SLACK_MIN
from odmts.live.tuning import Timetabling
from odmts.modes import Mode
from odmts.result import Design
from odmts.scenario import Scenario

RUN_COLUMNS = ["shift", "origin", "destination", "leave_min", "arrive_min", "extra"]


class TimedRun(NamedTuple):
    origin: str
    destination: str
    leave_min: float
    arrive_min: float
    extra: bool


Block = list[TimedRun]


def build_timetable(
    periods: Sequence[tuple[Scenario, Design]], settings: DaySettings, tuning: Timetabling
) -> pd.DataFrame:
    """Every run that riders may book, with `RUN_COLUMNS`, by shift and time. The last period's lines run on."""
    blocks: list[Block] = []
    for scenario, design in periods:
        overtime_min = tuning.overtime_min if scenario is periods[-1][0] else 0
        start_min, end_min = scenario.period.start_min, scenario.period.end_min + overtime_min
        regular: dict[int, Block] = {}
        for run in bus_runs(scenario, design.lines, start_min, end_min, layover_min=settings.stop_min):
            regular.setdefault(run.bus, []).append(TimedRun(*run.line, run.leaves_min, run.arrives_min, False))
        blocks += [*regular.values(), *_extra_turns(scenario, design, list(regular.values()), settings)]
    shifts = _chain(periods[0][0], blocks, settings.stop_min, tuning.longest_stand_min) if blocks else []
    table = pd.DataFrame([(number, *run) for number, runs in enumerate(shifts) for run in runs], columns=RUN_COLUMNS)
    return table.astype(
        {"shift": int, "origin": str, "destination": str, "leave_min": float, "arrive_min": float, "extra": bool}
    )


def _extra_turns(scenario: Scenario, design: Design, regular: list[Block], settings: DaySettings) -> list[Block]:
    """Turns of the shortest cycle through each line whose planned riders would not fit its bus, just ahead of that bus.

    A turn adds seats on the other lines of its cycle too, so the fullest buses are relieved first.
    """
    headway_min = 60 / scenario.parameters.buses_per_hour
    drive_min = dict(zip(design.lines, scenario.line_travel(design.lines)[0].tolist(), strict=True))
    first_min: dict[Line, float] = {}
    for run in sorted((run for block in regular for run in block), key=lambda run: run.leave_min):
        first_min.setdefault((run.origin, run.destination), run.leave_min)

    def next_bus(line: Line, ready_min: float) -> int:
        return max(0, math.ceil((ready_min - first_min[line] - SLACK_MIN) / headway_min))

    loads: Counter[tuple[Line, int]] = Counter()
    at_hub_min = {
        party: route.end_min for route in design.routes if route.kind == Mode.PICKUP for party in route.parties
    }
    for party in design.parties:
        clock = at_hub_min.get(party.id, party.departure_min)
        in_period = scenario.period.start_min <= party.departure_min < scenario.period.end_min
        for line in pairwise(party.hubs if in_period else []):
            if line in first_min:
                loads[line, next_bus(line, clock)] += party.passengers
                clock = first_min[line] + next_bus(line, clock) * headway_min + drive_min[line]
            else:
                clock += scenario.parameters.bus_wait_min + scenario.line_rules.existing_min.get(line, 0)

    cycle_of = {line: list(pairwise(hubs)) for hubs in short_cycles(design.lines) for line in pairwise(hubs)}
    turns: list[Block] = []
    added: Counter[tuple[Line, int]] = Counter()
    for (line, bus), riders in loads.most_common():
        wanted = math.ceil(riders / settings.bus_seats) - 1 - added[line, bus]
        cycle = cycle_of[line][cycle_of[line].index(line) :] + cycle_of[line][: cycle_of[line].index(line)]
        for turn in range(wanted):
            clock = max(first_min[line] + (bus - (turn + 1) / (wanted + 1)) * headway_min, scenario.period.start_min)
            turns.append([])
            for each in cycle:
                turns[-1].append(TimedRun(*each, clock, clock + drive_min[each], True))
                added[each, next_bus(each, clock)] += 1
                clock += drive_min[each] + settings.stop_min
    return turns


def _chain(city: Scenario, blocks: list[Block], stop_min: float, longest_stand_min: float) -> list[Block]:
    """Give each block to the bus that would stand least before it, or else to a new one."""
    hubs = sorted({hub for block in blocks for run in block for hub in run[:2]})
    minutes, place = city.travel_among(city.stop_rows(hubs))[0], {hub: row for row, hub in enumerate(hubs)}
    shifts: list[Block] = []
    for block in sorted(blocks, key=lambda block: block[0].leave_min):
        gaps_min = {}
        for number, shift in enumerate(shifts):
            last, first = shift[-1], block[0]
            empty_min = (
                0
                if last.destination == first.origin
                else stop_min + minutes[place[last.destination], place[first.origin]]
            )
            if empty_min + stop_min - SLACK_MIN <= first.leave_min - last.arrive_min <= longest_stand_min:
                gaps_min[number] = first.leave_min - last.arrive_min
        if gaps_min:
            shifts[min(gaps_min, key=gaps_min.__getitem__)] += block
        else:
            shifts.append(list(block))
    return shifts
