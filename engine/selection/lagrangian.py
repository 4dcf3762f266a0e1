"""The paper's Lagrangian bound (equations 9, 10 and 13), and what it says about each possible purchase."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.selection.market import Market


@dataclass(frozen=True)
class Lagrangian:
    """A lower bound, and the value of each purchase at the multipliers that gave it.

    Any multipliers of 0 or more give a valid bound, so it does not rest on a solver's tolerances.
    """

    bound: float
    revenue: Floats  # by month: the demand valued at the multipliers
    worth: Floats  # by offer and month: what one more machine would save
    profit: Floats  # by offer: the most that one machine's contracts, back to back, save beyond their price
    penalty: Floats  # by offer and month: a plan with this purchase costs at least `bound + penalty`


def value_at(market: Market, multipliers: Sequence[Floats]) -> tuple[Floats, Floats]:
    """At these multipliers: the demand's value by month, and what one more machine saves by offer and month."""
    revenue, worth = np.zeros(market.months), np.zeros(market.price.shape)
    for month, prices in enumerate(multipliers):
        revenue[month] = (prices * market.demand.ordered[month]).mean()
        levels, counts = np.unique(prices, return_counts=True)
        rates = market.unit_cost[:, None] * market.weight[month]
        worth[:, month] = np.maximum(levels - rates, 0) @ counts * market.capacity / len(prices)
    return revenue, worth


def lagrangian(market: Market, multipliers: Sequence[Floats], cash_price: float = 0.0) -> Lagrangian:
    """Bound the cost of every plan by putting a price on the demand in place of requiring it.

    Args:
        market: The offers and the demand.
        multipliers: The paper's λ(t): for each month, a price per unit of capacity for each sorted reading.
        cash_price: The multiplier of the cap on upfront cash.
    """
    months, offers = market.months, np.arange(len(market))
    revenue, worth = value_at(market, multipliers)

    # With demand priced out, each machine of an offer faces the same choice of non-overlapping contracts.
    term = np.where(market.committed, market.term, 1)
    end = np.minimum(np.arange(months) + term[:, None], months)
    earned = np.hstack([np.zeros((len(market), 1)), np.cumsum(worth, axis=1)])
    earned_in_term = np.take_along_axis(earned, end, axis=1) - earned[:, :-1]
    gain = earned_in_term - market.price - cash_price * market.upfront[:, None]
    # The most that contracts can gain from each month on, and before each month.
    after, before = np.zeros((2, len(market), months + 1))
    for month in reversed(range(months)):
        after[:, month] = np.maximum(after[:, month + 1], gain[:, month] + after[offers, end[:, month]])
    for month in range(months):
        before[offers, end[:, month]] = np.maximum(before[offers, end[:, month]], before[:, month] + gain[:, month])
        before[:, month + 1] = np.maximum(before[:, month + 1], before[:, month])

    profit = after[:, 0]
    penalty = np.maximum(profit[:, None] - before[:, :-1] - gain - np.take_along_axis(after, end, axis=1), 0)
    # A machine that is run for nothing also pays its usage cost, which `worth` leaves out.
    if market.demand.whole_machines:
        loss = market.usage_cost[:, None] * market.weight - market.capacity[:, None] * np.concatenate(multipliers)
        penalty = np.where(market.committed[:, None], penalty, np.maximum(loss, 0))
    bound = revenue.sum() - market.most @ profit
    if cash_price:
        bound -= cash_price * market.cash_cap
    return Lagrangian(float(bound), revenue, worth, profit, penalty)
