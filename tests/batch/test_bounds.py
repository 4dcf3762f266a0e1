import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from engine.batch import Problem, Resource, Slot, auto, exchange, solve, tree
from engine.batch.flows import flows_within
from engine.batch.generator import paper_batch
from engine.batch.hall import HallRows
from engine.batch.rounding import common_unit, round_up
from engine.core.budget import Budget
from engine.core.cores import second_core

seeds = st.integers(0, 10**6)
PRICES = [(1.0,), (0.1, 0.2, 0.4, 0.8), (0.0116, 0.085, 0.34, 1.53), (1 / 3, 2**0.5, np.pi)]


def small_batch(seed, most_slots):
    """Six types, of which at most three each can be had, and tasks that can all run."""
    rng = np.random.default_rng(seed)
    costs = rng.choice(PRICES[seed % len(PRICES)], 6)
    resources = [Resource(f"r{b}", float(cost), 3) for b, cost in enumerate(costs)]
    slots = [
        Slot(f"t{task}", f"s{slot}", int(rng.integers(1, 4)), "|".join(f"r{b}" for b in rng.permutation(6)[:3]))
        for task in range(12)
        for slot in range(rng.integers(1, most_slots + 1))
    ]
    return Problem(resources, slots)


def workable_pools(problem):
    pools = np.array(list(itertools.product(range(4), repeat=6)))
    for slots in problem.tasks.values():
        for size in range(1, len(slots) + 1):
            for subset in map(list, itertools.combinations(slots, size)):
                pools = pools[pools @ problem.accepted[subset].any(axis=0) >= problem.counts[subset].sum()]
    return pools


@given(seeds)
def test_the_tree_proves_the_brute_force_optimum_and_no_more(seed):
    rng = np.random.default_rng(seed)
    rows, most = (rng.random((14, 7)) < 0.45).astype(float), rng.integers(1, 4, 7)
    needs, costs = np.minimum(rng.integers(1, 5, 14), rows @ most), rng.choice(PRICES[seed % len(PRICES)], 7)
    pools = np.array(list(itertools.product(*(range(limit + 1) for limit in most))))
    optimum = (pools[(pools @ rows.T >= needs).all(axis=1)] @ costs).min()
    search = tree.PoolProver(rows, needs, costs, most)
    assert search.proves(optimum - 1e-4, Budget(60))
    assert not search.proves(optimum + 1e-6, Budget(60))


@pytest.mark.parametrize("seed", range(3))
def test_a_deep_tree_proves_the_optimum_that_scipy_finds_and_no_more(seed):
    rng = np.random.default_rng(seed)
    rows = rng.permuted(np.tile(np.arange(30) < 5, (90, 1)), axis=1).astype(float)
    needs, costs = rng.integers(8, 11, 90).astype(float), rng.choice([2.0, 3.0, 4.0], 30)
    optimum = optimize.milp(costs, integrality=1, constraints=(rows, needs, np.inf)).fun
    search = tree.PoolProver(rows, needs, costs, np.full(30, 10))
    assert search.proves(optimum - 0.01, Budget(60))
    assert not search.proves(optimum + 0.01, Budget(60))


@given(seeds)
def test_no_listed_row_rules_out_a_workable_pool(seed):
    problem = small_batch(seed, 3)
    hall = HallRows(problem, np.arange(6))
    hall.short_tasks(np.random.default_rng(seed).random(6) * 2)
    assert (hall.rows @ workable_pools(problem).T >= hall.needs[:, None]).all()


@given(seeds)
def test_the_short_tasks_are_those_whose_flow_is_blocked(seed):
    rng = np.random.default_rng(seed)
    small = paper_batch(rng, 6, 3, types=8)
    large = [Slot("large", f"s{place}", 2, slot.accepts) for place, slot in enumerate(small.slots[:15])]
    problem = Problem(small.resources, [*small.slots, *large])
    hall = HallRows(problem, np.arange(8))
    for pool in (rng.integers(0, 12, 8), rng.random(8) * 10):
        assert hall.short_tasks(pool) == [flow.slots for flow in flows_within(problem, pool) if flow.blocked]


@pytest.mark.parametrize("two_cores", [False, True])
@given(seed=seeds)
def test_auto_with_the_tree_and_a_poor_first_pool_equals_brute_force(two_cores, seed):
    problem = small_batch(seed, 2)
    optimum = (workable_pools(problem) @ problem.costs).min()
    with pytest.MonkeyPatch.context() as patch, second_core(two_cores):
        patch.setattr(auto, "DENSE_FRACTIONS", 0)
        patch.setattr(exchange, "MOST_PATIENCE", 0)
        result = solve(problem)
    assert result.objective == pytest.approx(optimum)
    assert result.lower_bound == pytest.approx(optimum, rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", range(4))
def test_tiny_prices_give_the_brute_force_optimum(method, seed):
    usual = small_batch(seed, 2)
    costs = np.random.default_rng(seed).uniform(1e-9, 1e-8, 6)
    problem = Problem([Resource(f"r{b}", float(cost), 3) for b, cost in enumerate(costs)], usual.slots)
    optimum = (workable_pools(problem) @ costs).min()
    result = solve(problem, method)
    assert result.objective == pytest.approx(optimum, rel=1e-4, abs=0)
    assert result.lower_bound == pytest.approx(optimum, rel=1e-4, abs=0)


def test_highs_is_named_only_if_it_ran():
    problem = small_batch(1, 2)
    assert solve(problem).solver == "HiGHS"
    assert auto.solve_auto(problem, Budget(60, done=lambda: True), 0, solve(problem, "maxf").plan).solver == ""


def test_a_smallest_pool_that_is_not_proven_the_cheapest_says_so():
    resources = [Resource("small", 1, 2), Resource("large", 3)]
    problem = Problem(resources, [Slot("t", "s", 3, "*")], "machines")
    assert solve(problem).notes == ()
    run = auto._PoolSearch.run
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto._PoolSearch, "run", lambda search, budget: search.most_machines == 3 or run(search, budget))
        assert "may cost less" in solve(problem).notes[0]


def test_a_finished_solve_gives_the_same_pool_on_one_core_and_two():
    problem = paper_batch(np.random.default_rng(0), 60, 5, types=40)
    alone = solve(problem, time_limit=120)
    with second_core():
        together = solve(problem, time_limit=120)
    assert together.status == "optimal"
    assert together.plan.reserved == alone.plan.reserved


@pytest.mark.parametrize(
    ("costs", "bound", "rounded"),
    [([0.2, 0.5], 1.21, 1.3), ([0.2, 0.5], 1.2 + 1e-9, 1.2), ([4, 6], 6.5, 8), ([1 / 3, 1], 1.1, 1.1), ([1e-8], 3, 3)],
)
def test_a_bound_rises_to_the_next_multiple_of_the_costs_unit(costs, bound, rounded):
    assert round_up(bound, common_unit(np.array(costs, float))) == pytest.approx(rounded)
