"""Periodic packing: which machines, how many, and what do I change?"""

from dataclasses import replace

import streamlit as st

from engine.questions.answer import Answer
from engine.questions.packing.analysis import PackingAnswer
from engine.questions.packing.planner import PLANNER
from engine.questions.packing.studies import BOUNDS
from ui.charts import packing as charts
from ui.charts.packing_costs import saving_chart, types_chart
from ui.charts.packing_nodes import heat_chart, node_chart
from ui.elements import display
from ui.elements.markup import markdown
from ui.page import show_page
from ui.panels.comparison import compare_methods
from ui.panels.packing import EXTRAS, PackingView, changes_tab, on_chosen_node
from ui.panels.solving import reply_to

METHOD = """
**The question.** Giving every service its own peak all day wastes nodes, because services peak at different hours.
Each task's load is a daily wave, and a node may hold any tasks whose waves add up to no more than it offers, after
overhead and headroom. Memory and the caps on tasks must hold too.

**Node types.** With a catalog, each on-demand machine is tried as the node, and the cheapest plan wins. One vCPU
counts the same on every machine, and all nodes are of one type.

**Real load is no clean wave.** With traces, each node also keeps a margin for the noise round the waves, sized by the
risk that you set. Auto also packs by the measured joint load, reading by reading, and tries both on days that neither
has seen. The replay then tests the winner on later days still. Trust that figure over the risk setting.

**Tasks never move.** Replicas are fixed, so the plan does not count what an autoscaler saves at night.

**Could be cheaper by** is the proven gap: it compares the plan with a number of nodes that no packing of these waves
can go below. A plan on the measured load has no such proof.

The model and the other methods follow Belaid and Eyraud-Dubois, *Column generation integer programming for allocating
jobs with periodic demand variations*.
"""
JOB_TITLES = {
    "job": "Job",
    "tasks": "Tasks",
    "mean": "Mean load",
    "amplitude": "Daily swing",
    "peak_hour": "Peak hour",
    "memory": "Memory",
    "noise": "Noise",
    "max_per_node": "Most on a node",
    "explained": "Explained by the wave",
}


def node_types(view: PackingView) -> None:
    if "types" in view.answer.sheets:
        # A catalog can have hundreds of types, so their remarks stay in the table.
        sheet = replace(view.answer.sheets["types"], detail="")
        display.sheet(sheet, view.answer.currency, "pack_types.csv")
    else:
        st.info("To see machine types side by side, let the node be the cheapest in a catalog, in the sidebar.")


def nodes(view: PackingView) -> None:
    if types_chart(view.answer):  # otherwise the heat chart is already above the tabs
        display.chart(heat_chart(view.answer))
    if count := view.answer.result.plan.placement.nodes:
        display.chart(node_chart(view.answer, st.number_input("Node", 1, count, width=200)))
    else:
        st.caption("No node holds a task.")


def jobs(view: PackingView) -> None:
    if fit := view.answer.analysis.fit:
        name = st.selectbox("Job", fit.traces.names, width=360)
        display.chart(charts.fit_chart(fit, fit.traces.names.index(name), charts.load_title(view.answer.analysis)))
    display.chart(
        charts.polar_chart(view.answer), "Further out means a larger swing. Jobs on opposite sides pair well."
    )
    sheet = view.answer.sheets["jobs"]
    display.sheet_heading(sheet, "pack_jobs.csv")  # the download keeps the columns of a jobs file
    formats = {JOB_TITLES.get(name, name): kind for name, kind in sheet.formats.items()}
    display.table(replace(sheet, rows=sheet.rows.rename(columns=JOB_TITLES), formats=formats), view.answer.currency)


def replay(view: PackingView) -> None:
    if "basis" in view.answer.sheets:
        view.sheet("basis")
    if chart := charts.replay_chart(view.answer):
        display.chart(chart)
        view.sheet("replay")
    else:
        st.info("A replay needs measured CPU traces, with days left over after the fit.")


def methods(view: PackingView) -> None:
    request = on_chosen_node(view)
    if view.answer.analysis.types:
        st.caption(
            markdown(f"Every method packs {view.answer.analysis.machine} here, so that counts of nodes compare.")
        )
    if view.answer.analysis.fit:
        st.caption("The bounds are for daily waves. Auto can go below them where it packs on measured load.")
    compare_methods(request, in_money=False)
    searches = {"Auto": "auto", "The paper's Algorithm 1": "column-generation"}
    replies = {name: reply_to(request.changed(method=method)) for name, method in searches.items()}
    answers: dict[str, PackingAnswer] = {name: reply for name, reply in replies.items() if isinstance(reply, Answer)}
    if searched := {name: answer for name, answer in answers.items() if answer.analysis.iterations}:
        display.chart(charts.convergence_chart(searched))
    view.study_sheet(BOUNDS)


show_page(
    PLANNER,
    (saving_chart, types_chart, heat_chart, charts.polar_chart, charts.replay_chart),
    {
        "What to change": changes_tab,
        "Node types": node_types,
        "Load on nodes": nodes,
        "Jobs": jobs,
        "Replay": replay,
        "Compare methods": methods,
    },
    METHOD,
    EXTRAS,
)
