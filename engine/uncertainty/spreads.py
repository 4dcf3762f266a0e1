"""Ways in which demand may differ from its forecast. Demand never falls below 0."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.core.errors import check_number
from engine.selection.demand import Demand
from engine.uncertainty.scenarios import Scenarios


class Spread(Protocol):
    """Anything from which scenarios can be drawn."""

    def draw(self, rng: np.random.Generator, count: int) -> Scenarios: ...


@dataclass(frozen=True)
class UniformSpread:
    """Errors drawn anew each month, evenly between two limits: the paper's U(d - below, d + above).

    Attributes:
        demand: The forecast.
        below: The most that a month can fall short of it, in the demand's unit.
        above: The most that a month can exceed it.

    Raises:
        InputError: A limit is negative.
    """

    demand: Demand
    below: float
    above: float

    def __post_init__(self) -> None:
        check_number(self.below, "below")
        check_number(self.above, "above")

    def draw(self, rng: np.random.Generator, count: int) -> Scenarios:
        """Draw `count` scenarios with the generator `rng`."""
        errors = rng.uniform(-self.below, self.above, (count, self.demand.months))
        return Scenarios.around(self.demand, np.maximum(self.demand.means + errors, 0))


@dataclass(frozen=True)
class _RelativeSpread:
    demand: Demand
    deviation: float

    def __post_init__(self) -> None:
        check_number(self.deviation, "deviation")


class GaussianSpread(_RelativeSpread):
    """Errors drawn anew each month from a normal distribution.

    Attributes:
        demand: The forecast.
        deviation: The errors' standard deviation as a share of the forecast, such as 0.2.

    Raises:
        InputError: The deviation is negative.
    """

    def draw(self, rng: np.random.Generator, count: int) -> Scenarios:
        """Draw `count` scenarios with the generator `rng`."""
        factors = rng.normal(1, self.deviation, (count, self.demand.months))
        return Scenarios.around(self.demand, self.demand.means * np.maximum(factors, 0))


class GrowthSpread(_RelativeSpread):
    """Errors that persist and widen over time, around a mean that is the forecast.

    In month 12, half of the variance is from a wrong growth rate, and half from monthly shocks that stay.

    Attributes:
        demand: The forecast.
        deviation: The standard deviation in month 12, as a share of the forecast, such as 0.2.

    Raises:
        InputError: The deviation is negative.
    """

    def draw(self, rng: np.random.Generator, count: int) -> Scenarios:
        """Draw `count` scenarios with the generator `rng`."""
        half = np.log1p(self.deviation**2) / 2  # of the logarithm's variance in month 12
        years = np.arange(1, self.demand.months + 1) / 12
        drift = rng.normal(0, np.sqrt(half), (count, 1)) * years
        shocks = rng.normal(0, np.sqrt(half / 12), (count, len(years))).cumsum(axis=1)
        factors = np.exp(drift + shocks - half * (years**2 + years) / 2)
        return Scenarios.around(self.demand, self.demand.means * factors)
