"""Exact dynamic programs, for known prices and for uncertain ones.

Some best plan always produces up to a later hour's cumulative demand (the semi-Wagner-Whitin property). Tree nodes
that share the hour, the production so far and the price band have the same future, so the paper's exponential tree
collapses to a table.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Floats, Ints
from engine.core.errors import InputError
from engine.spot.policy import Policy, SortedRents
from engine.spot.prices import PriceChain, SpotMarket
from engine.spot.problem import Problem

LONGEST_POLICY = 744
MOST_CELLS = 3_500_000


def cheapest_schedule(problem: Problem, rents: Floats) -> tuple[Floats, float]:
    """Production by hour for known rents, and a proven bound on its cost."""
    if problem.limited:
        policy, bound = _solve(problem, None, PriceChain.certain(), rents, rents[:, None])
        return policy.follow(rents), bound
    return _wagner_whitin(problem, rents)


def best_policy(problem: Problem, market: SpotMarket, bids: Floats) -> tuple[Policy, float]:
    """The policy with the lowest expected cost, and a proven bound on that cost."""
    if problem.hours > LONGEST_POLICY:
        raise InputError(
            f"A policy for {problem.hours:,} hours is too long.", f"Set a horizon of {LONGEST_POLICY} or less."
        )
    return _solve(problem, market, market.chain, bids, market.rent(market.chain.prices, bids[:, None]))


def _transfers(problem: Problem) -> float:
    return float(problem.transfer_in * problem.due[-1] + problem.transfer_out * problem.demand_gb.sum())


def _wagner_whitin(problem: Problem, rents: Floats) -> tuple[Floats, float]:
    """Wagner and Whitin's lot sizing, for no capacity limit: production by hour, and its cost."""
    hours, due = problem.hours, np.append(0, problem.due)
    summed = np.cumsum(due)
    rest = np.zeros(hours + 1)  # the least cost from each hour on, starting with no produced stock
    until = np.arange(1, hours + 1)  # the hour up to which it is best to produce then
    for t in reversed(range(hours)):
        held = due[t + 1 :] * np.arange(1, hours - t + 1) - (summed[t + 1 :] - summed[t])
        options = np.where(due[t + 1 :] > due[t], rents[t], 0) + problem.holding * held + rest[t + 1 :]
        until[t], rest[t] = t + 1 + options.argmin(), options.min()
    produced, t = np.zeros(hours), 0
    while t < hours:
        produced[t] = round(due[until[t]] - due[t], 9)
        t = until[t]
    return produced, float(rest[0] + problem.holding * (problem.due - problem.drawn).sum() + _transfers(problem))


@dataclass(frozen=True)
class _ProductionGrid:
    """The values that production so far may take in the dynamic program.

    Attributes:
        levels: In GB, rising.
        need: By hour, the lowest level allowed after it.
        reach: The most levels that one hour can climb.
    """

    levels: Floats
    need: Ints
    reach: int


def _solve(
    problem: Problem, market: SpotMarket | None, chain: PriceChain, bids: Floats, rents: Floats
) -> tuple[Policy, float]:
    grid, relaxed = _grids(problem, len(chain.first))
    value, lowest, limits, targets = _backward(problem, chain, rents, grid)
    bound = value if relaxed is None else _backward(problem, chain, rents, relaxed)[0]
    levels = np.minimum(grid.levels, problem.due[-1])
    return Policy(problem, market, chain, bids, rents, levels, lowest, limits, targets), bound + _transfers(problem)


def _grids(problem: Problem, bands: int) -> tuple[_ProductionGrid, _ProductionGrid | None]:
    """The grid for the plan, and a second for the lower bound if the first is not exact.

    With a capacity, levels are multiples of a step that divides it. If the step divides every demand too, that loses
    nothing. Otherwise demand is rounded up for the plan, and down for the bound.
    """
    due = problem.due
    if not problem.limited or problem.capacity is None:
        levels = np.unique(np.append(0, due))
        return _ProductionGrid(levels, np.searchsorted(levels, due), len(levels)), None
    finest = due[-1] * problem.hours * bands / (2 * MOST_CELLS)
    divisor = np.gcd.reduce(np.round(np.append(due, problem.capacity) * 1e6).astype(np.int64)) / 1e6
    if divisor >= finest:
        reach = round(problem.capacity / divisor)
    else:
        reach = max(1, min(int(problem.capacity / finest), 20_000))
    step = problem.capacity / reach
    up, down = np.ceil(due / step - 1e-7).astype(np.int64), np.floor(due / step + 1e-7).astype(np.int64)

    def grid(need: Ints) -> _ProductionGrid:
        climb = reach * np.arange(len(need))
        # A later peak may have to be produced ahead.
        with_peaks = np.maximum.accumulate((need - climb)[::-1])[::-1] + climb
        return _ProductionGrid(step * np.arange(need[-1] + 1), with_peaks, reach)

    return grid(up), None if (up == down).all() else grid(down)


def _backward(
    problem: Problem, chain: PriceChain, rents: Floats, grid: _ProductionGrid
) -> tuple[float, Ints, list[Array], list[Array]]:
    """Work back from the last hour. Gives the expected cost without transfers, and a `Policy`'s three tables."""
    hours, top = problem.hours, len(grid.levels) - 1
    lowest = np.append(0, grid.need)
    highest = np.minimum(grid.reach * np.arange(hours + 1), top)
    future = np.zeros((1, len(chain.first)))  # by state after the hour, and by the hour's band
    limits, targets = [], []
    for t in reversed(range(hours)):
        after = np.full((highest[t + 1] - lowest[t] + 2, future.shape[1]), np.inf)
        stock = grid.levels[lowest[t + 1] : highest[t + 1] + 1, None] - problem.drawn[t]
        after[lowest[t + 1] - lowest[t] : -1] = future + problem.holding * stock
        count = highest[t] - lowest[t] + 1
        waiting = after[:count]
        renting, offset = (part[:count] for part in _window_minimum(after[1:], grid.reach))
        limit = waiting - renting  # renting pays if the rent is below this
        share, rent = SortedRents(chain, rents[t]).below(limit)
        forced, idle = np.isinf(waiting), np.isinf(renting)
        value = rent + np.where(forced, renting, np.where(idle, waiting, 0))
        free = ~(forced | idle)
        value[free] += waiting[free] - share[free] * limit[free]
        future = value @ chain.transition.T
        limits.append(limit)
        targets.append(np.minimum(lowest[t] + 1 + offset, top).astype(np.int32))
    return float(value[0] @ chain.first), lowest, limits[::-1], targets[::-1]


def _window_minimum(values: Floats, width: int) -> tuple[Floats, Array]:
    """For each row, the least of it and the next `width - 1` rows, and the first row where that is found."""
    least, where = values.copy(), np.repeat(np.arange(len(values), dtype=np.int32)[:, None], values.shape[1], axis=1)
    covered, width = 1, min(width, len(values))
    while covered < width:
        shift = min(covered, width - covered)
        better = least[shift:] < least[:-shift]
        where[:-shift] = np.where(better, where[shift:], where[:-shift])
        least[:-shift] = np.minimum(least[shift:], least[:-shift])
        covered += shift
    return least, where
