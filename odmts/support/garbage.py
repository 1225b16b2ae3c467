"""Python's garbage collector, tuned for a process that exists to solve."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def sparing_collector() -> Iterator[None]:
    """Collect seldom, and not at exit. A design is many small objects, and scanning them costs a solve about 0.5 s."""
    gc.set_threshold(100_000)
    yield
    gc.freeze()


@contextmanager
def paused_collector() -> Iterator[None]:
    """For making a large design's millions of objects, which would be scanned again and again. None is in a cycle."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
