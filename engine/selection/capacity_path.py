"""A bound for reservations that cost nothing to run, from the cheapest path of the capacity held.

Only the total held matters to such a month's bill. The total rises when a contract starts and falls when one ends, so
the cheapest sequence of totals is a shortest path. The path may end contracts that it never started. Lagrange
multipliers move each contract's price between its start and its end until that no longer pays.
"""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.kernels import vector_helper, vector_kernel
from engine.core.result import is_proven
from engine.selection.contracts import CapacityGrid, Contracts
from engine.selection.lagrangian import Lagrangian
from engine.selection.market import Market

NEVER = 1e30  # finite, for the vectorised kernel
PATIENCE = 15  # rounds with no better bound, after which the step shrinks
LEAST_STEP = 0.01
MEMORY = 0.8  # the share of the last direction that the next one keeps


class CapacityPath:
    """The multipliers so far, and the best bound that they have given."""

    def __init__(self, market: Market, grid: CapacityGrid, prices: Lagrangian, contracts: Contracts) -> None:
        self._market, self._contracts = market, contracts
        size = grid.size[contracts.offer]
        self._sizes, self._size_place = np.unique(size, return_inverse=True)
        # Every machine of a cheapest plan is needed in some month. Those held now and needed later are all still held
        # in the first of those months, so they total less than the peak plus one machine; likewise those needed before.
        held = np.arange(2 * (grid.need.max() + size.max()))
        # Paying for capacity by the month at the relaxation's prices starts the multipliers near their best.
        cell_price = prices.revenue / np.maximum(grid.need, 1)
        on_demand = grid.on_demand[np.maximum(grid.need[:, None] - held, 0)] * market.weight[:, None]
        self._month_cost = np.minimum(on_demand + cell_price[:, None] * held, NEVER)
        self._half_price = (contracts.price - size * (contracts.serves(market.months) @ cell_price)) / 2
        self._multipliers, self._direction = np.zeros((2, len(contracts)))
        self._cheapest = np.zeros((2 * market.months + 2, len(held)))
        self._step = 0.1
        self.bound = -np.inf
        self.purchases: Ints | None = None  # set once the path ends what it starts; limits and cash are ignored

    def improve(self, cost: float, rounds: int, budget: Budget) -> None:
        """Take up to this many subgradient steps towards a known plan's `cost`."""
        stalled = 0
        for _ in range(rounds):
            if budget.expired or self.exhausted or is_proven(cost, self.bound):
                return
            value, started, ended = self._shortest_path()
            stalled = 0 if value > self.bound else stalled + 1
            self.bound = max(self.bound, value)
            if stalled > PATIENCE:
                self._step, stalled = 0.7 * self._step, 0
            if (started == ended).all():
                self.purchases = self._contracts.as_purchases(self._market, started)
                return
            self._direction = MEMORY * self._direction + (1 - MEMORY) * (started - ended)
            length = max(float(self._direction @ self._direction), 1e-9)
            self._multipliers += self._step * (cost - self.bound) / length * self._direction

    @property
    def exhausted(self) -> bool:
        return self.purchases is not None or self._step < LEAST_STEP

    def _shortest_path(self) -> tuple[float, Ints, Ints]:
        """Its cost, and how many of each contract it starts and ends."""
        start_price, starter = self._cheapest_of_each_size(self._contracts.start, self._half_price + self._multipliers)
        end_price, ender = self._cheapest_of_each_size(self._contracts.end, self._half_price - self._multipliers)
        starts, ends = np.zeros((2, *starter.shape), np.int64)
        value = _walk(self._month_cost, self._sizes, start_price, end_price, self._cheapest, starts, ends)
        started, ended = np.zeros((2, len(self._contracts)), np.int64)
        started[starter[starts > 0]] = starts[starts > 0]
        ended[ender[ends > 0]] = ends[ends > 0]
        return value, started, ended

    def _cheapest_of_each_size(self, month: Ints, price: Floats) -> tuple[Floats, Ints]:
        """By month and size: the lowest of these prices, and whose it is."""
        lowest = np.full((self._market.months + 1, len(self._sizes)), NEVER)
        np.minimum.at(lowest, (month, self._size_place), price)
        winners = np.flatnonzero(price == lowest[month, self._size_place])
        whose = np.zeros(lowest.shape, np.int64)
        whose[month[winners], self._size_place[winners]] = winners
        return lowest, whose


@vector_kernel
def _walk(
    month_cost: Floats, sizes: Ints, start_price: Floats, end_price: Floats, cheapest: Floats, starts: Ints, ends: Ints
) -> float:
    """The shortest path from nothing held to nothing held. Counts its `starts` and `ends` by month and size.

    By total held, `cheapest[2m]` is the cost once month m's contracts have ended, and `cheapest[2m + 1]` once its new
    ones have started.
    """
    months, totals = month_cost.shape
    for held in range(totals):
        cheapest[0, held] = NEVER
    cheapest[0, 0] = 0.0
    for month in range(months):
        before, started, ended = cheapest[2 * month], cheapest[2 * month + 1], cheapest[2 * month + 2]
        for held in range(totals):
            started[held] = before[held]
        for place in range(len(sizes)):
            size, price = sizes[place], start_price[month, place]
            if price < NEVER:
                for low in range(size, totals, size):
                    _lower(started[low : low + size], started[low - size : low], price)
        for held in range(totals):
            ended[held] = started[held] + month_cost[month, held]
        for place in range(len(sizes)):
            size, price = sizes[place], end_price[month + 1, place]
            if price < NEVER:
                for high in range(totals - size, 0, -size):
                    low = max(high - size, 0)
                    _lower(ended[low:high], ended[low + size : high + size], price)

    held = 0
    for month in range(months - 1, -1, -1):
        before, started, ended = cheapest[2 * month], cheapest[2 * month + 1], cheapest[2 * month + 2]
        while ended[held] < started[held] + month_cost[month, held]:
            place = _best_move(ended, held, np.int64(1), sizes, end_price[month + 1])
            ends[month + 1, place] += 1
            held += sizes[place]
        while started[held] < before[held]:
            place = _best_move(started, held, np.int64(-1), sizes, start_price[month])
            starts[month, place] += 1
            held -= sizes[place]
    return cheapest[2 * months, 0]


@vector_helper
def _lower(costs: Floats, others: Floats, price: float) -> None:
    for place in range(len(costs)):
        costs[place] = min(costs[place], others[place] + price)


@vector_helper
def _best_move(costs: Floats, held: int, sign: np.int64, sizes: Ints, prices: Floats) -> int:
    """The size by which this total is reached most cheaply: from above with sign 1, and from below with -1."""
    best, least = 0, NEVER**2
    for place in range(len(sizes)):
        origin = held + sign * sizes[place]
        if 0 <= origin < len(costs) and costs[origin] + prices[place] < least:
            best, least = place, costs[origin] + prices[place]
    return best
