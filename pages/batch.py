"""Batch allocation: what is the cheapest pool that runs all my tasks?"""

import streamlit as st

from engine.questions.answer import Answer
from engine.questions.batch.analysis import BatchAnswer
from engine.questions.batch.options import BatchOptions
from engine.questions.batch.planner import PLANNER
from engine.questions.batch.studies import EXPERIMENT
from ui.charts import batch as charts
from ui.elements import display
from ui.page import View, show_page
from ui.panels.comparison import compare_methods
from ui.panels.solving import reply_to

BatchView = View[BatchOptions, BatchAnswer]
METHOD = """
**The question.** Tasks run one after another on one pool of machines. A task's slots run at the same time, and each
needs a number of machines from the types that it accepts. A dearer type that many tasks can share often beats giving
each task its own cheapest type.

**What a slot accepts** is names joined by `|`, `*` for anything, or a rule over the resources' columns, such as
`memory_gb > 2 and (processor = x86 or vcpus >= 8)`.

**The cost** is that of holding the whole pool, in the unit of your cost column. If you can release machines between
tasks at no cost, you need no pool: rent each task's cheapest machines as it runs.

**The baselines.** *Naive* adds up each task's own cheapest machines. *MaxF* shares those that happen to be the same.

The problem, the baselines and the greedy follow Chang, Ren and Viswanathan, *Optimal Resource Allocation in Clouds*.
"""


def assignments(view: BatchView) -> None:
    tasks = list(view.answer.sheets["assignments"].rows["Task"].unique())
    if tasks:
        display.chart(charts.sankey_chart(view.answer, st.selectbox("Task", tasks, width=360)))
    view.sheet("assignments")


def methods(view: BatchView) -> None:
    compare_methods(view.request, in_money=view.request.options.minimise == "cost")
    greedy = reply_to(view.request.changed(method="greedy"), "Greedy")
    if isinstance(greedy, Answer):
        display.chart(charts.coverage_chart(greedy, view.answer))


def experiment(view: BatchView) -> None:
    st.write("Repeat the paper's comparison on synthetic batches of 10 to 100 tasks. It does not use your files.")
    if st.toggle("Run the experiment") and (studied := view.study(EXPERIMENT)):
        display.charts(
            [charts.experiment_chart(rows) for _, rows in studied.sheet.rows.groupby("Minimising", sort=False)]
        )
        view.sheet("experiment", studied)


show_page(
    PLANNER,
    (charts.reuse_chart,),
    {"Assignments": assignments, "Compare methods": methods, "Experiment": experiment},
    METHOD,
)
