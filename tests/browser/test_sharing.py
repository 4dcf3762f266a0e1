import io
import re

import pandas as pd
from playwright.sync_api import expect

from benchmarks.browser import Visitor, dashboard

PRICES = (
    "offer,capacity,term_months,monthly_fee,monthly_usage_cost,currency\n<b>x</b>,1,1,0,100,USD\n=1+1,1,12,60,0,USD\n"
)
DEMAND = "month,demand\n" + "".join(f"{month},10\n" for month in range(1, 13))


def plan_own_files(visitor):
    visitor.open("selection")
    visitor.upload("prices", "mine.csv", PRICES)
    visitor.upload("demand", "need.csv", DEMAND)
    visitor.sees("Reserve 10 × =1+1 in month 1. That costs $7,200")


def pin_and_change(visitor):
    visitor.press("Pin this result")
    visitor.sees("This is the pinned result")
    visitor.enter("Negotiated discount", 25)
    sees_the_comparison(visitor)


def sees_the_comparison(visitor):
    for text in ("Pin 1: Reserve 10 × =1+1", "That costs $5,400", "Negotiated discount (%)", "−$1,800 (−25.0%)"):
        expect(visitor.page.locator(".st-key-pinned")).to_contain_text(text)


def test_a_saved_project_reopens_with_its_pin(browser, server, visitor):
    plan_own_files(visitor)
    pin_and_change(visitor)
    visitor.press("Project")
    project = visitor.download("Save project")

    other = Visitor(browser, server.url)
    other.open("selection")
    for content, outcome in ((project[:-40], "damaged or incomplete"), (project, "Opened")):
        other.settle()
        if not other.page.get_by_text("Opening a project").is_visible():
            other.press("Project")
        other.upload("", "saved.json", content, field="Open a project")
        other.sees(outcome)
    sees_the_comparison(other)
    other.page.context.close()


def test_a_link_opens_on_a_freshly_started_server(browser, server, visitor):
    plan_own_files(visitor)
    visitor.enter("Negotiated discount", 25)
    visitor.sees("$5,400")
    visitor.press("Share")
    expect(visitor.page.get_by_text("Anyone with the link can read that")).to_be_visible()
    expect(visitor.page.locator(".st-key-link")).to_have_count(0)
    visitor.page.get_by_text("Put my data in the link").click()
    path = visitor.page.locator(".st-key-link code").inner_text().removeprefix(server.url)
    with dashboard() as fresh:
        other = Visitor(browser, fresh.url)
        assert other.open(path) == visitor.headline.inner_text()
        other.enter("Negotiated discount", 50)
        other.sees("That costs $3,600")
        assert "share" not in other.page.url
        other.page.goto(fresh.url + path[:-9])
        other.sees("This link is damaged")
        expect(other.headline).to_have_count(0)
        other.page.context.close()


def test_exports_match_the_screen_and_keep_names_as_text(visitor, tmp_path):
    plan_own_files(visitor)
    visitor.press("Sweep", "tab")
    visitor.choose("Input to sweep", "Negotiated discount")
    visitor.press("Run the sweep")
    visitor.sees("How “Total cost” changes")
    visitor.settle()
    visitor.press("Export")
    assert visitor.download("Plan as CSV").decode().splitlines()[1].startswith("1,'=1+1,10,")
    book = pd.read_excel(io.BytesIO(visitor.download("Excel workbook")), None, engine="calamine")
    assert book["What to buy"].loc[0, ["Offer", "Commitment"]].tolist() == ["=1+1", 7200]
    assert book["Sweep"].iloc[2:, 1].tolist() == [7200, 6840, 6480, 6120, 5760]
    (tmp_path / "report.html").write_bytes(visitor.download("HTML report"))

    headline, report, fetched = visitor.headline.inner_text(), visitor.page.context.new_page(), []
    report.on("request", lambda request: fetched.append(request.url))
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator(".headline")).to_have_text(headline)
    expect(report.locator(".js-plotly-plot")).to_have_count(4)
    expect(report.locator("body")).to_contain_text(
        re.compile(r"<b>x</b>.*Your file: mine.csv", re.S), use_inner_text=True
    )
    assert report.locator("b").count() == 0
    assert len(fetched) == 1
