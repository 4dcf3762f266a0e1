"""Spot planning: in which hours do I rent? It also hosts the question of a job with a deadline."""

from engine.questions.spot.analysis import SpotAnswer
from engine.questions.spot.options import SpotOptions
from engine.questions.spot.planner import PLANNER
from engine.questions.spot.studies import BACKTEST, FORECAST, SENSITIVITY
from ui.charts import prices, spot_policy
from ui.charts import spot as charts
from ui.elements import display
from ui.page import View, show_page
from ui.panels.deadline import show_deadline_question
from ui.panels.questions import asked_on

SpotView = View[SpotOptions, SpotAnswer]
METHOD = """
**The question.** One machine produces data that is due hour by hour. It can work ahead in a cheap hour and switch off
in a dear one, but stock costs money to hold.

**The answer is a policy**, because future prices are unknown. At the start of each hour, look up the hour, your stock
and the price in the table: rent if a row matches, and otherwise wait. Demand is always met, since on-demand stands in
when spot is out of bid or interrupted.

**Optimal for the price model.** The expected cost assumes that prices go on behaving as in your history. The backtest
shows how each strategy did on prices that it had not seen, which is the better guide.

**Billing** is by the whole hour, at the price at the hour's start. Clouds bill by the second, so if your machine can
stop as soon as its work is done, this overstates the rent and the saving.

The models follow Zhao and others, *Exploring Fine-Grained Resource Rental Planning in Cloud Computing*.
"""


def policy(view: SpotView) -> None:
    rules, currency = view.answer.analysis.rules, view.answer.currency
    if rules:
        display.chart(spot_policy.limits_chart(rules, currency), "Blank cells never occur when the policy is followed.")
        display.chart(
            spot_policy.tree_chart(rules, currency), "Each hour branches into a cheap price (down) and a dear one (up)."
        )
    view.sheet("hours")


def costs(view: SpotView) -> None:
    display.chart(charts.breakdown_chart(view.answer))
    view.sheet("breakdown")


def forecast(view: SpotView) -> None:
    studied, market = view.study(FORECAST), view.answer.analysis.market
    if market:
        display.chart(prices.history_chart(market.history, studied.analysis.forecast if studied else None))
    if studied and (diagnostics := studied.analysis.diagnostics):
        view.sheet("forecast", studied)
        display.charts([prices.distribution_chart(diagnostics), prices.correlation_chart(diagnostics)])
        display.chart(prices.decomposition_chart(diagnostics))


def backtest(view: SpotView) -> None:
    if studied := view.study(BACKTEST):
        display.chart(charts.overpayment_chart(studied.sheet.rows))
        view.sheet("backtest", studied)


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
        {"Policy": policy, "Costs": costs, "Forecast": forecast, "Backtest": backtest, "Sensitivity": sensitivity},
        METHOD,
    )
