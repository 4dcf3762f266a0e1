"""The fewest node patterns for a little more cost. Each pattern is a node pool that somebody has to run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.core.arrays import Flags, Ints
from engine.core.budget import Budget
from engine.packing.joint import SHARPNESS, JointLoad
from engine.packing.joint_choice import MeasuredPlan
from engine.packing.placement import Placement
from engine.packing.plan import Plan

Fits = Callable[[Ints], Flags]
TRIES = 30


def fewest_patterns(plan: Plan, budget: Budget, seed: int, max_nodes: int | None = None) -> Plan:
    """A plan with as few configurations as were found, on at most one node or 1% more. It may be `plan` itself.

    No more than `max_nodes` can be had, spare ones included.
    """
    placement, rng = plan.placement, np.random.default_rng(seed)
    fits = _fit_rule(plan)
    most = placement.nodes + max(1, placement.nodes // 100)
    if max_nodes is not None:
        most = min(most, max_nodes - plan.problem.spare_nodes)
    best = placement
    for _ in range(TRIES):
        if budget.expired or len(best.copies) <= 1:
            break
        found = _merged(placement, most, fits, budget, rng)
        best = min(best, found, key=lambda each: (len(each.copies), each.nodes))
    return plan if best is placement else replace(plan, placement=best)


def _fit_rule(plan: Plan) -> Fits:
    """The test that a new pattern must pass: the same standard that the plan was packed to."""
    problem, placement = plan.problem, plan.placement
    if not isinstance(plan, MeasuredPlan):
        return problem.sizes.fits
    joint = JointLoad.of(problem, plan.load)
    if plan.by_peak:
        return problem.sizes.flattened(np.minimum(joint.load.max(axis=1), 1)).fits

    # The plan has room for a busier day. A count of overloads would not show its loss, so strain is limited too.
    loads, weights = placement.counts @ joint.load, placement.copies
    usual_rate = np.average((loads > 1 + 1e-9).mean(axis=1), weights=weights)
    usual_strain = np.average((loads**SHARPNESS).mean(axis=1), weights=weights)

    def fits(counts: Ints) -> Flags:
        load = counts @ joint.load
        calm = (load > 1 + 1e-9).mean(axis=1) <= usual_rate
        roomy = (load**SHARPNESS).mean(axis=1) <= usual_strain * (1 + 1e-9)
        return np.asarray(calm & roomy & problem.sizes.within_rules(counts))

    return fits


def _merged(placement: Placement, most: int, fits: Fits, budget: Budget, rng: np.random.Generator) -> Placement:
    """Deal the tasks of a few patterns out again over fewer, for as long as that works within `most` nodes."""
    counts, copies = placement.counts.toarray(), placement.copies
    failures = 0
    while len(copies) > 1 and failures < 20 + 4 * len(copies) and not budget.expired:
        # The first try takes all patterns. Later ones take a few, mostly rare ones, which are the easiest to be rid of.
        size = len(copies) if not failures else min(len(copies), int(rng.integers(2, 7)))
        chosen = rng.choice(len(copies), size, replace=False, p=(1 / copies) / (1 / copies).sum())
        extra = int(rng.integers(0, min(most - copies.sum(), size) + 1))
        dealt = _dealt(copies[chosen] @ counts[chosen], int(copies[chosen].sum()) + extra, size - 1, fits, rng, budget)
        if dealt is None:
            failures += 1
            continue
        counts = np.vstack([np.delete(counts, chosen, axis=0), dealt[0]])
        copies = np.append(np.delete(copies, chosen), dealt[1])
        failures = 1
    return Placement.of(counts, copies)


def _dealt(
    tasks: Ints, nodes: int, patterns: int, fits: Fits, rng: np.random.Generator, budget: Budget
) -> tuple[Ints, Ints] | None:
    """These tasks on at most this many nodes and patterns, each pattern taking as many nodes as it can keep full."""
    counts: list[Ints] = []
    copies: list[int] = []
    left = tasks.copy()
    while left.any():
        if len(copies) == patterns or not nodes or budget.expired:
            return None
        if (left % nodes == 0).all() and fits((left // nodes)[None])[0]:
            pattern, repeat = left // nodes, nodes
        else:
            pattern, repeat = _repeated_pattern(left, nodes, fits, rng)
        if not pattern.any():
            return None
        counts.append(pattern)
        copies.append(repeat)
        left, nodes = left - repeat * pattern, nodes - repeat
    return np.array(counts), np.array(copies)


def _repeated_pattern(left: Ints, nodes: int, fits: Fits, rng: np.random.Generator) -> tuple[Ints, int]:
    """A full pattern that can be repeated often, and how often."""
    jobs = np.flatnonzero(left)
    # A repeat that divides some job's tasks leaves none of that job over.
    job = rng.choice(jobs)
    repeats = [count for count in range(1, min(nodes, int(left[job])) + 1) if left[job] % count == 0]
    from_top = min(int(rng.geometric(0.6)), len(repeats))
    repeat = repeats[-from_top]
    pattern, room = np.zeros_like(left), left // repeat
    while True:
        open_jobs = jobs[pattern[jobs] < room[jobs]]
        trials = pattern + (open_jobs[:, None] == np.arange(len(left)))
        open_jobs = open_jobs[fits(trials)]
        if not len(open_jobs):
            return pattern, repeat
        # Keep to the proportions of what is left, in which peaks offset each other, and prefer jobs that divide evenly.
        behind = (pattern[open_jobs] + rng.random(len(open_jobs))) / left[open_jobs]
        divides = left[open_jobs] % repeat == 0
        neediest = open_jobs[np.argmin(np.where(divides, behind / 2, behind))]
        pattern[neediest] += 1
