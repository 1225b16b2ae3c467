"""A scenario's trips on a timetable, with walking, waiting and transfers."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from odmts.inputs.gtfs import Feed
from odmts.scenario import Scenario
from odmts.support.arrays import Floats, Ints
from odmts.support.compiling import kernel, widen
from odmts.timetable.changes import find_changes
from odmts.timetable.guide import guided
from odmts.timetable.patterns import NONE, SLACK_MIN, find_patterns
from odmts.timetable.router import THREADS, Router, Weights, new_router
from odmts.timetable.search_kernel import Ask, find_journey
from odmts.timetable.settings import TodaySettings
from odmts.timetable.timetable import feed_timetable
from odmts.timetable.walking import Walking, find_walks, stop_tree, walk_minutes

_CLOCK, _WALKED, _ABOARD, _RIDES = range(4)
OUTCOMES = {
    "ride": "Rides",
    "walk": "Walks the whole way",
    "no_stop_at_origin": "No stop within a walk of the origin",
    "no_stop_at_destination": "No stop within a walk of the destination",
    "no_connection": "No connection within the longest trip",
}


def route_trips(
    scenario: Scenario, feed: Feed, runs: pd.DataFrame, settings: TodaySettings
) -> tuple[pd.DataFrame, float]:
    """Each trip of the period at its earliest arrival, by the fewest rides that make it, and the hours of overtime.

    The columns are trip_id, group, riders, departure_min, outcome (a key of `OUTCOMES`), and then travel_min,
    walk_min, wait_min, ride_min and transfers, which are NaN where the trip is not served. Overtime is
    from the period's end until each vehicle's last rider is off.
    """
    trips, stops = scenario.period_trips, scenario.stops
    used, ends = np.unique([scenario.stop_rows(trips[end]) for end in ("origin", "destination")], return_inverse=True)
    places, (origins, destinations) = stops.iloc[used], ends.reshape(2, -1)
    departures_min = trips["departure_min"].to_numpy(dtype=float, copy=True)
    timetable, walking = feed_timetable(feed, runs), Walking(settings.max_walk_m, settings.walk_kph)
    patterns, calls = find_patterns(timetable, len(timetable.stops)), timetable.calls
    walks = find_walks(places, timetable.stops, walking), find_changes(timetable.stops, timetable.transfers, walking)
    router, guides = guided(new_router(patterns, *walks, Weights.of()), destinations, np.zeros(len(trips)))

    on_foot_min = walk_minutes(places, origins, places, destinations, walking)
    can_walk = on_foot_min <= settings.max_trip_min
    journeys = np.zeros((len(trips), 4))
    journeys[:, _WALKED] = np.where(can_walk, on_foot_min, np.inf)
    journeys[:, _CLOCK] = departures_min + journeys[:, _WALKED]
    paid_from_min = calls.groupby("vehicle")["leave_min"].min().clip(lower=scenario.period.end_min).to_numpy()

    def route(part: slice) -> Floats:
        own, last_off_min = new_router(patterns, *walks, Weights.of(), guide=router.guide), paid_from_min.copy()
        asks = origins[part], destinations[part], guides[part], departures_min[part]
        _route_each(own, *asks, settings.max_trip_min, journeys[part], last_off_min)
        return last_off_min

    with ThreadPoolExecutor(THREADS, "odmts-today") as threads:
        cuts = np.linspace(0, len(trips), THREADS + 1).astype(int)
        last_off_min = np.max(list(threads.map(route, map(slice, cuts[:-1], cuts[1:]))), axis=0)

    near_km, _ = stop_tree(feed.stops).query(stop_tree(places).data)
    rides, near_stop = journeys[:, _RIDES] > 0, 1000 * near_km <= settings.max_walk_m
    *explained, otherwise = OUTCOMES
    outcome = np.select([rides, can_walk, ~near_stop[origins], ~near_stop[destinations]], explained, otherwise)
    journeys[~rides & ~can_walk] = np.nan
    travel_min = journeys[:, _CLOCK] - departures_min
    table = pd.DataFrame(
        {
            "trip_id": trips["trip_id"],
            "group": trips["group"],
            "riders": trips["passengers"],
            "departure_min": departures_min,
            "outcome": outcome,
            "travel_min": travel_min,
            "walk_min": journeys[:, _WALKED],
            "wait_min": np.maximum(travel_min - journeys[:, _WALKED] - journeys[:, _ABOARD], 0),
            "ride_min": journeys[:, _ABOARD],
            "transfers": np.maximum(journeys[:, _RIDES] - 1, 0),
        }
    )
    return table, float((last_off_min - paid_from_min).sum() / 60)


@kernel
def _route_each(
    router: Router,
    origins: Ints,
    destinations: Ints,
    guides: Ints,
    departures_min: Floats,
    max_trip_min: float,
    journeys: Floats,
    last_off_min: Floats,
) -> None:
    """Replace each walk among the `journeys` wherever a rider can arrive sooner, and note each vehicle's last rider."""
    for trip in range(len(origins)):
        if router.access.offsets[destinations[trip]] == router.access.offsets[destinations[trip] + 1]:
            continue
        start_min, journey, search = departures_min[trip], journeys[trip], router.search[0]
        ends, latest_min = (widen(origins[trip]), widen(destinations[trip])), start_min + max_trip_min + SLACK_MIN
        rides = find_journey(
            router, Ask(*ends, start_min, latest_min, journey[_WALKED], widen(1), widen(NONE), 0.0, widen(guides[trip]))
        )
        if rides:
            journey[_CLOCK] = router.labels[search.last].clock_min + search.last_walk_min
            journey[_WALKED] = search.last_walk_min
        for ride in range(rides):
            arrival = router.labels[router.path[ride]]
            boarded = router.patterns.calls[arrival.board]
            journey[_WALKED] += arrival.walk_min
            journey[_ABOARD] += arrival.clock_min - boarded.leave_min
            journey[_RIDES] += not arrival.is_seated
            last_off_min[boarded.vehicle] = max(last_off_min[boarded.vehicle], arrival.clock_min)
