"""Solves the question: on what basis to pack a node, and in how many patterns."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.core.budget import Budget
from engine.core.result import Result, UncheckedResult, conclude
from engine.packing.joint_choice import Trial, pack_traces
from engine.packing.methods import pack, solve
from engine.packing.patterns import fewest_patterns
from engine.packing.placement import Placement
from engine.packing.plan import Plan
from engine.packing.problem import Problem
from engine.packing.traces import Fit
from engine.questions.packing.analysis import BY_PEAK, BY_PERCENTILE, PatternChoice
from engine.questions.packing.options import PackingOptions

OFFER_SECONDS = 0.5  # the longest search for fewer patterns that are only offered


@dataclass(frozen=True, eq=False)
class ComparedPacking:
    """A plan on one node, the simple packings that it is set beside, and what it rests on."""

    result: Result[Plan]
    rivals: dict[str, Placement]
    basis: str = "waves"
    trials: tuple[Trial, ...] = ()


def pack_node(
    problem: Problem, fit: Fit | None, options: PackingOptions, budget: Budget, share: float
) -> ComparedPacking:
    """Pack on the problem's own node, in this share of the time left."""
    part = budget.part(share)
    budget.report("Packing by peak, to compare")
    rivals = _rivals(problem, fit, part, options.seed)
    if fit and options.method == "auto":
        reporting = Budget(part.part(1).seconds, lambda step: budget.report(step.message))
        chosen = pack_traces(problem, fit, options.risk / 100, rivals[BY_PEAK], reporting, options.seed)
        return ComparedPacking(chosen.result, rivals, chosen.basis, chosen.trials)
    result = solve(
        problem,
        options.method,
        time_limit=part.part(1).seconds,
        seed=options.seed,
        progress=lambda step: budget.report(step.message, step.objective, step.lower_bound),
    )
    return _no_worse_than_peak(result, rivals, budget)


def _no_worse_than_peak(result: Result[Plan], rivals: dict[str, Placement], budget: Budget) -> ComparedPacking:
    if result.method == "auto" and rivals[BY_PEAK].nodes < result.plan.placement.nodes:
        result = _with_plan(result, Plan(result.plan.problem, rivals[BY_PEAK]), budget)
    return ComparedPacking(result, rivals)


def _with_plan(result: Result[Plan], plan: Plan, budget: Budget) -> Result[Plan]:
    unchecked = UncheckedResult(plan, result.lower_bound, result.solver, result.timed_out, result.notes, result.details)
    return conclude(result.method, unchecked, budget)


def _rivals(problem: Problem, fit: Fit | None, budget: Budget, seed: int) -> dict[str, Placement]:
    """The simple packings to compare with: by peak and, with traces, by 95th percentile.

    They get our own packer, so that the saving comes from pairing peaks and not from a weak baseline.
    """
    peaks = {BY_PEAK: problem.sizes.peak}
    if fit:
        peaks = {
            name: np.nanquantile(fit.seen, share, axis=1) / problem.usable
            for name, share in ((BY_PEAK, 1.0), (BY_PERCENTILE, 0.95))
        }
    return {
        name: pack(problem.sizes.flattened(np.minimum(sizes, 1)), problem.tasks, "auto", budget.part(0.12), seed)[0]
        for name, sizes in peaks.items()
    }


def with_rivals(result: Result[Plan], fit: Fit | None, budget: Budget, seed: int) -> ComparedPacking:
    """A finished plan on the waves, beside the simple packings on its node."""
    rivals = _rivals(result.plan.problem, fit, budget, seed)
    return ComparedPacking(result, rivals) if fit else _no_worse_than_peak(result, rivals, budget)


def with_patterns(
    packing: ComparedPacking, options: PackingOptions, budget: Budget, max_nodes: int | None
) -> tuple[ComparedPacking, PatternChoice]:
    """Look for fewer node patterns, and adopt them if the user asked for that."""
    budget.report("Looking for fewer node patterns")
    plan, part = packing.result.plan, budget.part(0.7)
    if not options.fewest_patterns:
        part = Budget(min(part.seconds, OFFER_SECONDS))
    fewer = fewest_patterns(plan, part, options.seed, max_nodes)
    extra_nodes = fewer.objective - plan.objective
    patterns = PatternChoice(
        len(fewer.placement.copies), len(plan.placement.copies), extra_nodes, options.fewest_patterns
    )
    if options.fewest_patterns:
        packing = replace(packing, result=_with_plan(packing.result, fewer, budget))
    return packing, patterns
