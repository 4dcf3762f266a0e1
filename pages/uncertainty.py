"""Uncertainty: what if my forecast is wrong?"""

import streamlit as st

from engine.questions.uncertainty.analysis import UncertaintyAnswer
from engine.questions.uncertainty.options import UncertaintyOptions
from engine.questions.uncertainty.planner import PLANNER
from engine.questions.uncertainty.studies import BACKTEST, COMPARE_METHODS, FRONTIER, PERFECT_INFORMATION
from ui.charts import uncertainty as charts
from ui.charts.common import methods_chart, money_title
from ui.charts.selection import cash_chart
from ui.elements import display
from ui.page import View, show_page
from ui.panels.backtest import backtest_tab
from ui.panels.handover import purchasing_extras

UncertaintyView = View[UncertaintyOptions, UncertaintyAnswer]
METHOD = """
**The question.** You commit before you know the demand. Reserve too much and machines stand idle; reserve too little
and you pay on-demand prices. The plan aims at the lowest expected cost over many possible futures, with the same offers
and billing as Resource selection.

**Purchases are fixed in advance**, later ones included. In practice, make the first ones and plan again as you learn.

**The spread is an assumption**, and it drives the answer. Errors that persist matter far more than errors that cancel
from month to month. If you have history, let the page fit the spread to it.

**With a fitted spread**, the first month buys only what is worth buying now, given that you plan again next month.
Later purchases are expected, and not orders. Costs still assume that you make them all and never adjust. So the gap
includes the price of that caution, and planning on the average can come out cheaper.

**Could be cheaper by** is an estimated gap. The plan is chosen on one set of scenarios and costed on another. Further
samples are each solved to a proven bound, which shows how much a better plan could save. With your own scenario file
nothing is sampled, and the gap is proven.

**Risk aversion** gives extra weight to the dearest 5% of scenarios, whose mean cost is known as CVaR. The saving by
allowing for error is known as VSS, and the worth of a perfect forecast as EVPI.

The model and the other methods follow Bhuiyan and others, *Stochastic Programming Approach for Resource Selection under
Demand Uncertainty*.
"""


def outcomes(view: UncertaintyView) -> None:
    display.chart(charts.distribution_chart(view.answer))
    view.sheet("plans")


def risk(view: UncertaintyView) -> None:
    if studied := view.study(FRONTIER):
        chosen = view.answer.result.plan.problem.risk_aversion
        display.chart(
            charts.frontier_chart(studied, view.answer.currency, chosen), "Set the risk aversion in the sidebar."
        )
        view.sheet("frontier", studied)


def cash(view: UncertaintyView) -> None:
    display.figures(view.answer.figures[4:])
    caption = "Usage is the expected sum. Penalties for unmet demand are not cash, and are left out."
    display.chart(cash_chart(view.answer.analysis.accounts, view.answer.currency), caption)
    view.sheet("months")


def confidence(view: UncertaintyView) -> None:
    if sampling := view.answer.analysis.sampling:
        display.chart(
            charts.bounds_chart(sampling, view.answer.currency),
            "Bands are 95% confidence intervals. Samples differ by luck; the estimated gap cancels that luck by "
            "costing this plan on each sample too.",
        )
    st.subheader("What would a perfect forecast be worth?", anchor=False)
    view.study(PERFECT_INFORMATION)


def methods(view: UncertaintyView) -> None:
    if studied := view.study(COMPARE_METHODS):
        view.sheet("methods", studied)
        display.chart(methods_chart(studied.sheet.rows, "Cost", money_title("Total cost", view.answer.currency)))
        if studied.analysis:
            display.chart(charts.convergence_chart(studied.analysis, view.answer.currency))


show_page(
    PLANNER,
    (charts.fan_chart, charts.distribution_chart, lambda answer: cash_chart(answer.analysis.accounts, answer.currency)),
    {
        "Outcomes": outcomes,
        "Risk": risk,
        "Cash and use": cash,
        "Confidence": confidence,
        "Backtest": lambda view: backtest_tab(view, BACKTEST),
        "Compare methods": methods,
    },
    METHOD,
    purchasing_extras(),
)
