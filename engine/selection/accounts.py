"""What a plan means in cash and capacity."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.selection.commitments import by_month
from engine.selection.plan import Plan, on_demand_plan


@dataclass(frozen=True, eq=False)
class Accounts:
    """A plan's payments and use of capacity. Arrays are by month, or by offer and month.

    Attributes:
        plan: The plan to account for.
        has_shortage: Whether the last offer stands for unmet demand.
    """

    plan: Plan
    has_shortage: bool = False

    @cached_property
    def on_demand_cost(self) -> float | None:
        baseline = on_demand_plan(self.plan.problem)
        return None if baseline is None else baseline.objective

    @cached_property
    def upfront(self) -> Floats:
        return self.plan.problem.market.upfront @ self.plan.bought

    @cached_property
    def fees(self) -> Floats:
        return self.plan.problem.market.fee @ self.plan.held

    @cached_property
    def held_fees(self) -> Floats:
        return by_month(self.plan.problem.held, lambda held: held.monthly_fee, self.plan.problem.months)

    @cached_property
    def held_in_use(self) -> Floats:
        """Demand served by commitments that were already held."""
        return self.plan.problem.demand.means - self.plan.problem.market.demand.means

    @cached_property
    def usage(self) -> Floats:
        machines = slice(-1) if self.has_shortage else slice(None)
        return self.plan.problem.market.usage_cost[machines] @ self.plan.running[machines]

    @cached_property
    def penalties(self) -> Floats:
        """The penalty for unmet demand. It counts in the objective, but is not cash."""
        if not self.has_shortage:
            return np.zeros(self.plan.problem.months)
        unmet = self.plan.running[-1]
        return self.plan.problem.market.usage_cost[-1] * np.where(unmet > 1e-12, unmet, 0)

    @cached_property
    def owed_after_horizon(self) -> float:
        """Fees of contracts that outlast the horizon."""
        return float(self.plan.problem.market.fee @ (self.plan.bought * self._months_beyond).sum(axis=1))

    @cached_property
    def charged_after_horizon(self) -> float:
        """The share of all commitments, prepaid or not, that falls after the horizon."""
        per_month = np.array([offer.commitment / offer.term_months for offer in self.plan.problem.offers])
        return float(per_month @ (self.plan.bought * self._months_beyond).sum(axis=1))

    @cached_property
    def supply(self) -> Floats:
        """Capacity running."""
        return self.plan.running * self.plan.problem.market.capacity[:, None]

    @cached_property
    def reserved(self) -> Floats:
        """Capacity under contract."""
        return self.plan.problem.market.capacity @ self.plan.held + self.plan.problem.held_capacity

    @cached_property
    def covered(self) -> Floats:
        """Demand served by reserved machines."""
        problem = self.plan.problem
        return np.minimum(self.supply[problem.market.term > 1].sum(axis=0) + self.held_in_use, problem.demand.means)

    @property
    def coverage(self) -> float | None:
        """The share of the demand that reserved machines serve. None with no demand."""
        total = self.plan.problem.demand.means.sum()
        return float(self.covered.sum() / total) if total else None

    @property
    def utilisation(self) -> float | None:
        """The share of the reserved capacity that is used. None if nothing is reserved."""
        return float(self.covered.sum() / self.reserved.sum()) if self.reserved.any() else None

    @property
    def _months_beyond(self) -> Floats:
        market = self.plan.problem.market
        return np.maximum(np.arange(market.months) + market.term[:, None] - market.months, 0.0)
