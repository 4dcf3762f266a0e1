from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError
from engine.portfolio import Change, Commitment, Holding, Plan, Problem, Purchase, Tariff, known_usage, solve
from engine.portfolio.bound import lower_bound
from engine.portfolio.relaxation import SmoothCostModel
from tests.portfolio.builders import KINDS, history, plan_tariff, tiny_problem
from tests.portfolio.reference import cost_by_hand

SEEDS = st.integers(0, 10**6)


def cheapest_by_trial(problem):
    keys, costs = list(product(KINDS, range(2))), []
    for counts in product(range(2), range(2), range(3), range(3), range(4), range(4)):
        cost, cash = cost_by_hand(problem, dict(zip(keys, counts, strict=True)))
        if problem.cash_cap is None or cash <= problem.cash_cap:
            costs.append(cost)
    return min(costs)


def any_purchases(seed):
    return np.random.default_rng(seed).integers(0, 3, (3, 2)) * 0.4


@given(SEEDS)
def test_a_plan_costs_what_an_hour_by_hour_bill_gives(seed):
    problem, bought = tiny_problem(seed), any_purchases(seed)
    counts = {(kind, month): bought[place, month] for place, kind in enumerate(KINDS) for month in range(2)}
    expected, _ = cost_by_hand(problem, counts)
    assert Plan(problem, bought).objective == pytest.approx(expected)
    assert SmoothCostModel.of(problem).exact_cost(bought) == pytest.approx(expected)


@settings(max_examples=12)
@given(SEEDS)
def test_the_bound_and_the_plan_enclose_the_cheapest_of_all_plans(seed):
    problem = tiny_problem(seed)
    best, result = cheapest_by_trial(problem), solve(problem, time_limit=60)
    anywhere = lower_bound(SmoothCostModel.of(problem), any_purchases(seed), softness=0.05)
    assert result.notes == ()
    assert result.lower_bound <= best * (1 + 1e-7)
    assert anywhere <= best * (1 + 1e-7)
    assert result.objective <= best * 1.005


@given(SEEDS, st.sampled_from(["discount", "pro-rata"]))
def test_slopes_agree_with_finite_differences(seed, order):
    problem = tiny_problem(seed)
    tied = [
        replace(c, pool_order=order, rates={pool: 0.6 * problem.tariff.list_prices[pool] for pool in c.rates})
        for c in problem.tariff.commitments
    ]
    relaxation = SmoothCostModel.of(replace(problem, tariff=Tariff(problem.tariff.list_prices, tied)))
    rng = np.random.default_rng(seed)
    bought, direction = rng.uniform(0.05, 0.4, (3, 2)), 1e-7 * rng.normal(size=(3, 2))
    above, below = (relaxation.cost_and_slopes(bought + side * direction, 0.2)[0] for side in (1, -1))
    _, slopes = relaxation.cost_and_slopes(bought, 0.2)
    assert (slopes * direction).sum() == pytest.approx((above - below) / 2, rel=1e-3, abs=1e-9)


def test_one_pool_is_covered_up_to_the_newsvendors_quantile():
    days = np.tile(np.arange(1.0, 11), 3)  # above 3 on 70% of days
    result = solve(Problem(plan_tariff("a", rate=0.65), known_usage(history(a=days)), pro_rata=True))
    (purchase,) = result.plan.purchases
    assert purchase.hourly_commitment == pytest.approx(0.65 * 4, abs=0.003)
    assert result.status == "optimal"


def test_a_term_charged_in_full_is_not_bought_for_one_month():
    assert solve(Problem(plan_tariff("a"), known_usage(history(a=[5.0] * 31)))).plan.purchases == []


def test_a_queued_purchase_leaves_only_the_months_before_it_to_cover():
    queued = Holding("plan", 7.0, months_left=13, starts_in=1)
    problem = Problem(plan_tariff("a", term=1), known_usage(history(a=[10.0] * 90)), [queued])
    assert solve(problem).plan.purchases == [Purchase("plan", 1, 7.0)]


def test_a_plan_follows_usage_that_moves_and_a_reservation_does_not():
    usage = known_usage(history(old=[10.0] * 365), [Change("old", 7, move_to="new")])
    result = solve(Problem(plan_tariff(["old", "new"], reserved=0.6), usage))
    assert result.plan.purchases == [Purchase("plan", 1, 7.0)]


@pytest.mark.parametrize(("rate_of_capital", "cap", "chosen"), [(0, None, "all"), (0.3, None, "no"), (0, 0, "no")])
def test_the_payment_option_follows_the_cost_of_cash(rate_of_capital, cap, chosen):
    options = [
        Commitment(name, "compute-plan", 12, 0.001, {"a": rate}, share)
        for name, rate, share in (("no", 0.7, 0), ("all", 0.66, 1))
    ]
    usage = known_usage(history(a=[10.0] * 365))
    problem = Problem(Tariff({"a": 1}, options), usage, cash_cap=cap, cost_of_capital=rate_of_capital)
    assert [purchase.commitment for purchase in solve(problem).plan.purchases] == [chosen]


def test_the_look_back_rule_buys_a_month_late_and_never_sells():
    usage = known_usage(history(a=[10.0] * 31 + [20.0] * 28 + [5.0] * 61))
    purchases = solve(Problem(plan_tariff("a"), usage), "look-back").plan.purchases
    assert [purchase.month for purchase in purchases] == [2, 3]
    assert [purchase.hourly_commitment for purchase in purchases] == pytest.approx([7, 7], rel=0.003)


@pytest.mark.parametrize("method", ["auto", "look-back", "none"])
@pytest.mark.parametrize("tariff", [plan_tariff("a"), Tariff({"a": 1})])
def test_idle_usage_costs_nothing(method, tariff):
    assert solve(Problem(tariff, known_usage(history(a=[0.0] * 59))), method).objective == 0


def test_a_holding_without_rates_is_refused():
    with pytest.raises(InputError, match="'other' is held"):
        Problem(plan_tariff("a"), known_usage(history(a=[1.0])), [Holding("other", 1, 3)])
