import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError
from engine.core.budget import Budget
from engine.portfolio import Change, Problem, Usage, forecast, solve
from engine.portfolio.backtest import backtest, idle_cost, monthly_bills, still_owed
from engine.uncertainty.futures import draw_futures
from engine.uncertainty.levels import fit_levels
from tests.portfolio.builders import history, plan_tariff


def buy_now(usage, tariff, risk_aversion=0.0, **known):
    problem = Problem(tariff, forecast(usage, tariff, 12, **known), pro_rata=True, risk_aversion=risk_aversion)
    purchases = solve(problem, time_limit=60).plan.purchases
    return {p.commitment: p.hourly_commitment for p in purchases if p.month == 1}


def covered(usage, term=12, **known):
    """How much usage today's compute plan pays for."""
    return buy_now(usage, plan_tariff(usage.pools, term), **known).get("plan", 0) / 0.7


def wandering(months, seed=0, error=0.15):
    levels = np.exp(np.random.default_rng(seed).normal(0, error, months).cumsum())
    return np.repeat(100 * levels / levels[-1], 30)


def test_a_year_of_steady_usage_is_nearly_all_covered():
    assert 97 < covered(history(a=[100.0] * 365)) <= 100


def test_two_weeks_are_enough_and_earn_less_trust():
    assert 60 < covered(history(a=[100.0] * 14)) < 95


def test_less_than_two_weeks_is_refused():
    with pytest.raises(InputError, match="at least two weeks"):
        covered(history(a=[100.0] * 12))


@pytest.mark.parametrize("idle_days", [8, 15, 22, 100])
def test_nothing_is_bought_for_a_workload_that_has_ended(idle_days):
    usage = history(a=[100.0] * 300 + [0.0] * idle_days)
    assert buy_now(usage, plan_tariff("a", 36, rate=0.4)) == {}


def test_growth_is_not_bought_ahead():
    usage = history(a=100 * 1.002 ** np.arange(-364, 1))
    assert 90 < covered(usage, 36) <= usage.amounts[0, -30:].mean()


def test_a_spike_is_not_bought_for():
    assert covered(history(a=np.append(wandering(18, error=0.01), [400.0] * 30)), 36) < 250


def test_a_decline_is_expected_to_go_on():
    assert covered(history(a=100 * 0.998 ** np.arange(-364, 1))) < 80


def test_longer_terms_and_risk_aversion_buy_less():
    usage = history(a=wandering(12))
    usual = covered(usage)
    assert covered(usage, 36) < usual
    assert covered(usage, risk_aversion=0.8) < 0.9 * usual


def test_a_workload_that_is_sure_to_stay_is_covered_in_full():
    assert covered(history(a=wandering(12)), sure_months={"a": 12}) == pytest.approx(100, rel=0.02)


def test_a_narrow_commitment_must_earn_its_risk():
    usage = history(a=[100.0] * 365)
    slightly_cheaper, much_cheaper = (plan_tariff("a", reserved=rate) for rate in (0.69, 0.6))
    assert list(buy_now(usage, slightly_cheaper)) == ["plan"]
    assert buy_now(usage, much_cheaper)["reserved a"] > 55
    assert buy_now(usage, slightly_cheaper, sure_months={"a": 12})["reserved a"] > 65


def test_a_known_end_or_later_growth_is_not_bought_for():
    usage = history(a=[100.0] * 365, b=[50.0] * 365)
    assert covered(usage, changes=[Change("a", 4, 0)]) == pytest.approx(50, rel=0.05)
    assert covered(usage, changes=[Change("a", 2, 3)]) == pytest.approx(150, rel=0.02)


def test_a_migration_leaves_the_total_steady_and_is_covered_by_the_plan():
    moved = np.linspace(0, 60, 360)
    usage, tariff = history(old=100 - moved, new=moved), plan_tariff(["old", "new"], reserved=0.65)
    old, new = forecast(usage, tariff, 12).months[-1].mean(axis=2)
    assert np.corrcoef(old, new)[0, 1] < -0.5
    assert "reserved old" not in buy_now(usage, tariff)
    assert covered(usage) > 95


def test_a_bursty_pool_casts_no_doubt_on_a_steady_one():
    usage = history(steady=[100.0] * 360, bursty=wandering(12, error=0.6))
    assert buy_now(usage, plan_tariff(usage.pools, reserved=0.6))["reserved steady"] > 0.6 * 90


@settings(max_examples=10)
@given(st.lists(st.sampled_from([0, 0, 1e-6, 1, 3, 1e6]), min_size=2, max_size=240), st.integers(0, 14))
def test_any_history_from_two_weeks_to_ten_years_gets_a_plan(levels, offset):
    days = np.repeat(np.array(levels, float), 15)[offset:]
    usage, tariff = history(a=days, b=days[::-1]), plan_tariff("ab", reserved=0.6)
    result = solve(Problem(tariff, forecast(usage, tariff, 6), pro_rata=True), time_limit=1)
    assert 0 <= result.lower_bound <= result.objective < np.inf


@pytest.mark.parametrize("lead", [1, 6, 12])
def test_the_90_percent_band_holds_about_that_share_of_later_months(lead):
    rng = np.random.default_rng(lead)
    series = 100 * np.exp(rng.normal(0, 0.06, (400, 36)).cumsum(axis=1) + rng.normal(0, 0.06, (400, 36)))
    futures = draw_futures(fit_levels(series[:, :24]), rng, 200, 12)
    low, high = np.quantile(futures.levels[:, :, lead - 1], [0.05, 0.95], axis=1)
    assert 0.8 < np.mean((low <= series[:, 23 + lead]) & (series[:, 23 + lead] <= high)) < 0.97


@pytest.mark.slow
def test_later_usage_changes_no_earlier_purchase():
    days, tariff = wandering(7)[:181], plan_tariff("a", reserved=0.62)
    calm, collapsed = (
        backtest(history(a=np.append(days[:151], last)), tariff, Budget(600)) for last in (days[151:], [1.0] * 30)
    )
    assert calm.ours.bought[:, 0].any()
    assert np.array_equal(calm.ours.bought, collapsed.ours.bought)
    assert np.array_equal(calm.rules["reservation"].bought, collapsed.rules["reservation"].bought)
    assert not np.array_equal(calm.hindsight.bought, collapsed.hindsight.bought)


def test_a_backtest_counts_idle_commitment_and_what_is_still_owed():
    usage = history(a=[10.0] * 90 + [4.0] * 30)  # learns from two months, and bills March and April
    rule = backtest(usage, plan_tariff("a"), Budget(60)).rules["compute-plan"]
    assert monthly_bills(rule) == pytest.approx([730 * 7, 730 * 7], rel=0.003)
    assert idle_cost(rule) == pytest.approx(730 * 0.7 * 6, rel=0.005)
    assert still_owed(rule) == pytest.approx(730 * 7 * 10, rel=0.003)


def test_a_missing_month_is_not_taken_for_an_idle_one():
    whole = history(a=[100.0] * 365)
    kept = pd.DatetimeIndex(whole.times).month != 10
    assert covered(Usage(whole.times[kept], whole.pools, whole.amounts[:, kept])) == pytest.approx(covered(whole))


def test_being_sure_of_a_workload_does_not_raise_its_expected_cost():
    usage, tariff = history(a=[100.0] * 14), plan_tariff("a")
    months = forecast(usage, tariff, 12, sure_months={"a": 12}).months
    assert np.mean(months) == pytest.approx(100, rel=0.01)
