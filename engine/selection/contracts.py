"""Possible purchases with their capacity counted in whole cells, which the knapsack bounds share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.selection.cover import cost_table
from engine.selection.market import SLACK, Market

MOST_CELLS = 4000


@dataclass(frozen=True)
class CapacityGrid:
    """Monthly demand and machines in cells of equal capacity.

    A cell is the capacities' common divisor where that gives few enough cells. Otherwise machines are rounded up, so
    that every true plan stays possible and a bound found on the grid still holds.

    Attributes:
        cell: The capacity of one cell.
        size: By offer, the cells that one machine supplies.
        need: By month, the cells to supply.
        on_demand: By number of cells, the least that a month costs on offers with no commitment; infinite if too few.
    """

    cell: float
    size: Ints
    need: Ints
    on_demand: Floats

    @classmethod
    def of(cls, market: Market) -> CapacityGrid:
        peaks = market.demand.peaks
        cell = float(max(market.capacity_divisor, peaks.max() / MOST_CELLS))
        least_supply = peaks * (1 - 1e-9) - 2 * SLACK
        need = np.maximum(np.ceil(least_supply / cell), 0).astype(np.int64)
        size = np.ceil(market.capacity / cell * (1 - 1e-12))
        size = np.clip(size, 1, max(need.max(), 1)).astype(np.int64)
        free = ~market.committed
        table = cost_table(size[free].astype(float), market.usage_cost[free], market.most[free], 1.0, need.max() + 2)
        return cls(cell, size, need, table)


@dataclass(frozen=True)
class Contracts:
    """Arrays by contract: one offer bought in one month. It serves from month `start` until before month `end`."""

    offer: Ints
    start: Ints
    end: Ints
    price: Floats

    @classmethod
    def of(cls, market: Market, allowed: Flags) -> Contracts:
        """Those marked in `allowed`, by offer and month."""
        offer, start = (np.ascontiguousarray(index) for index in np.nonzero(allowed))
        end = np.minimum(start + market.term[offer], market.months)
        return cls(offer, start, end, market.price[offer, start])

    def __len__(self) -> int:
        return len(self.offer)

    def ordered(self, order: Ints) -> Contracts:
        return Contracts(self.offer[order], self.start[order], self.end[order], self.price[order])

    def serves(self, months: int) -> Flags:
        """By contract and month."""
        month = np.arange(months)
        return (month >= self.start[:, None]) & (month < self.end[:, None])

    def as_purchases(self, market: Market, counts: Ints) -> Ints:
        """Counts by contract, as counts by offer and month."""
        purchases = np.zeros(market.price.shape, np.int64)
        purchases[self.offer, self.start] = counts
        return purchases
