"""The model for machines that run for parts of a month, with no variable per reading.

Stack the offers by usage cost. A month's bill is its mean demand at the lowest rate, plus, for each step up in rate,
the step times the mean demand above the capacity stacked so far. That excess is convex and piecewise linear in the
capacity, so it is described by tangents, which are added where a solution needs them.
"""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Array, Flags, Floats, Ints
from engine.core.solvers.highs import Model, Solution
from engine.selection.market import Market


def add_purchases(model: Model, market: Market, allowed: Flags, whole: bool) -> tuple[Ints, Ints, Ints]:
    """Add a variable for each allowed purchase, within max_units.

    Returns:
        The variable, the offer and the month, for each month that each purchase serves.
    """
    offers, starts = np.nonzero(allowed)
    bought = model.add_variables(market.price[offers, starts], market.most[offers], whole=whole)
    contract, month = market.contract_months(offers, starts)
    variable, offer = bought[contract], offers[contract]
    # Holdings rise only in a month with a purchase, so the limit needs checking only there.
    capped = np.isfinite(market.limit[offer]) & allowed[offer, month]
    cells, row = np.unique(offer[capped] * market.months + month[capped], return_inverse=True)
    model.add_rows(len(cells), (row, variable[capped], 1), upper=market.limit[cells // market.months])
    return variable, offer, month


def add_cash_cap(model: Model, market: Market, allowed: Flags) -> Ints:
    """Add the cap on upfront cash and return its row, if one is needed. Purchases must be the first variables."""
    upfront = market.upfront[np.nonzero(allowed)[0]]
    if np.isinf(market.cash_cap) or not upfront.any():
        return np.zeros(0, np.int64)
    return model.add_rows(1, (np.zeros(len(upfront), int), np.arange(len(upfront)), upfront), upper=market.cash_cap)


class StackModel:
    """The model on HiGHS, over the `allowed` purchases by offer and month. With `whole`, they are whole numbers."""

    def __init__(self, market: Market, allowed: Flags, *, whole: bool = False, seed: int = 0) -> None:
        self.market, self.allowed = market, allowed
        self.model = Model(seed)
        months, demand = market.months, market.demand
        present = allowed.any(axis=1) | ~market.committed
        endless = ~market.committed & (market.capacity * market.most >= demand.peaks.max())
        present &= market.unit_cost <= market.unit_cost[endless].min(initial=np.inf)
        self.rates = np.unique(market.unit_cost[present])
        self._level = np.searchsorted(self.rates, market.unit_cost)
        self._present, levels = present, len(self.rates)

        variable, offer, month = add_purchases(self.model, market, allowed, whole)
        self._cash_rows = add_cash_cap(self.model, market, allowed)
        self.bought = np.arange(int(allowed.sum()))
        self.stacked = self.model.add_variables(np.zeros((levels, months)))
        self.excess = self.model.add_variables(np.diff(self.rates)[:, None] * market.weight)
        self.model.add_variables([self.rates[0] * demand.means @ market.weight], 1, lower=1)

        free = present & ~market.committed
        always = np.bincount(self._level[free], (market.capacity * market.most)[free], levels)
        cell, counted = np.arange(levels * months).reshape(levels, months), present[offer]
        self.model.add_rows(
            cell.size,
            (cell, self.stacked, 1),
            (cell[1:], self.stacked[:-1], -1),
            (cell[self._level[offer[counted]], month[counted]], variable[counted], -market.capacity[offer[counted]]),
            lower=np.repeat(always, months),
            upper=np.repeat(always, months),
        )
        self._peak_rows = self.model.add_rows(months, (np.arange(months), self.stacked[-1], 1), lower=demand.peaks)
        self._tangents: dict[tuple[int, int, int], int] = {}
        self.add_tangents(np.zeros((levels - 1, months)))

    def stack_of(self, purchases: Array) -> Floats:
        """The capacity at or below each rate but the last, by month."""
        supply = self.market.available(purchases) * self.market.capacity[:, None]
        by_level = np.zeros(self.stacked.shape)
        np.add.at(by_level, self._level[self._present], supply[self._present])
        return np.cumsum(by_level, axis=0)[:-1]

    def add_tangents(self, stacked: Floats, believed: Floats | None = None) -> int:
        """Add the tangent at each stacked capacity, or only where the `believed` excess is too low; count them."""
        demand, fresh = self.market.demand, []
        for month, values in enumerate(demand.ordered):
            below = np.searchsorted(values, stacked[:, month], side="right")
            wanted = below < len(values)
            if believed is not None:
                wanted &= demand.excess(month, stacked[:, month]) > believed[:, month] + 1e-7 * (1 + values[-1])
            for level in np.flatnonzero(wanted).tolist():
                point = int(below[level])
                if (level, month, point) not in self._tangents:
                    slope = 1 - point / len(values)
                    height = demand.tail_sums[month][point] / len(values)
                    fresh.append(((level, month, point), slope, height))
        if fresh:
            keys, slopes, heights = zip(*fresh, strict=True)
            levels, months, _ = np.array(keys).T
            row = np.arange(len(keys))
            terms = (row, self.excess[levels, months], 1), (row, self.stacked[levels, months], slopes)
            rows = self.model.add_rows(len(keys), *terms, lower=heights)
            self._tangents.update(zip(keys, rows.tolist(), strict=True))
        return len(fresh)

    def tighten(self, values: Floats) -> int:
        """Add tangents where this solution understates the cost, and return how many."""
        return self.add_tangents(values[self.stacked[:-1]], values[self.excess])

    def purchases(self, values: Floats) -> Floats:
        purchases = np.zeros(self.allowed.shape)
        purchases[self.allowed] = values[self.bought]
        return purchases

    def multipliers(self, solution: Solution) -> list[Floats]:
        """The price of demand in each reading: a tangent's dual value applies to the readings above its point."""
        duals = np.maximum(solution.row_duals, 0)
        steps = [np.zeros(len(values)) for values in self.market.demand.ordered]
        for (_, month, below), row in self._tangents.items():
            if row < len(duals):
                steps[month][below] += duals[row]
        for step, row in zip(steps, self._peak_rows, strict=True):
            step[-1] += duals[row] * len(step)
        return [self.rates[0] * w + np.cumsum(step) for w, step in zip(self.market.weight, steps, strict=True)]

    def cash_price(self, solution: Solution) -> float:
        """What one more unit of upfront cash would save."""
        return max(0.0, -float(solution.row_duals[self._cash_rows].sum()))
