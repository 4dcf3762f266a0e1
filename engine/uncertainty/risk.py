"""Risk aversion for any method, by reweighting the scenarios.

The mean of the worst 5% is the largest mean over all weightings that give no scenario more than 20 times its share.
So each such weighting gives an ordinary expected-cost problem, whose bound also bounds the risk-averse problem.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine import selection
from engine.core.budget import Budget
from engine.core.result import UncheckedResult, is_proven
from engine.uncertainty.plan import Plan, tail_weights
from engine.uncertainty.problem import Problem

MOST_ROUNDS = 8
PooledMethod = Callable[[selection.Problem, Budget], UncheckedResult[selection.Plan]]


def minimise(problem: Problem, method: PooledMethod, budget: Budget) -> UncheckedResult[Plan]:
    """Run `method` once, or under risk aversion several times, with more weight on the costliest scenarios."""
    if not problem.risk_aversion or len(problem.scenarios) == 1:
        return _lifted(problem, method(problem.pooled, budget))
    weight, outcomes = problem.risk_aversion, []
    tail = tail_weights(Plan.of(problem).costs)
    for finished in range(MOST_ROUNDS):
        mixed = problem.weighted((1 - weight) / len(tail) + weight * tail)
        outcomes.append(_lifted(problem, method(mixed, budget.part(0.45))))
        best = min(outcomes, key=lambda unchecked: unchecked.plan.objective)
        bound = max((o.lower_bound for o in outcomes if o.lower_bound is not None), default=None)
        budget.report("Weighing the worst scenarios", best.plan.objective, bound)
        worst = tail_weights(outcomes[-1].plan.costs)
        late = budget.remaining < budget.elapsed / (finished + 1) / 2
        if late or np.allclose(worst, tail) or (bound is not None and is_proven(best.plan.objective, bound)):
            break
        tail += (worst - tail) / (finished + 1)  # averaging keeps the weights from swinging to and fro
    return replace(best, lower_bound=bound, timed_out=best.timed_out or late)


def _lifted(problem: Problem, unchecked: UncheckedResult[selection.Plan]) -> UncheckedResult[Plan]:
    """A pooled problem's result, as a plan for the scenarios."""
    plan = Plan.of(problem, unchecked.plan.bought)
    return UncheckedResult(
        plan, unchecked.lower_bound, unchecked.solver, unchecked.timed_out, unchecked.notes, unchecked.details
    )
