"""Further work on a packing, done only when asked."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.core.budget import Listener
from engine.core.text import plural
from engine.packing.bounds import cone_relaxation, volume
from engine.questions.answer import Sheet, StudyAnswer
from engine.questions.packing.analysis import PackingAnswer
from engine.questions.packing.files import PackingFiles
from engine.questions.packing.kubernetes import RISKS, manifests
from engine.questions.packing.kubernetes.export import SPARE_POOL
from engine.questions.packing.options import PackingOptions
from engine.questions.packing.workloads import unit_warnings
from engine.questions.planner import Study


def _bounds(
    answer: PackingAnswer, _files: PackingFiles, _options: PackingOptions, _progress: Listener | None
) -> StudyAnswer[None]:
    analysis = answer.analysis
    problem = analysis.plan.problem
    spare = problem.spare_nodes
    bounds = {
        "Total load at the busiest hour (volume bound)": volume(problem.sizes, problem.tasks) + spare,
        "Cone relaxation, by SCS": cone_relaxation(problem.sizes, problem.tasks) + spare,
        "Proven for whole tasks": answer.result.lower_bound,
        "This plan": answer.result.objective,
    }
    rows = pd.DataFrame({"Measure": list(bounds), "Nodes": np.round(np.array(list(bounds.values()), float), 2)})
    headline = "If tasks could be split, the total load alone would set the number of nodes."
    if analysis.basis != "waves":
        headline += " These bounds are for daily waves. This plan is on measured load, so it may go below them."
    return StudyAnswer(headline, Sheet("Bounds", rows.dropna()), analysis=None)


def _kubernetes(
    answer: PackingAnswer, files: PackingFiles, _options: PackingOptions, _progress: Listener | None
) -> StudyAnswer[str]:
    """List the node pools, with the YAML that carries out the plan as the study's analysis."""
    analysis = answer.analysis
    plan, doubts = analysis.plan, []
    if not analysis.in_vcpus and files.traces is not None:
        doubts = list(unit_warnings(files.traces))
    elif not analysis.in_vcpus:
        doubts = ["The jobs' load is taken to be in cores, and their memory in GiB."]
    text = manifests(plan, analysis.machine, analysis.facts)
    pools = [
        (f"cloudplan-{place}", each.nodes, ", ".join(f"{count:,} × {job}" for job, count in each.tasks.items()))
        for place, each in enumerate(plan.configurations, start=1)
    ]
    if plan.problem.spare_nodes:
        pools.append((SPARE_POOL, plan.problem.spare_nodes, "Nothing, until a node fails"))
    rows = pd.DataFrame(pools, columns=["Pool", "Nodes", "Runs on each node"])
    jobs = sum(1 for job in plan.problem.jobs if job.tasks)
    headline = f"Kubernetes YAML for {plural(len(rows), 'node pool')} and {plural(jobs, 'workload')}."
    return StudyAnswer(headline, Sheet("Node pools", rows), notes=(*doubts, *RISKS), analysis=text)


BOUNDS = Study("bounds", "the volume bound and the cone relaxation", _bounds)
KUBERNETES = Study(
    "kubernetes", "write the node pools, affinity and requests as Kubernetes YAML", _kubernetes, saves=True
)
