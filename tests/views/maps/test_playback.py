import json
from itertools import groupby, pairwise, permutations

import numpy as np
import pytest

from odmts.evaluate.operations import Operations
from odmts.fleet.bus_loops import bus_loops, bus_runs
from odmts.views.maps.geometry import View
from odmts.views.maps.playback import STATES, playback_map, playback_motion
from tests.exports.runs import edge_runs, worked_run
from tests.towns import random_town


def steps(scenario, track):
    stops = scenario.stops["stop_id"][track["stops"]]
    return [
        (time / 60, stop, STATES[state])
        for time, stop, state in zip(track["times"], stops, track["states"], strict=True)
    ]


def test_shuttles_wait_for_riders_and_leave_hubs_on_the_replayed_times():
    scenario, result = worked_run()
    motion = playback_motion(Operations(scenario, result))
    every_step = [step for track in motion["shuttles"] for step in steps(scenario, track)]
    assert len(motion["shuttles"]) == result.replay["fleet_size"]
    assert every_step[:4] == [(480, "a", "pickup"), (482, "b", "pickup"), (483, "b", "pickup"), (487, "H", "idle")]
    assert {(517, "K", "dropoff"), (519, "y", "dropoff"), (523, "z", "idle")} <= set(every_step)
    assert (motion["arrivalTimes"][0] / 60, motion["arrivedRiders"][0], motion["arrivedRiders"][-1]) == (502, 1, 7)


def test_a_shuttle_never_jumps():
    scenario, result = worked_run()
    for track in playback_motion(Operations(scenario, result))["shuttles"]:
        drive_min = scenario.travel.between(track["stops"][:-1], track["stops"][1:])[0]
        assert (np.diff(track["times"]) >= 60 * drive_min - 1).all()


@pytest.mark.parametrize(("name", "run"), edge_runs().items())
def test_any_design_can_be_played(name, run):
    operations = Operations(*run)
    ground = playback_map(operations, View.of_stops(run[0].stops, 900, 500), font_px=15)
    motion = json.loads(json.dumps(playback_motion(operations), allow_nan=False))
    assert (motion["start"], motion["end"]) == (8 * 3600, 9 * 3600)
    assert len(ground["lines"]) == len(run[1].lines)
    assert len(motion["buses"]) == (3 if name == "bus only" else 0)


@pytest.mark.parametrize(("seed", "buses_per_hour"), [(0, 4), (1, 7), (2, 1), (3, 12)])
def test_the_buses_of_the_loops_can_drive_the_timetable(seed, buses_per_hour):
    town = random_town(seed, hub_count=4, minutes=240, buses_per_hour=buses_per_hour)
    lines = list(permutations(town.hubs, 2))
    runs = bus_runs(town, lines, town.period.start_min, town.period.end_min)
    for line in lines:
        leaves_min = [run.leaves_min for run in runs if run.line == line]
        assert np.diff(leaves_min) == pytest.approx([60 / buses_per_hour] * (4 * buses_per_hour - 1))
        assert town.period.start_min - 1e-6 <= leaves_min[0] <= leaves_min[-1] < town.period.end_min
    duties = [list(duty) for _, duty in groupby(sorted(runs, key=lambda run: run.bus), lambda run: run.bus)]
    assert len(duties) == sum(loop.buses for loop in bus_loops(town, lines))
    for before, after in (pair for duty in duties for pair in pairwise(duty)):
        assert before.line[1] == after.line[0]
        assert before.arrives_min <= after.leaves_min + 1e-6
