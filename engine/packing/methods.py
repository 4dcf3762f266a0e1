"""The entry point to every packing method."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Ints
from engine.core.budget import Budget, Listener
from engine.core.errors import out_of_time
from engine.core.result import Result, UncheckedResult, conclude, pick_method
from engine.packing import heuristics
from engine.packing.bounds import volume_bound
from engine.packing.placement import Placement
from engine.packing.plan import Plan
from engine.packing.problem import Problem
from engine.packing.sizes import Sizes

if TYPE_CHECKING:
    from engine.packing.column_generation import PricingRound

SEARCHING = ("auto", "column-generation")  # the methods that use HiGHS and the kernels
METHODS = {
    "auto": "Auto",
    "column-generation": "Column generation",
    "best-fit": "Best-fit",
    "min-max": "Min-max",
    "min-max-module": "Min-max by peak",
}


@cache
def warm_up() -> None:
    """Compile or load the kernels now, so that no solve pays for it."""
    from engine.packing import auto, exact_pricing, quick_pricing  # noqa: F401

    one = np.ones(1, np.int64)
    sizes = Sizes(np.full((4, 1), 0.1), np.zeros(1), one, 1)
    quick_pricing.improve(sizes, one, np.ones(1), one[None], 1, 0)
    exact_pricing.price_exactly(sizes, one, np.ones(1), 0.0, Budget(1))


def load(method: str) -> None:
    """Compile what the method needs, so that its time limit is spent on the search."""
    pick_method(METHODS, method)
    if method in SEARCHING:
        warm_up()


def solve(
    problem: Problem, method: str = "auto", *, time_limit: float = 10.0, seed: int = 0, progress: Listener | None = None
) -> Result[Plan]:
    """Pack the jobs' tasks on as few nodes as possible. Every method keeps to the node's rules.

    Args:
        problem: The jobs and the node.
        method: "auto", or the paper's "column-generation", "best-fit", "min-max" or "min-max-module".
        time_limit: In seconds.
        seed: Seeds "auto" and "column-generation".
        progress: Called with the fewest nodes and the bound so far.

    Returns:
        The checked plan. Its objective and bound are in nodes, spare ones included. Every method gives a bound.

    Raises:
        InputError: The method or the time limit is not valid.
        NoPlanError: No plan was found in time.
    """
    load(method)
    budget = Budget(time_limit, progress)
    placement, bound, iterations = pack(problem.sizes, problem.tasks, method, budget, seed)
    searching = method in SEARCHING
    late = placement.nodes > bound and budget.elapsed > (0.8 if searching else 1) * budget.seconds
    plan = Plan(problem, placement)
    solver = "HiGHS" if searching else ""
    unchecked = UncheckedResult(plan, bound + problem.spare_nodes, solver, late, details={"iterations": iterations})
    return conclude(method, unchecked, budget)


def pack(
    sizes: Sizes, tasks: Ints, method: str, budget: Budget, seed: int
) -> tuple[Placement, int, list[PricingRound]]:
    """The placement, a proven bound on its nodes, and the iterations of any column generation."""
    jobs = np.flatnonzero(tasks)
    if not len(jobs):
        return Placement.of(np.zeros((0, len(tasks)))), 0, []
    own, needed = sizes.only(jobs), tasks[jobs]
    if method in SEARCHING:
        from engine.packing.auto import solve_auto
        from engine.packing.column_generation import column_generation

        search = solve_auto if method == "auto" else column_generation
        packed = search(own, needed, budget, seed)
        return packed.placement.widened(jobs, len(tasks)), packed.bound, packed.iterations
    spread = heuristics.min_max if method == "min-max" else heuristics.min_max_module
    placement = heuristics.best_fit(own, needed) if method == "best-fit" else spread(own, needed, budget)
    if placement is None:
        raise out_of_time(method)
    return placement.widened(jobs, len(tasks)), volume_bound(own, needed), []
