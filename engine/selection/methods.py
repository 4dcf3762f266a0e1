"""The entry point to every selection method."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from engine.core.budget import Budget, Listener
from engine.core.result import Result, UncheckedResult, conclude, pick_method
from engine.selection.plan import Plan
from engine.selection.problem import Problem

Method = Callable[[Problem, Budget, int], UncheckedResult[Plan]]


def _auto(_solver: str) -> Method:
    from engine.selection.annealing import warm_up
    from engine.selection.auto import solve_auto

    warm_up()
    return solve_auto


def _milp(solver: str) -> Method:
    from engine.selection.milp import solve_milp

    return partial(solve_milp, solver=solver)


def _decomposition(_solver: str) -> Method:
    from engine.selection.decomposition import solve_decomposition

    return solve_decomposition


# Each entry loads its own libraries, before the clock starts.
METHODS = {"auto": _auto, "milp": _milp, "decomposition": _decomposition}


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    solver: str = "auto",
    progress: Listener | None = None,
) -> Result[Plan]:
    """Plan the purchases. `solver` (auto, cbc or highs) applies to the milp method."""
    run = pick_method(METHODS, method)(solver)
    budget = Budget(time_limit, progress)
    problem.require_enough_supply()
    if not problem.market.demand.peaks.any():
        nothing = np.zeros(problem.market.price.shape, np.int64)
        return conclude(method, UncheckedResult(Plan(problem, nothing, nothing.astype(float)), 0.0), budget)
    return conclude(method, run(problem, budget, seed), budget)
