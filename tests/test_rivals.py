"""The benchmarks' rivals answer the same question as we do, and are held to the same checks."""

import numpy as np
import pytest

from benchmarks.rivals.contest import Contest, Entry, FalseBoundError, rival_entry
from benchmarks.rivals.models import BatchModel, SelectionModel
from benchmarks.rivals.processes import CP_SAT_PYTHON
from benchmarks.rivals.program import whole_scale
from benchmarks.rivals.tables import mean_and_worst
from engine import batch, selection
from engine.batch.generator import paper_batch
from engine.core.result import InvalidPlanError

NO_CP_SAT = pytest.mark.skipif(not CP_SAT_PYTHON.exists(), reason="run python -m benchmarks.rivals.processes")
OFFERS = [
    selection.Offer("on-demand", 1.3, 1, 0, 0, 13.07),
    selection.Offer("pay when used", 3.3, 3, 31.01, 0, 9.13),
    selection.Offer("with a fee", 6.7, 4, 40.55, 22.21, 0),
]
SELECTION = selection.Problem(OFFERS, selection.Demand.monthly([7.9, 14.1, 10.2, 6.6, 11.3, 3.1, 4.6]))
CASES = {
    "selection": (SELECTION, selection.solve, SelectionModel),
    "batch": (paper_batch(np.random.default_rng(1), 4, 2, "cost", 6), batch.solve, BatchModel),
}


@pytest.mark.slow
@pytest.mark.parametrize("rival", ["HiGHS", "SCIP", pytest.param("CP-SAT", marks=NO_CP_SAT)])
@pytest.mark.parametrize("case", CASES)
def test_a_rival_reaches_and_proves_our_optimum(case, rival):
    problem, solve, model = CASES[case]
    optimum = solve(problem).objective
    entry = rival_entry(rival, model(problem), 30)
    assert entry.cost == pytest.approx(optimum)
    assert entry.bound == pytest.approx(optimum, rel=1e-4)


def test_a_rivals_plan_that_leaves_demand_unmet_is_refused():
    model = SelectionModel(SELECTION)
    model.program.constraints.pop()
    with pytest.raises(InvalidPlanError, match="demand is not met"):
        rival_entry("HiGHS", model, 30)


def test_a_bound_above_another_solvers_plan_stops_the_benchmark():
    with pytest.raises(FalseBoundError, match="the bound of second"):
        Contest("tiny", {"first": Entry(100, 90, 1), "second": Entry(None, 100.01, 1)})


def test_plans_and_bounds_are_measured_against_the_best_plan():
    contest = Contest("tiny", {"first": Entry(100, 90, 1), "second": Entry(125, 95, 1)})
    assert contest.plan_above_best("second") == pytest.approx(0.25)
    assert contest.bound_below_best("second") == pytest.approx(0.05)
    assert contest.proven_gap("second") == pytest.approx(0.24)


def test_a_cell_counts_the_runs_without_a_plan():
    assert mean_and_worst([0.01, None, 0.03]) == "2.00% (3.00%), no plan in 1"


def test_scaling_for_cp_sat_keeps_every_digit():
    assert whole_scale(iter([0.1 + 0.2, 1013.07, 0])) == 100


def test_scaling_for_cp_sat_refuses_to_round():
    with pytest.raises(ValueError, match="six decimals"):
        whole_scale(iter([1 / 3]))
