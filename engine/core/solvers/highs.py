"""A minimisation model on highspy, built from arrays and re-solved warm."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from engine.core.arrays import Floats, Ints
from engine.core.solvers.failure import SolverError

Status = highspy.HighsModelStatus
MIP_GAP = 2e-5
SOLVED = (Status.kOptimal, Status.kModelEmpty)
CUT_SHORT = (Status.kTimeLimit, Status.kSolutionLimit, Status.kIterationLimit, Status.kInterrupt)
NEVER_RAN = (Status.kNotset, Status.kLoadError, Status.kModelError)


def usable_threads() -> int:
    """The value for HiGHS's `threads` option: 1 where it is accepted, or else 0, which keeps the present count.

    Once a program has run HiGHS with several threads, it refuses any other count.
    """
    probe = highspy.Highs()
    probe.setOptionValue("output_flag", False)
    probe.setOptionValue("threads", 1)
    return 0 if probe.run() == highspy.HighsStatus.kError else 1


@dataclass(frozen=True)
class Solution:
    """What one solve found.

    Attributes:
        values: By variable. None when no solution is known.
        objective: The cost of those values, or infinity.
        bound: A proven lower bound. It is infinite for an infeasible model.
        finished: Whether the solve ran to its end.
        row_duals: By row, its dual value.
    """

    values: Floats | None
    objective: float
    bound: float
    finished: bool
    row_duals: Floats


class Model:
    def __init__(self, seed: int = 0, **options: str | float | bool) -> None:
        self._highs = highspy.Highs()
        self._has_integers = False
        self.set_options(output_flag=False, random_seed=seed % 2**31, mip_rel_gap=MIP_GAP, mip_abs_gap=0.0)
        self.set_options(threads=usable_threads())
        self.set_options(**options)

    def set_options(self, **options: str | float | bool) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refused the option {name}={value}")

    @property
    def width(self) -> int:
        """The number of variables."""
        return int(self._highs.getNumCol())

    def add_variables(
        self, cost: ArrayLike, upper: ArrayLike = np.inf, *, lower: ArrayLike = 0.0, whole: ArrayLike = False
    ) -> Ints:
        """Add a variable for each cost, and return their indices in the shape of `cost`."""
        costs = np.asarray(cost, float)
        index = np.arange(self.width, self.width + costs.size)
        low, high = (_spread(side, costs.shape) for side in (lower, upper))
        nothing = np.zeros(0, np.int32)
        status = self._highs.addCols(costs.size, costs.ravel(), low, high, 0, nothing, nothing, np.zeros(0))
        _require_accepted(status, "a variable")
        self.make_whole(index[_spread(whole, costs.shape) > 0])
        return index.reshape(costs.shape)

    def add_columns(self, cost: float, columns: ArrayLike) -> None:
        """Add a variable for each row of `columns`, which gives its coefficients in the existing constraints."""
        matrix = sparse.csr_array(np.asarray(columns, float))
        costs, lower, upper = (np.full(matrix.shape[0], value) for value in (cost, 0.0, np.inf))
        status = self._highs.addCols(
            len(costs), costs, lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )
        _require_accepted(status, "a column")

    def remove_variables(self, variables: Ints) -> None:
        _require_accepted(self._highs.deleteCols(variables.size, variables.astype(np.int32)), "to drop a variable")

    def make_whole(self, variables: Ints) -> None:
        if variables.size:
            self._has_integers = True
            status = self._highs.changeColsIntegrality(
                variables.size, variables.ravel().astype(np.int32), np.ones(variables.size, np.uint8)
            )
            _require_accepted(status, "a whole variable")

    def add_rows(
        self,
        count: int,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> Ints:
        """Add `count` constraints, and return their indices.

        Each term is (new rows counted from 0, variables, coefficients), broadcast together.
        """
        parts = [np.broadcast_arrays(*(np.asarray(part) for part in term)) for term in terms]
        rows, variables, values = (np.concatenate([part[i].ravel() for part in parts]) for i in range(3))
        matrix = sparse.csr_array(
            (values.astype(float), (rows.astype(np.int32), variables.astype(np.int32))), shape=(count, self.width)
        )
        first = self._highs.getNumRow()
        status = self._highs.addRows(
            count,
            _spread(lower, (count,)),
            _spread(upper, (count,)),
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        )
        _require_accepted(status, "a constraint")
        return np.arange(first, first + count)

    def suggest(self, variables: Ints, values: ArrayLike) -> None:
        """Start the search from these values. HiGHS fills in the other variables."""
        self._highs.setSolution(variables.size, variables.ravel().astype(np.int32), _spread(values, variables.shape))

    def stop_when(self, done: Callable[[], bool]) -> None:
        """Cut branch and bound short once `done` is true, as when another thread has settled the question."""
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(done()))

    def solve(self, seconds: float) -> Solution:
        """Solve for at most this long.

        Numerical trouble gives neither values nor a bound, so the caller keeps the plan and bound that it has.
        """
        # The simplex clock runs on across calls, while the MIP clock starts anew.
        spent = 0.0 if self._has_integers else self._highs.getRunTime()
        self.set_options(time_limit=spent + max(seconds, 1e-3))
        status = self._run()
        info, solution = self._highs.getInfo(), self._highs.getSolution()
        duals = np.array(solution.row_dual)
        if status == Status.kInfeasible:
            return Solution(None, np.inf, np.inf, True, duals)
        if status not in (*SOLVED, *CUT_SHORT):
            reason = self._highs.modelStatusToString(status)
            if status in NEVER_RAN:
                raise SolverError("HiGHS", reason)
            logging.getLogger(__name__).warning("HiGHS failed on one model (%s), whose result is not used.", reason)
            return Solution(None, np.inf, -np.inf, False, duals)
        finished = status in SOLVED
        found = finished or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        objective = info.objective_function_value if found else np.inf
        bound = objective if finished else -np.inf
        if self._has_integers:
            bound = min(info.mip_dual_bound, objective)
        return Solution(np.array(solution.col_value) if found else None, objective, bound, finished, duals)

    def _run(self) -> Status:
        self._highs.run()
        if not self._has_integers and self._highs.getModelStatus() not in (*SOLVED, *CUT_SHORT, Status.kInfeasible):
            self._highs.clearSolver()  # the warm start is the usual cause
            self._highs.run()
        return self._highs.getModelStatus()


def _require_accepted(status: highspy.HighsStatus, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS", f"it refused {what}")


def _spread(value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.asarray(value, float), shape).ravel().copy()
