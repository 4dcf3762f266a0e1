"""What a cluster's owner is told about how the files were taken, and about the risks of the export."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.text import clip, listing, number, plural
from engine.inputs.providers.kubectl.cluster import CONTROL_PLANE, Cluster, ClusterWorkload, PlacementRule
from engine.packing.jobs import Job
from engine.packing.traces import Traces

UNEVEN = 1.5  # the busiest pod's mean load, over its workload's
RISKS = (
    "A lowered CPU request guarantees less. If workloads on a node peak together after all, they slow each other down.",
    "Memory is requested at its peak on the fitted days. A pod that grows past that is among the first to be evicted.",
    "Autoscalers measure use against requests, so a lower request makes them add replicas. Pods whose requests fall "
    "below their limits lose the Guaranteed class.",
    "The pools have a slot for each planned replica. More replicas, a rolling update's extra pod, and the pods of a "
    "failed node wait unless there is a spare node.",
    "Slots are set on each node by hand. A new node has none, and a kubelet that restarts may reset them and turn its "
    "pods away. Set them again whenever a node starts.",
    "No live cluster was used in testing. Try the export on a staging cluster first.",
)


def nothing_matches(job: str, workload: str) -> InputError:
    return InputError(
        f"No trace matches a workload of the cluster: the traces have names such as '{clip(job)}', "
        f"and the workloads such as '{clip(workload)}'.",
        "Give traces of this cluster, named namespace/pod or namespace/workload, or leave the cluster's files out.",
    )


def trace_warnings(
    traces: Traces, cluster: Cluster, traced: Mapping[ClusterWorkload, list[int]], strangers: Sequence[int]
) -> Iterator[str]:
    if strangers and cluster.workloads:
        names = listing((clip(traces.names[row]) for row in strangers), 4)
        yield f"No single workload matches {plural(len(strangers), 'trace')}, packed as measured: {names}."
    if changed := [one for one, rows in traced.items() if traces.tasks[rows].sum() != one.replicas]:
        yield (
            f"The traces and the cluster differ in the replicas of {_named(changed)}. "
            "The larger number is packed, each with the load of one traced pod."
        )
    means = np.nanmean(traces.load, axis=1)
    if uneven := [one for one, rows in traced.items() if means[rows].max() > UNEVEN * means[rows].mean()]:
        yield f"One pod is much busier than the rest in {_named(uneven)}. Each is packed at the mean of its workload."
    load, cores = float(means @ traces.tasks), sum(node.allocatable.cpu for node in cluster.nodes)
    if 0 < cores < load:
        yield f"The traces average {number(load)}, but the nodes have {number(cores)} cores. Is CPU in cores?"


def trace_notes(memory: Floats, traced: Mapping[ClusterWorkload, list[int]], untraced: Sequence[Job]) -> Iterator[str]:
    if traced:
        yield f"Matched the traces to {plural(len(traced), 'workload')}."
    if untraced:
        names = listing((clip(job.name) for job in untraced), 4)
        yield f"With no trace, these are packed at their requests: {names}."
    if unmeasured := [one for one, rows in traced.items() if one.requests.memory and np.isnan(memory[rows]).all()]:
        yield f"Memory was not measured for {_named(unmeasured)}, so today's requests stand."
    if fixed := [one for one in traced if any(one.fixed_requests)]:
        yield f"The requests of injected containers and pod overhead are added to the load of {_named(fixed)}."


def cluster_warnings(
    cluster: Cluster,
    traced: Sequence[ClusterWorkload],
    others: Sequence[ClusterWorkload],
    untraced_daemons: Sequence[ClusterWorkload],
) -> Iterator[str]:
    if unknown := [one for one in others if not any(one.requests)]:
        yield f"The plan leaves out {_named(unknown)}, with no requests and no trace. Add traces, or leave headroom."
    if unknown := [one for one in others if any(one.requests) and not all(one.requests)]:
        yield f"A missing CPU or memory request counts as 0 for {_named(unknown)}, with no trace."
    if unknown := [one for one in traced if not all(one.requests)]:
        yield f"A CPU or memory request is missing for {_named(unknown)}, so today's requests understate the need."
    if unknown := [one for one in untraced_daemons if not any(one.requests)]:
        yield f"The overhead of a node counts nothing for {_named(unknown)}, with no requests and no trace."
    for rule in PlacementRule:
        if bound := [one for one in (*traced, *others) if rule in one.rules]:
            yield f"The plan does not honour {rule}, in {_named(bound)}. Check that the new nodes suit them."
    if tainted := sum(node.worker and node.tainted for node in cluster.nodes):
        yield f"Today's nodes include {tainted:,} with taints. The plan treats all nodes alike."


def cluster_notes(cluster: Cluster, node_shapes: int) -> Iterator[str]:
    if apart := sum(not node.worker for node in cluster.nodes):
        yield f"Left out {plural(apart, 'node')} kept for the control plane."
    if any(one.kind == CONTROL_PLANE for one in cluster.workloads):
        yield "Left out the control plane's own pods."
    if node_shapes > 1:
        yield f"Today's nodes are of {node_shapes} sizes. The most common counts as the usual node."


def _named(workloads: Iterable[ClusterWorkload]) -> str:
    names = [clip(f"{one.namespace}/{one.name}") for one in workloads]
    return names[0] if len(names) == 1 else f"{len(names):,} workloads ({listing(names, 3)})"
