"""The entry point to every batch method."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

from engine.batch.baselines import maxf, naive
from engine.batch.flows import cheapest_flows
from engine.batch.greedy import solve_greedy
from engine.batch.plan import Plan
from engine.batch.problem import Problem
from engine.core.budget import Budget, Listener
from engine.core.result import Result, UncheckedResult, conclude, pick_method

METHODS = {"auto": "Auto", "milp": "Full model (MILP)", "greedy": "Greedy", "maxf": "MaxF", "naive": "Naive"}


def load(method: str) -> None:
    """Import and compile what the method needs, so that its time limit is spent on the search."""
    pick_method(METHODS, method)
    if method in ("auto", "milp"):
        import_module(f"engine.batch.{method}")
    if method == "auto":
        import_module("engine.batch.auto").warm_up()


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    solver: str = "auto",
    progress: Listener | None = None,
) -> Result[Plan]:
    """Find the cheapest or smallest pool that runs every task.

    Args:
        problem: The resources, and the tasks' slots.
        method: "auto", "milp" for the full model, or the paper's "greedy", "maxf" or "naive".
        time_limit: In seconds.
        seed: Seeds "auto" and "milp".
        solver: For "milp": "cbc", "highs", or "auto" for CBC where it is installed.
        progress: Called with the best objective and bound so far.

    Returns:
        The checked plan. `details["baselines"]` holds the "maxf" and "naive" plans, whose methods prove no bound.

    Raises:
        InputError: An argument is not valid.
        NoPlanError: Some task cannot run on what is available, or no plan was found in time.
    """
    load(method)
    budget = Budget(time_limit, progress)
    cheapest = cheapest_flows(problem)
    baselines = {"maxf": maxf(problem, cheapest), "naive": naive(problem, cheapest)}
    if not problem.counts.any():
        unchecked = UncheckedResult(baselines["maxf"], 0.0)
    elif method in baselines:
        unchecked = UncheckedResult(baselines[method])
    elif method == "greedy":
        unchecked = solve_greedy(problem, budget)
    elif method == "milp":
        from engine.batch.milp import solve_milp

        unchecked = solve_milp(problem, budget, seed, solver)
    else:
        from engine.batch.auto import solve_auto

        unchecked = solve_auto(problem, budget, seed, baselines["maxf"])
    return conclude(method, replace(unchecked, details={**unchecked.details, "baselines": baselines}), budget)
