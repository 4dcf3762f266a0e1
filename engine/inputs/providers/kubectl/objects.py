"""Kubernetes objects as workloads and nodes. Only names, counts, resources and placement rules are looked at."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.inputs.providers.kubectl import pod_spec
from engine.inputs.providers.kubectl.cluster import (
    CONTROL_PLANE,
    DEFAULT_PODS,
    STATIC_POD,
    Cluster,
    ClusterWorkload,
    CpuAndMemory,
    Node,
    PlacementRule,
)
from engine.inputs.providers.kubectl.fields import ObjectFields

CONTROLLERS = ("Deployment", "StatefulSet", "DaemonSet")
CONTROL_PLANE_PODS = ("etcd", "kube-apiserver", "kube-controller-manager", "kube-scheduler", "kube-vip")
CONTROL_PLANE_TAINTS = ("node-role.kubernetes.io/control-plane", "node-role.kubernetes.io/master")
HASH_LABELS = {"pod-template-hash": "Deployment", "rollouts-pod-template-hash": "Rollout"}


def objects_in(documents: Sequence[object]) -> Iterator[tuple[str, ObjectFields]]:
    """Each object with its kind. The API's own lists give the kind only once, as in PodList."""
    for document in documents:
        if isinstance(document, list):
            document = {"items": document}
        whole = ObjectFields(document if isinstance(document, dict) else {}, "")
        for item in whole.parts("items") if "items" in whole.values else [whole]:
            kind = item.get("kind") or str(whole.get("kind") or "").removesuffix("List")
            if kind:
                yield str(kind), item


def read_objects(objects: Sequence[tuple[str, ObjectFields]]) -> Cluster:
    """The cluster that these objects describe. A workload appears twice if both it and its pods are there."""
    nodes = [_node(item) for kind, item in objects if kind == "Node"]
    found = [_controller(kind, item) for kind, item in objects if kind in CONTROLLERS]
    found += _owners([item for kind, item in objects if kind == "Pod" and _is_live(item)])
    return Cluster(tuple(_with_rivals(workload, pod, found) for workload, pod in found), tuple(nodes))


def _node(node: ObjectFields) -> Node:
    labels, offered = node.part("metadata", "labels"), node.part("status", "allocatable")
    allocatable, capacity = offered.resources(), node.part("status", "capacity").resources()
    if not all(allocatable):
        raise node.part("status").fault("allocatable", "an amount of CPU and memory")
    taints = [
        str(one.get("key")) for one in node.part("spec").parts("taints") if one.get("effect") != "PreferNoSchedule"
    ]
    return Node(
        node.part("metadata").name("name"),
        labels.name("node.kubernetes.io/instance-type", "") or labels.name("beta.kubernetes.io/instance-type", ""),
        allocatable,
        CpuAndMemory(round(max(capacity.cpu - allocatable.cpu, 0), 9), max(capacity.memory - allocatable.memory, 0)),
        offered.count("pods", DEFAULT_PODS),
        worker=not any(taint in CONTROL_PLANE_TAINTS for taint in taints),
        tainted=any(not taint.startswith("node.kubernetes.io/") for taint in taints),
    )


def _controller(kind: str, item: ObjectFields) -> tuple[ClusterWorkload, ObjectFields]:
    metadata, spec = item.part("metadata"), item.part("spec")
    template = spec.part("template")
    replicas = spec.count("replicas", 1)
    if kind == "DaemonSet":
        replicas = item.part("status").count("desiredNumberScheduled", 1)
    workload = _workload(kind, metadata.namespace(), metadata.name("name"), replicas, template)
    if spec.get("volumeClaimTemplates"):
        workload = replace(workload, rules=workload.rules | {PlacementRule.VOLUMES})
    if template.part("spec").get("nodeName"):
        workload = replace(workload, rules=workload.rules | {PlacementRule.SELECTOR})
    return workload, template


def _workload(kind: str, namespace: str, name: str, replicas: int, pod: ObjectFields) -> ClusterWorkload:
    rules = pod_spec.rules(pod, namespace)
    one_per_node = PlacementRule.HOST_PORTS in rules or bool(pod_spec.own_anti_affinity(pod, namespace))
    return ClusterWorkload(kind, namespace, name, replicas, pod_spec.containers(pod.part("spec")), one_per_node, rules)


def _is_live(pod: ObjectFields) -> bool:
    has_ended = pod.part("status").get("phase") in ("Succeeded", "Failed")
    return not has_ended and not pod.part("metadata").get("deletionTimestamp")


def _owners(pods: Sequence[ObjectFields]) -> Iterator[tuple[ClusterWorkload, ObjectFields]]:
    """One workload for each owner of pods. Where its pods differ, as in a rollout, the largest stands for all."""
    groups: dict[tuple[str, str, str], dict[str, ObjectFields]] = defaultdict(dict)
    for pod in pods:
        metadata = pod.part("metadata")
        kind, name = _owner(pod)
        groups[kind, metadata.namespace(), name][metadata.name("name")] = pod
    for (kind, namespace, name), group in groups.items():
        versions = [(_workload(kind, namespace, name, len(group), pod), pod) for pod in group.values()]
        largest, pod = max(versions, key=lambda version: version[0].requests)
        yield replace(largest, from_pods=True), pod


def _owner(pod: ObjectFields) -> tuple[str, str]:
    """The kind and name of what the user runs: a Deployment, and not its ReplicaSet."""
    metadata = pod.part("metadata")
    owners = sorted(metadata.parts("ownerReferences"), key=lambda owner: not owner.get("controller"))
    if not owners:
        return "Pod", metadata.name("name")
    kind, name = owners[0].name("kind"), owners[0].name("name")
    if kind == "Node":
        name = metadata.name("name").removesuffix(f"-{name}")
        return CONTROL_PLANE if name in CONTROL_PLANE_PODS else STATIC_POD, name
    if kind == "Job" and (timed := re.fullmatch(r"(.+)-\d{8,10}", name)):
        return "CronJob", timed[1]
    for label, parent in HASH_LABELS.items():
        ending = f"-{metadata.part('labels').get(label)}"
        if kind == "ReplicaSet" and name.endswith(ending):
            return parent, name.removesuffix(ending)
    return kind, name


def _with_rivals(
    workload: ClusterWorkload, pod: ObjectFields, everyone: Sequence[tuple[ClusterWorkload, ObjectFields]]
) -> ClusterWorkload:
    """The workload, marked if its anti-affinity keeps other workloads away too, which a packing does not do."""
    for term in pod_spec.own_anti_affinity(pod, workload.namespace):
        for other, its_pod in everyone:
            if other.key == workload.key:
                continue
            if pod_spec.selects(term, workload.namespace, its_pod.part("metadata", "labels"), other.namespace):
                return replace(workload, rules=workload.rules | {PlacementRule.ANTI_AFFINITY})
    return workload
