"""The running sums of a scan. They grow with the pools and hours of a bill, and not with its lines."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints

Item = TypeVar("Item")
HOUR_BITS, LENGTH_BITS = 21, 14  # hours from 1970 to 2200, and lines of up to 22 months
LONGEST_LINE = 2**LENGTH_BITS - 1


class TotalColumn(IntEnum):
    """The columns of `Ledger.totals`. Each cost has the quantity of just those lines that gave it."""

    LINES = 0
    QUANTITY = 1
    BILLED = 2
    LISTED = 3
    LISTED_QUANTITY = 4
    PAID = 5
    PAID_QUANTITY = 6
    DRAWN = 7
    DRAWN_QUANTITY = 8


class Numbering(Generic[Item]):
    """Gives each distinct item a number."""

    def __init__(self) -> None:
        self.items: list[Item] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, item: Item) -> int:
        key = repr(item)  # NaN is not equal to itself
        if key not in self._numbers:
            self._numbers[key] = len(self.items)
            self.items.append(item)
        return self._numbers[key]


@dataclass(frozen=True, eq=False)
class PeriodSums:
    """Sums, each for one subject and one period. Hours count from 1970."""

    subjects: Ints
    hours: Ints
    lengths: Ints
    values: Floats  # by column and cell

    @property
    def days(self) -> Ints:
        return self.hours // 24

    def where(self, wanted: Flags | Ints) -> PeriodSums:
        return PeriodSums(self.subjects[wanted], self.hours[wanted], self.lengths[wanted], self.values[:, wanted])


class RunningSums:
    """Adds up values by subject and period."""

    def __init__(self, columns: int) -> None:
        self._keys: list[Ints] = [np.zeros(0, np.int64)]
        self._values: list[Floats] = [np.zeros((columns, 0))]
        self._waiting = 0

    def add(self, cells: PeriodSums) -> None:
        keys = (cells.subjects.astype(np.int64) << HOUR_BITS | cells.hours) << LENGTH_BITS | cells.lengths
        keys, values = _added_up(keys, cells.values)
        self._keys.append(keys)
        self._values.append(values)
        self._waiting += values.size
        if self._waiting > max(500_000, self._values[0].size // 2):
            self._merge()

    def _merge(self) -> None:
        keys, values = _added_up(np.concatenate(self._keys), np.concatenate(self._values, axis=1))
        self._keys, self._values, self._waiting = [keys], [values], 0

    def cells(self) -> PeriodSums:
        if self._waiting:
            self._merge()
        keys = self._keys[0]
        hours = (keys >> LENGTH_BITS) % 2**HOUR_BITS
        return PeriodSums(keys >> (HOUR_BITS + LENGTH_BITS), hours, keys % 2**LENGTH_BITS, self._values[0])


def _added_up(keys: Ints, values: Floats) -> tuple[Ints, Floats]:
    codes, distinct = pd.factorize(keys)
    return distinct, np.array([np.bincount(codes, column, len(distinct)) for column in values], float)


@dataclass(frozen=True, eq=False)
class Ledger:
    """The sums of some files' lines.

    Attributes:
        totals: By meaning and day, with the columns of `TotalColumn`.
        series: By series and the lines' own periods.
        accounts: Only to tell versions apart. They do not reach the bill.
    """

    totals: RunningSums = field(default_factory=lambda: RunningSums(len(TotalColumn)))
    series: RunningSums = field(default_factory=lambda: RunningSums(1))
    accounts: set[str] = field(default_factory=set)

    def absorb(self, other: Ledger, without_days: Ints | None = None) -> None:
        for mine, theirs in ((self.totals, other.totals), (self.series, other.series)):
            cells = theirs.cells()
            mine.add(cells if without_days is None else cells.where(~np.isin(cells.days, without_days)))
        self.accounts.update(other.accounts)


def by_the_hour(cells: PeriodSums, first: int, hours: int) -> Floats:
    """The cells' values spread evenly over their periods, for `hours` from the `first`."""
    rate = cells.values[0] / cells.lengths
    starts = np.clip(cells.hours - first, 0, hours)
    ends = np.clip(cells.hours + cells.lengths - first, 0, hours)
    changes = np.bincount(starts, rate, hours + 1) - np.bincount(ends, rate, hours + 1)
    level = np.cumsum(changes[:-1], dtype=float)
    return np.where(level > 1e-11 * level.max(initial=0), level, 0.0)  # less is rounding error or a refund
