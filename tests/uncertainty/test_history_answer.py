import re

import numpy as np
import pandas as pd
import pytest

from engine.core.budget import Budget
from engine.questions.selection.backtest import backtest
from engine.selection import Demand, Offer

OFFERS = ("o.csv", "offer,capacity,term_months,monthly_fee,monthly_usage_cost\nod,1,1,0,10\nr,1,12,6,0\n")
SMALL = ["--spread", "history", "--pro-rata", "--replications", 3, "--reference-size", 100, "--sample-size", 10]
GROWING = [round(100 * 1.06**month) for month in range(12)]


def monthly(demand):
    return "d.csv", "month,demand\n" + "".join(f"{month},{value}\n" for month, value in enumerate(demand, 1))


def daily(demand, start="2090-01-01"):
    rows = pd.DataFrame({"timestamp": pd.date_range(start, periods=len(demand)), "demand": demand})
    return "d.csv", rows.to_csv(index=False)


def advise(cli, demand, *flags):
    return cli("uncertain", "--offers", OFFERS, "--demand", demand, *SMALL, *flags)


def test_later_purchases_are_shown_as_expected(cli):
    out = advise(cli, monthly(GROWING)).out
    assert "in month 1, and plan again next month." in out
    assert out.count("Buy now") == 1
    assert re.search(r"^ *2 +r .* Expected$", out, re.MULTILINE)


def test_terms_charged_in_full_are_said_to_favour_buying_early(cli):
    flags = [flag for flag in SMALL if flag != "--pro-rata"]
    assert "favours buying early" in cli("uncertain", "--offers", OFFERS, "--demand", monthly(GROWING), *flags).err


def test_a_later_purchase_is_never_the_headline_order(cli):
    assert advise(cli, daily(np.repeat([100, 0], [356, 9]))).out.startswith("Buy nothing now")


@pytest.mark.parametrize(("last_days", "warned"), [(10, True), (90, False)])
def test_a_fall_in_the_last_days_is_pointed_out(cli, last_days, warned):
    done = advise(cli, daily(np.repeat([100, last_days], [356, 9])))
    assert ("If that was an outage" in done.out + done.err) == warned


def test_a_forecast_from_an_old_history_is_not_called_hindsight(cli):
    notes = " ".join(advise(cli, daily([10] * 59, "2020-01-01"), "--json").json()["notes"])
    assert "gone by, Mar 2020. It is a forecast" in notes


def test_the_frontier_shows_the_plan_that_each_risk_aversion_gives(cli):
    demand = monthly([100, 130, 90, 150, 120, 170, 140, 200])
    point = advise(cli, demand, "--frontier", "--json").json()["frontier"]["rows"][3]
    chosen = advise(cli, demand, "--risk-aversion", 100 * point["risk_aversion"], "--json").json()
    assert point["expected_cost"] == pytest.approx(chosen["expected_cost"], rel=1e-3)


def test_a_backtest_with_nothing_to_bill_says_so(cli):
    done = cli("select", "--offers", OFFERS, "--demand", monthly([9, 9, 9, 0, 0, 0]), "--backtest")
    assert "no demand to bill" in done.err


def test_later_demand_changes_no_earlier_bill_of_the_backtest():
    offers = [Offer("od", 1, 1, monthly_usage_cost=10), Offer("r", 1, 12, monthly_fee=6)]
    past = [20, 24, 19, 26, 30, 28]
    rising, ended = (
        backtest(offers, Demand.monthly([*past, *later]), "", Budget(20), 0).analysis for later in ([90, 200], [0, 0])
    )
    assert rising["Cloudplan"].tolist()[:3] == ended["Cloudplan"].tolist()[:3]
