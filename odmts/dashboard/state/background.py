"""Work that is too slow for a page to wait for. It runs in the server's threads for as long as someone asks for it."""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any, Generic, TypeVar

# Work ends once no page has asked for it for this long.
PATIENCE_S = 10.0
REMEMBERED_WORK = 32
Value = TypeVar("Value")
Check = Callable[[], None]
_threads = ThreadPoolExecutor(4, "odmts-background")
_remembered: dict[Hashable, "Work[Any]"] = {}
_lock = threading.Lock()


class Work(Generic[Value]):
    """`task` is given a check to call often, which raises once the work is no longer wanted."""

    def __init__(self, task: Callable[[Check], Value], wanted_until: float) -> None:
        self.started, self.wanted_until = time.monotonic(), wanted_until
        self.future = _threads.submit(task, self._check)

    def _check(self) -> None:
        if time.monotonic() > self.wanted_until or not threading.main_thread().is_alive():
            raise CancelledError

    def want(self, patience_s: float = PATIENCE_S) -> None:
        self.wanted_until = max(self.wanted_until, time.monotonic() + patience_s)

    def give_up(self) -> None:
        self.wanted_until = 0.0

    @property
    def was_cut_short(self) -> bool:
        return self.future.done() and isinstance(self.future.exception(), CancelledError | MemoryError)


def work_on(key: Hashable, task: Callable[[Check], Value], patience_s: float = PATIENCE_S) -> Work[Value]:
    """The work with this key, for all visitors. It is begun if it is new, or was cut short."""
    with _lock:
        work = _remembered.pop(key, None)
        if work is None or work.was_cut_short:
            work = Work(task, time.monotonic() + patience_s)
        work.want(patience_s)
        _remembered[key] = work
        for stale in list(_remembered)[:-REMEMBERED_WORK]:
            del _remembered[stale]
    return work
