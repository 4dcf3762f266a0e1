"""What planning for uncertainty is worth: against planning on the average, and against knowing the future."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.core.budget import Budget
from engine.core.estimates import Estimate
from engine.core.result import Result
from engine.uncertainty.methods import solve
from engine.uncertainty.plan import Plan
from engine.uncertainty.problem import Problem
from engine.uncertainty.saa import sampling_of
from engine.uncertainty.scenarios import Scenarios

MOST_FORESEEN = 100
FEWEST_FORESEEN = 10
SECONDS_PER_SCENARIO = 0.06


@dataclass(frozen=True)
class CostDifference:
    """A difference in expected cost, and the range that open gaps and sampling leave for it."""

    value: float
    low: float
    high: float


def average_plan(problem: Problem, seconds: float, seed: int, planned_on: Scenarios | None = None) -> Plan:
    """The paper's EVP solution: the best plan for the mean demand, facing the problem's scenarios."""
    return solve_on_average(problem, seconds, seed, planned_on).plan.under(problem.scenarios)


def solve_on_average(problem: Problem, seconds: float, seed: int, planned_on: Scenarios | None = None) -> Result[Plan]:
    """Solve for the mean demand alone."""
    mean = replace(problem, scenarios=(problem.scenarios if planned_on is None else planned_on).average())
    return solve(mean, time_limit=seconds, seed=seed)


def on_demand_plan(problem: Problem) -> Plan | None:
    """Buy nothing and meet all demand, however low the penalty. None if the on-demand offers cannot."""
    rates = [offer.monthly_usage_cost / offer.capacity for offer in problem.offers if offer.on_demand]
    plan = Plan.of(replace(problem, penalty=max(problem.penalty, 2 * max(rates, default=0.0))))
    return None if plan.unmet.max() > 1e-7 else plan


def stochastic_worth(result: Result[Plan], average: Plan) -> CostDifference:
    """What the plan saves against the plan for the average demand (VSS). It can be negative.

    The best plan may be better than ours by the gap, so the range reaches that much higher.
    """
    gains = Estimate.of(average.costs - result.plan.costs)
    margin = gains.margin if sampling_of(result) else 0.0
    return CostDifference(gains.mean, gains.mean - margin, gains.mean + margin + _open_gap(result))


def information_worth(result: Result[Plan], budget: Budget, seed: int) -> tuple[CostDifference, int]:
    """What knowing the demand in advance would save (EVPI), and how many scenarios were solved to tell."""
    plan, scenarios = result.plan, result.plan.problem.scenarios
    count = min(len(scenarios), MOST_FORESEEN, max(FEWEST_FORESEEN, int(budget.seconds / SECONDS_PER_SCENARIO)))
    least, most = [], []
    for done, scenario in enumerate(np.random.default_rng(seed).permutation(len(scenarios))[:count].tolist()):
        if budget.expired and done >= FEWEST_FORESEEN:
            break
        budget.report(f"Scenario {done + 1} of {count}")
        known = replace(plan.problem, scenarios=scenarios.only([scenario]))
        foreseen = solve(known, time_limit=max(budget.remaining / (count - done), SECONDS_PER_SCENARIO), seed=seed)
        least.append(max(0.0, plan.costs[scenario] - foreseen.objective))
        most.append(plan.costs[scenario] - (foreseen.lower_bound or 0.0))
    low, high = Estimate.of(least), Estimate.of(most)
    lowest, highest = low.mean, high.mean
    if sampling_of(result) or len(least) < len(scenarios):
        lowest -= low.margin
        highest += high.margin
    lowest = max(0.0, lowest - _open_gap(result))
    return CostDifference(low.mean, lowest, highest), len(least)


def _open_gap(result: Result[Plan]) -> float:
    """How much lower the best plan's expected cost may be than this one's."""
    if result.plan.problem.risk_aversion:  # the gap is then in another objective than the expected cost
        return 0.0
    if sampling := sampling_of(result):
        return float(sampling.gap_limit or 0.0)
    return 0.0 if result.lower_bound is None else result.objective - result.lower_bound
