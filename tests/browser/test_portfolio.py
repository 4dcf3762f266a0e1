import io
import re
from contextlib import contextmanager, suppress

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.aws_bill import FLEET, REGIONS, write_three_months
from benchmarks.browser import Visitor, dashboard
from tests.inputs.fetching.builders import EC2_FILE, price_server
from tests.pages.builders import RATES, STEADY_USAGE

NEXT_MONTH = pd.Period.now("M") + 1


@pytest.fixture(scope="module")
def bill_files(tmp_path_factory):
    return write_three_months(tmp_path_factory.mktemp("bill"))


@contextmanager
def workers_paused(server):
    """Makes a reading last as long as a large bill's would."""
    workers = psutil.Process(server.pid).children()
    for worker in workers:
        worker.suspend()
    try:
        yield
    finally:
        for worker in workers:
            with suppress(psutil.NoSuchProcess):
                worker.resume()


def table_of(visitor, file):
    with visitor.page.expect_download() as started:
        visitor.settle()
        visitor.page.locator(f".st-key-download-portfolio_{file}-csv button").click()
    return pd.read_csv(io.BytesIO(started.value.path().read_bytes()))


def plan_steady_usage(visitor):
    visitor.open("portfolio")
    visitor.upload("bill", "steady.csv", STEADY_USAGE)
    visitor.upload("rates", "mine.csv", RATES)
    visitor.sees("an hour to “plan”")


def steady_usage_editor(visitor, tab):
    plan_steady_usage(visitor)
    visitor.press(tab, "tab")
    visitor.sees("Apply changes to")
    visitor.settle()
    return visitor.page.get_by_test_id("stTabs").get_by_test_id("stDataFrame")


def test_a_bill_alone_gives_next_months_purchases_for_what_it_runs(visitor, bill_files):
    visitor.open("portfolio")
    visitor.upload_all("bill", bill_files)
    visitor.sees("and 2 more was read as")
    visitor.sees(f"What to buy in {NEXT_MONTH.strftime('%B %Y')}")
    expect(visitor.page.locator(".st-key-orders")).to_contain_text("Assumed rates")
    visitor.press("Pools", "tab")
    pools = table_of(visitor, "pools")
    always_running = len(REGIONS) * 730 * sum(price * always for _, price, always, _ in FLEET)
    covered = (pools["A month on demand"] - pools["Uncovered a month"]).sum()
    assert sorted(pools["Pool"].str.split().str[0]) == sorted(len(REGIONS) * [machine for machine, *_ in FLEET])
    assert 0.7 * always_running < covered < 1.05 * always_running


def test_resource_selection_hands_a_bill_to_portfolio(visitor, bill_files):
    visitor.open("selection")
    visitor.upload("demand", bill_files[-1].name, bill_files[-1])
    visitor.choose("Region", "add them up")
    visitor.sees("This plan changes your machine types")
    visitor.sees("too short for any term to pay back")
    visitor.press("Open this file in Portfolio")
    visitor.sees(f"What to buy in {NEXT_MONTH.strftime('%B %Y')}")
    visitor.sees(bill_files[-1].name)


def test_a_what_if_is_picked_and_can_be_removed_when_it_stops_the_plan(visitor):
    plan_steady_usage(visitor)
    visitor.press("What if", "tab")
    visitor.choose("Pool", "web")
    visitor.choose("Change", "Shrinks")
    visitor.enter("By (%)", 50)
    visitor.press("Add change")
    expect(visitor.headline).to_contain_text(re.compile(r"commit \$(3\.0|2\.[5-9])"))
    visitor.choose("Bill", "Synthetic AWS bill")
    expect(visitor.headline).to_have_count(0)
    remove = visitor.page.get_by_test_id("stMain").get_by_role("button", name="Remove")
    expect(remove).to_have_count(1)  # the last run's copy lingers until this run ends
    remove.click()
    visitor.settle()
    visitor.page.get_by_test_id("stSidebar").get_by_role("button", name="Remove").click()
    visitor.sees("What to buy in January 2027")


def test_an_own_purchase_is_billed_beside_ours(visitor):
    """Nine an hour buys more than all ten machines need, and replaces ten an hour on demand."""
    plan_steady_usage(visitor)
    visitor.press("Price my own purchase", "tab")
    visitor.choose(re.compile(r"(^|\. )Commitment$"), "plan")
    visitor.enter("Sum an hour", 9)
    visitor.press("Add purchase")
    visitor.sees("yours $730.00")


def test_an_edited_rate_changes_the_plan(visitor):
    """At 1.2 the plan is dearer than on demand."""
    grid = steady_usage_editor(visitor, "Rates")
    grid.click(position={"x": 130, "y": 87}, delay=80)
    for key in ("ArrowRight", "ArrowRight", "Enter"):
        visitor.page.keyboard.press(key, delay=150)
    visitor.page.locator(".gdg-input").fill("1.2")
    visitor.page.keyboard.press("Enter")
    visitor.press("Apply changes to rates")
    visitor.sees("Edited: rates for steady.csv")
    visitor.sees("Nothing to buy")


def test_a_commitment_held_can_be_typed_in(visitor):
    grid = steady_usage_editor(visitor, "Held")
    grid.click(position={"x": 200, "y": 52}, delay=80)
    visitor.page.keyboard.press("Enter", delay=150)
    visitor.page.get_by_role("option", name="plan").wait_for()
    visitor.page.keyboard.type("plan", delay=80)
    visitor.page.keyboard.press("Enter", delay=150)
    visitor.sees("The plan does not include these changes yet")
    for across, text in ((620, "8"), (790, "36")):
        visitor.settle()
        grid.dblclick(position={"x": across, "y": 52}, delay=80)
        visitor.page.locator(".gdg-input").fill(text)
        visitor.page.keyboard.press("Enter")
    visitor.press("Apply changes to commitments held")
    visitor.sees("Nothing to buy")


def test_a_reading_can_be_cancelled_and_taken_up_again(server, visitor, bill_files):
    visitor.open("portfolio")
    visitor.settle()
    with workers_paused(server):
        visitor.upload_all("bill", bill_files)
        visitor.page.locator(".st-key-reading").get_by_role("button", name="Cancel").click()
        visitor.sees("The reading was cancelled. Your inputs are kept.")
    expect(visitor.headline).to_have_count(0)
    visitor.press("Try again")
    visitor.sees("and 2 more was read as")


def test_an_upload_over_the_limit_names_the_command_that_reduces_it(visitor, bill_files, tmp_path):
    large = tmp_path / "large.csv"
    with large.open("wb") as file:
        file.truncate(201 * 2**20)
    visitor.open("portfolio")
    hint = visitor.page.get_by_text("cloudplan read usage FILES").first
    expect(hint).not_to_be_in_viewport()
    visitor.upload_all("bill", [bill_files[0], large])
    visitor.sees(f"{bill_files[0].name} was read as")
    expect(hint).to_be_in_viewport()


def test_a_fetch_can_be_cancelled_and_its_rates_are_used(browser, monkeypatch, tmp_path):
    with price_server(monkeypatch, tmp_path) as prices, dashboard() as server:
        prices.faults[EC2_FILE] = [lambda *_: prices.closing.wait(60)]
        visitor = Visitor(browser, server.url)
        visitor.open("portfolio")
        visitor.press("Fetch current rates")
        visitor.sees("EC2 prices for us-east-1")
        visitor.page.get_by_role("button", name="Cancel").first.click()
        visitor.sees("The fetch was cancelled. The rates are as they were.")
        prices.faults.clear()
        visitor.press("Fetch current rates")
        visitor.sees("Fetched: aws-ec2-us-east-1")
        visitor.sees("These are public list rates")
        visitor.page.context.close()
