import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize, sparse
from scipy.sparse.csgraph import maximum_flow

from engine import NoPlanError
from engine.batch import Problem, Resource, Slot, solve
from engine.batch.flows import cheapest_flows, usage_by_task
from engine.batch.generator import paper_batch


@st.composite
def problems(draw):
    names = "abcd"[: draw(st.integers(1, 4))]
    resources = [
        Resource(n, draw(st.sampled_from([1, 2, 3, 8])), draw(st.sampled_from([None, 0, 2, 4]))) for n in names
    ]
    slots = [
        Slot(
            f"t{task}",
            f"s{slot}",
            draw(st.integers(0, 2)),
            "|".join(draw(st.lists(st.sampled_from(names), min_size=1, unique=True))),
        )
        for task in range(draw(st.integers(1, 4)))
        for slot in range(draw(st.integers(1, 3)))
    ]
    return Problem(resources, slots, draw(st.sampled_from(["cost", "machines"])))


def total_flow(problem, pool):
    """The paper's f_R, on SciPy's max flow."""
    total, kinds = 0, len(pool)
    for slots in problem.tasks.values():
        graph = np.zeros((2 + len(slots) + kinds,) * 2, np.int32)
        graph[0, 2:-kinds], graph[2:-kinds, -kinds:] = problem.counts[slots], 99 * problem.accepted[slots]
        graph[-kinds:, 1] = pool
        total += maximum_flow(sparse.csr_array(graph), 0, 1).flow_value
    return total


def brute_force(problem):
    """The best objective and, at that, the lowest cost. Pools are tested by Hall's condition."""
    pools = np.array(list(itertools.product(*(range(int(min(n, 6)) + 1) for n in problem.available))))
    for slots in problem.tasks.values():
        for subset in (list(c) for size in (1, 2, 3) for c in itertools.combinations(slots, size)):
            pools = pools[pools @ problem.accepted[subset].any(axis=0) >= problem.counts[subset].sum()]
    return min(zip(pools @ problem.weights, pools @ problem.costs, strict=True), default=None)


@given(problems())
def test_exact_methods_equal_brute_force(solver, problem):
    best = brute_force(problem)
    if best is None:
        with pytest.raises(NoPlanError, match="missing"):
            solve(problem)
        return
    auto, milp = solve(problem), solve(problem, "milp", solver=solver)
    assert auto.objective == best[0]
    assert auto.plan.cost == best[1]
    assert milp.objective == best[0]
    assert auto.status == "optimal"
    assert milp.status == "optimal"


@given(problems())
def test_the_greedys_guarantee_holds(problem):
    best = brute_force(problem)
    assume(best and best[0])
    result = solve(problem, "greedy")
    assert result.lower_bound - 1e-9 <= best[0]
    assert best[0] <= result.objective <= best[0] * (1 + math.log(result.details["alpha"]))


def plain_greedy(problem):
    pool, picks, units = np.zeros(len(problem.resources), int), [], np.eye(len(problem.resources), dtype=int)
    while (flow := total_flow(problem, pool)) < problem.counts.sum():
        gains = [
            total_flow(problem, pool + unit) - flow if pool @ unit < limit else 0
            for unit, limit in zip(units, problem.available, strict=True)
        ]
        picks.append(min((problem.weights[b] / gain, b) for b, gain in enumerate(gains) if gain)[1])
        pool[picks[-1]] += 1
    return picks


@given(problems() | st.integers(0, 5).map(lambda seed: paper_batch(np.random.default_rng(seed), 2, 2, types=5)))
def test_the_fast_greedy_picks_what_a_plain_one_picks(problem):
    assume(problem.counts.any() and total_flow(problem, problem.most) == problem.counts.sum())
    steps = solve(problem, "greedy").details["steps"]
    assert [step.resource for step in steps for _ in range(step.count)] == plain_greedy(problem)


@given(problems())
def test_each_tasks_flow_has_minimum_cost(problem):
    assume(problem.counts.any() and brute_force(problem))
    usage = usage_by_task(problem, cheapest_flows(problem))
    for slots, (resources, counts) in zip(problem.tasks.values(), usage, strict=True):
        slot, resource = np.nonzero(problem.accepted[slots])
        fills, takes = np.eye(len(slots))[slot].T, np.eye(len(problem.resources))[resource].T
        cheapest = optimize.linprog(problem.costs[resource], takes, problem.most, fills, problem.counts[slots])
        assert problem.costs[resources] @ counts == pytest.approx(cheapest.fun)


@pytest.mark.parametrize("minimise", ["cost", "machines"])
def test_auto_equals_the_full_model_on_a_larger_batch(minimise):
    problem = paper_batch(np.random.default_rng(1), 15, 4, minimise, types=20)
    assert solve(problem).objective == pytest.approx(solve(problem, "milp", time_limit=60, solver="highs").objective)


def test_an_impossible_batch_names_the_competing_slots():
    resources = [Resource("a", 1, 3), Resource("b", 1, 2), Resource("c", 1, 9)]
    slots = [Slot("t", "web", 4, "a|b"), Slot("t", "idle", 1, "c"), Slot("t", "db", 3, "b")]
    with pytest.raises(
        NoPlanError, match="task 't', slots 'web' and 'db' compete for 7 of a or b, but 5 are available: 2 missing"
    ):
        solve(Problem(resources, slots))
