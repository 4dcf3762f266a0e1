import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from engine import InputError
from engine.core.budget import Budget
from engine.packing import Job, Problem, solve
from engine.packing.bounds import cone_relaxation, volume
from engine.packing.exact_pricing import price_exactly
from engine.packing.generator import paper_jobs
from engine.packing.methods import METHODS
from tests.packing.reference import CLOCK


@st.composite
def problems(draw):
    rng, noisy = np.random.default_rng(draw(st.integers(0, 9999))), draw(st.booleans())
    most_noise = 0.8 if noisy else 0
    jobs = [
        Job(
            f"j{j}",
            int(rng.integers(1, 9)),
            mean,
            rng.uniform(0, mean),
            rng.uniform(0, 24),
            rng.uniform(0, 6),
            rng.uniform(0, most_noise),
        )
        for j, mean in enumerate(rng.uniform(2, 8, draw(st.integers(1, 5))))
    ]
    return Problem(jobs, 20, draw(st.sampled_from([None, 12])), draw(st.sampled_from([0, 0.1])), safety=2)


def peak(problem, counts):
    """From the definition, minute by minute."""
    jobs = problem.jobs
    waves = np.array([j.mean + j.amplitude * np.cos(2 * np.pi * (CLOCK - j.peak_hour) / 24) for j in jobs])
    cpu = (counts @ waves).max(axis=-1) + problem.safety * np.sqrt(counts**2 @ [j.noise**2 for j in jobs])
    return np.maximum(cpu / problem.capacity, counts @ [j.memory for j in jobs] / (problem.memory or np.inf)) / (
        1 - problem.headroom
    )


def every_configuration(problem):
    counts = np.array(list(itertools.product(*(range(min(j.tasks, int(20 / j.mean)) + 1) for j in problem.jobs))))
    counts = counts[counts @ [j.mean for j in problem.jobs] <= 20]
    return counts[peak(problem, counts) <= 1]


def optimum(problem):
    columns = every_configuration(problem)
    cover = optimize.LinearConstraint(columns.T, problem.tasks)
    return round(optimize.milp(np.ones(len(columns)), integrality=1, constraints=cover).fun)


@given(problems())
def test_every_method_is_feasible_and_honest_and_auto_is_exact(problem):
    best, results = optimum(problem), {method: solve(problem, method, time_limit=1) for method in METHODS}
    for result in results.values():
        assert result.lower_bound <= best <= result.objective
        assert (peak(problem, result.plan.placement.counts.toarray()) <= 1 + 1e-9).all()
    assert results["auto"].objective == best


@given(problems(), st.integers(0, 99))
def test_exact_pricing_equals_enumeration(problem, seed):
    values = np.random.default_rng(seed).uniform(0.8, 1.2, len(problem.jobs)) * problem.sizes.mean
    priced = price_exactly(problem.sizes, problem.tasks, values, 0.0, Budget(10))
    best = (every_configuration(problem) @ values).max()
    assert priced.ceiling == pytest.approx(best)
    assert priced.found[-1] @ values == pytest.approx(best)


def one_task_at_a_time(problem, nodes=None):
    """Best-fit as the paper words it, or min-max on this many nodes."""
    units, placed = np.eye(len(problem.jobs), dtype=int), np.zeros((nodes or 0, len(problem.jobs)), int)
    for j in sorted(range(len(units)), key=lambda j: -problem.jobs[j].mean):
        for _ in range(problem.jobs[j].tasks):
            loads = problem.sizes.fullness(placed + units[j])
            if (loads <= 1).any():
                placed[loads.argmin() if nodes else np.where(loads <= 1, loads, -1).argmax()] += units[j]
            elif nodes:
                return None
            else:
                placed = np.vstack([placed, units[j]])
    return sorted(map(tuple, placed))


@pytest.mark.parametrize("name", ["large-large", "medium-small", "small-large"])
def test_the_heuristics_place_what_one_task_at_a_time_would(name):
    problem = Problem(paper_jobs(np.random.default_rng(0), name, 15, 30), 20)
    for method in ("best-fit", "min-max"):
        placement = solve(problem, method).plan.placement
        nodes = placement.nodes if method == "min-max" else None
        by_node = placement.counts.toarray().repeat(placement.copies, axis=0)
        assert sorted(map(tuple, by_node)) == one_task_at_a_time(problem, nodes)
    assert one_task_at_a_time(problem, nodes - 1) is None


def test_the_cone_relaxation_equals_the_volume_bound():
    problem = Problem(paper_jobs(np.random.default_rng(0), "medium-large", 20), 20)
    direct = peak(problem, problem.tasks)
    assert cone_relaxation(problem.sizes, problem.tasks) == pytest.approx(direct, rel=1e-4)
    assert volume(problem.sizes, problem.tasks) == pytest.approx(direct, rel=1e-4)


@pytest.mark.parametrize("name", ["large-small", "medium-large"])
def test_many_jobs_are_packed_no_worse_than_by_the_heuristics(name):
    problem = Problem(paper_jobs(np.random.default_rng(0), name, 200, 3), 20)
    assert solve(problem, time_limit=3).objective <= min(solve(problem, m).objective for m in ("best-fit", "min-max"))


@pytest.mark.parametrize("method", METHODS)
def test_rounding_neither_spoils_an_exact_fit_nor_overloads(method):
    assert solve(Problem([Job("a", 3, 0.1)], 0.3), method).objective == 1
    assert solve(Problem([Job("a", 1, 0.1), Job("b", 1, 0.2), Job("idle", 5, 0)], 0.3), method).objective == 1
    assert solve(Problem([Job("a", 3, 0.1 + 1e-10)], 0.3), method).objective == 2
    opposite = Problem([Job("day", 4, 5, 5, 14), Job("night", 4, 5, 5, 2)], 10)
    assert solve(opposite, method).objective == (8 if method == "min-max-module" else 4)


def test_impossible_jobs_are_refused_by_name():
    with pytest.raises(InputError, match="'big' needs 21 at its peak, but a node offers 20"):
        Problem([Job("big", 1, 15, 6)], 20)
    with pytest.raises(InputError, match="'big' needs 9 of memory, but a node offers 8"):
        Problem([Job("big", 1, 1, memory=9)], 20, 10, headroom=0.2)
    with pytest.raises(InputError, match="'wild' has an amplitude of 3, above its mean of 2"):
        Job("wild", 1, 2, 3)
