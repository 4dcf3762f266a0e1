"""Finds the workload behind the name of a trace."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from engine.inputs.providers.kubectl.cluster import CONTROL_PLANE, STATIC_POD, ClusterWorkload
from engine.inputs.providers.kubernetes import workload_of

LONGEST_STEM = 58  # Kubernetes cuts a generated name here, and adds five characters


def job_names(workloads: Sequence[ClusterWorkload]) -> dict[ClusterWorkload, str]:
    """Each workload's name as a job: "namespace/name", with its kind added where two share that."""
    uses = Counter((one.namespace, one.name) for one in workloads)
    names = {}
    for one in workloads:
        names[one] = f"{one.namespace}/{one.name}"
        if uses[one.namespace, one.name] > 1:
            names[one] += f" ({one.kind})"
    return names


def valid_name(text: str) -> str:
    """The text in lower-case letters, digits and hyphens. It may be empty, or too long."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")


class WorkloadMatcher:
    """Matches [cluster/][namespace/]name, where the name is a workload's or one of its pods'."""

    def __init__(self, workloads: Sequence[ClusterWorkload]) -> None:
        self._workloads = workloads
        self._by_name: dict[str, list[ClusterWorkload]] = defaultdict(list)
        for workload in workloads:
            self._by_name[workload.name].append(workload)

    def match(self, job: str) -> ClusterWorkload | None:
        """The workload that a trace's name stands for. None if none fits, or several do."""
        *scope, name = job.split("/")
        for candidates in self._candidates(name):
            found = [one for one in candidates if not scope or one.namespace == scope[-1]]
            if found:
                return found[0] if len(found) == 1 else None
        return None

    def _candidates(self, name: str) -> Iterator[list[ClusterWorkload]]:
        """The workloads that each way of reading the name gives, with the surest way first."""
        yield self._by_name[name]
        if numbered := re.fullmatch(r"(.+)-\d+", name):
            yield [one for one in self._by_name[numbered[1]] if one.kind not in ("Deployment", "DaemonSet")]
        # The last word of a DaemonSet's own name can look like a Deployment's hash.
        if name[-6:-5] == "-" and workload_of(name) != name:
            yield [one for one in self._by_name[name[:-6]] if one.kind != "Deployment"]
        yield [one for one in self._by_name[workload_of(name)] if one.kind != "StatefulSet"]
        yield self._by_name[valid_name(name)]
        if len(name) == LONGEST_STEM + 5:
            stem = name[:LONGEST_STEM]
            yield [one for one in self._workloads if one.name == stem.rpartition("-")[0] or one.name.startswith(stem)]
        static = (one for one in self._workloads if one.kind in (STATIC_POD, CONTROL_PLANE))
        yield [one for one in static if name.startswith(f"{one.name}-")]
