"""A cluster as a table, with a row for each container and each node, and that table read back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from engine.inputs.providers.kubectl.cluster import (
    Cluster,
    ClusterWorkload,
    Container,
    ContainerRole,
    CpuAndMemory,
    Node,
    PlacementRule,
)
from engine.inputs.providers.kubectl.fields import LARGEST_COUNT, NAME, NAMESPACE, SAVE_AGAIN
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table

HEADERS = (
    *("kind", "namespace", "name", "pods", "container", "role", "cpu", "memory_gib", "cpu_limit", "memory_limit_gib"),
    *("instance_type", "reserved_cpu", "reserved_memory_gib", "flags"),
)
AMOUNTS = ("cpu", "memory_gib", "cpu_limit", "memory_limit_gib", "reserved_cpu", "reserved_memory_gib")
RULES = {rule.name.lower(): rule for rule in PlacementRule}
FLAGS = {"one_per_node", "from_pods", "injected", "control_plane", "tainted", *RULES}


def cluster_table(cluster: Cluster) -> pd.DataFrame:
    rows = [row for workload in cluster.workloads for row in _workload_rows(workload)]
    rows += map(_node_row, cluster.nodes)
    return pd.DataFrame(rows, columns=list(HEADERS)).astype(dict.fromkeys(AMOUNTS, float))


def _workload_rows(workload: ClusterWorkload) -> Iterator[tuple[object, ...]]:
    rules = {word: rule in workload.rules for word, rule in RULES.items()}
    for part in workload.containers:
        flags = _words(
            one_per_node=workload.one_per_node, from_pods=workload.from_pods, injected=part.injected, **rules
        )
        owner = (workload.kind, workload.namespace, workload.name, workload.replicas)
        yield (*owner, part.name, part.role.value, *part.requests, *part.limits, "", None, None, flags)


def _node_row(node: Node) -> tuple[object, ...]:
    flags = _words(control_plane=not node.worker, tainted=node.tainted)
    offer = (node.pods, "", "", *node.allocatable, None, None)
    return ("Node", "", node.name, *offer, node.instance_type, *node.reserved, flags)


def _words(**flags: bool) -> str:
    return " ".join(word for word, is_set in flags.items() if is_set)


def read_cluster_table(table: Table) -> Cluster:
    cells = _checked_cells(table)
    nodes = []
    workloads: dict[tuple[str, str, str], ClusterWorkload] = {}
    for row in cells.drop_duplicates().itertuples():
        flags, size = row.flags.split(), CpuAndMemory(row.cpu, row.memory_gib)
        if row.kind == "Node":
            reserved = CpuAndMemory(row.reserved_cpu, row.reserved_memory_gib)
            worker = "control_plane" not in flags
            nodes.append(Node(row.name, row.instance_type, size, reserved, row.pods, worker, "tainted" in flags))
            continue
        rules = frozenset(RULES[word] for word in flags if word in RULES)
        first = ClusterWorkload(
            row.kind, row.namespace, row.name, row.pods, (), "one_per_node" in flags, rules, "from_pods" in flags
        )
        so_far = workloads.get(first.key, first)
        limits = CpuAndMemory(row.cpu_limit, row.memory_limit_gib)
        container = Container(row.container, ContainerRole(row.role), size, limits, "injected" in flags)
        workloads[first.key] = replace(so_far, containers=(*so_far.containers, container))
    return Cluster(tuple(workloads.values()), tuple(nodes))


def _checked_cells(table: Table) -> pd.DataFrame:
    table = replace(table, cells=pd.DataFrame({header: table.text(header) for header in HEADERS}))
    cells = table.cells.copy()
    is_node = cells["kind"] == "Node"
    may_be_blank = {"kind": False, "name": False, "namespace": is_node, "container": is_node, "instance_type": True}
    for header, allowed in may_be_blank.items():
        form = NAMESPACE if header == "namespace" else NAME
        is_sound = cells[header].str.fullmatch(form.pattern) | ((cells[header] == "") & allowed)
        table.refuse(~is_sound, header, "This is not a Kubernetes name.", SAVE_AGAIN)
    table.refuse(~is_node & ~cells["role"].isin(list(ContainerRole)), "role", "The role is unknown.", SAVE_AGAIN)
    table.refuse([not set(text.split()) <= FLAGS for text in cells["flags"]], "flags", "A flag is unknown.", SAVE_AGAIN)
    for header in AMOUNTS:
        is_required = header in ("cpu", "memory_gib")
        is_unused = not is_required and (cells[header] == "").all()
        cells[header] = 0.0 if is_unused else amounts(table, header, "amount", blank_as=None if is_required else 0)
    pods = amounts(table, "pods", "number of pods", whole=True)
    table.refuse(pods > LARGEST_COUNT, "pods", "These are too many pods.", SAVE_AGAIN)
    is_empty = (cells["cpu"] == 0) | (cells["memory_gib"] == 0)
    table.refuse(is_node & is_empty, "cpu", "The node has no CPU or no memory.", SAVE_AGAIN)
    return cells.assign(pods=pods.astype(int))
