"""First-stage decisions, and what they cost in each scenario."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine import selection
from engine.core.arrays import Floats, Ints
from engine.core.result import require
from engine.selection.plan import check_purchases, purchase_list
from engine.uncertainty.problem import Problem
from engine.uncertainty.scenarios import Scenarios

TAIL = 0.05


def tail_weights(costs: Floats) -> Floats:
    """Weights that average the worst 5% of equally likely costs."""
    weights = np.zeros(len(costs))
    weights[np.argsort(-costs, kind="stable")] = np.clip(TAIL * len(costs) - np.arange(len(costs)), 0, 1)
    return weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Plan:
    """Purchases made before the demand is known. Arrays are by offer and month, with a last row for unmet demand.

    Attributes:
        problem: The problem that it answers.
        bought: Machines purchased (the paper's x_jt, summed over machines).
        booked: With `Problem.book_on_demand`, the most on-demand machines that may run. Otherwise None.
    """

    problem: Problem
    bought: Ints
    booked: Ints | None = None

    @classmethod
    def of(cls, problem: Problem, bought: Ints | None = None) -> Plan:
        """The plan that makes these purchases. It is not checked.

        Booking is free, so with `book_on_demand` it books all the on-demand machines that its scenarios could use.

        Args:
            problem: The problem to answer.
            bought: Machines by offer and month, with a last row of zeros. None buys nothing.
        """
        market = problem.at_peak.market
        plan = cls(problem, np.zeros(market.price.shape, np.int64) if bought is None else bought)
        return replace(plan, booked=market.busiest(plan.available)) if problem.book_on_demand else plan

    def under(self, scenarios: Scenarios) -> Plan:
        """The same decisions, facing other scenarios."""
        return replace(self, problem=replace(self.problem, scenarios=scenarios))

    @property
    def purchases(self) -> list[selection.Purchase]:
        """The purchases, in order of month."""
        return purchase_list(self.problem.offers, self.bought)

    @cached_property
    def available(self) -> Floats:
        """The machines that may run, by offer and month."""
        market = self.problem.at_peak.market
        available = market.usable(self.bought)
        if self.booked is not None:
            on_demand = np.flatnonzero(market.term[:-1] == 1)
            available[on_demand] = self.booked[on_demand]
        return available

    @cached_property
    def _second_stage(self) -> tuple[Floats, Floats, Floats]:
        """By scenario: the usage and penalty cost, the unmet demand, and its penalty. Machines run in merit order."""
        market, scenarios = self.problem.at_peak.market, self.problem.scenarios
        cost, unmet, penalties = np.zeros((3, len(scenarios)))
        for month in range(market.months):
            order = market.merit_order[self.available[market.merit_order, month] > 0]
            stacked = np.append(0.0, np.cumsum(self.available[order, month] * market.capacity[order]))
            order = order[: np.searchsorted(stacked, market.demand.peaks[month])]
            stacked = stacked[: len(order) + 1] + self.problem.at_peak.held_capacity[month]
            served = -np.diff(scenarios.excess(month, stacked), axis=0)
            cost += market.weight[month] * market.unit_cost[order] @ served
            short = (order == len(market) - 1) @ served
            unmet += short
            penalties += market.weight[month] * self.problem.penalty * short
        return cost, unmet, penalties

    @cached_property
    def costs(self) -> Floats:
        """By scenario, the cost of purchases, usage and penalties, as a present value."""
        return self._second_stage[0] + (self.problem.at_peak.market.price * self.bought).sum()

    @property
    def unmet(self) -> Floats:
        """By scenario, the demand left unmet, summed over the months."""
        return self._second_stage[1]

    @property
    def expected_penalty(self) -> float:
        """The mean penalty for unmet demand: the part of the expected cost that is not cash."""
        return float(self._second_stage[2].mean())

    @property
    def unmet_share(self) -> float:
        """The share of all scenarios' demand that is left unmet, from 0 to 1."""
        return float(self.unmet.mean() / max(self.problem.scenarios.levels.sum(axis=1).mean(), 1e-12))

    @property
    def expected_cost(self) -> float:
        """The mean cost over the scenarios."""
        return float(self.costs.mean())

    @property
    def bad_case_cost(self) -> float:
        """The mean cost of the worst 5% of scenarios (CVaR)."""
        return float(tail_weights(self.costs) @ self.costs)

    @property
    def objective(self) -> float:
        """The expected cost and the bad-case cost, weighted by the problem's risk aversion."""
        weight = self.problem.risk_aversion
        return (1 - weight) * self.expected_cost + weight * self.bad_case_cost

    @cached_property
    def on_average(self) -> selection.Plan:
        """The same purchases as a selection plan, in which each offer runs as much as it does on average."""
        pooled = self.problem.pooled
        running = pooled.market.served(self.available) / pooled.market.capacity[:, None]
        return selection.Plan(pooled, self.bought, running)

    def check(self) -> None:
        """Confirm that the plan keeps to the limits and the cash cap, and has a finite cost in every scenario.

        Raises:
            InvalidPlanError: It does not.
        """
        market = self.problem.at_peak.market
        check_purchases(market, self.bought)
        require((self.available <= market.limit[:, None]).all(), "more machines are booked than max_units")
        require(np.isfinite(self.costs).all(), "a scenario has no finite cost")
