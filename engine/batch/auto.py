"""Our own method: a model with one variable for each resource, and no flows.

Its rows are Hall's condition on sets of slots. The relaxation gives a first bound, a local search improves the pool,
and branch and bound closes the gap.
"""

from __future__ import annotations

import threading

import numpy as np

from engine.batch import exchange, hall, tree
from engine.batch.flows import PoolSupply, TaskFlow
from engine.batch.greedy import complete
from engine.batch.plan import Plan
from engine.batch.problem import Problem
from engine.batch.pruning import useful_resources
from engine.batch.rounding import common_unit, round_up, solver_scale
from engine.core.arrays import Array, Floats, Ints
from engine.core.budget import Budget
from engine.core.cores import has_second_core, side_by_side
from engine.core.result import UncheckedResult, is_proven
from engine.core.solvers.highs import Model

FEWEST_ROWS, MOST_ROWS = 200, 600  # limits on the rows that join the relaxation at once: one for each resource
NEAR = 2.0  # machines; rows with less slack than this join the first whole-number model
DENSE_FRACTIONS = 20  # a relaxed pool with this many different fractions has a dense basis, which suits our tree
MOST_TREE_RESOURCES, MOST_TREE_ROWS = 400, 600
TREE_TARGETS = 12  # between the relaxation's bound and the best pool


def warm_up() -> None:
    """Compile or load the kernels now, so that no solve pays for it."""
    hall.warm_up()
    exchange.warm_up()
    tree.warm_up()


def solve_auto(problem: Problem, budget: Budget, seed: int, fallback: Plan) -> UncheckedResult[Plan]:
    # Filling the slots at the end takes a few times as long as the fallback did.
    closing_share = min(max(0.1, 4 * budget.elapsed / budget.seconds), 0.4)
    rows = hall.HallRows(problem, np.flatnonzero(useful_resources(problem)))
    search = _PoolSearch(rows, problem.weights, fallback.pool, seed, budget)
    search.run(budget.part(1 - closing_share))
    best, used_highs = search.best, search.used_highs
    notes: tuple[str, ...] = ()
    if problem.minimise == "machines" and search.proven and np.ptp(problem.costs):
        # Among the pools with the fewest machines, look for the cheapest.
        cheapest = _PoolSearch(rows, problem.costs, best, seed, budget, most_machines=int(best.sum()))
        cheapest.run(budget.part(0.5))
        best, used_highs = cheapest.best, used_highs or cheapest.used_highs
        if not cheapest.proven:
            notes = ("No pool has fewer machines, but one as small may cost less. A longer time limit may find it.",)
    solver = "HiGHS" if used_highs else ""
    return UncheckedResult(Plan.of(problem, best), search.bound, solver, not search.proven, notes)


class _PoolSearch:
    """Looks for the pool of least weight.

    Attributes:
        best: The best pool so far, by the problem's resources. Other pools here count only the kept ones.
        bound: No pool weighs less than this.
        relaxed: The best pool of fractional machines.
        in_model: The listed rows that HiGHS has, in its order.
        used_highs: Whether HiGHS has run. It has not if the time was up first.
    """

    def __init__(
        self, rows: hall.HallRows, weights: Floats, start: Ints, seed: int, whole: Budget, most_machines: float = np.inf
    ) -> None:
        self.hall, self.weights, self.seed, self.most_machines = rows, weights, seed, most_machines
        self.report = whole.report
        self.best, self.bound = start, 0.0
        self.costs, self.most = weights[rows.kept], rows.problem.most[rows.kept]
        self.unit = common_unit(self.costs)
        self.model, self.scale = Model(seed), solver_scale(self.costs)
        self.reserved = self.model.add_variables(self.costs * self.scale, self.most)
        self.model.add_rows(1, (0, self.reserved, 1), upper=most_machines)
        self.in_model = np.zeros(0, np.int64)
        self.relaxed = np.zeros(len(self.costs))
        self.used_highs = False

    @property
    def objective(self) -> float:
        return float(self.weights @ self.best)

    @property
    def proven(self) -> bool:
        return is_proven(self.objective, self.bound)

    def run(self, budget: Budget) -> None:
        duals = self._relax(budget.part(0.65))
        self._offer(np.floor(self.relaxed + 0.5).astype(np.int64))
        if self.proven or np.isfinite(self.most_machines):
            self._prove_with_highs(budget)
            return
        self.report("Searching pools", self.objective, self.bound)
        own_rows = self.hall.fork()
        duals = np.pad(duals, (0, len(own_rows.needs) - len(duals)))
        search = exchange.Exchange(own_rows, self.costs, self.objective, self.relaxed, duals, self.seed)
        searching = budget.part(0.15 if has_second_core() else 0.5)
        search.run(searching, self.bound, until_stalled=True)
        self.hall = own_rows.fork()
        self._offer(search.best)
        if searching.expired and not budget.expired:
            self._offer(search.pool)
        if has_second_core() and not self.proven:
            self._prove_while_searching(search, budget)
        else:
            self._prove(budget)

    def _relax(self, budget: Budget) -> Floats:
        """Solve with fractional machines until no row is broken, and return the listed rows' dual values."""
        duals: Array = np.zeros(0)
        most_rows = min(max(FEWEST_ROWS, len(self.costs)), MOST_ROWS)
        while not budget.expired:
            if np.count_nonzero(self._slack(self.relaxed) < -hall.TOLERANCE) < most_rows / 4:
                self.hall.short_small_tasks(self.relaxed)
            if self._slack(self.relaxed).min(initial=0) >= -hall.TOLERANCE:
                self.hall.short_tasks(self.relaxed)
            slack = self._slack(self.relaxed)
            broken = np.flatnonzero(slack < -hall.TOLERANCE)
            if not len(broken):
                break
            slack_per_resource = slack[broken] / np.maximum(np.diff(self.hall.rows.indptr)[broken], 1)
            self._add_to_model(broken[np.argsort(slack_per_resource, kind="stable")[:most_rows]])
            found = self.model.solve(budget.remaining)
            self.used_highs = True
            if found.values is None:
                break
            self.relaxed = found.values
            self.bound = max(self.bound, round_up(found.bound / self.scale, self.unit))
            duals = np.bincount(self.in_model, np.abs(found.row_duals[1:]))
        return duals

    def _slack(self, pool: Floats) -> Floats:
        """By listed row, the machines that this pool has to spare. It is infinite for a row that HiGHS has."""
        slack = self.hall.rows @ pool - self.hall.needs
        slack[self.in_model] = np.inf
        return slack

    def _add_to_model(self, rows: Ints) -> None:
        entries = self.hall.rows[rows].tocoo()
        self.model.add_rows(len(rows), (entries.row, entries.col, 1), lower=self.hall.needs[rows])
        self.in_model = np.append(self.in_model, rows)

    def _offer(self, pool: Ints | None) -> None:
        """Complete a pool greedily, and keep it if it is the best so far."""
        if pool is None:
            return
        problem, wide = self.hall.problem, self.hall.widen(pool)
        supply = PoolSupply(problem, wide)
        flows = [TaskFlow(problem, slots).fill(supply) for slots in self.hall.short_tasks(pool)]
        wide = complete(problem, wide, flows, self.weights)[0]
        if self.weights @ wide < self.objective and wide.sum() <= self.most_machines:
            self.best = wide

    def _prove_while_searching(self, search: exchange.Exchange, budget: Budget) -> None:
        """Go on with the local search on the second core.

        Its pool is used only if the proof fails, so that a solve that finishes does not depend on the threads' speed.
        """
        ended = threading.Event()
        aside = budget.part(1, done=ended.is_set)

        def prove() -> None:
            self._prove(budget)
            ended.set()

        side_by_side(prove, lambda: search.run(aside, 0.0, until_stalled=False))
        if not self.proven:
            self._offer(search.best)

    def _prove(self, budget: Budget) -> None:
        fractions = np.unique((self.relaxed % 1).round(5))
        if len(fractions) >= DENSE_FRACTIONS and len(self.costs) <= MOST_TREE_RESOURCES:
            self._prove_with_tree(budget)
        self._prove_with_highs(budget)

    def _prove_with_tree(self, budget: Budget) -> None:
        """Prove ever higher targets, until the time is up or the tree's rows allow a pool below one."""
        slack = self.hall.rows @ self.relaxed - self.hall.needs
        rows = np.argsort(slack, kind="stable")[: min(MOST_TREE_ROWS, 3 * len(self.costs))]
        search = tree.PoolProver(self.hall.rows[rows].toarray(), self.hall.needs[rows], self.costs, self.most)
        step = max((self.objective - self.bound) / TREE_TARGETS, 1e-5 * self.objective)
        while not self.proven:
            # Each target takes several times as long as the last, and one that is cut short proves nothing.
            rise = step if budget.remaining > 8 * budget.elapsed else step / 3
            target = round_up(min(self.bound + max(rise, self.unit), self.objective), self.unit)
            # A pool that weighs more than one unit below the target weighs at least the target.
            if not search.proves(target - 0.999 * self.unit, budget):
                return
            self.bound = target
            self.report("Proving the pool", self.objective, self.bound)

    def _prove_with_highs(self, budget: Budget) -> None:
        """Solve with whole machines, and again with more rows for as long as the answer breaks some."""
        self.model.make_whole(self.reserved)
        values, within = self.relaxed, NEAR
        while not budget.expired and not self.proven:
            self.report("Proving the pool", self.objective, self.bound)
            self._add_to_model(np.flatnonzero(self._slack(values) < within))
            self.model.suggest(self.reserved, self.best[self.hall.kept])
            found = self.model.solve(0.95 * budget.remaining)
            self.used_highs = True
            if found.values is None:
                break
            values, within = found.values.round(), 0.5
            self.bound = max(self.bound, found.bound / self.scale)
            self._offer(values.astype(np.int64))
            if not found.finished:
                break
