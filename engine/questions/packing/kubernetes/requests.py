"""The requests that let the scheduler fill each node as planned."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.inputs.providers.kubectl.cluster import ClusterWorkload, Container, ContainerRole, CpuAndMemory
from engine.inputs.providers.kubernetes import GIB
from engine.packing.plan import Plan

MILLICORE, MEBIBYTE, BYTE = 1e-3, 2**-10, 1 / GIB
ROUNDING = 1e-6  # of one step: keeps 0.3 cores from becoming 299m


def pod_budgets(plan: Plan, workloads: Mapping[str, ClusterWorkload]) -> dict[str, CpuAndMemory]:
    """What one pod of each job may request. A job has one request in all its pools."""
    jobs = plan.problem.jobs
    pairs = zip(jobs, _cpu(plan, workloads).tolist(), _memory(plan).tolist(), strict=True)
    return {job.name: CpuAndMemory(cpu, memory) for job, cpu, memory in pairs}


def _cpu(plan: Plan, workloads: Mapping[str, ClusterWorkload]) -> Floats:
    """Each job's CPU request: its mean load, raised towards its peak as far as its fullest node allows."""
    problem = plan.problem
    fixed, mean, peak = np.zeros((3, len(problem.jobs)))
    for place, job in enumerate(problem.jobs):
        mean[place] = job.mean
        peak[place] = job.mean + job.amplitude + problem.safety * job.noise
        if workload := workloads.get(job.name):
            fixed[place] = min(workload.fixed_requests.cpu, job.mean)
            peak[place] = min(peak[place], max(workload.requests.cpu or math.inf, job.mean))
    # A packing by measured load may, rarely, hold more than its means allow.
    least = _raised(plan, fixed, mean)
    return np.floor(_raised(plan, least, peak) / MILLICORE + ROUNDING) * MILLICORE


def _raised(plan: Plan, low: Floats, high: Floats) -> Floats:
    """Each job's amount, raised from `low` towards `high` by the share that every node holding it has room for."""
    counts = plan.placement.counts
    room = np.maximum(plan.problem.usable - counts @ low, 0)
    shares = room / np.maximum(counts @ (high - low), 1e-12)
    patterns, jobs = counts.nonzero()
    share = np.ones(len(low))
    np.minimum.at(share, jobs, shares[patterns])
    return low + share * (high - low)


def _memory(plan: Plan) -> Floats:
    """Each job's memory request: its peak in whole MiB, or to the byte on nodes too full for rounding up."""
    counts = plan.placement.counts
    peak = np.array([job.memory for job in plan.problem.jobs], float)
    rounded = np.ceil(peak / MEBIBYTE - ROUNDING) * MEBIBYTE
    too_full = counts @ rounded > plan.problem.usable_memory
    return np.where(too_full.astype(int) @ counts > 0, np.floor(peak / BYTE) * BYTE, rounded)


def shared_out(budget: CpuAndMemory, workload: ClusterWorkload) -> list[Container]:
    """The workload's containers, with new requests that come to no more than the budget."""
    parts, fixed, today = workload.containers, workload.fixed_requests, workload.requests
    cpu = [part.requests.cpu for part in parts]
    if not math.isclose(budget.cpu, today.cpu):
        cpu = _shares(parts, cpu, [part.limits.cpu for part in parts], budget.cpu - fixed.cpu, MILLICORE)
    memory = [part.requests.memory for part in parts]
    if not 0 <= budget.memory - today.memory < MEBIBYTE and budget.memory > 0:
        limits = [part.limits.memory for part in parts]
        step = MEBIBYTE if budget.memory % MEBIBYTE == 0 else BYTE
        memory = _shares(parts, memory, limits, budget.memory - fixed.memory, step)
    return [replace(part, requests=CpuAndMemory(*new)) for part, *new in zip(parts, cpu, memory, strict=True)]


def _shares(
    parts: Sequence[Container], today: list[float], limits: list[float], total: float, step: float
) -> list[float]:
    """Divide a pod's `total` among its containers, in whole steps.

    Traces are of whole pods, so containers share in proportion to today's requests, each within its limit.
    """
    ours = [place for place, part in enumerate(parts) if not part.injected]
    running = [place for place in ours if parts[place].role in (ContainerRole.APP, ContainerRole.SIDECAR)]
    whole_pod = [place for place in ours if parts[place].role == ContainerRole.POD]
    total = min([max(total, 0), *(limits[place] for place in whole_pod if limits[place])])
    left = math.floor(total / step + ROUNDING)
    most = [math.floor(limit / step + ROUNDING) if limit else left for limit in limits]

    new = list(today)
    weights = {place: today[place] for place in running}
    if not any(weights.values()):
        weights = dict.fromkeys(running, 1.0)
    # Those nearest their limits go first, so that what they cannot take passes to the rest.
    for place in sorted(running, key=lambda place: most[place] / max(weights[place], 1e-12)):
        share = weights[place] / max(sum(weights.values()), 1e-12)
        steps = min(math.floor(left * share + ROUNDING), most[place])
        new[place] = steps * step
        left -= steps
        del weights[place]

    sidecars = 0.0
    for place in ours:
        if parts[place].role == ContainerRole.SIDECAR:
            sidecars += new[place]
        elif parts[place].role == ContainerRole.INIT:
            new[place] = min(today[place], max(total - sidecars, 0))
    for place in whole_pod:
        injected = sum(
            today[other] for other, part in enumerate(parts) if part.injected and part.role != ContainerRole.OVERHEAD
        )
        new[place] = min(total + injected, limits[place] or math.inf)
    return new
