"""A design small enough to follow by hand. The street is driven at 2 minutes a km, and a bus wait is 5 minutes.

    km     0   1   3      13   14   16
    stop   a   b   H ===== K    y    z

t0 (1 rider, a to y, 08:00) and t1 (2 riders, b to z, 08:01) share a pickup: a 08:00, b 08:02, H 08:06.
They take the bus, and reach K at 08:06 + 5 + 20 = 08:31. The model expects them at 08:31 and 08:30.
t2 (2 riders, a to b, 08:10) rides direct, in two shuttles.
t3 (1 rider, from the hub K to z, 08:20) only needs a dropoff. The model adds a bus wait, and sends it at 08:25.
"""

from odmts.result import Design, Party, Route
from tests.towns import street

STOPS = {"a": 0, "b": 1, "H": 3, "K": 13, "y": 14, "z": 16}
TRIPS = [("a", "y", 0, 1), ("b", "z", 1, 2), ("a", "b", 10, 2), ("K", "z", 20, 1)]


def worked_scenario(**changes):
    scenario = street(STOPS, "HK", TRIPS, hub_wait_min=5, first_hubs=1, last_hubs=1, bus_cost_per_km=2)
    return scenario.replace(trips=scenario.trips.assign(group=["work", "work", "school", ""]), **changes)


def party(name, trip, riders, hubs, origin, destination, departure_min):
    return Party(name, trip, riders, list(hubs), origin, destination, departure_min, [trip], [riders], 0.0)


def worked_design(*, planned_dropoff_min=511):
    """`planned_dropoff_min` is when the model thinks that the shared dropoff leaves K."""
    leave = planned_dropoff_min
    return Design(
        lines=[("H", "K"), ("K", "H")],
        parties=[
            party("p0", "t0", 1, "HK", "a", "y", 480),
            party("p1", "t1", 2, "HK", "b", "z", 481),
            party("p2", "t2", 2, "", "a", "b", 490),
            party("p3", "t3", 1, "K", "K", "z", 500),
        ],
        routes=[
            Route("in", "pickup", "H", ["p0", "p1"], 480, 486, ["a", "b", "H"], 3, 3, [6, 5]),
            Route("out", "dropoff", "K", ["p0", "p1"], leave, leave + 6, ["K", "y", "z"], 3, 3, [2, 7]),
            Route("d1", "direct", None, ["p2"], 490, 492, ["a", "b"], 1, 1, [2]),
            Route("d2", "direct", None, ["p2"], 490, 492, ["a", "b"], 1, 1, [2]),
            Route("there", "pickup", "K", ["p3"], 500, 500, ["K", "K"], 0, 1, [0]),
            Route("home", "dropoff", "K", ["p3"], 505, 511, ["K", "z"], 3, 1, [6]),
        ],
    )
