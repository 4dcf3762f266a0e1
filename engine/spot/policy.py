"""A rule for every hour, price and stock: rent or wait."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Array, Floats, Ints
from engine.core.result import require
from engine.spot.prices import PriceChain, SpotMarket
from engine.spot.problem import SLACK, HourlyAverages, Problem, check_step


class SortedRents:
    """One hour's rents, sorted within each band, for sums over the prices that are cheap enough."""

    def __init__(self, chain: PriceChain, rents: Floats) -> None:
        # Each band is shifted into its own range of keys, so that one search serves all bands.
        self._span = float(rents.max()) * 2 + 1e-9
        keys = chain.band * self._span + rents
        order = np.argsort(keys, kind="stable")
        self._keys, self._floors = keys[order], np.arange(len(chain.first)) * self._span
        self._starts = np.searchsorted(chain.band, np.arange(len(chain.first)))
        self._sums = [np.append(0, np.cumsum(part[order])) for part in (chain.chance, chain.chance * rents)]

    def below(self, limits: Array) -> tuple[Floats, Floats]:
        """By state and band: the chance of a rent under the limit, and the sum of those rents times their chances."""
        ends = np.searchsorted(self._keys, self._floors + np.clip(limits, 0, 0.75 * self._span))
        chance, rent = (sums[ends] - sums[self._starts] for sums in self._sums)
        return chance, rent


@dataclass(frozen=True, eq=False)
class Policy:
    """Whether to rent in each hour, and how much to produce, for any price and stock. Ask it with `decide`.

    A state is the production so far, as an index into `levels`.

    Attributes:
        problem: The demand and the costs.
        market: None if the rents are known.
        chain: The model of prices.
        bids: By hour, the highest spot price to pay.
        rents: By hour and price of the chain, the expected cost of renting that hour.
        levels: The GB that production so far can be, rising.
        lowest: By hour, the state of the first row of its `limits` and `targets`.
        limits: By hour, state and price band: rent if the hour costs less than this.
        targets: By hour, state and price band: the state to produce up to when renting.
    """

    problem: Problem
    market: SpotMarket | None
    chain: PriceChain
    bids: Floats
    rents: Floats
    levels: Floats
    lowest: Ints
    limits: list[Array]
    targets: list[Array]

    def decide(self, hour: int, price: float, stock: float) -> float:
        """Decide one hour.

        Args:
            hour: Counted from 1.
            price: The hour's spot price.
            stock: The GB in stock at the hour's start.

        Returns:
            The GB to produce. 0 means wait.

        Raises:
            ValueError: The hour is outside the horizon.
        """
        t, problem = hour - 1, self.problem
        if not 0 <= t < problem.hours:
            raise ValueError(f"hour must be from 1 to {problem.hours}")
        made = stock + (problem.drawn[t - 1] if t else -problem.initial_stock)
        level = int(np.searchsorted(self.levels, made + 1e-7, side="right")) - 1
        row = level - self.lowest[t]
        cell = int(np.clip(row, 0, len(self.limits[t]) - 1)), int(self.chain.band_of(price))
        price = max(price, self.chain.prices[0])  # a new low counts as the lowest price seen
        rent = self.rents[t, 0] if self.market is None else self.market.rent(price, self.bids[t])
        if row >= 0 and rent >= self.limits[t][cell]:
            return 0.0
        wanted = self.levels[self.targets[t][cell]] - made
        return float(np.clip(wanted, 0, problem.capacity or np.inf).round(9))

    def follow(self, prices: Floats) -> Floats:
        """Run the policy on one spot price for each hour, each seen only when it comes. Gives the GB by hour."""
        produced, stock = np.zeros(self.problem.hours), self.problem.initial_stock
        for t, demand in enumerate(self.problem.demand_gb):
            produced[t] = self.decide(t + 1, prices[t], stock)
            stock += produced[t] - demand
        return produced

    @cached_property
    def course(self) -> HourlyAverages:
        """What the policy does in each hour, on average over the prices.

        It carries the chance of every state forward, so it is a check on the backward pass that chose the policy.
        """
        hours, bands = self.problem.hours, len(self.chain.first)
        totals = np.zeros((3, hours))
        states, chances = np.zeros(1, np.int64), self.chain.first[None, :]
        for t in range(hours):
            rows = states - self.lowest[t]
            require(rows.min() >= 0 and rows.max() < len(self.limits[t]), "a state has no rule")
            share, rent = SortedRents(self.chain, self.rents[t]).below(self.limits[t][rows])
            share = np.where(share > 1 - 1e-12, 1, share)
            stay = np.broadcast_to(states[:, None], share.shape)
            target = self.targets[t][rows]
            produced = share * (self.levels[target] - self.levels[stay])
            totals[:, t] = (chances * [share, rent, produced]).sum(axis=(1, 2))
            # By waiting or renting, state and band: the chance of that move, and the state that it leads to.
            flows = chances * [1 - share, share]
            after = np.array([stay, target])
            live = flows > 0
            check_step(self.problem, t, self.levels[np.array([stay, stay])[live]], self.levels[after[live]])
            states, place = np.unique(after[live], return_inverse=True)
            by_band = np.bincount(place * bands + np.nonzero(live)[2], flows[live], len(states) * bands)
            chances = by_band.reshape(-1, bands) @ self.chain.transition
        return HourlyAverages(self.problem, *totals)

    @property
    def objective(self) -> float:
        """The expected cost over the horizon, under the model of prices."""
        return self.course.cost

    def check(self) -> None:
        """Raise InvalidPlanError if prices that the model allows can leave demand unmet or exceed the capacity."""
        require(self.course.stock.min() > -1e-6 - SLACK * self.problem.due[-1], "an hour's demand is not met")
