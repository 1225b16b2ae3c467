"""One solve in a process of its own, as `odmts solve` does it, with the figures that the command does not print."""

import json
import resource
import sys
import time
from typing import Any

import odmts
from odmts.support.garbage import sparing_collector


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(folder: str, out: str, launched: float, start: str | None, keywords: dict[str, Any]) -> dict[str, Any]:
    designs: dict[float, float] = {}

    def note(progress: odmts.Progress) -> None:
        if progress.objective is not None:
            designs.setdefault(progress.objective, time.time() - launched)

    solve = odmts.solve  # Loads the solver, which counts against the time limit.
    scenario, earlier = odmts.load_scenario(folder), odmts.Result.load(start) if start else None
    keywords["time_limit"] = keywords.get("time_limit", 60) - (time.time() - launched)
    try:
        result = solve(scenario, start=earlier, on_progress=note, **keywords)
    except odmts.TooLargeError:
        return {"status": "refused: too large"}
    result.save(out)
    good_s = min(seconds for objective, seconds in designs.items() if objective <= 1.03 * result.objective)
    figures = {"objective": result.objective, "gap": result.gap, "good_design_s": good_s, "peak_mb": peak_mb()}
    return figures | {"status": result.status, "capacity": result.parameters.capacity}


if __name__ == "__main__":
    with sparing_collector():
        print(json.dumps(measure(**json.loads(sys.argv[1]))))
