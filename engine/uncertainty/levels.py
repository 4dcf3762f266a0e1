"""Fits simple forecasts to monthly series, and measures how wrong they have been.

Several exponential smoothers run over each series: from slow to instant, with and without a swell (a departure from the
lasting level that fades), and with and without last year's season. Each gets odds by how well it has forecast 1 to 12
months ahead.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints

# Each smoother: the share of a surprise that stays for good, and the share of the rest that is left a month later.
SMOOTHERS = ((0.1, 0.0), (0.1, 0.5), (0.3, 0.0), (0.3, 0.5), (0.6, 0.0), (0.6, 0.5), (1.0, 0.0))
LEADS = (1, 3, 6, 12)  # months ahead at which each smoother is judged
FLOOR = 0.05  # of the usual level, added before taking logarithms, so that an idle month is a fall and not infinite
TAIL = 4  # degrees of freedom of the Student's t that errors follow
USUAL_ERROR, USUAL_MONTHS = 0.1, 2  # the error expected before any is seen, and the months of evidence it counts as
LEAST_ERROR = 0.01
LUCK = 1.25  # scales up the least of several estimates of one error, which tends to be too low
REMEMBERED, LONGEST_HISTORY, SEASONAL_FROM = 36, 60, 18  # months
SEASON_SHARE = 0.8  # of past years' pattern that is expected again


@dataclass(frozen=True, eq=False)
class LevelModel:
    """The smoothers, fitted to several series. Levels are logarithms of the series plus its floor.

    Attributes:
        floor: By series. 0 for one that has ended.
        persistence: By smoother, the share of an error that stays for good.
        echo: By smoother, the share of the swell that is left a month later.
        odds: By series and smoother, how likely each is. The next four have the same first axes.
        level: The lasting level now.
        swell: How far the last month stood above it.
        error: The typical one-month error.
        season: What is added in each month of the coming year.
        trend: By series, the next month's rise.
        surprises: By series and past month, the one-month errors, in units of the typical one.
        months: By series, how many months were fitted.
    """

    floor: Floats
    persistence: Floats
    echo: Floats
    odds: Floats
    level: Floats
    swell: Floats
    error: Floats
    season: Floats
    trend: Floats
    surprises: Floats
    months: Ints

    @property
    def typical_error(self) -> Floats:
        """By series, the one-month error, averaged over the smoothers by their odds."""
        return np.asarray((self.odds * self.error).sum(axis=1))

    @property
    def seasonal(self) -> Flags:
        """By series, whether a yearly pattern is more likely than not."""
        return np.asarray((self.odds * self.season.any(axis=2)).sum(axis=1) > 0.5)


def fit_levels(history: Floats, usual_error: float = USUAL_ERROR) -> LevelModel:
    """Fit to monthly means, by series and month. A series that was idle for the last two months has ended."""
    history = history[:, -LONGEST_HISTORY:]
    series, months = history.shape
    launch = (history > 0).argmax(axis=1)
    launch[(launch > 0) & (launch < months - 1)] += 1  # a series that starts late has only part of its first month
    age = np.arange(months) - launch[:, None]
    usual = np.average(history[:, -12:], axis=1, weights=age[:, -12:] >= 0)
    floor = np.where(history[:, -2:].any(axis=1), FLOOR * usual, 0.0)
    logs = np.log(np.take_along_axis(history, launch[:, None] + np.maximum(age, 0), 1) + floor[:, None] + 1e-300)

    seasons = [np.zeros((series, months + 12))]
    if months >= SEASONAL_FROM:
        seasons.append(_season(logs))
    season = np.stack(seasons, axis=1).repeat(len(SMOOTHERS), axis=1)
    persistence, echo = np.tile(np.array(SMOOTHERS).T, len(seasons))
    plain = logs[:, None] - season[:, :, :months]
    level = _lasting_levels(plain, age, persistence, echo)
    swell = plain - level

    def errors_ahead(lead: int) -> tuple[Floats, Flags]:
        errors = plain[:, :, lead:] - level[:, :, :-lead] - (echo**lead)[:, None] * swell[:, :, :-lead]
        return errors[:, :, -REMEMBERED:], (age[:, None, lead:] >= lead)[:, :, -REMEMBERED:]

    fit = np.mean([_log_likelihood(*errors_ahead(lead), usual_error) for lead in LEADS], axis=0)
    fit[months - launch < SEASONAL_FROM, len(SMOOTHERS) :] = -np.inf
    odds = np.exp(fit - fit.max(axis=1, keepdims=True))
    odds /= odds.sum(axis=1, keepdims=True)

    likeliest = np.arange(series), odds.argmax(axis=1)
    trend = _trend(plain[likeliest][:, -12:], age[:, -12:] >= 0)
    errors, seen = errors_ahead(1)
    # Growth makes large errors upwards, which say little about how far usage may fall.
    beyond_growth = errors - np.maximum(trend, 0)[:, None, None]
    downwards = np.minimum(_scale(beyond_growth, seen, usual_error), _scale(errors, seen & (errors < 0), usual_error))
    error = np.minimum(_scale(errors, seen, usual_error), LUCK * downwards)
    surprises = (errors * seen)[likeliest] / error[likeliest][:, None]
    return LevelModel(
        floor=floor,
        persistence=persistence,
        echo=echo,
        odds=odds,
        level=level[:, :, -1],
        swell=swell[:, :, -1],
        error=error,
        season=season[:, :, -12:],
        trend=trend,
        surprises=surprises,
        months=months - launch,
    )


def _lasting_levels(logs: Floats, age: Ints, persistence: Floats, echo: Floats) -> Floats:
    """By series, smoother and month: the level once that month is seen."""
    level = logs.copy()
    for month in range(1, logs.shape[2]):
        before = level[:, :, month - 1]
        surprise = logs[:, :, month] - before - echo * (logs[:, :, month - 1] - before)
        # Until a slow smoother has seen enough months, it takes their mean.
        share = np.maximum(persistence, 1 / (1 + np.maximum(age[:, month, None], 0)))
        level[:, :, month] = np.where(age[:, month, None] > 0, before + share * surprise, logs[:, :, month])
    return level


def _scale(errors: Floats, seen: Flags, usual_error: float) -> Floats:
    """The scale of a Student's t for the errors seen, in which one outage or spike counts for little."""
    squares, count = errors**2 * seen, seen.sum(axis=2)
    # The steadier the series, the less the usual error applies to it.
    own = np.maximum(np.sqrt(squares.sum(axis=2) / np.maximum(count, 1)), LEAST_ERROR)
    trust = count / (count + USUAL_MONTHS)
    usual = USUAL_MONTHS * (np.minimum(own, usual_error) ** trust * usual_error ** (1 - trust)) ** 2
    variance = (usual + squares.sum(axis=2)) / (USUAL_MONTHS + count)
    for _ in range(8):
        weights = (TAIL + 1) / (TAIL + squares / variance[:, :, None])
        variance = (usual + (weights * squares).sum(axis=2)) / (USUAL_MONTHS + count)
    return np.asarray(np.sqrt(variance))


def _log_likelihood(errors: Floats, seen: Flags, usual_error: float) -> Floats:
    scale = _scale(errors, seen, usual_error)[:, :, None]
    each = np.log(scale) + (TAIL + 1) / 2 * np.log1p((errors / scale) ** 2 / TAIL)
    return np.asarray(-(each * seen).sum(axis=2))


def _season(logs: Floats) -> Floats:
    """For each month, and a year beyond: how that month stood out in up to three earlier years. 0 in the first."""
    season = np.zeros((len(logs), logs.shape[1] + 12))
    for month in range(12, season.shape[1]):
        known, standing = min(month, logs.shape[1]), []
        for earlier in range(month - 12, max(month - 37, -1), -12):
            first = max(0, min(earlier - 6, known - 12))
            standing.append(logs[:, earlier] - logs[:, first : first + 12].mean(axis=1))
        season[:, month] = SEASON_SHARE * np.mean(standing, axis=0)
    return season


def _trend(logs: Floats, seen: Flags) -> Floats:
    """The median slope between all pairs of the last year's months, shrunk where they are few or disagree."""
    trend = np.zeros(len(logs))
    for count in np.unique(seen.sum(axis=1)):
        if count > 2:
            series = seen.sum(axis=1) == count
            earlier, later = np.triu_indices(count, 1)
            recent = logs[series, -count:]
            slopes = (recent[:, later] - recent[:, earlier]) / (later - earlier)
            agreement = np.sign(slopes).mean(axis=1)
            trend[series] = np.median(slopes, axis=1) * agreement**2 * count / 12
    return trend
