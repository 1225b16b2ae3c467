"""A scenario's trips on a timetable, with walking, waiting and transfers."""

import numpy as np
import pandas as pd

from odmts.inputs.gtfs import Feed
from odmts.scenario import Scenario
from odmts.timetable.changes import find_changes, with_own_stops
from odmts.timetable.patterns import build_patterns
from odmts.timetable.search import ABOARD, CLOCK, RIDES, SLACK_MIN, WALKED, search_journeys
from odmts.timetable.settings import TodaySettings
from odmts.timetable.walking import find_walks, walk_minutes

OUTCOMES = {
    "ride": "Rides",
    "walk": "Walks the whole way",
    "no_stop_at_origin": "No stop within a walk of the origin",
    "no_stop_at_destination": "No stop within a walk of the destination",
    "no_connection": "No connection within the longest trip",
}


def route_trips(scenario: Scenario, feed: Feed, runs: pd.DataFrame, settings: TodaySettings) -> pd.DataFrame:
    """Each trip of the period at its earliest arrival, by the fewest rides that make it.

    The columns are trip_id, group, riders, departure_min, outcome (a key of `OUTCOMES`), and then travel_min,
    walk_min, wait_min, ride_min and transfers, which are NaN where the trip is not served.
    """
    trips, stops = scenario.period_trips, scenario.stops
    used, ends = np.unique([scenario.stop_rows(trips[end]) for end in ("origin", "destination")], return_inverse=True)
    places, (origins, destinations) = stops.iloc[used], ends.reshape(2, -1)
    departures_min = trips["departure_min"].to_numpy(dtype=float, copy=True)
    feed = with_own_stops(feed, runs["trip"])
    access = find_walks(places, feed.stops, settings)

    # The journey to beat is walking the whole way, or else arriving just too late.
    on_foot_min = walk_minutes(places, origins, places, destinations, settings)
    can_walk = on_foot_min <= settings.max_trip_min
    journeys = np.zeros((len(trips), 4))
    journeys[:, WALKED] = np.where(can_walk, on_foot_min, settings.max_trip_min + 2 * SLACK_MIN)
    journeys[:, CLOCK] = departures_min + journeys[:, WALKED]
    changes = find_changes(feed, settings)
    search_journeys(build_patterns(feed, runs), access, changes, origins, destinations, departures_min, journeys)

    rides, near_stop = journeys[:, RIDES] > 0, np.diff(access.offsets) > 0
    *explained, otherwise = OUTCOMES
    outcome = np.select([rides, can_walk, ~near_stop[origins], ~near_stop[destinations]], explained, otherwise)
    journeys[~rides & ~can_walk] = np.nan
    travel_min = journeys[:, CLOCK] - departures_min
    return pd.DataFrame(
        {
            "trip_id": trips["trip_id"],
            "group": trips["group"],
            "riders": trips["passengers"],
            "departure_min": departures_min,
            "outcome": outcome,
            "travel_min": travel_min,
            "walk_min": journeys[:, WALKED],
            "wait_min": np.maximum(travel_min - journeys[:, WALKED] - journeys[:, ABOARD], 0),
            "ride_min": journeys[:, ABOARD],
            "transfers": np.maximum(journeys[:, RIDES] - 1, 0),
        }
    )
