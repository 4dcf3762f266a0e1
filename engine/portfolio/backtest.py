"""Would the advice have paid? Buy month by month on what was known then, and bill on what came."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.budget import Budget
from engine.core.errors import InputError
from engine.core.text import plural
from engine.core.units import HOURS_PER_MONTH
from engine.portfolio.forecasting import FEWEST_DAYS, forecast
from engine.portfolio.future import known_usage
from engine.portfolio.plan import Plan
from engine.portfolio.problem import Holding, Problem
from engine.portfolio.tariff import KINDS, Tariff
from engine.portfolio.usage import Usage
from engine.uncertainty.history import months_learnt
from engine.uncertainty.levels import USUAL_ERROR

LEAST_SECONDS = 0.5  # for one month's advice, so that a short time limit does not pass for bad advice
Strategy = Callable[[int, Plan], Floats]


@dataclass(frozen=True, eq=False)
class StrategyBacktest:
    """Each strategy's purchases for the months billed. Terms count up to the history's end.

    Attributes:
        on_demand: Buying nothing.
        rules: By kind of commitment, the providers' look-back rule with that kind alone.
        ours: Our advice, asked again each month with only the past.
        hindsight: The best plan found with all usage known.
        hindsight_bound: A cost that no plan could have beaten.
        learnt: How many months at the start were only learnt from.
    """

    on_demand: Plan
    rules: dict[str, Plan]
    ours: Plan
    hindsight: Plan
    hindsight_bound: float
    learnt: int

    def saving(self, plan: Plan) -> float:
        """The share of the on-demand bill that a strategy saved."""
        whole = self.on_demand.objective
        return 1 - plan.objective / whole if whole else 0.0


def backtest(
    history: Usage,
    tariff: Tariff,
    budget: Budget,
    *,
    on_demand_discount: float = 0.0,
    commitment_discount: float = 0.0,
    risk_aversion: float = 0.0,
    seed: int = 0,
    usual_error: float = USUAL_ERROR,
) -> StrategyBacktest:
    """Replay `history`. Every strategy starts with nothing held, and has no cash cap or cost of capital.

    Raises:
        InputError: The history has no whole month after its first two weeks.
    """
    # These load Numba and SciPy, which would slow the start of every command.
    from engine.portfolio.advice import cautious_search
    from engine.portfolio.auto import search
    from engine.portfolio.look_back import top_up

    history, learnt = _whole_months(history)
    first = len(history.before(history.first_month + learnt).times)
    billed = known_usage(Usage(history.times[first:], history.pools, history.amounts[:, first:]))
    problem = Problem(
        tariff, billed, pro_rata=True, on_demand_discount=on_demand_discount, commitment_discount=commitment_discount
    )

    def advice(month: int, so_far: Plan) -> Floats:
        usage = forecast(history.before(billed.first_month + month), tariff, 1, seed=seed, usual_error=usual_error)
        now = replace(problem, usage=usage, held=_held(so_far, month), risk_aversion=risk_aversion)
        seconds = max(0.7 * budget.remaining / (problem.months - month), LEAST_SECONDS)
        return cautious_search(now, Budget(seconds)).best[:, 0]

    def rule(kind: str) -> Strategy:
        allowed = np.array([commitment.kind == kind for commitment in tariff.ordered], bool)

        def buy(month: int, so_far: Plan) -> Floats:
            seen = history.before(billed.first_month + month).last_days(30).amounts[:, None, :]
            return top_up(problem, seen, so_far.sums[:, month], None, Budget(2 * LEAST_SECONDS), allowed)

        return buy

    kinds = [kind for kind in KINDS if any(c.kind == kind and c.for_sale for c in tariff.commitments)]
    rules = {kind: _replay(problem, rule(kind), budget, "The look-back rule") for kind in kinds}
    ours = _replay(problem, advice, budget, "Cloudplan")
    budget.report("Planning with hindsight")
    best = search(problem, Budget(max(budget.remaining, 2.0)))
    hindsight = min(best.plan, ours, *rules.values(), key=lambda plan: plan.objective)
    return StrategyBacktest(
        Plan.of(problem), rules, ours, hindsight, min(best.lower_bound or 0, hindsight.objective), learnt
    )


def monthly_bills(plan: Plan) -> Floats:
    """By month, the commitments' cost with upfront sums spread over their term, plus the on-demand bill."""
    problem = plan.problem
    return problem.level_fee @ plan.sums + problem.on_demand_weights * plan.on_demand_rates.mean(axis=1)


def idle_cost(plan: Plan) -> float:
    """What was paid for commitment that no usage drew on."""
    months = range(plan.problem.months)
    idle = sum(plan.sums[:, month].sum() - plan.settlement(month).drawn.sum(axis=0).mean() for month in months)
    return max(0.0, float(HOURS_PER_MONTH * (1 - plan.problem.commitment_discount) * idle))


def still_owed(plan: Plan) -> float:
    """The cost of the parts of terms that outlast the history."""
    return float(((replace(plan.problem, pro_rata=False).prices - plan.problem.prices) * plan.bought).sum())


def _whole_months(history: Usage) -> tuple[Usage, int]:
    """The history without a last month that has hardly begun, and how many of its months to only learn from."""
    last_month = history.month_of[-1]
    its_readings = (history.month_of == last_month).sum()
    if last_month > 0 and its_readings < len(history.last_days(FEWEST_DAYS).times):
        history = history.before(history.next_month - 1)
    months = int(history.month_of[-1]) + 1
    learnt = months_learnt(months)
    if months > learnt and history.before(history.first_month + learnt).days < FEWEST_DAYS:
        learnt += 1
    if months <= learnt:
        days = plural(round(history.days), "day")
        fault = f"A backtest needs two weeks to learn from and a later month to bill, and the usage has {days}."
        raise InputError(fault, "Give two whole months or more.")
    return history, learnt


def _replay(problem: Problem, strategy: Strategy, budget: Budget, name: str) -> Plan:
    bought = np.zeros(problem.prices.shape)
    for month in range(problem.months):
        budget.report(f"{name}, month {month + 1} of {problem.months}")
        bought[:, month] = strategy(month, Plan(problem, bought))
    return Plan(problem, bought)


def _held(so_far: Plan, month: int) -> list[Holding]:
    """What earlier purchases leave in force, as seen from this month."""
    problem, held = so_far.problem, []
    for purchase in so_far.purchases:
        term = int(problem.terms[problem.tariff.place[purchase.commitment]])
        if (left := purchase.month - 1 + term - month) > 0:
            held.append(Holding(purchase.commitment, purchase.hourly_commitment, left))
    return held
