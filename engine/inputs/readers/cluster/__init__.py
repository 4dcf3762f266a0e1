"""Reads a Kubernetes cluster's workloads and nodes, from kubectl's JSON or from our own table of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.core.exports import csv_text
from engine.core.text import plural
from engine.inputs.providers.kubectl.cluster import Cluster, ClusterWorkload, ContainerRole
from engine.inputs.providers.kubectl.fields import SAVE_AGAIN
from engine.inputs.providers.kubectl.objects import objects_in, read_objects
from engine.inputs.readers.cluster.table import HEADERS, cluster_table, read_cluster_table
from engine.inputs.tables.binary_formats import OLD_EXCEL, PARQUET
from engine.inputs.tables.decoding import ZIP, decode, unpack
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.json_format import json_documents, looks_like_json
from engine.inputs.tables.limits import MOST_FILES
from engine.inputs.tables.loading import load_table
from engine.inputs.tables.source import Source
from engine.inputs.tables.table import plain

__all__ = ["Cluster", "read_cluster", "without_secrets"]


def read_cluster(
    sources: Sequence[Source], dialogue: Dialogue, progress: Listener | None = None
) -> tuple[Cluster, pd.DataFrame]:
    if len(sources) > MOST_FILES:
        raise InputError(f"{len(sources):,} files are too many.", f"Give at most {MOST_FILES:,}.")
    cluster = _merged([_read_file(source) for source in sources])
    if not cluster.workloads and not cluster.nodes:
        raise InputError("There are no Deployments, StatefulSets, DaemonSets, running pods or nodes.", SAVE_AGAIN)
    dialogue.facts["Cluster"] = f"{plural(len(cluster.workloads), 'workload')}, {plural(len(cluster.nodes), 'node')}"
    if not cluster.workloads:
        dialogue.note("The files hold only nodes, so replicas, requests and DaemonSets are not known.")
    elif not any(one.kind == "DaemonSet" for one in cluster.workloads):
        dialogue.warn(
            "The files hold no DaemonSets, though most clusters run some on every node. Add them, or the pods."
        )
    return cluster, cluster_table(cluster)


def without_secrets(source: Source) -> Source:
    """The file as a small table of only what is read, safe to keep in a project or link.

    Raises InputError if it cannot be read, and the file should then not be kept.
    """
    table = cluster_table(_merged([_read_file(source)]))
    return Source(source.name.removesuffix(".csv") + ".csv", csv_text(table).encode())


def _read_file(source: Source) -> Cluster:
    try:
        data = unpack(source.data)
        # What decoding has to say could be about any part of the file, and names are ASCII.
        text = decode(data, Dialogue({}, True)) if not data.startswith((ZIP, PARQUET, OLD_EXCEL)) else ""
        if looks_like_json(text):
            documents = json_documents(text)
            objects = list(objects_in(documents))
            is_list = any(isinstance(document, dict) and "items" in document for document in documents)
            if is_list or any("metadata" in item.values for _, item in objects):
                return read_objects(objects)
        if text.strip() == ",".join(HEADERS):
            return Cluster()
        return _read_table(source)
    except InputError as error:
        error.file = source.name
        raise error from None


def _read_table(source: Source) -> Cluster:
    """Read our own table of a cluster. The loader's remarks are dropped, since they could quote a secret."""
    try:
        table = load_table(source, Dialogue({}, True), set(map(plain, HEADERS)))
    except (ValueError, LookupError):
        table = None
    if table is None or not table.has(*HEADERS):
        raise InputError("This is neither kubectl's JSON nor a table from `cloudplan read cluster`.", SAVE_AGAIN)
    return read_cluster_table(table)


def _merged(parts: Sequence[Cluster]) -> Cluster:
    """Join the files' clusters. What is listed twice counts once."""
    nodes = {node.name: node for part in parts for node in part.nodes}
    workloads: dict[tuple[str, str, str], ClusterWorkload] = {}
    for one in sorted((one for part in parts for one in part.workloads), key=lambda one: (one.key, one.from_pods)):
        known = workloads.get(one.key)
        if known is None:
            workloads[one.key] = one
        elif one.from_pods and not known.from_pods:
            workloads[one.key] = _as_admitted(known, one)
        else:
            workloads[one.key] = max(known, one, key=lambda version: (version.replicas, version.requests))
    return Cluster(tuple(workloads.values()), tuple(nodes[name] for name in sorted(nodes)))


def _as_admitted(owner: ClusterWorkload, pods: ClusterWorkload) -> ClusterWorkload:
    """The workload with what its pods add to the template: injected containers, default requests and overhead."""
    written = {(one.name, one.role) for one in owner.containers if not one.injected}
    if not written <= {(one.name, one.role) for one in pods.containers}:  # the pods are of an older template
        return owner
    containers = tuple(
        replace(one, injected=(one.name, one.role) not in written and one.role != ContainerRole.POD)
        for one in pods.containers
    )
    return replace(owner, containers=containers, rules=owner.rules | pods.rules)
