"""Every case and method, each in a fresh process: `python -m benchmarks.solving [--only WORD ...]`."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import odmts
from odmts.examples import find_scenario_folder
from odmts.inputs.places.coordinates import Places
from odmts.inputs.places.hubs import propose_hubs
from odmts.studies.demand import scale_demand

HEADINGS = ["Case", "Settings", "Good design, s", "Total, s", "Objective", "Over best known", "Proven gap", "Peak MB"]


@dataclass(frozen=True)
class Run:
    """`keywords` go to `odmts.solve`. With `warm`, the run starts from the case's result at default settings."""

    case: str
    keywords: dict[str, Any] = field(default_factory=dict)
    warm: bool = False

    @property
    def settings(self) -> str:
        words = [f"{name} {value}" for name, value in self.keywords.items()]
        return ", ".join(words + ["from the last result"] * self.warm) or "default"


def planned_runs(public_cases: list[str], peak: str) -> Iterator[Run]:
    """`peak` is the case of the paper's size that the harder variants are made from."""
    for case in ["small-town", *(name for name in public_cases if name.startswith("town") or name.endswith("00"))]:
        capacity = {"capacity": 1} if case.endswith("1000") else {}
        yield from (Run(case, capacity | {"method": method}) for method in ("auto", "decomposition"))
        yield Run(case, capacity | {"method": "mip", "gap": 0})
    yield Run(peak, {"method": "mip"})
    for case in dict.fromkeys([peak, "ann-arbor"]):
        yield from (Run(case, {"capacity": capacity}) for capacity in (1, 2, 3, 4))
    yield Run(peak, {"gap": 0.01, "time_limit": 120})
    yield from (Run(case) for case in public_cases if case.endswith("-pm"))
    peaks = dict.fromkeys([peak, *(name for name in public_cases if name.endswith("-pm")), "ann-arbor"])
    yield from (Run(case, {"preset": "agency", "gap": 0.03}) for case in peaks)
    for change in ({"bus_cost_per_km": 3.0}, {"shuttle_cost_per_km": 1.2}, {"alpha": 0.0015}):
        yield from (Run(peak, change, warm) for warm in (False, True))
    corners: list[dict[str, Any]] = [{"max_detour": 1.5, "bucket_min": 5}, {"capacity": 6}]
    yield from (Run(peak, corner) for corner in [*corners, corners[0] | corners[1]])
    yield Run(f"{peak}, 25 hubs")
    yield Run(f"{peak}, ten times the riders", {"time_limit": 300})


def write_variants(folder: Path, name: str, scratch: Path) -> dict[str, Path]:
    scenario = odmts.load_scenario(folder)
    ends = np.concatenate([scenario.stop_rows(scenario.period_trips[end]) for end in ("origin", "destination")])
    places = Places(*(scenario.stops[axis].to_numpy() for axis in ("stop_lat", "stop_lon")))
    hubs = propose_hubs(places, np.bincount(ends, minlength=len(scenario.stops)).astype(float), 25)
    odmts.save_scenario(scenario.with_hubs(scenario.stops["stop_id"].iloc[hubs]), scratch / "hubs")
    odmts.save_scenario(scale_demand(scenario, 10, seed=0), scratch / "riders")
    return {f"{name}, 25 hubs": scratch / "hubs", f"{name}, ten times the riders": scratch / "riders"}


def launch(folder: Path, out: Path, keywords: dict[str, Any], start: Path | None = None) -> dict[str, Any]:
    order = {"folder": str(folder), "out": str(out), "start": start and str(start), "keywords": keywords}
    launched = time.time()
    command = [sys.executable, "-m", "benchmarks.one_solve", json.dumps(order | {"launched": launched})]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return {**json.loads(output.splitlines()[-1]), "total_s": time.time() - launched}


def table_row(run: Run, figures: dict[str, Any], best_known: float | None) -> str:
    cells = [run.case, run.settings, "", f"{figures['total_s']:.1f}", "", "", "", "", figures["status"]]
    if "objective" in figures:
        excess = f"{round(figures['objective'] / best_known - 1, 4) + 0:+.2%}" if best_known else ""
        cells[2] = f"{figures['good_design_s']:.1f}"
        cells[4:8] = f"{figures['objective']:,.1f}", excess, f"{figures['gap']:.2%}", f"{figures['peak_mb']:,.0f}"
    return f"| {' | '.join(cells)} |"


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
        folders |= write_variants(folders[peak], peak, scratch)
        launch(folders[peak], scratch / "start.json", {})
        print(f"| {' | '.join(HEADINGS)} | Status |\n{'|---' * (len(HEADINGS) + 1)}|")
        for run in planned_runs(list(known), peak):
            if any(word in f"{run.case} {run.settings}" for word in words):
                start = scratch / "start.json" if run.warm else None
                figures = launch(folders[run.case], scratch / "result.json", run.keywords, start)
                same_model = set(run.keywords) <= {"capacity", *odmts.SolverSettings.specs()}
                answer = known.get(run.case, {}).get(str(figures.get("capacity")), {})
                print(table_row(run, figures, answer.get("best") if same_model else None), flush=True)
        if any(word in "compiling" for word in words):
            print(f"\nCompiling adds {first_run_s(scratch):.1f} s to the first run.")


if __name__ == "__main__":
    main()
