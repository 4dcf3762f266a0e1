"""The entry point to every spot planning method."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats
from engine.core.budget import Budget, Listener
from engine.core.errors import InputError, NoPlanError, check_number
from engine.core.result import Result, UncheckedResult, conclude, is_proven, pick_method
from engine.core.solvers.failure import SolverError
from engine.spot.dynamic import best_policy, cheapest_schedule
from engine.spot.policy import Policy
from engine.spot.prices import SpotMarket
from engine.spot.problem import Problem
from engine.spot.tree import Tree, TreePlan

METHODS = {
    "auto": "Auto",
    "stochastic": "Stochastic policy",
    "predictive": "Plan on the forecast",
    "deterministic": "Known prices",
    "milp": "Known prices, as a MILP",
    "tree": "Scenario-tree MILP",
}
NEEDS_HISTORY = ("stochastic", "predictive", "tree")
MOST_NODES = 1500
UncheckedSpotResult = UncheckedResult[Policy | TreePlan]


def load(method: str, bid_rule: str = "fixed") -> None:
    """Import what the method needs, so that `seconds` counts only the solve."""
    pick_method(METHODS, method)
    if method in ("milp", "tree"):
        import_module("engine.spot.milp")
    if method == "predictive" or bid_rule == "forecast":
        import_module("engine.spot.sarima")


def solve(
    problem: Problem,
    prices: SpotMarket | ArrayLike,
    method: str = "auto",
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    solver: str = "auto",
    progress: Listener | None = None,
) -> Result[Policy | TreePlan]:
    """Find the hours in which to rent, and how much to produce in each.

    Args:
        problem: The demand and the costs.
        prices: A market with a history, or the known rent for an hour: one for all hours, or one for each.
        method: "stochastic", "predictive" and "tree" need a market. "deterministic" and "milp" plan on known rents,
            and take a market's on-demand price. "auto" is stochastic for a market, and deterministic otherwise.
        time_limit: In seconds, for the MILP and the forecast. The dynamic programs always run to their end.
        seed: For the MILP solver.
        solver: For the MILP: "auto", "cbc" or "highs".
        progress: Told how the work is going.

    Returns:
        A `Policy` from the stochastic method, and a `TreePlan` from the others. A lower bound for a market holds for
        its price model only, and the predictive method has none. For the methods that need a market,
        `details["bids"]` holds each hour's bid.

    Raises:
        InputError: An argument is not valid, the history is too short for a forecast, or the horizon is too long for
            the method.
        NoPlanError: The capacity cannot meet the demand, or the MILP found no plan in time.
    """
    load(method, prices.bid_rule if isinstance(prices, SpotMarket) else "fixed")
    if method == "auto":
        method = "stochastic" if isinstance(prices, SpotMarket) else "deterministic"
    budget = Budget(time_limit, progress)
    problem.require_enough_capacity()
    found: UncheckedSpotResult
    if method in NEEDS_HISTORY:
        if not isinstance(prices, SpotMarket):
            raise InputError(f"The {method} method needs past prices.", "Give --history and --on-demand.")
        found = _on_history(problem, prices, method, budget, seed, solver)
    else:
        rents = _known_rents(problem, prices.on_demand if isinstance(prices, SpotMarket) else prices)
        on_known_rents = _milp if method == "milp" else _deterministic
        found = on_known_rents(problem, Tree.path(rents), budget, seed, solver)
    return conclude(method, found, budget)


def _known_rents(problem: Problem, prices: ArrayLike) -> Floats:
    rents = np.asarray(prices, float)
    if rents.shape not in ((), (problem.hours,)):
        raise InputError(f"There are {rents.size} prices for {problem.hours} hours.", "Give one for each hour.")
    for extreme in (rents.min(), rents.max()):
        check_number(extreme, "price", above=True)
    return np.full(problem.hours, rents)


def _milp(problem: Problem, tree: Tree, budget: Budget, seed: int, solver: str) -> UncheckedSpotResult:
    from engine.spot.milp import solve_tree

    return solve_tree(problem, tree, budget, seed, solver)


def _deterministic(problem: Problem, path: Tree, budget: Budget, seed: int, solver: str) -> UncheckedSpotResult:
    """The dynamic program. Where it had to round for a capacity, the MILP gets the remaining time."""
    produced, bound = cheapest_schedule(problem, path.rent)
    rounded: UncheckedSpotResult = UncheckedResult(TreePlan(problem, path, produced), bound)
    if is_proven(rounded.plan.objective, bound):
        return rounded
    try:
        exact = _milp(problem, path, budget, seed, solver)
    except SolverError as error:
        return replace(rounded, notes=(f"The plan is rounded for the capacity, and was not refined. {error}",))
    except NoPlanError:
        return replace(rounded, timed_out=True)
    best = min(rounded.plan, exact.plan, key=lambda plan: plan.objective)
    return replace(exact, plan=best, lower_bound=max(bound, exact.lower_bound or 0))


def _on_history(
    problem: Problem, market: SpotMarket, method: str, budget: Budget, seed: int, solver: str
) -> UncheckedSpotResult:
    forecast = None
    if method == "predictive" or market.bid_rule == "forecast":
        from engine.spot import sarima

        past = market.history.prices
        sarima.require_history(len(past))
        budget.report("Forecasting prices")
        forecast = sarima.select(past, budget.part(0.7)).forecast(past, problem.hours).prices
    bids = market.bids(problem.hours, forecast)
    if method == "predictive":
        assert forecast is not None
        path = replace(Tree.path(market.rent(forecast, bids)), price=forecast)
        note = "This cost holds only if the forecast comes true, so no bound is claimed."
        produced, _ = cheapest_schedule(problem, path.rent)
        return UncheckedResult(TreePlan(problem, path, produced), notes=(note,), details={"bids": bids})
    if method == "tree":
        return _on_tree(problem, market, bids, budget, seed, solver)
    policy, bound = best_policy(problem, market, bids)
    notes = []
    if not is_proven(policy.objective, bound):
        notes.append(
            f"For the capacity limit, amounts are rounded up to steps of {policy.levels[1]:.3g} GB. The gap covers it."
        )
    return UncheckedResult(policy, bound, notes=tuple(notes), details={"bids": bids})


def _on_tree(
    problem: Problem, market: SpotMarket, bids: Floats, budget: Budget, seed: int, solver: str
) -> UncheckedSpotResult:
    def nodes(branches: int) -> int:
        return sum(branches**hour for hour in range(1, min(problem.hours, 40) + 1))

    distinct = len(market.chain.prices)
    fitting = next((n for n in range(min(distinct, MOST_NODES), 0, -1) if nodes(n) <= MOST_NODES), 1)
    if fitting == 1 and distinct > 1:
        raise InputError(
            f"A scenario tree over {problem.hours} hours is too large.",
            "Set a horizon of 9 hours or less, or use the stochastic method, which gives the same answer.",
        )
    notes = []
    if fitting < distinct:
        market = market.coarsened(fitting, float(bids.min()))
        notes.append(
            f"To fit a tree, {distinct} past prices are merged into {fitting}. The cost and bound are for those."
        )
    tree = Tree.of(market.chain, market.rent(market.chain.prices, bids[:, None]))
    return replace(_milp(problem, tree, budget, seed, solver), notes=tuple(notes), details={"bids": bids})
