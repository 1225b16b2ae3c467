"""The buses of a line that keeps a headway: when they leave, and which bus drives each round."""

import math
from bisect import insort
from collections import deque
from typing import NamedTuple

import numpy as np

from odmts.network import Line
from odmts.period import Period
from odmts.scenario import Scenario
from odmts.support.arrays import Floats, Ints
from odmts.timetable.service import LONGEST_LAYOVER_MIN

# A bus rests for at least this share of its driving, at the line's first stop.
LAYOVER_SHARE = 0.1
_SAME_MIN = 1e-9


class Round(NamedTuple):
    """One bus's way from a line's first stop and back. It can leave again `turn_min` after it left.

    `calls` has way (0 out, 1 back), stop, can_board, can_alight, and arrive_min and leave_min from the departure.
    """

    calls: dict[str, np.ndarray]
    turn_min: float


def drawn_round(scenario: Scenario, line: Line, stop_min: float) -> Round:
    """Stops are the scenario's rows. The far end of a line is called at twice, by the way out and by the way back."""
    rows = scenario.stop_rows(stop for way in line.ways for stop in way)
    way = np.repeat(np.arange(len(line.ways)), len(line.stops))
    moves = np.diff(way) == 0
    drive_min = scenario.driving.between(rows[:-1], rows[1:])[0] * moves
    leave_min = np.append(0, np.cumsum(drive_min + stop_min * moves))
    is_open = np.ones(len(rows), dtype=bool)
    calls = {"way": way, "stop": rows, "arrive_min": leave_min - stop_min, "leave_min": leave_min}
    return Round(calls | {"can_board": is_open, "can_alight": is_open}, leave_min[-1] + LAYOVER_SHARE * drive_min.sum())


def departures(line: Line, turn_min: float, period: Period, last_min: float) -> tuple[Floats, Floats]:
    """Their times and headways, from early enough that every bus is out when the period starts.

    A headway begins with a departure, unless that would follow the one before more closely than either headway.
    """
    times, headways = [np.zeros(0)], [np.zeros(0)]
    for start_min, end_min, headway_min in line.bands(period):
        if headway_min is None:
            continue
        anchor_min, earliest_min = max(start_min, period.start_min) + line.offset_min, start_min + line.offset_min
        if len(times[-1]):
            anchor_min = earliest_min = max(anchor_min, times[-1][-1] + min(headway_min, headways[-1][-1]))
        span_min = (
            max(earliest_min, period.start_min - turn_min - headway_min),
            min(end_min + line.offset_min, last_min),
        )
        first, end = (math.ceil((minute - anchor_min) / headway_min - _SAME_MIN) for minute in span_min)
        times.append(anchor_min + headway_min * np.arange(first, end))
        headways.append(np.full(len(times[-1]), float(headway_min)))
    return np.concatenate(times), np.concatenate(headways)


def assign_buses(
    leaves_min: Floats, headways_min: Floats, turn_min: float, period: Period, least_shift_min: float
) -> Ints:
    """The shift that drives each of a line's `departures`. A new one starts only where no bus is free.

    The newest free bus goes, so that those who have served their shortest shift go off duty first.
    """
    buses: list[int] = []
    paid_until_min: list[float] = []
    free: list[tuple[int, float]] = []
    away = deque[tuple[int, float]]()
    for leave_min, headway_min in zip(leaves_min.tolist(), headways_min.tolist(), strict=True):
        while away and away[0][1] <= leave_min + _SAME_MIN:
            insort(free, away.popleft())
        stand_min = max(LONGEST_LAYOVER_MIN, headway_min)
        while free and leave_min > max(free[-1][1] + stand_min, paid_until_min[free[-1][0]]):
            free.pop()
        buses.append(free.pop()[0] if free else len(paid_until_min))
        if buses[-1] == len(paid_until_min):
            paid_until_min.append(max(leave_min, period.start_min) + least_shift_min)
        away.append((buses[-1], leave_min + turn_min))
    return np.array(buses, dtype=int)
