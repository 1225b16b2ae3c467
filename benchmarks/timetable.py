"""Time to route seeded morning trips on Chattanooga's timetable: `python -m benchmarks.timetable`."""

import argparse
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from odmts import Period, Scenario
from odmts.evaluate.today import assess_today
from odmts.inputs.gtfs import Feed, read_feed


def random_morning(feed: Feed, trip_count: int) -> Scenario:
    """Single riders between any two stops of the feed, leaving evenly from 06:00 to 10:00."""
    random, period, stop_ids = np.random.default_rng(0), Period(), feed.stops["stop_id"].to_numpy()
    origins = random.integers(len(stop_ids), size=trip_count)
    destinations = (origins + random.integers(1, len(stop_ids), size=trip_count)) % len(stop_ids)
    trips = {
        "trip_id": [f"t{number}" for number in range(trip_count)],
        "origin": stop_ids[origins],
        "destination": stop_ids[destinations],
        "departure_min": random.uniform(period.start_min, period.end_min, trip_count),
        "passengers": 1,
    }
    return Scenario(feed.name, feed.stops.assign(is_hub=feed.stops.index == 0), pd.DataFrame(trips), period)


@contextmanager
def timed(step: str) -> Iterator[None]:
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    yield
    print(f"| {step} | {time.perf_counter() - wall_s:.2f} | {time.process_time() - cpu_s:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trips", type=int, default=6_606)
    parser.add_argument("--date", default="2026-06-10")
    arguments = parser.parse_args()
    if not (shared := os.environ.get("ODMTS_TEST_DATA")):
        parser.error("set ODMTS_TEST_DATA to the folder that holds data/gtfs/chattanooga.zip")
    print("| Step | Seconds | CPU seconds |\n|---|---|---|")
    with timed("Read the feed"):
        feed = read_feed(Path(shared) / "data" / "gtfs" / "chattanooga.zip")
    with timed("Load the router, or compile it on a first run"):
        assess_today(random_morning(feed, 1), feed, date=arguments.date)
    scenario = random_morning(feed, arguments.trips)
    with timed(f"Route {arguments.trips:,} trips"):
        today = assess_today(scenario, feed, date=arguments.date)
    print(f"\n{today.served_riders:,} served, in a mean of {today.mean_travel_min or 0:.1f} minutes.")


if __name__ == "__main__":
    main()
