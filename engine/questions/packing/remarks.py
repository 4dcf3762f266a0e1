"""The notes and warnings that go with a packing."""

from __future__ import annotations

from engine.core.text import listing, percent, plural
from engine.packing.traces import Fit
from engine.questions.packing.analysis import OURS, PackingAnalysis
from engine.questions.packing.report import extra_cost

POOR_FIT = 0.2
TRIED_ON = {"waves": "daily waves", "joint": "the measured joint load"}


def notes_on(analysis: PackingAnalysis) -> list[str]:
    problem, patterns = analysis.plan.problem, analysis.patterns
    notes = [*_fit_notes(analysis.fit), *_basis_notes(analysis)] if analysis.fit else []
    if analysis.basis == "waves" and any(job.noise for job in problem.jobs):
        notes.append(
            f"For a {analysis.risk * 100:g}% risk at its peak, each node keeps {problem.safety:.2f} standard "
            "deviations of noise free."
        )
    if problem.headroom:
        notes.append(f"Each node keeps {problem.headroom * 100:g}% free as headroom (--headroom).")
    if analysis.types and not (analysis.facts or problem.overhead_cpu or problem.overhead_memory):
        notes.append("Nothing is taken off a node for the system. Give an overhead, or your cluster's files.")
    if patterns.fewest < patterns.otherwise and not patterns.adopted:
        notes.append(
            f"The plan has {patterns.otherwise:,} node patterns, each a node pool to run. For {extra_cost(analysis)}, "
            f"{patterns.fewest:,} would do (--fewest-patterns)."
        )
    return notes


def _fit_notes(fit: Fit) -> list[str]:
    notes = [f"Fitted on the first {plural(fit.days, 'day')}."]
    if poor := int((fit.explained < POOR_FIT).sum()):
        notes.append(f"A daily wave explains under {POOR_FIT:.0%} of the variation in {plural(poor, 'job')}.")
    return notes


def _basis_notes(analysis: PackingAnalysis) -> list[str]:
    choices = {
        "waves": "Packed on daily waves.",
        "joint": "Packed on the measured joint load.",
        "peak": "Packed by each task's measured peak, as nothing else saved a node within the risk.",
    }
    note = choices[analysis.basis]
    if analysis.trials:
        evidence = listing(
            f"{TRIED_ON[trial.basis]} took {plural(trial.nodes, 'node')} at {percent(trial.overload_rate, 2)} overload"
            for trial in analysis.trials
        )
        note += f" In a trial on the last fitted days, which the packings had not seen, {evidence}."
    if analysis.basis != "waves":
        note += " This plan has no proven bound, and its risk is the share of all readings."
    return [note]


def warnings_on(analysis: PackingAnalysis) -> list[str]:
    problem, warnings = analysis.plan.problem, []
    has_memory = any(job.memory for job in problem.jobs)
    if has_memory and not problem.memory:
        warnings.append("The jobs list memory, but nodes have no memory limit.")
    if problem.memory and not has_memory:
        warnings.append("Nodes have a memory limit, but the jobs list no memory.")
        if analysis.types:
            warnings[-1] += " The type was chosen by CPU alone, and may have too little."
    if analysis.plan.objective == 1 and (analysis.types or analysis.facts):
        warnings.append("Everything runs on one node, and stops if it fails. Add a spare node (--spare-nodes).")
    if analysis.fit and (overloaded := _overload_warning(analysis)):
        warnings.append(overloaded)
    return warnings


def _overload_warning(analysis: PackingAnalysis) -> str:
    ours, risk = analysis.replays.get(OURS), analysis.risk
    if ours is None:
        return "No day is left to test the packing on. Fit fewer days to see its overloads."
    if analysis.basis == "waves" and ours.peak_overload_rate > risk:
        return (
            f"At their daily peak, nodes were overloaded {percent(ours.peak_overload_rate, 2)} of the time, which is "
            "above the risk that you set. Lower the risk or add headroom."
        )
    if ours.overload_rate <= risk:
        return ""
    if analysis.basis == "waves":
        return (
            f"The risk held at the daily peak, but spikes at other hours overloaded nodes "
            f"{percent(ours.overload_rate, 2)} of the whole day. Add headroom."
        )
    return (
        f"On later days, nodes were overloaded {percent(ours.overload_rate, 2)} of the time, which is above the risk "
        "that you set. Add headroom, or fit more days."
    )
