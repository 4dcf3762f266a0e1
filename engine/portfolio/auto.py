"""Our own method: descend on a smooth bill, round to whole steps, and prove a bound from the hourly prices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.budget import Budget
from engine.core.result import UncheckedResult, is_proven
from engine.portfolio.bound import lower_bound
from engine.portfolio.linear import merged_program
from engine.portfolio.plan import Plan
from engine.portfolio.problem import Problem
from engine.portfolio.pruning import undominated
from engine.portfolio.relaxation import SmoothCostModel
from engine.portfolio.rounding import improved, is_coarse, rounded, whole_steps, within_cash_cap

# Readings a month, softness and steps of the first descents, which only find a start.
WARM_UPS = ((32, 0.1, 150), (128, 0.03, 100))
SOFTNESS = (0.01, 0.01, 0.003, 0.003, 0.001)
STEPS = 80
MOST_GROUPS = 48  # of readings a month
CLOSE_ENOUGH = 2e-4  # the gap at which descent stops, since rounding to whole steps costs about as much
LARGEST_PROGRAM, LARGEST_WHOLE_PROGRAM, TINY_PROGRAM = 40_000, 5_000, 100  # variables


def search(problem: Problem, budget: Budget) -> UncheckedResult[Plan]:
    """The cheapest plan found, with a bound on all plans."""
    run = PortfolioSearch(SmoothCostModel.of(problem), budget)
    run.descend(budget.part(0.55))
    run.round(budget.part(0.5))
    run.solve_programs(budget.part(0.8))
    return run.unchecked()


class PortfolioSearch:
    """The best plan and bound so far, and the steps that improve them.

    Attributes:
        proving: Whether to work out a bound. Set it false where the model's costs are not the problem's own.
        free: By commitment and month, the purchases that may change.
        relaxed: The best purchases of any size.
        best: The best purchases in whole steps, which cost `cost`.
        softness: How far the bill's corners were rounded in the last descent.
        hurried: Whether the time limit cut a step short.
    """

    def __init__(
        self,
        relaxation: SmoothCostModel,
        budget: Budget,
        *,
        start: Floats | None = None,
        allowed: Flags | None = None,
        proving: bool = True,
    ) -> None:
        problem = relaxation.problem
        self.problem, self.relaxation = problem, relaxation
        self.budget, self.proving = budget, proving
        self.free = np.repeat(undominated(problem)[:, None], problem.months, axis=1)
        if allowed is not None:
            self.free &= allowed[:, None]
        self.relaxed = relaxation.steady_start(self.free) if start is None else start
        self.softness = SOFTNESS[0]
        self.bound = 0.0
        self.hurried = False
        self.best = np.zeros(problem.prices.shape)
        self.cost = self.relaxation.exact_cost(self.best)

    @property
    def proven(self) -> bool:
        return is_proven(self.cost, self.bound)

    def offer(self, bought: Floats) -> None:
        """Keep these whole purchases if they are the cheapest yet."""
        cost = self.relaxation.exact_cost(bought)
        if cost < self.cost:
            self.best, self.cost = bought, cost
        self.budget.report("Choosing commitments", self.cost, self.bound)

    def descend(
        self,
        budget: Budget,
        stages: tuple[float, ...] = SOFTNESS,
        warm_ups: Sequence[tuple[int, float, int]] = WARM_UPS,
    ) -> None:
        """Improve `relaxed`: on samples of the readings first, and then on all, with each softness in `stages`."""
        for readings, softness, steps in warm_ups:
            self._descend(self.relaxation.thinned(readings), softness, steps, budget.part(0.3))
        for softness in stages:
            self.softness = softness
            share = budget.part(0.9)
            self._descend(self.relaxation, self.softness, STEPS, share)
            if share.expired and softness == stages[0]:
                self.hurried = True
            if not self.proving:
                continue
            self.bound = max(self.bound, lower_bound(self.relaxation, self.relaxed, self.softness))
            cost = self.relaxation.exact_cost(self.relaxed)
            self.budget.report("Sizing commitments", cost, self.bound)
            if cost - self.bound <= CLOSE_ENOUGH * cost:
                return
            if budget.remaining < 0.1 * budget.seconds:
                self.hurried = True
                return

    def _descend(self, relaxation: SmoothCostModel, softness: float, steps: int, budget: Budget) -> None:
        cash_price = self.relaxation.cash_price_at(self.relaxed)
        self.relaxation = replace(self.relaxation, cash_price=cash_price)
        relaxation = replace(relaxation, cash_price=cash_price)
        self.relaxed = relaxation.descend(self.relaxed, self.free, softness, steps, budget)

    def round(self, budget: Budget) -> None:
        """Turn `relaxed` into whole steps in a few ways, and keep the cheapest."""
        # Rounding down leaves a remainder for a finer plan, which is cheaper than idle cover where there is one.
        self.offer(rounded(self.relaxation, self.relaxed, self.free, self.softness, 0.9, budget.part(0.6)))
        if not budget.expired and is_coarse(self.relaxation).any():
            self.offer(rounded(self.relaxation, self.relaxed, self.free, self.softness, 0.5, budget.part(0.6)))
        if not budget.expired and self.cost - self.bound > 5 * CLOSE_ENOUGH * self.cost:
            self.offer(improved(self.relaxation, self.best, self.free, budget))
        if self.proving and budget.expired:
            self.hurried = True

    def solve_programs(self, budget: Budget) -> None:
        """Solve the linear program, where it is small, to close the gap that flat usage or large steps leave."""
        size = max(1, len(self.relaxation.biller.pools) * self.problem.months)
        coarse = is_coarse(self.relaxation)
        for whole, largest in ((np.zeros_like(coarse), LARGEST_PROGRAM), (coarse, LARGEST_WHOLE_PROGRAM)):
            close = self.cost - self.bound <= 2 * CLOSE_ENOUGH * self.cost
            if self.proven or budget.expired or size > largest or (close and size > TINY_PROGRAM):
                return
            bought, bound = merged_program(
                self.relaxation, self.best, min(largest // size, MOST_GROUPS), whole, budget.part(0.6)
            )
            self.bound = max(self.bound, bound)
            if bought is None:
                self.hurried = True
            else:
                self.offer(within_cash_cap(self.problem, whole_steps(self.problem, bought)))
                self.offer(rounded(self.relaxation, bought, self.free, SOFTNESS[-1], 0.9, budget.part(0.3)))

    def unchecked(self) -> UncheckedResult[Plan]:
        return UncheckedResult(Plan(self.problem, self.best), self.bound, timed_out=self.hurried and not self.proven)
