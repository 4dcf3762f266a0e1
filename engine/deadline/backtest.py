"""Replays each policy on stretches of a history that it has not seen."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.core.budget import Budget
from engine.core.errors import InputError
from engine.core.text import number
from engine.deadline.availability import Availability, SpotModel
from engine.deadline.dynamic import best_table, hindsight_cost
from engine.deadline.methods import BASELINES
from engine.deadline.moment import ChoiceRule
from engine.deadline.problem import DeadlineJob, Problem
from engine.deadline.running import follow

LEAST_LEARNT_HOURS = 24
FEWEST_WINDOWS = 3


def backtest(job: DeadlineJob, history: Availability, budget: Budget, windows: int = 20) -> pd.DataFrame:
    """Cost the job from several starts in the later half of `history`, learning only from the steps before each.

    Starts are tried in a shuffled order, so that those done within the budget are spread over the whole half.

    Returns:
        A row for each start, with the columns start_hour, auto, uniform-progress, greedy and hindsight.

    Raises:
        InputError: The history is shorter than the deadline and a day.
    """
    flags, minutes = history.available, history.step_minutes
    last = len(flags) - Problem(job, SpotModel.fit(history)).steps
    if last * minutes < 60 * LEAST_LEARNT_HOURS:
        needed, given = number(job.deadline_hours + LEAST_LEARNT_HOURS), number(len(flags) * minutes / 60)
        fault = f"A backtest needs {needed} hours of availability, and there are {given}."
        raise InputError(fault, "Give a longer history.")
    starts = np.unique(np.linspace(min(len(flags) // 2, last), last, windows).astype(int))
    rows: list[dict[str, float]] = []
    for start in np.random.default_rng(0).permutation(starts).tolist():
        if budget.expired and len(rows) >= FEWEST_WINDOWS:
            break
        budget.report(f"Start {len(rows) + 1} of {len(starts)}")
        problem = Problem(job, SpotModel.fit(Availability(flags[:start], minutes)))
        later = Availability(flags[start : start + problem.steps], minutes)
        states = problem.model.states_of(later)[:, None]
        rules: dict[str, ChoiceRule] = {"auto": best_table(problem), **BASELINES}
        costs = {name: float(follow(problem, rule, states)[0].costs[0]) for name, rule in rules.items()}
        rows.append({"start_hour": start * minutes / 60, **costs, "hindsight": hindsight_cost(problem, later)})
    return pd.DataFrame(rows).sort_values("start_hour", ignore_index=True)
