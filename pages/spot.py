"""Spot planning: in which hours do I rent? It also hosts the question of a job with a deadline."""

from dataclasses import replace

import streamlit as st

from engine.core.text import listing, number
from engine.questions.answer import Sheet
from engine.questions.spot.analysis import SpotAnswer
from engine.questions.spot.options import EXAMPLE_OUTPUT_GB, EXAMPLE_STORAGE_PRICE, MARKET, WORK, SpotOptions
from engine.questions.spot.planner import PLANNER
from engine.questions.spot.studies import BACKTEST, FORECAST, SENSITIVITY, STRATEGIES
from ui.charts import prices, spot_policy
from ui.charts import spot as charts
from ui.elements import display
from ui.elements.relabelled import relabelled, relabelled_sheet
from ui.page import Extras, View, show_page
from ui.panels.deadline import show_deadline_question
from ui.panels.questions import asked_on
from ui.state.request import Request
from ui.state.samples import LARGE_MACHINE_PRICES, SEQUENCING_RUN

SpotView = View[SpotOptions, SpotAnswer]
METHOD = """
**The question.** One machine produces results that are due at known hours, such as a sequencing run's genomes. Its
input is all there at the start. It can work ahead in a cheap hour and switch off in a dear one, but results that are
ready early cost money to store. *Just in time* does the same work as late as it can be done.

**The answer is a set of rules**, because future prices are unknown. At the start of each hour, look up the hour, the
GB that you have ready and the price in the table: rent if a row matches, and otherwise wait. Results are never late,
provided that an on-demand machine can stand in when spot is above your maximum or is taken back.

**The expected cost** assumes that prices go on behaving as in your history. The backtest shows how each way of planning
did on prices that it had not seen, which is the better guide. Where prices barely move, as on AWS since 2017, nearly
all of the saving comes from using spot at all.

**Billing** is by the whole hour, at the price at the hour's start. Clouds bill by the second, so if your machine can
stop as soon as its work is done, this overstates the rent and the saving.

The models follow Zhao and others, *Exploring Fine-Grained Resource Rental Planning in Cloud Computing*.
"""
EXAMPLE_WORK = (
    "The example is a sequencing run: 18 genomes, due to six labs over two days. "
    "One large machine aligns and calls a genome, 50 GB of results, in an hour."
)
EXAMPLE_PRICES = "Its spot prices are made up, and move more than AWS's usually do. Its storage price is assumed."
READING_THE_RULES = (
    "At the start of each hour, find the hour and the GB that you have ready but not yet delivered. "
    "Rent if the hourly price is in any of their ranges."
)
COLUMN_LABELS = {
    "Stock (GB)": "Ready (GB)",
    "Stock after (GB)": "Ready after (GB)",
    "Demand (GB)": "Due (GB)",
    "Rent if the price is from": "Price from",
    "and below": "Price below",
    "Rent": "Rent for the hour",
    "Day-ahead error (RMSE)": "Typical error a day ahead (RMSE, price an hour)",
}


def introduce_example(view: SpotView) -> None:
    entries = view.request.entries
    if entries["demand"].sample != SEQUENCING_RUN:
        return
    has_example_prices = "history" in entries and entries["history"].sample == LARGE_MACHINE_PRICES
    st.caption(f"{EXAMPLE_WORK} {EXAMPLE_PRICES}" if has_example_prices else EXAMPLE_WORK)


def example_settings_left(request: Request[SpotOptions]) -> list[str]:
    """Warn of the example's figures beside the visitor's own deliveries, where they would pass for the visitor's."""
    options, left = request.options, []
    if options.capacity == EXAMPLE_OUTPUT_GB:
        left.append(f"output of {number(EXAMPLE_OUTPUT_GB)} GB an hour")
    if options.holding == EXAMPLE_STORAGE_PRICE:
        left.append("storage price")
    if not left or request.entries["demand"].sample:
        return []
    return [f"This uses the example's {listing(left)}. Enter your own under {WORK}."]


def show_fault_hint(request: Request[SpotOptions]) -> None:
    for line in example_settings_left(request):
        st.info(line, icon=":material/info:")


def show_sheet(view: SpotView, name: str, sheet: Sheet, caption: str = "") -> None:
    relabelled_sheet(sheet, view.answer.currency, f"spot_{name}.csv", COLUMN_LABELS, caption)


def plan(view: SpotView) -> None:
    display.chart(charts.schedule_chart(view.answer))
    caption = READING_THE_RULES if view.answer.analysis.rules else ""
    show_sheet(view, "plan", view.answer.sheets["plan"], caption)


def rules(view: SpotView) -> None:
    found, currency = view.answer.analysis.rules, view.answer.currency
    if found:
        display.chart(spot_policy.limits_chart(found, currency), "Blank cells never occur if you follow the rules.")
        display.chart(
            spot_policy.tree_chart(found, currency), "Each hour branches into a cheap price (down) and a dear one (up)."
        )
    show_sheet(view, "hours", view.answer.sheets["hours"])


def costs(view: SpotView) -> None:
    display.chart(charts.breakdown_chart(view.answer))
    view.sheet("breakdown")


def forecast(view: SpotView) -> None:
    studied, market = view.study(FORECAST), view.answer.analysis.market
    if market:
        display.chart(prices.history_chart(market.history, studied.analysis.forecast if studied else None))
    if studied and (diagnostics := studied.analysis.diagnostics):
        show_sheet(view, "forecast", studied.sheet)
        display.charts([prices.distribution_chart(diagnostics), prices.correlation_chart(diagnostics)])
        display.chart(prices.decomposition_chart(diagnostics))


def backtest(view: SpotView) -> None:
    if studied := view.study(BACKTEST):
        display.chart(charts.overpayment_chart(studied.sheet.rows))
        rows = studied.sheet.rows
        named = replace(studied.sheet, rows=rows.assign(Strategy=rows["Strategy"].map(STRATEGIES)))
        display.sheet_heading(studied.sheet, "spot_backtest.csv")
        display.table(relabelled(named, {"Over the oracle": "Above the best in hindsight"}), view.answer.currency)


def sensitivity(view: SpotView) -> None:
    if studied := view.study(SENSITIVITY):
        inputs = studied.sheet.rows.groupby("Input", sort=False)
        display.charts([charts.sensitivity_chart(rows, view.answer.currency) for _, rows in inputs])


if asked_on("spot") == "deadline":
    show_deadline_question()
else:
    show_page(
        PLANNER,
        (charts.schedule_chart, charts.policy_chart, charts.breakdown_chart),
        {"Rules": rules, "Costs": costs, "Forecast": forecast, "Backtest": backtest, "Sensitivity": sensitivity},
        METHOD,
        Extras(
            more_warnings=example_settings_left,
            open_groups=(MARKET,),
            beside_headline=introduce_example,
            plan=plan,
            beside_fault=show_fault_hint,
        ),
    )
