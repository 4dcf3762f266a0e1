"""Solves a Pyomo model on CBC where that program is installed, and otherwise on HiGHS."""

from __future__ import annotations

import logging
import math
import re
import shutil
import statistics
import subprocess
from dataclasses import dataclass, replace
from typing import Any

from engine.core.budget import Budget
from engine.core.errors import InputError, NoPlanError, out_of_time
from engine.core.solvers.failure import SolverError
from engine.core.solvers.highs import MIP_GAP, usable_threads

SOLVERS = ("auto", "cbc", "highs")
# Pyomo builds and writes roughly this many variables a second.
VARIABLES_PER_SECOND = 15_000
USUAL_VARIABLES = 12_000


@dataclass(frozen=True)
class Run:
    """How a solve ended. The best solution found is in the model's own variables."""

    solver: str
    lower_bound: float | None
    timed_out: bool


def require_buildable(variables: int, budget: Budget, method: str) -> None:
    """Raise `NoPlanError` if Pyomo could not even build a model of this size in the time left."""
    if variables > VARIABLES_PER_SECOND * budget.remaining + 2000:
        raise NoPlanError(
            f"The {method} method would find no plan in time: its model has {variables:,} variables. "
            f"Allow at least {max(2, 2 * variables / VARIABLES_PER_SECOND):,.0f} seconds, or use the auto method."
        )


def solve_model(model: Any, budget: Budget, solver: str, seed: int, method: str) -> Run:
    """Solve `model`, and load the best solution into its variables. `method` is named in messages."""
    if solver not in SOLVERS:
        raise InputError(f"There is no solver '{solver}'.", f"Choose one of {', '.join(SOLVERS)}.")
    has_cbc = shutil.which("cbc") is not None
    if solver == "cbc" and not has_cbc:
        raise InputError("CBC is not installed.", "Install the coinor-cbc package, or choose the HiGHS solver.")
    use_cbc = has_cbc and solver != "highs"
    budget.report(f"Solving the full model on {'CBC' if use_cbc else 'HiGHS'}")
    # Pyomo logs to standard output, which belongs to the result.
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)
    scale = _scale_small_costs(model)
    on_solver = _on_cbc if use_cbc else _on_highs
    run = None if budget.expired else on_solver(model, budget, seed % 2**30)
    if run is None:
        raise out_of_time(method)
    return run if run.lower_bound is None else replace(run, lower_bound=run.lower_bound / scale)


def _scale_small_costs(model: Any) -> float:
    """Scale up an objective whose costs are tiny, and return the factor.

    The solvers' tolerances are absolute, and would take tiny costs for zero and prove a wrong bound.
    """
    import pyomo.environ as pyo
    from pyomo.repn import generate_standard_repn

    objective = next(model.component_data_objects(pyo.Objective, active=True))
    costs = [abs(cost) for cost in generate_standard_repn(objective.expr).linear_coefs if cost]
    typical = statistics.median(costs) if costs else 1.0
    if typical >= 0.01:
        return 1.0
    objective.expr = objective.expr / typical
    return float(1 / typical)


def _infeasible() -> NoPlanError:
    return NoPlanError("No plan exists: the solver proved that the limits cannot all be met.")


def _on_highs(model: Any, budget: Budget, seed: int) -> Run | None:
    from pyomo.contrib.solver.common.results import TerminationCondition as Stop
    from pyomo.contrib.solver.solvers.highs import Highs

    highs = Highs()
    highs.set_instance(model)
    results = highs.solve(
        model,
        time_limit=max(0.95 * budget.remaining, 0.01),
        rel_gap=MIP_GAP,
        abs_gap=0,
        threads=usable_threads(),
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={"random_seed": seed},
    )
    if results.termination_condition == Stop.provenInfeasible:
        raise _infeasible()
    if results.termination_condition not in (Stop.convergenceCriteriaSatisfied, Stop.maxTimeLimit):
        raise SolverError("HiGHS", results.termination_condition.name)
    if results.incumbent_objective is None:
        return None
    results.solution_loader.load_vars()
    bound = results.objective_bound
    finished = results.termination_condition == Stop.convergenceCriteriaSatisfied
    return Run("HiGHS", bound if bound is not None and math.isfinite(bound) else None, not finished)


def _on_cbc(model: Any, budget: Budget, seed: int) -> Run | None:
    import pyomo.environ as pyo
    from pyomo.common.errors import ApplicationError
    from pyomo.common.tempfiles import TempfileManager

    cbc = pyo.SolverFactory("cbc")
    # Writing the model and reading the answer take about as long as building it did.
    seconds = max(0.95 * budget.remaining - min(budget.elapsed, 0.3 * budget.remaining), 0.05)
    cbc.options.update({"sec": seconds, "timeMode": "elapsed", "ratio": MIP_GAP, "randomCbcSeed": seed + 1})
    deadline = budget.elapsed + seconds
    try:
        results = cbc.solve(model, load_solutions=False, timelimit=seconds)
    except (subprocess.TimeoutExpired, ApplicationError) as error:
        TempfileManager.clear_tempfiles()  # the model's file holds the user's data
        if isinstance(error, ApplicationError) and budget.elapsed < deadline:
            raise SolverError("CBC", "it did not exit normally") from error
        return None
    log: str = cbc._log
    # The log is the evidence: Pyomo reports a bound equal to the incumbent for some runs that CBC cut short.
    solved_linear = "\nOptimal - objective value" in log and "Result - " not in log
    finished = solved_linear or "Result - Optimal solution found" in log
    if not finished and "Result - Stopped on time" not in log:
        if budget.elapsed >= deadline:  # cut short in preprocessing, CBC may call a sound model infeasible
            return None
        if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
            raise _infeasible()
        raise SolverError("CBC", str(results.solver.termination_condition))
    if not len(results.solution) or "No feasible solution found" in log:
        return None
    model.solutions.load_from(results)
    if finished:
        objective = pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))
        return Run("CBC", objective - MIP_GAP * abs(objective), False)
    printed = re.search(r"^Lower bound:\s+(-?[\d.]+)", log, re.MULTILINE)
    return Run("CBC", float(printed[1]) - 5e-4 if printed else None, True)  # printed to three decimals
