"""Past spot prices, one an hour."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.errors import InputError, check_number


@dataclass(frozen=True, eq=False)
class History:
    """Past spot prices of one machine type in one zone. Its length is the number of hours.

    Attributes:
        prices: The price of a machine for an hour, for each hour, oldest first.
        start: The first hour, in UTC. None if it is not known.
        on_demand: The on-demand price for an hour, if the file gives one.
        currency: A code such as "USD", or "" if it is not known.

    Raises:
        InputError: There are no prices, or one is not a finite number above zero.
    """

    prices: Floats
    start: pd.Timestamp | None = None
    on_demand: float | None = None
    currency: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "prices", np.asarray(self.prices, float))
        if self.prices.ndim != 1 or not len(self):
            raise InputError("The price history is empty.", "Give at least one hour's price.")
        for extreme in (self.prices.min(), self.prices.max()):
            check_number(extreme, "price", above=True)

    def __len__(self) -> int:
        return len(self.prices)

    def hours(self, ahead: int = 0) -> pd.Index:
        """The time of each price and of `ahead` more hours. With no `start`, hours are numbered from 0."""
        if self.start is None:
            return pd.RangeIndex(len(self) + ahead)
        return pd.date_range(self.start, periods=len(self) + ahead, freq="h")

    def between(self, first: int, end: int) -> History:
        """The hours from `first` up to but not including `end`, counted from 0. A negative `first` means 0."""
        first = max(first, 0)
        start = None if self.start is None else self.start + pd.Timedelta(hours=first)
        return replace(self, prices=self.prices[first:end], start=start)
