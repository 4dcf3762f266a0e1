"""Further studies of a spot answer: the forecast, the backtest and the sensitivity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.budget import Budget, Listener
from engine.core.errors import InputError, NoPlanError
from engine.core.text import percent, plural
from engine.questions.answer import Sheet, StudyAnswer
from engine.questions.planner import Study
from engine.questions.spot.analysis import SpotAnswer
from engine.questions.spot.files import SpotFiles
from engine.questions.spot.options import SpotOptions
from engine.spot.dynamic import LONGEST_POLICY, best_policy, cheapest_schedule
from engine.spot.prices import SpotMarket
from engine.spot.problem import HourlyAverages, Problem
from engine.spot.tree import TreePlan

if TYPE_CHECKING:  # statsmodels takes seconds to load
    from engine.spot.analysis import ForecastAnalysis
    from engine.spot.backtest import SpotBacktest

FACTORS = (0.25, 0.5, 1, 1.5, 2, 3, 4)
STRATEGIES = {  # in plain words, by the name in the backtest's rows
    "Oracle": "Best in hindsight",
    "Stochastic, Markov": "Spot, by rules for prices that linger",
    "Stochastic, independent": "Spot, by rules for independent prices",
    "Predictive": "Spot, planned on the forecast",
    "Spot, no planning": "Spot, just in time",
    "On-demand, planned": "On demand, planned",
    "On-demand, no planning": "On demand, just in time",
}


def _market(answer: SpotAnswer) -> SpotMarket:
    market = answer.analysis.market
    if market is None:
        raise InputError("This plan is for known prices.", "Give a price history and a method that uses it.")
    return market


def _forecast(
    answer: SpotAnswer, _: SpotFiles, options: SpotOptions, progress: Listener | None
) -> StudyAnswer[ForecastAnalysis]:
    from engine.spot.analysis import analyse

    found = analyse(_market(answer).history, answer.result.plan.problem.hours, Budget(options.time_limit, progress))
    errors, days = np.sqrt(found.errors.mean()), plural(len(found.errors), "held-out day")
    rival, notes = found.best_simple.lower(), []
    if found.diagnostics is None:
        headline = (
            "The price has not changed, so the forecast is that price. Timing saves rent only by renting fewer hours."
        )
    else:
        if found.helps:
            gain = 1 - errors["SARIMA"] / errors[found.best_simple]
            verdict = f"beats {rival} by {percent(gain, 0)}"
        else:
            verdict = f"is no better than {rival}"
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


def _backtest(
    answer: SpotAnswer, _: SpotFiles, options: SpotOptions, progress: Listener | None
) -> StudyAnswer[SpotBacktest]:
    from engine.spot.backtest import ORACLE, backtest

    problem = answer.result.plan.problem
    replay = backtest(problem, _market(answer), Budget(3 * options.time_limit, progress))
    over = replay.overpayment.sort_values(kind="stable")
    rows = pd.DataFrame(
        {
            "Strategy": over.index,
            "Total cost": replay.costs.sum()[over.index].to_numpy(),
            "Over the oracle": over.to_numpy(),
        }
    )
    real = over.drop(ORACLE)
    winners = real.index[real <= real.iloc[0] + 5e-5]
    return StudyAnswer(
        f"On {plural(len(replay.costs), 'past window')} of {plural(problem.hours, 'hour')}, the cheapest was "
        f"{' or '.join(repr(STRATEGIES[name]) for name in winners)}: "
        f"{percent(real.iloc[0])} above the best plan in hindsight.",
        Sheet("Backtest", rows, {"Total cost": "money", "Over the oracle": "share"}),
        notes=("The time limit left out the latest windows.",) if replay.cut_short else (),
        analysis=replay,
    )


def _sensitivity(
    answer: SpotAnswer, _: SpotFiles, options: SpotOptions, progress: Listener | None
) -> StudyAnswer[None]:
    budget, market = Budget(options.time_limit, progress), answer.analysis.market
    rows, notes = [], []
    for name, value, problem, prices in _variations(answer.result.plan.problem, market, _bids_or_rents(answer)):
        if budget.expired:
            notes.append("The time limit left some points out.")
            break
        budget.report(name)
        try:
            problem.require_enough_capacity()
        except NoPlanError:
            continue
        cost, unplanned = _costs_with_and_without_planning(problem, market, prices)
        rows.append((name, value, cost, cost / unplanned if unplanned else 1.0))
    table = pd.DataFrame(rows, columns=["Input", "Value", "Cost", "Share of no planning"])
    return StudyAnswer(
        "One input changes at a time, and the best plan is found again.",
        Sheet("Sensitivity", table, {"Cost": "money", "Share of no planning": "share"}),
        notes=tuple(notes),
        analysis=None,
    )


def _bids_or_rents(answer: SpotAnswer) -> Floats:
    """By hour, the bids if there is a market, and the known rents if not."""
    plan = answer.result.plan
    if answer.analysis.market is None and isinstance(plan, TreePlan):
        return plan.tree.rent
    return answer.analysis.bids


def _costs_with_and_without_planning(
    problem: Problem, market: SpotMarket | None, prices: Floats
) -> tuple[float, float]:
    if market:
        policy, _ = best_policy(problem, market, prices)
        cost, rents = policy.objective, policy.chain.mean_rents(policy.rents)
    else:
        produced, _ = cheapest_schedule(problem, prices)
        cost, rents = HourlyAverages.of(problem, produced, prices).cost, prices
    return cost, HourlyAverages.of(problem, problem.just_in_time, rents).cost


def _variations(
    problem: Problem, market: SpotMarket | None, prices: Floats
) -> Iterator[tuple[str, float, Problem, Floats]]:
    """Change one input at a time. Each case is the input's name, its value, the problem, and its bids or rents."""
    if market:
        lowest = min(market.history.prices.min(), market.on_demand)
        for bid in np.unique(np.geomspace(0.95 * lowest, market.on_demand, 9)):
            yield "Bid", float(bid), problem, np.full(problem.hours, bid)
    for hours in sorted({6, 12, 24, 48, 72, 168, min(problem.hours, LONGEST_POLICY)}):
        yield "Horizon (hours)", hours, problem.over(hours), np.resize(prices, hours)
    for factor in FACTORS:
        yield "Demand (× today's)", factor, replace(problem, demand_gb=problem.demand_gb * factor), prices
    for factor in FACTORS:
        changed = replace(problem, holding=problem.holding * factor)
        yield "Holding cost against rent (× today's)", factor, changed, prices


FORECAST = Study("forecast", "SARIMA, scored against the mean and the last price", _forecast)
BACKTEST = Study("backtest", "every strategy on prices it has not seen", _backtest)
SENSITIVITY = Study("sensitivity", "cost by bid, horizon, demand and holding cost", _sensitivity)
