"""The providers' rule: buy what would have been cheapest for the last 30 days, as if they went on for ever."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.budget import Budget
from engine.core.result import UncheckedResult
from engine.portfolio.auto import PortfolioSearch
from engine.portfolio.plan import Plan
from engine.portfolio.problem import Problem
from engine.portfolio.relaxation import SmoothCostModel


def look_back(problem: Problem, budget: Budget) -> UncheckedResult[Plan]:
    """Top up the commitments each month by the month before. It proves no bound.

    For a forecast, the last 30 days stand for every month. For known usage, month 1 has no month before it.
    """
    bought, usage = np.zeros(problem.prices.shape), problem.usage
    seen = None if usage.as_billed is None else usage.as_billed.amounts[:, None, :]
    last_sums = None
    for month in range(problem.months):
        if usage.as_billed is None and month:
            seen = usage.months[month - 1]
        sums = problem.held_sums[:, month] + problem.in_force(bought)[:, month]
        unchanged = usage.as_billed is not None and last_sums is not None and np.allclose(sums, last_sums)
        if seen is not None and not unchanged:
            cash = None if problem.cash_cap is None else max(problem.cash_cap - Plan(problem, bought).upfront_cash, 0)
            bought[:, month] = top_up(problem, seen, sums, cash, budget.part(max(0.3, 1 / (problem.months - month))))
        last_sums = sums + bought[:, month]
        budget.report(f"Looking back from month {month + 1}")
    return UncheckedResult(Plan(problem, bought))


def top_up(
    problem: Problem, seen: Floats, sums: Floats, cash: float | None, budget: Budget, allowed: Flags | None = None
) -> Floats:
    """By commitment, what to add to `sums` so that the month `seen` would have been cheapest."""
    month = problem.single_month(seen, sums, cash)
    run = PortfolioSearch(SmoothCostModel.of(month), budget, allowed=allowed, proving=False)
    run.descend(budget.part(0.6), (0.01, 0.001, 0.00003))
    run.round(budget)
    return run.best[:, 0]
