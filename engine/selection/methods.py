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
    from engine.selection.auto import solve_auto, warm_up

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
    """Choose what to reserve, and in which months.

    Args:
        problem: The offers, the demand and the buyer's terms.
        method: "auto", "milp" for the paper's full model, or "decomposition" for its heuristic.
        time_limit: In seconds.
        seed: Seeds the search.
        solver: For "milp": "cbc", "highs", or "auto" for CBC where it is installed.
        progress: Called with the best cost and bound so far.

    Returns:
        The checked plan, with its cost in the offers' currency.

    Raises:
        InputError: An argument is not valid, or the method cannot plan with the problem's terms.
        NoPlanError: The limits or the cash cap allow no plan, or none was found in time.
    """
    run = pick_method(METHODS, method)(solver)
    budget = Budget(time_limit, progress)
    problem.require_enough_supply()
    if not problem.market.demand.peaks.any():
        nothing = np.zeros(problem.market.price.shape, np.int64)
        return conclude(method, UncheckedResult(Plan(problem, nothing, nothing.astype(float)), 0.0), budget)
    return conclude(method, run(problem, budget, seed), budget)
