"""The jobs to pack, from whichever files were given, in the unit of the node."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.errors import InputError
from engine.core.text import number
from engine.inputs.providers.kubectl.cluster import Cluster
from engine.packing.generator import paper_jobs
from engine.packing.jobs import Job
from engine.packing.traces import Fit, Traces, fit_waves
from engine.questions.packing.files import PackingFiles
from engine.questions.packing.kubernetes import ClusterFacts, jobs_from_requests, with_cluster
from engine.questions.packing.options import PackingOptions

MOST_USUAL_CORES = 32  # a typical task that peaks above this is more likely in MHz or percent
STATE_THE_UNIT = (
    "State the load that fills one vCPU (--load-per-vcpu): 1 for cores, a core's speed for MHz, or for percent, "
    "100 divided by the vCPUs of the measured machine."
)


@dataclass(frozen=True, eq=False)
class JobsToPack:
    """The jobs, and what is known of where they came from.

    Attributes:
        fit: The waves fitted to the traces. None unless the jobs come from traces.
        facts: What the cluster's files add. None unless they were given.
    """

    jobs: tuple[Job, ...]
    fit: Fit | None = None
    facts: ClusterFacts | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def workloads_of(files: PackingFiles, options: PackingOptions) -> JobsToPack:
    cluster = files.cluster
    if files.jobs is not None and files.traces is not None:
        raise _unclear()
    if files.traces is not None:
        needs_vcpus = files.offers is not None or cluster is not None
        return _from_traces(files.traces, cluster, options, needs_vcpus=needs_vcpus)
    if files.jobs is not None:
        if cluster is not None:
            fault = "A table of jobs cannot be matched to a cluster's workloads."
            raise InputError(fault, "Give --cluster with --traces, or alone to pack its requests.")
        taken = files.offers is not None and options.load_per_vcpu is None
        notes = ("The jobs' load is taken to be in vCPUs (--load-per-vcpu).",) if taken else ()
        return JobsToPack(tuple(_job_in_vcpus(job, options) for job in files.jobs), notes=notes)
    if cluster is not None:
        return _from_requests(cluster)
    if options.source == "requests":
        raise InputError("There is no cluster to take requests from.", "Add the cluster's files (--cluster).")
    if options.source != "paper":
        raise _unclear()
    jobs = paper_jobs(np.random.default_rng(options.seed), options.paper_class)
    return JobsToPack(tuple(jobs), notes=("These jobs are synthetic.",))


def _unclear() -> InputError:
    return InputError("The jobs are unclear.", "Give one of --jobs, --traces and --source paper, or --cluster alone.")


def _job_in_vcpus(job: Job, options: PackingOptions) -> Job:
    per_vcpu, per_gib = options.load_per_vcpu or 1, options.memory_per_gib or 1
    mean, amplitude, noise = job.mean / per_vcpu, job.amplitude / per_vcpu, job.noise / per_vcpu
    return replace(job, mean=mean, amplitude=amplitude, noise=noise, memory=job.memory / per_gib)


def _from_requests(cluster: Cluster) -> JobsToPack:
    facts = jobs_from_requests(cluster)
    if not facts.untraced:
        remedy = "Add the workloads, as from kubectl get deployments,statefulsets,daemonsets -A -o json, or traces."
        raise InputError("The cluster's files hold no workload with requests.", remedy)
    note = "With no traces, every pod is packed at its requests. Traces would show how far those can be lowered."
    return JobsToPack(_with_caps(facts.untraced, facts), None, facts, facts.warnings, (*facts.notes, note))


def _from_traces(traces: Traces, cluster: Cluster | None, options: PackingOptions, *, needs_vcpus: bool) -> JobsToPack:
    warnings = unit_warnings(traces) if needs_vcpus and options.load_per_vcpu is None else ()
    if options.load_per_vcpu:
        traces = replace(traces, load=traces.load / options.load_per_vcpu)
    if options.memory_per_gib and traces.memory is not None:
        traces = replace(traces, memory=traces.memory / options.memory_per_gib)
    if cluster is None:
        fit = fit_waves(traces, options.fit_days, options.replicas)
        return JobsToPack(fit.jobs, fit, None, warnings)
    facts = with_cluster(traces, cluster)
    all_traces = _with_flat_rows(facts.traces or traces, facts.untraced)
    fit = fit_waves(all_traces, options.fit_days, options.replicas)
    traced = fit.jobs[: len(fit.jobs) - len(facts.untraced)]
    flat = [replace(job, tasks=job.tasks * options.replicas) for job in facts.untraced]  # free of the fit's rounding
    fit = replace(fit, jobs=_with_caps((*traced, *flat), facts))
    return JobsToPack(fit.jobs, fit, facts, (*warnings, *facts.warnings), facts.notes)


def unit_warnings(traces: Traces) -> tuple[str, ...]:
    """What to say before taking the traces as vCPUs. Raises InputError if they seem to be in another unit."""
    if traces.unit == "cores":
        return ()
    if traces.unit:
        raise InputError(f"The traces are in {traces.unit}, and nodes are counted in vCPUs.", STATE_THE_UNIT)
    usual_peak = float(np.median(np.nanmax(traces.load, axis=1)))
    if usual_peak > MOST_USUAL_CORES:
        fault = f"A typical trace peaks at {number(usual_peak)}, which looks more like MHz or percent than vCPUs."
        raise InputError(fault, STATE_THE_UNIT)
    return (
        "The traces name no unit, and are taken to be in vCPUs. If they are in percent or MHz, this plan is wrong: "
        "state the load that fills one vCPU (--load-per-vcpu).",
    )


def _with_flat_rows(traces: Traces, jobs: Sequence[Job]) -> Traces:
    """The traces, with a level one added for each of these jobs, so that trials and replays count them too."""
    if not jobs:
        return traces
    level = np.ones(len(traces.hours))
    memory = np.zeros_like(traces.load) if traces.memory is None else traces.memory
    return replace(
        traces,
        names=(*traces.names, *(job.name for job in jobs)),
        tasks=np.append(traces.tasks, [job.tasks for job in jobs]),
        load=np.vstack([traces.load, np.outer([job.mean for job in jobs], level)]),
        memory=np.vstack([memory, np.outer([job.memory for job in jobs], level)]),
    )


def _with_caps(jobs: Sequence[Job], facts: ClusterFacts) -> tuple[Job, ...]:
    return tuple(replace(job, max_per_node=facts.max_per_node.get(job.name)) for job in jobs)
