"""Branch and bound in HiGHS, on the purchases that could still beat a known plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.budget import Budget
from engine.core.solvers.highs import Model
from engine.selection.market import Market
from engine.selection.stack_model import StackModel, add_cash_cap, add_purchases


@dataclass(frozen=True)
class Branching:
    """What a branch and bound found. Its `bound` holds only for plans made of the allowed purchases."""

    bound: float
    purchases: Ints | None = None
    running: Floats | None = None


def branch_whole(
    market: Market, allowed: Flags, runnable: Flags, start: tuple[Ints, Floats], budget: Budget, seed: int, nodes: int
) -> Branching:
    """Search the `allowed` purchases, for a demand that is met by whole machines.

    `runnable` marks the offers without commitment that may run in each month. `start` is a known plan's purchases and
    running machines.
    """
    # HiGHS's tolerances are absolute, so it would call any plan optimal that costs little enough.
    known_cost = float((market.price * start[0]).sum() + market.usage_cost @ start[1] @ market.weight)
    scale = 1 / known_cost if 0 < known_cost < 1 else 1.0
    market = replace(market, price=market.price * scale, usage_cost=market.usage_cost * scale)
    model = Model(seed, mip_max_nodes=nodes)
    model.stop_when(lambda: budget.expired)
    variable, offer, month = add_purchases(model, market, allowed, whole=True)
    add_cash_cap(model, market, allowed)
    metered = (market.held(allowed) > 0) & (market.usage_cost > 0)[:, None]
    offers, months = np.nonzero(metered | runnable)
    most = np.minimum(market.most[offers], np.ceil(market.demand.peaks[months] / market.capacity[offers]))
    running = np.zeros(allowed.shape, np.int64)
    running[offers, months] = model.add_variables(market.usage_cost[offers] * market.weight[months], most, whole=True)

    # A machine that is free to run needs no variable: its purchase counts as supply.
    paid = metered[offer, month]
    row = np.cumsum(metered).reshape(metered.shape) - 1
    model.add_rows(
        int(metered.sum()), (row[metered], running[metered], -1), (row[offer, month][paid], variable[paid], 1), lower=0
    )
    model.add_rows(
        market.months,
        (months, running[offers, months], market.capacity[offers]),
        (month[~paid], variable[~paid], market.capacity[offer[~paid]]),
        lower=market.demand.peaks,
    )
    model.suggest(np.arange(model.width), np.concatenate([start[0][allowed], start[1][offers, months]]))
    solution = model.solve(budget.remaining)
    if solution.values is None:
        return Branching(solution.bound / scale)
    purchases, used = np.zeros(allowed.shape, np.int64), np.zeros(allowed.shape)
    purchases[allowed] = solution.values[: allowed.sum()].round()
    used[offers, months] = solution.values[running[offers, months]]
    has_usage_cost = (market.usage_cost > 0)[:, None]
    return Branching(solution.bound / scale, purchases, np.where(has_usage_cost, used, market.held(purchases)))


def branch_shared(
    market: Market, allowed: Flags, start: Ints, relaxed: Floats, budget: Budget, seed: int, nodes: int
) -> Branching:
    """Search the `allowed` purchases, for machines that run for parts of a month.

    Each round adds tangents where the last solution needs them. They never overstate a cost, so every round's bound is
    valid. The first tangents lie near the known plan `start` and the fractional optimum `relaxed`.
    """
    stack = StackModel(market, allowed, whole=True, seed=seed)
    stack.model.set_options(mip_max_nodes=nodes)
    smallest = market.capacity[allowed.any(axis=1)].min(initial=market.capacity.max())
    stack.add_tangents(stack.stack_of(relaxed))
    for machines in (0, -0.5, 0.5, -1.5, 1.5, -4, 4):
        stack.add_tangents(stack.stack_of(start) + machines * smallest)
    bound, best, lowest = -np.inf, None, np.inf
    while not budget.expired:
        stack.model.suggest(stack.bought, (start if best is None else best)[allowed])
        solution = stack.model.solve(budget.remaining)
        bound = max(bound, solution.bound)
        if solution.values is None:
            break
        purchases = stack.purchases(solution.values).round().astype(np.int64)
        cost = market.shared_cost(purchases)
        if cost < lowest:
            best, lowest = purchases, cost
        if not solution.finished or not stack.tighten(solution.values):
            break
    return Branching(bound, best)
