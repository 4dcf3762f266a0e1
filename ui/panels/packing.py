"""The parts of the packing page that an owner acts on: the costs, the changes to make, and the next step."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import streamlit as st

from engine.core.text import plural
from engine.questions.answer import StudyAnswer
from engine.questions.files import FileSlot
from engine.questions.packing.analysis import PackingAnalysis, PackingAnswer
from engine.questions.packing.conditions import takes_cluster, takes_node_cost
from engine.questions.packing.options import SETTINGS, PackingOptions
from engine.questions.packing.planner import PLANNER
from engine.questions.packing.report import extra_cost
from engine.questions.packing.studies import KUBERNETES
from ui.charts.packing_costs import saving_chart, types_chart
from ui.charts.packing_nodes import heat_chart
from ui.elements import display
from ui.elements.markup import bullets, markdown
from ui.elements.widgets import download
from ui.page import Extras, View
from ui.panels.handover import offer_selection
from ui.panels.solving import study_of
from ui.state.request import Request
from ui.state.samples import SHOP_TRACES
from ui.state.workspace import workspace

PackingRequest = Request[PackingOptions]
PackingView = View[PackingOptions, PackingAnswer]

KUBECTL = "kubectl get deployments,statefulsets,daemonsets,pods,nodes -A -o json > cluster.json"
STEPS = """
1. Create each pool's nodes, with its label.
2. Give each node its pool's slots.
3. Apply the file, which restarts every workload.
4. Drain the old nodes.

`docs/kubernetes.md` has the commands.
"""
BASES = {
    "waves": "**Packed on each task's daily wave**, which a trial chose over the raw readings.",
    "joint": "**Packed on the measured joint load**, reading by reading, which a trial chose over smooth daily waves.",
    "peak": "**Packed on each task's peak**, since neither daily waves nor the joint load safely saved a node.",
}
SAMPLE_TRACES = "The cluster is yours, but the traces are still a sample. Upload yours, or do without traces."
SAMPLE_CLUSTER = "The cluster is a sample, and these traces are not of it."


def plan_panel(view: PackingView) -> None:
    if view.answer.analysis.trials:
        st.caption(f"{BASES[view.answer.analysis.basis]} The Replay tab has the trials.")
    display.charts([saving_chart(view.answer), types_chart(view.answer) or heat_chart(view.answer)])


def changes_tab(view: PackingView) -> None:
    if "cluster" not in view.request.entries:
        _ask_for_cluster(view.request)
    if "requests" in view.answer.sheets:
        view.sheet("requests")
    _kubernetes(view)
    view.sheet("placement")


def _ask_for_cluster(request: PackingRequest) -> None:
    if not takes_cluster(request.options):
        return
    st.write("To see the saving on what you run today, upload this file as the cluster, in the sidebar:")
    st.code(KUBECTL, language=None)
    st.caption("Only names, requests, placement rules and node sizes are kept. The rest is dropped on upload.")


def _kubernetes(view: PackingView) -> None:
    st.subheader("Carry it out on Kubernetes", anchor=False)
    studied = study_of(view.request, view.answer, KUBERNETES.name)
    if not isinstance(studied, StudyAnswer):
        st.info(markdown(studied), icon=":material/info:")
        return
    action, risks = st.columns([2, 3])
    with action:
        st.write(markdown(studied.headline))
        st.markdown(STEPS)
        download("Download Kubernetes YAML", studied.analysis, "plan.yaml", "application/yaml", type="primary")
    risks.warning(f"**Before you apply it**\n\n{bullets(studied.notes)}")
    view.sheet("pools", studied)


def on_chosen_node(view: PackingView) -> PackingRequest:
    """The page's request, with the node that it chose in place of any catalog."""
    request, problem = view.request, view.answer.analysis.plan.problem
    if "offers" not in request.entries:
        return request
    entries = {name: entry for name, entry in request.entries.items() if name != "offers"}
    return replace(request, entries=entries).changed(
        node_from="size",
        capacity=problem.capacity,
        memory=problem.memory,
        overhead_cpu=problem.overhead_cpu,
        overhead_memory=problem.overhead_memory,
    )


def next_steps(view: PackingView) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        _mend_mixed_files(view.request)
        _offer_sample_cluster(view.request)
        _offer_patterns(view.answer.analysis)
        offer_selection(view)


def _offer_patterns(analysis: PackingAnalysis) -> None:
    patterns = analysis.patterns
    if patterns.adopted and patterns.extra_nodes > 0:
        st.button("Go back to the fewest nodes", icon=":material/undo:", on_click=_setter("fewest_patterns", False))
    if patterns.adopted or patterns.fewest >= patterns.otherwise:
        return
    st.button(
        markdown(f"Use {plural(patterns.fewest, 'node pool')}, for {extra_cost(analysis)}"),
        icon=":material/filter_list:",
        help=f"In place of {patterns.otherwise:,}. Each pool has its own mix, or pattern, of tasks on a node.",
        on_click=_setter("fewest_patterns", True),
    )


def _offer_sample_cluster(request: PackingRequest) -> None:
    if "cluster" not in request.entries and _has_shop_traces(request):
        slot = _cluster_slot()
        sample = next(iter(workspace().file_choices(slot).entries))
        choose = partial(workspace().choose, slot, sample)
        st.button("Add the sample's cluster", icon=":material/compare_arrows:", on_click=choose)


def ways_out(request: PackingRequest) -> None:
    """What to do where there is no plan because the cluster is missing, or does not go with the traces."""
    for fault in mixed_files(request):
        st.info(fault, icon=":material/info:")
    _mend_mixed_files(request)
    if "cluster" not in request.entries and request.options.source == "requests":
        _ask_for_cluster(request)


def mixed_files(request: PackingRequest) -> list[str]:
    """A warning where a sample's workloads would be packed together with others."""
    cluster, traces = request.entries.get("cluster"), request.entries.get("traces")
    if not cluster or not traces:
        return []
    if not cluster.sample:
        return [SAMPLE_TRACES] if traces.sample else []
    return [] if _has_shop_traces(request) else [SAMPLE_CLUSTER]


def page_warnings(request: PackingRequest) -> list[str]:
    """Warn of mixed files, and of a node's cost that is still the one that the page opens with."""
    cost = SETTINGS["node_cost"]
    if takes_node_cost(request.options) and request.options.node_cost == cost.initial:
        assumed = f"Sums of money assume {cost.describe(cost.initial)} a month for a node. Enter your own cost."
        return [*mixed_files(request), assumed]
    return mixed_files(request)


def _mend_mixed_files(request: PackingRequest) -> None:
    faults = mixed_files(request)
    if SAMPLE_TRACES in faults:
        st.button("Plan from my cluster's requests alone", type="primary", on_click=_setter("source", "requests"))
    elif faults:
        st.button(
            "Leave the sample cluster out", type="primary", on_click=workspace().file_choices(_cluster_slot()).put_aside
        )


def _has_shop_traces(request: PackingRequest) -> bool:
    traces = request.entries.get("traces")
    return traces is not None and traces.sample == SHOP_TRACES


def _cluster_slot() -> FileSlot:
    return next(slot for slot in PLANNER.slots if slot.kind == "cluster")


def _setter(name: str, value: object) -> partial[None]:
    return partial(workspace().set, PLANNER, SETTINGS[name], value)


EXTRAS: Extras[PackingOptions, PackingAnswer] = Extras(
    folds_notes=True, more_warnings=page_warnings, beside_headline=next_steps, plan=plan_panel, beside_fault=ways_out
)
