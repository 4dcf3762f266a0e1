import warnings

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.statespace.sarimax import SARIMAX

from engine import InputError
from engine.core.budget import Budget
from engine.spot import History, Problem, SpotMarket, sarima
from engine.spot.analysis import analyse
from engine.spot.backtest import ORACLE, backtest

NOISE = np.random.default_rng(0).normal(0, 0.1, 960)
WAVE = 0.3 * np.sin(np.arange(960) * np.pi / 12)


@pytest.mark.slow
def test_the_quick_fit_agrees_with_exact_maximum_likelihood():
    logs = lfilter([1, 0.4], np.convolve([1, -0.6], [1, *[0] * 23, -0.3]), NOISE)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        exact = SARIMAX(logs - logs.mean(), order=(1, 0, 1), seasonal_order=(1, 0, 0, 24)).fit(disp=False)
    model, chosen = sarima.fit(np.exp(logs), (1, 0, 1, 1, 0, 0)), sarima.select(np.exp(logs))
    assert chosen.order[3:] == (1, 0, 0)
    assert chosen.criterion <= model.criterion
    assert model.coefficients == pytest.approx(exact.params[:3], abs=0.04)
    ours, theirs = model.forecast(np.exp(logs), 6), exact.get_forecast(6).conf_int() + logs.mean()
    assert pytest.approx(theirs, abs=0.03) == np.log([ours.low, ours.high]).T


@pytest.mark.parametrize(("logs", "helps"), [(WAVE + NOISE, True), (NOISE, False), (NOISE.cumsum() / 10, False)])
@pytest.mark.slow
def test_the_forecast_is_called_better_only_when_it_is(logs, helps):
    found = analyse(History(0.1 * np.exp(logs)), 24, Budget(60))
    assert found.helps == helps
    assert found.coverage > 0.8


@pytest.mark.parametrize("last", [0.035, 0.04])
def test_a_flat_history_is_a_normal_case(last):
    found = analyse(History([0.035] * 299 + [last]), 5, Budget(60))
    assert found.forecast.prices == pytest.approx([last] * 5)
    assert not found.helps


def test_a_short_history_says_how_much_is_needed():
    with pytest.raises(
        InputError, match=r"needs 168 hours of prices \(7 days\), and the history has 100. Give at least 68"
    ):
        analyse(History([0.1] * 100), 24, Budget(5))


@pytest.mark.parametrize(("rule", "capacity"), [("fixed", None), ("mean", 1.1), ("forecast", None)])
@pytest.mark.slow
def test_a_backtest_never_looks_ahead_and_never_beats_the_oracle(rule, capacity):
    prices = 0.1 * np.exp(WAVE + 4 * NOISE)[:260]
    changed = np.append(prices[:230], prices[230:][::-1] / 9)
    problem = Problem(np.full(12, 0.4), 0.02, capacity=capacity)
    first, second = (
        backtest(problem, SpotMarket(History(p), 0.3, 0.5, rule), Budget(120), 200) for p in (prices, changed)
    )
    for name, produced in first.produced.items():
        assert (produced[:30] == second.produced[name][:30]).all(), name
    assert (first.produced["Stochastic, Markov"] != second.produced["Stochastic, Markov"]).any()
    for replay in (first, second):
        assert (replay.costs.min(axis=1) >= replay.costs[ORACLE] - 1e-9).all()
