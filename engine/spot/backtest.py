"""Replays each way of planning on prices that it has not seen (the paper's Figure 13)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.budget import Budget
from engine.spot import sarima
from engine.spot.dynamic import best_policy, cheapest_schedule
from engine.spot.prices import SpotMarket
from engine.spot.problem import HourlyAverages, Problem

ORACLE = "Oracle"
MOST_WINDOWS = 60


@dataclass(frozen=True, eq=False)
class SpotBacktest:
    """What each strategy would have cost on past prices.

    Attributes:
        costs: A row for each window, by its first hour in the history, and a column for each strategy.
        produced: By spot strategy, the GB produced in each hour of all the windows.
        cut_short: Whether the time limit left out the latest windows.
    """

    costs: pd.DataFrame
    produced: dict[str, Floats]
    cut_short: bool

    @property
    def overpayment(self) -> pd.Series:
        """By strategy, the share by which its total cost exceeds the oracle's."""
        totals = self.costs.sum()
        return (totals - totals[ORACLE]) / max(totals[ORACLE], 1e-12)


def backtest(problem: Problem, market: SpotMarket, budget: Budget, first: int | None = None) -> SpotBacktest:
    """Plan each window of the history on the prices before it, and bill the plan at the window's real prices.

    Windows are as long as the horizon. They start at hour `first`, and by default fill the history's later half.
    The forecast's order is chosen once, and its coefficients are fitted for each window.
    """
    prices, hours = market.history.prices, problem.hours
    sarima.require_history(len(prices), sarima.SHORTEST_HISTORY + hours, "A backtest over this horizon")
    if first is None:
        least_learnt = max(sarima.SHORTEST_HISTORY, len(prices) // 2)
        windows = min(MOST_WINDOWS, max(1, (len(prices) - least_learnt) // hours))
        first = len(prices) - windows * hours
    starts = range(first, len(prices) - hours + 1, hours)
    order = sarima.select(prices[:first], budget.part(0.4)).order
    on_demand = {"On-demand, no planning": problem.just_in_time}
    on_demand["On-demand, planned"] = cheapest_schedule(problem, np.full(hours, market.on_demand))[0]
    costs, made = {}, []
    for done, start in enumerate(starts):
        if done and budget.expired:
            break
        budget.report(f"Window {done + 1} of {len(starts)}")
        known = replace(market, history=market.history.between(0, start))
        actual = prices[start : start + hours]
        forecast = sarima.fit(prices[:start], order).forecast(prices[:start], hours).prices
        bids = known.bids(hours, forecast)
        on_spot = {
            "Spot, no planning": problem.just_in_time,
            "Predictive": cheapest_schedule(problem, known.rent(forecast, bids))[0],
        }
        for name in ("independent", "Markov"):
            policy, _ = best_policy(problem, replace(known, price_model=name.lower()), bids)
            on_spot[f"Stochastic, {name}"] = policy.follow(actual)
        rents = known.rent(actual, bids)
        costs[start] = {
            name: HourlyAverages.of(problem, plan, market.on_demand).cost for name, plan in on_demand.items()
        }
        costs[start] |= {name: HourlyAverages.of(problem, plan, rents).cost for name, plan in on_spot.items()}
        costs[start][ORACLE] = cheapest_schedule(problem, np.minimum(rents, market.on_demand))[1]
        made.append(on_spot)
    produced = {name: np.concatenate([window[name] for window in made]) for name in made[0]}
    return SpotBacktest(pd.DataFrame.from_dict(costs, orient="index"), produced, len(costs) < len(starts))
