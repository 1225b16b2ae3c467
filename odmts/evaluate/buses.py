"""How full the buses behind a design's lines get, on the replayed times."""

from itertools import pairwise

import numpy as np
import pandas as pd

from odmts.evaluate.replay import Replay
from odmts.fleet.bus_loops import bus_timetable
from odmts.fleet.tasks import SLACK_MIN
from odmts.result import Design
from odmts.scenario import Scenario


def bus_legs(scenario: Scenario, design: Design, replay: Replay) -> pd.DataFrame:
    """Each party's legs between hubs: party, riders, origin, destination, and ready_min, start_min and end_min."""
    line_min = dict(zip(design.line_riders, scenario.line_travel(design.line_riders)[0].tolist(), strict=True))
    legs = []
    for party, clock in zip(design.parties, replay.parties["first_hub_min"].tolist(), strict=True):
        for line in pairwise(party.hubs):
            start_min = clock + scenario.parameters.bus_wait_min
            legs.append((party.id, party.passengers, *line, clock, start_min, start_min + line_min[line]))
            clock = start_min + line_min[line]
    return pd.DataFrame(legs, columns=["party", "riders", "origin", "destination", "ready_min", "start_min", "end_min"])


def bus_loads(scenario: Scenario, design: Design, legs: pd.DataFrame) -> pd.DataFrame:
    """The `riders` on each bus that has any, by origin, destination and leaves_min. Existing lines are left out.

    Buses keep to `bus_timetable`. Each takes everyone who reached the hub since the last one, and they go on after the
    period until everyone has left.
    """
    headway_min, timetable = 60 / scenario.parameters.buses_per_hour, bus_timetable(scenario, design.lines)
    paid = legs[pd.MultiIndex.from_frame(legs[["origin", "destination"]]).isin(design.lines)]
    first_min = np.array([timetable[line].first_min for line in zip(paid["origin"], paid["destination"], strict=True)])
    turn = np.floor((paid["ready_min"].to_numpy(dtype=float) - first_min + SLACK_MIN) / headway_min) + 1
    by_bus = paid.assign(leaves_min=first_min + turn * headway_min).groupby(["origin", "destination", "leaves_min"])
    return by_bus["riders"].sum().astype(int).reset_index()
