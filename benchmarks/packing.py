"""The packing paper's six classes, and ten times their size."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import run_command
from benchmarks.page import table
from engine.inputs.readers.jobs import jobs_table
from engine.packing import Problem, solve
from engine.packing.bounds import volume_bound
from engine.packing.generator import CAPACITY, CLASSES, SIZES, paper_jobs

LARGE_SECONDS = 50


def measure(_: Namespace) -> Iterator[tuple[str, str]]:
    yield "packing-classes", table(map(_paper_class, CLASSES))
    yield "packing-large", table(map(_large, SIZES))


def _paper_class(name: str) -> dict[str, object]:
    problem = Problem(paper_jobs(np.random.default_rng(list(CLASSES).index(name)), name), CAPACITY)
    row: dict[str, object] = {"Class": CLASSES[name], "Volume bound": volume_bound(problem.sizes, problem.tasks)}
    for method in ("min-max-module", "best-fit", "min-max", "column-generation", "auto"):
        result = solve(problem, method, time_limit=10)
        row[f"`{method}`"] = result.objective
    return row | {"Proven bound": f"{result.lower_bound:.0f}", "Seconds": f"{result.seconds:.1f}"}


def _large(size: str) -> dict[str, object]:
    jobs = jobs_table(paper_jobs(np.random.default_rng(0), f"{size}-large", 1000, 250))
    answer = run_command("pack", "--json", "--capacity", CAPACITY, "--time-limit", LARGE_SECONDS, jobs=jobs)
    return {
        "Tasks": size,
        "Nodes": f"{answer['objective']:,}",
        "Proven gap": f"{answer['gap']:.2%}",
        "Whole command": f"{answer['wall']:.0f} s",
        "Peak memory": f"{answer['megabytes']:.0f} MB",
    }
