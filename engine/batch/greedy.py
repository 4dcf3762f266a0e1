"""The paper's Algorithm 1: keep adding the machine with the lowest cost for the flow it adds."""

from __future__ import annotations

import heapq
from dataclasses import dataclass

import numpy as np

from engine.batch.flows import TaskFlow, flows_within
from engine.batch.plan import Plan
from engine.batch.problem import Problem
from engine.core.arrays import Flags, Floats, Ints
from engine.core.budget import Budget
from engine.core.errors import out_of_time
from engine.core.result import UncheckedResult


@dataclass(frozen=True)
class Step:
    """One pick of the greedy method: `count` copies of a resource, each of which serves `gain` tasks."""

    resource: int
    count: int
    gain: int


def solve_greedy(problem: Problem, budget: Budget) -> UncheckedResult[Plan]:
    """Build a pool from nothing. By Theorem 5 it costs at most H(α) ≤ 1 + ln α times the optimum: that is the bound."""
    empty = np.zeros(len(problem.resources), np.int64)
    flows = flows_within(problem, empty)
    pool, steps = complete(problem, empty, flows, problem.weights, budget)
    if any(flow.reach for flow in flows):
        raise out_of_time("greedy")
    alpha = max(int(_mentions(problem, flows).sum(axis=0).max()), 1)
    plan = Plan.of(problem, pool, flows)
    harmonic = (1 / np.arange(1, alpha + 1)).sum()
    return UncheckedResult(plan, plan.objective / harmonic, details={"steps": steps, "alpha": alpha})


def _mentions(problem: Problem, flows: list[TaskFlow]) -> Flags:
    """By task and resource, whether some slot of the task accepts the resource."""
    return np.array([problem.accepted[list(flow.slots)].any(axis=0) for flow in flows]).reshape(len(flows), -1)


def complete(
    problem: Problem, pool: Ints, flows: list[TaskFlow], weights: Floats, budget: Budget | None = None
) -> tuple[Ints, list[Step]]:
    """Grow `pool`, in which `flows` are maximal, until they are full. Ties go to the resource listed first.

    Gains only ever fall, so a stale gain that still ranks first when refreshed is the true best.
    """
    pool, steps = pool.copy(), []
    rank = np.argsort(problem.by_cost).tolist()  # each resource's number in the flows
    waiting = [flow for flow in flows if flow.reach]
    if not waiting:
        return pool, []
    users = [[waiting[task] for task in np.flatnonzero(column)] for column in _mentions(problem, waiting).T]
    queue = [(weights[b] / len(tasks), b) for b, tasks in enumerate(users) if tasks and pool[b] < problem.most[b]]
    heapq.heapify(queue)
    while queue and not (budget and budget.expired):
        b = heapq.heappop(queue)[1]
        users[b] = [flow for flow in users[b] if flow.reach >> rank[b] & 1]
        if not users[b]:
            continue
        entry = weights[b] / len(users[b]), b
        if not queue or entry <= queue[0]:
            # While no path runs dry the gain stays the same, so that many picks can be made at once.
            paths = [flow.path(rank[b]) for flow in users[b]]
            count = int(min(problem.most[b] - pool[b], *(amount for amount, _ in paths)))
            for flow, (_, path) in zip(users[b], paths, strict=True):
                flow.send(count, path)
            pool[b] += count
            steps.append(Step(b, count, len(paths)))
        if pool[b] < problem.most[b]:
            heapq.heappush(queue, entry)
    return pool, steps
