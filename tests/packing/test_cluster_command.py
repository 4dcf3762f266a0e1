"""The pack command with a cluster's files: today's nodes, the settings that they fill, and the export."""

import json

import pytest
import yaml

from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.questions.packing.kubernetes import RISKS
from engine.questions.packing.planner import PLANNER
from tests.packing.builders import HEADER, OFFERS, QUICK, traces


def workload(name, cpu, replicas=4, kind="Deployment"):
    containers = [{"name": "app", "resources": {"requests": {"cpu": cpu, "memory": "1Gi"}}}]
    spec = {"replicas": replicas, "template": {"spec": {"containers": containers}}}
    return {"apiVersion": "apps/v1", "kind": kind, "metadata": {"name": name, "namespace": "shop"}, "spec": spec}


def nodes(count, machine="small"):
    status = {
        "capacity": {"cpu": "8", "memory": "16Gi", "pods": "30"},
        "allocatable": {"cpu": "7800m", "memory": "15Gi", "pods": "30"},
    }
    labels = {"node.kubernetes.io/instance-type": machine}
    return [
        {"apiVersion": "v1", "kind": "Node", "metadata": {"name": f"node-{place}", "labels": labels}, "status": status}
        for place in range(count)
    ]


def cluster(*others):
    items = [workload("day", "3500m"), workload("night", "3500m"), workload("logs", "300m", kind="DaemonSet"), *others]
    return "cluster.json", json.dumps({"apiVersion": "v1", "kind": "List", "items": items})


def test_the_saving_is_against_todays_nodes_at_the_catalogs_prices(pack):
    answer = pack("--traces", traces(), "--cluster", cluster(*nodes(5)), "--offers", OFFERS)
    assert answer["nodes_today"] == 5
    assert answer["monthly_cost"] == 200
    assert answer["saving_on_today"] == 300


def test_todays_nodes_with_no_price_give_no_saving(pack):
    answer = pack("--traces", traces(), "--cluster", cluster(*nodes(5, "rare")), "--offers", OFFERS)
    assert "saving_on_today" not in answer


def test_the_headline_says_that_a_saving_leaves_workloads_out(cli):
    unsized = workload("unsized", "1")
    unsized["spec"]["template"]["spec"]["containers"] = [{"name": "app"}]
    out = cli("pack", "--cluster", cluster(unsized, *nodes(5)), *QUICK).out
    assert "That does not count 1 workload with no requests and no trace." in out


def test_without_nodes_todays_requests_stand_for_today(pack):
    answer = pack("--traces", traces(), "--cluster", cluster(), "--capacity", 8, "--node-cost", 100)
    assert answer["nodes_today"] == 4
    assert answer["saving_on_today"] == 200


def test_a_workload_with_no_trace_is_packed_at_its_requests(pack):
    answer = pack("--traces", traces(), "--cluster", cluster(workload("db", "7", 1), *nodes(5)))
    assert {"nodes": 1, "tasks": {"shop/db": 1}} in answer["configurations"]


@pytest.mark.parametrize(
    ("values", "overhead", "max_tasks"), [({}, 0.5, 29), ({"overhead_cpu": 0, "max_tasks": 5}, 0, 5)]
)
def test_the_cluster_fills_only_the_settings_not_given(values, overhead, max_tasks):
    name, text = cluster(*nodes(5))
    data = {"cluster": attempt("cluster", [Source(name, text.encode())], {}).value}
    problem = PLANNER.run(data, values).result.plan.problem
    assert problem.capacity == pytest.approx(8)
    assert problem.overhead_cpu == pytest.approx(overhead)
    assert problem.max_tasks == pytest.approx(max_tasks)


def test_the_export_is_written_and_its_risks_are_stated(cli, tmp_path):
    path = tmp_path / "plan.yaml"
    reply = cli("pack", "--traces", traces(), "--cluster", cluster(*nodes(5)), "--kubernetes", path, *QUICK)
    documents = [document for document in yaml.safe_load_all(path.read_text()) if document]
    assert {each["metadata"]["name"] for each in documents if each["kind"] == "Deployment"} == {"day", "night"}
    assert set(RISKS) <= set(reply.err.splitlines())


def test_a_catalogs_machine_offers_no_more_memory_than_todays_nodes_of_that_type(cli, tmp_path):
    offers = ("offers.csv", HEADER + "small,8,1,100,17,no,x86,EUR\n")
    cli("pack", *QUICK, "--cluster", cluster(*nodes(4)), "--offers", offers, "--kubernetes", tmp_path / "plan.yaml")
    pool = next(yaml.safe_load_all((tmp_path / "plan.yaml").read_text()))["data"]
    assert pool["allocatableCpu"] == "7800m"
    assert pool["allocatableMemory"] == "15360Mi"
    assert pool["overheadMemory"] == "1024Mi"
