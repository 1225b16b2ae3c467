"""Time and peak memory of `odmts import` on a million seeded trip rows: `python -m benchmarks.importing`."""

import argparse
import contextlib
import io
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.one_solve import peak_mb

CASES = {
    "Coordinates and stamps, CSV, virtual stops": "--trips points.csv",
    "Coordinates, gzipped with decimal commas, snapped": "--trips points.csv.gz --stops stops.csv",
    "Coordinates, Parquet, one period": "--trips points.parquet --period 06:00-10:00",
    "Stop ids and clock times, CSV": "--trips ids.csv --stops stops.csv",
}
STOP_COUNT = 3000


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


def run_import(folder: Path, flags: str) -> str:
    """The CPU time and peak memory of this process, once the command has run in it."""
    from odmts.cli import run_as_program

    sys.argv = ["odmts", "import", *flags.split(), "--out", "scenario"]
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        if run_as_program():
            raise RuntimeError(f"odmts import {flags} failed.")
    return f"{time.process_time():.1f} | {peak_mb():,.0f}"


def in_new_process(function: Callable[..., str | None], *arguments: object) -> str | None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    row_count = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as name:
        # Not in this process, since a child's peak memory starts from its parent's.
        in_new_process(write_files, Path(name), row_count)
        print(f"| {row_count:,} trip rows | Wall s | CPU s | Peak MB |\n|---|---|---|---|")
        for title, flags in CASES.items():
            started = time.perf_counter()
            figures = in_new_process(run_import, Path(name), flags)
            print(f"| {title} | {time.perf_counter() - started:.1f} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
