"""What a cluster's files add to a packing: replicas, rules, overhead, and what runs today."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.inputs.providers.kubectl.cluster import CONTROL_PLANE, ON_EVERY_NODE, Cluster, ClusterWorkload, CpuAndMemory
from engine.packing.jobs import Job
from engine.packing.traces import Traces
from engine.questions.packing.kubernetes import remarks
from engine.questions.packing.kubernetes.matching import WorkloadMatcher, job_names

DAEMON_QUANTILE = 0.95


@dataclass(frozen=True, eq=False)
class ClusterFacts:
    """What a cluster's files tell a packing.

    CPU is in cores and memory in GiB. What needs the nodes is None, 0 or empty if none were given.

    Attributes:
        traces: One job for each workload, with its replicas, and without DaemonSets. None if there are no traces.
        untraced: Workloads with requests and no trace, flat at their requests. `max_per_node` covers them too.
        workloads: By job, for those that the cluster has.
        requests: Today's, of one pod, by job. Jobs that match no workload are absent.
        overhead_cpu: What DaemonSets take of every node's allocatable CPU.
        capacity: The usual node's allocatable CPU.
        reserved: What the usual node keeps for the system. A catalog's sizes include it, and `capacity` does not.
        max_pods: The usual node's allocatable pods, of which DaemonSets take `daemon_pods`.
        nodes_today: Without those kept for the control plane.
        node_types_today: Nodes by instance type. Those with no such label are left out.
        usual_type: The usual node's instance type.
    """

    traces: Traces | None
    untraced: tuple[Job, ...]
    workloads: Mapping[str, ClusterWorkload]
    requests: Mapping[str, CpuAndMemory]
    max_per_node: Mapping[str, int]
    overhead_cpu: float
    overhead_memory: float
    daemon_pods: int
    capacity: float | None
    memory: float | None
    reserved: CpuAndMemory
    max_pods: int | None
    nodes_today: int | None
    node_types_today: Mapping[str, int]
    usual_type: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def with_cluster(traces: Traces, cluster: Cluster) -> ClusterFacts:
    """Match the traces to the cluster's workloads. A trace that matches none stays as it is.

    Args:
        traces: Of pods or workloads, with CPU in cores and memory in GiB.
        cluster: The workloads and nodes that kubectl listed.

    Returns:
        The cluster's facts, with one trace for each workload that has any.

    Raises:
        InputError: No trace matches a workload, or all are of DaemonSets and static pods.
    """
    matcher, names = WorkloadMatcher(cluster.workloads), job_names(cluster.workloads)
    rows: dict[ClusterWorkload, list[int]] = defaultdict(list)
    strangers = []
    for row, name in enumerate(traces.names):
        if workload := matcher.match(name):
            rows[workload].append(row)
        else:
            strangers.append(row)
    if cluster.workloads and not rows:
        raise remarks.nothing_matches(traces.names[0], names[cluster.workloads[0]])
    traced = {workload: found for workload, found in rows.items() if _is_packed(workload)}
    if not traced and not strangers:
        raise InputError("The traces are all of DaemonSets and static pods.", "Query the other namespaces too.")

    memory = np.full_like(traces.load, np.nan) if traces.memory is None else traces.memory
    tasks = [max(one.replicas, int(traces.tasks[found].sum())) for one, found in traced.items()]
    loads = [_mean_load(traces, found) + one.fixed_requests.cpu for one, found in traced.items()]
    held = np.array([*(_peak_memory(memory[found], one) for one, found in traced.items()), *memory[strangers]])
    joined = Traces(
        (*(names[one] for one in traced), *(traces.names[row] for row in strangers)),
        np.array([*tasks, *traces.tasks[strangers]], np.int64),
        traces.hours,
        np.array([*loads, *traces.load[strangers]]),
        held if np.nan_to_num(held).any() else None,
        traces.unit,
    )
    used = {one: _daemon_use(traces.load[found], memory[found]) for one, found in rows.items() if one not in traced}
    facts = _facts(cluster, list(traced), used)
    return replace(
        facts,
        traces=joined,
        warnings=(*remarks.trace_warnings(traces, cluster, traced, strangers), *facts.warnings),
        notes=(*remarks.trace_notes(memory, traced, facts.untraced), *facts.notes),
    )


def jobs_from_requests(cluster: Cluster) -> ClusterFacts:
    """Take a cluster's jobs from its requests, for when there are no traces.

    Args:
        cluster: The workloads and nodes that kubectl listed.

    Returns:
        The cluster's facts, whose `untraced` has each workload flat at its requests.
    """
    return _facts(cluster, [], {})


def _facts(
    cluster: Cluster, traced: Sequence[ClusterWorkload], used: Mapping[ClusterWorkload, CpuAndMemory]
) -> ClusterFacts:
    names, has_trace = job_names(cluster.workloads), set(traced)
    others = [one for one in cluster.workloads if _is_packed(one) and one.replicas and one not in has_trace]
    untraced = [one for one in others if any(one.requests)]
    packed = {names[one]: one for one in (*traced, *untraced)}
    daemons = [one for one in cluster.workloads if one.kind in ON_EVERY_NODE and one.replicas]
    workers = [node for node in cluster.nodes if node.worker]
    shapes = Counter((node.instance_type, node.allocatable.cpu) for node in workers)
    # Nodes of one type differ a little in memory, and the smallest is the safe one.
    usual = min(
        workers, key=lambda node: (-shapes[node.instance_type, node.allocatable.cpu], node.allocatable), default=None
    )
    return ClusterFacts(
        traces=None,
        untraced=tuple(Job(names[one], one.replicas, one.requests.cpu, memory=one.requests.memory) for one in untraced),
        workloads=packed,
        requests={name: one.requests for name, one in packed.items()},
        max_per_node={name: 1 for name, one in packed.items() if one.one_per_node},
        overhead_cpu=sum(max(one.requests.cpu, used.get(one, CpuAndMemory()).cpu) for one in daemons),
        overhead_memory=sum(max(one.requests.memory, used.get(one, CpuAndMemory()).memory) for one in daemons),
        daemon_pods=len(daemons),
        capacity=usual.allocatable.cpu if usual else None,
        memory=usual.allocatable.memory if usual else None,
        reserved=usual.reserved if usual else CpuAndMemory(),
        max_pods=usual.pods if usual else None,
        nodes_today=len(workers) or None,
        node_types_today=dict(Counter(node.instance_type for node in workers if node.instance_type).most_common()),
        usual_type=usual.instance_type if usual else "",
        warnings=tuple(remarks.cluster_warnings(cluster, traced, others, [one for one in daemons if one not in used])),
        notes=tuple(remarks.cluster_notes(cluster, len(shapes))),
    )


def _is_packed(workload: ClusterWorkload) -> bool:
    return workload.kind not in (*ON_EVERY_NODE, CONTROL_PLANE)


def _mean_load(traces: Traces, rows: list[int]) -> Floats:
    """The mean load at each time, over the pods that have a reading then."""
    pods = traces.tasks[rows] @ np.isfinite(traces.load[rows])
    total = traces.tasks[rows] @ np.nan_to_num(traces.load[rows])
    return np.asarray(total / np.where(pods > 0, pods, np.nan))


def _peak_memory(memory: Floats, workload: ClusterWorkload) -> Floats:
    """The memory of the fullest pod at each time, or today's request if memory was not measured."""
    if np.isnan(memory).all():
        return np.full(memory.shape[1], workload.requests.memory)
    return np.asarray(np.fmax.reduce(memory) + workload.fixed_requests.memory)


def _daemon_use(load: Floats, memory: Floats) -> CpuAndMemory:
    return CpuAndMemory(float(np.nanquantile(load, DAEMON_QUANTILE)), float(np.nan_to_num(memory).max()))
