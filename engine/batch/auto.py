"""Our own method: a model with one variable for each resource, and no flows.

By Hall's theorem a pool runs a task if every set of its slots needs no more than the pool holds of what they accept.
Few of those sets matter. The likely ones are listed at the start, and minimum cuts supply the rest when needed.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

import numpy as np
from scipy import sparse

from engine.batch.exchange import exchange
from engine.batch.flows import PoolSupply, TaskFlow
from engine.batch.greedy import complete
from engine.batch.plan import Plan
from engine.batch.problem import Problem
from engine.batch.pruning import useful_resources
from engine.core.arrays import Array, Flags, Floats, Ints
from engine.core.budget import Budget
from engine.core.result import UncheckedResult, is_proven
from engine.core.solvers.highs import Model

MOST_LISTED_SLOTS = 12  # a task with more slots does not get a row for each pair of them
ROWS_A_ROUND = 600
NEAR = 2.0  # machines; rows with less slack than this join the first whole-number model
PATIENCE = 4  # local searches in a row that may find nothing
STEPS = 60_000  # of one local search, at most


def solve_auto(problem: Problem, budget: Budget, seed: int, fallback: Plan) -> UncheckedResult[Plan]:
    search = _PoolSearch(problem, seed, fallback.pool)
    bound = search.run(problem.weights, budget, 0.9)
    proven = is_proven(float(problem.weights @ search.best), bound)
    if problem.minimise == "machines" and proven and np.ptp(problem.costs):
        # Among the pools with the fewest machines, look for the cheapest.
        search.run(problem.costs, budget, 0.5, most_machines=int(search.best.sum()))
    return UncheckedResult(Plan.of(problem, search.best), bound, "HiGHS", not proven)


class _PoolSearch:
    """The best pool so far, and the rows known so far that every pool must meet.

    Attributes:
        kept: The resources worth reserving, as places in the problem.
        rows: By row and kept resource, 1 where a set of slots accepts the resource.
        needs: By row, the machines that those slots need.
        usage: By task and resource, the task's last allocation.
        settled: By task, whether that allocation filled every slot.
    """

    def __init__(self, problem: Problem, seed: int, start: Ints) -> None:
        self.problem, self.seed, self.best = problem, seed, start
        self.kept = np.flatnonzero(useful_resources(problem))
        self.tasks = list(problem.tasks.values())
        self.usage = sparse.csr_array((len(self.tasks), len(start)))
        self.settled = np.zeros(len(self.tasks), bool)
        self._known: dict[int, int] = {}
        self.rows, self.needs = sparse.csr_array((0, len(self.kept))), np.zeros(0)
        self._list_sets(self._likely_sets())

    def _likely_sets(self) -> Iterable[list[int]]:
        masks = self.problem.masks
        for slots in self.tasks:
            yield from ([slot] for slot in slots)
            if len(slots) <= MOST_LISTED_SLOTS:
                yield from ([a, b] for a, b in combinations(slots, 2) if masks[a] & masks[b])
            yield slots

    def _list_sets(self, sets: Iterable[list[int]]) -> None:
        """Add a row for each set of slots, unless a known row asks as much of the same resources."""
        problem, fresh = self.problem, {}
        for slots in sets:
            mask, need = 0, 0
            for slot in slots:
                mask, need = mask | problem.masks[slot], need + problem.slots[slot].count
            if need > self._known.get(mask, 0):
                self._known[mask] = fresh[mask] = need
        if fresh:
            width = (len(problem.resources) + 7) // 8
            packed = np.frombuffer(b"".join(mask.to_bytes(width, "little") for mask in fresh), np.uint8)
            members = np.unpackbits(packed.reshape(-1, width), axis=1, bitorder="little")
            added = sparse.csr_array(members[:, np.argsort(problem.by_cost)[self.kept]])
            self.rows = sparse.vstack([self.rows, added], "csr", float)
            self.needs = np.append(self.needs, list(fresh.values()))

    def _short_flows(self, pool: Array) -> list[TaskFlow]:
        """The tasks that this pool cannot run. One whose last allocation still fits is not solved again."""
        exceeds = self.usage.data > pool[self.usage.indices] + 1e-6
        over = sparse.csr_array((exceeds, self.usage.indices, self.usage.indptr), self.usage.shape)
        doubtful = np.flatnonzero(~self.settled | (over.sum(axis=1) > 0))
        supply = PoolSupply(self.problem, pool)
        flows = [TaskFlow(self.problem, self.tasks[task]).fill(supply) for task in doubtful]
        self.settled[doubtful] = [not flow.blocked for flow in flows]
        entries = [
            (task, self.problem.by_cost[b], n)
            for task, flow in zip(doubtful, flows, strict=True)
            for b, n in flow.usage().items()
        ]
        tasks, resources, amounts = np.array(entries).reshape(-1, 3).T
        unchanged = sparse.diags_array(np.isin(np.arange(len(self.tasks)), doubtful, invert=True).astype(float))
        renewed = sparse.csr_array((amounts, (tasks.astype(int), resources.astype(int))), self.usage.shape)
        self.usage = sparse.csr_array(unchanged @ self.usage + renewed)
        short = [flow for flow in flows if flow.blocked]
        self._list_sets(flow.blocked for flow in short)
        return short

    def _pool(self, values: Array) -> Floats:
        """Widen counts of the kept resources to all resources."""
        pool = np.zeros(len(self.problem.resources))
        pool[self.kept] = values
        return pool

    def _activate(self, model: Model, active: Flags, values: Floats, within: float) -> tuple[Flags, int]:
        """Give the model the listed rows that these values break, or come `within` of breaking.

        Returns:
            By row, whether the model now has it, and how many were added.
        """
        active = np.append(active, np.zeros(len(self.needs) - len(active), bool))
        slack = np.where(active, np.inf, self.rows @ values - self.needs)
        chosen = np.flatnonzero(slack < within)
        if within <= 0:
            slack_per_resource = slack / np.maximum(np.diff(self.rows.indptr), 1)
            worst_first = np.argsort(slack_per_resource[chosen], kind="stable")
            chosen = chosen[worst_first[:ROWS_A_ROUND]]
        entries = self.rows[chosen].tocoo()
        model.add_rows(len(chosen), (entries.row, entries.col, 1), lower=self.needs[chosen])
        active[chosen] = True
        return active, len(chosen)

    def _offer(self, pool: Ints, weights: Floats, most_machines: float) -> None:
        """Complete a pool greedily, and keep it if it is the best so far."""
        pool = complete(self.problem, pool, self._short_flows(pool), weights)[0]
        if weights @ pool < weights @ self.best and pool.sum() <= most_machines:
            self.best = pool

    def _exchange(self, weights: Floats, budget: Budget, relaxed: Floats) -> None:
        """Local search on the rows that the relaxation leaves little room in, until it stalls."""
        failures, attempt = 0, 0
        while failures < PATIENCE and not budget.expired:
            attempt += 1
            before = self.best
            start = self.best[self.kept] if failures % 2 else np.floor(relaxed + 0.5).astype(np.int64)
            slack = np.minimum(self.rows @ relaxed, self.rows @ self.best[self.kept]) - self.needs
            near = slack < 3 + 0.3 * self.needs
            limits = weights[self.kept], self.problem.most[self.kept]
            steps = min(STEPS, 40 * int(near.sum()))
            found = exchange(
                self.rows[near], self.needs[near], *limits, start, float(weights @ before), steps, self.seed + attempt
            )
            if found is not None:
                self._offer(self._pool(found).astype(np.int64), weights, np.inf)
            failures = 0 if self.best is not before else failures + 1

    def run(self, weights: Floats, whole_budget: Budget, share: float, most_machines: float = np.inf) -> float:
        """Look for the pool of least weight, in this share of the time left, and return a proven bound on it."""
        budget = whole_budget.part(share)
        model = Model(self.seed)
        active, bound = np.zeros(0, bool), 0.0
        reserved = model.add_variables(weights[self.kept], self.problem.most[self.kept])
        model.add_rows(1, (0, reserved, 1), upper=most_machines)
        values = np.zeros(len(reserved))
        # First with fractional machines, for up to half the time, until no row is broken and no new one turns up.
        while budget.elapsed < budget.remaining:
            active, added = self._activate(model, active, values, -1e-6)
            if not added and not (self._short_flows(self._pool(values)) and len(self.needs) > len(active)):
                break
            relaxed = model.solve(budget.remaining)
            if relaxed.values is None:
                break
            values, bound = relaxed.values, max(bound, relaxed.bound)
        self._offer(self._pool(np.floor(values + 0.5)).astype(np.int64), weights, most_machines)

        if not is_proven(float(weights @ self.best), bound) and np.isinf(most_machines):
            self._exchange(weights, budget.part(0.45), values)
        model.make_whole(reserved)
        within = NEAR
        while not budget.expired and not is_proven(float(weights @ self.best), bound):
            whole_budget.report("Searching pools", float(weights @ self.best), bound)
            active, _ = self._activate(model, active, values, within)
            model.suggest(reserved, self.best[self.kept])
            found = model.solve(0.92 * budget.remaining)
            if found.values is None:
                break
            values = found.values.round()
            bound = max(bound, found.bound)
            within = 0.5
            self._offer(self._pool(values).astype(np.int64), weights, most_machines)
            if not found.finished:
                break
        return bound
