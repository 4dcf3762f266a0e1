"""Chooses a band's machines by their true cost: the purchase, plus each month's knapsack over all that is held."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.selection.cover import cost_table
from engine.selection.market import SLACK, Market

MOST_CELLS = 20_000  # of a month's knapsack table
SHORTLIST = 12  # offers of each term
LARGEST_MIX = 3  # machines in a cover of several offers
LARGEST_COVER = 10  # machines in a cover of one offer


class Contract(NamedTuple):
    """One reserved machine: its offer's place in the market, and its first month."""

    offer: int
    start: int


Fleet = tuple[Contract, ...]  # sorted, so that equal fleets compare equal


class CostedFleet(NamedTuple):
    cost: float
    fleet: Fleet


@dataclass(frozen=True)
class Covers:
    """The choices of so many machines from one term's shortlist. The arrays are by cover."""

    offers: Ints  # and by machine
    copies: Ints  # how many machines of the cover share this machine's offer
    smaller: Ints  # the cover without this machine, as a place among those of one machine fewer
    price: Floats  # and by month of purchase
    usage_cost: Floats
    cell_left: Ints  # and by month: where the knapsack tables hold the demand left if all its machines run


class CoverChooser:
    """Completes fleets with the covers that lower their cost most.

    Costs are read from tables on a grid. They are exact if the grid divides all capacities, and too high otherwise.
    A month that cannot be served costs `unmet`. `work` counts the table cells computed so far.
    """

    def __init__(self, market: Market, unmet: float) -> None:
        self.market, self._unmet = market, unmet
        self.work = 0
        peaks, free = market.demand.peaks, market.only(~market.committed)
        step = float(max(market.capacity_divisor, peaks.max() / MOST_CELLS))
        self._size = np.floor(market.capacity / step + 1e-9).astype(np.int64)
        self._need = np.maximum(np.ceil((peaks - SLACK / 2) / step), 0).astype(np.int64)
        on_demand = cost_table(free.capacity, free.usage_cost, free.most, step, int(self._need.max()) + 1)
        self._on_demand = np.minimum(on_demand, unmet)
        terms = np.unique(market.term[market.committed])[::-1]
        self._covers = {int(term): self._list_covers(_shortlist(market, term)) for term in terms}
        self._offers = {
            term: [offers for covers in by_size for offers in covers.offers.tolist()]
            for term, by_size in self._covers.items()
        }

    def purchases(self, fleet: Fleet) -> Ints:
        """The fleet as machines bought, by offer and month."""
        bought = np.zeros(self.market.price.shape, np.int64)
        for contract in fleet:
            bought[contract] += 1
        return bought

    def completed(self, fleet: Fleet) -> CostedFleet:
        """The fleet with the best run of covers added: one after another in time, or none."""
        market, bought = self.market, self.purchases(fleet)
        held = market.held(bought)
        tables = self._knapsack_tables(held)
        running = tables[np.arange(market.months), self._need]
        room = market.most[:, None] - held
        changes = {term: self._cost_changes(term, tables, running, room) for term in self._covers}
        change, added = self._best_run(changes)
        cost = float((market.price * bought).sum() + running.sum()) + change
        return CostedFleet(cost, tuple(sorted([*fleet, *added])))

    def _knapsack_tables(self, held: Ints) -> Floats:
        """By month and cell of demand, the least running cost of the held and on-demand machines (equation 16)."""
        kinds = np.flatnonzero(held.any(axis=1)).tolist()
        tables = np.empty((self.market.months, len(self._on_demand)))
        for month in range(self.market.months):
            if month and (held[kinds, month] == held[kinds, month - 1]).all():
                tables[month] = tables[month - 1]
                continue
            tables[month] = self._on_demand
            for kind in kinds:
                self._add_machines(tables[month], kind, held[kind, month])
        self.work += tables.size
        return tables

    def _add_machines(self, table: Floats, offer: int, count: int) -> None:
        """Lower a month's table wherever running some of these machines is cheaper."""
        batch = 1  # batches of 1, 2, 4 and so on can make up any count
        while count > 0:
            batch = min(batch, count)
            size = min(batch * self._size[offer], len(table))
            usage_cost = batch * self.market.usage_cost[offer]
            table[size:] = np.minimum(table[size:], table[: len(table) - size] + usage_cost)
            table[:size] = np.minimum(table[:size], usage_cost)
            self.work += len(table)
            count, batch = count - batch, batch * 2

    def _cost_changes(self, term: int, tables: Floats, running: Floats, room: Floats) -> Floats:
        """By cover of this term and month of purchase: what buying it adds to the total cost."""
        months = self.market.months
        ends = np.minimum(np.arange(months) + term, months)
        with_cover, changes = running[None, :], []
        for covers in self._covers[term]:
            # Either all of its machines run, or one is idle and the month costs what it does with a smaller cover.
            one_idle = with_cover[covers.smaller.T].min(axis=0)
            with_cover = np.minimum(one_idle, tables.take(covers.cell_left) + covers.usage_cost[:, None])
            monthly = with_cover - running
            if np.isfinite(self.market.limit).any():
                over_limit = (room[covers.offers.T] < covers.copies.T[:, :, None]).any(axis=0)
                monthly[over_limit] = self._unmet * months
            self.work += covers.offers.size * months
            so_far = np.cumsum(monthly, axis=1)
            changes.append(covers.price + so_far[:, ends - 1] - so_far + monthly)
        return np.vstack(changes)

    def _best_run(self, changes: dict[int, Floats]) -> tuple[float, list[Contract]]:
        """The covers that save most without overlapping in time, with the change in cost that they make."""
        months = self.market.months
        best_cover = {term: change.argmin(axis=0) for term, change in changes.items()}
        runs: list[tuple[float, list[Contract]]] = [(0.0, [])] * (months + 1)
        for start in reversed(range(months)):
            runs[start] = runs[start + 1]
            for term in changes:
                cover = best_cover[term][start]
                later_change, later = runs[min(start + term, months)]
                change = float(changes[term][cover, start]) + later_change
                if change < runs[start][0] - 1e-9:
                    added = [Contract(offer, start) for offer in self._offers[term][cover]]
                    runs[start] = (change, added + later)
        return runs[0]

    def _list_covers(self, shortlist: list[int]) -> list[Covers]:
        """The covers of one machine, of two, and so on."""
        market, listed = self.market, []
        places: dict[tuple[int, ...], int] = {(): 0}
        first_cell = np.arange(market.months) * len(self._on_demand)
        for count in range(1, LARGEST_COVER + 1):
            if count <= LARGEST_MIX:
                choices = list(combinations_with_replacement(shortlist, count))
            else:
                choices = [(offer,) * count for offer in shortlist]
            offers = np.array(choices)
            left = np.maximum(self._need - self._size[offers].sum(axis=1)[:, None], 0)
            covers = Covers(
                offers,
                copies=(offers[:, :, None] == offers[:, None, :]).sum(axis=2),
                smaller=np.array([[places[c[:i] + c[i + 1 :]] for i in range(count)] for c in choices]),
                price=market.price[offers].sum(axis=1),
                usage_cost=market.usage_cost[offers].sum(axis=1),
                cell_left=first_cell + left,
            )
            listed.append(covers)
            places = {choice: place for place, choice in enumerate(choices)}
        return listed


def _shortlist(market: Market, term: int) -> list[int]:
    """The offers of this term that come closest to the lowest normalised average cost, at some length of use."""
    offers = np.flatnonzero(market.committed & (market.term == term))
    life = min(term, market.months)
    used = np.arange(life // 2, life + 1)
    cost = market.price[offers, :1] + market.usage_cost[offers, None] * used
    capacity = market.capacity[offers, None]
    excess = (cost - capacity * (cost / capacity).min(axis=0)).min(axis=1)
    return offers[np.argsort(excess, kind="stable")[:SHORTLIST]].tolist()
