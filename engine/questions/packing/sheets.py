"""A packing's tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.inputs.providers.kubectl.cluster import pod_requests
from engine.inputs.readers.jobs import jobs_table
from engine.packing.plan import Plan
from engine.questions.answer import Sheet
from engine.questions.packing.analysis import BASIS_NAMES, PackingAnalysis
from engine.questions.packing.kubernetes import ClusterFacts
from engine.questions.packing.kubernetes.requests import pod_budgets, shared_out


def sheets_of(analysis: PackingAnalysis) -> dict[str, Sheet]:
    sheets = {"placement": _placement(analysis), "jobs": _jobs(analysis)}
    if analysis.replays:
        sheets["replay"] = _replay(analysis)
    if analysis.types:
        sheets["types"] = _types(analysis)
    if analysis.trials:
        sheets["basis"] = _basis(analysis)
    if analysis.facts and analysis.facts.workloads:
        sheets["requests"] = _requests(analysis.plan, analysis.facts)
    return sheets


def _placement(analysis: PackingAnalysis) -> Sheet:
    plan = analysis.plan
    placement, problem = plan.placement, plan.problem
    entries, last = placement.counts.tocoo(), np.cumsum(placement.copies)
    rows = pd.DataFrame(
        {
            "First node": (last - placement.copies + 1)[entries.row],
            "Last node": last[entries.row],
            "Job": np.array([job.name for job in problem.jobs], object)[entries.col],
            "Tasks on each node": entries.data,
            "Node's fullness at its peak": plan.fullness[entries.row] * (1 - problem.headroom),
        }
    )
    return Sheet("Placement", rows, {"Node's fullness at its peak": "share"}, "No task to place.")


def _jobs(analysis: PackingAnalysis) -> Sheet:
    rows = jobs_table(analysis.plan.problem.jobs)
    if analysis.fit is None:
        return Sheet("Jobs", rows)
    return Sheet("Fitted jobs", rows.assign(explained=analysis.fit.explained), {"explained": "share"})


def _replay(analysis: PackingAnalysis) -> Sheet:
    rows = pd.DataFrame(
        {
            "Packing": name,
            "Nodes": replay.nodes,
            "Overload rate at the peak": replay.peak_overload_rate,
            "Overload rate": replay.overload_rate,
            "Nodes ever overloaded": replay.nodes_overloaded,
            "Highest load": replay.fullest.max() / analysis.overload_level,
        }
        for name, replay in analysis.replays.items()
    )
    shares = dict.fromkeys(("Overload rate at the peak", "Overload rate", "Highest load"), "share")
    return Sheet("Replay on unseen days", rows, shares)


def _types(analysis: PackingAnalysis) -> Sheet:
    rows = pd.DataFrame(
        {
            "Machine type": row.name,
            "vCPUs": row.vcpus,
            "Memory (GiB)": row.memory,
            "A node a month": row.node_cost,
            "Nodes": row.nodes,
            "Cost a month": row.monthly_cost,
            "No plan on waves costs under": row.least_cost,
            "Remark": row.remark,
        }
        for row in analysis.types
    )
    sums = ("A node a month", "Cost a month", "No plan on waves costs under")
    rows = rows.astype(dict.fromkeys((*sums, "Memory (GiB)", "Nodes"), float))
    return Sheet("Machine types", rows, dict.fromkeys(sums, "money"), detail="Remark")


def _basis(analysis: PackingAnalysis) -> Sheet:
    rows = pd.DataFrame(
        {
            "Packed on": BASIS_NAMES[trial.basis],
            "Nodes": trial.nodes,
            "Overload rate": trial.overload_rate,
            "Chosen": "Yes" if trial.basis == analysis.basis else "No",
        }
        for trial in analysis.trials
    )
    if analysis.basis not in {trial.basis for trial in analysis.trials}:  # as packing by peak, which has no trial
        rows.loc[len(rows)] = [BASIS_NAMES[analysis.basis], analysis.plan.placement.nodes, np.nan, "Yes"]
    return Sheet("Trials on the last fitted days", rows, {"Overload rate": "share"})


def _requests(plan: Plan, facts: ClusterFacts) -> Sheet:
    """Each pod's requests today and in the export, with the most CPU freed first."""
    budgets, changes = pod_budgets(plan, facts.workloads), []
    for job in plan.problem.jobs:
        if workload := facts.workloads.get(job.name):
            old, new = workload.requests, pod_requests(shared_out(budgets[job.name], workload))
            changes.append((job.name, job.tasks, old.cpu, new.cpu, old.memory, new.memory))
    columns = [
        "Workload",
        "Replicas",
        "CPU today (cores)",
        "CPU to request (cores)",
        "Memory today (GiB)",
        "Memory to request (GiB)",
    ]
    rows = pd.DataFrame(changes, columns=columns).round(3)
    freed = rows["Replicas"] * (rows["CPU today (cores)"] - rows["CPU to request (cores)"])
    order = freed.sort_values(ascending=False).index
    return Sheet("Requests of one pod", rows.loc[order].reset_index(drop=True))
