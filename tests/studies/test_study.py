import threading
from contextlib import contextmanager, nullcontext

import pytest

from odmts.runs.job_queue import JobQueue
from odmts.studies.plan import Run, tabulate
from odmts.studies.sensitivity import plan_sweep
from odmts.studies.study import Study, StudyProgress
from tests.runs.fakes import HeldSolver, made_up_result, request, wait_until


@pytest.fixture
def solver():
    return HeldSolver(holding=False)


@pytest.fixture
def queue(solver):
    with JobQueue(workers=2, new_runner=solver) as queue:
        yield nullcontext(queue)


def towns(names):
    return [Run.alone({"town": name}, request(name)) for name in names]


def objectives(study):
    return [outcome.figures.get("objective") for outcome in study.follow()]


def test_a_cancelled_study_keeps_its_rows_and_resumes_without_solving_twice(queue, solver):
    solver.holding, solver.released = True, {"a"}
    study = Study(towns("abc"), queue)
    wait_until(lambda: solver.names == ["a", "b"])
    assert (study.progress.finished, study.progress.total) == (1, 3)
    study.cancel()
    assert objectives(study) == [100]
    assert objectives(Study(towns("abc"), queue, stored_only=True)) == [100]
    wait_until(lambda: queue.enter_result.find(request("b").key) is None)
    solver.holding = False
    assert objectives(Study(towns("abc"), queue)) == [100, 100, 100]
    assert solver.names == ["a", "b", "b", "c"]


def test_time_left_is_estimated_once_a_run_has_been_timed(queue, solver):
    solver.holding = True
    study = Study(towns("abc"), queue)
    wait_until(lambda: any(flight.running_since for flight in study._flights.copy().values()))
    assert study.progress.seconds_left is None
    solver.released.add("a")
    wait_until(lambda: study.outcomes)
    assert study.progress.seconds_left > 0
    assert str(StudyProgress(3, 1, 9, 200)) == "3 of 9 runs finished, 1 failed, about 3 min left"


def test_two_studies_take_turns(queue, solver):
    solver.holding = True
    first = Study(towns("abc"), queue)
    wait_until(lambda: solver.names)
    second = Study(towns("x"), queue)
    wait_until(lambda: second.under_way)
    solver.holding = False
    assert objectives(first) + objectives(second) == [100] * 4
    assert solver.names == ["a", "x", "b", "c"]


def test_a_failed_run_is_a_row_and_the_next_starts_from_the_one_before_it(queue, solver):
    solver.objective = lambda scenario, start: (
        None if scenario.parameters.capacity == 3 else start.objective - 1 if start else 100
    )
    table = tabulate(Study(plan_sweep(request(), {"capacity": [4, 2, 3]}), queue).follow())
    assert table[["capacity", "status", "error"]].to_numpy().tolist() == [
        [4, "optimal", ""],
        [2, "optimal", ""],
        [3, "failed", "It went wrong."],
    ]
    assert list(table["objective"][:2]) == [99, 100]


def test_a_stored_larger_shuttle_that_is_worse_is_solved_again_only_where_the_parties_are_the_same(queue, solver):
    for capacity, objective in {1: 80, 2: 90, 3: 95}.items():
        asked = request(capacity=capacity)
        queue.enter_result.store.put(asked.key, made_up_result(asked.scenario, objective))
    solver.objective = lambda scenario, start: start.objective
    plan = plan_sweep(request(), {"capacity": [1, 2, 3]})
    assert objectives(Study(plan, queue, stored_only=True)) == [80, 90]
    assert objectives(Study(plan, queue)) == [80, 90, 90]
    assert objectives(Study(plan, queue)) == [80, 90, 90]
    assert [scenario.parameters.capacity for scenario, _ in solver.started] == [3]


def test_a_cancel_does_not_wait_for_a_cluster_that_is_slow_to_answer():
    solver, answers, closed = HeldSolver(), threading.Event(), threading.Event()

    @contextmanager
    def slow_cluster():
        answers.wait()
        with JobQueue(workers=1, reserved=0, new_runner=solver) as queue:
            yield queue
        closed.set()

    study = Study([Run.alone({}, request())], slow_cluster())
    study.cancel()
    assert study.ended
    answers.set()
    wait_until(closed.is_set)
    assert not solver.started
