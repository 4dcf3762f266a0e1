"""From purchases of any size to a short list of whole steps."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.budget import Budget
from engine.portfolio.problem import Problem
from engine.portfolio.relaxation import SmoothCostModel
from engine.portfolio.smooth import EXACT

COARSE = 0.004  # a commitment is coarse if its step is above this share of the usage it can cover, and else fine
CRUMB = 0.004  # a purchase below this share is not worth making


def is_coarse(relaxation: SmoothCostModel) -> Flags:
    """By commitment, whether rounding to its steps could matter."""
    return relaxation.problem.steps > COARSE * relaxation.sizes


def whole_steps(problem: Problem, bought: Floats, up_from: float = 0.5) -> Floats:
    """Round so that the sums in force stay near those of `bought`. A part step of `up_from` or more rounds up."""
    wanted, counts = problem.in_force(bought) / problem.steps[:, None], np.zeros(bought.shape)
    for month in range(problem.months):
        serving = np.arange(problem.months) > month - problem.terms[:, None]
        lacking = wanted[:, month] - (counts * serving).sum(axis=1)
        counts[:, month] = np.where(bought[:, month] > 0, np.maximum(np.floor(lacking + 1 - up_from), 0), 0)
    return counts * problem.steps[:, None]


def within_cash_cap(problem: Problem, bought: Floats, fixed_months: int = 0) -> Floats:
    """Cut whole steps of upfront purchases, the latest first, until they fit. The first `fixed_months` stay."""
    if problem.cash_cap is None:
        return bought
    bought = bought.copy()
    for month, commitment in np.argwhere(bought.T * problem.upfront > 0)[::-1]:
        over = problem.upfront @ bought.sum(axis=1) - problem.cash_cap
        if over <= 0 or month < fixed_months:
            break
        step = problem.steps[commitment]
        kept = round(bought[commitment, month] / step) - np.ceil(over / (step * problem.upfront[commitment]))
        bought[commitment, month] = step * max(kept, 0)
    return bought


def rounded(
    relaxation: SmoothCostModel, bought: Floats, free: Flags, softness: float, up_from: float, budget: Budget
) -> Floats:
    """Round the coarse purchases and drop the crumbs, let the fine ones make up for that, and round those too."""
    problem, coarse = relaxation.problem, is_coarse(relaxation)[:, None]
    crumbs = free & (bought < CRUMB * relaxation.sizes[:, None])
    start = np.where(crumbs, 0, bought)
    start = np.where(coarse & free, whole_steps(problem, bought, up_from), start)
    fine = relaxation.descend(start, free & ~coarse & ~crumbs, softness, 30, budget.part(0.5))
    # A fine commitment may have had nothing to do until the coarse ones were rounded down.
    fine = relaxation.descend(fine, free & ~coarse, softness, 15, budget)
    fine[free & ~coarse & (fine < CRUMB / 4 * relaxation.sizes[:, None])] = 0
    whole = np.where(free & ~coarse, whole_steps(problem, fine), start)
    return within_cash_cap(problem, whole, int(free.any(axis=0).argmax()))


def improved(relaxation: SmoothCostModel, bought: Floats, free: Flags, budget: Budget) -> Floats:
    """Add, remove or move one step of a coarse commitment at a time, for as long as that lowers the exact bill."""
    bought = bought.copy()
    searched = np.flatnonzero(is_coarse(relaxation) & relaxation.buyable & (relaxation.sizes > 0) & free.any(axis=1))
    searched = searched[np.argsort(-relaxation.problem.steps[searched], kind="stable")]
    moved = True
    while moved:
        moved = False
        for commitment in searched.tolist():
            if budget.expired:
                return bought
            moved |= _move_one_step(relaxation, bought, commitment, free[commitment])
    return bought


def _move_one_step(relaxation: SmoothCostModel, bought: Floats, commitment: int, free: Flags) -> bool:
    """Add, remove or move the one step of this commitment that saves most, in `bought`. Return whether any did."""
    problem, step = relaxation.problem, relaxation.problem.steps[commitment]
    sums = problem.held_sums + problem.in_force(bought)

    def bills(change: float) -> Floats:
        shifted = sums.copy()
        shifted[commitment] = np.maximum(shifted[commitment] + change, 0)
        costs = [relaxation.month_bill(t, shifted[:, t], EXACT).cost for t in range(problem.months)]
        return problem.on_demand_weights * np.array(costs)

    now = bills(0)
    more, less = bills(step) - now, bills(-step) - now
    # A move adds a step in one month (rows) and takes one from another (columns). A last row and column do neither.
    age = np.arange(problem.months) - np.arange(problem.months + 1)[:, None]
    serves = ((age >= 0) & (age < problem.terms[commitment])).astype(int)
    change = serves[:, None] - serves[None, :]
    prices = step * np.append(relaxation.prices[commitment], 0)
    costs = (change > 0) @ more + (change < 0) @ less + prices[:, None] - prices[None, :]
    costs[~np.append(free, True), :] = np.inf
    costs[:, ~np.append(free & (bought[commitment] > step / 2), True)] = np.inf
    cash = problem.upfront @ bought.sum(axis=1) + step * problem.upfront[commitment]
    if problem.cash_cap is not None and cash > problem.cash_cap:
        costs[:-1, -1] = np.inf

    added, taken = np.unravel_index(costs.argmin(), costs.shape)
    if costs[added, taken] > -1e-9 * (now.sum() + prices.max()):
        return False
    counts = np.append(np.round(bought[commitment] / step), 0)
    counts[added] += 1
    counts[taken] -= 1
    bought[commitment] = step * counts[:-1]
    return True
