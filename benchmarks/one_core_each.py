"""Measures two instances at a time, each held to a core of its own."""

from __future__ import annotations

import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.queues import SimpleQueue
from time import perf_counter
from typing import TypeVar

from engine.core.cores import usable_cores

RowT = TypeVar("RowT")
OutcomeT = TypeVar("OutcomeT")


def measure_rows(
    run: Callable[[RowT, int, float], OutcomeT], rows: Sequence[RowT], instances: int, seconds: float
) -> dict[RowT, list[OutcomeT]]:
    """Call `run` with each row, each instance's number and the time limit. The first error stops the rest."""
    context, workers, start = multiprocessing.get_context("spawn"), min(2, usable_cores()), perf_counter()
    places: SimpleQueue[int] = context.SimpleQueue()
    for place in range(workers):
        places.put(place)
    pool = ProcessPoolExecutor(workers, context, _keep_to_one_core, (places,))
    try:
        jobs = [(row, pool.submit(run, row, number, seconds)) for row in rows for number in range(instances)]
        outcomes: dict[RowT, list[OutcomeT]] = {row: [] for row in rows}
        for done, (row, job) in enumerate(jobs, 1):
            outcomes[row].append(job.result())
            print(f"{done} of {len(jobs)} after {perf_counter() - start:.0f} s: {row}", flush=True)
        return outcomes
    finally:
        pool.shutdown(cancel_futures=True)


def _keep_to_one_core(places: SimpleQueue[int]) -> None:
    """The rivals' processes inherit the core."""
    if sys.platform == "linux":
        os.sched_setaffinity(0, {sorted(os.sched_getaffinity(0))[places.get()]})
