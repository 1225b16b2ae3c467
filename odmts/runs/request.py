"""What to solve, and the key under which its answer is kept."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

from odmts.parameters import SolverSettings
from odmts.result import Result
from odmts.scenario import Scenario

OBJECTIVE_TOLERANCE = 1e-9
_PACKAGE = Path(__file__).parents[1]
# Every other folder counts, at any depth, so that a new one cannot be forgotten.
_NOT_SOLVING = {"_bundled", "commands", "dashboard", "examples", "exports", "runs", "studies", "views"}


def solver_files() -> list[Path]:
    return sorted(path for path in _PACKAGE.rglob("*.py") if path.relative_to(_PACKAGE).parts[0] not in _NOT_SOLVING)


@cache
def solver_revision() -> str:
    """A digest of the code behind a result. Unlike a version number, it also follows an uninstalled checkout."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in solver_files())).hexdigest()


def time_to_go_on_s(result: Result) -> float:
    """The same limit again could end at the same point, so one that was reached is doubled."""
    factor = 2 if result.status == "time_limit" else 1
    return min(factor * result.settings.time_limit, SolverSettings.specs()["time_limit"].high)


@dataclass(frozen=True, eq=False)
class RunRequest:
    """One solve. `start` is a warm start. A stored result with an objective over `ceiling` is solved again.

    With `go_on`, a start that was cut short by its time limit gets twice that time. The key stays the same.
    """

    scenario: Scenario
    settings: SolverSettings = field(default_factory=SolverSettings)
    start: Result | None = None
    ceiling: float | None = None
    go_on: bool = False

    @property
    def solver_settings(self) -> SolverSettings:
        if not (self.go_on and self.start and self.start.is_cut_short):
            return self.settings
        return self.settings.replace(time_limit=max(self.settings.time_limit, time_to_go_on_s(self.start)))

    @cached_property
    def key(self) -> str:
        """Equal for requests that ask the same solver the same question, wherever they start from."""
        question = json.dumps(
            [solver_revision(), self.scenario.model_fingerprint, self.settings.to_dict()], sort_keys=True
        )
        return hashlib.sha256(question.encode()).hexdigest()

    def accepts(self, result: Result) -> bool:
        return self.ceiling is None or result.objective <= self.ceiling * (1 + OBJECTIVE_TOLERANCE)
