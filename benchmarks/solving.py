"""Every case and method, each in a fresh process: `python -m benchmarks.solving [--only WORD ...]`."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import odmts
from odmts.examples import find_scenario_folder
from odmts.inputs.places.coordinates import Places
from odmts.inputs.places.hubs import propose_hubs
from odmts.studies.demand import scale_demand

HEADINGS = [
    "Case",
    "Settings",
    "Within 10%, s",
    "Within 3%, s",
    "Total, s",
    "Objective",
    "Proven gap",
    "Peak MB",
    "Status",
]
_SCALES, _FEW_STOPS = (3, 10, 40), "3 times the riders on 15 stops"


@dataclass(frozen=True)
class Run:
    """`keywords` go to `odmts.solve`. With `warm`, the run starts from the case's result at default settings.

    With `cancel_after_s`, it is cancelled so long after its launch.
    """

    case: str
    keywords: dict[str, Any] = field(default_factory=dict)
    warm: bool = False
    cancel_after_s: float = math.inf

    @property
    def settings(self) -> str:
        words = [f"{name} {value}" for name, value in self.keywords.items()]
        words += [f"cancelled at {self.cancel_after_s:g} s"] * (self.cancel_after_s < math.inf)
        return ", ".join(words + ["from the default's result"] * self.warm) or "default"


def planned_runs(public_cases: list[str], peak: str) -> Iterator[Run]:
    """`peak` is the case of the paper's size that the harder variants are made from."""
    for case in ["small-town", *(name for name in public_cases if name.endswith("-300"))]:
        yield from (Run(case, {"method": method}) for method in ("auto", "decomposition"))
        yield Run(case, {"method": "mip", "gap": 0})
    for case in dict.fromkeys([peak, "ann-arbor"]):
        yield from (Run(case, {"capacity": capacity}) for capacity in (1, 2, 3, 4))
    yield Run("ann-arbor", {"capacity": 4}, warm=True)
    yield Run(peak, {"gap": 0.005, "time_limit": 120})
    yield from (Run(case) for case in public_cases if case.endswith("-pm"))
    peaks = dict.fromkeys([peak, *(name for name in public_cases if name.endswith("-pm")), "ann-arbor"])
    yield from (Run(case, {"preset": "agency", "gap": 0.03}) for case in peaks)
    yield from (Run(peak, {"bus_cost_per_km": 3.0}, warm) for warm in (False, True))
    yield Run(peak, {"capacity": 8, "bucket_min": 5})
    vans = {"capacity": 12, "bucket_min": 10, "max_detour": 1}
    yield from (Run(peak, vans | limit) for limit in ({}, {"time_limit": 30}))
    yield from (Run(f"{peak}, 50 hubs", keywords) for keywords in ({}, {"preset": "agency", "gap": 0.03}))
    yield from (Run(f"{peak}, {variant}") for variant in (_FEW_STOPS, *map(_times_the_riders, _SCALES)))
    yield Run(f"{peak}, {_times_the_riders(_SCALES[-1])}", {"gap": 0.05, "time_limit": 600})
    yield Run(peak, cancel_after_s=3)
    yield from (Run(f"{peak}, {_times_the_riders(scale)}", cancel_after_s=20) for scale in _SCALES)


def _times_the_riders(scale: int) -> str:
    return f"{scale} times the riders"


def variants(scenario: odmts.Scenario) -> dict[str, Callable[[], odmts.Scenario]]:
    def spread_stops(count: int) -> pd.Series:
        ends = np.concatenate([scenario.stop_rows(scenario.period_trips[end]) for end in ("origin", "destination")])
        places = Places(*(scenario.stops[axis].to_numpy() for axis in ("stop_lat", "stop_lon")))
        rows = propose_hubs(places, np.bincount(ends, minlength=len(scenario.stops)).astype(float), count)
        return scenario.stops["stop_id"].iloc[rows]

    def on_few_stops() -> odmts.Scenario:
        """Each trip's ends move to the nearest of 15 stops. Every third of those is a hub."""
        few, trips = spread_stops(15).to_numpy(), scale_demand(scenario, 3, seed=0).trips
        minutes, _ = scenario.travel.between(np.arange(len(scenario.stops))[:, None], scenario.stop_rows(few))
        moved = trips.assign(
            **{end: few[minutes.argmin(axis=1)[scenario.stop_rows(trips[end])]] for end in ("origin", "destination")}
        )
        return scenario.replace(trips=moved[moved["origin"] != moved["destination"]]).with_hubs(few[::3])

    scaled = {_times_the_riders(scale): partial(scale_demand, scenario, scale, seed=0) for scale in _SCALES}
    return {"50 hubs": lambda: scenario.with_hubs(spread_stops(50)), _FEW_STOPS: on_few_stops, **scaled}


def launch(folder: Path, out: Path, run: Run, start: Path | None = None) -> dict[str, Any]:
    launched = time.time()
    order: dict[str, Any] = {
        "folder": str(folder),
        "out": str(out),
        "start": start and str(start),
        "keywords": run.keywords,
    }
    order |= {"launched": launched, "cancel_after_s": run.cancel_after_s}
    command = [sys.executable, "-m", "benchmarks.one_solve", json.dumps(order)]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return {**json.loads(output.splitlines()[-1]), "total_s": time.time() - launched}


def table_row(run: Run, figures: dict[str, Any]) -> str:
    times = [f"{seconds:.1f}" for seconds in (*figures["good_designs_s"], figures["total_s"])]
    outcome = f"{figures['objective']:,.1f}", f"{figures['gap']:.2%}", f"{figures['peak_mb']:,.0f}", figures["status"]
    return f"| {' | '.join([run.case, run.settings, *times, *outcome])} |"


def first_run_s(scratch: Path) -> float:
    """How much longer a solve takes with an empty kernel cache."""
    command = [sys.executable, "-m", "odmts", "solve", "small-town"]
    environment, times_s = os.environ | {"NUMBA_CACHE_DIR": str(scratch / "kernels")}, []
    for _ in range(2):
        started = time.perf_counter()
        subprocess.run(command, env=environment, capture_output=True, check=True)
        times_s.append(time.perf_counter() - started)
    return times_s[0] - times_s[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[""], help="run the rows that hold any of these words")
    words = parser.parse_args().only
    folders, known = {name: find_scenario_folder(name) for name in ("small-town", "ann-arbor")}, {}
    if public := os.environ.get("ODMTS_TEST_DATA"):
        known = json.loads(Path(public, "cases", "expected.json").read_text())
        folders |= {name: Path(public, "cases", name) for name in known}
    peak = next((name for name in known if name.endswith("-am")), "ann-arbor")

    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        makers = {f"{peak}, {name}": make for name, make in variants(odmts.load_scenario(folders[peak])).items()}
        launch(folders["small-town"], scratch / "start.json", Run("small-town"))
        print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
        for run in planned_runs(list(known), peak):
            if any(word in f"{run.case} {run.settings}" for word in words):
                if run.case not in folders:
                    folders[run.case] = scratch / str(len(folders))
                    odmts.save_scenario(makers[run.case](), folders[run.case])
                if start := scratch / "start.json" if run.warm else None:
                    launch(folders[run.case], start, Run(run.case))
                print(table_row(run, launch(folders[run.case], scratch / "result.json", run, start)), flush=True)
        if any(word in "compiling" for word in words):
            print(f"\nCompiling adds {first_run_s(scratch):.1f} s to the first run.")


if __name__ == "__main__":
    main()
