"""A packing in a sentence or two."""

from __future__ import annotations

from engine.core.text import money, number, percent, plural
from engine.questions.packing.analysis import OURS, PackingAnalysis

SIZING_FOR_PEAKS = "sizing every task for its peak"


def headline_of(analysis: PackingAnalysis) -> str:
    return " ".join(filter(None, (_advice(analysis), _left_out(analysis), _overloads(analysis))))


def _advice(analysis: PackingAnalysis) -> str:
    plan, problem = analysis.plan, analysis.plan.problem
    advice = f"Run {plural(problem.tasks.sum(), 'task')} on {plural(plan.objective, 'node')}"
    if analysis.machine:
        advice += f" of {analysis.machine}"
    if analysis.types or analysis.facts:
        memory = f", {number(problem.memory)} GiB" if problem.memory else ""
        advice += f" ({plural(problem.capacity, 'vCPU')}{memory} each)"
    if problem.spare_nodes:
        advice += f", {problem.spare_nodes:,} of them spare"
    if analysis.monthly_cost is not None and (analysis.types or analysis.today):
        advice += f", for {money(analysis.monthly_cost, analysis.currency)} a month"
    return f"{advice}: {_against_today(analysis) or _against_peak(analysis)}"


def _against_today(analysis: PackingAnalysis) -> str:
    today, saving = analysis.today, analysis.saving_on_today
    if today is None:
        return ""
    theirs = f"today's {plural(today.nodes, 'node')}"
    if today.source == "requests":
        theirs = f"the {plural(today.nodes, 'node')} that today's requests fill"
    if saving is not None and today.monthly_cost:
        return f"{_cheaper(saving, today.monthly_cost, analysis.currency)} {theirs}."
    if not today.same_node:
        return f"in place of {theirs}, whose size differs and whose price is not known."
    saved = today.nodes - analysis.plan.objective
    return f"{_fewer(saved, today.nodes)} than {theirs}." if saved else f"as many as {theirs}."


def _against_peak(analysis: PackingAnalysis) -> str:
    if analysis.types and analysis.cost_by_peak and analysis.saving_on_peak is not None:
        change = _cheaper(analysis.saving_on_peak, analysis.cost_by_peak, analysis.currency)
        return f"{change} {SIZING_FOR_PEAKS}."
    saved = analysis.nodes_by_peak - analysis.plan.objective
    if not saved:
        return f"the same as {SIZING_FOR_PEAKS}."
    words = f"{_fewer(saved, analysis.nodes_by_peak)} than {SIZING_FOR_PEAKS}."
    if analysis.node_cost and saved > 0:
        words += f" That saves {money(saved * analysis.node_cost, analysis.currency)} a month."
    return words


def _cheaper(saving: float, before: float, currency: str) -> str:
    if abs(saving) < 0.005:
        return "the same cost as"
    return (
        f"{money(abs(saving), currency)} ({percent(abs(saving) / before, 0)}) {'less' if saving > 0 else 'more'} than"
    )


def _fewer(saved: int, before: int) -> str:
    return f"{abs(saved):,} ({percent(abs(saved) / before, 0)}) {'fewer' if saved > 0 else 'more'}"


def _left_out(analysis: PackingAnalysis) -> str:
    if analysis.today is None or not analysis.today.left_out:
        return ""
    return f"That does not count {plural(analysis.today.left_out, 'workload')} with no requests and no trace."


def _overloads(analysis: PackingAnalysis) -> str:
    ours = analysis.replays.get(OURS)
    if ours is None:
        return ""
    if analysis.basis == "waves":
        rate = percent(ours.peak_overload_rate, 2)
        return f"In a test on later days, nodes were overloaded {rate} of the time at their daily peak."
    return f"In a test on later days, nodes were overloaded {percent(ours.overload_rate, 2)} of the time."
