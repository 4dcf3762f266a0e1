"""What a node offers: the user's settings, filled in from their cluster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.core.errors import InputError
from engine.core.text import number, percent, plural
from engine.inputs.providers.catalog import Catalog
from engine.packing.generator import CAPACITY
from engine.packing.jobs import Job
from engine.packing.problem import Problem
from engine.packing.traces import jobs_within, measured_safety, normal_safety
from engine.questions.packing.catalog import memory_of
from engine.questions.packing.kubernetes import ClusterFacts
from engine.questions.packing.kubernetes.export import DEFAULT_PODS
from engine.questions.packing.options import PackingOptions
from engine.questions.packing.workloads import JobsToPack


@dataclass(frozen=True)
class NodeRules:
    overhead_cpu: float = 0.0
    overhead_memory: float = 0.0
    max_tasks: int | None = None
    unseen_memory: float = 0.0  # the share of a catalog's memory that a node never reports


def node_rules(
    options: PackingOptions, facts: ClusterFacts | None, notes: list[str], catalog: Catalog | None = None
) -> NodeRules:
    """What every node loses and may hold: as the user set it, or else as in their cluster. Adds to `notes`."""
    rules = _cluster_rules(facts) if facts else NodeRules()
    if options.overhead_cpu is not None:
        rules = replace(rules, overhead_cpu=options.overhead_cpu)
    if options.overhead_memory is not None:
        rules = replace(rules, overhead_memory=options.overhead_memory)
    if options.max_tasks is not None:
        rules = replace(rules, max_tasks=options.max_tasks)
    if facts:
        notes.append(
            f"Each node loses {plural(rules.overhead_cpu, 'vCPU')} and {number(rules.overhead_memory)} GiB to the "
            f"system and DaemonSets, and holds at most {plural(rules.max_tasks or 0, 'task')}. Your cluster gave "
            "those that you did not set."
        )
    if facts and catalog and options.overhead_memory is None:
        rules = replace(rules, unseen_memory=_unseen_memory(facts, catalog, notes))
    return rules


def _unseen_memory(facts: ClusterFacts, catalog: Catalog, notes: list[str]) -> float:
    """The share of a catalog's memory that the kernel and firmware keep, so that a node never reports it."""
    listed, (_, reported) = memory_of(catalog, facts.usual_type), usual_size(facts)
    if not listed or not reported:
        notes.append(
            "Nodes report a few percent less memory than a catalog lists, and your files do not show how much. "
            "Leave headroom for it."
        )
        return 0.0
    if reported >= listed:
        return 0.0
    share = 1 - reported / listed
    notes.append(
        f"Today's nodes report {percent(share)} less memory than the catalog lists, so every type loses that share too."
    )
    return share


def _cluster_rules(facts: ClusterFacts) -> NodeRules:
    return NodeRules(
        facts.overhead_cpu + facts.reserved.cpu,
        facts.overhead_memory + facts.reserved.memory,
        max(1, (facts.max_pods or DEFAULT_PODS) - facts.daemon_pods),
    )


def usual_size(facts: ClusterFacts | None) -> tuple[float | None, float | None]:
    """The whole CPU and memory of the cluster's usual node, as a catalog would list them."""
    if facts is None or facts.capacity is None:
        return None, None
    memory = facts.memory + facts.reserved.memory if facts.memory else None
    return round(facts.capacity + facts.reserved.cpu, 9), memory


def node_size(options: PackingOptions, facts: ClusterFacts | None) -> tuple[float, float | None]:
    """The capacity and memory of a node that does not come from a catalog."""
    capacity, memory = usual_size(facts)
    if options.node_from == "cluster":
        if capacity is None:
            remedy = "Add the output of kubectl get nodes -o json to the cluster's files, or give a node size."
            raise InputError("The cluster's nodes are not given.", remedy)
        return capacity, memory
    capacity = options.capacity or capacity or (CAPACITY if options.source == "paper" else None)
    if capacity is None:
        remedy = "Give it with --capacity, in the unit of the jobs' load, or give a catalog with --offers."
        raise InputError("The capacity of a node is not given.", remedy)
    return capacity, options.memory or memory


@dataclass
class ProblemBuilder:
    """Makes the problem of packing the workloads on a node of any size."""

    workloads: JobsToPack
    rules: NodeRules
    options: PackingOptions
    _sized: dict[float, tuple[tuple[Job, ...], float]] = field(default_factory=dict)  # slow to work out; sizes repeat

    def on(self, capacity: float, memory: float | None) -> Problem:
        if capacity not in self._sized:
            self._sized[capacity] = self._jobs_and_safety(capacity)
        return self._problem(*self._sized[capacity], capacity, memory)

    def by_peak(self, capacity: float, memory: float | None) -> Problem:
        """The problem if every task needs its own peak all day."""
        return self._problem(self._at_their_peaks, 0.0, capacity, memory)

    def _problem(self, jobs: Sequence[Job], safety: float, capacity: float, memory: float | None) -> Problem:
        return Problem(
            jobs,
            capacity,
            memory,
            self.options.headroom / 100,
            safety,
            max_tasks=self.rules.max_tasks,
            overhead_cpu=self.rules.overhead_cpu,
            overhead_memory=self.rules.overhead_memory + self.rules.unseen_memory * (memory or 0),
            spare_nodes=self.options.spare_nodes,
        )

    def _jobs_and_safety(self, capacity: float) -> tuple[tuple[Job, ...], float]:
        fit, jobs, risk = self.workloads.fit, self.workloads.jobs, self.options.risk / 100
        if fit is None:
            return jobs, normal_safety(risk) if any(job.noise for job in jobs) else 0.0
        room = max(capacity - self.rules.overhead_cpu, 0)
        safety = measured_safety(fit, risk, room, self.options.seed)
        return jobs_within(fit, safety, room * (1 - self.options.headroom / 100)), safety

    @cached_property
    def _at_their_peaks(self) -> list[Job]:
        fit, jobs, safety = self.workloads.fit, self.workloads.jobs, normal_safety(self.options.risk / 100)
        if fit:
            peaks = np.nanmax(fit.seen, axis=1).tolist()
        else:
            peaks = [job.mean + job.amplitude + safety * job.noise for job in jobs]
        return [replace(job, mean=peak, amplitude=0, noise=0) for job, peak in zip(jobs, peaks, strict=True)]
