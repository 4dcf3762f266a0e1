"""Finds the best Lagrange multipliers, as the dual values of the problem with fractional purchases."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.budget import Budget
from engine.selection.lagrangian import Lagrangian, lagrangian
from engine.selection.market import Market
from engine.selection.pruning import useful_starts
from engine.selection.stack_model import StackModel


@dataclass(frozen=True)
class FractionalOptimum:
    """The best purchases if machines could be split, by offer and month, and the bound that they prove."""

    purchases: Floats
    prices: Lagrangian


def relax(market: Market, budget: Budget) -> FractionalOptimum:
    """Solve with fractional purchases: first on a few offers, then adding those that the multipliers show would pay."""
    rates = market.unit_cost.min() * market.weight
    cheapest = [np.full(len(values), rate) for values, rate in zip(market.demand.ordered, rates, strict=True)]
    best = FractionalOptimum(np.zeros(market.price.shape), lagrangian(market, cheapest))
    chosen, starts = _promising(market), useful_starts(market)
    while True:
        stack = StackModel(market.only(chosen), starts[chosen])
        for earlier in best.purchases[chosen] * np.array([0.8, 1, 1.2])[:, None, None]:
            stack.add_tangents(stack.stack_of(earlier))
        solved = None
        while (solution := stack.model.solve(budget.remaining)).finished and solution.values is not None:
            solved = solution
            if not stack.tighten(solution.values) or budget.expired:
                break
        if solved is None or solved.values is None:
            return best
        purchases = np.zeros(market.price.shape)
        purchases[chosen] = stack.purchases(solved.values)
        prices = lagrangian(market, stack.multipliers(solved), stack.cash_price(solved))
        best = FractionalOptimum(purchases, max(prices, best.prices, key=lambda candidate: candidate.bound))
        missed = np.where(chosen, 0, prices.profit / market.capacity)
        if budget.expired or (missed * market.capacity) @ market.most <= 1e-8 * solved.objective:
            return best
        additions = np.argsort(-missed)[: max(6, chosen.sum() // 2)]
        chosen[additions[missed[additions] > 0]] = True


def _promising(market: Market) -> Flags:
    """Of each kind of offer, the cheapest when fully used, and enough of them to meet the peak."""
    life = np.minimum(market.term, market.months)
    order = np.argsort((market.price[:, 0] / life + market.usage_cost) / market.capacity, kind="stable")
    capped = (market.upfront > 0) & np.isfinite(market.cash_cap)
    # One number for each mix of term, need for capped cash, and usage cost.
    kind = (4 * market.term + 2 * capped + (market.usage_cost > 0))[order]
    chosen = np.zeros(len(market), bool)
    for offers in (order[kind == value] for value in np.unique(kind)):
        supply = np.cumsum(market.capacity[offers] * market.most[offers])
        chosen[offers[: np.searchsorted(supply, market.demand.peaks.max()) + 1]] = True
    return chosen
