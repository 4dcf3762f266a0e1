"""The whole problem as one Pyomo model, with a flow variable for every slot and accepted resource."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from engine.batch.plan import Plan
from engine.batch.problem import Problem
from engine.batch.pruning import useful_resources
from engine.batch.rounding import solver_scale
from engine.core.arrays import Flags
from engine.core.budget import Budget
from engine.core.result import UncheckedResult
from engine.core.solvers.pyomo_runner import USUAL_VARIABLES, require_buildable, solve_model


def solve_milp(problem: Problem, budget: Budget, seed: int, solver: str) -> UncheckedResult[Plan]:
    accepted, notes = problem.accepted, []
    if accepted.sum() > USUAL_VARIABLES and not (useful := useful_resources(problem)).all():
        accepted = accepted & useful
        notes.append(f"The model leaves out {(~useful).sum():,} resources that others provably beat.")
    require_buildable(int(accepted.sum()), budget, "milp")
    model = pyo.ConcreteModel()
    model.reserved = pyo.Var(
        range(len(problem.resources)), domain=pyo.NonNegativeIntegers, bounds=lambda _, b: (0, int(problem.most[b]))
    )
    # With a whole pool, a whole flow exists whenever a fractional one does.
    model.flow = pyo.Var(list(map(tuple, np.argwhere(accepted).tolist())), domain=pyo.NonNegativeReals)
    scale = solver_scale(problem.weights)
    model.total = pyo.Objective(
        expr=pyo.quicksum(float(problem.weights[b] * scale) * x for b, x in model.reserved.items())
    )
    _fill_every_slot(model, problem, accepted)
    _keep_each_task_within_the_pool(model, problem)
    run = solve_model(model, budget, solver, seed, "milp")
    pool = np.array([round(variable.value or 0) for variable in model.reserved.values()], np.int64)
    bound = None if run.lower_bound is None else run.lower_bound / scale
    return UncheckedResult(Plan.of(problem, pool), bound, run.solver, run.timed_out, tuple(notes))


def _fill_every_slot(model: Any, problem: Problem, accepted: Flags) -> None:
    model.filled = pyo.Constraint(
        np.flatnonzero(accepted.any(axis=1)).tolist(),
        rule=lambda m, s: (
            pyo.quicksum(m.flow[s, b] for b in np.flatnonzero(accepted[s]).tolist()) == problem.slots[s].count
        ),
    )


def _keep_each_task_within_the_pool(model: Any, problem: Problem) -> None:
    taken = defaultdict(list)
    for (slot, resource), flow in model.flow.items():
        taken[problem.slots[slot].task, resource].append(flow)
    model.shared = pyo.ConstraintList()
    for (_, resource), flows in taken.items():
        model.shared.add(pyo.quicksum(flows) <= model.reserved[resource])
