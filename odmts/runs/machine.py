"""How many solves this machine can run at once."""

import math
import os
from pathlib import Path

import psutil

from odmts.errors import InputError

THREADS_PER_SOLVE = 2
BYTES_PER_SOLVE = 3 * 1024**3
_CGROUP = Path("/sys/fs/cgroup")


def worker_count() -> int:
    """`ODMTS_WORKERS`, or else as many as the cores and the memory allow."""
    if setting := os.environ.get("ODMTS_WORKERS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(f"ODMTS_WORKERS must be a whole number from 1 up, not {setting!r}.")
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    memory_bytes = psutil.virtual_memory().total
    return workers_for(min(cores, _container_limit("cpu.max")), min(memory_bytes, _container_limit("memory.max")))


def workers_for(cores: float, memory_bytes: float) -> int:
    """A solve uses its second thread only part of the time, which leaves room for one more worker."""
    return max(1, int(min(cores, cores // THREADS_PER_SOLVE + 1, memory_bytes // BYTES_PER_SOLVE)))


def _container_limit(name: str) -> float:
    """A container may see the whole host and get a part of it. The file holds an amount, or a quota and a period."""
    try:
        amount, *period = map(float, (_CGROUP / name).read_text().split())
    except (OSError, ValueError):
        return math.inf
    return amount / math.prod(period)
