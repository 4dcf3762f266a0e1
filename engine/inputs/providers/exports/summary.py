"""A finished scan, and the sums that are read from it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.inputs.providers.bill import Charge
from engine.inputs.providers.exports.dialect import GROUPS, LineMeaning
from engine.inputs.providers.exports.ledger import Ledger, PeriodSums, TotalColumn
from engine.inputs.providers.exports.meanings import MeaningRegistry, SeriesKey

PRICE_DAYS = 30


class ScanSummary:
    """The sums of a finished scan. Its methods take the numbers under which `meanings` lists kinds of line."""

    def __init__(self, ledger: Ledger, meanings: MeaningRegistry, formats: list[str], currency_column: str) -> None:
        self.formats, self.currency_column, self.stated_vcpus = formats, currency_column, meanings.vcpus
        self.sized_pools = meanings.sized | {pool for pool, vcpus in meanings.vcpus.items() if vcpus > 0}
        self._totals, self._series = ledger.totals.cells(), ledger.series.cells()
        self._total_places = _places(self._totals.subjects)
        self._series_places = {meanings.series.items[n]: places for n, places in _places(self._series.subjects).items()}
        self.meanings: dict[int, LineMeaning] = {
            number: meanings.numbered.items[number] for number in self._total_places
        }

    @property
    def series(self) -> list[SeriesKey]:
        return list(self._series_places)

    def cells(self, series: SeriesKey) -> PeriodSums:
        return self._series.where(self._series_places.get(series, np.zeros(0, np.int64)))

    def totals(self, number: int) -> Floats:
        """The totals of one meaning's lines, indexed by `TotalColumn`."""
        return np.asarray(self._totals.values[:, self._total_places[number]].sum(axis=1))

    def price(self, numbers: Iterable[int], cost: TotalColumn) -> float:
        """The mean cost of a unit, over the last month in which lines with these meanings gave one."""
        cells = self._giving(numbers, cost)
        if not len(cells.days):
            return math.nan
        sums = cells.values[:, cells.days > cells.days.max() - PRICE_DAYS].sum(axis=1)
        return tidy(sums[cost] / sums[cost + 1])

    def daily_prices(self, numbers: Iterable[int], cost: TotalColumn, days: Ints) -> Floats:
        """The mean cost of a unit on each of these days, or else the last one before. Some line must give one."""
        cells = self._giving(numbers, cost)
        priced_days, places = np.unique(cells.days, return_inverse=True)
        prices = np.bincount(places, cells.values[cost]) / np.bincount(places, cells.values[cost + 1])
        return np.asarray(prices[np.maximum(np.searchsorted(priced_days, days, side="right") - 1, 0)], float)

    def _giving(self, numbers: Iterable[int], cost: TotalColumn) -> PeriodSums:
        """The totals of the lines with these meanings that give this cost."""
        places = np.concatenate([np.zeros(0, np.int64), *(self._total_places[number] for number in numbers)])
        return self._totals.where(places[self._totals.values[cost, places] > 0])

    @cached_property
    def charges(self) -> tuple[Charge, ...]:
        """The reconciliation, which adds up to the total of the lines that were counted."""
        billed: dict[tuple[str, str], float] = defaultdict(float)
        for number, meaning in self.meanings.items():
            billed[meaning.group, meaning.service] += self.totals(number)[TotalColumn.BILLED]
        charges = [Charge(group, service, round(float(cost), 10) + 0.0) for (group, service), cost in billed.items()]
        return tuple(sorted(charges, key=lambda charge: (GROUPS.index(charge.group), -charge.billed, charge.service)))


def tidy(value: float) -> float:
    """Round to nine significant digits, to drop the error that long sums gather."""
    return float(f"{value:.9g}")


def _places(subjects: Ints) -> dict[int, Ints]:
    order = np.argsort(subjects, kind="stable")
    distinct, starts = np.unique(subjects[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=False))
