"""Resource selection: what do I reserve, and when?"""

from engine.questions.selection.options import SelectionOptions
from engine.questions.selection.planner import BACKTEST, PLANNER
from engine.questions.selection.report import SelectionAnswer
from ui.charts import selection as charts
from ui.elements import display
from ui.page import View, show_page
from ui.panels.backtest import backtest_tab
from ui.panels.comparison import compare_methods
from ui.panels.handover import purchasing_extras

SelectionView = View[SelectionOptions, SelectionAnswer]
METHOD = """
**The question.** A reservation is cheaper than on-demand only if it is used enough. The plan buys whole machines,
month by month, so that demand is always met at the lowest total cost.

**Billing.** A reservation's upfront cost and monthly fee are owed whether or not the machine runs. Every month is
730 hours. A term that outlasts the horizon is charged in full, unless you switch to pro rata.

**Hourly demand** is planned on its readings, because discounts settle hour by hour and a quiet night cannot pay for a
busy afternoon. With monthly demand, machines run for whole months.

**Could be cheaper by** is the proven gap: it compares the plan with a lower bound that no plan can beat. It says
nothing about whether your forecast is right.

**Capacity is interchangeable.** One vCPU counts the same on every machine that the filters let through, so set them
to machines that can really run your work.

**Methods.** *Auto* searches the purchases that the bound leaves possible, then proves what it can. *Full model* and
*Decomposition* follow de la Torre and Halappanavar, *Scaling Optimal Allocation of Cloud Resources Using Lagrange
Relaxation*.
"""


def cash(view: SelectionView) -> None:
    display.figures(view.answer.figures[4:])
    display.chart(charts.cash_chart(view.answer.analysis, view.answer.currency))
    view.sheet("months")


def contracts(view: SelectionView) -> None:
    if view.answer.result.plan.purchases:
        display.chart(charts.timeline_chart(view.answer))
    view.sheet("usage")


def break_even(view: SelectionView) -> None:
    display.chart(charts.break_even_chart(view.answer), "The shading shows which payment plan is cheapest.")
    view.sheet("break_even")
    display.chart(
        charts.bands_chart(view.answer),
        "Each band is needed for a similar number of months, and has the payment plan that suits it.",
    )


show_page(
    PLANNER,
    (
        charts.supply_chart,
        lambda answer: charts.cash_chart(answer.analysis, answer.currency),
        lambda answer: charts.timeline_chart(answer) if answer.result.plan.purchases else None,
        charts.break_even_chart,
    ),
    {
        "Cash and use": cash,
        "Contracts": contracts,
        "Break-even": break_even,
        "Backtest": lambda view: backtest_tab(view, BACKTEST),
        "Compare methods": lambda view: compare_methods(view.request),
    },
    METHOD,
    purchasing_extras(),
)
