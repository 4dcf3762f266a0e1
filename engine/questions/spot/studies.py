"""Further studies of a spot answer: the forecast, the backtest and the sensitivity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.budget import Budget, Listener
from engine.core.errors import InputError, NoPlanError
from engine.core.text import percent, plural
from engine.questions.answer import Answer, Sheet, StudyAnswer
from engine.questions.planner import Data
from engine.questions.settings import Values
from engine.spot.dynamic import LONGEST_POLICY, best_policy, cheapest_schedule
from engine.spot.prices import SpotMarket
from engine.spot.problem import Course, Problem

FACTORS = (0.25, 0.5, 1, 1.5, 2, 3, 4)


def _market(answer: Answer) -> SpotMarket:
    market: SpotMarket | None = answer.analysis.market
    if market is None:
        raise InputError("This plan is for known prices.", "Give a price history and a method that uses it.")
    return market


def forecast(answer: Answer, _: Data, values: Values, progress: Listener | None) -> StudyAnswer:
    analyse = import_module("engine.spot.analysis").analyse
    found = analyse(_market(answer).history, answer.result.plan.problem.hours, Budget(values["time_limit"], progress))
    errors, days = np.sqrt(found.errors.mean()), plural(len(found.errors), "held-out day")
    rival, notes = found.best_simple.lower(), []
    if found.diagnostics is None:
        headline = (
            "The price has not changed, so the forecast is that price. Timing saves rent only by renting fewer hours."
        )
    else:
        verdict = (
            f"beats {rival} by {percent(1 - errors['SARIMA'] / errors[found.best_simple], 0)}"
            if found.helps
            else f"is no better than {rival}"
        )
        headline = f"The forecast {verdict} on {days}."
        normal = "could be" if found.diagnostics.normality_p > 0.05 else "are not"
        notes = [
            f"The model is {found.model.name} on log prices; "
            f"its 95% interval held {percent(found.coverage, 0)} of those hours.",
            f"Prices {normal} normally distributed (Shapiro-Wilk p = {found.diagnostics.normality_p:.2g}).",
        ]
    rows = pd.DataFrame({"Forecaster": errors.index, "Day-ahead error (RMSE)": errors.to_numpy()})
    return StudyAnswer(
        headline,
        Sheet("Out-of-sample error", rows, {"Day-ahead error (RMSE)": "price"}),
        notes=tuple(notes),
        analysis=found,
    )


def backtest(answer: Answer, _: Data, values: Values, progress: Listener | None) -> StudyAnswer:
    module, problem = import_module("engine.spot.backtest"), answer.result.plan.problem
    replay = module.backtest(problem, _market(answer), Budget(3 * values["time_limit"], progress))
    over = replay.overpayment.sort_values(kind="stable")
    rows = pd.DataFrame(
        {
            "Strategy": over.index,
            "Total cost": replay.costs.sum()[over.index].to_numpy(),
            "Over the oracle": over.to_numpy(),
        }
    )
    real = over.drop(module.ORACLE)
    winners = real.index[real <= real.iloc[0] + 5e-5]
    return StudyAnswer(
        f"On {plural(len(replay.costs), 'past window')} of {plural(problem.hours, 'hour')}, the cheapest was "
        f"{' or '.join(repr(name) for name in winners)}: "
        f"{percent(real.iloc[0])} above an oracle that knew every price.",
        Sheet("Backtest", rows, {"Total cost": "money", "Over the oracle": "share"}),
        notes=("The time limit left out the latest windows.",) * replay.cut_short,
        analysis=replay,
    )


def sensitivity(answer: Answer, _: Data, values: Values, progress: Listener | None) -> StudyAnswer:
    budget, market, plan = Budget(values["time_limit"], progress), answer.analysis.market, answer.result.plan
    known = answer.result.details["bids"] if market else plan.tree.rent
    rows, complete = [], True
    for name, value, problem, prices in _variations(plan.problem, market, known):
        if budget.expired:
            complete = False
            break
        budget.report(name)
        try:
            problem.require_enough_capacity()
        except NoPlanError:
            continue
        if market:
            policy = best_policy(problem, market, prices)[0]
            cost, rents = policy.objective, policy.chain.mean_rents(policy.rents)
        else:
            cost, rents = Course.of(problem, cheapest_schedule(problem, prices)[0], prices).cost, prices
        unplanned = Course.of(problem, problem.just_in_time, rents).cost
        rows.append((name, value, cost, cost / unplanned if unplanned else 1.0))
    table = pd.DataFrame(rows, columns=["Input", "Value", "Cost", "Share of no planning"])
    return StudyAnswer(
        f"One input changes at a time, and the best {'policy' if market else 'plan'} is found again.",
        Sheet("Sensitivity", table, {"Cost": "money", "Share of no planning": "share"}),
        notes=("The time limit left some points out.",) * (not complete),
    )


def _variations(
    problem: Problem, market: SpotMarket | None, prices: Floats
) -> Iterator[tuple[str, float, Problem, Floats]]:
    """`prices` are the bids if there is a market, and the known rents if not."""
    if market:
        lowest = min(market.history.prices.min(), market.on_demand)
        for bid in np.unique(np.geomspace(0.95 * lowest, market.on_demand, 9)):
            yield "Bid", float(bid), problem, np.full(problem.hours, bid)
    for hours in sorted({6, 12, 24, 48, 72, 168, min(problem.hours, LONGEST_POLICY)}):
        yield "Horizon (hours)", hours, problem.over(hours), np.resize(prices, hours)
    for factor in FACTORS:
        yield "Demand (× today's)", factor, replace(problem, demand_gb=problem.demand_gb * factor), prices
    for factor in FACTORS:
        yield (
            "Holding cost against rent (× today's)",
            factor,
            replace(problem, holding=problem.holding * factor),
            prices,
        )
