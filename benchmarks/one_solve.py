"""One solve in a process of its own, as `odmts solve` does it, with the figures that the command does not print."""

import json
import os
import resource
import sys
import time
from typing import Any, NoReturn

import odmts
from odmts.support.garbage import paused_collector


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(
    folder: str, out: str, launched: float, cancel_after_s: float, start: str | None, keywords: dict[str, Any]
) -> NoReturn:
    designs: dict[float, float] = {}

    def note(progress: odmts.Progress) -> None:
        if progress.objective is not None:
            designs.setdefault(progress.objective, time.time() - launched)

    solve = odmts.solve  # Loads the solver, which counts against the time limit.
    scenario, earlier = odmts.load_scenario(folder), odmts.Result.load(start) if start else None
    keywords["time_limit"] = keywords.get("time_limit", 60) - (time.time() - launched)
    result = solve(
        scenario,
        start=earlier,
        on_progress=note,
        should_stop=lambda: time.time() > launched + cancel_after_s,
        **keywords,
    )
    result.save(out)
    good_s = [
        min(at_s for cost, at_s in designs.items() if cost <= factor * result.objective) for factor in (1.1, 1.03)
    ]
    figures = {"objective": result.objective, "gap": result.gap, "good_designs_s": good_s, "peak_mb": peak_mb()}
    print(json.dumps(figures | {"status": result.status}), flush=True)
    os._exit(0)


if __name__ == "__main__":
    with paused_collector():
        measure(**json.loads(sys.argv[1]))
