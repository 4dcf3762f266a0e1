"""The report's first page. Sums are checked against arithmetic done by hand."""

import html
import re
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.inputs.tables.source import Source
from engine.questions.answer import Sheet, StudyAnswer
from engine.questions.approval import approval_of
from engine.questions.packing.analysis import TodaysNodes
from engine.questions.planner import planner_for
from engine.questions.portfolio.backtest import BacktestAnalysis
from tests.pages.builders import answer_of, request_of
from ui.saving.approval_page import approval_html
from ui.saving.contents import ExportContents
from ui.saving.report import report_html
from ui.state.workspace import Entry, Workspace

OFFERS = (
    "offer,capacity,term_months,upfront_cost,monthly_fee,monthly_usage_cost,currency\n"
    "hourly,1,1,0,0,100,USD\n"
    "<i>year</i>,1,12,120,50,0,USD\n"
)
RATES_HEADER = "commitment,kind,term_months,step,pool,rate,upfront_share,currency\n"


def solved(command, files, **values):
    space, planner = Workspace(), planner_for(command)
    for slot in planner.slots:
        if text := files.get(slot.kind):
            source = Source(f"{slot.kind}.csv", text.encode())
            space.file_choices(slot).add(Entry(slot.kind, f"Your file: {source.name}", (source,)))
    for setting in planner.settings:
        space.set(planner, setting, values.get(setting.name, setting.default))
    request = request_of(space, planner)
    return request, answer_of(request)


def approval_for(request, answer):
    return approval_of(request.planner.command, answer, request.options)


def cash_of(approval):
    return [approval.cash.now.value, approval.cash.monthly.value, approval.cash.term.value]


def page_text(request, answer, warnings=()):
    page = approval_html(ExportContents("Title", answer, warnings, {}), request)
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


def monthly(levels):
    return "month,demand\n" + "".join(f"{month},{level}\n" for month, level in enumerate(levels, 1))


def steady_pools(count, **values):
    """Pool n runs 10 n machines all year, at 1 an hour or at 0.6 on its own plan, which is half paid upfront."""
    days, pools = pd.date_range("2090-01-01", "2090-12-31"), range(1, count + 1)
    usage = "timestamp,pool,usage\n" + "".join(f"{day:%Y-%m-%d},p{n},{10 * n}\n" for day in days for n in pools)
    rates = RATES_HEADER + "".join(
        f"list,on-demand,1,0.001,p{n},1,0,USD\nplan {n},family-plan,12,0.001,p{n},0.6,0.5,USD\n" for n in pools
    )
    return solved("portfolio", {"usage": usage, "rates": rates}, usage_is="future", **values)


@pytest.fixture(scope="module")
def growing():
    """Ten machines for a year, and then fifteen for another."""
    return solved("select", {"offers": OFFERS, "demand": monthly([10] * 12 + [15] * 12)})


@pytest.mark.parametrize("discount", [0, 10])
def test_a_portfolios_cash_saving_and_risk(discount):
    approval, paid = approval_for(*steady_pools(1, discount=discount)), 1 - discount / 100
    year = 6 * 730 * 12 * paid
    assert cash_of(approval) == pytest.approx([year / 2, year / 24, year])
    assert approval.saving.value == pytest.approx(4 * 730 * paid)
    assert approval.risk.value == pytest.approx(0.4, abs=0.001)


def test_many_purchases_are_summed_and_not_dropped():
    text = " ".join(page_text(*steady_pools(8)).split())
    smallest_four = 6 * (1 + 2 + 3 + 4) * 730 * 12
    assert f"4 more kinds, listed from page 2 – – ${smallest_four / 2:,.2f} ${smallest_four / 24:,.2f}" in text
    assert f"Over the term ${6 * 36 * 730 * 12:,}" in text


def test_only_the_first_months_purchase_is_approved(growing):
    approval = approval_for(*growing)
    assert cash_of(approval) == [1200, 500, 7200]
    assert approval.later == "The plan expects 1 later purchase, from month 13, for $10,800 in all."
    assert approval.saving.text == f"${(120 + 180) * 100 - 25 * 720:,} over 24 months"
    assert "with its later purchases" in approval.saving.meaning


def test_a_plan_that_starts_later_approves_no_cash():
    approval = approval_for(*solved("select", {"offers": OFFERS, "demand": monthly([0] * 6 + [10] * 12)}))
    assert approval.decision == "Buy nothing in month 1."
    assert cash_of(approval) == [0, 0, 0]


def test_cash_is_neither_discounted_nor_cut_at_the_horizon():
    files = {"offers": OFFERS, "demand": monthly([10] * 6)}
    approval = approval_for(*solved("select", files, pro_rata=True, cost_of_capital=10))
    assert cash_of(approval) == [1200, 500, 7200]


def test_an_uncertain_plans_saving_and_bad_case():
    rows = "".join(f"{name},{month},{level}\n" for name, level in (("a", 10), ("b", 20)) for month in range(1, 13))
    files = {"offers": OFFERS, "scenarios": f"scenario,month,demand\n{rows}"}
    approval = approval_for(*solved("uncertain", files, spread="file"))
    assert cash_of(approval) == [1200, 500, 7200]
    assert approval.saving.value == pytest.approx(15 * 1200 - (7200 + 5 * 1200))
    assert approval.risk.value == pytest.approx(7200 + 10 * 1200)


def test_a_sampled_gap_is_called_an_estimate():
    files = {"offers": OFFERS, "demand": monthly([10] * 12)}
    assert "estimated, not proven" in page_text(*solved("uncertain", files, replications=3, sample_size=10))


def test_a_spot_plans_cost_and_saving():
    files = {"spot-demand": "hour,demand_gb,price\n1,1,2\n2,1,5\n"}
    approval = approval_for(*solved("spot", files, method="deterministic", holding=0.5))
    assert cash_of(approval) == [0, None, 2.5]
    assert approval.saving.value == 7 - 2.5
    assert approval.risk.value is None


def test_a_spot_markets_saving_is_against_on_demand():
    history = "".join(f"{hour},1\n" for hour in pd.date_range("2090-01-01", periods=200, freq="h"))
    files = {"spot-demand": "hour,demand_gb\n1,1\n2,1\n", "prices": f"timestamp,price\n{history}"}
    saving = approval_for(*solved("spot", files, on_demand=4, holding=0.5)).saving
    assert saving.value == pytest.approx(2 * 4 - 1.5)
    assert "Working ahead accounts for 0.50 of it" in saving.meaning


def test_a_job_with_no_time_to_spare_costs_its_on_demand_price():
    job = {"work_hours": 2, "deadline_hours": 2, "restart_minutes": 0, "spot_price": 5, "on_demand": 3, "machines": 4}
    approval = approval_for(*solved("deadline", {}, **job))
    assert cash_of(approval) == pytest.approx([0, None, 24])
    assert approval.saving.value == pytest.approx(0)
    assert approval.risk.value == pytest.approx(24)


def test_a_batch_claims_no_month_and_no_period_that_the_file_lacks():
    files = {
        "resources": "resource,cost,available\na,2,\nb,2,\nboth,3,\n",
        "tasks": "task,slot,count,accepts\nx,s,10,a|both\ny,s,10,b|both\n",
    }
    approval = approval_for(*solved("batch", files))
    assert cash_of(approval) == [None, None, 30]
    assert approval.saving.text == "10.00"


@pytest.mark.parametrize(("node_cost", "cost", "saving"), [(70, 140, "140.00 a month"), (None, None, "2 machines")])
def test_a_packings_cost_and_saving(node_cost, cost, saving):
    files = {"jobs": "job,tasks,mean,amplitude,peak_hour\nday,2,4,4,12\nnight,2,4,4,0\n"}
    approval = approval_for(*solved("pack", files, capacity=9, node_cost=node_cost))
    assert cash_of(approval) == [0, cost, None]
    assert approval.saving.text == saving
    assert approval.risk.value is None


def test_a_loss_is_not_called_a_saving():
    request, answer = steady_pools(1)
    figures = tuple(replace(f, value=-50.0) if f.key == "monthly_saving" else f for f in answer.figures)
    saving = approval_for(request, replace(answer, figures=figures)).saving
    assert (saving.label, saving.text) == ("Extra cost", "$50.00 a month")


@given(st.lists(st.integers(1, 120), min_size=1, max_size=40))
def test_every_warning_is_shown_whole_or_counted(growing, lengths):
    warnings = [f"Caveat {place}: {'word ' * length}end." for place, length in enumerate(lengths)]
    text = page_text(*growing, warnings)
    counted = re.search(r"read (\d+) (?:more )?warnings? from page 2", text)
    assert sum(line in text for line in warnings) + (int(counted[1]) if counted else 0) == len(warnings)


def test_sample_prices_are_named_however_many_warnings_there_are():
    request, answer = solved("select", {"demand": monthly([2] * 3)})
    assert "sample data, not your own: the prices." in page_text(request, answer, ["A caveat. " * 30] * 50)


def test_own_files_are_not_called_samples(growing):
    assert "sample" not in page_text(*growing).lower()


def test_names_and_warnings_stay_text(growing):
    request, answer = growing
    report = report_html(ExportContents("Title", answer, ["<i>caveat</i>"], {}), [], request)
    assert "<i>" not in report
    assert "<i>year</i>" in page_text(request, answer)


@pytest.mark.parametrize(
    ("same_node", "label", "text"), [(True, "Extra cost", "1 machine"), (False, "Saving", "None claimed")]
)
def test_a_packing_that_needs_more_machines_than_today_claims_no_saving(same_node, label, text):
    files = {"jobs": "job,tasks,mean,amplitude,peak_hour\nday,2,4,4,12\nnight,2,4,4,0\n"}
    request, answer = solved("pack", files, capacity=9)
    analysis = replace(answer.analysis, today=TodaysNodes("nodes", 1, None, same_node))
    saving = approval_for(request, replace(answer, analysis=analysis)).saving
    assert saving.label == label
    assert saving.text == text


def test_a_what_if_is_among_the_assumptions_that_are_always_shown():
    growth = {"pool": "p1", "change": "grow", "percent": 50, "month": "2090-04"}
    assert "1 change entered by hand" in " ".join(approval_for(*steady_pools(1, what_if=[growth])).assumptions)


def test_a_saving_that_needs_later_purchases_says_so_in_its_label(growing):
    assert "with later purchases" in approval_for(*growing).saving.label


def test_a_rule_that_did_better_reaches_the_first_page(growing):
    request, answer = growing
    lost = StudyAnswer("", Sheet("", pd.DataFrame()), analysis=BacktestAnalysis(pd.DataFrame(), "The rule won."))
    assert "The rule won." in approval_html(ExportContents("Title", answer, (), {}, [lost]), request)
