"""The paper's Figures 4 and 5, as an experiment on synthetic batches."""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd

from engine.batch.generator import paper_batch
from engine.batch.methods import load, solve
from engine.core.budget import Budget, Listener
from engine.core.text import percent
from engine.questions.answer import Answer, Sheet, StudyAnswer
from engine.questions.planner import Data
from engine.questions.settings import Values

TASKS = (10, 25, 50, 75, 100)
MEASURES = {"machines": "Machines", "cost": "Cost"}


def experiment(_answer: Answer, _data: Data, values: Values, progress: Listener | None) -> StudyAnswer:
    load("auto")
    budget, runs, rows = Budget(values["time_limit"], progress), list(product(MEASURES, TASKS)), []
    for done, (minimise, tasks) in enumerate(runs):
        budget.report(f"Batch {done + 1} of {len(runs)}")
        problem = paper_batch(np.random.default_rng(values["seed"]), tasks, values["accepted_types"], minimise)
        greedy = solve(problem, "greedy", time_limit=60)
        best = solve(problem, time_limit=max(0.2, budget.remaining / (len(runs) - done)), seed=values["seed"])
        rows.append(
            (
                MEASURES[minimise],
                tasks,
                greedy.details["baselines"]["maxf"].objective,
                greedy.objective,
                best.objective,
                best.gap,
            )
        )
    table = pd.DataFrame(rows, columns=["Minimising", "Tasks", "MaxF", "Greedy", "Auto", "Auto's proven gap"])
    largest = table[table["Tasks"] == TASKS[-1]]
    greedy_saves, auto_saves = (
        [percent(share, 0) for share in 1 - largest[name] / largest["MaxF"]] for name in ("Greedy", "Auto")
    )
    return StudyAnswer(
        f"At {TASKS[-1]} tasks the greedy needs {greedy_saves[0]} fewer machines than MaxF, "
        f"or costs {greedy_saves[1]} less; "
        f"the paper reports 50% and 66%. Auto reaches {auto_saves[0]} and {auto_saves[1]}.",
        Sheet("Synthetic batches", table, {"Auto's proven gap": "share"}),
        notes=(f"Each slot accepts {values['accepted_types']} of 50 types, which you can change in the sidebar.",),
    )
