"""A packing as Kubernetes YAML: node pools, and each workload's affinity and requests.

Affinity alone would let the scheduler heap a workload's replicas in one of its pools, and strand others. So each node
also offers slots, as extended resources, and each pod asks for one of its workload's.
"""

from __future__ import annotations

import json
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from engine.core.errors import InputError
from engine.core.text import clip, number, plural
from engine.inputs.providers.kubectl.cluster import (
    DEFAULT_PODS,
    OUR_DOMAIN,
    POOL_LABEL,
    ContainerRole,
    CpuAndMemory,
    PlacementRule,
    pod_requests,
)
from engine.inputs.providers.kubernetes import GIB
from engine.packing.plan import Configuration, Plan
from engine.questions.packing.kubernetes.changes import WorkloadChange, changes_by_job, unique_name
from engine.questions.packing.kubernetes.facts import ClusterFacts
from engine.questions.packing.kubernetes.remarks import RISKS

Document = dict[str, object]
SPARE_POOL = "cloudplan-spare"
PATCHABLE = ("Deployment", "StatefulSet")
MOST_CORES = 2000
MOST_GIB_A_CORE = 200  # well above any machine for rent
MOST_ENTRIES = 50_000
HOW_TO_APPLY = (
    "Each pool's ConfigMap gives the nodes to create, their label and their slots. Set those up first. The other "
    "documents change only the fields shown, so apply them with: kubectl apply --server-side --force-conflicts "
    "--field-manager=cloudplan -f FILE. CPU was taken as cores and memory as GiB. See docs/kubernetes.md."
)


def manifests(plan: Plan, node_type: str, facts: ClusterFacts | None) -> str:
    """Write the YAML that carries out a plan.

    Args:
        plan: With CPU in cores and memory in GiB.
        node_type: The nodes' instance type, or empty if it is not known.
        facts: The cluster's, or None. Without them, each workload's names are guessed from its job's.

    Returns:
        A ConfigMap for each node pool and a document for each workload, under a comment on how to apply them.

    Raises:
        InputError: The units are not Kubernetes', the plan has too many patterns, or its pods would not fit a node.
    """
    problem = plan.problem
    if problem.capacity > MOST_CORES:
        fault = f"A node of {number(problem.capacity)} is not measured in cores, as Kubernetes requests are."
        raise InputError(fault, "Give the loads and the node's capacity in cores.")
    memory = problem.memory or max(job.memory for job in problem.jobs)
    if memory > MOST_GIB_A_CORE * problem.capacity:
        fault = f"A memory of {number(memory)} on {plural(problem.capacity, 'core')} does not look like GiB."
        raise InputError(fault, "Give a node's memory in GiB, and state the jobs' unit (--memory-per-gib).")
    if sum(len(pool.tasks) for pool in plan.configurations) > MOST_ENTRIES:
        raise InputError("The plan has too many node patterns to export.", "Ask for the fewest patterns.")
    changes = changes_by_job(plan, facts.workloads if facts else {})
    pools = {f"cloudplan-{place}": pool for place, pool in enumerate(plan.configurations, start=1)}
    node = _node(plan, node_type, facts)
    _require_room(plan, changes, int(node["allocatablePods"]) - int(node["overheadPods"]))
    if problem.spare_nodes:
        most: Counter[str] = Counter()
        for pool in pools.values():
            most |= Counter(pool.tasks)
        pools[SPARE_POOL] = Configuration(problem.spare_nodes, dict(most))

    homes = defaultdict(list)
    for name, pool in pools.items():
        for job in pool.tasks:
            homes[job].append(name)
    documents = [_pool(name, pool, node, changes) for name, pool in pools.items()]
    documents += [_workload(change, homes[job]) for job, change in changes.items()]
    paragraphs = (
        textwrap.fill(text, 110, initial_indent="# ", subsequent_indent="# ") for text in (HOW_TO_APPLY, *RISKS)
    )
    return "\n#\n".join(paragraphs) + "\n---\n" + _yaml(documents)


def _node(plan: Plan, node_type: str, facts: ClusterFacts | None) -> dict[str, str]:
    """What the plan takes every node to offer."""
    problem = plan.problem
    daemons = facts.daemon_pods if facts else 0
    pods = facts.max_pods if facts and facts.max_pods else DEFAULT_PODS
    if problem.max_tasks:
        pods = problem.max_tasks + daemons
    # A problem's overhead includes what the kubelet reserves, and an allocatable amount is already without it.
    reserved = facts.reserved if facts else CpuAndMemory()
    node = {"instanceType": node_type} if node_type else {}
    cpu = min(reserved.cpu, problem.overhead_cpu)
    node["allocatableCpu"] = _cores(problem.capacity - cpu)
    node["overheadCpu"] = _cores(problem.overhead_cpu - cpu)
    if problem.memory is not None:
        memory = min(reserved.memory, problem.overhead_memory)
        if facts and facts.memory:  # nor does it have the memory that a node never reports
            memory = max(memory, problem.overhead_memory - facts.overhead_memory)
        node["allocatableMemory"] = _bytes(problem.memory - memory)
        node["overheadMemory"] = _bytes(problem.overhead_memory - memory)
    return node | {"allocatablePods": str(pods), "overheadPods": str(daemons)}


def _require_room(plan: Plan, changes: Mapping[str, WorkloadChange], pods: int) -> None:
    problem = plan.problem
    requests = {job: pod_requests(change.containers) for job, change in changes.items()}
    for pool in plan.configurations:
        if sum(pool.tasks.values()) > pods:
            fault = f"The plan puts {sum(pool.tasks.values()):,} pods on a node that has room for {pods:,}."
            raise InputError(fault, f"Limit the tasks on a node to {pods}, or to what yours allow (--max-tasks).")
        cpu = sum(requests[job].cpu * count for job, count in pool.tasks.items())
        memory = sum(requests[job].memory * count for job, count in pool.tasks.items())
        too_much_memory = problem.memory is not None and memory > problem.memory - problem.overhead_memory + 1e-9
        if cpu > problem.capacity - problem.overhead_cpu + 1e-9 or too_much_memory:
            fault = f"Requests that cannot be lowered overfill the nodes that hold '{clip(next(iter(pool.tasks)))}'."
            raise InputError(fault, "Add headroom, or give traces of memory as well.")


def _pool(name: str, pool: Configuration, node: Mapping[str, str], changes: Mapping[str, WorkloadChange]) -> Document:
    """Kubernetes has no object for a node pool, so a ConfigMap describes it."""
    slots = {changes[job].slot: str(count) for job, count in pool.tasks.items()}
    data = {"nodes": str(pool.nodes), "label": f"{POOL_LABEL}={name}", **node}
    data["slots"] = json.dumps({"status": {"capacity": slots}}, indent=2) + "\n"
    metadata = {"name": name, "namespace": "default", "labels": {POOL_LABEL: name}}
    return {"apiVersion": "v1", "kind": "ConfigMap", "metadata": metadata, "data": data}


def _workload(change: WorkloadChange, pools: list[str]) -> Document:
    workload, spec = change.workload, _pod_spec(change, pools)
    notes = {f"{OUR_DOMAIN}/job": change.job}
    metadata = {"name": workload.name, "namespace": workload.namespace, "annotations": notes}
    if change.guessed:
        notes[f"{OUR_DOMAIN}/check"] = "The kind, namespace, name and container name are guessed from the job's name."
    if workload.kind in PATCHABLE:
        return {
            "apiVersion": "apps/v1",
            "kind": workload.kind,
            "metadata": metadata,
            "spec": {"template": {"spec": spec}},
        }
    notes[f"{OUR_DOMAIN}/check"] = f"Copy podSpec into whatever defines the {workload.kind} {workload.name}."
    metadata["name"] = f"cloudplan-{unique_name(change.job)}"
    return {"apiVersion": "v1", "kind": "ConfigMap", "metadata": metadata, "data": {"podSpec": _yaml([spec])}}


def _pod_spec(change: WorkloadChange, pools: list[str]) -> Document:
    spec: Document = {}
    # Ours would replace a workload's own node affinity. Its slots keep it to its pools all the same.
    if PlacementRule.NODE_AFFINITY not in change.workload.rules:
        terms = [{"matchExpressions": [{"key": POOL_LABEL, "operator": "In", "values": pools}]}]
        spec["affinity"] = {
            "nodeAffinity": {"requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": terms}}
        }
    apps: list[Document] = []
    inits: list[Document] = []
    for old, new in zip(change.workload.containers, change.containers, strict=True):
        if new.injected or new.role == ContainerRole.OVERHEAD:
            continue
        requests = {}
        if new.requests.cpu or old.requests.cpu:
            requests["cpu"] = _cores(new.requests.cpu)
        if new.requests.memory or old.requests.memory:
            requests["memory"] = _bytes(new.requests.memory)
        resources = {"requests": requests}
        if new.role == ContainerRole.APP and not apps:
            resources = {"requests": requests | {change.slot: "1"}, "limits": {change.slot: "1"}}
        if new.role == ContainerRole.POD:
            spec["resources"] = resources
        elif new.role == ContainerRole.APP:
            apps.append({"name": new.name, "resources": resources})
        elif new.role == ContainerRole.SIDECAR:
            inits.append({"name": new.name, "restartPolicy": "Always", "resources": resources})
        else:
            inits.append({"name": new.name, "resources": resources})
    if inits:
        spec["initContainers"] = inits
    return spec | {"containers": apps}


def _cores(cores: float) -> str:
    return f"{round(cores * 1000)}m"


def _bytes(gibibytes: float) -> str:
    count = round(gibibytes * GIB)
    return str(count) if count % 2**20 else f"{count // 2**20}Mi"


def _yaml(documents: Sequence[Document]) -> str:
    import yaml

    def text(dumper: yaml.SafeDumper, value: str) -> yaml.ScalarNode:
        style = None
        if "\n" in value:
            style = "|"
        elif re.fullmatch(r"(?i)[yn]|[-+.]?\d[\w.+-]*", value):  # kubectl takes y, 1e3 and 0o7 for other than text
            style = '"'
        return dumper.represent_scalar("tag:yaml.org,2002:str", value, style)

    class Dumper(yaml.SafeDumper):
        pass

    Dumper.add_representer(str, text)
    return str(yaml.dump_all(documents, Dumper=Dumper, sort_keys=False, width=120))
