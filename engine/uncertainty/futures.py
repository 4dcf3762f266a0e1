"""Draws possible futures of several series, in which they move together as they have before."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.uncertainty.levels import TAIL, USUAL_MONTHS, LevelModel

TREND_FADE = 0.9  # the share of a trend that is left a month later
# A lasting monthly trend that the history does not show yet: this share of its errors, and 5% a year at least.
DRIFT_SHARE, LEAST_DRIFT = 0.2, 0.004
HIGHEST_RISE, DEEPEST_FALL = np.log(10), -5.0  # keeps one wild draw out of the mean
KINSHIP_MONTHS = 6  # with this much history, half of the link between series comes from their past errors


@dataclass(frozen=True, eq=False)
class SampledFutures:
    """Equally likely futures, by series, future and month.

    Attributes:
        levels: The month's mean.
        growth: The most that the lasting level has risen since the first month, as a factor of 1 or more.
    """

    levels: Floats
    growth: Floats

    @property
    def without_growth(self) -> Floats:
        """The levels that a purchase made today must earn its price on.

        A user who plans again each month can buy for growth when it comes. So growth adds nothing to today's purchase,
        while every fall from a peak counts against it.
        """
        return self.levels / self.growth


def trend_ahead(model: LevelModel, months: int) -> Floats:
    """By series, the rise in logarithms by each coming month."""
    return np.outer(model.trend, np.cumsum(TREND_FADE ** np.arange(months)))


def draw_futures(model: LevelModel, rng: np.random.Generator, count: int, months: int) -> SampledFutures:
    """Draw `count` futures of each series. They come in mirrored pairs, so a small sample leans neither up nor down."""
    pairs = (count + 1) // 2
    series = np.arange(len(model.odds))[:, None]
    # Each future follows one smoother, and the smoothers share the futures by their odds.
    chance = np.tile((np.arange(pairs) + 0.5) / pairs, 2)
    smoother = (model.odds.cumsum(axis=1)[:, None, :-1] < chance[:, None]).sum(axis=2)
    shocks = _shocks(model, rng, pairs, months + 1)  # the first is for the drift
    error = model.error[series, smoother, None]
    errors = error * shocks[:, :, 1:]
    persistence, echo = model.persistence[smoother], model.echo[smoother]

    kept = persistence[:, :, None] * errors
    drift = np.hypot(DRIFT_SHARE * error * persistence[:, :, None], LEAST_DRIFT) * shocks[:, :, :1]
    rise = kept.cumsum(axis=2) - kept + drift * np.arange(months) + trend_ahead(model, months)[:, None]
    passing, swell = np.empty(errors.shape), model.swell[series, smoother]
    for month in range(months):
        passing[:, :, month] = echo * swell + errors[:, :, month]
        swell = passing[:, :, month] - kept[:, :, month]

    logs = model.level[series, smoother, None] + model.season[series, smoother][:, :, np.arange(months) % 12]
    logs += (rise + passing).clip(DEEPEST_FALL, HIGHEST_RISE)
    floor = model.floor[:, None, None]
    levels = np.where(floor > 0, np.maximum(np.exp(logs) - floor, 0), 0)
    growth = np.exp(np.maximum.accumulate(rise - rise[:, :, :1], axis=2).clip(0, HIGHEST_RISE))
    return SampledFutures(levels[:, :count], growth[:, :count])


def _shocks(model: LevelModel, rng: np.random.Generator, pairs: int, months: int) -> Floats:
    """Student's t draws by series, future and month, ranked alike for series whose errors went together."""
    from scipy.special import stdtrit

    past = model.surprises.clip(-3, 3)
    past = past / np.maximum(np.linalg.norm(past, axis=1, keepdims=True), 1e-9)
    as_before = np.tensordot(past, rng.normal(size=(past.shape[1], pairs, months)), 1)
    shared, own = rng.normal(size=(pairs, months)), rng.normal(size=as_before.shape)
    trust = ((model.months - 1) / (model.months - 1 + KINSHIP_MONTHS))[:, None, None]
    blended = np.sqrt(trust) * as_before + np.sqrt((1 - trust) / 2) * (shared + own)
    ranks = blended.argsort(axis=1).argsort(axis=1)

    freedom = np.minimum(model.months + USUAL_MONTHS, TAIL)
    quantiles = stdtrit(freedom[:, None], (np.arange(pairs) + 0.5) / pairs)
    shocks = quantiles[np.arange(len(past))[:, None, None], ranks]
    return np.concatenate([shocks, -shocks], axis=1)


def summing_to(parts: Floats, total: Floats, looseness: Floats) -> Floats:
    """Scale `parts` until they add up to `total` over the first axis. A part changes more the higher its `looseness`.

    So what one pool loses, others gain, while a pool that has always been steady stays nearly as it is.
    """
    looseness = (looseness / looseness.max())[:, None, None]
    wanted, shift = np.log(np.maximum(total, 1e-300)), np.zeros(total.shape)
    for _ in range(8):  # Newton's method
        scaled = parts * np.exp(looseness * shift) + 1e-300
        sums = scaled.sum(axis=0)
        shift = (shift + (wanted - np.log(sums)) * sums / (looseness * scaled).sum(axis=0)).clip(-8, 2)
    return np.asarray(parts * np.exp(looseness * shift))
