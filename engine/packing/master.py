"""The restricted master problem (equations 5 and 6), kept warm as columns come and go."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.solvers.failure import SolverError
from engine.core.solvers.highs import Model
from engine.packing.placement import Placement
from engine.packing.sizes import Sizes

PRIMAL_SIMPLEX = 4


class Master:
    """The linear program that covers the tasks with the configurations, or columns, known so far.

    It starts with the paper's K_0: for each job, a node with as many of its tasks as fit.

    Attributes:
        columns: Counts by configuration and job.
        nodes: After `solve`, the fractional nodes of each configuration.
        duals: After `solve`, what one task of each job is worth, in nodes.
        value: After `solve`, the nodes in all.
    """

    def __init__(self, sizes: Sizes, tasks: Ints, columns: Ints | None = None) -> None:
        self.sizes, self.tasks = sizes, tasks
        self.model = Model(presolve="off")
        self.model.add_rows(len(tasks), (0, np.zeros(0), 0), lower=tasks)
        self.columns = np.zeros((0, len(tasks)), np.int64)
        self._known: set[bytes] = set()
        self.add(np.diag(sizes.alone))
        if columns is not None:
            self.add(columns)
        self.nodes, self.duals, self.value = np.zeros(0), np.zeros(len(tasks)), np.inf

    def add(self, columns: Ints) -> int:
        """Add the columns that are new and fit, cut down to the tasks there are, and return how many."""
        columns, fresh = np.minimum(columns, self.tasks), []
        for column in columns[self.sizes.fits(columns) & columns.any(axis=1)]:
            if (key := column.tobytes()) not in self._known:
                self._known.add(key)
                fresh.append(column)
        if fresh:
            self.model.add_columns(1.0, fresh)
            self.columns = np.vstack([self.columns, fresh])
        return len(fresh)

    def solve(self) -> None:
        solution = self.model.solve(60)
        if solution.values is None or not solution.finished:  # a rare numerical failure of the warm start
            self.__init__(self.sizes, self.tasks, self.columns)  # type: ignore[misc]
            solution = self.model.solve(60)
        if solution.values is None or not solution.finished:
            raise SolverError("HiGHS", "the master problem was not solved")
        self.nodes, self.duals, self.value = solution.values, np.maximum(solution.row_duals, 0), solution.objective
        self.model.set_options(simplex_strategy=PRIMAL_SIMPLEX)  # new columns leave the last basis feasible

    def ranked(self) -> Ints:
        """Columns in use, then the others from the most valuable down."""
        return np.argsort(-(self.columns @ self.duals + (self.nodes > 1e-9)), kind="stable")

    def shrink(self, keep: int) -> None:
        """Drop idle columns of low value. Call it right after `solve`."""
        dropped = np.sort(self.ranked()[keep:])
        self.model.remove_variables(dropped)
        self._known -= {column.tobytes() for column in self.columns[dropped]}
        self.columns, self.nodes = np.delete(self.columns, dropped, axis=0), np.delete(self.nodes, dropped)

    def rounded_up(self, nodes: Floats | None = None) -> Placement:
        whole = np.ceil((self.nodes if nodes is None else nodes) - 1e-7).astype(np.int64)
        order = np.argsort(-whole, kind="stable")[: np.count_nonzero(whole)]
        return Placement.of(self.columns[order], whole[order]).trimmed(self.tasks)

    def solve_whole(self, budget: Budget, seed: int) -> Placement | None:
        """The best whole nodes from the columns in hand. None if none are found in time."""
        model = Model(seed)
        model.add_rows(len(self.tasks), (0, np.zeros(0), 0), lower=self.tasks)
        model.add_columns(1.0, self.columns)
        model.make_whole(np.arange(model.width))
        model.suggest(np.arange(model.width), np.ceil(self.nodes - 1e-7))
        values = model.solve(budget.remaining).values
        return None if values is None else self.rounded_up(values.round())
