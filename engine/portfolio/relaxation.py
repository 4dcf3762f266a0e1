"""The best purchases if they could be of any size, by a quasi-Newton descent on the smooth bill."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import Bounds, minimize

from engine.core.arrays import Flags, Floats
from engine.core.budget import Budget
from engine.portfolio.future import spread_places
from engine.portfolio.problem import Problem
from engine.portfolio.smooth import EXACT, SmoothBill, SmoothBiller

STEADY_READINGS = 256
CASH_STIFFNESS = 20.0  # the price of cash rises by this times the overrun, as a share of the cap


@dataclass(frozen=True, eq=False)
class SmoothCostModel:
    """A problem's costs as a smooth function of its purchases, which are by commitment and month.

    Attributes:
        months: Usage by pool, scenario and reading: the problem's own, or a sample of it.
        prices: What a sum of 1 an hour costs.
        odds: By month and scenario, how much each counts. None for all alike.
        cash_price: The present estimate of what one more unit of upfront cash would save.
    """

    problem: Problem
    biller: SmoothBiller
    months: Sequence[Floats]
    prices: Floats
    odds: Sequence[Floats] | None = None
    cash_price: float = 0.0

    @classmethod
    def of(cls, problem: Problem) -> SmoothCostModel:
        return cls(problem, SmoothBiller(problem.biller), problem.usage.months, problem.prices)

    def thinned(self, readings: int) -> SmoothCostModel:
        """The same model on about this many readings a month, for a quick first descent."""
        months = []
        for month in self.months:
            _, scenarios, count = month.shape
            months.append(np.ascontiguousarray(month[:, :, spread_places(count, max(1, readings // scenarios))]))
        return replace(self, months=months)

    def steady_start(self, free: Flags) -> Floats:
        """A quick first plan: the best sums for a typical month of the first year, renewed as they end.

        It takes no notice of the time limit, so that even a hurried search ends near the right size.
        """
        problem = self.problem
        year = self.thinned(STEADY_READINGS // min(problem.months, 12)).months[:12]
        typical = np.concatenate([month.reshape(len(month), 1, -1) for month in year], axis=2)
        typical = np.ascontiguousarray(typical[:, :, spread_places(typical.shape[2], STEADY_READINGS)])
        one = problem.single_month(typical, problem.held_sums[:, :12].max(axis=1), problem.cash_cap)
        served = problem.over_terms(np.broadcast_to(problem.on_demand_weights, free.shape))
        prices = self.prices[:, :1] / served[:, :1] * problem.on_demand_weights[0]
        sums = np.zeros(prices.shape)
        for softness in (0.1, 0.02):
            model = SmoothCostModel(one, self.biller, [typical], prices)
            sums = model.descend(sums, free[:, :1], softness, 40, Budget(60))
        renews = np.arange(problem.months) % problem.terms[:, None] == 0
        as_cheap = self.prices / served <= 1.01 * self.prices[:, :1] / served[:, :1]
        return np.where(renews & as_cheap, sums, 0)

    @cached_property
    def sizes(self) -> Floats:
        """By commitment, the sum an hour that would cover its pools' mean usage."""
        return self.biller.coverable(np.mean([month.mean(axis=(1, 2)) for month in self.months], axis=0))

    @cached_property
    def buyable(self) -> Flags:
        """By commitment, whether some plan could gain from it."""
        problem = self.problem
        for_sale = np.array([commitment.for_sale for commitment in problem.tariff.ordered], bool)
        if problem.cash_cap is not None:
            for_sale &= problem.upfront * problem.steps <= problem.cash_cap
        return for_sale

    def month_bill(self, month: int, sums: Floats, softness: float) -> SmoothBill:
        return self.biller.bill(self.months[month], sums, softness, None if self.odds is None else self.odds[month])

    def exact_cost(self, bought: Floats) -> float:
        """The cost of these purchases, with the bill's corners not rounded."""
        sums = self.problem.held_sums + self.problem.in_force(bought)
        rates = [self.month_bill(month, sums[:, month], EXACT).cost for month in range(self.problem.months)]
        return float((self.prices * bought).sum() + self.problem.on_demand_weights @ rates)

    def cost_and_slopes(self, bought: Floats, softness: float) -> tuple[float, Floats]:
        """The smooth cost of these purchases, and its slope in each of them."""
        problem = self.problem
        sums = problem.held_sums + problem.in_force(bought)
        cost, worth = float((self.prices * bought).sum()), np.empty(bought.shape)
        for month, weight in enumerate(problem.on_demand_weights):
            bill = self.month_bill(month, sums[:, month], softness)
            cost += weight * bill.cost
            worth[:, month] = weight * bill.worth.sum(axis=1)
        slopes = self.prices - problem.over_terms(worth)
        if problem.cash_cap:  # an augmented Lagrangian
            price = self.cash_price_at(bought)
            cost += price**2 * problem.cash_cap / (2 * CASH_STIFFNESS)
            slopes += price * problem.upfront[:, None]
        return cost, slopes

    def cash_price_at(self, bought: Floats) -> float:
        """What one more unit of upfront cash would save, corrected by how far these purchases miss the cap."""
        cap = self.problem.cash_cap
        if not cap:
            return 0.0
        overrun = self.problem.upfront @ bought.sum(axis=1) / cap - 1
        return max(0.0, self.cash_price + CASH_STIFFNESS * float(overrun))

    def descend(self, start: Floats, free: Flags, softness: float, steps: int, budget: Budget) -> Floats:
        """Improve the `free` purchases for at most this many steps. The others stay as they are."""
        free = free & (self.buyable & (self.sizes > 0))[:, None]
        if not free.any() or budget.expired:
            return start
        # A commitment's curvature falls with its size, so this scaling makes all alike.
        total = float(self.sizes.max())
        scale = np.broadcast_to(np.sqrt(self.sizes * total)[:, None], start.shape)[free]
        unit = total * float(self.problem.on_demand_weights.sum())
        bought = start.copy()

        def scaled(point: Floats) -> tuple[float, Floats]:
            bought[free] = point * scale
            cost, slopes = self.cost_and_slopes(bought, softness)
            return cost / unit, slopes[free] * scale / unit

        def stop_if_late(_: Floats) -> None:
            if budget.expired:
                raise StopIteration

        options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-13, "gtol": 1e-9}
        found = minimize(
            scaled,
            start[free] / scale,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(0, np.inf),
            callback=stop_if_late,
            options=options,
        )
        bought[free] = found.x * scale
        return bought
