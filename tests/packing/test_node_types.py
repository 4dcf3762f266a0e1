import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError
from engine.core.budget import Budget
from engine.packing import Job, Problem, solve
from engine.packing.methods import METHODS
from engine.packing.node_types import NodeType
from engine.packing.type_search import compare_node_types
from tests.packing.builders import capped_jobs
from tests.packing.reference import fewest_nodes

DAY_AND_NIGHT = [Job("day", 4, 4, 4, 14), Job("night", 4, 4, 4, 2)]
SMALL, BIG = NodeType("small", 8, None, 100), NodeType("big", 16, None, 230)


def compare(types, jobs=DAY_AND_NIGHT, method="auto", seconds=5, **rules):
    return compare_node_types(types, lambda t: Problem(jobs, t.capacity, t.memory, **rules), method, Budget(seconds), 0)


def random_types(rng):
    types = []
    for n in range(8):
        cpu, memory = rng.choice([8, 16, 24, 32]), rng.choice([8, 16, 32])
        cost = round((3 * cpu + memory) * rng.uniform(0.8, 1.2))
        types.append(NodeType(f"t{n}", cpu, memory, cost, [None, None, 3, 5][rng.integers(4)]))
    return types


def true_cost(node_type, jobs, rules):
    try:
        nodes = fewest_nodes(Problem(jobs, node_type.capacity, node_type.memory, **rules))
    except InputError:
        return np.inf
    return nodes * node_type.monthly_cost if nodes <= (node_type.max_nodes or np.inf) else np.inf


@given(st.integers(0, 9999), st.sampled_from([None, 3]), st.integers(0, 1))
def test_the_choice_and_every_bound_agree_with_brute_force_on_every_type(seed, max_tasks, spare):
    rng = np.random.default_rng(seed)
    jobs, types = capped_jobs(rng, 3), random_types(rng)
    rules = {"safety": 2, "max_tasks": max_tasks, "overhead_cpu": 1, "overhead_memory": 1, "spare_nodes": spare}
    costs = {node_type: true_cost(node_type, jobs, rules) for node_type in types}
    rows = compare(types, jobs, **rules)
    assert sorted(row.node_type.name for row in rows) == [node_type.name for node_type in types]
    assert rows[0].monthly_cost == min(costs.values())
    for row in rows:
        assert row.least_cost <= costs[row.node_type] <= row.monthly_cost
        assert bool(row.why_not) == (row.result is None)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_chooses_as_it_would_by_solving_every_type(method):
    costs = [solve(Problem(DAY_AND_NIGHT, t.capacity), method).objective * t.monthly_cost for t in (BIG, SMALL)]
    assert compare([BIG, SMALL], method=method)[0].monthly_cost == min(costs)


def test_a_type_too_small_for_a_task_says_so():
    big, small = compare([SMALL, BIG], overhead_cpu=0.5)
    assert big.monthly_cost == 920
    assert "needs 8 at its peak, but a node offers 7.5" in small.why_not


def test_a_dominated_type_is_not_solved():
    assert compare([NodeType("dear", 8, None, 101), SMALL])[1].why_not.startswith("small offers at least as much")


def test_a_scarce_type_does_not_rule_out_a_dearer_one():
    dear, scarce = compare([NodeType("scarce", 8, None, 90, max_nodes=3), SMALL])
    assert dear.monthly_cost == 400
    assert scarce.why_not == "It needs at least 4 nodes, and only 3 can be had."


def test_a_type_with_a_lower_cap_on_tasks_does_not_rule_out_a_dearer_one():
    caps = {NodeType("few", 64, None, 100): 1, NodeType("many", 32, None, 150): 8}
    rows = compare_node_types(
        list(caps), lambda t: Problem(DAY_AND_NIGHT, t.capacity, max_tasks=caps[t]), "auto", Budget(5), 0
    )
    assert rows[0].monthly_cost == 150


def test_with_no_time_there_is_still_a_plan_and_a_valid_bound():
    rows = compare([SMALL, BIG], seconds=1e-9)
    assert min(row.least_cost for row in rows) <= 400 <= rows[0].monthly_cost < np.inf


def test_a_fault_in_the_jobs_is_not_blamed_on_the_types():
    with pytest.raises(InputError, match="2 jobs are named 'web'"):
        compare([SMALL], [Job("web", 1, 1), Job("web", 1, 2)])
