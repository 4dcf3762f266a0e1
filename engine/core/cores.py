"""Lets one solve use a second core, where its caller has one to spare."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from engine.core.budget import STOP, Listener

T = TypeVar("T")
_SECOND_CORE: ContextVar[bool] = ContextVar("second core", default=False)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextmanager
def second_core(spare: bool = True) -> Iterator[None]:
    """Solves inside this block may use two cores, if `spare` and the machine has them."""
    token = _SECOND_CORE.set(spare and usable_cores() > 1)
    try:
        yield
    finally:
        _SECOND_CORE.reset(token)


def with_second_core(task: Callable[[Listener], T], progress: Listener) -> T:
    """Run a worker's task inside `second_core`."""
    with second_core():
        return task(progress)


def has_second_core() -> bool:
    return _SECOND_CORE.get()


def side_by_side(here: Callable[[], object], aside: Callable[[], object]) -> None:
    """Run `here` in this thread and `aside` in another, and wait for both.

    Only compiled code runs at once: Numba kernels and HiGHS let go of Python's lock. Progress is reported from `here`.
    """
    with ThreadPoolExecutor(1) as thread:
        other = thread.submit(aside)
        try:
            here()
            wait([other])
        except BaseException:
            STOP.set()  # so that Ctrl+C need not wait for the other thread's time limit
            wait([other])
            STOP.clear()
            raise
        other.result()
