"""Searches the purchases that the Lagrangian bound leaves possible."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.selection.annealing_kernel import UNMET, SearchSpace, anneal
from engine.selection.cover import cost_table
from engine.selection.demand import Demand
from engine.selection.lagrangian import Lagrangian, lagrangian
from engine.selection.market import Market
from engine.selection.offers import Offer

MOST_CELLS = 20_000  # of the table of on-demand costs
TICKETS = 8192  # about how many entries the table has from which candidates are drawn


class Annealer:
    """Lays out the `candidates`, by offer and month, for the annealing kernel.

    `gap` is how far the best plan lies above the bound. Purchases whose penalty is small beside it are tried most.
    """

    def __init__(self, market: Market, prices: Lagrangian, candidates: Flags, gap: float) -> None:
        demand, free = market.demand, ~market.committed
        present = np.asarray(candidates.any(axis=1))
        if not demand.whole_machines:  # whole on-demand machines are in the look-up table instead
            present = present | free
        order = market.merit_order[present[market.merit_order]]
        offer, start = np.nonzero(candidates[order])
        self._cells, self._shape = (order[offer], start), candidates.shape
        end = np.minimum(start + market.term[order[offer]], market.months)
        earned = np.hstack([np.zeros((len(order), 1)), np.cumsum(prices.worth[order], axis=1)])
        table, step = _on_demand_table(market) if demand.whole_machines else (np.zeros(0), 1.0)
        # Long contracts have few start months but carry most of the plan, so they are drawn more often.
        odds = np.exp(-3 * prices.penalty[self._cells] / gap) * (end - start) / np.bincount(offer)[offer]
        self._space = SearchSpace(
            capacity=market.capacity[order],
            usage_cost=market.usage_cost[order],
            most=market.most[order],
            always=(market.most * free)[order],
            upfront=np.ascontiguousarray(market.upfront[order]),
            cash_cap=float(market.cash_cap),
            weight=market.weight,
            worth=prices.worth[order],
            offer=np.ascontiguousarray(offer),
            start=np.ascontiguousarray(start),
            end=end,
            reduced_cost=market.price[self._cells] - (earned[offer, end] - earned[offer, start]),
            lottery=np.repeat(np.arange(len(offer)), np.ceil(TICKETS * odds / odds.sum()).astype(int)),
            readings=np.concatenate(demand.ordered),
            tail_sums=np.concatenate([sums[:-1] for sums in demand.tail_sums]),
            first_reading=np.cumsum([0, *map(len, demand.ordered)]),
            floor=prices.revenue - market.most[free] @ prices.worth[free],
            table=table,
            step=step,
            on_demand_rate=float(market.unit_cost[free].min(initial=UNMET)),
        )

    def run(self, purchases: Ints, moves: int, heat: float, seed: int) -> tuple[float, Ints]:
        """Anneal from `purchases`, which must all be candidates, and return the lowest cost met with its purchases.

        `heat` is the starting temperature, in money.
        """
        bought = purchases[self._cells]
        cost = anneal(self._space, bought.copy(), bought, moves, float(heat), heat / 8, seed % 2**32)
        best = np.zeros(self._shape, np.int64)
        best[self._cells] = bought
        return cost, best


def _on_demand_table(market: Market) -> tuple[Floats, float]:
    """The on-demand cost of covering each multiple of a step, and that step.

    The step is the capacities' common divisor where the table's size allows, which makes look-ups exact.
    """
    free = market.only(~market.committed)
    peak = market.demand.peaks.max()
    step = float(max(free.capacity_divisor, peak / MOST_CELLS))
    table = cost_table(free.capacity, free.usage_cost, free.most, step, int(peak / step) + 2)
    return np.minimum(table, UNMET), step


def warm_up() -> None:
    """Compile or load the kernel now, so that no solve pays for it."""
    market = Market.of([Offer("any", 1, 2, 1)], Demand.monthly([1]), pro_rata=False)
    annealer = Annealer(market, lagrangian(market, [np.ones(1)]), np.ones((1, 1), bool), 1.0)
    annealer.run(np.ones((1, 1), np.int64), 1, 1.0, 0)
