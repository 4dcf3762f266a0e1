"""The plain linear program, on each month's readings merged into a few groups.

The best application of commitments is convex in usage, so merging readings can only lower it, and the program's
optimum bounds every plan. It is exact where few readings differ: the flat usage on which a descent is slowest.
"""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.budget import Budget
from engine.core.solvers.highs import Model
from engine.portfolio.relaxation import SmoothCostModel
from engine.portfolio.smooth import EXACT


def merged_program(
    relaxation: SmoothCostModel, near: Floats, groups: int, whole: Flags, budget: Budget
) -> tuple[Floats | None, float]:
    """The program's purchases, if it found any in time, and its proven bound.

    `near` is a good plan, which fixes the sustained-use prices. `whole` marks commitments to buy in whole steps.
    """
    problem, model = relaxation.problem, Model()
    units = np.where(whole, problem.steps, 1.0)[:, None]
    most = np.where(relaxation.buyable, np.inf, 0.0)[:, None]
    bought = model.add_variables(problem.prices * units, most, whole=whole[:, None])
    if problem.cash_cap is not None:
        model.add_rows(1, (0, bought, problem.upfront[:, None] * units), upper=problem.cash_cap)

    biller, sums = relaxation.biller, problem.held_sums + problem.in_force(near)
    commitments, list_cost = len(problem.terms), 0.0
    for month, weight in enumerate(problem.on_demand_weights):
        prices = weight * relaxation.month_bill(month, sums[:, month], EXACT).prices
        usage, prices = _merged(relaxation.months[month].reshape(prices.shape), prices, groups)
        list_cost += float((usage * prices).sum())
        # One variable for each commitment, pool and group: the usage paid for.
        group = np.arange(usage.shape[1])
        paid = model.add_variables(-prices[biller.pools])
        model.add_rows(usage.size, (biller.pools[:, None] * len(group) + group, paid, 1.0), upper=usage.ravel())
        owner, start = np.nonzero(np.arange(month + 1) > month - problem.terms[:, None])
        model.add_rows(
            commitments * len(group),
            (biller.owners[:, None] * len(group) + group, paid, biller.rates[:, None]),
            (owner[:, None] * len(group) + group, bought[owner, start][:, None], -units[owner]),
            upper=problem.held_sums[:, month].repeat(len(group)),
        )
    solution = model.solve(budget.remaining)
    plan = None if solution.values is None else np.maximum(solution.values[bought] * units, 0)
    return plan, list_cost + solution.bound


def _merged(usage: Floats, prices: Floats, count: int) -> tuple[Floats, Floats]:
    """By pool and group of like readings: the mean usage, and the sum of the prices."""
    groups = _like_readings(usage * prices.mean(axis=1, keepdims=True), count)
    means = np.column_stack([usage[:, group].mean(axis=1) for group in groups])
    return means, np.column_stack([prices[:, group].sum(axis=1) for group in groups])


def _like_readings(spend: Floats, count: int) -> list[Ints]:
    """Up to `count` groups of readings, made by halving the most varied group where it varies most."""

    def scatter(group: Ints) -> float:
        return float(spend[:, group].std(axis=1).sum() * len(group))

    groups = [np.arange(spend.shape[1])]
    scatters = [scatter(groups[0])]
    while len(groups) < count and max(scatters) > 1e-9 * spend.sum():
        widest = int(np.argmax(scatters))
        group = groups.pop(widest)
        scatters.pop(widest)
        centred = spend[:, group] - spend[:, group].mean(axis=1, keepdims=True)
        side = centred[np.abs(centred).sum(axis=1).argmax()]
        for _ in range(3):  # towards the first principal component
            side = (centred @ np.sign(side)) @ centred
        halves = group[side > 0], group[side <= 0]
        groups += halves
        scatters += map(scatter, halves)
    return groups
