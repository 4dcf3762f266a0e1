"""The entry point to every method for a given set of scenarios."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from engine import selection
from engine.core.budget import Budget, Listener
from engine.core.result import Result, UncheckedResult, conclude, pick_method
from engine.selection.methods import METHODS as SELECTION_METHODS
from engine.uncertainty.plan import Plan
from engine.uncertainty.problem import Problem
from engine.uncertainty.risk import minimise

METHODS = {"auto": "Auto", "extensive": "Extensive form", "l-shaped": "L-shaped", "genetic": "Genetic (NSGA-II)"}


def load(method: str, solver: str = "auto", single_cut: bool = False) -> Callable[..., UncheckedResult[selection.Plan]]:
    """The method for a pooled problem, with its libraries loaded."""
    pick_method(METHODS, method)
    if method == "auto":
        return SELECTION_METHODS["auto"](solver)
    if method == "extensive":
        from engine.selection.milp import solve_milp

        return partial(solve_milp, solver=solver, name=method)
    if method == "l-shaped":
        from engine.uncertainty.l_shaped import solve_l_shaped

        return partial(solve_l_shaped, single_cut=single_cut)
    from engine.uncertainty.genetic import solve_genetic

    return solve_genetic


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    solver: str = "auto",
    single_cut: bool = False,
    progress: Listener | None = None,
) -> Result[Plan]:
    """Choose the purchases that cost least over the problem's scenarios.

    Args:
        problem: The offers, the scenarios and the buyer's terms.
        method: "auto", "extensive" for the full model, "l-shaped", or "genetic", which proves no bound.
        time_limit: In seconds.
        seed: Seeds the search.
        solver: For "extensive": "cbc", "highs", or "auto" for CBC where it is installed.
        single_cut: For "l-shaped": add one cut an iteration, as the paper does, in place of one for each month.
        progress: Called with the best cost and bound so far.

    Returns:
        The checked plan. Its objective and bound hold for these scenarios only; `solve_saa` judges a plan on others.

    Raises:
        InputError: An argument is not valid, or the method cannot plan with the problem's terms.
        NoPlanError: No plan was found in time.
    """
    run = load(method, solver, single_cut)
    budget = Budget(time_limit, progress)
    if not problem.at_peak.market.demand.peaks.any():
        return conclude(method, UncheckedResult(Plan.of(problem), 0.0), budget)
    extra = {"average": problem.scenarios.average().pooled()} if method == "genetic" else {}
    return conclude(method, minimise(problem, partial(run, seed=seed, **extra), budget), budget)
