import pytest

from engine.core.errors import InputError
from engine.questions.packing.kubernetes import jobs_from_requests, with_cluster
from tests.packing.kubernetes.builders import apart, cluster, container, controller, flat_traces, node

LONG = "a-service-with-a-name-that-goes-on-for-far-too-long"
WORKLOADS = [
    controller(),
    controller("web-admin"),
    controller("db", kind="StatefulSet"),
    controller(LONG),
    controller("api"),
    controller("api", namespace="test"),
]


@pytest.mark.parametrize(
    ("trace", "job"),
    [
        ("shop/web-5d9c7b6f4d-x2v4z", "shop/web"),
        ("prod/shop/web-admin-5d9c7b6f4d-x2v4z", "shop/web-admin"),
        ("Web Admin", "shop/web-admin"),
        ("shop/db-1", "shop/db"),
        ("test/api", "test/api"),
        (f"shop/{LONG}-5d9c7bx2v4z", f"shop/{LONG}"),
        ("api", "api"),
        ("other/web", "other/web"),
        ("shop/web-cache-5d9c7b6f4d-x2v4z", "shop/web-cache-5d9c7b6f4d-x2v4z"),
    ],
)
def test_a_trace_finds_its_workload_or_stays_as_it_is(trace, job):
    facts = with_cluster(flat_traces({"shop/known": 1, trace: 1}), cluster(controller("known"), *WORKLOADS))
    assert facts.traces.names == ("shop/known", job)


def test_pods_become_one_job_at_their_mean_load_and_highest_memory():
    pods = flat_traces({"shop/db-0": 1, "shop/db-1": 2}, memory=[3, 5])
    traces = with_cluster(pods, cluster(controller("db", 3, "StatefulSet"))).traces
    assert traces.tasks[0] == 3
    assert traces.load[0, 0] == 1.5
    assert traces.memory[0, 0] == 5


def test_requests_stand_in_for_memory_that_was_not_measured():
    assert with_cluster(flat_traces({"web": 1}), cluster(controller())).traces.memory.max() == 1


def test_daemon_sets_are_overhead_at_the_larger_of_request_and_use():
    daemons = [controller(name, kind="DaemonSet") for name in ("logs", "proxy")]
    traces = flat_traces({"web": 1, "shop/logs-x2v4z": 1.5, "shop/proxy-x2v4z": 0.1})
    facts = with_cluster(traces, cluster(controller(), *daemons))
    assert facts.traces.names == ("shop/web",)
    assert facts.overhead_cpu == 2.5
    assert facts.daemon_pods == 2


def test_traces_of_another_cluster_are_refused_and_not_added_to_its_requests():
    with pytest.raises(InputError, match="No trace matches"):
        with_cluster(flat_traces({"vm1": 1}), cluster(controller()))


def test_the_usual_node_is_the_commonest_worker():
    masters = [node(f"m{n}", "2", "t3.large", ["node-role.kubernetes.io/control-plane"]) for n in range(3)]
    facts = jobs_from_requests(cluster(node("a"), node("b"), node("c", "1", "t3.small"), *masters))
    assert facts.capacity == 3.92
    assert facts.max_pods == 58
    assert facts.node_types_today == {"m5.xlarge": 2, "t3.small": 1}


def test_anti_affinity_allows_one_replica_a_node():
    assert jobs_from_requests(cluster(controller(affinity=apart({"app": "web"})))).max_per_node == {"shop/web": 1}


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"containers": [container()]}, "leaves out shop/web"),
        ({"nodeSelector": {"a": "b"}}, "node selectors, in shop/web"),
    ],
)
def test_warnings_name_the_workload(spec, words):
    assert words in " ".join(jobs_from_requests(cluster(controller(**spec))).warnings)
