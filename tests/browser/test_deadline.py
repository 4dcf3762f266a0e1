import pandas as pd

from benchmarks.browser import Visitor

NEVER = "timestamp,available\n" + "".join(
    f"{time},0\n" for time in pd.date_range("2027-01-01", periods=500, freq="10min")
)


def test_a_job_is_planned_from_the_home_page_and_its_link_opens_on_it(browser, server, visitor):
    visitor.page.goto(server.url)
    visitor.page.locator("a[href*='question=deadline']").click()
    visitor.sees("A typical run")
    visitor.upload("spot availability", "zone.csv", NEVER)
    visitor.enter("On-demand price", 6)
    visitor.sees("289.00")  # 48 hours and a start of 10 minutes, all on demand
    visitor.press("Policy table", "tab")
    visitor.sees("At each step, your scheduler")
    assert visitor.download("Download CSV").startswith(b"running,available,")

    visitor.press("Share")
    visitor.page.get_by_text("Put my data in the link").click()
    path = visitor.page.locator(".st-key-link code").inner_text().removeprefix(server.url)
    other = Visitor(browser, server.url)
    assert other.open(path) == visitor.headline.inner_text()
    other.page.get_by_text("Rent in cheap hours").click()
    other.sees("When the machine runs, if the latest prices repeat")
    assert other.page.url == f"{server.url}spot"
    other.page.context.close()
