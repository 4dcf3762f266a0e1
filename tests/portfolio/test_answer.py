"""What an answer holds for the page: its charts' data, its sheets and the marks on its figures."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.inputs.providers.bill import AWS, Bill, PoolFacts
from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.portfolio import Usage
from engine.questions.portfolio.planner import PLANNER
from tests.portfolio.builders import HELD, RECENT, USAGE, bought_now, rates_file, usage_file
from tests.portfolio.reference import monthly_on_demand, monthly_saving, on_demand_by_hour


def read(kind, file):
    return attempt(kind, [Source(file[0], file[1].encode())], {}).value


@pytest.fixture(scope="module")
def answer():
    files = {"usage": ("usage", usage_file(USAGE)), "rates": ("rates", rates_file()), "held": ("commitments", HELD)}
    return PLANNER.run({slot: read(*given) for slot, given in files.items()}, {"time_limit": 1})


def aws_bill(paid_share=1.0):
    pools = {}
    for machine, price in (("m5.large", 0.096), ("m5.xlarge", 0.192)):
        facts = PoolFacts(machine, AWS, "Virtual machines", "us-east-1", machine, "m5", "Linux", "Shared", "machines")
        pools[machine] = replace(facts, list_price=price, paid_price=price * paid_share)
    return Bill(Usage(USAGE.index, tuple(pools), USAGE.to_numpy().T), pools, currency="USD")


def test_the_hourly_chart_adds_up_to_the_hourly_bill(answer):
    sums, spend = bought_now(answer.data), answer.analysis.spend
    sums["plan 12"] = sums.get("plan 12", 0) + 4
    assert spend.on_demand == pytest.approx(on_demand_by_hour(RECENT, sums), abs=1e-9)
    assert spend.held + sum(spend.bought.values()) + spend.unused == pytest.approx(np.full(720, sum(sums.values())))
    assert spend.all_on_demand == pytest.approx(on_demand_by_hour(RECENT, {}))


def test_the_pools_add_up_to_the_on_demand_bill(answer):
    assert sum(pool.total for pool in answer.analysis.pools) == pytest.approx(monthly_on_demand(RECENT, {}))


def test_the_curve_passes_through_the_purchase(answer):
    curve = answer.analysis.curve
    at_chosen = np.interp(curve.chosen, curve.hourly_commitments, curve.monthly_savings)
    assert at_chosen == pytest.approx(monthly_saving(RECENT, bought_now(answer.data), {"plan 12": 4}))


def test_the_ladder_dates_what_is_held(answer):
    held = answer.analysis.ladder[0]
    assert held.status == "Held"
    assert held.first_month == pd.Period("2090-04")
    assert held.last_month == pd.Period("2090-08")


def test_the_first_sheet_holds_only_this_months_orders(answer):
    assert sorted(next(iter(answer.sheets.values())).rows["Commitment"]) == sorted(bought_now(answer.data))


def test_the_gap_on_a_forecast_is_not_called_proven(answer):
    gap = next(figure for figure in answer.figures if figure.key == "gap")
    assert "proven" not in (gap.label + gap.remark).lower()


def test_the_answer_leaves_the_forecast_behind(answer):
    assert len(pickle.dumps(answer)) < 150_000


def test_figures_on_assumed_rates_are_marked_and_the_rates_are_varied():
    data, values = {"usage": aws_bill()}, {"horizon": 12, "time_limit": 1}
    answer = PLANNER.run(data, values)
    assert [figure.key for figure in answer.figures if "assumed" not in figure.remark] == ["gap"]
    assert set(answer.sheets["purchases"].rows["Rates"]) == {"Assumed"}
    savings = PLANNER.study("rate_sensitivity", answer, data, values).sheet.rows["Saving if you buy as advised"]
    assert savings[0] < savings[1] < savings[2]


def test_known_rates_are_not_marked(answer):
    assert [figure.key for figure in answer.figures if "assumed" in figure.remark] == []


def test_a_discount_that_the_bill_shows_is_pointed_out():
    warnings = PLANNER.run({"usage": aws_bill(0.92)}, {"method": "none"}).warnings
    assert any("8.0% below list prices" in warning for warning in warnings)


def test_a_family_includes_the_pools_that_move_into_it():
    move = {"pool": "All m5 pools", "change": "move", "to": "m7g"}
    grow = {"pool": "All m7g pools", "change": "grow", "percent": 100, "month": "2090-02"}
    values = {"usage_is": "future", "method": "none"}
    moved, grown = (
        PLANNER.run({"usage": aws_bill()}, values | {"what_if": rows}).sheets["months"].rows["On demand"]
        for rows in ([move], [move, grow])
    )
    assert list(grown / moved) == pytest.approx([1, 2, 2])
