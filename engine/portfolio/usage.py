"""What ran in each pool, hour by hour or day by day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError, check_number

DAY = pd.Timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Usage:
    """The mean amount running in each pool. A pool is usage billed at one on-demand price.

    Attributes:
        times: The start of each reading, in UTC without a zone, in order. A time left out is unknown, not idle.
        pools: The pools' names.
        amounts: By pool and reading, in the pool's own unit, such as machines or vCPUs.

    Raises:
        InputError: The parts do not fit together, or an amount is negative or not a number.
    """

    times: pd.DatetimeIndex
    pools: tuple[str, ...]
    amounts: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "pools", tuple(self.pools))
        object.__setattr__(self, "amounts", np.asarray(self.amounts, float))
        if self.amounts.shape != (len(self.pools), len(self.times)) or not self.amounts.size:
            raise InputError("The usage is empty, or its parts do not pair up.", "Give every pool a row of readings.")
        if len(set(self.pools)) < len(self.pools):
            raise InputError("Two pools have the same name.", "Add them up, or rename one.", column="pool")
        if not (self.times.is_monotonic_increasing and self.times.is_unique):
            raise InputError("The times are out of order, or repeat.", "Sort them.", column="timestamp")
        check_number(self.amounts.min(), "usage")
        check_number(self.amounts.max(), "usage")

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Usage:
        """Usage from a table.

        Args:
            frame: One column a pool, indexed by time in UTC without a zone.

        Raises:
            InputError: As for the class.
        """
        return cls(pd.DatetimeIndex(frame.index), tuple(map(str, frame.columns)), frame.to_numpy(float).T)

    @cached_property
    def step(self) -> pd.Timedelta:
        """The usual time between readings."""
        if len(self.times) == 1:
            return pd.Timedelta(hours=1)
        steps = np.sort(np.diff(self.times.to_numpy()))
        return pd.Timedelta(steps[(len(steps) - 1) // 2])

    @property
    def days(self) -> float:
        """How many days the readings stand for."""
        return float(len(self.times) * (self.step / DAY))

    @cached_property
    def month_of(self) -> Ints:
        """Each reading's calendar month, counted from the first reading's."""
        months = self.times.to_numpy().astype("datetime64[M]").astype(np.int64)
        return months - months[0]

    @property
    def first_month(self) -> pd.Period:
        """The calendar month of the first reading."""
        return pd.Period(self.times[0], "M")

    @property
    def next_month(self) -> pd.Period:
        """The month after the last reading's, in which a plan from this history starts."""
        return pd.Period(self.times[-1], "M") + 1

    def only(self, pools: Sequence[str]) -> Usage:
        """The usage of these pools, in this order. A pool that it lacks gets zeros."""
        if tuple(pools) == self.pools:
            return self
        rows = dict(zip(self.pools, self.amounts, strict=True))
        idle = np.zeros(len(self.times))
        return Usage(self.times, tuple(pools), np.array([rows.get(pool, idle) for pool in pools]))

    def before(self, month: pd.Period) -> Usage:
        """The readings before this month began."""
        count = int(self.times.searchsorted(month.start_time))
        return Usage(self.times[:count], self.pools, self.amounts[:, :count])

    def last_days(self, days: float) -> Usage:
        """The latest readings that stand for this many days, or all if there are fewer."""
        count = max(1, round(days * (DAY / self.step)))
        return Usage(self.times[-count:], self.pools, self.amounts[:, -count:])
