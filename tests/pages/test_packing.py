import base64
import gzip
import json
from dataclasses import replace

import numpy as np
import pytest

from engine.core.exports import csv_text
from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.packing.jobs import Job
from engine.packing.joint_choice import MeasuredPlan
from engine.packing.placement import Placement
from engine.packing.plan import Plan
from engine.packing.problem import Problem
from engine.packing.traces import Traces, fit_waves
from engine.questions.planner import planner_for
from tests.pages.builders import SAVED, answer_of, request_of
from ui.charts.packing_nodes import heat_chart, node_chart
from ui.page import View
from ui.panels.packing import on_chosen_node, page_warnings
from ui.saving.headlines import tells_same_result
from ui.saving.link import read_link
from ui.saving.project import open_project, project_bytes
from ui.state.drafts import editable
from ui.state.samples import TEMPLATES
from ui.state.workspace import Workspace

PACK = planner_for("pack")
CLUSTER = next(slot for slot in PACK.slots if slot.kind == "cluster")
SAMPLE_CLUSTER = "Sample: Synthetic shop's cluster"
SECRET = "hunter2-do-not-keep"


def cluster_with_a_secret():
    cluster = json.loads(TEMPLATES["cluster"])
    container = cluster["items"][0]["spec"]["template"]["spec"]["containers"][0]
    container["env"] = [{"name": "PASSWORD", "value": SECRET}]
    return json.dumps(cluster).encode()


def upload(app, label, content):
    field = next(field for field in app.sidebar.file_uploader if field.label == f"Upload {label}")
    field.set_value([("cluster.json", content, "application/json")]).run()


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()


def room(problem):
    return problem.usable, problem.usable_memory, problem.max_tasks


def kept_bytes(app):
    """Every file of the saved project."""
    inputs = json.loads(project_bytes(app.session_state["workspace"]))["inputs"]
    files = [file for entries in inputs.values() for entry in entries for file in entry["files"]]
    return b"".join(file["text"].encode() if "text" in file else base64.b64decode(file["base64"]) for file in files)


def test_the_page_opens_on_a_catalog_in_dollars_and_without_a_cluster():
    request = request_of(Workspace(), PACK)
    assert set(request.entries) == {"traces", "offers"}
    assert answer_of(request.changed(time_limit=0.5)).currency == "USD"


def test_methods_are_compared_on_the_node_that_the_catalog_gave():
    space = Workspace()
    space.file_choices(CLUSTER).active = SAMPLE_CLUSTER
    request = request_of(space, PACK).changed(source="requests", time_limit=0.5)
    request = replace(request, entries=space.entries_for(PACK, request.values))
    answer = answer_of(request)
    fixed = answer_of(on_chosen_node(View(request, answer, []))).analysis
    assert fixed.types == ()
    assert room(fixed.plan.problem) == room(answer.analysis.plan.problem)


def test_a_released_link_gives_the_result_that_its_sender_saw():
    link, space = read_link(PACK, (SAVED / "link_pack_v1.txt").read_text().strip()), Workspace()
    link.apply(PACK, space)
    assert tells_same_result(link.headline, answer_of(request_of(space, PACK)))


def test_a_released_link_keeps_its_traces_and_its_node_size():
    space = Workspace()
    space.file_choices(CLUSTER).active = SAMPLE_CLUSTER
    read_link(PACK, (SAVED / "link_pack_traces_v1.txt").read_text().strip()).apply(PACK, space)
    request = request_of(space, PACK)
    assert [entry.sources[0].name for entry in request.entries.values()] == ["synthetic_traces.csv.gz"]
    assert answer_of(request.changed(time_limit=0.5)).result.plan.problem.capacity == 20


def test_a_released_project_opens_on_its_node_size():
    request = request_of(open_project(Source.open(SAVED / "project_v1.json")), PACK)
    assert set(request.entries) == {"jobs"}
    assert request.values["node_from"] == "size"


def test_a_clusters_secrets_are_dropped_and_its_requests_are_planned(open_page):
    app = open_page("pack")
    upload(app, "cluster", cluster_with_a_secret())
    assert SECRET.encode() not in kept_bytes(app)
    press(app, "Plan from my cluster")
    answer = answer_of(request_of(app.session_state["workspace"], PACK))
    assert answer.analysis.today.monthly_cost == pytest.approx(3 * 140.16)


@pytest.mark.parametrize(("label", "end"), [("cluster", -5), ("cpu traces", None)])
def test_a_cluster_file_that_is_cut_short_or_misplaced_is_refused_and_not_kept(open_page, label, end):
    app = open_page("pack")
    upload(app, label, cluster_with_a_secret()[:end])
    assert "Nothing of this upload was kept" in app.sidebar.error[0].value
    assert SECRET.encode() not in kept_bytes(app)


def test_the_nodes_go_to_selection_for_machines_that_could_stand_in(open_page):
    app = open_page("pack")
    nodes = int(next(metric.value for metric in app.metric if metric.label == "Nodes needed"))
    press(app, "Plan reservations")
    request = request_of(app.session_state["workspace"], planner_for("select"))
    demand = request.entries["demand"].read().table["demand"]
    assert demand.tolist() == [nodes * request.values["min_capacity"]] * 12
    assert request.values["min_memory"] >= 2


@pytest.mark.parametrize("unit", ["cores", "MHz", "percent"])
def test_edited_traces_keep_their_unit(unit):
    text = TEMPLATES["traces"].replace("cores", unit)
    rows = editable(attempt("traces", [Source("a.csv", text.encode())], {}))
    assert attempt("traces", [Source("edited", csv_text(rows).encode())], {}).value.unit == unit


class Drawn:
    """As much of an answer as the charts of nodes read."""

    def __init__(self, plan, fit=None):
        self.analysis, self.plan, self.fit, self.in_vcpus = self, plan, fit, True


def spiky_plan():
    """Two tasks that idle at 1 and jump to 6 once, at 14:05 on the second day, on a node of 10."""
    load = np.ones((1, 3 * 288))
    load[0, 288 + 14 * 12 + 1] = 6
    fit = fit_waves(Traces(("spiky",), np.array([2]), np.arange(3 * 288) / 12, load), days=3)
    problem = Problem(fit.jobs, 10, overhead_cpu=0.5)
    return Drawn(MeasuredPlan(problem, Placement.of(np.array([[2]])), load), fit)


def test_the_heat_chart_of_a_measured_plan_shows_a_spike_that_no_wave_has():
    by_hour = np.ravel(heat_chart(spiky_plan()).data[0].z)
    assert by_hour == pytest.approx([1.25 if hour == 14 else 0.25 for hour in range(24)])


def test_a_measured_nodes_chart_keeps_its_spike_in_view():
    figure = node_chart(spiky_plan(), 1)
    assert sum(np.array(layer.y) for layer in figure.data if layer.stackgroup).max() == 12.5
    assert figure.layout.yaxis.range[1] > 12.5


def test_one_node_gets_one_tick_and_spare_nodes_get_none():
    problem = Problem([Job("web", 1, 2, 1, 12)], 10, spare_nodes=2)
    figure = heat_chart(Drawn(Plan(problem, Placement.of(np.array([[1]])))))
    assert figure.layout.xaxis.tickvals == (1,)


@pytest.mark.parametrize(("cost", "warned"), [(500.0, True), (310.0, False)])
def test_the_opening_cost_of_a_node_is_shown_as_assumed(cost, warned):
    request = request_of(Workspace(), PACK).changed(node_from="size", node_cost=cost)
    assert any("assume 500 a month" in line for line in page_warnings(request)) == warned


@pytest.mark.parametrize("packed", [gzip.compress, lambda data: data.decode().encode("utf-16")])
def test_a_packed_cluster_in_the_wrong_place_is_not_kept(open_page, packed):
    app = open_page("pack")
    app.sidebar.file_uploader[0].set_value(("pods.bin", packed(cluster_with_a_secret()), "application/gzip")).run()
    assert b"pods.bin" not in project_bytes(app.session_state["workspace"])
    assert "Kubernetes objects" in app.error[0].value
