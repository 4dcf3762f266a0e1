"""Batch allocation beside HiGHS, SCIP and CP-SAT, a second core, and the paper's savings over MaxF."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from statistics import mean

import numpy as np

from benchmarks.one_core_each import measure_rows
from benchmarks.page import table
from benchmarks.rivals.contest import OURS, Contest, Entry, rival_entries
from benchmarks.rivals.models import BatchModel
from benchmarks.rivals.processes import install_cp_sat
from benchmarks.rivals.tables import rival_tables, second_core_table
from engine.batch import Problem, solve
from engine.batch.generator import paper_batch

SECONDS = 10
PUBLISHED_SAVINGS = {"machines": "50%", "cost": "66%"}
SAVINGS_ACCEPTED = (2, 5, 10, 25)


@dataclass(frozen=True)
class BatchRow:
    """A kind of instance. `accepted` is how many types a slot accepts, or a range of that."""

    accepted: int | tuple[int, int]
    minimise: str = "cost"
    paper_size: bool = False

    def __str__(self) -> str:
        size = "Paper's size, " if self.paper_size else ""
        accepted = self.accepted if isinstance(self.accepted, int) else "{} to {}".format(*self.accepted)
        return f"{size}{accepted} accepted, by {self.minimise}"

    def problem(self, number: int) -> Problem:
        tasks, types = (100, 50) if self.paper_size else (1000, 200)
        return paper_batch(np.random.default_rng(number), tasks, self.accepted, self.minimise, types)


HARD_ROW = BatchRow(5)
RIVAL_ROWS = [
    BatchRow((2, 8), paper_size=True),
    *(BatchRow(accepted) for accepted in (2, 5, 10, 20)),
    *(BatchRow(accepted, "machines") for accepted in (10, 20)),
]
SAVINGS_ROWS = [BatchRow(count, goal, paper_size=True) for count in SAVINGS_ACCEPTED for goal in PUBLISHED_SAVINGS]


def measure(options: Namespace) -> Iterator[tuple[str, str]]:
    install_cp_sat()
    seconds = SECONDS / 10 if options.trial else SECONDS
    contests = measure_rows(partial(_contest, options.rivals_up_to), RIVAL_ROWS, options.instances, seconds)
    yield "batch", rival_tables({str(row): contests[row] for row in RIVAL_ROWS})

    yield "batch-cores", second_core_table(contests[HARD_ROW], lambda number: _ours(HARD_ROW, number, seconds))

    savings = measure_rows(_savings, SAVINGS_ROWS, options.instances, seconds / 10)
    yield "batch-savings", table(_savings_cells(accepted, savings) for accepted in SAVINGS_ACCEPTED)


def _ours(row: BatchRow, number: int, seconds: float) -> Entry:
    return Entry.of(solve(row.problem(number), time_limit=seconds))


def _contest(rivals_up_to: int, row: BatchRow, number: int, seconds: float) -> Contest:
    entries = {OURS: _ours(row, number, seconds)}
    if row.paper_size or np.max(row.accepted) <= rivals_up_to:
        entries |= rival_entries(BatchModel(row.problem(number)), seconds)
    return Contest(f"{row}, instance {number}", entries)


def _savings(row: BatchRow, number: int, seconds: float) -> dict[str, float]:
    """The share of MaxF's objective that each method saves."""
    problem = row.problem(number)
    maxf = solve(problem, "maxf").objective
    greedy, auto = solve(problem, "greedy").objective, solve(problem, time_limit=seconds).objective
    return {"greedy": 1 - greedy / maxf, "auto": 1 - auto / maxf}


def _savings_cells(accepted: int, savings: Mapping[BatchRow, list[dict[str, float]]]) -> dict[str, object]:
    cells: dict[str, object] = {"Types a slot accepts": accepted}
    for minimise, published in PUBLISHED_SAVINGS.items():
        for method, remark in (("greedy", f" (paper {published})"), ("auto", "")):
            shares = [saved[method] for saved in savings[BatchRow(accepted, minimise, paper_size=True)]]
            cells[f"{minimise.capitalize()}: `{method}`{remark}"] = f"{mean(shares):.0%} ({min(shares):.0%})"
    return cells
