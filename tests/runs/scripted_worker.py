"""The real worker around a solver that does what the scenario's name says. Its stage is its process id."""

import os
import sys
import time
from types import SimpleNamespace

from odmts import InputError, Progress
from odmts.runs.worker import serve
from tests.runs.fakes import made_up_result


def solve(scenario, on_progress, should_stop, **_):
    print("A library chatters on standard output.", flush=True)
    has_design = scenario.name != "deaf"
    on_progress(Progress(str(os.getpid()), 0.1, 120.0 if has_design else None, 50.0, [("a", "c")]))
    errors = {"hungry": MemoryError(), "refused": InputError("Hub a cannot balance."), "buggy": KeyError("secret")}
    if scenario.name in errors:
        raise errors[scenario.name]
    while scenario.name == "deaf" or (scenario.name == "slow" and not should_stop()):
        time.sleep(0.01)
    return made_up_result(scenario, status="cancelled" if should_stop() else "optimal")


if __name__ == "__main__":
    sys.modules["odmts.plan.solver"] = SimpleNamespace(solve=solve)
    serve(warm_up=lambda _: print("Nothing to load."))
