"""The paper's full model (equations 4 to 8) in Pyomo."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyomo.environ as pyo

from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.result import UncheckedResult
from engine.core.solvers.pyomo_runner import USUAL_VARIABLES, VARIABLES_PER_SECOND, require_buildable, solve_model
from engine.selection.market import Market
from engine.selection.plan import Plan, plan_from
from engine.selection.problem import Problem
from engine.selection.pruning import undominated

FEWEST_BANDS = 4


def solve_milp(
    problem: Problem, budget: Budget, seed: int, solver: str = "auto", name: str = "milp"
) -> UncheckedResult[Plan]:
    """Solve the full model, cut down to a size that Pyomo can build in time. `name` is the method's, for messages."""
    market, notes = problem.market, []
    room = int(min(max(USUAL_VARIABLES, 0.1 * budget.seconds * VARIABLES_PER_SECOND), 100_000))
    distinct = max(len(np.unique(values)) for values in market.demand.readings)
    if len(market) * market.months * distinct > room:
        market = undominated(market)
        if len(market) < len(problem.market):
            notes.append(
                f"The model leaves out {len(problem.market) - len(market):,} offers that others provably beat."
            )
    bands = max(FEWEST_BANDS, room // (len(market) * market.months))
    if distinct > bands:
        notes.append(
            f"The model groups each month's readings into {bands} bands, which keeps its bound valid. "
            "The plan is costed on every reading."
        )
    levels = [_demand_bands(values, bands) for values in market.demand.ordered]
    require_buildable(len(market) * sum(len(demands) + 1 for demands, _ in levels), budget, name)
    model = _build_model(market, levels)
    run = solve_model(model, budget, solver, seed, name)
    running = np.zeros(market.price.shape)
    if market.demand.whole_machines:
        for (j, t, _), variable in model.running.items():
            running[j, t] = variable.value or 0
    plan = plan_from(problem, market, _purchases_of(model, market), running)
    return UncheckedResult(plan, run.lower_bound, run.solver, run.timed_out, tuple(notes))


def _purchases_of(model: Any, market: Market) -> Ints:
    purchases = np.zeros(market.price.shape, np.int64)
    for cell, variable in model.bought.items():
        purchases[cell] = round(variable.value or 0)
    return purchases


def _demand_bands(ordered: Floats, most: int) -> tuple[Floats, Floats]:
    """Merge a month's readings into at most `most` demands, and return them with their weights.

    Cost is convex in demand, so a band's mean never overstates it.
    """
    values, counts = np.unique(ordered, return_counts=True)
    if len(values) <= most:
        return values, counts / len(ordered)
    bands = np.array_split(ordered, most)
    return np.array([band.mean() for band in bands]), np.array([len(band) for band in bands]) / len(ordered)


def _build_model(market: Market, levels: list[tuple[Floats, Floats]]) -> Any:
    model = pyo.ConcreteModel()
    model.offers = pyo.Set(initialize=range(len(market)))
    model.months = pyo.Set(initialize=range(market.months))
    model.reserved = pyo.Set(initialize=np.flatnonzero(market.term > 1).tolist())
    model.levels = pyo.Set(dimen=2, initialize=[(t, r) for t in model.months for r in range(len(levels[t][0]))])
    model.bought = pyo.Var(model.reserved, model.months, domain=pyo.NonNegativeIntegers)  # u_j(t), equation 8
    model.running = pyo.Var(  # P_j(t), equation 7
        model.offers,
        model.levels,
        domain=pyo.NonNegativeIntegers if market.demand.whole_machines else pyo.NonNegativeReals,
        bounds=lambda _, j, t, r: (0, float(market.most[j])),
    )
    model.held = pyo.Expression(
        model.reserved,
        model.months,
        rule=lambda m, j, t: pyo.quicksum(m.bought[j, i] for i in range(max(0, t - market.term[j] + 1), t + 1)),
    )
    _minimise_cost(model, market, levels)
    _meet_demand(model, market, levels)
    _run_only_what_is_held(model)
    _hold_within_limits(model, market)
    if np.isfinite(market.cash_cap) and market.upfront.any():
        upfront = pyo.quicksum(float(market.upfront[j]) * bought for (j, _), bought in model.bought.items())
        model.cash = pyo.Constraint(expr=upfront <= market.cash_cap)
    if not market.demand.whole_machines:
        _hold_enough_for_peaks(model, market)
    return model


def _minimise_cost(model: Any, market: Market, levels: list[tuple[Floats, Floats]]) -> None:
    """Equation 4, with the fees owed over the term counted in the purchase."""
    purchases = pyo.quicksum(float(market.price[cell]) * bought for cell, bought in model.bought.items())
    usage = pyo.quicksum(
        float(market.usage_cost[j] * market.weight[t] * levels[t][1][r]) * running
        for (j, t, r), running in model.running.items()
    )
    model.cost = pyo.Objective(expr=purchases + usage)


def _meet_demand(model: Any, market: Market, levels: list[tuple[Floats, Floats]]) -> None:
    """Equation 5: the running machines supply each level of demand."""
    capacity = market.capacity.tolist()
    model.demand = pyo.Constraint(
        model.levels,
        rule=lambda m, t, r: pyo.quicksum(capacity[j] * m.running[j, t, r] for j in m.offers) >= levels[t][0][r],
    )


def _run_only_what_is_held(model: Any) -> None:
    """Equation 6, with a window of exactly one term; the paper's is a month too long."""
    model.holding = pyo.Constraint(
        model.reserved, model.levels, rule=lambda m, j, t, r: m.running[j, t, r] <= m.held[j, t]
    )


def _hold_within_limits(model: Any, market: Market) -> None:
    limited = [j for j in model.reserved if np.isfinite(market.limit[j])]
    model.limit = pyo.Constraint(limited, model.months, rule=lambda m, j, t: m.held[j, t] <= market.limit[j])


def _hold_enough_for_peaks(model: Any, market: Market) -> None:
    """Reserve what on-demand offers cannot supply at each month's peak, which a band's mean would hide."""
    short = market.demand.peaks - (market.capacity * market.most)[market.term == 1].sum()
    model.peak = pyo.Constraint(
        np.flatnonzero(short > 0).tolist() if len(model.reserved) else [],
        rule=lambda m, t: pyo.quicksum(market.capacity[j] * m.held[j, t] for j in m.reserved) >= short[t],
    )
