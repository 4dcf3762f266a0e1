"""The batch paper's savings over MaxF, and growth at ten times its size."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from statistics import mean

import numpy as np

from benchmarks.page import table
from engine import NoPlanError
from engine.batch import Problem, solve
from engine.batch.generator import paper_batch


def measure(options: Namespace) -> Iterator[tuple[str, str]]:
    rows = [_savings(accepted, options.curves) for accepted in (2, 5, 10, 25)]
    yield "batch-savings", f"Means over {options.curves} batches a row.\n\n{table(rows)}"
    sizes = (
        (100, 50, (2, 8), "cost"),
        (1000, 200, (2, 8), "cost"),
        (1000, 200, (2, 8), "machines"),
        (1000, 200, 5, "cost"),
        (1000, 200, 10, "machines"),
    )
    yield "batch-speed", table(_speed(*size) for size in sizes)


def _savings(accepted: int, batches: int) -> dict[str, object]:
    row: dict[str, object] = {"Types a slot accepts": accepted}
    for minimise, published in (("machines", "50%"), ("cost", "66%")):
        problems = [paper_batch(np.random.default_rng(seed), 100, accepted, minimise) for seed in range(batches)]
        for method in ("greedy", "auto"):
            results = [solve(problem, method, time_limit=2) for problem in problems]
            saving = mean(1 - r.objective / r.details["baselines"]["maxf"].objective for r in results)
            heading = f"{minimise.capitalize()}: `{method}`"
            if method == "greedy":
                heading += f" (paper {published})"
            row[heading] = f"{saving:.0%}"
    return row


def _speed(tasks: int, types: int, accepted: int | tuple[int, int], minimise: str) -> dict[str, object]:
    problem = paper_batch(np.random.default_rng(0), tasks, accepted, minimise, types)
    spread = accepted if isinstance(accepted, int) else "{} to {}".format(*accepted)
    row: dict[str, object] = {"Batch": f"{tasks:,} tasks, {types} types, {spread} accepted, by {minimise}"}
    return row | {f"`{method}`": _cell(problem, method) for method in ("maxf", "greedy", "milp", "auto")}


def _cell(problem: Problem, method: str) -> str:
    try:
        result = solve(problem, method, time_limit=10, solver="highs")
    except NoPlanError:
        return "no plan in time"
    text = f"{result.objective:,.1f} in {result.seconds:.2f} s"
    if method in ("milp", "auto"):
        text += f", gap {result.gap or 0:.1%}"
    return text
