"""Runs independent solves here, on local processes or on a Dask cluster. The work and its seeds are the same."""

from __future__ import annotations

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

import psutil

from engine.core.cores import usable_cores
from engine.core.errors import InputError, NoPlanError

T = TypeVar("T")
CONNECT_SECONDS = 15


@dataclass(frozen=True)
class Pool:
    """Runs up to `width` tasks at once. With no executor they run in this process, one after another."""

    executor: Executor | None = None
    width: int = 1

    def run(self, tasks: Iterable[Callable[[], T]]) -> Iterator[tuple[int, T]]:
        """Each task's place and result, as they finish. Tasks are drawn only as there is room for them."""
        if self.executor is None:
            yield from enumerate(task() for task in tasks)
            return
        waiting = enumerate(tasks)
        running: dict[Future[T], int] = {}
        try:
            while True:
                for place, task in islice(waiting, self.width - len(running)):
                    running[self.executor.submit(task)] = place
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        except BrokenExecutor:
            raise NoPlanError("A worker process died, perhaps for lack of memory. Try fewer --workers.") from None


# The pool that a planner's own replications use.
REPLICATIONS: ContextVar[Pool | None] = ContextVar("replications", default=None)


def stop_tree(process: psutil.Process, *, itself: bool = True) -> None:
    """Kill every process that this one started, such as CBC, and with `itself` this one too."""
    with suppress(psutil.Error):
        members = process.children(recursive=True)
        if itself:
            members.append(process)
        for member in members:
            with suppress(psutil.Error):
                member.kill()


@contextmanager
def open_pool(workers: int | None, scheduler: str | None) -> Iterator[Pool]:
    """A pool on the Dask `scheduler` if one is given, or else on local processes: by default one a core, up to 8."""
    if workers is not None and not 1 <= workers <= 4096:
        raise InputError(f"--workers is {workers}.", "Give a number from 1 to 4,096.")
    if scheduler:
        with _cluster(scheduler, workers) as pool:
            yield pool
        return
    width = workers or min(usable_cores(), 8)
    if width == 1:
        yield Pool()
        return
    # A fork starts with the libraries already loaded.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(width, context, _follow_parent) as executor:
        try:
            yield Pool(executor, width)
        except BaseException:
            for child in set(multiprocessing.active_children()) - others:
                with suppress(psutil.Error):
                    stop_tree(psutil.Process(child.pid))
            raise


def _follow_parent() -> None:
    """Make this worker end when its parent does, and leave Ctrl-C to the parent."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            stop_tree(psutil.Process())

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, workers: int | None) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask.", "Install it with: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}.", "Give one like tcp://HOST:8786.") from None
    with client:
        try:
            client.wait_for_workers(1, CONNECT_SECONDS)
        except TimeoutError:
            raise InputError("The Dask scheduler has no workers.", "Start some with: dask worker ADDRESS") from None
        try:
            yield Pool(client.get_executor(pure=False), workers or sum(client.nthreads().values()))
        except KilledWorker:
            raise NoPlanError("One solve stopped several Dask workers, perhaps for lack of memory.") from None
