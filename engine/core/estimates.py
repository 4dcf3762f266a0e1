"""A mean from a sample, with its 95% confidence limits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Estimate:
    """A sample's mean, the standard error of that mean, and the sample's size."""

    mean: float
    error: float
    count: int

    @classmethod
    def of(cls, sample: ArrayLike) -> Estimate:
        values = np.asarray(sample, float)
        error = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else 0.0
        return cls(float(values.mean()), float(error), len(values))

    @property
    def margin(self) -> float:
        """Half the width of the 95% confidence interval."""
        return self._reach(0.975)

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - self.margin, self.mean + self.margin

    @property
    def ceiling(self) -> float:
        """The one-sided upper limit: with 95% confidence, the true mean is no higher."""
        return self.mean + self._reach(0.95)

    def _reach(self, probability: float) -> float:
        from scipy.special import stdtrit

        return float(stdtrit(max(self.count - 1, 1), probability)) * self.error
