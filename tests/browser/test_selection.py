import gzip

import pandas as pd
from playwright.sync_api import expect

from benchmarks.browser import Visitor, dashboard
from tests.builders import EXPORT


def hourly_regions():
    stamps = pd.date_range("2025-01-01", "2025-12-31 23:00", freq="h")
    rows = (f"{t},{region},{kind},{10 * region}\n" for t in stamps for region in (1, 2) for kind in "AB")
    return gzip.compress(("USAGE_HOUR,REGION_NUM,INSTANCE_TYPE,NORM_USAGE\n" + "".join(rows)).encode())


def test_from_uploads_to_a_downloaded_plan(visitor):
    visitor.open("selection")
    visitor.upload("prices", *EXPORT)
    visitor.upload("demand", "usage.csv.gz", hourly_regions())
    visitor.sees("several series")
    visitor.choose("Region", "2")
    visitor.sees("Reserve 20 × m5.large 1-year no upfront in Jan 2025. That costs $10,512")
    visitor.sees("does not state the term")
    assert (
        visitor.download("Download CSV").decode().splitlines()[1].startswith("Jan 2025,m5.large 1-year no upfront,20,")
    )
    visitor.choose("Term of the reserved prices", "36")
    visitor.sees("Reserve nothing")


def test_a_bad_upload_shows_no_plan_and_loses_nothing(visitor):
    visitor.open("selection")
    visitor.upload("demand", "good.csv", "month,demand\n1,8\n2,8\n")
    visitor.enter("Negotiated discount", 50)
    visitor.sees("$248")
    visitor.upload("demand", "bad.csv", "month,demand\n1,8\n2,-8\n")
    visitor.sees("bad.csv, row 3, column 'demand'")
    expect(visitor.headline).to_have_count(0)
    visitor.press("Cloudplan", "link")
    visitor.sees("Pick your question")
    visitor.press("Resource selection", "link")
    visitor.choose("Demand", "Your file: good.csv")
    visitor.sees("$248")


def test_names_stay_text(visitor):
    name = "<b>x</b> $a$ ![i](y) :red[z] :smile:"
    visitor.open("selection")
    visitor.upload("prices", "p.csv", f"offer,capacity,term_months,upfront_cost\n{name},100,36,5\n")
    expect(visitor.headline).to_contain_text(name)
    expect(visitor.page.locator(".legendtext").first).to_have_text(name)
    visitor.upload("prices", "q.csv", f"offer,capacity,term_months,upfront_cost\n{name},100,36,0\n")
    visitor.sees("has no price")
    alert = visitor.page.get_by_test_id("stMain").get_by_test_id("stAlert").filter(has_text="has no price")
    assert name in alert.inner_text().replace("\u2060", "")


def test_editing_a_cell_changes_the_plan(visitor):
    visitor.open("selection")
    visitor.upload("demand", "one.csv", "month,demand\n1,2\n")
    visitor.sees("$62.05")
    visitor.press("Edit inputs", "tab")
    visitor.sees("Apply changes to demand")
    visitor.settle()
    grid = visitor.page.get_by_test_id("stDataFrame").last
    grid.dblclick(position={"x": grid.bounding_box()["width"] - 60, "y": 52}, delay=80)
    visitor.page.locator(".gdg-input").fill("2,000.0")
    visitor.page.keyboard.press("Enter")
    visitor.sees("The plan does not include these changes yet")
    visitor.press("Contracts", "tab")
    visitor.sees("changes that you have not yet applied")
    visitor.press("Edit inputs", "tab")
    visitor.press("Apply changes to demand")
    visitor.sees("$62,050")


def test_a_deep_link_to_a_fresh_server_gets_our_navigation(browser):
    with dashboard() as fresh:
        visitor = Visitor(browser, fresh.url)
        assert visitor.open("selection").startswith("Reserve")
        expect(visitor.page.get_by_role("link", name="Cloudplan")).to_be_visible()
        visitor.page.context.close()
