"""The knapsack bounds, each alone, against trying every set of purchases."""

import itertools
import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.instances import catalog, demand_curve
from engine.core.budget import Budget
from engine.core.cores import second_core
from engine.selection import Demand, Offer, Problem, contracts, enumeration, solve
from engine.selection.search import PurchaseSearch
from tests.selection.reference import brute_force_cover, plain_optimum

CAPACITIES = [1.3, 2, 2.7, 3.3, 10 / 3]


@st.composite
def small_problems(draw, metered=True):
    """At most two reservations over four months, and three machines' worth of demand."""
    on_demand = [
        Offer(f"on demand {c}", c, monthly_usage_cost=10 * c)
        for c in draw(st.sets(st.sampled_from([2.1, 3.4]), min_size=1))
    ]
    reserved = []
    for number in range(draw(st.integers(1, 2))):
        capacity, term = draw(st.sampled_from(CAPACITIES)), draw(st.integers(2, 5))
        monthly = capacity * draw(st.integers(3, 8))
        upfront, fee, usage = draw(st.sampled_from([(1, 0, 0), (0.5, 0.5, 0), (0.5, 0, 0.5) if metered else (0, 1, 0)]))
        limit = draw(st.sampled_from([None, None, 1, 2]))
        reserved.append(
            Offer(f"r{number}", capacity, term, monthly * term * upfront, monthly * fee, monthly * usage, limit)
        )
    demand = draw(st.lists(st.integers(0, 39).map(lambda n: n / 10), min_size=2, max_size=4).filter(any))
    return Problem(
        [*on_demand, *reserved],
        Demand.monthly(demand),
        pro_rata=draw(st.booleans()),
        cash_cap=draw(st.sampled_from([None, None, 40.0])),
    )


def brute_force(problem):
    offers, months = problem.offers, range(problem.months)
    capacity, usage = [o.capacity for o in offers], [o.monthly_usage_cost for o in offers]
    schedules = [list(schedules_of(offer, problem)) for offer in offers]
    month_costs, best = {}, math.inf
    for choice in itertools.product(*schedules):
        held, price, cash = zip(*choice, strict=True)
        if sum(price) >= best or (problem.cash_cap is not None and sum(cash) > problem.cash_cap):
            continue
        keys = [(month, tuple(row[month] for row in held)) for month in months]
        for month, available in keys:
            if (month, available) not in month_costs:
                need = problem.demand.peaks[month]
                month_costs[month, available] = brute_force_cover(capacity, usage, available, need)
        best = min(best, sum(price) + sum(month_costs[key] for key in keys))
    return best


def schedules_of(offer, problem):
    """Every way to buy one offer: the machines held by month, the price, and the cash paid upfront."""
    months, term = problem.months, offer.term_months
    most = math.ceil(problem.demand.peaks.max() / offer.capacity)
    if term == 1:
        yield (most,) * months, 0, 0
        return
    most = most if offer.max_units is None else min(most, offer.max_units)
    for bought in itertools.product(range(most + 1), repeat=months):
        held = tuple(sum(bought[max(0, month - term + 1) : month + 1]) for month in range(months))
        if max(held) <= most:
            charged = [min(term, months - month) / term if problem.pro_rata else 1 for month in range(months)]
            price = (offer.upfront_cost + term * offer.monthly_fee) * np.dot(charged, bought)
            yield held, price, offer.upfront_cost * sum(bought)


def fresh_search(problem):
    return PurchaseSearch(problem, Budget(600), seed=0)


@given(small_problems())
def test_enumeration_alone_finds_the_cheapest_plan_and_never_proves_more(problem):
    search, best = fresh_search(problem), brute_force(problem)
    search.enumerate(share=1.0)
    assert search.bound <= best + 1e-6
    if all(offer.capacity != 10 / 3 for offer in problem.offers):  # which lies on no grid
        assert search.proven
        assert search.plan.objective == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("order", [enumeration.longest_first, enumeration.dearest_first])
@given(small_problems())
def test_each_order_reaches_the_optimum_from_a_loose_target_though_paused_at_every_step(order, problem):
    assume(all(offer.capacity != 10 / 3 for offer in problem.offers))
    search, best = fresh_search(problem), brute_force(problem)
    grid = contracts.CapacityGrid.of(search.market)
    paused = enumeration.Enumeration(search.market, grid, search.prices, search.starts, 1.5 * best + 1, order)
    with patch.object(enumeration, "WORK_A_TURN", 1):
        proof = next(filter(None, (paused.advance() for _ in range(1_000_000))))
    assert proof.bound == pytest.approx(best)


@given(small_problems(metered=False))
def test_the_path_of_capacity_never_proves_more_than_the_optimum(problem):
    search = fresh_search(problem)
    search.walk_capacity(rounds=60, share=1.0)
    assert search.bound <= brute_force(problem) + 1e-6


@given(small_problems(metered=False) | small_problems(), st.integers(2, 12))
def test_bounds_hold_on_a_grid_too_coarse_for_the_machines(problem, cells):
    search = fresh_search(problem)
    with patch.object(contracts, "MOST_CELLS", cells):
        search.walk_capacity(rounds=30, share=1.0)
        search.enumerate(share=1.0)
    assert search.bound <= brute_force(problem) + 1e-6


def short_terms(seed, real_billing):
    """The benchmark's catalog with terms of 3 and 9 months, small enough for the plain model."""
    rng = np.random.default_rng(seed)
    offers = [
        Offer(o.name, o.capacity, max(o.term_months // 4, 1), o.upfront_cost / 4, o.monthly_fee, o.monthly_usage_cost)
        for o in catalog(rng, 12, real_billing=real_billing)
    ]
    return Problem(offers, Demand.monthly((demand_curve(rng, 11) / 4).round(1)))


@pytest.mark.parametrize("seed", range(2))
def test_the_path_of_capacity_closes_most_of_the_relaxations_gap(seed):
    problem = short_terms(seed, real_billing=True)
    search, best = fresh_search(problem), plain_optimum(problem)
    relaxed = search.bound
    search.walk_capacity(rounds=200, share=1.0)
    assert search.bound <= best + 1e-6
    assert best - search.bound < (best - relaxed) / 2


@pytest.mark.parametrize("spare", [False, True])
def test_auto_proves_the_plain_models_optimum_on_one_core_or_two(spare):
    problem = short_terms(0, real_billing=False)
    with second_core(spare), patch("engine.selection.auto.FIRST_ENUMERATING", 0.0):
        result = solve(problem, time_limit=60)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(plain_optimum(problem), rel=1e-4)


def test_a_search_too_deep_for_its_arrays_claims_nothing():
    search = fresh_search(short_terms(0, real_billing=False))
    with patch.object(enumeration, "MOST_MACHINES", 2):
        search.enumerate(share=1.0)
    assert not search.proven


def test_a_path_that_ignores_max_units_gives_no_plan_above_them():
    offers = [Offer("on demand", 2, monthly_usage_cost=20), Offer("reserved", 2, 2, upfront_cost=10, max_units=1)]
    result = solve(Problem(offers, Demand.monthly([5, 5])))
    assert result.objective == pytest.approx(10 + 2 * 2 * 20)


@pytest.mark.parametrize("seed", range(3))
def test_branching_proves_no_more_than_the_optimum_when_prices_are_tiny(seed):
    problem, unit = short_terms(seed, real_billing=True), 1e-10
    problem = Problem(problem.offers, problem.demand.over(5), pro_rata=True)
    offers = [
        Offer(
            o.name, o.capacity, o.term_months, o.upfront_cost * unit, o.monthly_fee * unit, o.monthly_usage_cost * unit
        )
        for o in problem.offers
    ]
    search = fresh_search(Problem(offers, problem.demand, pro_rata=True))
    search.branch(nodes=30, share=1.0)
    assert search.bound / unit <= plain_optimum(problem) * (1 + 1e-6)
