"""Held commitments, Savings Plans, the cash cap and discounting, against models written apart from the engine."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from engine import uncertainty
from engine.core.errors import NoPlanError
from engine.selection import Commitment, Demand, Offer, Problem, solve

MONTHS = 3
HEADER = "offer,capacity,term_months,upfront_cost,monthly_fee,monthly_usage_cost\n"
OFFERS = ("o.csv", HEADER + "od,2,1,0,0,146\nreserved,2,12,600,20,0\n")


def monthly(*demand, column="demand"):
    return "d.csv", f"month,{column}\n" + "".join(f"2027-{m:02},{value}\n" for m, value in enumerate(demand, 1))


def ledger(offers, readings, whole, held, cap, rate, pro_rata):
    """Tries every purchase, and adds up each payment in the month it falls."""
    od, *reserved = offers
    best = np.inf

    def worth(month):
        return (1 + rate) ** (-month / 12)

    for counts in itertools.product(range(3), repeat=len(reserved) * MONTHS):
        bought = np.reshape(counts, (len(reserved), MONTHS))
        if cap is not None and sum(o.upfront_cost * n for o, n in zip(reserved, bought.sum(axis=1), strict=True)) > cap:
            continue
        cost, supply = 0.0, [sum(c.capacity for c in held if t < c.months_left) for t in range(MONTHS)]
        for offer, row in zip(reserved, bought, strict=True):
            for start, count in enumerate(row):
                months = [t for t in range(start, start + offer.term_months) if t < MONTHS or not pro_rata]
                cost += count * offer.upfront_cost * sum(map(worth, months)) / sum(map(worth, range(offer.term_months)))
                cost += count * offer.monthly_fee * sum(map(worth, months))
                for t in range(start, min(start + offer.term_months, MONTHS)):
                    supply[t] += count * offer.capacity
        for t, values in enumerate(readings):
            machines = np.maximum(np.array(values) - supply[t], 0) / od.capacity
            if od.max_units is not None and machines.max() > od.max_units:
                cost = np.inf
            cost += (np.ceil(machines) if whole else machines).mean() * od.monthly_usage_cost * worth(t)
        best = min(best, cost)
    return best


@st.composite
def cases(draw, limits=(None, None, 1)):
    offers = [Offer("od", 2, monthly_usage_cost=20, max_units=draw(st.sampled_from(limits)))]
    for name in "ab":
        sizes = st.integers(3, 4), st.integers(2, 4), st.integers(0, 40), st.integers(1, 15)
        offers.append(Offer(name, *(draw(size) for size in sizes)))
    held = draw(st.lists(st.builds(Commitment, st.just("x"), st.integers(1, 3), st.integers(0, 4)), max_size=2))
    terms = st.sampled_from([None, 0, 25, 60]), st.sampled_from([0, 0.1, 1]), st.booleans()
    return offers, held, *(draw(term) for term in terms)


def demands(count):
    return st.lists(st.lists(st.integers(0, 6), min_size=count, max_size=count), min_size=MONTHS, max_size=MONTHS)


@pytest.mark.parametrize("method", ["auto", "milp"])
@given(cases(), demands(1) | demands(3))
def test_selection_agrees_with_a_ledger(method, case, readings):
    offers, held, cap, rate, pro_rata = case
    whole = len(readings[0]) == 1
    problem = Problem(offers, Demand(tuple(np.array(readings, float)), whole), pro_rata, held, cap, rate)
    best = ledger(offers, readings, whole, held, cap, rate, pro_rata)
    if np.isinf(best):
        with pytest.raises(NoPlanError, match="No plan exists"):
            solve(problem, method, solver="highs")
        return
    result = solve(problem, method, solver="highs")
    assert result.objective == pytest.approx(best, rel=1e-4)
    assert result.status == "optimal"


@given(cases(limits=[None]), demands(4))
def test_uncertainty_agrees_with_a_ledger(case, readings):
    offers, held, cap, rate, pro_rata = case
    scenarios = uncertainty.Scenarios(np.transpose(readings))
    problem = uncertainty.Problem(offers, scenarios, 1000, pro_rata, held=held, cash_cap=cap, cost_of_capital=rate)
    result = uncertainty.solve(problem)
    assert result.objective == pytest.approx(ledger(offers, readings, False, held, cap, rate, pro_rata), rel=1e-4)
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(3))
def test_savings_plans_agree_with_a_linear_program_in_money(cli, seed):
    days = pd.date_range("2026-01-01", "2026-12-31")
    spend = np.random.default_rng(seed).gamma(5, 20, len(days)) + np.arange(len(days)) / 3
    file = ("s.csv", pd.DataFrame({"date": days, "hourly spend": spend}).to_csv(index=False))
    result = cli("select", "--spend", file, "--savings-1y", 30, "--savings-3y", 0, "--pro-rata", "--json").json()
    covers = days.month.to_numpy()[:, None] >= np.arange(1, 13)
    costs = 730 * np.concatenate([np.arange(12, 0, -1), 1 / days.days_in_month])
    best = linprog(costs, -np.hstack([covers / 0.7, np.eye(len(days))]), -spend).fun
    assert result["objective"] == pytest.approx(best, rel=1e-4)
    assert result["status"] == "optimal"
    assert result["purchases"] == []
    assert result["savings_plans"][0]["month"] == 1


def test_a_savings_plan_tops_up_whole_reservations(cli):
    result = cli("select", "--offers", OFFERS, "--demand", monthly(*[5] * 12), "--savings-plans", "--json").json()
    assert result["purchases"] == [{"offer": "reserved", "month": 1, "count": 2}]
    assert result["savings_plans"] == [{"offer": "1-year Savings Plan", "month": 1, "hourly_commitment": 0.073}]
    assert result["objective"] == pytest.approx(2 * 840 + 12 * 73 * 0.73)


@pytest.mark.parametrize(("expires", "covered"), [("2027-06", 6), ("2027-06-30", 6), ("2027-06-15", 5), ("2026-03", 0)])
def test_the_plan_starts_where_held_commitments_end(cli, expires, covered):
    held = ("h.csv", f"offer,count,expires\nreserved,2,{expires}\n")
    files = "--offers", OFFERS, "--demand", monthly(*[4] * 12), "--held", held
    result = cli("select", *files, "--pro-rata", "--json").json()
    assert result["purchases"] == [{"offer": "reserved", "month": covered + 1, "count": 2}]
    assert result.get("held_fees", 0) == 40 * covered
    assert result["coverage"] == 1


def test_a_held_savings_plan_covers_spend_at_its_discount(cli):
    held = ("h.csv", "name,hourly_commitment,discount,months_left\nmine,6,40%,12\n")
    run = cli("select", "--spend", monthly(*[10] * 12, column="spend_per_hour"), "--held", held, "--json")
    assert run.json()["objective"] == 0


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("offer,count,months_left\nunknown,1,3\n", "h.csv, row 2, column 'capacity': 'unknown' is not in the price"),
        ("offer,count\nreserved,1\n", "No column says when"),
        ("offer,hourly_commitment,discount,months_left\nx,,27,3\n", "row 2, column 'hourly_commitment'"),
        ("offer,hourly_commitment,discount,months_left\nx,1,0.27,3\n", "row 2, column 'discount'"),
    ],
)
def test_unclear_commitments_are_refused(cli, rows, complaint):
    run = cli("select", "--offers", OFFERS, "--demand", monthly(4), "--held", ("h.csv", rows))
    assert run.code == 2
    assert complaint in run.err


def test_spend_reads_back_from_its_own_table(cli):
    first = cli("read", "spend", monthly("$744", "$1344", column="cost"))
    assert first.table()["spend_per_hour (USD)"].tolist() == [1, 2]
    assert cli("read", "spend", ("again.csv", first.out)).table().iloc[:, 1].tolist() == [1, 2]


def test_the_backtest_bills_what_came_and_buys_only_on_the_past(cli):
    run = cli("select", "--offers", OFFERS, "--demand", monthly(*[20] * 9, 2, 2, 2), "--backtest", "--json")
    cost = {row["strategy"]: row["cost"] for row in run.json()["backtest"]["rows"]}
    # Three months are learnt from. Ten machines then run for six months, and one for three.
    assert cost["All on-demand"] == pytest.approx(146 * (10 * 6 + 3))
    assert cost["Providers' rule"] == pytest.approx(10 * 70 * 9)
    assert cost["Hindsight"] == pytest.approx(10 * 70 * 9)
    assert 10 * 70 * 9 <= cost["Cloudplan"] <= 1.03 * 10 * 70 * 9


def test_pro_rata_keeps_the_cost_of_paying_early():
    offers = [Offer("monthly", 1, 36, monthly_fee=400), Offer("prepaid", 1, 36, 13_500)]
    problem = Problem(offers, Demand.monthly([1] * 12), pro_rata=True, cost_of_capital=0.08)
    assert solve(problem).plan.purchases[0].offer == "monthly"


def test_a_negotiated_discount_shrinks_the_commitment_that_is_needed(cli):
    files = "--offers", ("o.csv", HEADER + "od,1,1,0,0,730\n"), "--demand", monthly(*[10] * 12)
    words = "select", *files, "--savings-plans", "--discount", 10
    result = cli(*words, "--json").json()
    assert result["savings_plans"][0]["hourly_commitment"] == 6.57
    assert result["objective"] == pytest.approx(6.57 * 8760)
    assert " 6.5700 " in cli(*words).out
    held = ("h.csv", "name,hourly_commitment,discount,months_left\nmine,6.57,27,12\n")
    assert cli(*words, "--held", held, "--json").json()["objective"] == pytest.approx(0, abs=1e-6)


def test_a_row_is_a_reservation_or_a_savings_plan(cli):
    def plan(row):
        held = ("h.csv", f"offer,count,hourly_commitment,discount,months_left\n{row}\n")
        return cli("select", "--offers", OFFERS, "--demand", monthly(4), "--held", held)

    assert plan("reserved,2,0,27,1").out.startswith("Buy nothing more")
    assert "both a count and an hourly commitment" in plan("plan,3,2,27,1").err


def test_spend_leaves_out_what_reservations_cover(cli):
    columns = [f"lineItem/{n}" for n in ("UsageStartDate", "UsageEndDate", "UsageAmount", "UsageType", "LineItemType")]
    rows = [
        f"2025-01-01T0{hour}:00:00Z,2025-01-01T0{hour + 1}:00:00Z,1,BoxUsage:m5.large,{kind}"
        for hour in range(3)
        for kind in ("DiscountedUsage,9", "Usage,1", "SavingsPlanCoveredUsage,2")
    ]
    run = cli("read", "spend", ("cur.csv", "\n".join([",".join([*columns, "pricing/publicOnDemandCost"]), *rows])))
    assert run.table().iloc[:, 1].tolist() == [3] * 3
    assert "your Savings Plans already cover" in run.err
    explorer = "Usage type,BoxUsage:m5.large($),HeavyUsage:m5.large($),Total costs($)\n"
    explorer += "2025-01-01,744,6000,6744\n2025-02-01,672,6000,6672\n"
    assert cli("read", "spend", ("ce.csv", explorer)).table().iloc[:, 1].tolist() == [1, 1]
