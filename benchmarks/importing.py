"""Time and peak memory of `odmts import` on a million seeded trip rows: `python -m benchmarks.importing`."""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

CASES = {
    "Coordinates and stamps, CSV, virtual stops": "--trips points.csv",
    "Coordinates, gzipped with decimal commas, snapped": "--trips points.csv.gz --stops stops.csv",
    "Coordinates, Parquet, one period": "--trips points.parquet --period 06:00-10:00",
    "Stop ids and clock times, CSV": "--trips ids.csv --stops stops.csv",
}
STOP_COUNT = 3000
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def write_files(folder: Path, row_count: int) -> None:
    random = np.random.default_rng(0)

    def places(count: int) -> np.ndarray:
        return random.normal((42.27, -83.7), (0.03, 0.05), (count, 2)).round(6)

    stops = pd.DataFrame(places(STOP_COUNT), columns=["stop_lat", "stop_lon"])
    stops.to_csv(folder / "stops.csv", index_label="stop_id")
    stamps = pd.Timestamp("2026-03-18") + pd.to_timedelta(random.integers(86_400_000, size=row_count), unit="ms")
    points = pd.DataFrame(
        np.hstack([places(row_count), places(row_count)]), columns=["o_lat", "o_lon", "d_lat", "d_lon"]
    )
    points = points.assign(departure_time=stamps, passengers=random.integers(1, 4, row_count))
    points.to_csv(folder / "points.csv", index_label="request_id")
    points.to_csv(folder / "points.csv.gz", sep=";", decimal=",", compression={"method": "gzip", "compresslevel": 1})
    points.to_parquet(folder / "points.parquet")
    ids = pd.DataFrame(random.integers(STOP_COUNT, size=(row_count, 2)), columns=["start_stop", "end_stop"])
    ids.assign(time=stamps.floor("s").time).to_csv(folder / "ids.csv", index=False)


def measure(folder: Path, flags: str) -> str:
    """The whole process, from its start to the written folder."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "odmts", "import", *flags.split(), "--out", "scenario"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"odmts import {flags} failed.")
    peak_mb = usage.ru_maxrss * BYTES_PER_RSS_UNIT / 2**20
    return f"{time.perf_counter() - started:.1f} | {usage.ru_utime + usage.ru_stime:.1f} | {peak_mb:,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    row_count = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as name:
        # In a process of its own, since a child's peak memory starts from its parent's.
        writer = multiprocessing.Process(target=write_files, args=(Path(name), row_count))
        writer.start()
        writer.join()
        print(f"| {row_count:,} trip rows | Wall s | CPU s | Peak MB |\n|---|---|---|---|")
        for title, flags in CASES.items():
            print(f"| {title} | {measure(Path(name), flags)} |", flush=True)


if __name__ == "__main__":
    main()
