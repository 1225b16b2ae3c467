"""Small scenarios for tests."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import floyd_warshall

from odmts import Parameters, Period, Scenario
from odmts.travel import TravelMatrix


def street(km_marks, hubs, trips, period="08:00-09:00", **parameters):
    """Stops along one street, `{stop_id: km}`, driven at 2 minutes a km, so that results can be checked by hand.

    Trips are (origin, destination, minutes after the period's start, passengers).
    """
    marks = np.array(list(km_marks.values()), dtype=float)
    km = np.abs(marks[:, None] - marks)
    period = Period.parse(period)
    stops = pd.DataFrame({"stop_id": list(km_marks), "stop_lat": 45.0, "stop_lon": 7 + marks / 78.6})
    rows = [(f"t{i}", a, b, period.start_min + after, riders) for i, (a, b, after, riders) in enumerate(trips)]
    return Scenario(
        name="One street",
        stops=stops.assign(is_hub=stops["stop_id"].isin(list(hubs))),
        trips=pd.DataFrame(rows, columns=["trip_id", "origin", "destination", "departure_min", "passengers"]),
        period=period,
        parameters=Parameters(**parameters),
        matrix=TravelMatrix(2 * km, km),
        synthetic=True,
    )


def random_town(seed, *, stop_count=14, hub_count=3, trip_count=16, minutes=10, **parameters):
    """A seeded town with asymmetric travel, parties, and buses cheap enough to be worth opening."""
    random = np.random.default_rng(seed)
    places = random.uniform(0, 10, (stop_count, 2))
    km = np.linalg.norm(places[:, None] - places, axis=2) * random.uniform(1, 1.4, (stop_count, stop_count))
    travel_min = floyd_warshall(km * random.uniform(1.6, 2.4, km.shape))
    ids = np.array([f"{stop:03d}" for stop in range(stop_count)])
    origins = random.integers(stop_count, size=trip_count)
    destinations = (origins + random.integers(1, stop_count, size=trip_count)) % stop_count
    stops = {"stop_id": ids, "stop_lat": 45 + places[:, 1] / 111.2, "stop_lon": 7 + places[:, 0] / 78.6}
    trips = {
        "trip_id": [f"t{trip}" for trip in range(trip_count)],
        "origin": ids[origins],
        "destination": ids[destinations],
        "departure_min": 480 + random.integers(minutes * 60, size=trip_count) / 60,
        "passengers": random.choice([1, 1, 1, 1, 2, 2, 3, 5], size=trip_count),
    }
    return Scenario(
        name=f"Random town {seed}",
        stops=pd.DataFrame(stops).assign(is_hub=np.arange(stop_count) < hub_count),
        trips=pd.DataFrame(trips),
        period=Period(480, 480 + minutes),
        parameters=Parameters(**{"bus_cost_per_km": 1.5} | parameters),
        matrix=TravelMatrix(travel_min, km),
        synthetic=True,
    )


def mixed_options(seed, frequencies=(2, 4, 12)):
    """Each option is on or off at random, at values that matter in a `random_town`."""
    random = np.random.default_rng(seed)
    options = [
        {"shuttle_cost_per_hour": random.uniform(20, 90), "loaded_share": random.uniform(0.4, 1)},
        {"bus_cost_per_hour": random.uniform(10, 60)},
        {"stop_min": random.uniform(0.2, 2)},
        {"max_walk_m": random.uniform(1000, 4000), "walk_weight": random.uniform(0.5, 2.5)},
        {"boarding_penalty_min": random.uniform(1, 8)},
        {"line_frequencies": frequencies, "alpha": random.uniform(0.002, 0.006)},
    ]
    older = [{"require_bus_leg": True}, {"share_direct": True}, {"merge_trips": True}]
    chosen = [each for each in options if random.random() < 0.65] + [each for each in older if random.random() < 0.25]
    return {name: value for option in chosen for name, value in option.items()}
