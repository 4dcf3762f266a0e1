import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError
from engine.core.budget import Budget
from engine.core.result import InvalidPlanError
from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.packing import Job, Plan, Problem, solve
from engine.packing.bounds import whole_task_bound
from engine.packing.exact_pricing import price_exactly
from engine.packing.methods import METHODS, pack
from engine.packing.placement import Placement
from engine.packing.quick_pricing import improve
from tests.packing.builders import capped_jobs
from tests.packing.reference import allowed_nodes, fewest_nodes, obeys_rules


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 9999)))
    return Problem(
        capped_jobs(rng, int(rng.integers(2, 5))),
        20,
        memory=draw(st.sampled_from([None, 12])),
        headroom=draw(st.sampled_from([0, 0.1])),
        safety=2,
        max_tasks=draw(st.sampled_from([None, 1, 2, 3, 4])),
        overhead_cpu=draw(st.sampled_from([0, 3])),
        overhead_memory=draw(st.sampled_from([0, 4])),
        spare_nodes=draw(st.integers(0, 2)),
    )


@given(problems())
def test_every_method_obeys_the_rules_with_a_valid_bound_and_auto_is_exact(problem):
    best = fewest_nodes(problem)
    results = {method: solve(problem, method, time_limit=1) for method in METHODS}
    for result in results.values():
        assert obeys_rules(problem, result.plan.placement.counts.toarray()).all()
        assert result.lower_bound <= best <= result.objective
    assert results["auto"].objective == best


@given(problems())
def test_the_whole_task_bound_is_valid(problem):
    assert whole_task_bound(problem.sizes, problem.tasks) + problem.spare_nodes <= fewest_nodes(problem)


def test_the_whole_task_bound_sees_that_large_tasks_cannot_share():
    problem = Problem([Job(f"j{j}", 1, 5.1) for j in range(10)], 10)
    assert whole_task_bound(problem.sizes, problem.tasks) == 10


@given(problems(), st.integers(0, 99))
def test_exact_pricing_equals_enumeration(problem, seed):
    values = np.random.default_rng(seed).uniform(0.1, 1, len(problem.jobs))
    priced = price_exactly(problem.sizes, problem.tasks, values, 0.0, Budget(10))
    assert priced.ceiling == pytest.approx((allowed_nodes(problem) @ values).max())


@given(problems())
def test_quick_pricing_stays_within_the_rules(problem):
    found = improve(problem.sizes, problem.tasks, np.ones(len(problem.jobs)), allowed_nodes(problem), 10, 0)
    assert obeys_rules(problem, found).all()


@given(problems())
def test_packing_by_peak_obeys_the_rules(problem):
    placement, _, _ = pack(problem.sizes.flattened(problem.sizes.peak), problem.tasks, "auto", Budget(1), 0)
    assert obeys_rules(problem, placement.counts.toarray()).all()


def test_many_jobs_obey_the_rules():
    problem = Problem(capped_jobs(np.random.default_rng(0), 200, 8), 100, 128, max_tasks=20, overhead_cpu=5)
    assert obeys_rules(problem, solve(problem, time_limit=1).plan.placement.counts.toarray()).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("cap", "rules", "nodes"),
    [(2, {}, 4), (None, {"max_tasks": 3}, 3), (None, {"overhead_cpu": 97}, 3), (None, {"spare_nodes": 2}, 3)],
)
def test_bounds_use_the_rules(method, cap, rules, nodes):
    result = solve(Problem([Job("web", 7, 1, max_per_node=cap)], 100, **rules), method)
    assert result.objective == nodes
    assert result.lower_bound == nodes


@pytest.mark.parametrize(
    ("cap", "rules", "fault"),
    [
        (1, {}, "more tasks than allowed"),
        (None, {"max_tasks": 1}, "more tasks than allowed"),
        (None, {"overhead_cpu": 3}, "over capacity"),
        (None, {"overhead_memory": 3}, "in memory"),
    ],
)
def test_a_plan_that_breaks_a_rule_fails_its_check(cap, rules, fault):
    problem = Problem([Job("web", 2, 4, memory=4, max_per_node=cap)], 10, 10, **rules)
    with pytest.raises(InvalidPlanError, match=fault):
        Plan(problem, Placement.of(np.array([[2]]))).check()


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"overhead_cpu": 10}, "CPU overhead of 10 leaves nothing"),
        ({"overhead_memory": 11}, "memory overhead of 11 leaves nothing"),
        ({"overhead_cpu": 7}, "needs 4 at its peak, but a node offers 3"),
        ({"overhead_cpu": -1}, "overhead_cpu is -1"),
        ({"max_tasks": 0}, "max_tasks is 0"),
        ({"spare_nodes": 0.5}, "spare_nodes is 0.5"),
    ],
)
def test_impossible_rules_are_refused(rules, message):
    with pytest.raises(InputError, match=message):
        Problem([Job("web", 2, 4)], 10, 10, **rules)


def test_caps_count_towards_the_limit_on_nodes():
    with pytest.raises(InputError, match="400,000 nodes"):
        Problem([Job("web", 400_000, 0.001, max_per_node=1)], 10)


def read_caps(*caps):
    rows = "".join(f"j{j},4,1,0,0,{cap}\n" for j, cap in enumerate(caps))
    text = f"job,tasks,mean,amplitude,peak_hour,max_per_node\n{rows}"
    return attempt("jobs", [Source("jobs.csv", text.encode())], {})


def test_a_blank_cap_is_no_cap():
    assert [job.max_per_node for job in read_caps(2, "").value] == [2, None]


@pytest.mark.parametrize("cap", [0, -1, 1.5, "few"])
def test_a_bad_cap_is_refused_with_its_place(cap):
    assert "row 3, column 'max_per_node'" in str(read_caps(2, cap).error)
