"""Time and memory of fleet sizing on seeded routes: `python -m benchmarks.fleet`."""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.one_solve import peak_mb
from odmts.parameters import TravelSettings
from odmts.plan.fleet.sizing import size_fleet
from odmts.plan.fleet.tasks import Tasks
from odmts.travel import GreatCircleTravel, Travel

PERIOD_MIN = 240


def city_tasks(route_count: int, stop_count: int, *, hub_share: float) -> tuple[Tasks, Travel]:
    """Routes among stops in a box of 18 by 11 km, with a peak. `hub_share` of them join a stop and its nearest hub."""
    random = np.random.default_rng(0)
    lat, lon = random.uniform(42.22, 42.32, stop_count), random.uniform(-83.8, -83.58, stop_count)
    travel = GreatCircleTravel(lat, lon, TravelSettings())
    stop, *others = random.integers(stop_count, size=(4, route_count))
    other = np.choose(travel.between(stop, others)[0].argmin(axis=0), others)
    hub = travel.between(stop[:, None], np.arange(10))[0].argmin(axis=1)
    ends = np.array([stop, np.where(random.random(route_count) < hub_share, hub, other)])
    first, last = np.where(random.random(route_count) < 0.5, ends, ends[::-1])
    start_min = PERIOD_MIN * random.beta(2, 2, route_count)
    route_min = np.maximum(2, travel.between(first, last)[0] * random.uniform(1, 1.3, route_count))
    return Tasks(first, last, start_min, start_min + route_min), travel


def measure(route_count: int, stop_count: int, hub_share: float) -> str:
    """One row of the table. Runs in a process of its own, so that the peak memory is this case's."""
    tasks, travel = city_tasks(route_count, stop_count, hub_share=hub_share)
    # The same tasks, at one stop and never overlapping, load the kernels that this size uses.
    stop, minutes = np.zeros(route_count, dtype=int), np.arange(float(route_count))
    size_fleet(Tasks(stop, stop, minutes, minutes + 1), travel)
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    fleet = len(size_fleet(tasks, travel))
    wall_s, cpu_s = time.perf_counter() - wall_s, time.process_time() - cpu_s
    cells = f"{route_count:,}", f"{stop_count:,}", f"{hub_share:.0%}", f"{fleet:,}", f"{wall_s:.2f}", f"{cpu_s:.2f}"
    return f"| {' | '.join(cells)} | {peak_mb():,.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--stops", type=int, nargs="+", default=[1_300])
    arguments = parser.parse_args()
    print("| Routes | Stops | To or from a hub | Shuttles | Seconds | CPU seconds | Peak MB |\n" + "|---" * 7 + "|")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for route_count in arguments.routes:
            for stop_count in arguments.stops:
                for hub_share in (0.75, 0.0):
                    print(pool.submit(measure, route_count, stop_count, hub_share).result(), flush=True)


if __name__ == "__main__":
    main()
