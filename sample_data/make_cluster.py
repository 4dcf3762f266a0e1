"""Writes the synthetic cluster and its traces again: `python sample_data/make_cluster.py`."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
PEAK_HOURS = {"europe": 12, "americas": 20, "asia": 4}
# By service: replicas, and one pod's mean cores and GiB.
SERVICES = {"web": (16, 0.7, 1.2), "api": (12, 1.0, 2.0), "search": (6, 1.2, 4.0), "checkout": (4, 0.5, 1.0)}
NIGHT_WORK = {"reports": (8, 0.9, 2.5), "indexer": (6, 1.1, 3.0)}
NODES_TODAY = 32
Json = dict[str, object]


@dataclass(frozen=True)
class SampleWorkload:
    """`cpu` and `memory` are one pod's readings."""

    namespace: str
    name: str
    replicas: int
    cpu: np.ndarray
    memory: np.ndarray


def workloads(rng: np.random.Generator) -> list[SampleWorkload]:
    """A shop on three continents, and its night work: a week, every 15 minutes, with noise and rare bursts."""
    hours, made = np.arange(672) / 4, []
    groups = [*((region, hour, SERVICES) for region, hour in PEAK_HOURS.items()), ("batch", 1, NIGHT_WORK)]
    for namespace, hour, services in groups:
        for name, (replicas, cores, gib) in services.items():
            swing = rng.uniform(0.5, 0.8) * np.cos((hours - hour - rng.normal(0, 1)) * np.pi / 12)
            noise = np.convolve(rng.normal(0, 0.03, 675), np.ones(4), "valid") + 0.2 * (rng.random(672) < 0.01)
            cpu, memory = cores * (1 + swing) * np.exp(noise), gib * (1 + 0.1 * swing)
            made.append(SampleWorkload(namespace, name, replicas, cpu.round(3), memory.round(2)))
    return made


def traces(made: list[SampleWorkload]) -> pd.DataFrame:
    stamps = pd.date_range("2026-11-02", periods=672, freq="15min")
    return pd.concat(
        pd.DataFrame(
            {
                "timestamp": stamps,
                "job": f"{each.namespace}/{each.name}",
                "cpu (cores)": each.cpu,
                "memory (GiB)": each.memory,
                "tasks": each.replicas,
            }
        )
        for each in made
    )


def _controller(kind: str, namespace: str, name: str, cpu: str, memory: str, spec: Json, pod: Json) -> Json:
    container = {"name": name, "resources": {"requests": {"cpu": cpu, "memory": memory}}}
    template = {"metadata": {"labels": {"app": name}}, "spec": {"containers": [container], **pod}}
    return {
        "apiVersion": "apps/v1",
        "kind": kind,
        "metadata": {"name": name, "namespace": namespace},
        "spec": {**spec, "selector": {"matchLabels": {"app": name}}, "template": template},
    }


def _deployment(workload: SampleWorkload) -> Json:
    """Its requests cover the week's highest reading. No two checkout pods may share a node."""
    cpu = f"{math.ceil(workload.cpu.max() * 10) * 100}m"
    memory = f"{math.ceil(workload.memory.max() * 2) * 512}Mi"
    pod: Json = {}
    if workload.name == "checkout":
        apart = {"labelSelector": {"matchLabels": {"app": workload.name}}, "topologyKey": "kubernetes.io/hostname"}
        pod = {"affinity": {"podAntiAffinity": {"requiredDuringSchedulingIgnoredDuringExecution": [apart]}}}
    spec: Json = {"replicas": workload.replicas}
    return _controller("Deployment", workload.namespace, workload.name, cpu, memory, spec, pod)


def _node(number: int) -> Json:
    labels = {"node.kubernetes.io/instance-type": "m6i.2xlarge", "kubernetes.io/arch": "amd64"}
    return {
        "apiVersion": "v1",
        "kind": "Node",
        "metadata": {"name": f"synthetic-{number:02}", "labels": labels},
        "status": {
            "capacity": {"cpu": "8", "memory": "32Gi", "pods": "58"},
            "allocatable": {"cpu": "7910m", "memory": "30Gi", "pods": "58"},
        },
    }


def cluster(made: list[SampleWorkload]) -> Json:
    """As `kubectl get deployments,daemonsets,nodes -A -o json` lists it."""
    daemon = _controller("DaemonSet", "kube-system", "log-agent", "100m", "256Mi", {}, {})
    items = [*map(_deployment, made), daemon, *map(_node, range(1, NODES_TODAY + 1))]
    return {"apiVersion": "v1", "kind": "List", "items": items}


if __name__ == "__main__":
    shop = workloads(np.random.default_rng(1))
    traces(shop).to_csv(
        HERE / "synthetic_cluster_traces.csv.gz", index=False, compression={"method": "gzip", "mtime": 0}
    )
    (HERE / "synthetic_cluster.json").write_text(json.dumps(cluster(shop), indent=1) + "\n")
