"""A request as bytes that carry everything, so that whoever solves it needs no shared disk."""

import json
import logging
from collections.abc import Callable
from typing import NamedTuple, Protocol, Self

from odmts.errors import OdmtsError
from odmts.inputs.folder import scenario_from_zip, scenario_to_zip
from odmts.result import Progress, Result
from odmts.runs.request import RunRequest

OUT_OF_MEMORY_ADVICE = "Try a shorter period, fewer seats or a shorter sharing window."
OnProgress = Callable[[Progress], None]
ShouldStop = Callable[[], bool]

logger = logging.getLogger(__name__)


class RunError(OdmtsError):
    """A run ended with no design."""


class Payload(NamedTuple):
    scenario_zip: bytes
    settings_json: bytes
    start_json: bytes

    @classmethod
    def of(cls, request: RunRequest) -> Self:
        start_json = request.start.to_json().encode() if request.start else b""
        # Visitors with the same trips share a result, so its warnings must hold no visitor's names.
        bare = request.scenario.replace(stops=request.scenario.stops.assign(stop_name=""), zones=(), road_shapes=())
        return cls(scenario_to_zip(bare), json.dumps(request.solver_settings.to_dict()).encode(), start_json)


class Runner(Protocol):
    """Solves one payload at a time, somewhere else."""

    def run(self, payload: Payload, on_progress: OnProgress, should_stop: ShouldStop) -> Result | None:
        """The result, or None if stopped before there was a design. Raises `RunError`."""

    def close(self) -> None: ...


def solve_payload(payload: Payload, on_progress: OnProgress | None, should_stop: ShouldStop) -> bytes:
    """Solve in this process, and return the result's JSON. Every failure becomes a `RunError` fit to show."""
    try:
        from odmts.plan.solver import solve

        result = solve(
            scenario_from_zip(payload.scenario_zip),
            **json.loads(payload.settings_json),
            start=Result.from_json(payload.start_json) if payload.start_json else None,
            on_progress=on_progress,
            should_stop=should_stop,
        )
        return result.to_json().encode()
    except OdmtsError as error:
        raise RunError(str(error)) from None
    except MemoryError:
        raise RunError(f"The solver ran out of memory. {OUT_OF_MEMORY_ADVICE}") from None
    except Exception as error:
        logger.exception("A solve failed")
        raise RunError(f"The solver failed unexpectedly ({type(error).__name__}). The log has the details.") from None
