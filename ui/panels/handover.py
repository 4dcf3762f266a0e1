"""Takes a visitor to the page that answers their next question, with the file that it needs."""

from __future__ import annotations

import streamlit as st

from engine.core.exports import csv_text
from engine.core.text import number
from engine.inputs.tables.source import Source
from engine.questions.packing.analysis import PackingAnswer
from engine.questions.packing.options import PackingOptions
from engine.questions.planner import AnswerT, OptionsT, planner_for
from engine.questions.selection.guards import USE_PORTFOLIO, gone_by_warning
from ui.navigation import page_for
from ui.page import Extras, View
from ui.state.workspace import Entry, workspace

MOST_GIB_PER_VCPU = 1024.0
PROCESSORS = {"any": [], "x86": ["x86"], "arm": ["Arm"]}  # packing's choice, as selection's filter


def purchasing_extras() -> Extras[OptionsT, AnswerT]:
    """What Resource selection and Uncertainty add to the usual page."""
    return Extras(stale_warning=gone_by_warning, beside_headline=_offer_portfolio)


def _offer_portfolio(view: View[OptionsT, AnswerT]) -> None:
    """A button that opens Portfolio, shown when a warning recommends it."""
    if not any(line.endswith(USE_PORTFOLIO) for line in view.warnings):
        return
    entries = view.request.entries.values()
    own = next((entry for entry in entries if entry.kind in ("demand", "spend") and not entry.sample), None)
    label = "Open this file in Portfolio" if own else "Open Portfolio"
    if st.button(label, type="primary", icon=":material/receipt_long:"):
        if own:
            slot = next(slot for slot in planner_for("portfolio").slots if slot.kind == "usage")
            workspace().file_choices(slot).add(Entry(slot.kind, own.label, own.sources))
        st.switch_page(page_for("portfolio"))


def offer_selection(view: View[PackingOptions, PackingAnswer]) -> None:
    """Sends a packing's nodes to Resource selection as demand, for machines that could stand in for the node."""
    analysis = view.answer.analysis
    problem = analysis.plan.problem
    if analysis.in_vcpus:
        meaning = "Opens Resource selection with a year of these nodes as demand, on machines at least as large."
    else:
        meaning = "Prices are by vCPU. To send these nodes, give the load that fills one vCPU, under Units."
    label = "Plan reservations for these nodes"
    usable = analysis.in_vcpus and analysis.plan.objective > 0
    if not st.button(label, icon=":material/arrow_forward:", help=meaning, disabled=not usable):
        return

    space, selection = workspace(), planner_for("select")
    node = analysis.machine or f"{number(problem.capacity)} vCPUs"
    source = Source("packed_nodes.csv", csv_text(analysis.demand).encode())
    slot = next(slot for slot in selection.slots if slot.kind == "demand")
    space.file_choices(slot).add(Entry(slot.kind, f"From packing: {analysis.plan.objective:,} × {node}", (source,)))
    changes = _node_filters(view) | {"basis": "capacity"}
    for setting in selection.settings:
        if setting.name in changes:
            space.set(selection, setting, changes[setting.name])
    st.switch_page(page_for("select"))


def _node_filters(view: View[PackingOptions, PackingAnswer]) -> dict[str, object]:
    """Filters that keep Resource selection to machines like the node. The cheapest vCPUs could lack its memory."""
    problem, options = view.answer.analysis.plan.problem, view.request.options
    filters: dict[str, object] = {
        "min_capacity": float(problem.capacity),
        "min_memory": min((problem.memory or 0) / problem.capacity, MOST_GIB_PER_VCPU),
    }
    if "offers" in view.request.entries:
        filters["families"] = list(options.families)
        filters["processors"] = PROCESSORS[options.processor]
        filters["no_burstable"] = not options.allow_burstable
    return filters
