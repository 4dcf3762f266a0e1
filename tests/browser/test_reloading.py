from playwright.sync_api import expect

from benchmarks.browser import Visitor

PRICES = (
    "offer,capacity,term_months,monthly_fee,monthly_usage_cost,currency\nhourly,1,1,0,100,USD\nyearly,1,12,60,0,USD\n"
)
DEMAND = "month,demand\n" + "".join(f"{month},10\n" for month in range(1, 13))
DISCOUNTED = "$5,400"  # 10 machines for 12 months at $60, less 25%
RECORD_HEADLINES = """
    window.headlines = new Set();
    new MutationObserver(() => headlines.add(document.querySelector(".st-key-headline")?.textContent))
        .observe(document, {childList: true, subtree: true, characterData: true});
"""
SPOIL_KEY = """() => {
    const note = JSON.parse(sessionStorage["cloudplan-note"]);
    sessionStorage["cloudplan-note"] = JSON.stringify({...note, key: "one that the server has dropped"});
}"""


def discount_of(visitor):
    return visitor.page.get_by_role("spinbutton", name="Negotiated discount")


def test_reload_and_back_keep_a_tabs_inputs_for_that_tab_alone(browser, server, visitor):
    page, sample = visitor.page, visitor.open("selection")
    visitor.upload("prices", "mine.csv", PRICES)
    visitor.upload("demand", "need.csv", DEMAND)
    visitor.enter("Negotiated discount", 25)
    visitor.sees(DISCOUNTED)
    visitor.press("Pin this result")
    visitor.sees("This is the pinned result")
    visitor.settle()
    own = visitor.headline.text_content()

    with page.add_init_script(RECORD_HEADLINES):
        page.reload()
    visitor.sees("This is the pinned result")
    assert page.evaluate("[...headlines].filter(Boolean)") == [own]

    other = Visitor(browser, page.url)
    assert other.open("") == sample
    assert "need.csv" not in other.page.content()
    other.page.context.close()

    visitor.switch("batch")
    page.goto("data:text/html,Another site")
    page.go_back()
    visitor.headline.wait_for()
    page.go_back()
    visitor.sees(DISCOUNTED)
    expect(discount_of(visitor)).to_have_value("25")

    visitor.settle()
    page.evaluate(SPOIL_KEY)
    page.reload()
    visitor.sees("mine.csv, need.csv and your pins in Resource selection")
    visitor.sees("now shows sample data")
    expect(discount_of(visitor)).to_have_value("25")
