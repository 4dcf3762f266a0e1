"""Portfolio: what do I commit to, for the bill I have?"""

import streamlit as st

from engine.core.text import listing
from engine.questions.portfolio.analysis import PortfolioAnswer
from engine.questions.portfolio.backtest import BACKTEST, BacktestAnalysis
from engine.questions.portfolio.options import PortfolioOptions
from engine.questions.portfolio.planner import PLANNER
from engine.questions.portfolio.studies import COMPARE, RATE_SENSITIVITY
from ui.charts import portfolio as charts
from ui.elements import display
from ui.elements.markup import markdown
from ui.page import Extras, show_page
from ui.panels.portfolio import entering, tables
from ui.panels.portfolio.fetching import fetch_button, fetch_news
from ui.panels.portfolio.orders import orders_panel
from ui.panels.portfolio.view import PortfolioRequest, PortfolioView
from ui.panels.solving import finished_studies

METHOD = """
**The question.** You keep the machines that you run. A reservation or plan is a sum an hour, owed whether used or not,
that pays for some of them at a lower rate. The plan chooses all kinds and terms together, and bills them hour by hour
in the provider's order. Every month is 730 hours.

**A bill is the past.** The plan starts in the month after it, and is made for many possible futures in which workloads
may grow, shrink or end. Buying can wait and selling cannot, so it buys now only what is likely to stay in use.

**Only this month's purchases are orders.** Later ones are what the forecast expects. Come back with next month's bill.

**The saving a month** is measured on your recent usage, against buying nothing more. It is not a promise.

**Rates** come from your rate files, then from the lines of the bill that a commitment already covers. The rest are
assumed, and every figure that rests on them says so. Fetch or enter the real ones before you buy.

**Spot, licences and other services** get no discount. The Bill tab accounts for them.

**The look-back rule** is how the providers advise: the purchase that would have been best over the last weeks.
"""


def beside_headline(view: PortfolioView) -> None:
    if entered := entering.entered_text(view.request):
        st.info(markdown(f"This plan takes in what you entered under What if. {entered}"), icon=":material/alt_route:")
    for studied in finished_studies(view.request):
        if isinstance(studied.analysis, BacktestAnalysis) and studied.analysis.behind:
            st.info(markdown(studied.analysis.behind), icon=":material/history:")
    fetch_news()
    if view.answer.analysis.any_rate_assumed:
        fetch_button(view.request, "headline")
    if pending := tables.unapplied_tables(view.request):
        st.info(
            f"This plan leaves out edits that you have not yet applied: {listing(pending)}.", icon=":material/edit:"
        )


def plan(view: PortfolioView) -> None:
    alone = len(view.answer.sheets["purchases"].rows) == 1
    first, second = st.columns([2, 3], gap="medium") if alone else (st.container(), st.container())
    with first:
        orders_panel(view)
    basis = f"Your usage in {view.answer.analysis.measured_on}, as it would be billed after this purchase."
    if charts.is_zoomed(view.answer.analysis):
        basis += f" The last {charts.DAYS_IN_VIEW} days are in view: double-click for all."
    with second:
        display.chart(charts.spend_chart(view.answer), markdown(basis))


def how_much(view: PortfolioView) -> None:
    analysis = view.answer.analysis
    if figure := charts.saving_chart(view.answer):
        subject = analysis.curve.subject[:1].upper() + analysis.curve.subject[1:]
        caption = (
            f"{subject}, made smaller or larger, on {analysis.measured_on}. "
            "The peak is best only if that usage lasts the whole term."
        )
        display.chart(figure, markdown(caption))
    if analysis.any_rate_assumed:
        view.study_sheet(RATE_SENSITIVITY)
    # On the user's own bill the backtest runs unasked, as a rule that did better must not stay hidden in a tab.
    if view.request.options.from_history and not view.request.entries["usage"].sample:
        st.subheader("Would this advice have paid?", anchor=False)
        view.study(BACKTEST)


def backtest(view: PortfolioView) -> None:
    if studied := view.study(BACKTEST):
        view.sheet("backtest", studied)
        display.chart(charts.backtest_chart(studied.analysis, view.answer.currency))


def timeline(view: PortfolioView) -> None:
    if figure := charts.ladder_chart(view.answer):
        display.chart(figure)
    view.sheet("later")
    display.figures(view.answer.figures[7:])
    view.sheet("months")


def pools(view: PortfolioView) -> None:
    display.figures(view.answer.figures[4:7])
    caption = f"A pool is usage at one price, like a machine type in a region. Up to {charts.MOST_POOLS} show."
    display.chart(charts.pools_chart(view.answer), caption)
    view.sheet("pools")
    view.sheet("unmatched")


def plan_months(view: PortfolioView) -> list[str]:
    analysis = view.answer.analysis
    return [str(analysis.first_month + month) for month in range(analysis.months)]


def what_if(view: PortfolioView) -> None:
    entering.what_ifs(view.request, plan_months(view))
    entering.sure_pools(view.request)
    if entering.entered_text(view.request):
        st.write(f"**With these:** {markdown(view.answer.headline)}")


def own_purchase(view: PortfolioView) -> None:
    entering.own_purchases(view.request, view.answer.currency, plan_months(view))
    view.study_sheet(COMPARE)


def rates(view: PortfolioView) -> None:
    fetch_button(view.request, "tab")
    tables.rates_editor(view)


def held(view: PortfolioView) -> None:
    view.sheet("held")
    tables.held_editor(view)


def bill(view: PortfolioView) -> None:
    view.sheet("reconciliation")


def stale_warning(answer: PortfolioAnswer) -> str:
    return answer.analysis.gone_by


def inputs_without_a_plan(request: PortfolioRequest) -> None:
    """Show what the user entered when there is no plan, since that may be the reason."""
    if request.options.what_if:
        entering.what_ifs(request)
    if request.options.sure_pool:
        entering.sure_pools(request)
    tables.edited_tables(request)
    if request.entries["usage"].is_usable and "rates" not in request.entries:
        fetch_button(request, "headline")


show_page(
    PLANNER,
    (charts.spend_chart, charts.ladder_chart, charts.saving_chart, charts.pools_chart),
    {
        "How much": how_much,
        "Timeline": timeline,
        "Pools": pools,
        "What if": what_if,
        "Price my own purchase": own_purchase,
        "Backtest": backtest,
        "Rates": rates,
        "Held": held,
        "Bill": bill,
    },
    METHOD,
    Extras[PortfolioOptions, PortfolioAnswer](
        stale_warning=stale_warning,
        beside_headline=beside_headline,
        plan=plan,
        inputs=inputs_without_a_plan,
    ),
)
