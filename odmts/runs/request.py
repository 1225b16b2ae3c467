"""What to solve, and the key under which its answer is kept."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property

from odmts.parameters import SolverSettings
from odmts.result import Result
from odmts.scenario import Scenario

OBJECTIVE_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class RunRequest:
    """One solve. `start` is a warm start. A stored result with an objective over `ceiling` is solved again."""

    scenario: Scenario
    settings: SolverSettings = field(default_factory=SolverSettings)
    start: Result | None = None
    ceiling: float | None = None

    @cached_property
    def key(self) -> str:
        """Equal for requests that ask the same question, wherever they start from."""
        question = json.dumps([self.scenario.fingerprint, self.settings.to_dict()], sort_keys=True)
        return hashlib.sha256(question.encode()).hexdigest()

    def accepts(self, result: Result) -> bool:
        return self.ceiling is None or result.objective <= self.ceiling * (1 + OBJECTIVE_TOLERANCE)
