"""A packing in words, figures and JSON."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict, replace

from engine.core.result import Result
from engine.core.text import money, plural
from engine.packing.bounds import volume_bound
from engine.packing.plan import Plan
from engine.questions.answer import Answer, Figure, Sheet, gap_figure
from engine.questions.packing.analysis import PackingAnalysis, PackingAnswer
from engine.questions.packing.headline import SIZING_FOR_PEAKS, headline_of
from engine.questions.packing.sheets import sheets_of


def report(
    result: Result[Plan], analysis: PackingAnalysis, warnings: Sequence[str], notes: Sequence[str]
) -> PackingAnswer:
    sheets = sheets_of(analysis)
    return Answer(
        result,
        headline_of(analysis),
        _figures(result, analysis),
        sheets,
        _json_keys(analysis, sheets),
        tuple(warnings),
        tuple(notes),
        analysis.currency,
        analysis=analysis,
    )


def _figures(result: Result[Plan], analysis: PackingAnalysis) -> tuple[Figure, ...]:
    """The figures in order. The first four lead the page, so what the owner pays and saves comes first."""
    nodes = _nodes_figure(result, analysis)
    nodes_saved, money_saved = _peak_figures(analysis)
    gap = _gap_figure(result, analysis)
    patterns = _patterns_figure(analysis)
    cost = [_cost_figure(analysis)] if analysis.node_cost is not None else []
    if today := _today_figures(analysis):
        return (nodes, *cost, today[0], patterns, *today[1:], gap, nodes_saved, money_saved)
    if analysis.types:
        return (nodes, *cost, money_saved, patterns, gap, nodes_saved)
    return (nodes, nodes_saved, money_saved, gap, *cost, patterns)


def _nodes_figure(result: Result[Plan], analysis: PackingAnalysis) -> Figure:
    nodes, remark = analysis.plan.objective, "for the measured load"
    if analysis.types:
        remark = analysis.machine
    elif result.lower_bound is not None:
        remark = f"no plan needs under {math.ceil(result.lower_bound):,}"
    meaning = "Nodes that hold every task all day, and any spare ones."
    return Figure("objective", "Nodes needed", nodes, f"{nodes:,}", meaning, remark, unit="count")


def _money_figure(key: str, label: str, value: float | None, currency: str, meaning: str, remark: str) -> Figure:
    return Figure(key, label, value, "–" if value is None else money(value, currency), meaning, remark, unit="money")


def _at_node_cost(analysis: PackingAnalysis) -> str:
    if analysis.node_cost is None:
        return "give the cost of a node"
    return f"at {money(analysis.node_cost, analysis.currency)} a node"


def _cost_figure(analysis: PackingAnalysis) -> Figure:
    meaning = "All nodes, times the cost of one. A catalog's price is on demand, with no disks or traffic."
    cost, remark = analysis.monthly_cost, _at_node_cost(analysis)
    return _money_figure("monthly_cost", "Cost a month", cost, analysis.currency, meaning, remark)


def _peak_figures(analysis: PackingAnalysis) -> tuple[Figure, Figure]:
    saved = analysis.nodes_by_peak - analysis.plan.objective
    meaning = "Against a good packing on the same node that gives every task its own peak all day."
    remark = f"against {analysis.nodes_by_peak:,} when {SIZING_FOR_PEAKS}"
    nodes_label, money_label, money_remark = "Nodes saved", "Saving a month", _at_node_cost(analysis)
    if analysis.today:
        nodes_label, money_label = "Nodes saved on sizing for peaks", "Saving a month on sizing for peaks"
    money_meaning = meaning
    if analysis.types and analysis.cost_by_peak is not None:
        money_meaning = "Against a good packing that gives every task its own peak all day, on its own cheapest type."
        money_remark = f"against {money(analysis.cost_by_peak, analysis.currency)} when {SIZING_FOR_PEAKS}"
    return (
        Figure("nodes_saved", nodes_label, saved, f"{saved:,}", meaning, remark, unit="count"),
        _money_figure(
            "money_saved", money_label, analysis.saving_on_peak, analysis.currency, money_meaning, money_remark
        ),
    )


def _today_figures(analysis: PackingAnalysis) -> list[Figure]:
    today = analysis.today
    if today is None:
        return []
    meaning = "The nodes that the cluster lists, or else those of this size that its requests would fill."
    remark = "as listed" if today.source == "nodes" else "by today's requests"
    figures = [Figure("nodes_today", "Nodes today", today.nodes, f"{today.nodes:,}", meaning, remark, unit="count")]
    if today.monthly_cost is not None and analysis.saving_on_today is not None:
        saving, remark = analysis.saving_on_today, f"against {money(today.monthly_cost, analysis.currency)} today"
        meaning = "A month of today's nodes, less the plan's, at the same prices."
        figures.insert(
            0, _money_figure("saving_on_today", "Saving a month", saving, analysis.currency, meaning, remark)
        )
    return figures


def _patterns_figure(analysis: PackingAnalysis) -> Figure:
    patterns, count = analysis.patterns, len(analysis.plan.placement.copies)
    if patterns.fewest == patterns.otherwise:
        remark = "the fewest found"
    elif patterns.adopted:
        remark = f"in place of {patterns.otherwise:,}, for {extra_cost(analysis)}"
    else:
        remark = f"or {patterns.fewest:,} for {extra_cost(analysis)}"
    meaning = "Node patterns: the different mixes of tasks on a node. Each needs its own pool of nodes."
    return Figure("patterns", "Node pools to run", count, f"{count:,}", meaning, remark, unit="count")


def extra_cost(analysis: PackingAnalysis) -> str:
    """What the fewest patterns cost more, as in "for 1 more node"."""
    nodes = analysis.patterns.extra_nodes
    if nodes <= 0:
        return "no more nodes"
    cost = analysis.cost_of(nodes)
    return plural(nodes, "more node") + (f" at {money(cost, analysis.currency)} a month" if cost else "")


def _gap_figure(result: Result[Plan], analysis: PackingAnalysis) -> Figure:
    if analysis.basis == "waves":
        return gap_figure(result)
    meaning = "Only a plan on daily waves has a proven gap."
    return replace(gap_figure(replace(result, lower_bound=None)), help=meaning, remark="packed on measured load")


def _requests(sheet: Sheet) -> list[dict[Hashable, object]]:
    keys = ["workload", "replicas", "cpu_today", "cpu", "memory_today", "memory"]
    return sheet.rows.set_axis(keys, axis="columns").to_dict("records")


def _json_keys(analysis: PackingAnalysis, sheets: Mapping[str, Sheet]) -> dict[str, object]:
    plan, problem, patterns = analysis.plan, analysis.plan.problem, analysis.patterns
    replays = [
        {
            "packing": name,
            "nodes": replay.nodes,
            "peak_overload_rate": replay.peak_overload_rate,
            "overload_rate": replay.overload_rate,
            "nodes_overloaded": replay.nodes_overloaded,
        }
        for name, replay in analysis.replays.items()
    ]
    types = [
        {
            "node_type": row.name,
            "vcpus": row.vcpus,
            "memory_gb": row.memory,
            "node_cost": row.node_cost,
            "nodes": row.nodes,
            "monthly_cost": row.monthly_cost,
            "least_cost": row.least_cost,
            "remark": row.remark,
        }
        for row in analysis.types
    ]
    return {
        "configurations": [{"nodes": each.nodes, "tasks": each.tasks} for each in plan.configurations],
        "spare_nodes": problem.spare_nodes,
        "nodes_by_peak": analysis.nodes_by_peak,
        "volume_bound": volume_bound(problem.sizes, problem.tasks) + problem.spare_nodes,
        "safety": problem.safety,
        "replay": replays or None,
        "basis": analysis.basis,
        "trials": [asdict(trial) for trial in analysis.trials] or None,
        "node_type": analysis.node_type or None,
        "monthly_cost": analysis.monthly_cost,
        "currency": analysis.currency,
        "node_types": types or None,
        "requests": _requests(sheets["requests"]) if "requests" in sheets else None,
        "fewest_patterns": {
            "patterns": patterns.fewest,
            "extra_nodes": patterns.extra_nodes,
            "extra_cost": analysis.cost_of(patterns.extra_nodes),
            "adopted": patterns.adopted,
        },
    }
