"""A forecast and its spread, fitted to past demand."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.selection.demand import Demand
from engine.uncertainty.futures import draw_futures, trend_ahead
from engine.uncertainty.levels import LevelModel, fit_levels
from engine.uncertainty.scenarios import Scenarios

LEARNT_MONTHS = 3  # that a backtest sees before its first purchase
MOST_BILLED = 36  # months of a backtest
COLLAPSE = 0.5  # a last week below this share of each week before it is a step down


@dataclass(frozen=True, eq=False)
class FittedSpread:
    """The possible futures of a history.

    Attributes:
        pattern: The coming months, each with the last month's readings.
        extra_growth: A yearly rate on top of the forecast.
        for_buying: Whether to draw the demand that today's purchase is judged on, in place of the forecast itself.
        stepped_down: Whether usage fell so far within the last month that its last week stands for it.
    """

    pattern: Demand
    model: LevelModel
    extra_growth: float = 0.0
    for_buying: bool = False
    stepped_down: bool = False

    @property
    def past(self) -> int:
        """How many months were fitted."""
        return int(self.model.months[0])

    @property
    def yearly_growth(self) -> float:
        """The trend's rise over the coming year, as a share."""
        return float(np.expm1(trend_ahead(self.model, 12)[0, -1]))

    @property
    def seasonal(self) -> bool:
        """Whether a yearly pattern is more likely than not."""
        return bool(self.model.seasonal[0])

    def draw(self, rng: np.random.Generator, count: int) -> Scenarios:
        months = self.pattern.months
        # The futures come in mirrored pairs, of which only one is kept, since SAA's limits need separate draws.
        futures = draw_futures(self.model, rng, 2 * count, months)
        kept = np.arange(count) + count * rng.integers(0, 2, count)
        levels = futures.levels[0, kept]
        if self.for_buying:
            rise = trend_ahead(self.model, months)[0]
            levels = futures.without_growth[0, kept] * np.exp(np.maximum(rise - rise[0], 0))
            levels[:, 0] = min(np.median(levels[:, 0]), self.pattern.means[0])
        return Scenarios.around(self.pattern, levels * (1 + self.extra_growth) ** (np.arange(months) / 12))

    def grown(self, yearly_rate: float) -> FittedSpread:
        return replace(self, extra_growth=(1 + self.extra_growth) * (1 + yearly_rate) - 1)

    def cautious(self) -> FittedSpread:
        """The demand to buy for, given that the user plans again next month.

        Its first month is no higher than the last one seen. Later months follow the trend, less each future's falls.
        """
        return replace(self, for_buying=True)


def fitted_spread(history: Demand, months: int) -> FittedSpread:
    """Forecast the demand, and how wrong that may be, from its history. docs/portfolio-method.md gives the method.

    Args:
        history: The past demand. It may be of any length, and may hold idle months.
        months: How many months after it to forecast.

    Returns:
        A spread for `solve_saa`.
    """
    last = _since_any_collapse(history.readings[-1])
    first = None if history.first_month is None else str(pd.Period(history.first_month, "M") + history.months)
    means = np.append(history.means[:-1], last.mean())
    pattern = Demand((last,) * months, history.whole_machines, first)
    return FittedSpread(pattern, fit_levels(means[None]), stepped_down=len(last) < len(history.readings[-1]))


def months_learnt(months: int) -> int:
    """How many of a history's first months a backtest only learns from. It bills the others."""
    return max(min(LEARNT_MONTHS, months // 2), 1, months - MOST_BILLED)


def _since_any_collapse(readings: Floats) -> Floats:
    """A month's readings, or only its last week's if usage stepped down before that."""
    if len(readings) < 4:
        return readings
    weeks = np.array_split(readings, 4)
    means = np.array([week.mean() for week in weeks])
    for step in (1, 2, 3):  # the step may lie inside the week before
        if means[step:].max() < COLLAPSE * means[: max(step - 1, 1)].min():
            return weeks[-1]
    return readings
