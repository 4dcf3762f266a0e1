"""Our own method: bound, round, anneal, and then prove as much as time allows."""

from __future__ import annotations

from collections.abc import Callable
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

FIRST_ROUNDS, ALL_ROUNDS = 10, 3000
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
    """Try each way of proving briefly, then give the time to those that raised the bound.

    The knapsack bounds suit fleets of a few dozen machines, and HiGHS suits large ones, and a cap on cash.
    """
    capped = search.problem.cash_cap is not None
    if capped:
        search.branch(nodes=30, share=0.2)
    path_helps = _raises_bound(search, partial(search.walk_capacity, FIRST_ROUNDS, share=0.1))
    seconds = FIRST_ENUMERATING / 3 if path_helps else FIRST_ENUMERATING
    enumeration_helps = _raises_bound(search, partial(search.enumerate, share=0.15, seconds=seconds))
    if not (capped or path_helps or enumeration_helps):
        search.branch(nodes=30, share=0.2)
    if search.proven:
        return
    if has_second_core():
        side_by_side(partial(_improve_plan, search), partial(_raise_bound, search))
        return

    for share in (0.2, 0.4):  # twice, as a better plan makes the proof quicker
        search.anneal(PATIENCE, share)
        if path_helps:
            search.walk_capacity(ALL_ROUNDS, share)
        search.enumerate(2 * share if enumeration_helps else share / 4)
    search.branch(nodes=ALL_NODES, share=0.9)
    search.anneal(PATIENCE, share=0.8)  # in any time that HiGHS could not use


def _raises_bound(search: PurchaseSearch, step: Callable[[], None]) -> bool:
    """Take the step. Whether it closed more than a sliver of the gap."""
    before = search.bound
    step()
    return search.bound - before > 0.02 * (search.plan.objective - before)


def _improve_plan(search: PurchaseSearch) -> None:
    search.anneal(PATIENCE, share=0.75)
    search.branch(nodes=ALL_NODES, share=0.8)
    search.anneal(PATIENCE, share=0.8)


def _raise_bound(search: PurchaseSearch) -> None:
    search.walk_capacity(ALL_ROUNDS, share=0.8)
    search.enumerate(share=0.95)


@cache
def warm_up() -> None:
    """Compile or load the kernels now, so that no solve pays for it."""
    annealing.warm_up()
    offers = [Offer("on demand", 2, monthly_usage_cost=3), Offer("reserved", 2, 2, upfront_cost=4)]
    problem = Problem(offers, Demand.monthly([3, 1]))
    for step in (partial(PurchaseSearch.walk_capacity, rounds=1), PurchaseSearch.enumerate):
        step(PurchaseSearch(problem, Budget(3600), 0), share=1.0)
