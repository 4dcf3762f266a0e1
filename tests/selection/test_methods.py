import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, NoPlanError
from engine.core.result import InvalidPlanError
from engine.selection import Demand, Offer, Plan, Problem, Purchase, solve
from engine.selection.accounts import Accounts
from engine.selection.cover import cheapest_cover, cost_table
from engine.selection.lagrangian import lagrangian
from tests.selection.reference import brute_force_cover, plain_optimum, problems

ON_DEMAND = Offer("on-demand", 1, monthly_usage_cost=10)
YEAR = Offer("year", 1, 12, upfront_cost=24, monthly_fee=4)


def check_against_plain_model(problem, method, exact, **options):
    best = plain_optimum(problem)
    if math.isinf(best):
        with pytest.raises(NoPlanError, match="shortfall"):
            solve(problem, method, **options)
        return
    result = solve(problem, method, **options)
    assert result.lower_bound <= best + 1e-4
    assert best + 1e-4 <= result.objective + 2e-4
    if exact or result.status == "optimal":
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, rel=1.01e-4, abs=1e-4)


@given(problems())
def test_auto_finds_and_proves_the_optimum(problem):
    check_against_plain_model(problem, "auto", exact=True)


@given(problems())
def test_milp_finds_and_proves_the_optimum(solver, problem):
    check_against_plain_model(problem, "milp", exact=True, solver=solver)


@given(problems())
def test_decomposition_is_feasible_and_its_bound_holds(problem):
    check_against_plain_model(problem, "decomposition", exact=False)


@given(problems(), st.integers(0, 1000))
def test_any_multipliers_give_a_valid_bound(problem, seed):
    rng = np.random.default_rng(seed)
    multipliers = [rng.uniform(0, 12, len(values)) for values in problem.demand.readings]
    assert lagrangian(problem.market, multipliers).bound <= plain_optimum(problem) + 1e-4


@given(
    st.lists(st.tuples(st.integers(1, 90), st.integers(0, 50), st.integers(0, 4)), min_size=1, max_size=4),
    st.integers(0, 400),
)
def test_covering_knapsack_equals_brute_force(kinds, tenths):
    sizes, cost, available = map(np.array, zip(*kinds, strict=True))
    capacity, cost = sizes / 10, cost.astype(float)
    best = brute_force_cover(capacity, cost, available, tenths / 10)
    counts = cheapest_cover(capacity, cost, available, tenths / 10)
    assert cost_table(capacity, cost, available, 0.1, 402)[tenths] == (
        math.inf if best is None else pytest.approx(best)
    )
    assert (counts is None) == (best is None)
    if best is not None:
        assert counts @ cost == pytest.approx(best)
        assert (counts <= available).all()
        assert counts @ capacity >= tenths / 10 - 1e-6


def test_hourly_demand_is_not_planned_on_its_mean():
    """Ten machines for half of each day average five, but no reservation pays at half use."""
    hours = pd.date_range("2027-01-01", "2027-12-31 23:00", freq="h")
    demand = Demand.from_readings(hours, np.where(hours.hour < 12, 10, 0))
    result = solve(Problem([ON_DEMAND, YEAR], demand))
    assert result.plan.purchases == []
    assert result.objective == pytest.approx(600)
    assert solve(Problem([ON_DEMAND, YEAR], Demand.monthly(demand.means))).plan.purchases == [Purchase("year", 1, 5)]


def test_pro_rata_charges_only_the_months_inside_the_horizon():
    demand = Demand.monthly([2] * 3)
    assert solve(Problem([ON_DEMAND, YEAR], demand)).objective == 60
    result = solve(Problem([ON_DEMAND, YEAR], demand, pro_rata=True))
    accounts = Accounts(result.plan)
    assert result.objective == 36
    assert (accounts.upfront + accounts.fees + accounts.usage).tolist() == [56, 8, 8]
    assert accounts.owed_after_horizon == 72
    assert accounts.charged_after_horizon == 108


@given(problems())
def test_cash_reconciles_with_the_total_cost(problem):
    if math.isfinite(plain_optimum(problem)):
        result = solve(problem, "decomposition")
        books = Accounts(result.plan)
        cash = (books.upfront + books.fees + books.usage).sum() + books.owed_after_horizon
        left_out = books.charged_after_horizon if problem.pro_rata else 0
        assert cash == pytest.approx(result.objective + left_out)


def test_a_shortfall_names_the_month_and_the_amount():
    limited = Offer("small", 4, monthly_usage_cost=1, max_units=5)
    with pytest.raises(NoPlanError, match=r"month 2 \(Feb 2027\) needs 23.5.*shortfall of 3.5.*worst is month 3"):
        solve(Problem([limited], Demand.monthly([20, 23.5, 30], "2027-01")))


@pytest.mark.parametrize(("bought", "running"), [(0, 1), (1, 0), (3, 1)])
def test_a_broken_plan_fails_its_check(bought, running):
    problem = Problem([Offer("year", 1, 12, 24, max_units=2)], Demand.monthly([1]))
    with pytest.raises(InvalidPlanError):
        Plan(problem, np.array([[bought]]), np.array([[float(running)]])).check()


def test_without_cbc_the_model_runs_on_highs(monkeypatch):
    monkeypatch.setenv("PATH", "")
    problem = Problem([ON_DEMAND, YEAR], Demand.monthly([2] * 12))
    assert solve(problem, "milp").solver == "HiGHS"
    with pytest.raises(InputError, match="coinor-cbc"):
        solve(problem, "milp", solver="cbc")


@pytest.mark.slow
def test_banded_milp_keeps_a_valid_bound():
    rng = np.random.default_rng(0)
    problem = Problem([ON_DEMAND, YEAR], Demand(tuple(rng.uniform(5, 40, (12, 700))), False))
    banded, best = solve(problem, "milp", solver="highs"), solve(problem)
    assert "bands" in banded.notes[0]
    assert banded.lower_bound <= best.objective
    assert best.objective <= banded.objective * 1.0001


def test_sixty_months_are_the_longest_horizon():
    assert solve(Problem([ON_DEMAND, YEAR], Demand.monthly([1] * 60))).objective == 360
    with pytest.raises(InputError, match="60 months or fewer"):
        Problem([ON_DEMAND], Demand.monthly([1] * 61))
