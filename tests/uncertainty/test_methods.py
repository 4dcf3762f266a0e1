import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import selection
from engine.core.budget import Budget
from engine.selection import Demand, Offer
from engine.uncertainty import Plan, Problem, Scenarios, solve
from engine.uncertainty.values import average_plan, information_worth, stochastic_worth
from tests.selection.reference import offer_lists, plain_optimum
from tests.uncertainty.builders import ON_DEMAND, YEAR


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    levels = rng.uniform(0, 15, (draw(st.integers(1, 5)), draw(st.integers(1, 5)))).round(1)
    return Problem(draw(offer_lists()), Scenarios(levels), draw(st.sampled_from([7, 30])), draw(st.booleans()))


def optimum(problem):
    shortage = Offer("shortage", 1, monthly_usage_cost=problem.penalty)
    demand = Demand(tuple(problem.scenarios.levels.T), False)
    return plain_optimum(selection.Problem([*problem.offers, shortage], demand, problem.pro_rata))


def check_exact(problem, method, **options):
    result, best = solve(problem, method, **options), optimum(problem)
    assert result.status == "optimal"
    assert result.lower_bound <= best + 1e-4
    assert result.objective == pytest.approx(best, rel=1.01e-4, abs=1e-4)
    return result


@given(problems())
def test_auto_equals_the_plain_model(problem):
    check_exact(problem, "auto")


@given(problems())
def test_extensive_equals_the_plain_model(solver, problem):
    check_exact(problem, "extensive", solver=solver)


@given(problems(), st.booleans())
def test_l_shaped_bounds_close_in_on_the_optimum(problem, single_cut):
    steps = check_exact(problem, "l-shaped", single_cut=single_cut).details.get("iterations", [])
    assert (np.diff([step.lower_bound for step in steps]) >= -1e-6).all()
    assert (np.diff([step.upper_bound for step in steps]) <= 1e-6).all()


@settings(max_examples=10)
@given(problems())
def test_genetic_plans_are_feasible_and_claim_no_bound(problem):
    result = solve(problem, "genetic", time_limit=0.2)
    assert result.objective >= optimum(problem) - 1e-4
    assert result.lower_bound is None


@pytest.mark.parametrize("method", ["auto", "extensive", "l-shaped"])
def test_the_newsvendor_quantile_is_recovered(method):
    """Reserving costs 3 a month against 10, so it pays up to the demand that is exceeded 30% of the time."""
    levels = np.repeat(np.arange(1.0, 26)[:, None], 12, axis=1)
    plan = solve(Problem([ON_DEMAND, YEAR], Scenarios(levels), 30), method).plan
    assert plan.purchases == [selection.Purchase("year", 1, math.ceil(0.7 * 25))]


@settings(max_examples=20)
@given(problems())
def test_foresight_beats_the_stochastic_plan_which_beats_the_average_plan(problem):
    result = solve(problem)
    each = [replace(problem, scenarios=problem.scenarios.only([s])) for s in range(len(problem.scenarios))]
    foresight, average = np.mean([optimum(known) for known in each]), average_plan(problem, 5, 0)
    assert foresight - 1e-4 <= result.objective
    assert result.objective <= average.objective * 1.0001 + 1e-6
    evpi, vss = information_worth(result, Budget(5), 0)[0], stochastic_worth(result, average)
    assert evpi.low - 1e-4 <= optimum(problem) - foresight <= evpi.high + 1e-4
    assert vss.low - 1e-4 <= average.objective - optimum(problem) <= vss.high + 1e-4


@pytest.mark.parametrize("weight", [0.3, 1.0])
@pytest.mark.parametrize("seed", range(3))
def test_risk_aversion_equals_brute_force(weight, seed):
    rng = np.random.default_rng(seed)
    levels = rng.uniform(5, 30, (50, 1)) * rng.uniform(0.7, 1.3, (50, 12))

    def objective(count):
        costs = np.sort(36 * count + 10 * np.maximum(levels - count, 0).sum(axis=1))
        return (1 - weight) * costs.mean() + weight * (costs[-2:].sum() + 0.5 * costs[-3]) / 2.5

    best = min(map(objective, range(45)))
    result = solve(Problem([ON_DEMAND, YEAR], Scenarios(levels), 30, risk_aversion=weight))
    assert result.objective == pytest.approx(best)
    assert best * 0.999 <= result.lower_bound <= best + 1e-6


def test_booking_on_demand_in_advance_inflates_the_average_plans_cost():
    scenarios = Scenarios(np.array([[2.0], [6.0]]))
    free, booked = (Problem([ON_DEMAND], scenarios, 30, book_on_demand=rule) for rule in (False, True))
    assert [solve(problem).objective for problem in (free, booked)] == [40, 40]
    assert [average_plan(problem, 1, 0).objective for problem in (free, booked)] == [40, (20 + 40 + 2 * 30) / 2]


def test_hourly_peaks_are_kept_in_every_scenario():
    hours = pd.date_range("2027-01-01", "2027-12-31 23:00", freq="h")
    readings = np.random.default_rng(0).uniform(1, 20, len(hours))
    demand, factors = Demand.from_readings(hours, readings), np.array([0.5, 1.0, 1.7])
    problem = Problem([ON_DEMAND, YEAR], Scenarios.around(demand, np.outer(factors, demand.means)), 30)
    result = solve(problem)
    (count,) = [purchase.count for purchase in result.plan.purchases]
    direct = [
        36 * count + sum(10 * np.maximum(f * month - count, 0).mean() for month in demand.readings) for f in factors
    ]
    assert result.plan.costs == pytest.approx(direct)
    assert result.status == "optimal"
    assert Plan.of(problem).costs == pytest.approx(10 * factors * demand.means.sum())
