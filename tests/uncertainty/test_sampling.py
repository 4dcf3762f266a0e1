import numpy as np
import pytest

from engine.selection import Demand
from engine.uncertainty import GaussianSpread, GrowthSpread, UniformSpread, fitted_spread, solve_saa
from tests.uncertainty.builders import ON_DEMAND, YEAR

FLAT = Demand.monthly([100] * 12)


def test_intervals_cover_a_known_optimum_as_often_as_they_claim():
    """Demand is uniform on 50 to 150, so the cost of reserving n machines has a closed form."""

    def true_cost(count):
        return 36 * count + 120 * (150 - count) ** 2 / 200

    best, covered = true_cost(120), np.zeros(3)
    for seed in range(60):
        sizes = {"replications": 4, "sample_size": 10, "reference_size": 50}
        result = solve_saa([ON_DEMAND, YEAR], UniformSpread(FLAT, 50, 50), 30, "l-shaped", seed=seed, **sizes)
        study, cost = result.details["saa"], true_cost(result.plan.bought.sum())
        low, high = study.upper.interval
        covered += [low <= cost <= high, study.lower.interval[0] <= best <= high, cost - best <= study.gap_limit]
    assert (covered / 60 >= 0.88).all()
    assert covered[0] < 60


def test_a_seed_repeats_and_the_reference_sample_is_fresh():
    first, again, other = (solve_saa([ON_DEMAND, YEAR], GrowthSpread(FLAT, 0.2), 30, seed=seed) for seed in (1, 1, 2))
    assert first.objective == again.objective
    assert again.objective != other.objective
    assert first.lower_bound is None
    assert first.status == "feasible"
    assert not np.isin(first.plan.problem.scenarios.levels, first.details["saa"].choosing_sample.levels).any()


@pytest.mark.parametrize(("kind", "correlation"), [(GaussianSpread, 0), (GrowthSpread, 0.98)])
def test_spreads_have_the_stated_mean_size_and_persistence(kind, correlation):
    levels = kind(FLAT, 0.15).draw(np.random.default_rng(0), 20_000).levels
    assert levels.mean(axis=0) == pytest.approx(100, abs=0.4)
    assert levels[:, 11].std() == pytest.approx(15, abs=0.3)
    assert np.corrcoef(levels[:, 10], levels[:, 11])[0, 1] == pytest.approx(correlation, abs=0.03)


@pytest.mark.parametrize(("walk", "noise"), [(0.04, 0.01), (0.01, 0.06)])
def test_a_fitted_spread_holds_about_nine_futures_in_ten(walk, noise):
    rng, inside = np.random.default_rng(0), []
    for _ in range(150):
        series = 100 * np.exp(rng.normal(0.01, walk, 36).cumsum() + rng.normal(0, noise, 36))
        levels = fitted_spread(Demand.monthly(series[:24]), 12).draw(rng, 400).levels
        low, high = np.quantile(levels, [0.05, 0.95], axis=0)
        inside.append((low <= series[24:]) & (series[24:] <= high))
    assert 0.82 <= np.mean(inside) <= 0.97


def test_a_forecast_continues_the_calendar_with_a_trend_that_fades():
    history = Demand.monthly(100 * 1.02 ** np.arange(12), "2026-01")
    scenarios = fitted_spread(history, 36).draw(np.random.default_rng(0), 400)
    middle = np.median(scenarios.levels, axis=0)
    assert scenarios.first_month == "2027-01"
    assert middle[0] == pytest.approx(100 * 1.02**12, rel=0.01)
    assert 1.1 < middle[-1] / middle[0] < 1.02**18


@pytest.mark.parametrize("means", [[7], [0, 0, 7, 0, 7], [7] * 120, [7, 7, 0, 0], [0]])
def test_any_history_is_forecast_and_not_bought_ahead_of(means):
    levels = fitted_spread(Demand.monthly(means), 12).cautious().draw(np.random.default_rng(0), 50).levels
    assert np.isfinite(levels).all()
    assert levels[:, 0].max() <= means[-1]


def test_nothing_is_bought_for_demand_that_ended_within_the_last_month():
    history = Demand((np.full(30, 9.0), np.repeat([9.0, 0], [20, 10])), False)
    assert not fitted_spread(history, 12).cautious().draw(np.random.default_rng(0), 50).levels[:, 0].any()
