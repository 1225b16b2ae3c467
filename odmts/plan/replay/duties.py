"""What each shuttle does on the replayed times: its routes, and the empty drives between them."""

import numpy as np
import pandas as pd

from odmts.plan.fleet.empty_driving import cut_empty_driving
from odmts.plan.fleet.tasks import SLACK_MIN
from odmts.plan.replay.journeys import Replay
from odmts.plan.replay.shuttles import route_tasks
from odmts.scenario import Scenario

DUTY_COLUMNS = ["shuttle", "route", "kind", "first_stop", "last_stop", "start_min", "end_min", "km", "riders"]


def plan_duties(scenario: Scenario, replay: Replay, schedules: list[list[str]]) -> pd.DataFrame:
    """Rearrange `Result.replay["shuttles"]` to cut empty driving, and list every drive, with `DUTY_COLUMNS`.

    Shuttles count from 1. `kind` is the route's, or `empty` for a drive to the next route, which leaves as soon as
    the shuttle is free and has no route id. Runs to and from a depot are not known.
    """
    driven = replay.routes[replay.routes["needs_shuttle"]].rename(columns={"id": "route"})
    row_of = {route: row for row, route in enumerate(driven["route"].tolist())}
    tasks = route_tasks(scenario, driven)
    duties = cut_empty_driving(tasks, scenario.travel, [[row_of[route] for route in duty] for duty in schedules])

    rows = np.array([row for duty in duties for row in duty], dtype=int)
    shuttle = np.repeat(np.arange(1, len(duties) + 1), list(map(len, duties)))
    loaded = driven.iloc[rows].assign(shuttle=shuttle).reset_index(drop=True)
    gaps = np.flatnonzero(shuttle[:-1] == shuttle[1:])
    before, after = rows[gaps], rows[gaps + 1]
    drive_min, km = scenario.travel.between(tasks.last_stop[before], tasks.first_stop[after])
    empty = pd.DataFrame(
        {
            "shuttle": shuttle[gaps],
            "route": "",
            "kind": "empty",
            "first_stop": driven["last_stop"].to_numpy()[before],
            "last_stop": driven["first_stop"].to_numpy()[after],
            "start_min": tasks.end_min[before],
            "end_min": tasks.end_min[before] + drive_min,
            "km": km,
            "riders": 0,
        },
        index=gaps,
    )
    drives = pd.concat([loaded[DUTY_COLUMNS], empty[(drive_min > SLACK_MIN) | (km > 0)]])
    return drives.sort_index(kind="stable").reset_index(drop=True)
