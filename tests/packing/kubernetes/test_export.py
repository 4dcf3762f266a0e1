import random
import re

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.packing import Job, Problem, solve
from engine.packing.placement import Placement
from engine.packing.plan import Plan
from engine.questions.packing.kubernetes import jobs_from_requests, manifests
from tests.packing.kubernetes.builders import (
    REQUIRED,
    asked,
    cluster,
    container,
    controller,
    empty_nodes,
    node,
    pending,
    pod,
    pod_specs,
)

LABEL = r"[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?"
SHAPES = [
    {},
    {"containers": [container()]},
    {"containers": [container("a", "2", "1Gi"), container("b", "100m", "64Mi", {"cpu": "100m", "memory": "64Mi"})]},
    {"initContainers": [container("proxy", "1", "1Gi", restartPolicy="Always"), container("setup", "6", "20Gi")]},
]


def one_node(jobs, *items, capacity=8, memory=32):
    plan = Plan(Problem(jobs, capacity, memory), Placement.of(np.array([[job.tasks for job in jobs]])))
    return manifests(plan, "m5.2xlarge", jobs_from_requests(cluster(*items)) if items else None)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_every_pod_finds_room_in_cpu_memory_and_pods_in_any_order(seed):
    rng = random.Random(seed)
    jobs = []
    for place in range(6):
        mean = rng.uniform(0.01, 2)
        jobs.append(
            Job(
                f"shop/w{place}",
                rng.randint(1, 12),
                mean,
                rng.uniform(0, mean),
                rng.uniform(0, 24),
                rng.uniform(0.1, 8),
            )
        )
    workloads = [controller(f"w{place}", **rng.choice(SHAPES)) for place in range(6)]
    facts = jobs_from_requests(cluster(*workloads, controller("logs", kind="DaemonSet")))
    problem = Problem(jobs, 7.91, 29.3, max_tasks=rng.randint(3, 12), overhead_cpu=1, overhead_memory=1)
    text = manifests(solve(problem, "best-fit").plan, "m5.2xlarge", facts)
    assert pending(text, {job.name: job.tasks for job in jobs}, rng) == []


def test_the_replay_notices_a_request_that_is_too_large():
    text = one_node([Job("web", 2, 4, memory=1)]).replace('cpu: "4000m"', 'cpu: "4001m"')
    assert pending(text, {"web": 2}, random.Random(0)) == ["web"]


def test_opposite_peaks_share_what_their_means_leave():
    specs = pod_specs(one_node([Job("day", 1, 3, 3, 12), Job("night", 1, 3, 3, 0)]))
    assert [asked(spec)["cpu"] for spec in specs.values()] == [4, 4]


def test_memory_is_requested_at_its_peak():
    specs = pod_specs(one_node([Job("shop/web", 1, 1, memory=2.5)], controller(**SHAPES[2])))
    assert asked(specs["shop/web"])["memory"] == 2.5 * 2**30


def test_a_node_full_of_memory_is_not_overfilled_by_rounding():
    assert pending(one_node([Job("web", 3, 1, memory=32 / 3)]), {"web": 3}, random.Random(0)) == []


def test_no_request_passes_its_limit():
    spec = pod_specs(one_node([Job("shop/web", 1, 5, memory=9)], controller(**SHAPES[2])))["shop/web"]
    assert spec["containers"][1]["resources"]["requests"] == {"cpu": "100m", "memory": "64Mi"}


def test_an_injected_container_is_left_alone_and_keeps_its_share():
    meshed = pod("web-a", containers=[container("app", "3"), container("mesh", "500m")])
    spec = pod_specs(one_node([Job("shop/web", 1, 2)], controller(), meshed))["shop/web"]
    assert [(one["name"], one["resources"]["requests"]["cpu"]) for one in spec["containers"]] == [("app", "1500m")]


def test_a_workloads_own_node_affinity_is_not_replaced():
    own = {"nodeAffinity": {REQUIRED: {"nodeSelectorTerms": [{"matchExpressions": [{"key": "zone"}]}]}}}
    assert "affinity" not in pod_specs(one_node([Job("shop/web", 1, 1)], controller(affinity=own)))["shop/web"]


def test_a_spare_node_can_stand_in_for_any_other():
    jobs = [Job("a", 1, 7, memory=1), Job("b", 2, 3, memory=1)]
    text = manifests(solve(Problem(jobs, 8, 32, spare_nodes=1), "best-fit").plan, "", None)
    *working, (_, spare) = empty_nodes(text)
    assert [all(spare[key] >= free[key] for key in free) for _, free in working] == [True, True]


ODD_NAMES = ["web: {a}\n---\nkind: Secret", "Web", "web", "no", "1e3", "日本", "x" * 300, "x" * 301, "a/b/c"]


def test_users_text_stays_text():
    assert list(pod_specs(one_node([Job(name, 1, 0.1) for name in ODD_NAMES]))) == ODD_NAMES


def test_names_and_slots_are_valid_and_distinct():
    text = one_node([Job(name, 1, 0.1) for name in ODD_NAMES])
    names = {one["metadata"]["name"] for one in yaml.safe_load_all(text) if "spec" in one}
    slots = {key.partition("/")[2] for key in empty_nodes(text)[0][1] if "/" in key}
    assert sum(bool(re.fullmatch(LABEL, name)) for name in [*names, *slots]) == 2 * len(ODD_NAMES)


def test_more_pods_than_a_node_takes_are_refused():
    with pytest.raises(InputError, match="111 pods"):
        one_node([Job("web", 111, 0.01)])


def test_loads_that_cannot_be_cores_are_refused():
    with pytest.raises(InputError, match="cores"):
        one_node([Job("web", 1, 900)], capacity=48_000)


def test_a_pool_states_what_is_allocatable_and_not_the_whole_machine():
    facts = jobs_from_requests(cluster(controller(), controller("logs", kind="DaemonSet"), node("a")))
    plan = solve(Problem(facts.untraced, 4, 16, overhead_cpu=1.08, overhead_memory=2), "best-fit").plan
    pool = next(yaml.safe_load_all(manifests(plan, "m5.xlarge", facts)))["data"]
    assert pool["allocatableCpu"] == "3920m"
    assert pool["overheadCpu"] == "1000m"
    assert pool["allocatableMemory"] == "15360Mi"
