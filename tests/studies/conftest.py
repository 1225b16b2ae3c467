import pytest

from odmts import Result
from odmts.runs.job_queue import JobQueue
from odmts.runs.payload import solve_payload


class InProcessRunner:
    """The real solver, without the cost of starting a worker."""

    def __init__(self):
        self.solves = 0

    def run(self, payload, on_progress, should_stop):
        self.solves += 1
        return Result.from_json(solve_payload(payload, on_progress, should_stop))

    def close(self):
        pass


@pytest.fixture
def in_process(monkeypatch):
    runner = InProcessRunner()
    monkeypatch.setattr("odmts.runs.cluster.JobQueue", lambda **_: JobQueue(workers=1, new_runner=lambda: runner))
    return runner
