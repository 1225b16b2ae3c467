"""One party's journey, leg by leg, on the replayed times."""

from typing import NamedTuple

import pandas as pd

from odmts.modes import Mode
from odmts.plan.fleet.tasks import SLACK_MIN
from odmts.plan.replay.journeys import Replay
from odmts.result import Design
from odmts.scenario import Scenario

# The columns of `Replay.parties` at which a leg of each mode starts and ends.
_CLOCKS: dict[str, tuple[str, str]] = {
    Mode.PICKUP: ("board_min", "first_hub_min"),
    Mode.DROPOFF: ("leave_hub_min", "arrival_min"),
}
_DIRECT_CLOCKS = "board_min", "arrival_min"


class Leg(NamedTuple):
    """`kind` is `wait`, or the name of a `Mode`. `stops` are those passed, both ends included.

    A shuttle leg names its `routes`: one, or one for each rider of a direct ride. `riders` share each of them.
    In a simulated day, it names its vehicle's number or a bus's line instead, and `riders` are the most aboard.
    """

    kind: str
    stops: list[str]
    start_min: float
    end_min: float
    routes: tuple[str, ...] = ()
    riders: int = 0


def itinerary(scenario: Scenario, design: Design, replay: Replay, bus_legs: pd.DataFrame, trip_row: int) -> list[Leg]:
    """The legs and waits of one row of `replay.trips`. A shuttle leg that takes no time is left out."""
    trip = replay.trips.iloc[trip_row]
    times = replay.parties.set_index("id").loc[trip["party"]].to_dict()
    routes = [route for route in design.routes if trip["party"] in route.parties]
    rides = []
    for leg in bus_legs[bus_legs["party"] == trip["party"]].to_dict("records"):
        line = leg["origin"], leg["destination"]
        mode = Mode.EXISTING if line in scenario.line_rules.existing_min else Mode.BUS
        rides.append(Leg(mode.value, list(line), leg["start_min"], leg["end_min"]))
    for route in {route.kind: route for route in routes}.values():
        place = route.parties.index(trip["party"])
        passed: dict[str, list[str]] = {Mode.PICKUP: route.stops[place:], Mode.DROPOFF: route.stops[: place + 2]}
        stops, (start, end) = passed.get(route.kind, route.stops), _CLOCKS.get(route.kind, _DIRECT_CLOCKS)
        if times[end] - times[start] > SLACK_MIN:
            ids = tuple(each.id for each in routes if each.kind == route.kind)
            rides.append(Leg(route.kind, stops, times[start], times[end], ids, route.riders))
    party = next(party for party in design.parties if party.id == trip["party"])
    for walked in party.walks:
        start, end = _CLOCKS.get(walked, _DIRECT_CLOCKS)
        rides.append(Leg(Mode.WALK.value, list(party.ends[walked]), times[start], times[end]))
    return with_waits(rides, trip["origin"], trip["departure_min"], times["arrival_min"])


def with_waits(rides: list[Leg], stop: str, departure_min: float, arrival_min: float) -> list[Leg]:
    legs, clock = [], float(departure_min)
    for ride in sorted(rides, key=lambda ride: (ride.start_min, ride.end_min)):
        if ride.start_min - clock > SLACK_MIN:
            legs.append(Leg("wait", [stop], clock, ride.start_min))
        legs.append(ride)
        clock, stop = ride.end_min, ride.stops[-1]
    if arrival_min - clock > SLACK_MIN:
        legs.append(Leg("wait", [stop], clock, arrival_min))
    return legs
