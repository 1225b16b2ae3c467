"""`odmts solve`: design one scenario, print a summary and write the result."""

import argparse
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Self

from odmts.commands import INTERRUPTED_EXIT, flags
from odmts.plan.first_run import COMPILING_STAGE
from odmts.plan.monitor import Monitor
from odmts.plan.solver import solve_monitored
from odmts.result import Progress, Result
from odmts.support.garbage import paused_collector

# A wrapper such as `timeout` may pass one Ctrl-C on twice.
_SAME_PRESS_S = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_solve_arguments(parser)
    parser.add_argument("--start", metavar="RESULT.json", help="begin from an earlier result for the same city")
    parser.add_argument("--out", metavar="RESULT.json", type=Path, help="write the result to this file")
    parser.add_argument("--verbose", action="store_true", help="log each round's time, objective and bound")


@paused_collector()
def run(options: argparse.Namespace) -> int:
    settings, scenario = flags.read_settings(options), flags.read_scenario(options)
    start = Result.load(options.start) if options.start else None
    if options.out:
        flags.require_writable(options.out, "result.json")
    show = _ProgressLine(rewriting=sys.stderr.isatty() and not options.verbose)
    with _catching_interrupt() as interrupted, show, _logging_rounds() if options.verbose else nullcontext():
        monitor = Monitor(settings.time_limit, show, interrupted.is_set)
        # The limit covers the whole command, loading included.
        monitor.shift_clock(time.monotonic() - options.started)
        result = solve_monitored(scenario, settings, monitor, start)
        try:
            if options.out:
                result.save(options.out)
        finally:
            show(None)
            print(result.summary())
    if scenario.data_label and not scenario.synthetic:
        print(f"{scenario.data_label}: {scenario.source}")
    if result.is_cut_short:
        where = f"--start {options.out}" if options.out else "--out, and then pass that file to --start"
        print(f"To go on, run it again with {where}, and a longer --time-limit if need be.")
    return INTERRUPTED_EXIT if result.status == "cancelled" else 0


@contextmanager
def _catching_interrupt() -> Iterator[threading.Event]:
    """Turn Ctrl-C into a request to stop, so that the best design so far is kept. A second one quits without it."""
    interrupted, first_at = threading.Event(), 0.0
    if threading.current_thread() is not threading.main_thread():
        yield interrupted
        return

    def on_interrupt(*_: object) -> None:
        nonlocal first_at
        if not interrupted.is_set():
            first_at = time.monotonic()
            interrupted.set()
            os.write(2, b"\nStopping with the best design so far. Press Ctrl-C again to quit without it.\n")
        elif time.monotonic() > first_at + _SAME_PRESS_S:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


class _ProgressLine:
    """One line on a terminal, rewritten in place. Elsewhere, or beside a log, only the wait for compiling is told."""

    def __init__(self, *, rewriting: bool) -> None:
        self._rewriting, self._width = rewriting, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self(None)

    def __call__(self, progress: Progress | None) -> None:
        if not self._rewriting:
            if progress and progress.stage == COMPILING_STAGE:
                print(f"{progress.stage}.", file=sys.stderr, flush=True)
            return
        text = f"{progress.elapsed_s:5.1f} s  {progress.stage}" if progress else ""
        if progress and progress.objective is not None:
            text += f"  best {progress.objective:,.2f}  gap {progress.gap:.2%}"
        print(f"\r{text:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(text)


@contextmanager
def _logging_rounds() -> Iterator[None]:
    logger, handler = logging.getLogger("odmts"), logging.StreamHandler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
