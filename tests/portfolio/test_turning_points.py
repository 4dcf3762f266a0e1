"""Bills and plans in which something has just changed, or is about to."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine import InputError
from engine.inputs.providers.bill import AWS, Bill, PoolFacts
from engine.portfolio import Change, Commitment, Holding, Problem, Tariff, Usage, forecast, solve
from engine.portfolio.appraisal import Appraisal, measured_usage
from engine.portfolio.changes import changed
from engine.portfolio.history import just_stopped, recent_usage
from engine.questions.portfolio.planner import PLANNER
from tests.portfolio.builders import fleet, history, plan_tariff, rates_file, usage_file
from tests.portfolio.reference import monthly_saving

FARGATE = PoolFacts("Fargate vCPU", AWS, "Containers", "us-east-1", unit="vCPUs", list_price=0.04)


def step(before, after, days_ago):
    return [before] * (90 - days_ago) + [after] * days_ago


def bought_now(usage, method="auto"):
    tariff = plan_tariff(usage.pools)
    return solve(Problem(tariff, forecast(usage, tariff, 12), pro_rata=True), method, time_limit=60).plan.bought[0, 0]


def bill_of(usage, *others):
    """A bill whose pools are large Linux machines of the families named, unless they are among `others`."""
    pools = {facts.name: facts for facts in others}
    for name in (name for name in usage.pools if name not in pools):
        family = name.partition(".")[0]
        facts = PoolFacts(name, AWS, "Virtual machines", "us-east-1", name, family, "Linux", "Shared", "machines")
        pools[name] = replace(facts, list_price=1.0)
    return Bill(usage, pools, currency="USD")


def answer_to(usage, *others, **values):
    return PLANNER.run({"usage": bill_of(usage, *others)}, {"method": "none", "horizon": 3} | values)


def spend_by_pool(answer):
    return {pool.pool: pool.total for pool in answer.analysis.pools if pool.total}


@pytest.mark.parametrize("days_ago", [3, 10, 16, 25])
def test_a_fresh_migration_is_bought_for_as_steady_usage_is(days_ago):
    migrated = history(old=step(10.0, 0.0, days_ago), new=step(0.0, 10.0, days_ago))
    assert bought_now(migrated) == pytest.approx(bought_now(history(a=[10.0] * 90)), rel=0.1)


def test_a_rise_counts_only_for_the_spend_that_another_pool_lost():
    usage, prices = history(old=step(1.0, 0.0, 10), new=step(0.0, 50.0, 10)), np.array([2.0, 1.0])
    assert prices @ recent_usage(usage, prices).amounts.mean(axis=1) == pytest.approx((2 * 20 + 50 * 10) / 30)


def test_the_look_back_rule_sees_the_last_30_days_as_they_were():
    assert bought_now(history(a=step(10.0, 5.0, 7)), "look-back") == pytest.approx(7, rel=0.01)


def test_figures_on_restated_usage_say_so():
    answer = answer_to(history(**{"m5.large": step(10.0, 5.0, 10), "c5.large": [3.0] * 90}))
    assert answer.data["measured_on"] == "the bill's last 30 days with 1 pool at a new level"
    assert any(warning.startswith("Usage of 'm5.large' changed") for warning in answer.warnings)


@pytest.mark.parametrize(("what_if", "warned"), [([], True), ([{"pool": "m5.large", "change": "end"}], False)])
def test_counting_on_a_pool_that_has_just_stopped_gets_a_warning(what_if, warned):
    answer = answer_to(history(**{"m5.large": step(10.0, 0.0, 2), "c5.large": [3.0] * 90}), what_if=what_if)
    assert any("shows no usage of 'm5.large'" in warning for warning in answer.warnings) is warned


def test_a_weekend_is_no_stop():
    assert just_stopped(history(office=([1.0] * 5 + [0.0] * 2) * 4, gone=[1.0] * 26 + [0.0] * 2)) == ["gone"]


def test_recent_readings_from_before_a_gap_get_a_warning():
    times = pd.date_range("2025-01-01", periods=40).append(pd.date_range("2025-06-01", periods=5))
    answer = answer_to(Usage(times, ("m5.large",), np.ones((1, 45))))
    assert any("reach back to 2025-01-16" in warning for warning in answer.warnings)


def test_scarce_cash_is_spent_now_and_not_over_years():
    usage = history(a=[20.0] * 90)
    tariff = Tariff({"a": 1.0}, [Commitment("plan", "compute-plan", 12, 0.001, {"a": 0.66}, upfront_share=1)])
    problem = Problem(tariff, forecast(usage, tariff, 36), pro_rata=True, cash_cap=50_000)
    assert 730 * 12 * solve(problem, time_limit=60).plan.bought[0, 0] == pytest.approx(50_000, rel=0.02)


@pytest.mark.parametrize("horizon", [1, 12])
def test_a_queued_commitment_narrows_the_safe_fall(horizon):
    usage, tariff = history(a=[10.0] * 90), plan_tariff("a")
    problem = Problem(tariff, forecast(usage, tariff, horizon), [Holding("plan", 3.5, 14, starts_in=2)])
    later = Appraisal(problem, measured_usage(problem), np.array([3.5])).once_queued_start()
    assert later.break_even_fall == pytest.approx(0.15, abs=0.001)  # 5 machines are held, and 3.5 pay for the top-up


def test_the_answer_gives_the_saving_once_queued_commitments_start(cli):
    usage, held = fleet(days=90), ("held.csv", "commitment,hourly_commitment,months_left,starts_in\nplan 12,4,14,2\n")
    files = ("--usage", usage_file(usage), "--rates", rates_file(), "--held", held)
    answer = cli("portfolio", "--json", *files, "--horizon", 12, "--time-limit", 1).json()
    bought = {each["commitment"]: each["hourly_commitment"] for each in answer["purchases"] if each["month"] == 1}
    saving = monthly_saving(usage.tail(720), bought, {"plan 12": 4})
    assert f"in June 2090, this purchase saves {saving:,.0f} a month" in " ".join(answer["notes"])


def test_moves_of_one_month_happen_at_once():
    moves = [Change("a", 1, move_to="b"), Change("b", 1, move_to="c")]
    assert changed(np.array([1.0, 10.0, 100.0]), "abc", moves, 1).tolist() == [0, 1, 110]


def test_moving_all_pools_leaves_fargate_where_it_is():
    usage = history(**{"m5.large": [2.0] * 30, FARGATE.name: [100.0] * 30})
    answer = answer_to(usage, FARGATE, what_if=[{"pool": "All pools", "change": "move", "to": "m7g"}])
    assert spend_by_pool(answer) == pytest.approx({"m7g.large": 730 * 2, FARGATE.name: 730 * 4})


def test_moving_fargate_itself_to_a_family_is_refused():
    usage = history(**{"m5.large": [2.0] * 30, FARGATE.name: [100.0] * 30})
    with pytest.raises(InputError, match="cannot move"):
        answer_to(usage, FARGATE, what_if=[{"pool": FARGATE.name, "change": "move", "to": "m7g"}])


def test_a_move_does_not_bring_forward_a_later_one():
    rows = [
        {"pool": "All pools", "change": "move", "to": "m6i"},
        {"pool": "m6i.large", "change": "move", "to": "m7i", "month": "2025-03"},
    ]
    answer = answer_to(history(**{"m5.large": [2.0] * 30, "m6i.large": [1.0] * 30}), what_if=rows)
    assert spend_by_pool(answer) == pytest.approx({"m6i.large": 730 * 3})


def test_a_pool_that_has_moved_on_and_been_refilled_can_still_change():
    rows = [
        {"pool": "m5.large", "change": "move", "to": "m6i"},
        {"pool": "m6i.large", "change": "move", "to": "m7i"},
        {"pool": "m6i.large", "change": "end", "month": "2025-02"},
    ]
    usage = history(**{"m5.large": [2.0] * 59, "m6i.large": [1.0] * 59})
    answer = answer_to(usage, what_if=rows, usage_is="future")
    assert list(answer.sheets["months"].rows["On demand"]) == pytest.approx([730 * 3, 730])


def test_the_gap_of_advice_is_called_the_price_of_caution():
    answer = answer_to(history(**{"m5.large": [10.0] * 30}), method="auto", time_limit=60, risk_aversion=1)
    assert "price of caution" in next(figure.remark for figure in answer.figures if figure.key == "gap")
