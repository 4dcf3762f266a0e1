"""Proves that no plan of whole machines costs less than a target, by trying every set of contracts that might.

Contracts are decided in a fixed order. Those still undecided may be rented by the month, each month for a share of the
price, so every month is a covering knapsack of its own, and the sum of the knapsacks bounds all that can follow. Unlike
the relaxation, this sees the capacity that whole machines waste.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.budget import Budget
from engine.selection import enumeration_kernel as kernels
from engine.selection.contracts import CapacityGrid, Contracts
from engine.selection.lagrangian import Lagrangian
from engine.selection.market import Market

MOST_TABLE_CELLS = 6_000_000
MOST_FILLED_CELLS = 100_000_000  # filling cannot be paused, and this takes a fraction of a second
MOST_COVERS = 500_000
MOST_MACHINES = 250
WORK_A_TURN = 2_000_000  # a few milliseconds
LEADER_TURNS = 4
GROWTH = 3.0  # how many times the last target's work the next one should take


@dataclass(frozen=True)
class Proof:
    """No plan costs less than `bound`. `purchases`, if any, are the cheapest set found below the target."""

    bound: float
    purchases: Ints | None


def longest_first(contracts: Contracts, penalty: Floats, size: Ints) -> Ints:
    """Best when a few contracts span most of the horizon."""
    return np.lexsort((-size, contracts.start, contracts.start - contracts.end))


def dearest_first(contracts: Contracts, penalty: Floats, size: Ints) -> Ints:
    """Best when many start months are nearly as good as each other."""
    return np.argsort(-penalty, kind="stable")


ContractOrder = Callable[[Contracts, Floats, Ints], Ints]


class Enumeration:
    """One search below one target, which can be paused."""

    def __init__(
        self,
        market: Market,
        grid: CapacityGrid,
        prices: Lagrangian,
        allowed: Flags,
        target: float,
        order: ContractOrder,
    ) -> None:
        contracts = Contracts.of(market, allowed)
        ranks = order(contracts, prices.penalty[contracts.offer, contracts.start], grid.size[contracts.offer])
        self._market, self._contracts = market, contracts.ordered(ranks)
        self._menu = _menu(market, grid, prices, self._contracts)
        self._tables = kernels.Tables(np.empty(MOST_TABLE_CELLS), np.zeros((len(ranks) + 1, market.months), np.int64))
        self._path = _root(grid.need, len(market), len(ranks), target)
        shares = _monthly_shares(market, prices, self._contracts)
        self.too_large = bool((self._contracts.serves(market.months) @ grid.need).sum() > MOST_FILLED_CELLS)
        if not self.too_large:
            self.too_large = not kernels.fill_tables(self._menu, self._tables, shares, grid.on_demand)
        self.work = 0

    def advance(self) -> Proof | None:
        """Search for one turn. The proof, once the search is through."""
        if self.too_large:
            return None
        work = kernels.search(self._menu, self._tables, self._path, WORK_A_TURN)
        self.too_large = work < 0
        self.work += max(work, 0)
        if self._path.depth[0] >= 0:
            return None
        found = self._contracts.as_purchases(self._market, self._path.best) if self._path.found[0] else None
        return Proof(float(self._path.target[0]), found)


class Enumerator:
    """Raises a bound by ever higher targets, so that whatever it has proven when time ends still stands."""

    def __init__(self, market: Market, grid: CapacityGrid, prices: Lagrangian, penalty: Floats) -> None:
        """`penalty` is by offer and month, and infinite for a purchase that no plan needs."""
        self._market, self._grid, self._prices, self._penalty = market, grid, prices, penalty
        self._orders: list[ContractOrder] = [longest_first, dearest_first]
        self._step = math.inf
        self._last_work, self._last_seconds = 0, 0.0
        self._growth_rate = 0.0  # of the logarithm of the work, for each unit of money that the target rises
        self._searches: dict[ContractOrder, Enumeration] = {}
        self._rise = self._target = self._seconds = 0.0
        self.exhausted = False

    def prove(self, bound: float, cost: float, budget: Budget, seconds_in_all: float) -> Proof | None:
        """Prove the next target above `bound`, up to a known plan's `cost`.

        Returns None if the budget ends first; the next call carries on. `seconds_in_all` counts such later calls too.
        """
        if not self._searches or self._target <= bound:
            self._aim(bound, cost, seconds_in_all)
        deadline = budget.elapsed + seconds_in_all
        for order in cycle([self._orders[0]] * LEADER_TURNS + self._orders[1:]):
            if budget.expired or self.exhausted:
                break
            began = budget.elapsed
            search = self._search_in(order)
            proof = search.advance()
            self._seconds += budget.elapsed - began
            if proof:
                self._learn(order, search.work)
                self.exhausted = proof.purchases is not None or self._target >= cost * (1 - 1e-8)
                return proof
            self.exhausted = sum(each.too_large for each in self._searches.values()) == len(self._orders)
            seconds_left = deadline - budget.elapsed
            if self._seconds > seconds_left and not self._growth_rate:  # a first guess that may never be reached
                self._step = self._rise / 4
                self._aim(bound, cost, seconds_left)
        return None

    def _aim(self, bound: float, cost: float, seconds: float) -> None:
        self._step = (cost - bound) / 5 if math.isinf(self._step) else min(self._step, cost - bound)
        self._rise = self._step
        if self._growth_rate > 0:
            within_time = math.log(max(0.7 * seconds / self._last_seconds, 1.2)) / self._growth_rate
            self._rise = min(self._rise, within_time)
        self._target = min(bound + self._rise, cost * (1 - 1e-9))
        self._searches, self._seconds = {}, 0.0

    def _search_in(self, order: ContractOrder) -> Enumeration:
        if order not in self._searches:
            allowed = self._prices.bound + self._penalty < self._target
            self._searches[order] = Enumeration(self._market, self._grid, self._prices, allowed, self._target, order)
        return self._searches[order]

    def _learn(self, winner: ContractOrder, work: int) -> None:
        """The order that finished first leads next time, and the step follows how fast the work grows."""
        self._orders.sort(key=lambda order: order is not winner)
        work = max(work, 1)
        if self._last_work and work > WORK_A_TURN:
            self._growth_rate = math.log(max(work / self._last_work, 1.1)) / self._rise
            self._step = min(math.log(GROWTH) / self._growth_rate, 2 * self._step)
        elif work > WORK_A_TURN:
            self._step /= 3
        self._last_work, self._last_seconds, self._searches = work, max(self._seconds, 1e-6), {}


def _monthly_shares(market: Market, prices: Lagrangian, contracts: Contracts) -> Floats:
    """By contract and month: its price, shared out over its term. Any sharing gives a valid bound.

    Each month pays what the machine is worth then. The rest is spread almost evenly over the months in which it is
    worth anything, which needed several times less work than sharing it by worth.
    """
    serves, price = contracts.serves(market.months), contracts.price[:, None]
    worth = prices.worth[contracts.offer] * serves
    weights = (worth / price) ** 0.3 + 0.005 * serves
    rest = np.maximum(price - worth.sum(axis=1, keepdims=True), 0)
    shares = worth + rest * weights / weights.sum(axis=1, keepdims=True)
    return shares * price / shares.sum(axis=1, keepdims=True)  # a limited offer can be worth more than its price


def _menu(market: Market, grid: CapacityGrid, prices: Lagrangian, contracts: Contracts) -> kernels.Menu:
    offer = contracts.offer
    # Penalties add up only for offers whose limit does not bind, and those make no profit.
    adds_up = prices.profit[offer] <= 1e-9 * contracts.price
    return kernels.Menu(
        offer=offer,
        start=contracts.start,
        end=contracts.end,
        price=contracts.price,
        size=grid.size[offer],
        usage_cost=market.usage_cost[offer],
        upfront=market.upfront[offer],
        limit=market.limit[offer],
        penalty=np.where(adds_up, prices.penalty[offer, contracts.start], 0.0),
        need=grid.need,
        weight=market.weight,
        cash_cap=float(market.cash_cap * (1 + 1e-12) + 1e-6),
        relaxed_bound=prices.bound,
    )


def _root(need: Ints, offers: int, contracts: int, target: float) -> kernels.Path:
    """With nothing bought, each month has one cover: all of its need is left, and nothing is paid."""
    months, by_depth = len(need), (MOST_MACHINES, len(need))
    path = kernels.Path(
        depth=np.zeros(1, np.int64),
        target=np.array([target], float),
        found=np.zeros(1, np.int64),
        best=np.zeros(contracts, np.int64),
        held=np.zeros((offers, months), np.int64),
        contract=np.zeros(MOST_MACHINES, np.int64),
        spent=np.zeros(MOST_MACHINES),
        cash=np.zeros(MOST_MACHINES),
        floor=np.zeros(MOST_MACHINES),
        covers_used=np.full(MOST_MACHINES, months),
        first_cover=np.zeros(by_depth, np.int64),
        end_cover=np.zeros(by_depth, np.int64),
        month_bound=np.zeros(by_depth),
        table_used=np.full(by_depth, -1),
        left=np.empty(MOST_COVERS, np.int64),
        paid=np.empty(MOST_COVERS),
    )
    path.left[:months], path.paid[:months] = need, 0.0
    path.first_cover[0], path.end_cover[0] = np.arange(months), np.arange(months) + 1
    return path
