import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.portfolio import Change, Commitment, FutureUsage, Holding, Problem, Tariff, Usage, known_usage
from engine.portfolio.appraisal import FALL_PRECISION, Appraisal, measured_usage
from tests.portfolio.builders import COMMITMENTS, LIST_PRICES, fleet
from tests.portfolio.reference import monthly_saving

TARIFF = Tariff(
    LIST_PRICES,
    [Commitment(name, kind, term, step, rates, up) for name, (kind, term, step, up, rates) in COMMITMENTS.items()],
)
USAGE = fleet(days=2)
sums = st.fixed_dictionaries({name: st.integers(0, 40).map(lambda count: count / 4) for name in COMMITMENTS})


def appraise(bought, usage=USAGE, held=None, **terms):
    holdings = [Holding(name, hourly, 6) for name, hourly in (held or {}).items()]
    problem = Problem(TARIFF, known_usage(Usage.from_frame(usage)), holdings, **terms)
    return Appraisal(problem, measured_usage(problem), np.array([bought.get(c.name, 0.0) for c in TARIFF.ordered]))


def steady(amount):
    return pd.DataFrame({"web, east": float(amount)}, USAGE.index)


@given(sums, sums, st.sampled_from([(0, 0), (0.1, 0), (0.1, 0.1)]))
def test_the_saving_matches_an_hourly_bill(bought, held, discounts):
    appraisal = appraise(bought, held=held, on_demand_discount=discounts[0], commitment_discount=discounts[1])
    expected = monthly_saving(USAGE, bought, held, 1 - discounts[0], 1 - discounts[1])
    assert appraisal.monthly_saving == pytest.approx(expected, abs=1e-6)


@given(sums, sums)
def test_the_purchase_starts_to_lose_money_at_the_break_even_fall(bought, held):
    fall = appraise(bought, held=held).break_even_fall
    if fall is None:
        assert monthly_saving(USAGE, bought, held) <= 1e-6
    else:
        assert monthly_saving(USAGE * (1 - fall), bought, held) >= -1e-6
        assert monthly_saving(USAGE * (1 - fall - FALL_PRECISION), bought, held) < 1e-6


@given(sums, st.floats(0, 2))
def test_a_scaled_purchase_matches_an_hourly_bill(bought, factor):
    scaled = {name: factor * hourly for name, hourly in bought.items()}
    assert appraise(bought).saving_at_size(factor) == pytest.approx(monthly_saving(USAGE, scaled), abs=1e-6)


def test_steady_usage_that_is_all_covered_can_fall_by_the_discount():
    assert appraise({"plan 12": 7.2}, steady(10)).break_even_fall == pytest.approx(0.28, abs=FALL_PRECISION)


def test_a_top_up_bears_the_whole_fall_because_what_is_held_is_sunk():
    appraisal = appraise({"plan 12": 3.6}, steady(10), held={"plan 12": 3.6})
    assert appraisal.break_even_fall == pytest.approx(0.14, abs=FALL_PRECISION)


def test_a_purchase_that_loses_money_has_no_break_even():
    assert appraise({"plan 12": 20}, steady(10)).break_even_fall is None


def test_the_total_and_the_cash_follow_the_term_and_the_upfront_share():
    appraisal = appraise({"plan 36": 2, "reserved db": 1.2, "plan 12": 1})
    assert appraisal.total_committed == pytest.approx(730 * (72 + 14.4 + 12))
    assert appraisal.cash_now == pytest.approx(730 * (36 + 14.4))


def test_an_upfront_sum_is_spread_at_the_cost_of_capital():
    annuity = sum(1.1 ** (-month / 12) for month in range(12))
    assert appraise({"reserved db": 1.2}, cost_of_capital=0.1).monthly_cost == pytest.approx(730 * 14.4 / annuity)


def test_coverage_is_by_list_price_and_utilisation_by_sum():
    assert appraise({"plan 12": 3.6}, steady(10)).coverage == pytest.approx(0.5)
    assert appraise({"plan 12": 9}, steady(10)).utilisation == pytest.approx(0.8)


def test_the_saving_of_one_step_matches_an_hourly_bill():
    expected = [monthly_saving(USAGE, {c.name: c.step}) for c in TARIFF.ordered]
    assert appraise({}).step_savings == pytest.approx(expected)


def test_a_forecast_is_judged_on_its_recent_usage_with_the_first_months_changes_only():
    recent = Usage.from_frame(USAGE)
    future = FutureUsage(recent.next_month, recent.pools, (np.zeros((2, 1, 1)),) * 2, recent)
    amounts = measured_usage(Problem(TARIFF, future), [Change("db", 1, 0.5), Change("web, east", 2, 0)])
    assert amounts == pytest.approx(np.array([USAGE["web, east"], USAGE["db"] / 2]))
