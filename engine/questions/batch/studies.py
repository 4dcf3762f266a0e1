"""The paper's Figures 4 and 5, as an experiment on synthetic batches."""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd

from engine.batch.generator import paper_batch
from engine.batch.methods import load, solve
from engine.core.budget import Budget, Listener
from engine.core.text import percent
from engine.questions.answer import Sheet, StudyAnswer
from engine.questions.batch.analysis import BatchAnalysis, BatchAnswer
from engine.questions.batch.files import BatchFiles
from engine.questions.batch.options import BatchOptions
from engine.questions.planner import Study

TASKS = (10, 25, 50, 75, 100)
MEASURES = {"machines": "Machines", "cost": "Cost"}


def _experiment(
    _answer: BatchAnswer, _files: BatchFiles, options: BatchOptions, progress: Listener | None
) -> StudyAnswer[None]:
    load("auto")
    budget = Budget(options.time_limit, progress)
    runs = list(product(MEASURES, TASKS))
    rows = []
    for done, (minimise, tasks) in enumerate(runs):
        budget.report(f"Batch {done + 1} of {len(runs)}")
        problem = paper_batch(np.random.default_rng(options.seed), tasks, options.accepted_types, minimise)
        greedy = solve(problem, "greedy", time_limit=60)
        best = solve(problem, time_limit=max(0.2, budget.remaining / (len(runs) - done)), seed=options.seed)
        maxf = BatchAnalysis.of(greedy).baselines["maxf"]
        rows.append((MEASURES[minimise], tasks, maxf.objective, greedy.objective, best.objective, best.gap))
    table = pd.DataFrame(rows, columns=["Minimising", "Tasks", "MaxF", "Greedy", "Auto", "Auto's proven gap"])
    largest = table[table["Tasks"] == TASKS[-1]]
    greedy_machines, greedy_cost = _savings_over_maxf(largest, "Greedy")
    auto_machines, auto_cost = _savings_over_maxf(largest, "Auto")
    return StudyAnswer(
        f"At {TASKS[-1]} tasks the greedy needs {greedy_machines} fewer machines than MaxF, "
        f"or costs {greedy_cost} less; the paper reports 50% and 66%. Auto reaches {auto_machines} and {auto_cost}.",
        Sheet("Synthetic batches", table, {"Auto's proven gap": "share"}),
        notes=(f"Each slot accepts {options.accepted_types} of 50 types, which you can change in the sidebar.",),
        analysis=None,
    )


def _savings_over_maxf(rows: pd.DataFrame, method: str) -> list[str]:
    return [percent(share, 0) for share in 1 - rows[method] / rows["MaxF"]]


EXPERIMENT = Study("experiment", "the paper's Figures 4 and 5, on synthetic batches", _experiment)
