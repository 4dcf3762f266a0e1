"""What changes in each job's workload, under names that Kubernetes accepts."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.inputs.providers.kubectl.cluster import OUR_DOMAIN, ClusterWorkload, Container, ContainerRole, CpuAndMemory
from engine.packing.jobs import Job
from engine.packing.plan import Plan
from engine.questions.packing.kubernetes.matching import valid_name
from engine.questions.packing.kubernetes.requests import pod_budgets, shared_out

LONGEST_NAME = 63


@dataclass(frozen=True)
class WorkloadChange:
    """A job's workload with its new requests. It is `guessed` if no cluster file names it."""

    job: str
    workload: ClusterWorkload
    containers: Sequence[Container]
    slot: str
    guessed: bool


def changes_by_job(plan: Plan, workloads: Mapping[str, ClusterWorkload]) -> dict[str, WorkloadChange]:
    budgets = pod_budgets(plan, workloads)
    jobs = [job for job in plan.problem.jobs if job.tasks]
    uses = Counter(valid_name(job.name) for job in jobs)
    taken = {(one.namespace, one.name) for one in workloads.values()}
    changes = {}
    for job in jobs:
        workload = workloads.get(job.name) or _guessed(job, taken)
        taken.add((workload.namespace, workload.name))
        slot = valid_name(job.name)
        if not 0 < len(slot) <= LONGEST_NAME or uses[slot] > 1:
            slot = unique_name(job.name)
        containers = shared_out(budgets[job.name], workload)
        changes[job.name] = WorkloadChange(
            job.name, workload, containers, f"{OUR_DOMAIN}/{slot}", job.name not in workloads
        )
    return changes


def _guessed(job: Job, taken: set[tuple[str, str]]) -> ClusterWorkload:
    """A Deployment with one container, both named after the job."""
    *scope, last = job.name.split("/")
    namespace = _short(scope[-1] if scope else "", LONGEST_NAME) or "default"
    name = _short(last, LONGEST_NAME)
    if not name or (namespace, name) in taken:
        name = unique_name(job.name)
    return ClusterWorkload(
        "Deployment", namespace, name, job.tasks, (Container(name, ContainerRole.APP, CpuAndMemory(), CpuAndMemory()),)
    )


def unique_name(text: str) -> str:
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
    return f"{_short(text, LONGEST_NAME - 9) or 'job'}-{digest}"


def _short(text: str, length: int) -> str:
    return valid_name(text)[:length].rstrip("-")
