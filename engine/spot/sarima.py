"""Seasonal ARIMA of log prices, with automatic order selection.

An exact likelihood fit with a 24-hour season takes seconds, too slow for a search. Candidates are therefore fitted by
conditional least squares, as R's auto.arima does for long series. statsmodels' state-space model then gives the
forecast and its intervals.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter
from statsmodels.tsa.seasonal import seasonal_decompose
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.tools import constrain_stationary_univariate
from statsmodels.tsa.stattools import kpss

from engine.core.arrays import Floats
from engine.core.budget import Budget
from engine.core.errors import InputError

SEASON = 24
SHORTEST_HISTORY = 7 * SEASON
FITTED_HOURS = 60 * SEASON
FILTERED_HOURS = 14 * SEASON
TRIMMED_SHARE = 0.01
STRONG_SEASON = 0.64  # auto.arima's threshold for a seasonal difference
Order = tuple[int, int, int, int, int, int]  # p, d, q, P, D, Q


@dataclass(frozen=True, eq=False)
class Forecast:
    """The median price of each coming hour, and its 95% interval."""

    prices: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Sarima:
    """A fitted model of log prices. `variance` is that of its errors, and `criterion` is its BIC."""

    order: Order
    coefficients: Floats
    mean: float
    variance: float
    criterion: float

    @property
    def name(self) -> str:
        return "SARIMA({},{},{})({},{},{})₂₄".format(*self.order)

    def forecast(self, history: Floats, hours: int) -> Forecast:
        """Forecast the `hours` after `history`. Unlike the fit, this keeps outliers, so that a spike counts."""
        if not self.variance:
            return Forecast(*np.full((3, hours), history[-1]))
        seasonal = (*self.order[3:], SEASON if any(self.order[3:]) else 0)
        model = SARIMAX(np.log(history[-FILTERED_HOURS:]) - self.mean, order=self.order[:3], seasonal_order=seasonal)
        # Unit variance keeps the filter well scaled for nearly flat prices; the intervals are scaled back.
        ahead = model.filter(np.append(self.coefficients, 1.0), cov_type="none").get_forecast(hours)
        centre, reach = ahead.predicted_mean + self.mean, 1.96 * ahead.se_mean * np.sqrt(self.variance)
        return Forecast(*np.exp(np.clip([centre, centre - reach, centre + reach], -40, 40)))


def require_history(hours: int, needed: int = SHORTEST_HISTORY, purpose: str = "A forecast") -> None:
    if hours < needed:
        raise InputError(
            f"{purpose} needs {needed:,} hours of prices ({needed / 24:.3g} days), and the history has {hours:,}.",
            f"Give at least {needed - hours:,} more hours.",
        )


def select(history: Floats, budget: Budget | None = None) -> Sarima:
    """The order with the lowest BIC, among p, q ≤ 2 and P, Q ≤ 1. Simple orders come first, in case time runs out."""
    logs = _trimmed_logs(history)
    if not np.ptp(logs):
        return fit(history, (0, 1, 0, 0, 0, 0))
    d, seasonal_d = _differences(logs)
    candidates = sorted(product(range(3), range(3), range(2), range(2)), key=sum)
    fits = []
    for tried, (p, q, seasonal_p, seasonal_q) in enumerate(candidates):
        fits.append(fit(history, (p, d, q, seasonal_p, seasonal_d, seasonal_q)))
        if budget:
            budget.report(f"Trying model {tried + 1} of {len(candidates)}")
            if budget.expired:
                break
    return min(fits, key=lambda model: model.criterion)


def fit(history: Floats, order: Order) -> Sarima:
    """Fit one order to the recent log prices, with outliers trimmed, by conditional least squares."""
    p, d, q, seasonal_p, seasonal_d, seasonal_q = order
    logs = _trimmed_logs(history)
    centred = logs[SEASON:] - logs[:-SEASON] if seasonal_d else logs - logs.mean()
    series = np.diff(centred, d)
    cuts = np.cumsum([p, q, seasonal_p, seasonal_q])

    def constrained(free: Floats) -> list[Floats]:
        """Map free numbers to coefficients that are stationary and invertible, as statsmodels orders them."""
        parts = zip(np.split(free, cuts[:-1]), (1, -1, 1, -1), strict=True)
        return [sign * constrain_stationary_univariate(part) if len(part) else part for part, sign in parts]

    def residuals(free: Floats) -> Floats:
        ar, ma, seasonal_ar, seasonal_ma = constrained(free)
        errors = lfilter(_polynomial(-ar, -seasonal_ar), _polynomial(ma, seasonal_ma), series)
        return np.asarray(errors[SEASON + 2 :])  # the same hours for every order, so that their criteria compare

    free = np.zeros(cuts[-1])
    if len(free) and series.any():
        # At zero, AR and MA terms cancel each other, and the search can leave in either direction.
        starts = [np.repeat([-0.5, sign * 0.3, -0.2, sign * 0.1], [p, q, seasonal_p, seasonal_q]) for sign in (1, -1)]
        fits = [least_squares(residuals, start, bounds=(-15, 15), ftol=1e-5, max_nfev=60) for start in starts]
        free = min(fits, key=lambda found: found.cost).x
    errors = residuals(free)
    variance = float(np.mean(errors**2)) if np.ptp(logs) else 0.0
    criterion = len(errors) * np.log(max(variance, 1e-30)) + len(free) * np.log(len(errors))
    return Sarima(order, np.concatenate(constrained(free)), float(logs.mean()), variance, criterion)


def _polynomial(hourly: Floats, seasonal: Floats) -> Floats:
    spaced = np.concatenate([[1], *([np.zeros(SEASON - 1), seasonal] * len(seasonal))])
    return np.convolve(np.append(1, hourly), spaced)


def _trimmed_logs(history: Floats) -> Floats:
    logs = np.log(history[-FITTED_HOURS:])
    trimmed = np.clip(logs, *np.quantile(logs, [TRIMMED_SHARE, 1 - TRIMMED_SHARE]))
    return trimmed if np.ptp(trimmed) else logs


def _differences(logs: Floats) -> tuple[int, int]:
    """How many plain and seasonal differences to take: 0 or 1 of each.

    The seasonal one is for a strong daily pattern, and the plain one for a level that the KPSS test finds unsteady.
    """
    parts = seasonal_decompose(logs, period=SEASON)
    seasonal = np.nanvar(parts.resid) < (1 - STRONG_SEASON) * np.nanvar(parts.resid + parts.seasonal)
    rest = logs[SEASON:] - logs[:-SEASON] if seasonal else logs
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns when the p-value is off its table, which settles the test anyway
        unsteady = np.ptp(rest) > 1e-12 and kpss(rest, nlags=SEASON)[1] < 0.05
    return (1 if unsteady else 0), (1 if seasonal else 0)
