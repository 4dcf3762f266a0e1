"""Batch allocation: what is the cheapest pool that runs all my tasks?"""

import streamlit as st

from engine.questions.answer import Answer
from engine.questions.batch.analysis import BatchAnswer
from engine.questions.batch.options import BatchOptions
from engine.questions.batch.planner import PLANNER
from engine.questions.batch.studies import EXPERIMENT
from ui.charts import batch as charts
from ui.elements import display
from ui.elements.relabelled import relabelled_sheet
from ui.page import Extras, View, show_page
from ui.panels.comparison import compare_methods
from ui.panels.solving import reply_to
from ui.state.request import Request
from ui.state.samples import FACILITY_MACHINES, FACILITY_PIPELINES

BatchView = View[BatchOptions, BatchAnswer]
METHOD = """
**The question.** Tasks, such as a facility's pipelines, take turns on one pool of machines. A task has roles that run
at the same time, such as one workflow manager and eight aligners, and each role needs so many whole machines. A dearer
type that many tasks can share often beats giving each task its own cheapest type.

**In the tasks file**, a role is a `slot`. What it `accepts` is names joined by `|`, `*` for anything, or a rule over
the machine types' columns, such as `memory_gb >= 64 and (gpus >= 1 or vcpus >= 32)`.

**The cost** is that of holding the whole pool, busy or idle, for the period that your prices are for. A larger machine
is not taken to finish sooner. If you can release machines between tasks and be sure to get them back, you need no pool:
rent each task's cheapest machines as it runs.

**The comparisons.** *Sharing nothing* (the paper's "naive") adds up each task's own cheapest machines. *Choosing task
by task* (its "MaxF") shares those that happen to be the same.

The problem, the baselines and the greedy follow Chang, Ren and Viswanathan, *Optimal Resource Allocation in Clouds*.
"""
EXAMPLE = (
    "The example is a core facility that holds one pool for its genomics, cryo-EM and simulation pipelines. "
    "Their needs for CPUs, memory, GPUs and scratch disk are made up, as are the quotas. "
    "Prices are EC2's on-demand list prices of February 2026."
)


def runs_example_tasks(request: Request[BatchOptions]) -> bool:
    return request.entries["tasks"].sample == FACILITY_PIPELINES


def introduce_example(view: BatchView) -> None:
    machines = view.request.entries.get("resources")
    if runs_example_tasks(view.request) and machines and machines.sample == FACILITY_MACHINES:
        st.caption(EXAMPLE)


def explain_example_fault(request: Request[BatchOptions]) -> None:
    machines = request.entries.get("resources")
    if runs_example_tasks(request) and not (machines and machines.sample == FACILITY_MACHINES):
        st.info(
            "The sample's pipelines ask for GPUs and scratch disk, which these machine types may not list. Under "
            "Tasks, upload your own, or choose the nightly pipeline, which asks only for CPUs and memory.",
            icon=":material/info:",
        )


def pool(view: BatchView) -> None:
    answer, period = view.answer, view.answer.analysis.period
    display.chart(charts.reuse_chart(answer), "A paler cell leaves some machines of that type idle.")
    labels = {"Resource": "Machine type", "Reserve": "Machines", "Available": "Quota"}
    if period:
        labels |= {"Cost of one": f"Each, {period}", "Cost": f"Together, {period}"}
    relabelled_sheet(answer.sheets["pool"], answer.currency, "batch_pool.csv", labels)


def assignments(view: BatchView) -> None:
    tasks = list(view.answer.sheets["assignments"].rows["Task"].unique())
    if tasks:
        display.chart(charts.sankey_chart(view.answer, st.selectbox("Task", tasks, width=360)))
    labels = {"Slot": "Role", "Resource": "Machine type", "Count": "Machines"}
    relabelled_sheet(view.answer.sheets["assignments"], view.answer.currency, "batch_assignments.csv", labels)


def methods(view: BatchView) -> None:
    st.write("*MaxF* is the paper's name for choosing task by task, and *Naive* for sharing nothing.")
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
    Extras(beside_headline=introduce_example, plan=pool, beside_fault=explain_example_fault),
)
