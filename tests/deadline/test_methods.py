from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import NoPlanError
from engine.core.budget import Budget
from engine.deadline import Availability, DeadlineJob, Problem, SpotModel, dynamic, replay, solve
from engine.deadline.backtest import backtest
from engine.deadline.running import simulate

METHODS = ["auto", "uniform-progress", "greedy"]
FLAGS = st.lists(st.booleans(), min_size=1, max_size=40)


@st.composite
def tiny_problems(draw):
    work, restart, spare = draw(st.integers(1, 45)), draw(st.integers(0, 25)), draw(st.integers(0, 45))
    job = DeadlineJob(work / 60, (work + restart + spare) / 60, restart, draw(st.sampled_from([0, 1, 4])), 3)
    return Problem(job, SpotModel.fit(Availability(draw(FLAGS))))


def least_cost(problem, outcomes):
    """Tries every choice in every step. `outcomes(step, state)` gives the next states, their chances and spot."""
    job, deadline = problem.job, round(60 * problem.job.deadline_hours)

    @cache
    def cost(minute, left, running, delay, state):
        if left <= 0:
            return 0.0 if minute + left <= deadline else np.inf
        if minute >= deadline:
            return np.inf
        total = 0.0
        for following, chance, has_spot in outcomes(minute // 10, state):
            options = [cost(minute + 10, left, "idle", 0, following)]
            prices = {"on-demand": job.on_demand}
            if has_spot:
                prices["spot"] = job.spot_price
            for kind, price in prices.items():
                wait = delay if kind == running else job.restart_minutes
                after = left - max(10 - wait, 0)
                options.append(price / 6 + cost(minute + 10, after, kind, max(wait - 10, 0), following))
            total += chance * min(options)
        return total

    return cost(0, round(60 * job.work_hours), "idle", 0, None)


def finish_and_cost(job, choices, flags):
    """The minute in which a run ends and its bill, worked out apart from the engine."""
    left, running, delay, cost = round(60 * job.work_hours), "idle", 0, 0.0
    for choice, available in zip(choices, flags, strict=False):
        assert choice != "spot" or available
        delay, running = delay if choice == running else job.restart_minutes, choice
        if choice != "idle":
            left, delay = left - max(10 - delay, 0), max(delay - 10, 0)
            cost += (job.spot_price if choice == "spot" else job.on_demand) / 6
    return 10 * len(choices) + left if left <= 0 else np.inf, cost


@given(tiny_problems())
def test_the_policy_costs_what_brute_force_finds(problem):
    model = problem.model

    def outcomes(_, state):
        chances = model.first if state is None else model.transitions[state]
        return [(s, chance, model.has_spot[s]) for s, chance in enumerate(chances) if chance]

    result = solve(problem)
    assert result.objective == pytest.approx(least_cost(problem, outcomes))
    assert result.status == "optimal"


@given(tiny_problems(), FLAGS)
def test_hindsight_costs_what_brute_force_finds(problem, flags):
    flags = np.resize(flags, problem.steps)
    expected = least_cost(problem, lambda step, _: [(0, 1, flags[step])])
    assert dynamic.hindsight_cost(problem, Availability(flags)) == pytest.approx(expected)


@pytest.mark.parametrize("method", METHODS)
@given(tiny_problems(), FLAGS)
def test_every_policy_is_on_time_and_under_its_most_whatever_spot_does(method, problem, flags):
    flags, policy = np.resize(flags, problem.steps), solve(problem, method).plan
    run = replay(policy, Availability(flags))
    finish, cost = finish_and_cost(problem.job, run.choices(), flags)
    assert finish <= round(60 * problem.job.deadline_hours)
    assert run.costs[0] == pytest.approx(cost)
    assert cost <= policy.most_cost + 1e-9


def test_simulated_cost_agrees_with_expected_cost():
    policy = solve(Problem(DeadlineJob(10, 14, 12, 1, 3, machines=4), SpotModel.assume(0.6, 2))).plan
    costs = simulate(policy, runs=8000).costs
    assert costs.mean() == pytest.approx(policy.objective, abs=3 * costs.std() / 8000**0.5)


def test_a_coarse_grid_costs_little_more_and_claims_no_proof(monkeypatch):
    problem = Problem(DeadlineJob(24, 40, 12, 1, 3), SpotModel.assume(0.5, 2))
    exact = solve(problem)
    monkeypatch.setattr(dynamic, "MOST_UPDATES", 1.5e5)
    monkeypatch.setattr(dynamic, "MOST_STORED", 5e4)
    coarse = solve(problem)
    assert coarse.lower_bound is None
    assert coarse.objective == pytest.approx(exact.objective, rel=0.02)


def test_a_coarse_grid_does_not_gain_by_waiting(monkeypatch):
    problem = Problem(DeadlineJob(4, 100, 12, 1, 3), SpotModel.assume(0.5, 2))
    exact = dynamic.best_table(problem).expected
    monkeypatch.setattr(dynamic, "MOST_UPDATES", 2e5)
    coarse = dynamic.best_table(problem)
    assert not coarse.exact
    assert coarse.expected == pytest.approx(exact, rel=0.02)


def test_assumed_availability_has_the_share_and_lifetime_given():
    model = SpotModel.assume(0.7, 3)
    flags = model.has_spot[model.draw(np.random.default_rng(0), 2000, 100)]
    assert flags.mean() == pytest.approx(0.7, abs=0.02)
    assert flags.sum() / (flags[:-1] & ~flags[1:]).sum() / 6 == pytest.approx(3, rel=0.05)


def test_greedy_waits_to_the_last_while_uniform_progress_keeps_up():
    problem, none = Problem(DeadlineJob(2, 4, 0, 1, 3), SpotModel.assume(0.5, 1)), Availability([False] * 24)
    assert replay(solve(problem, "greedy").plan, none).choices() == ["idle"] * 12 + ["on-demand"] * 12
    assert replay(solve(problem, "uniform-progress").plan, none).choices()[:2] == ["idle", "on-demand"]


def test_with_time_to_spare_the_job_still_starts_on_spot_at_once():
    policy = solve(Problem(DeadlineJob(2, 200, 5, 1, 3), SpotModel.assume(0.7, 4))).plan
    assert policy.decide(0, 2, available=True) == "spot"


def test_a_deadline_that_cannot_be_met_says_by_how_much():
    with pytest.raises(NoPlanError, match="by 42 minutes"):
        Problem(DeadlineJob(10, 9.5, 12, 1, 3), SpotModel.assume(0.5, 1))


def test_no_policy_beats_hindsight_in_a_backtest():
    spells = np.random.default_rng(0).geometric(0.15, 120)
    rows = backtest(
        DeadlineJob(4, 6, 12, 1, 3), Availability(np.repeat(np.arange(120) % 2, spells)), Budget(60), windows=8
    )
    assert len(rows) == 8
    assert (rows["hindsight"] <= rows[METHODS].min(axis=1) + 1e-9).all()
