"""Calling a function in another process, which is ended when it takes too long or too much memory.

The process is `python -m odmts.support.isolation`. It is kept a while for the next call, as starting takes a second.
"""

import atexit
import contextlib
import faulthandler
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, Any, Literal, TypeVar, cast

import psutil

from odmts.errors import OdmtsError
from odmts.support import plain_data
from odmts.support.processes import family, offer_to_end_first, resident_bytes, start_module

Value = TypeVar("Value")
IDLE_S = 60
_POLL_S = 0.02
_REUSE_LIMIT_BYTES = 2**29
# A process whose parent was killed ends itself this long after its time is up.
_GRACE_S = 10
_ANSWER = "answer"


class CallStoppedError(Exception):
    """The call gave no answer. `detail` is for the log."""

    def __init__(self, cause: Literal["time", "memory", "crash"], detail: str = "") -> None:
        super().__init__(cause, detail)
        self.cause = cause


def call_isolated(
    function: Callable[..., Value], *args: Any, most_s: float, most_bytes: float, classes: Iterable[type] = ()
) -> Value:
    """Its answer must be `plain_data`, with the dataclasses and errors in `classes`. Such an error is raised here."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        child = _take_child()
        try:
            child.call(function, args, Path(folder), most_s, most_bytes)
            kind, answer = _read_answer(Path(folder, _ANSWER), classes)
        except BaseException:
            child.end()
            raise
    child.rest()
    if kind == "error":
        raise answer
    return cast(Value, answer)


def _read_answer(path: Path, classes: Iterable[type]) -> tuple[str, Any]:
    try:
        kind, answer = plain_data.read(path, classes)
    except (ValueError, TypeError, LookupError, RecursionError, EOFError) as error:
        raise CallStoppedError("crash", "The answer is not plain data.") from error
    if kind not in ("value", "error"):
        raise CallStoppedError("memory" if kind == "MemoryError" else "crash", answer)
    return kind, answer


class _Child:
    def __init__(self) -> None:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = start_module(__name__, stdin=subprocess.PIPE, start_new_session=True, **quiet)
        self._orders = cast(IO[bytes], self.process.stdin)
        self.timer = threading.Timer(IDLE_S, self._retire)

    def call(self, function: Callable[..., Any], args: Any, folder: Path, most_s: float, most_bytes: float) -> None:
        deadline = time.monotonic() + most_s
        # If the process is gone, the loop says so.
        with contextlib.suppress(OSError):
            # The call is wrapped, so that if it fails to load, no rest of an upload is taken for the next order.
            pickle.dump((folder, most_s, pickle.dumps((function, args))), self._orders)
            self._orders.flush()
        while not (folder / _ANSWER).exists():
            if time.monotonic() > deadline:
                raise CallStoppedError("time")
            if self.process.poll() is not None:
                raise CallStoppedError("crash", f"The process ended with code {self.process.returncode}.")
            if resident_bytes(self.process) > most_bytes:
                raise CallStoppedError("memory")
            time.sleep(_POLL_S)

    def rest(self) -> None:
        """Wait for the next call, unless another process does so already, or this one kept much memory."""
        with _lock:
            if not _resting and resident_bytes(self.process) < _REUSE_LIMIT_BYTES:
                _resting.append(self)
                self.timer = threading.Timer(IDLE_S, self._retire)
                self.timer.daemon = True
                self.timer.start()
                return
        self.end()

    def _retire(self) -> None:
        with _lock:
            if self in _resting:
                _resting.pop().end()

    def end(self) -> None:
        self.timer.cancel()
        for each in family(self.process):
            with contextlib.suppress(psutil.Error):
                each.kill()
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self._orders.close()


_lock = threading.Lock()
_resting: list[_Child] = []


def _take_child() -> _Child:
    with _lock:
        if _resting and _resting[0].process.poll() is None:
            _resting[0].timer.cancel()
            return _resting.pop()
    end_resting_process()
    return _Child()


@atexit.register
def end_resting_process() -> None:
    with _lock:
        if _resting:
            _resting.pop().end()


def _serve() -> None:
    offer_to_end_first()
    orders = sys.stdin.buffer
    while orders.peek(1):  # type: ignore[union-attr]
        folder, most_s, call = pickle.load(orders)
        # This watchdog works even while native code holds the interpreter.
        faulthandler.dump_traceback_later(most_s + _GRACE_S, exit=True)
        # The parent removes the folder, however this process ends.
        tempfile.tempdir = str(folder)
        plain_data.write(folder / "draft", _answer(call))
        faulthandler.cancel_dump_traceback_later()
        del call
        (folder / "draft").rename(folder / _ANSWER)
    os._exit(0)


def _answer(call: bytes) -> tuple[str, Any]:
    try:
        function, args = pickle.loads(call)
        return "value", function(*args)
    except OdmtsError as error:
        return "error", error
    # A panic in a Rust library is no Exception.
    except BaseException as error:
        return "MemoryError" if isinstance(error, MemoryError) else "crash", traceback.format_exc()


if __name__ == "__main__":
    _serve()
