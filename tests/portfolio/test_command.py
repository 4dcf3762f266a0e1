from dataclasses import replace

import pytest

from engine.portfolio import forecast, solve
from tests.portfolio.builders import COMMITMENTS, HELD, RECENT, USAGE, bought_now, fleet, rates_file, usage_file
from tests.portfolio.reference import monthly_on_demand, monthly_saving

FUTURE = ("--usage-is", "future", "--pro-rata")
SHORT_SEARCH = ("--horizon", 12, "--time-limit", 1)


@pytest.fixture
def plan(cli):
    def run(*words, usage=USAGE, command=("portfolio", "--json")):
        return cli(*command, "--usage", usage_file(usage), "--rates", rates_file(), *SHORT_SEARCH, *words)

    return run


def test_a_history_is_planned_from_the_next_month_and_judged_on_its_last_30_days(plan):
    answer = plan("--held", HELD).json()
    bought, held = bought_now(answer), {"plan 12": 4}
    assert answer["start"] == "2090-04"
    assert answer["monthly_saving"] > 0
    assert answer["monthly_saving"] == pytest.approx(monthly_saving(RECENT, bought, held))
    assert monthly_saving(RECENT * (1 - answer["break_even_fall"]), bought, held) >= 0
    assert monthly_saving(RECENT * (0.999 - answer["break_even_fall"]), bought, held) < 0
    totals = {name: 730 * COMMITMENTS[name][1] * hourly for name, hourly in bought.items()}
    assert answer["total_committed"] == pytest.approx(sum(totals.values()))
    assert answer["cash_now"] == pytest.approx(sum(total * COMMITMENTS[name][3] for name, total in totals.items()))


def test_known_usage_costs_what_an_hourly_bill_says(plan):
    answer = plan(*FUTURE, "--held", HELD).json()
    cost = nothing_more = 0
    for number, (_, month) in enumerate(USAGE.groupby(USAGE.index.month), 1):
        sums = {"plan 12": 4}
        for purchase in (each for each in answer["purchases"] if each["month"] <= number):
            sums[purchase["commitment"]] = sums.get(purchase["commitment"], 0) + purchase["hourly_commitment"]
        cost += monthly_on_demand(month, sums) + 730 * (sum(sums.values()) - 4)
        nothing_more += monthly_on_demand(month, {"plan 12": 4})
    assert answer["start"] == "2090-01"
    assert answer["objective"] == pytest.approx(cost)
    assert answer["on_demand_cost"] == pytest.approx(nothing_more)


@pytest.mark.parametrize(("applies_to", "fee_share"), [("all", 0.9), ("on-demand", 1)])
def test_a_negotiated_discount_reaches_the_saving(plan, applies_to, fee_share):
    answer = plan(*FUTURE, "--discount", 10, "--discount-on", applies_to).json()
    expected = monthly_saving(USAGE.loc["2090-01"], bought_now(answer), None, 0.9, fee_share)
    assert answer["monthly_saving"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("words", "allowed"),
    [
        (("--terms", "36"), {"plan 36"}),
        (("--kinds", "reservation"), {"reserved db"}),
        (("--payments", "no-upfront"), {"plan 12"}),
        (("--cash-cap", 0), {"plan 12"}),
    ],
)
def test_only_what_is_allowed_is_bought(plan, words, allowed):
    assert {each["commitment"] for each in plan(*FUTURE, *words).json()["purchases"]} == allowed


def test_what_is_held_applies_though_its_term_is_ruled_out(plan):
    answer = plan(*FUTURE, "--terms", "36", "--held", HELD).json()
    expected = monthly_saving(USAGE.loc["2090-01"], bought_now(answer), {"plan 12": 4})
    assert answer["monthly_saving"] == pytest.approx(expected)


def test_several_what_ifs_change_the_bill_from_their_months(plan):
    rows = (
        "pool=web, east; change=move; to=new; month=2090-03",
        "pool=web*; change=grow; percent=50%; month=2090-03",
        "pool=All pools; change=shrink; percent=10",
        "pool=db; change=end; month=2090-02-01",
    )
    answer = plan(*FUTURE, "--method", "none", *(word for row in rows for word in ("--what-if", row))).json()
    web = USAGE["web, east"].groupby(USAGE.index.month).mean()
    expected = 730 * 0.9 * (web[1] + web[2] + web[3] * 1.5 * 0.8 + 2 * USAGE.loc["2090-01", "db"].mean())
    assert answer["objective"] == pytest.approx(expected)


def test_the_forecast_is_told_how_long_each_pool_is_sure_to_stay(plan, monkeypatch):
    told = {}

    def spy(*arguments, sure_months, **more):
        told.update(sure_months)
        return forecast(*arguments, sure_months=sure_months, **more)

    monkeypatch.setattr("engine.questions.portfolio.situation.forecast", spy)
    plan("--method", "none", "--sure-months", 6, "--sure-pool", "pool=db; months=24")
    assert told == {"web, east": 6, "db": 24}


def test_this_months_what_ifs_are_in_the_saving(plan):
    answer = plan("--what-if", "pool=db; change=end").json()
    assert answer["monthly_saving"] == pytest.approx(monthly_saving(RECENT.assign(db=0), bought_now(answer)))
    assert answer["measured_on"] == "the bill's last 30 days with this month's what-ifs"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            ("--what-if", "pool=web; change=end"),
            "row 1: The bill has no pool 'web'. Use an exact name, such as 'web, e",
        ),
        (("--what-if", "change=end"), "names no pool"),
        (("--what-if", "pool=db; change=grow"), "no 'percent'"),
        (("--what-if", "pool=db; change=grow; percent=nan"), "'percent' is nan"),
        (("--what-if", "pool=db; change=shrink; percent=101"), "over 100%"),
        (("--what-if", "pool=db; change=move"), "no 'to'"),
        (("--what-if", "pool=db; change=move; to=nowhere"), "nowhere"),
        (("--what-if", "pool=db; change=vanish"), "Give grow, shrink, end or move"),
        (("--what-if", "pool=db; change=end; month=2090-03"), "before the plan, which starts in 2090-04"),
        (("--what-if", "pool=db; change=end; month=May"), "a month such as"),
        (("--what-if", "pool=db; when=2090-05"), "no column 'when'"),
        (("--what-if", "db"), "is no pair"),
        (("--what-if", "pool=db; change=move; to=new", "--what-if", "pool=db; percent=5; month=2090-06"), "has moved"),
        (("--sure-pool", "pool=cache; months=12"), "no pool 'cache'"),
        (("--terms", "24"), "Choose from 12 or 36"),
        (("--method", "none", "--my-purchase", "commitment=plan; hourly=1"), "no commitment 'plan'"),
        (("--method", "none", "--my-purchase", "commitment=plan 12"), "needs one amount"),
        (("--method", "none", "--my-purchase", "commitment=plan 12; count=2"), "not sold by count"),
    ],
)
def test_a_row_that_cannot_be_used_is_refused_with_its_reason(plan, words, message):
    done = plan(*words, usage=USAGE.tail(360))
    assert done.code == 2
    assert message in done.err


def test_an_own_purchase_is_billed_beside_ours_and_the_look_back_rule(plan):
    rows = ("--my-purchase", "commitment=plan 12; hourly=9.5", "--my-purchase", "commitment=reserved db; count=3")
    answer = plan(*rows).json()
    savings = {row["whose"]: row["saving_a_month"] for row in answer["compare"]["rows"]}
    rule = bought_now(plan("--method", "look-back").json())
    assert savings == {
        "Yours": pytest.approx(monthly_saving(RECENT, {"plan 12": 9.5, "reserved db": 3.6})),
        "Ours": pytest.approx(answer["monthly_saving"]),
        "Look-back rule": pytest.approx(monthly_saving(RECENT, rule)),
    }


def test_a_sweep_varies_a_column_of_a_what_if(plan, tmp_path):
    command = ("sweep", "portfolio", "--out", tmp_path / "out.jsonl", "--workers", 1)
    varied = ("--what-if", "pool=All pools; change=grow; percent=1", "--vary", "what-if.percent=0,50")
    costs = plan(*FUTURE, "--method", "none", *varied, command=command).table().objective
    assert costs[1] == pytest.approx(1.5 * costs[0])


def test_a_sweep_tries_rows_in_turn(plan, tmp_path):
    command = ("sweep", "portfolio", "--out", tmp_path / "out.jsonl", "--workers", 1)
    varied = ("--vary", "what-if=none|pool=web, east; change=end")
    costs = plan(*FUTURE, "--method", "none", *varied, command=command).table().objective
    assert costs[0] - costs[1] == pytest.approx(730 * USAGE["web, east"].groupby(USAGE.index.month).mean().sum())


def test_under_two_weeks_is_refused(plan):
    done = plan(usage=fleet(days=13))
    assert done.code == 2
    assert "only 13 days. Under two weeks" in done.err


@pytest.mark.parametrize(
    ("usage", "caution"),
    [
        (fleet(days=14), "only 14 days long"),
        (fleet(freq="D"), "daily, which hides quiet hours"),
        (fleet("2020-01-01", 91), "April 2020, which has gone by. Before you buy, plan again"),
    ],
)
def test_a_weak_history_gets_a_caution(plan, usage, caution):
    assert caution in plan("--method", "none", usage=usage).err


def test_a_term_judged_on_part_of_its_months_gets_a_caution(plan):
    assert "lasts 36 months, but is judged on 3 months only" in plan(*FUTURE).err


def test_a_what_if_is_said_to_have_no_effect_only_beyond_the_longest_term(plan):
    rows = ("--what-if", "pool=db; change=end; month=2092-01", "--what-if", "pool=db; change=end; month=2095-01")
    assert "What-ifs dated January 2095 fall after" in plan("--method", "none", *rows).err


def test_a_hurried_search_on_a_history_gets_a_caution(plan, monkeypatch):
    def hurried(*arguments, **more):
        return replace(solve(*arguments, **more), timed_out=True)

    monkeypatch.setattr("engine.questions.portfolio.situation.solve", hurried)
    assert "time limit ended the search" in plan("--method", "none").err


def test_a_sound_history_gets_no_warning(plan):
    assert plan("--method", "none").json()["notes"] == []


@pytest.mark.parametrize(
    ("usage", "words", "reason"),
    [
        (USAGE, ("--method", "none"), "only bills what you hold"),
        (USAGE, ("--usage-is", "future"), "too few to pay back a term of 12"),
        (USAGE, (*FUTURE, "--kinds", "family-plan"), "rule out every commitment"),
        (USAGE, (*FUTURE, "--terms", "36", "--cash-cap", 0), "more upfront cash than your cap"),
        (USAGE, (*FUTURE, "--held", (HELD[0], HELD[1].replace(",4,", ",90,"))), "already covers 100.0%"),
        (USAGE.mul(USAGE.index.hour < 6, axis=0), FUTURE, "too uneven"),
        (USAGE, (*FUTURE, "--discount", 50, "--discount-on", "on-demand"), "negotiated"),
        (USAGE.mul(USAGE.index.month > 1, axis=0), FUTURE, "first purchase is due in February 2090"),
    ],
)
def test_buying_nothing_says_why(plan, usage, words, reason):
    opening = plan(*words, usage=usage, command=("portfolio",)).out.splitlines()[0]
    assert opening.startswith("Buy nothing in")
    assert reason in opening
