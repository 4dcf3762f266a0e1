"""What a price history looks like (the paper's section 4.1), and whether it can be forecast."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import shapiro
from statsmodels.tsa.seasonal import seasonal_decompose
from statsmodels.tsa.stattools import acf, pacf

from engine.core.arrays import Floats
from engine.core.budget import Budget
from engine.core.estimates import Estimate
from engine.spot import sarima
from engine.spot.history import History
from engine.spot.sarima import FITTED_HOURS, SEASON, Forecast, Sarima

LAGS = 48
WORTHWHILE = 0.05  # the share by which a forecast must cut the error to count as better


@dataclass(frozen=True, eq=False)
class PriceDiagnostics:
    """Statistics of the recent prices, outliers included.

    Attributes:
        recent: The hours that the model is fitted to.
        normality_p: The Shapiro-Wilk test's p-value.
        parts: By hour, the trend, the daily pattern and the rest.
        acf: The autocorrelation, from a lag of one hour.
        pacf: The partial autocorrelation, likewise.
    """

    recent: History
    normality_p: float
    parts: pd.DataFrame
    acf: Floats
    pacf: Floats


@dataclass(frozen=True, eq=False)
class ForecastAnalysis:
    """A forecast of prices, and how well its model did on days that it had not seen.

    Attributes:
        errors: The mean squared error, by held-out day and forecaster.
        coverage: The share of held-out hours inside the 95% interval.
        diagnostics: None if the recent price never changes.
    """

    history: History
    model: Sarima
    forecast: Forecast
    errors: pd.DataFrame
    coverage: float
    diagnostics: PriceDiagnostics | None

    @property
    def best_simple(self) -> str:
        """The better of the two simple forecasters: the mean or the last price."""
        return str(self.errors.drop(columns="SARIMA").mean().idxmin())

    @property
    def helps(self) -> bool:
        """Whether SARIMA beats the best simple forecaster, by a margin that is sizeable and steady over days."""
        simple, ours = self.errors[self.best_simple], self.errors["SARIMA"]
        sizeable = ours.mean() < (1 - WORTHWHILE) ** 2 * simple.mean()
        return bool(sizeable and Estimate.of(ours - simple).ceiling < 0)


def analyse(history: History, hours: int, budget: Budget) -> ForecastAnalysis:
    """Forecast the next `hours`, and score the model on held-out days.

    The last quarter of the history is held out, from 2 to 14 days. The scored model is chosen and fitted without them.
    """
    prices = history.prices
    sarima.require_history(len(prices))
    held_out_days = min(14, max(2, len(prices) // (4 * SEASON)))
    origins = len(prices) - SEASON * np.arange(held_out_days, 0, -1)
    trained = sarima.select(prices[: origins[0]], budget)
    errors, inside = [], []
    for origin in origins:
        past, actual = prices[:origin], prices[origin : origin + SEASON]
        ahead = trained.forecast(past, SEASON)
        guesses = {"SARIMA": ahead.prices, "The mean": past[-FITTED_HOURS:].mean(), "The last price": past[-1]}
        errors.append({name: np.mean((guess - actual) ** 2) for name, guess in guesses.items()})
        inside.append((ahead.low * (1 - 1e-9) <= actual) & (actual <= ahead.high * (1 + 1e-9)))
    model = sarima.fit(prices, trained.order)
    recent = history.between(len(prices) - FITTED_HOURS, len(prices))
    diagnostics = _diagnose(recent) if np.ptp(recent.prices) else None
    return ForecastAnalysis(
        history, model, model.forecast(prices, hours), pd.DataFrame(errors), float(np.mean(inside)), diagnostics
    )


def _diagnose(recent: History) -> PriceDiagnostics:
    prices = recent.prices
    split = seasonal_decompose(prices, period=SEASON)
    parts = pd.DataFrame({"Trend": split.trend, "Daily pattern": split.seasonal, "Rest": split.resid}, recent.hours())
    return PriceDiagnostics(
        recent, float(shapiro(prices).pvalue), parts, acf(prices, nlags=LAGS)[1:], pacf(prices, LAGS, method="ldb")[1:]
    )
