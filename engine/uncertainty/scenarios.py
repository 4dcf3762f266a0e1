"""Equally likely futures of the demand."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, Floats
from engine.core.errors import InputError, check_number
from engine.selection.demand import Demand

MOST_SCENARIOS = 100_000
POOLED_READINGS = 4000
POOLED_PRODUCTS = 10_000  # of a scenario and a reading, in a month; sorting them is most of a solve


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Equally likely demands, each for every month of the horizon.

    Attributes:
        levels: The mean demand by scenario and month, in the unit of the offers' capacity (the paper's d_t^ω).
        first_month: Such as "2027-01". It only labels the months.
        shape: Each month's readings relative to its mean, so that hourly demand keeps its peaks in every scenario. None
            for a demand that is flat within a month.

    Raises:
        InputError: `levels` is not a table of 1 to 100,000 scenarios, or holds a negative or missing number.
    """

    levels: Floats
    first_month: str | None = None
    shape: Demand | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", np.asarray(self.levels, float))
        if self.levels.ndim != 2 or not self.levels.size or len(self) > MOST_SCENARIOS:
            raise InputError(
                "The scenarios are not a table of usable size.",
                f"Give 1 to {MOST_SCENARIOS:,} scenarios, each with a demand for every month.",
            )
        for extreme in (self.levels.min(), self.levels.max()):
            check_number(extreme, "demand")

    @classmethod
    def around(cls, demand: Demand, levels: Floats) -> Scenarios:
        """Scenarios that keep a demand's calendar and its pattern within each month.

        Args:
            demand: The forecast.
            levels: The mean demand by scenario and month.
        """
        if demand.whole_machines:
            return cls(levels, demand.first_month)
        relative = (
            values / mean if mean else np.ones(1) for values, mean in zip(demand.ordered, demand.means, strict=True)
        )
        return cls(levels, demand.first_month, Demand(tuple(relative), False))

    def __len__(self) -> int:
        return len(self.levels)

    @property
    def months(self) -> int:
        """How many months each scenario covers."""
        return int(self.levels.shape[1])

    @property
    def peaks(self) -> Floats:
        """By month, the highest reading in any scenario."""
        return self.levels.max(axis=0) * (1 if self.shape is None else self.shape.peaks)

    def only(self, scenarios: Array | list[int]) -> Scenarios:
        """The scenarios at these places, counted from 0."""
        return replace(self, levels=self.levels[scenarios])

    def average(self) -> Scenarios:
        """One scenario: the mean of all."""
        return replace(self, levels=self.levels.mean(axis=0, keepdims=True))

    def excess(self, month: int, capacity: Floats) -> Floats:
        """By capacity and scenario: the mean demand above that capacity, in a month counted from 0."""
        level = self.levels[:, month]
        if self.shape is None:
            return np.maximum(level - capacity[:, None], 0)
        return level * self.shape.excess(month, capacity[:, None] / np.maximum(level, 1e-12))

    def pooled(self, weights: Floats | None = None) -> Demand:
        """All scenarios as the readings of one demand, which is all that an expected cost depends on.

        Weighted or hourly scenarios are averaged into equally likely bands. Cost is convex in demand, so that can only
        lower it, and a bound on the pooled demand holds for the scenarios.

        Args:
            weights: By scenario, how likely it is. None for all alike.
        """
        if weights is None and self.shape is None:
            return Demand(tuple(np.ascontiguousarray(self.levels.T)), False, self.first_month)
        weights = np.ones(len(self)) if weights is None else weights
        readings = []
        for month, level in enumerate(self.levels.T):
            within = np.ones(1) if self.shape is None else self.shape.ordered[month]
            most = max(48, POOLED_PRODUCTS // len(self))
            within = bands(within, np.ones(len(within)), min(len(within), most))
            readings.append(bands(np.outer(level, within).ravel(), weights.repeat(len(within)), POOLED_READINGS))
        return Demand(tuple(readings), False, self.first_month)


def bands(values: Floats, weights: Floats, count: int) -> Floats:
    """The means of `count` equally likely slices of a weighted distribution."""
    if np.ptp(weights):
        order = np.argsort(values)
        values, weights = values[order], weights[order] / weights.sum()
    else:  # equal weights need no argsort, which is several times slower
        values, weights = np.sort(values), weights / weights.sum()
    reached, summed = (np.append(0, np.cumsum(part)) for part in (weights, values * weights))
    means = np.diff(np.interp(np.linspace(0, 1, count + 1), reached, summed)) * count
    # Slices inside one value differ by rounding alone; snapping them back keeps the distinct readings few.
    nearest = values[np.minimum(np.searchsorted(reached[1:], (np.arange(count) + 0.5) / count), len(values) - 1)]
    return np.where(np.isclose(means, nearest, rtol=1e-9), nearest, np.maximum(means, 0))
