import json

import pytest

from engine.core.exports import csv_text
from engine.inputs.providers.kubectl.cluster import PlacementRule
from engine.inputs.readers.cluster import without_secrets
from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from tests.packing.kubernetes.builders import apart, cluster, container, controller, node, pod, saved

SECRET = "hunter2"
SIDECAR = container("proxy", "200m", restartPolicy="Always")


@pytest.mark.parametrize(
    ("spec", "cores"),
    [
        ({"containers": [container("a", "250m"), container("b", 0.5)]}, 0.75),
        ({"containers": [container(limits={"cpu": "2"})]}, 2),
        ({"containers": [container(cpu="0", limits={"cpu": "2"})]}, 0),
        ({"initContainers": [container("a", "3"), container("b", "2")]}, 3),
        ({"initContainers": [SIDECAR]}, 1.2),
        ({"initContainers": [SIDECAR, container("a", "3")]}, 3.2),
        ({"initContainers": [container("a", "3"), SIDECAR]}, 3),
        ({"overhead": {"cpu": "250m"}}, 1.25),
        ({"resources": {"requests": {"cpu": "4"}}}, 4),
    ],
)
def test_requests_are_counted_as_the_scheduler_does(spec, cores):
    assert cluster(controller(**spec)).workloads[0].requests.cpu == pytest.approx(cores)


@pytest.mark.parametrize("written", ["128974848", "129e6", "129M", "128974848000m", "123Mi"])
def test_the_documented_spellings_of_one_amount_of_memory_agree(written):
    workload = cluster(controller(containers=[container(memory=written)])).workloads[0]
    assert workload.requests.memory * 1024 == pytest.approx(123, rel=1e-3)


def test_live_pods_are_counted_under_their_deployment():
    pods = [pod("web-a"), pod("web-b"), pod("web-b"), pod("web-c", phase="Failed")]
    assert [(one.kind, one.name, one.replicas) for one in cluster(*pods).workloads] == [("Deployment", "web", 2)]


def test_pods_add_injected_containers_to_their_owner_and_no_replicas():
    meshed = pod("web-a", containers=[container("app", "1"), container("mesh", "100m")])
    found = cluster(controller(replicas=5), meshed).workloads
    assert [(one.replicas, one.requests.cpu, one.fixed_requests.cpu) for one in found] == [(5, 1.1, 0.1)]


@pytest.mark.parametrize(
    ("spec", "one_per_node", "rules"),
    [
        ({"affinity": apart({"app": "web"})}, True, set()),
        ({"affinity": apart({"app": "db"})}, False, {PlacementRule.ANTI_AFFINITY}),
        ({"affinity": apart({"app": "web"}, "topology.kubernetes.io/zone")}, False, {PlacementRule.ANTI_AFFINITY}),
        ({"nodeSelector": {"kubernetes.io/os": "linux"}}, False, set()),
        ({"nodeSelector": {"disk": "ssd"}}, False, {PlacementRule.SELECTOR}),
        ({"tolerations": [{"key": "node.kubernetes.io/not-ready"}]}, False, set()),
        ({"tolerations": [{"key": "gpu"}]}, False, {PlacementRule.TOLERATIONS}),
        ({"containers": [container(limits={"nvidia.com/gpu": 1})]}, False, {PlacementRule.DEVICES}),
    ],
)
def test_placement_rules(spec, one_per_node, rules):
    workload = cluster(controller(**spec)).workloads[0]
    assert workload.one_per_node == one_per_node
    assert workload.rules == rules


def test_anti_affinity_to_a_shared_label_is_not_taken_as_honoured():
    shared = {"tier": "data"}
    found = cluster(controller("a", labels=shared, affinity=apart(shared)), controller("b", labels=shared))
    assert found.workloads[0].rules == {PlacementRule.ANTI_AFFINITY}


def test_reduced_files_read_back_to_the_same_cluster():
    meshed = pod("web-a", initContainers=[SIDECAR], overhead={"cpu": "250m"})
    files = [
        saved(controller(affinity=apart({"app": "web"})), controller("null"), controller("007"), name="a.json"),
        saved(meshed, name="b.json"),
        saved(node("n1"), node("n2", taints=["gpu"]), name="c.json"),
        saved(name="none.json"),
    ]
    whole = attempt("cluster", files, {}).value
    assert len(whole.workloads) == 3
    assert attempt("cluster", [without_secrets(file) for file in files], {}).value == whole


def with_secrets():
    parts = [container(env=[{"name": "KEY", "value": SECRET}], args=[SECRET], image=SECRET)]
    web = controller(containers=parts, labels={"key": SECRET}, nodeSelector={SECRET: SECRET})
    web["metadata"]["annotations"] = {"last-applied": SECRET}
    return saved(web, {"kind": "Secret", "metadata": {"name": SECRET}, "stringData": {SECRET: SECRET}})


def test_a_reduced_upload_has_no_secret():
    assert SECRET.encode() not in without_secrets(with_secrets()).data


@pytest.mark.parametrize(
    "data",
    [
        with_secrets().data,
        with_secrets().data[:-20],
        saved(controller(containers=[container(cpu=SECRET)])).data,
        saved(controller(replicas=SECRET)).data,
        saved(controller(containers=SECRET)).data,
        saved(controller(f"={SECRET}")).data,
        f"kind: Secret\npassword: {SECRET}\n".encode(),
        f"{SECRET},b\n1,2,3\n".encode(),
        json.dumps({SECRET: [{"a": 1}], "b": [{"a": 1}]}).encode(),
    ],
    ids=range(9),
)
def test_no_secret_reaches_a_value_a_table_or_a_message(data):
    reading = attempt("cluster", [Source("cluster.json", data)], {})
    assert SECRET not in f"{reading.value} {csv_text(reading.table)} {reading.error} {vars(reading.dialogue)}"


def test_a_bad_quantity_is_refused_by_its_file_and_field():
    error = attempt("cluster", [saved(node("n"), controller(containers=[container(memory="1GB")]))], {}).error
    assert str(error).startswith("cluster.json: The field .items[1].spec.template.spec.containers[0].resources")


@pytest.mark.parametrize(
    ("header", "cell", "unit"),
    [
        ("cpu", "250m", "cores"),
        ("cpu (cores)", "1", "cores"),
        ("CPU usage [MHZ]", "9", "MHz"),
        ("cpu", "5%", "percent"),
        ("cpu", "1", ""),
    ],
)
def test_traces_keep_the_unit_that_their_file_gives(header, cell, unit):
    text = f"timestamp,{header}\n2026-01-01 00:00,{cell}\n2026-01-01 01:00,{cell}\n"
    assert attempt("traces", [Source("web.csv", text.encode())], {}).value.unit == unit


def test_a_blank_request_in_the_table_is_not_read_as_none():
    table = without_secrets(saved(controller(), controller("db"))).data.replace(b"app,app,1,", b"app,app,,", 1)
    assert attempt("cluster", [Source("cluster.csv", table)], {}).error.column == "cpu"


def test_a_namespace_that_kubernetes_would_refuse_is_refused():
    assert "metadata.namespace" in str(attempt("cluster", [saved(controller(namespace="Shop"))], {}).error)
