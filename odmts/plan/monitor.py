"""The clock, the cancel signal, and the best design and bound of one solve."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from odmts.plan.lines.lines import Lines
from odmts.plan.plan import Plan
from odmts.result import Progress, Status, proven_gap

OPTIMAL_GAP = 1e-6
THREADS = 2
# Once the gap is reached, polishing or an exact proof may go on for this long.
AFTER_GAP_S = 15.0
Item = TypeVar("Item")
Value = TypeVar("Value")

logger = logging.getLogger("odmts.plan")


class Stopped(Exception):  # noqa: N818 - it ends a solve early, and is no error
    """Raised from `Monitor.check` to unwind a solve, whose best design is safe in the monitor."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Monitor:
    """The clock may stop a solve, or hurry it once half the time is gone. Until then it changes nothing.

    `reserve_s` is kept back from the time limit for finishing. `wanted_gap` is the one that the caller asked for.
    """

    def __init__(
        self,
        time_limit_s: float = float("inf"),
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        self.time_limit_s = time_limit_s
        self.reserve_s, self.wanted_gap, self._gap_reached_s = 0.0, 0.0, float("inf")
        self.best: Plan | None = None
        self.lower_bound = 0.0
        self._started = time.monotonic()
        self._on_progress, self._should_stop = on_progress, should_stop
        self._helper = ThreadPoolExecutor(THREADS - 1, thread_name_prefix="odmts")
        self._stage = ""
        self._lines: list[tuple[str, str]] = []

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining_s(self) -> float:
        return min(self.time_limit_s - self.reserve_s, self._gap_reached_s + AFTER_GAP_S) - self.elapsed_s

    @property
    def is_past_half_time(self) -> bool:
        return self.time_limit_s - self.reserve_s < 2 * self.elapsed_s

    @property
    def objective(self) -> float:
        return self.best.objective if self.best else float("inf")

    @property
    def gap(self) -> float:
        return proven_gap(self.objective, self.lower_bound)

    @property
    def has_reached_gap(self) -> bool:
        return self.best is not None and self.gap <= self.wanted_gap

    def shift_clock(self, seconds: float) -> None:
        """Count this much more time as used, or less if negative."""
        self._started -= seconds

    def check(self) -> None:
        if self._should_stop and self._should_stop():
            raise Stopped("cancelled")
        if self.remaining_s <= 0:
            raise Stopped("time_limit")

    def enter(self, stage: str) -> None:
        self.check()
        self.announce(stage)

    def announce(self, stage: str) -> None:
        if stage != self._stage:
            self._stage = stage
            self._report()

    def log_round(self, step: str) -> None:
        figures = self.elapsed_s, self.objective, self.lower_bound, 100 * self.gap
        logger.info("%7.2f s  objective %.2f  bound %.2f  gap %5.2f%%  %s", *figures, step)

    def offer(self, plan: Plan, lines: Lines) -> None:
        if plan.objective < self.objective:
            self.best, self._lines = plan, list(lines.named(plan.network))
            self._report()

    def prove(self, lower_bound: float) -> None:
        """Take a bound that holds for the whole model."""
        if lower_bound > self.lower_bound:
            self.lower_bound = lower_bound
            self._report()

    def map(self, work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
        """Run kernels side by side, with a look at the clock before each."""
        tasks, values = list(items), {}
        # Taking the next number is atomic, so each task runs once, in whichever thread is free.
        numbers = iter(range(len(tasks)))

        def take_tasks() -> None:
            for number in numbers:
                self.check()
                values[number] = work(tasks[number])

        helper = self._helper.submit(take_tasks)
        try:
            take_tasks()
        finally:
            deque(numbers, maxlen=0)
            if not helper.cancel():
                helper.result()
        return [values[number] for number in range(len(tasks))]

    def _report(self) -> None:
        if self.has_reached_gap:
            self._gap_reached_s = min(self._gap_reached_s, self.elapsed_s)
        if self._on_progress:
            objective = self.best.objective if self.best else None
            bound = min(self.lower_bound, self.objective)
            self._on_progress(Progress(self._stage, self.elapsed_s, objective, bound, self._lines))
