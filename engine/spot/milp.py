"""The paper's two MILPs in Pyomo: DRRP for known prices (equations 1 to 7), and SRRP for uncertain ones (12 to 18).

They are one model, on a path or on a tree.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pyomo.environ as pyo

from engine.core.arrays import Flags, Floats
from engine.core.budget import Budget
from engine.core.result import UncheckedResult
from engine.core.solvers.pyomo_runner import solve_model
from engine.spot.policy import Policy
from engine.spot.problem import Problem
from engine.spot.tree import Tree, TreePlan


def solve_tree(
    problem: Problem, tree: Tree, budget: Budget, seed: int, solver: str
) -> UncheckedResult[Policy | TreePlan]:
    model = pyo.ConcreteModel()
    model.nodes = pyo.Set(initialize=range(len(tree.hour)))
    model.produced = pyo.Var(model.nodes, domain=pyo.NonNegativeReals)  # α
    model.stock = pyo.Var(model.nodes, domain=pyo.NonNegativeReals)  # β
    model.rented = pyo.Var(model.nodes, domain=pyo.Binary)  # χ
    _minimise_cost(model, problem, tree)
    _balance_stock(model, problem, tree)
    _produce_only_when_rented(model, problem, tree)
    run = solve_model(model, budget, solver, seed, "milp" if tree.is_path else "tree")
    rented = np.array([(variable.value or 0) > 0.5 for variable in model.rented.values()])
    plan = TreePlan(problem, tree, _latest_production(problem, tree, rented))
    return UncheckedResult(plan, run.lower_bound, run.solver, run.timed_out)


def _minimise_cost(model: Any, problem: Problem, tree: Tree) -> None:
    """Equations 1 and 12."""
    hourly = (
        float(tree.chance[v])
        * (
            problem.transfer_in * model.produced[v]
            + problem.holding * model.stock[v]
            + float(tree.rent[v]) * model.rented[v]
        )
        for v in model.nodes
    )
    model.cost = pyo.Objective(expr=pyo.quicksum(hourly) + float(problem.transfer_out * problem.demand_gb.sum()))


def _balance_stock(model: Any, problem: Problem, tree: Tree) -> None:
    """Equations 2, 5, 13 and 16."""

    def rule(m: Any, v: int) -> Any:
        before = problem.initial_stock if tree.parent[v] < 0 else m.stock[int(tree.parent[v])]
        return before + m.produced[v] - m.stock[v] == float(problem.demand_gb[tree.hour[v]])

    model.balance = pyo.Constraint(model.nodes, rule=rule)


def _produce_only_when_rented(model: Any, problem: Problem, tree: Tree) -> None:
    """Equations 3, 4, 14 and 15. Their big constant B is the lesser of the capacity and the demand still to come."""
    most = np.minimum(problem.due[-1] - np.append(0, problem.due)[tree.hour], problem.capacity or np.inf)
    model.forcing = pyo.Constraint(model.nodes, rule=lambda m, v: m.produced[v] <= float(most[v]) * m.rented[v])
    # Redundant in exact arithmetic. Without it, a `rented` within the solver's tolerance of 0 could meet the demand.
    fresh = np.diff(problem.due, prepend=0)[tree.hour]
    model.cover = pyo.Constraint(
        model.nodes, rule=lambda m, v: m.produced[v] <= float(fresh[v]) * m.rented[v] + m.stock[v]
    )


def _latest_production(problem: Problem, tree: Tree, rented: Flags) -> Floats:
    """Produce as late as these rentals allow. That is cheapest, and free of the solver's rounding errors."""
    most = np.where(rented, problem.capacity or np.inf, 0)
    needed = np.append(problem.due[tree.hour], 0)
    for node in reversed(range(len(rented))):
        needed[tree.parent[node]] = max(needed[tree.parent[node]], needed[node] - most[node])
    made = np.zeros(len(needed))
    for node, parent in enumerate(tree.parent):
        made[node] = max(made[parent], needed[node])
    return (made[:-1] - made[tree.parent]).round(9)
