"""Our own method: bound, round, anneal, and then prove as much as time allows."""

from __future__ import annotations

from functools import cache, partial

from engine.core.budget import Budget
from engine.core.cores import has_second_core, side_by_side
from engine.core.result import UncheckedResult
from engine.selection import annealing
from engine.selection.demand import Demand
from engine.selection.offers import Offer
from engine.selection.plan import Plan
from engine.selection.problem import Problem
from engine.selection.search import ALL_NODES, PurchaseSearch

FIRST_ROUNDS, ALL_ROUNDS = 20, 3000
FIRST_ENUMERATING = 0.25  # seconds
PATIENCE = 35


def solve_auto(problem: Problem, budget: Budget, seed: int) -> UncheckedResult[Plan]:
    search = PurchaseSearch(problem, budget, seed)
    search.anneal(patience=1, share=0.2)
    if problem.demand.whole_machines:
        _settle_whole_machines(search)
    else:
        search.branch(nodes=30, share=0.2)  # settles most real catalogs
        search.anneal(patience=4, share=0.75)
        search.branch(nodes=ALL_NODES, share=0.9)
    return UncheckedResult(search.plan, search.bound, "HiGHS", timed_out=not search.proven)


def _settle_whole_machines(search: PurchaseSearch) -> None:
    """The knapsack bounds suit fleets of a few dozen machines, and HiGHS large or tightly limited ones."""
    relaxed_bound = search.bound
    search.walk_capacity(FIRST_ROUNDS, share=0.1)
    search.enumerate(share=0.15, seconds=FIRST_ENUMERATING)
    knapsacks_help = search.bound - relaxed_bound > 0.02 * (search.plan.objective - relaxed_bound)
    if not knapsacks_help:
        search.branch(nodes=30, share=0.2)
    if has_second_core() and not search.proven:
        side_by_side(partial(_improve_plan, search), partial(_raise_bound, search, 0.95))
        return
    search.anneal(PATIENCE, share=0.4 if knapsacks_help else 0.75)
    if knapsacks_help:
        _raise_bound(search, 0.8)
    search.branch(nodes=ALL_NODES, share=0.9)


def _improve_plan(search: PurchaseSearch) -> None:
    search.anneal(PATIENCE, share=0.75)
    search.branch(nodes=ALL_NODES, share=0.9)


def _raise_bound(search: PurchaseSearch, share: float) -> None:
    search.walk_capacity(ALL_ROUNDS, share=0.7 * share)
    search.enumerate(share)


@cache
def warm_up() -> None:
    """Compile or load the kernels now, so that no solve pays for it."""
    annealing.warm_up()
    offers = [Offer("on demand", 2, monthly_usage_cost=3), Offer("reserved", 2, 2, upfront_cost=4)]
    problem = Problem(offers, Demand.monthly([3, 1]))
    for step in (partial(PurchaseSearch.walk_capacity, rounds=1), PurchaseSearch.enumerate):
        step(PurchaseSearch(problem, Budget(3600), 0), share=1.0)
