"""The cheapest type of node. Bounds and dominance rule most types out, and the time goes to those that can win."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.core.budget import Budget
from engine.core.errors import NoPlanError
from engine.core.result import Result, UncheckedResult, conclude
from engine.core.text import plural
from engine.packing.bounds import whole_task_bound
from engine.packing.heuristics import best_heuristic
from engine.packing.methods import SEARCHING, load, solve
from engine.packing.node_types import NodeType, TypeResult
from engine.packing.plan import Plan
from engine.packing.problem import Problem, SmallNodeError

# Each round of the search: how many types it takes at most, and its share of the time that is left.
ROUNDS = ((1, 0.1), (16, 0.5), (4, 0.6), (2, 0.95))
SHORTEST_SEARCH = 0.25  # seconds; less would hardly improve on a quick plan
COMPARED = 6  # types that get a plan to show side by side, time allowing


def compare_node_types(
    types: Sequence[NodeType], problem_for: Callable[[NodeType], Problem], method: str, budget: Budget, seed: int
) -> list[TypeResult]:
    """One result for each type: those with a plan, cheapest first, and then the others by their bounds."""
    load(method)
    candidates, unfit = [], []
    for node_type in types:
        try:
            candidates.append(_Candidate(node_type, problem_for(node_type)))
        except SmallNodeError as error:
            unfit.append(TypeResult(node_type, None, _least_cost(node_type, error.least_nodes), error.fault))
    search = _TypeSearch(candidates, method, budget, seed)
    search.run()
    return sorted([*map(search.verdict, candidates), *unfit], key=_rank)


def _rank(row: TypeResult) -> tuple[float, float, float]:
    """Of two plans that cost the same, the one with fewer nodes comes first."""
    return row.monthly_cost, row.result.objective if row.result else 0, row.least_cost


def _least_cost(node_type: NodeType, nodes: float) -> float:
    if np.isinf(nodes) or nodes > _available(node_type):
        return np.inf
    return nodes * node_type.monthly_cost


def _available(node_type: NodeType) -> float:
    return np.inf if node_type.max_nodes is None else node_type.max_nodes


def _holds_as_much(roomy: Problem, tight: Problem) -> bool:
    """Whether every plan for `tight` is one for `roomy`, on no more nodes."""
    return (
        roomy.usable >= tight.usable
        and roomy.usable_memory >= tight.usable_memory
        and roomy.sizes.max_tasks >= tight.sizes.max_tasks
        and roomy.safety <= tight.safety
        and roomy.spare_nodes <= tight.spare_nodes
        and roomy.jobs == tight.jobs
    )


class _Candidate:
    """A type that holds every task, with its best plan and bound so far. Both count the spare nodes."""

    def __init__(self, node_type: NodeType, problem: Problem) -> None:
        self.node_type, self.problem = node_type, problem
        self.bound: float = whole_task_bound(problem.sizes, problem.tasks) + problem.spare_nodes
        self.result: Result[Plan] | None = None
        self.beaten_by: _Candidate | None = None
        self.seconds = 0.0  # of its longest search
        self.failure = ""

    @property
    def least_cost(self) -> float:
        return _least_cost(self.node_type, self.bound)

    @property
    def cost(self) -> float:
        return np.inf if self.result is None else _least_cost(self.node_type, self.result.objective)

    @property
    def likely_cost(self) -> float:
        """A guess at what more search would reach. A quick plan is usually further from that than the bound is."""
        if self.result is None:
            return self.least_cost
        share = 0.6 if self.seconds else 0.25
        return (self.bound + share * (self.result.objective - self.bound)) * self.node_type.monthly_cost

    def dominates(self, other: _Candidate) -> bool:
        return (
            self.node_type.monthly_cost <= other.node_type.monthly_cost
            and _available(self.node_type) >= _available(other.node_type)
            and _holds_as_much(self.problem, other.problem)
        )


class _TypeSearch:
    """Shares the time among the types that can still be the cheapest. `front` holds those that no other dominates."""

    def __init__(self, candidates: list[_Candidate], method: str, budget: Budget, seed: int) -> None:
        self.candidates, self.method, self.budget, self.seed = candidates, method, budget, seed
        self.front = _undominated(candidates)

    @property
    def best_cost(self) -> float:
        return min((candidate.cost for candidate in self.front), default=np.inf)

    def run(self) -> None:
        if self.method == "auto":
            self._sketch(self.budget.part(0.3))
            for most, share in ROUNDS:
                self._round(most, self.budget.part(share))
        self._try_the_rest()
        self._plan_runners_up()

    def _contenders(self) -> list[_Candidate]:
        """Those that could still beat the best plan, most promising first."""
        best_cost = self.best_cost
        return sorted((c for c in self.front if c.least_cost < best_cost), key=lambda c: c.likely_cost)

    def _sketch(self, budget: Budget) -> None:
        """Quick plans, which give a cost to beat and show where to search."""
        for candidate in sorted(self.front, key=lambda c: c.least_cost):
            if budget.expired or candidate.least_cost >= self.best_cost:
                return
            problem = candidate.problem
            plan = Plan(problem, best_heuristic(problem.sizes, problem.tasks, budget))
            self._record(candidate, conclude(self.method, UncheckedResult(plan, candidate.bound), self.budget))

    def _round(self, most: int, budget: Budget) -> None:
        """Share the time among the most promising. What a quick proof leaves over goes to the next."""
        waiting = self._contenders()
        while waiting and not budget.expired:
            seconds = max(budget.remaining / min(most, len(waiting)), SHORTEST_SEARCH)
            candidate = waiting.pop(0)
            # A search starts afresh, so it is only worth repeating with clearly more time.
            if seconds > 1.5 * candidate.seconds:
                self._search(candidate, seconds)
                most -= 1
            if not most:
                return
            waiting = [c for c in waiting if c.least_cost < self.best_cost]

    def _try_the_rest(self) -> None:
        """Search each contender once, while there is time. With no plan yet, one is searched even after time is up."""
        while waiting := [candidate for candidate in self._contenders() if not candidate.seconds]:
            if self.budget.expired and any(candidate.result for candidate in self.front):
                return
            searches = self.method in SEARCHING
            sharing = min(len(waiting), 4) if searches else 1
            self._search(waiting[0], max(self.budget.remaining / sharing, SHORTEST_SEARCH))

    def _plan_runners_up(self) -> None:
        seconds = 2 * SHORTEST_SEARCH
        for candidate in sorted(self.front, key=lambda c: c.least_cost)[:COMPARED]:
            if self.budget.remaining > 2 * seconds and not candidate.seconds and candidate.least_cost < candidate.cost:
                self._search(candidate, seconds)

    def _search(self, candidate: _Candidate, seconds: float) -> None:
        self.budget.report(f"Trying node types: {len(self._contenders())} can still win")
        candidate.seconds = seconds
        try:
            result = solve(candidate.problem, self.method, time_limit=seconds, seed=self.seed)
        except NoPlanError as error:
            if np.isinf(self.best_cost):
                raise
            candidate.failure = str(error)
        else:
            self._record(candidate, result)

    def _record(self, candidate: _Candidate, result: Result[Plan]) -> None:
        """Keep the better plan. A bound on nodes also holds for every type that offers no more."""
        if candidate.result is None or result.objective <= candidate.result.objective:
            candidate.result = result
        for other in self.candidates:
            if _holds_as_much(candidate.problem, other.problem):
                other.bound = max(other.bound, result.lower_bound or 0)

    def verdict(self, candidate: _Candidate) -> TypeResult:
        node_type, result = candidate.node_type, candidate.result
        # A quick plan can be far too large, and would make its type look worse than it is.
        sketchy = not candidate.seconds and candidate.cost > max(candidate.least_cost, self.best_cost)
        if result is None or sketchy or np.isinf(candidate.cost):
            return TypeResult(node_type, None, candidate.least_cost, self._why_not(candidate))
        timed_out = result.timed_out and candidate.bound < result.objective
        result = replace(result, lower_bound=float(candidate.bound), timed_out=timed_out)
        return TypeResult(node_type, result, candidate.least_cost, "")

    def _why_not(self, candidate: _Candidate) -> str:
        limit = candidate.node_type.max_nodes
        if np.isinf(candidate.least_cost):
            return f"It needs at least {plural(int(candidate.bound), 'node')}, and only {limit:,} can be had."
        if candidate.beaten_by:
            return f"{candidate.beaten_by.node_type.name} offers at least as much, and costs no more."
        if candidate.least_cost >= self.best_cost:
            return "Even a perfect packing would cost no less than the best plan."
        if candidate.seconds and candidate.result:
            return f"No plan was found within its limit of {limit:,}."
        return candidate.failure or "Time ran out before it was searched. It may be cheaper."


def _undominated(candidates: list[_Candidate]) -> list[_Candidate]:
    """Those that no other type matches in both room and price. Of equal types, the first stands for all."""
    front: list[_Candidate] = []
    for candidate in sorted(candidates, key=_cheap_then_roomy):
        candidate.beaten_by = next((other for other in front if other.dominates(candidate)), None)
        if candidate.beaten_by is None:
            front.append(candidate)
    return front


def _cheap_then_roomy(candidate: _Candidate) -> tuple[float, float, float]:
    return candidate.node_type.monthly_cost, -candidate.problem.usable, -candidate.problem.usable_memory
