"""How much capacity is needed, month by month."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.core.arrays import Array, Floats
from engine.core.errors import InputError, check_number


@dataclass(frozen=True, eq=False)
class Demand:
    """The capacity needed in each month, in the unit of the offers' capacity. Use `monthly` or `from_readings`.

    Attributes:
        readings: For each month, its equally weighted readings. A single one is the paper's P_d(t).
        whole_machines: Whether machines run for whole months, in which case each month has one reading. Otherwise they
            run for fractions of a month.
        first_month: Such as "2027-01". It only labels the months.

    Raises:
        InputError: There is no month, a month has no usable reading, or a reading is negative or not a number.
    """

    readings: tuple[Floats, ...]
    whole_machines: bool
    first_month: str | None = None

    def __post_init__(self) -> None:
        if not self.readings:
            raise InputError("The demand is empty.", "Give at least one month.", column="demand")
        for month, values in enumerate(self.readings):
            if values.ndim != 1 or not len(values) or (self.whole_machines and len(values) > 1):
                raise InputError(f"{self.label(month)} has no usable reading.", "Give every month its demand.")
            for extreme in (values.min(), values.max()):
                check_number(extreme, "demand", self.label(month))

    @classmethod
    def monthly(cls, demand: ArrayLike, first_month: str | None = None) -> Demand:
        """A demand of one figure a month, met by whole machines.

        Args:
            demand: The capacity needed in each month.
            first_month: A label for the first, such as "2027-01".

        Raises:
            InputError: There is no figure, or one is negative or not a number.
        """
        return cls(tuple(np.asarray(demand, float).reshape(-1, 1)), True, first_month)

    @classmethod
    def from_readings(cls, timestamps: Sequence[object] | Array | pd.DatetimeIndex, demand: ArrayLike) -> Demand:
        """A demand of daily or finer readings, grouped by calendar month. Machines run only when needed.

        Args:
            timestamps: The time of each reading, in any order.
            demand: The capacity needed at each of those times.

        Raises:
            InputError: The two do not pair up, a month has no reading, or a reading is negative or not a number.
        """
        times = pd.DatetimeIndex(np.asarray(timestamps) if isinstance(timestamps, Sequence) else timestamps)
        values = np.asarray(demand, float)
        if len(times) != len(values) or not len(times) or times.hasnans:
            raise InputError("Timestamps and readings do not pair up.", "Give one timestamp for each reading.")
        month = times.year.to_numpy() * 12 + times.month.to_numpy() - 1
        in_order = values[np.argsort(month, kind="stable")]
        ends = np.cumsum(np.bincount(month - month.min()))
        groups = np.split(in_order, ends[:-1])
        return cls(tuple(groups), False, times.min().strftime("%Y-%m"))

    @property
    def months(self) -> int:
        """How many months it covers."""
        return len(self.readings)

    @cached_property
    def means(self) -> Floats:
        """Each month's mean reading."""
        return np.array([values.mean() for values in self.readings])

    @cached_property
    def peaks(self) -> Floats:
        """Each month's highest reading."""
        return np.array([values[-1] for values in self.ordered])

    @cached_property
    def ordered(self) -> tuple[Floats, ...]:
        """Each month's readings, from the lowest up."""
        return tuple(np.sort(values) for values in self.readings)

    @cached_property
    def tail_sums(self) -> tuple[Floats, ...]:
        """Sums of each month's highest readings: `tail_sums[t][i]` is the sum of `ordered[t][i:]`."""
        return tuple(np.append(np.cumsum(values[::-1])[::-1], 0.0) for values in self.ordered)

    def excess(self, month: int, capacity: Floats) -> Floats:
        """The mean demand above each capacity, in a month counted from 0."""
        values = self.ordered[month]
        below = np.searchsorted(values, capacity, side="right")
        above = self.tail_sums[month][below] - np.minimum(capacity, values[-1]) * (len(values) - below)
        return np.maximum(above, 0.0) / len(values)

    def label(self, month: int) -> str:
        """A month's name, for `month` counted from 0."""
        if self.first_month is None:
            return f"Month {month + 1}"
        return (pd.Period(self.first_month, "M") + month).strftime("%b %Y")

    def over(self, months: int) -> Demand:
        """The demand cut to this many months, or extended by repeating the last twelve."""
        readings, cycle = list(self.readings[:months]), min(12, self.months)
        while len(readings) < months:
            readings.append(readings[-cycle])
        return replace(self, readings=tuple(readings))

    def since(self, month: int) -> Demand:
        """The demand from this month on, counted from 0."""
        first = self.first_month and str(pd.Period(self.first_month, "M") + month)
        return replace(self, readings=self.readings[month:], first_month=first)

    def above(self, capacity: Floats) -> Demand:
        """The demand that is left once this much capacity, by month, has served it."""
        if not capacity.any():
            return self
        left = (np.maximum(values - given, 0) for values, given in zip(self.readings, capacity, strict=True))
        return replace(self, readings=tuple(left))

    def grown(self, yearly_rate: float) -> Demand:
        """The demand with growth on top, such as 0.1 for 10% a year, compounded monthly from the first month."""
        return replace(
            self, readings=tuple(values * (1 + yearly_rate) ** (t / 12) for t, values in enumerate(self.readings))
        )
