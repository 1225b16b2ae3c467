"""Scenarios whose stops lie on the same meridian as those of the test feeds."""

import pandas as pd

from odmts import Period, Scenario
from odmts.period import parse_clock
from tests.inputs.gtfs.feeds import latitude


def riders_between(trips, period="06:00-10:00"):
    """Trips are (origin km, destination km, departure, riders)."""
    marks = sorted({km for trip in trips for km in trip[:2]})
    stops = pd.DataFrame({"stop_id": map(str, marks), "stop_lat": map(latitude, marks), "stop_lon": 7, "is_hub": True})
    rows = [(f"t{i}", str(a), str(b), parse_clock(clock), riders) for i, (a, b, clock, riders) in enumerate(trips)]
    table = pd.DataFrame(rows, columns=["trip_id", "origin", "destination", "departure_min", "passengers"])
    return Scenario("Meridian", stops, table, Period.parse(period))
