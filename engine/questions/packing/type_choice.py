"""Chooses the machine type that holds the jobs at the least cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.budget import Budget
from engine.core.errors import InputError, NoPlanError
from engine.core.text import clip
from engine.packing.node_types import NodeType, TypeResult
from engine.packing.problem import Problem, SmallNodeError
from engine.packing.type_search import compare_node_types
from engine.questions.packing.analysis import TypeRow
from engine.questions.packing.choosing import ComparedPacking, pack_node, with_rivals
from engine.questions.packing.nodes import ProblemBuilder

SHORTLIST = 3  # the best types on the waves that are packed again on the traces
SHORTLIST_COST = 2  # times the best cost on the waves: a type whose bound is above this is not worth the time


@dataclass(frozen=True, eq=False)
class TypeChoice:
    """The packing on the chosen machine type, and how the other types did.

    Attributes:
        rows: Every type tried, the chosen one first. Empty without a catalog.
        by_peak: The cheapest type if every task is given its own peak.
    """

    packing: ComparedPacking
    rows: tuple[TypeRow, ...] = ()
    by_peak: TypeRow | None = None
    max_nodes: int | None = None  # of the chosen type

    def rows_for(self, nodes: int) -> tuple[TypeRow, ...]:
        """The rows once the plan has this many nodes, as the fewest patterns may change that."""
        if not self.rows or self.rows[0].nodes == nodes:
            return self.rows
        remark = f"With the fewest patterns, in place of {self.rows[0].nodes:,} nodes"
        return (replace(self.rows[0], nodes=nodes, remark=remark), *self.rows[1:])


def choose_type(types: Sequence[NodeType], problems: ProblemBuilder, budget: Budget, share: float) -> TypeChoice:
    """The cheapest packing on any of the types, in this share of the time left."""
    fit, options = problems.workloads.fit, problems.options
    part = budget.part(share)
    on_traces = fit is not None and options.method == "auto"
    front = _undominated(types)

    def problem_for(node: NodeType) -> Problem:
        return problems.on(node.capacity, node.memory)

    def peak_problem_for(node: NodeType) -> Problem:
        return problems.by_peak(node.capacity, node.memory)

    budget.report("Trying each machine type")
    by_peak = compare_node_types(front, peak_problem_for, "auto", part.part(0.1), options.seed)[0]
    ranked = compare_node_types(types, problem_for, options.method, part.part(0.35 if on_traces else 0.8), options.seed)
    node, result = ranked[0].node_type, ranked[0].result
    if result is None:
        raise _nothing_fits(ranked, problems)
    packings = {}
    if on_traces:
        shortlist = _shortlist(ranked, front, by_peak)
        for place, node in enumerate(shortlist):
            budget.report(f"Packing {clip(node.name)} on the traces")
            packing = pack_node(problem_for(node), fit, options, part, 1 / (len(shortlist) - place))
            if node.max_nodes is None or packing.result.objective <= node.max_nodes:
                packings[node] = packing
        if not packings:
            raise NoPlanError("The best types need more nodes than their max_units allow. Raise it, or the risk.")
    else:
        packings[node] = with_rivals(result, fit, part, options.seed)
    best = min(packings, key=lambda node: node.monthly_cost * packings[node].result.objective)
    rows = [_row(each, packings.get(each.node_type), on_traces) for each in ranked]
    rows.sort(key=lambda row: (row.name != best.name, row.nodes is None, row.monthly_cost or row.least_cost or np.inf))
    peak_row = _row(by_peak, None, False) if by_peak.result else None
    return TypeChoice(_bounded_over_types(packings[best], best, rows), tuple(rows), peak_row, best.max_nodes)


def _shortlist(ranked: Sequence[TypeResult], front: Sequence[NodeType], by_peak: TypeResult) -> list[NodeType]:
    """The types worth packing again on the traces: the best few on the waves, and the best by peak.

    The last keeps the plan from costing more than packing by peak. A type that only its bound ruled out may be among
    them, as the bound is for waves alone.
    """
    best, worthy = ranked[0], set(front)
    others = [each for each in ranked[1:] if each.node_type in worthy]
    others.sort(key=lambda each: each.monthly_cost if each.result else each.least_cost)
    near = [each.node_type for each in others if each.least_cost < SHORTLIST_COST * best.monthly_cost]
    chosen = [best.node_type, *near[: SHORTLIST - 1]]
    possible = {each.node_type for each in ranked if np.isfinite(each.least_cost)}
    if by_peak.result and by_peak.node_type in possible and by_peak.node_type not in chosen:
        chosen.append(by_peak.node_type)
    return chosen


def _undominated(types: Sequence[NodeType]) -> list[NodeType]:
    """The types, without those for which another is as large, as easy to get and no dearer."""
    front: list[NodeType] = []
    for node in sorted(types, key=lambda node: (node.monthly_cost, -node.capacity, -(node.memory or np.inf))):
        if not any(_dominates(other, node) for other in front):
            front.append(node)
    return front


def _dominates(node: NodeType, other: NodeType) -> bool:
    """Whether `node` is at least as large as `other`, as easy to get and no dearer."""
    return (
        node.capacity >= other.capacity
        and (node.memory or np.inf) >= (other.memory or np.inf)
        and (node.max_nodes is None or node.max_nodes >= (other.max_nodes or np.inf))
        and node.monthly_cost <= other.monthly_cost
    )


def _nothing_fits(ranked: Sequence[TypeResult], problems: ProblemBuilder) -> InputError | NoPlanError:
    """The error for when no type gives a plan: bad input if a task is too big for all, or else too few machines."""
    largest = max(ranked, key=lambda each: (each.node_type.capacity, each.node_type.memory or 0))
    node = largest.node_type
    fault = f"No machine type can hold the jobs. The largest is {clip(node.name)}: {largest.why_not}"
    try:
        problems.on(node.capacity, node.memory)
    except SmallNodeError:
        return InputError(fault, "Check the units (--load-per-vcpu, --memory-per-gib), or allow larger machines.")
    return NoPlanError(f"{fault} Raise max_units in the catalog, or allow more machines.")


def _row(tried: TypeResult, packing: ComparedPacking | None, on_traces: bool) -> TypeRow:
    node, result = tried.node_type, packing.result if packing else tried.result
    remark = tried.why_not
    if on_traces and result:
        remark = "Packed on the traces" if packing else "By waves only, not tested on the traces"
    nodes = result.plan.objective if result else None
    least_cost = tried.least_cost if np.isfinite(tried.least_cost) else None
    return TypeRow(node.name, node.capacity, node.memory, node.monthly_cost, nodes, least_cost, remark)


def _bounded_over_types(packing: ComparedPacking, node: NodeType, rows: Sequence[TypeRow]) -> ComparedPacking:
    """The packing, with its bound lowered to hold on every type, so that "optimal" also means the cheapest type."""
    result = packing.result
    if result.lower_bound is None or not node.monthly_cost:
        return packing
    least_cost = min(row.least_cost for row in rows if row.least_cost is not None)
    bound = min(result.lower_bound, round(least_cost / node.monthly_cost, 9))
    return replace(packing, result=replace(result, lower_bound=bound))
