import threading
from concurrent.futures import CancelledError

import pytest

from odmts.dashboard.state.background import work_on


def test_work_is_shared_ends_when_nobody_wants_it_and_begins_again_when_asked():
    may_finish, key = threading.Event(), object()

    def task(check):
        while not may_finish.wait(0.01):
            check()
        return "done"

    first = work_on(key, task, patience_s=600)
    assert work_on(key, task) is first
    first.give_up()
    with pytest.raises(CancelledError):
        first.future.result(120)
    may_finish.set()
    assert work_on(key, task).future.result(120) == "done"
