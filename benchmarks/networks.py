"""Days on large networks, each in a fresh process: `python -m benchmarks.networks`."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import odmts
from benchmarks.one_solve import peak_mb
from benchmarks.simulating import public_cities
from odmts.day.simulation import compile_simulator
from odmts.examples import find_scenario_folder
from odmts.studies.demand import scale_demand
from odmts.timetable.walking import stop_tree

LINE_STOPS = 40
# A stop that is added lies about this many degrees, or 300 m, from the one that it shares its riders with.
_SCATTER_DEGREES = 0.003


def with_stops(scenario: odmts.Scenario, count: int) -> odmts.Scenario:
    """With stops added near the others, and each trip's ends spread over its stops' new neighbours."""
    random, stops = np.random.default_rng(0), scenario.stops
    original = np.arange(count) % len(stops)
    more = stops.iloc[original].assign(stop_id=np.arange(count).astype(str), is_hub=np.arange(count) == 0)
    more[["stop_lat", "stop_lon"]] += random.normal(0, _SCATTER_DEGREES, (count, 2))
    ends = {}
    for end in ("origin", "destination"):
        rows = scenario.stop_rows(scenario.trips[end])
        ends[end] = (rows + len(stops) * random.integers(np.bincount(original)[rows])).astype(str)
    return scenario.replace(stops=more.reset_index(drop=True), trips=scenario.trips.assign(**ends))


def corridors(scenario: odmts.Scenario, count: int) -> odmts.Network:
    """Lines every 10 minutes along long trips, each through the stops nearest to the straight way."""
    places_km, trips = stop_tree(scenario.stops).data, scenario.period_trips
    starts, ends = (places_km[scenario.stop_rows(trips[end])] for end in ("origin", "destination"))
    length_km = pd.Series(np.linalg.norm(ends - starts, axis=1))
    network = odmts.Network()
    for number, trip in enumerate(length_km[length_km >= length_km.quantile(0.75)].sample(count, random_state=0).index):
        way = (ends[trip] - starts[trip]) / length_km[trip]
        along_km = (places_km - starts[trip]) @ way
        off_km = np.linalg.norm(places_km - starts[trip] - along_km.clip(0, length_km[trip])[:, None] * way, axis=1)
        nearest = np.argsort(off_km)[:LINE_STOPS]
        stops = scenario.stops["stop_id"].iloc[nearest[np.argsort(along_km[nearest])]]
        network = network.with_line(str(number + 1), stops.tolist(), 10)
    return network


def row(folder: Path, scale: int, stops: int, lines: int, shuttles: int) -> str:
    """The slowest of three days, after one that is not timed. Each is built from the network, and gives its figures."""
    scenario = scale_demand(odmts.load_scenario(folder), scale, seed=0)
    scenario = (with_stops(scenario, stops) if stops else scenario).replace(preset="agency")
    network, seconds = corridors(scenario, lines), []
    network = network.with_zone("Everywhere", shuttles=shuttles) if shuttles else network
    compile_simulator()
    for _ in range(4):
        started = time.perf_counter()
        figures = odmts.simulate(scenario, network).figures
        seconds.append(time.perf_counter() - started)
    counts = figures["riders"], len(scenario.stops), lines, shuttles, figures["bus_riders"]
    cells = [*(f"{count:,}" for count in counts), f"{seconds[0]:.2f}", f"{max(seconds[1:]):.2f}", f"{peak_mb():,.0f}"]
    return f"| {folder.name} | {' | '.join(cells)} |"


def notice_row(folder: Path, every: int) -> str:
    """Shuttles alone for one trip in `every`, with no notice and with an hour's."""
    scenario = odmts.load_scenario(folder).replace(preset="agency")
    scenario = scenario.replace(trips=scenario.period_trips[::every])
    days = [odmts.simulate(scenario, notice_min=notice_min).figures for notice_min in (0, 60)]
    cells = [f"{day['shuttle_hours']:,.0f} | {day['mean_wait_min']:.1f}" for day in days]
    return f"| {folder.name} | {days[0]['riders']:,} | {' | '.join(cells)} |"


def main() -> None:
    print("| Case | Riders | Stops | Lines | Shuttles | Bus riders | First day, s | Later days, s | Peak MB |")
    print("|---" * 9 + "|")
    folders = [*public_cities(), find_scenario_folder("ann-arbor")]
    days = [(folder, 1, 0, 20, shuttles) for folder in folders for shuttles in (130, 0)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for day in [*days, (folders[0], 10, 3_000, 100, 1_000)]:
            print(pool.submit(row, *day).result(), flush=True)
    print("\n| Case | Riders | Hours, no notice | Mean wait, min | Hours, an hour's notice | Mean wait, min |")
    print("|---" * 6 + "|")
    for folder in folders:
        for every in (60, 10):
            print(notice_row(folder, every), flush=True)


if __name__ == "__main__":
    main()
