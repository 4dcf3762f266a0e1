"""The entry point to every deadline method."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from engine.core.budget import Budget, Listener
from engine.core.estimates import Estimate
from engine.core.result import Result, UncheckedResult, conclude, pick_method
from engine.deadline.availability import SpotModel
from engine.deadline.baselines import greedy, uniform_progress
from engine.deadline.moment import ChoiceRule
from engine.deadline.policy import Policy
from engine.deadline.problem import DeadlineJob, Problem
from engine.deadline.running import simulate

BASELINES: dict[str, ChoiceRule] = {"uniform-progress": uniform_progress, "greedy": greedy}
COARSE = (
    "The job is too long for an exact program, so its policy comes from a coarser grid and its cost from simulation."
)


def solve(
    problem: Problem, method: str = "auto", *, time_limit: float = 10, seed: int = 0, progress: Listener | None = None
) -> Result[Policy]:
    """Find a policy that finishes the job by its deadline whatever spot does.

    Args:
        problem: The job and the model of availability.
        method: "auto", "uniform-progress" or "greedy".
        time_limit: In seconds. It is only checked, since the work is bounded to a few seconds.
        seed: Of the simulated runs that cost a baseline, or a very long job.
        progress: Told when the work starts.

    Returns:
        The policy. It has a lower bound, for the model of availability, if the program was exact.

    Raises:
        InputError: The method or the time limit is not valid.
    """
    load(method)
    budget = Budget(time_limit, progress)
    budget.report("Working out the policy")
    if method in BASELINES:
        return conclude(method, UncheckedResult(_simulated(problem, BASELINES[method], seed)), budget)

    from engine.deadline.dynamic import best_table

    table = best_table(problem)
    if table.exact:
        policy = Policy(problem, table, objective=table.expected, standard_error=0.0, most_cost=table.worst)
        return conclude(method, UncheckedResult(policy, lower_bound=table.expected), budget)
    return conclude(method, UncheckedResult(_simulated(problem, table, seed), notes=(COARSE,)), budget)


def _simulated(problem: Problem, rule: ChoiceRule, seed: int) -> Policy:
    """A policy whose expected cost comes from simulated runs, and whose most is the dearer price throughout."""
    policy = Policy(problem, rule, objective=0.0, standard_error=0.0, most_cost=problem.steps * max(problem.step_costs))
    cost = Estimate.of(simulate(policy, seed).costs)
    return replace(policy, objective=cost.mean, standard_error=cost.error)


def load(method: str) -> None:
    """Import and compile what the method needs, so that `seconds` counts only the solve."""
    pick_method(dict.fromkeys(["auto", *BASELINES]), method)
    if method == "auto":
        warm_up()


@cache
def warm_up() -> None:
    """Compile the kernel, or load it from Numba's cache."""
    from engine.deadline.dynamic import best_table

    best_table(Problem(DeadlineJob(1, 2, 5, 1, 2), SpotModel.assume(0.5, 1)))
