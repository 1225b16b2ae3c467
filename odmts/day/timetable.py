"""The buses of a simulated day: loops at the design's headway, and extra turns where its loads need them."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from odmts.day.state import SLACK_MIN
from odmts.day.tuning import Timetabling
from odmts.line_rules import Line
from odmts.modes import Mode
from odmts.plan.fleet.bus_loops import bus_runs, departures, line_driving, short_cycles
from odmts.result import Design
from odmts.scenario import Scenario

RUN_COLUMNS = ["shift", "origin", "destination", "leave_min", "arrive_min", "extra", "loop"]


class TimedRun(NamedTuple):
    origin: str
    destination: str
    leave_min: float
    arrive_min: float
    extra: bool
    loop: tuple[str, ...]


Block = list[TimedRun]


def build_timetable(
    periods: Sequence[tuple[Scenario, Design]], bus_seats: int, stop_min: float, tuning: Timetabling
) -> pd.DataFrame:
    """Every run that riders may book, with `RUN_COLUMNS`, by shift and time. The last period's lines run on."""
    blocks: list[Block] = []
    for scenario, design in periods:
        overtime_min = tuning.overtime_min if scenario is periods[-1][0] else 0
        start_min, end_min = scenario.period.start_min, scenario.period.end_min + overtime_min
        runs = bus_runs(scenario, design.frequencies(scenario.parameters), start_min, end_min, layover_min=stop_min)
        regular: dict[int, Block] = {}
        for run in runs:
            timed = TimedRun(*run.line, run.leaves_min, run.arrives_min, False, run.loop)
            regular.setdefault(run.bus, []).append(timed)
        blocks += [*regular.values(), *_extra_turns(scenario, design, departures(runs), bus_seats, stop_min)]
    shifts = _chain(periods[0][0], blocks, stop_min, tuning.longest_stand_min) if blocks else []
    table = pd.DataFrame([(number, *run) for number, runs in enumerate(shifts) for run in runs], columns=RUN_COLUMNS)
    return table.astype(
        {"shift": int, "origin": str, "destination": str, "leave_min": float, "arrive_min": float, "extra": bool}
    )


def _extra_turns(
    scenario: Scenario, design: Design, leaving: dict[Line, list[float]], bus_seats: int, stop_min: float
) -> list[Block]:
    """Turns of the shortest cycle through each line whose planned riders would not fit its bus, just ahead of that bus.

    A turn adds seats on the other lines of its cycle too, so the fullest buses are relieved first.
    """
    drive_min, period = line_driving(scenario, design.lines)[0], scenario.period

    def next_bus(line: Line, ready_min: float) -> int:
        return bisect_left(leaving[line], ready_min - SLACK_MIN)

    loads: Counter[tuple[Line, int]] = Counter()
    for party, clock in zip(design.parties, _first_hub_min(scenario, design), strict=True):
        for line in pairwise(party.hubs if period.start_min <= party.departure_min < period.end_min else []):
            if line not in leaving:
                clock += scenario.parameters.bus_wait_min + scenario.line_rules.existing_min.get(line, 0)
            elif (bus := next_bus(line, clock)) < len(leaving[line]):
                loads[line, bus] += party.passengers
                clock = leaving[line][bus] + drive_min[line]

    longest_first = sorted(short_cycles(design.frequencies(scenario.parameters)), key=lambda cycle: -len(cycle.hubs))
    cycle_of = {line: cycle.hubs for cycle in longest_first for line in pairwise(cycle.hubs)}
    turns: list[Block] = []
    added: Counter[tuple[Line, int]] = Counter()
    for (line, bus), riders in loads.most_common():
        wanted, lines = math.ceil(riders / bus_seats) - 1 - added[line, bus], list(pairwise(cycle_of[line]))
        gap_min = leaving[line][bus] - (leaving[line][bus - 1] if bus else period.start_min)
        for turn in range(wanted):
            clock = leaving[line][bus] - gap_min * (turn + 1) / (wanted + 1)
            turns.append([])
            for each in lines[lines.index(line) :] + lines[: lines.index(line)]:
                turns[-1].append(TimedRun(*each, clock, clock + drive_min[each], True, cycle_of[line]))
                added[each, next_bus(each, clock)] += 1
                clock += drive_min[each] + stop_min
    return turns


def _first_hub_min(scenario: Scenario, design: Design) -> list[float]:
    """When the plan has each party at its first hub."""
    driven = {party: route.end_min for route in design.routes if route.kind == Mode.PICKUP for party in route.parties}
    origins = scenario.stop_rows(party.origin for party in design.parties)
    hubs = scenario.stop_rows(party.hubs[0] if party.hubs else party.origin for party in design.parties)
    walks_min = np.nan_to_num(scenario.walk_min(origins, hubs), posinf=0).tolist()
    return [
        driven.get(party.id, party.departure_min + walk) for party, walk in zip(design.parties, walks_min, strict=True)
    ]


def _chain(city: Scenario, blocks: list[Block], stop_min: float, longest_stand_min: float) -> list[Block]:
    """Give each block to the bus that would stand least before it, or else to a new one."""
    hubs = sorted({hub for block in blocks for run in block for hub in run[:2]})
    drive_min = line_driving(city, product(hubs, hubs))[0]
    shifts: list[Block] = []
    for block in sorted(blocks, key=lambda block: block[0].leave_min):
        gaps_min = {}
        for number, shift in enumerate(shifts):
            last, first = shift[-1], block[0]
            empty_min = (last.destination != first.origin) * (stop_min + drive_min[last.destination, first.origin])
            if empty_min + stop_min - SLACK_MIN <= first.leave_min - last.arrive_min <= longest_stand_min:
                gaps_min[number] = first.leave_min - last.arrive_min
        if gaps_min:
            shifts[min(gaps_min, key=gaps_min.__getitem__)] += block
        else:
            shifts.append(list(block))
    return shifts
