"""A spot plan in two sentences: what it costs, and what to do now."""

from __future__ import annotations

import numpy as np

from engine.core.text import money, number, percent, plural
from engine.questions.spot.analysis import ON_DEMAND, OURS, UNPLANNED, SpotAnalysis, SpotPlan
from engine.spot.policy import Policy
from engine.spot.problem import SLACK, Problem
from engine.spot.tree import TreePlan


def headline(plan: SpotPlan, analysis: SpotAnalysis, currency: str) -> str:
    problem = plan.problem
    cost, hours = money(analysis.compared[OURS].cost, currency), plural(problem.hours, "hour")
    if not problem.due[-1]:
        return f"Rent nothing: no more data has to be produced. Storage and transfers cost {cost} over {hours}."
    if analysis.market:
        cost = f"an expected {cost}"
    delivery = f"Deliver {number(problem.demand_gb.sum())} GB over {hours} for {cost}"
    return f"{delivery}: {_comparisons(analysis)}. {_first_step(plan, analysis, currency)}"


def _comparisons(analysis: SpotAnalysis) -> str:
    """What spot saves is kept apart from what its timing saves, which is often far less."""
    costs = {name: averages.cost for name, averages in analysis.compared.items()}
    timing = _compared(costs[OURS], costs[UNPLANNED])
    if analysis.market is None:
        return f"{timing} renting just in time"
    return f"{_compared(costs[OURS], costs[ON_DEMAND])} on demand, and {timing} renting spot just in time"


def _compared(cost: float, other: float) -> str:
    saved = 1 - cost / max(other, 1e-12) if cost else 0.0
    if abs(saved) < 0.005:
        return "about the same as"
    return f"{percent(abs(saved), 0)} {'less' if saved > 0 else 'more'} than"


def _first_step(plan: SpotPlan, analysis: SpotAnalysis, currency: str) -> str:
    """What to do in the first hour."""
    problem, market = plan.problem, analysis.market
    if isinstance(plan, TreePlan) and plan.tree.is_path:
        if plan.produced[0] > SLACK:
            return f"Rent now and {_production(problem, plan.produced[0])}."
        first_rental = int((plan.produced > SLACK).argmax()) + 1
        return f"Wait, and first rent in hour {first_rental}."

    assert market is not None
    latest = float(market.history.prices[-1])
    amount = _first_amount(plan, latest)
    at_price = f"At the latest price of {money(latest, currency)} an hour"
    if amount <= SLACK:
        return f"{at_price}, wait for now."
    if latest > analysis.bids[0] * (1 + 1e-9):
        on_demand = f"on demand at {money(market.on_demand, currency)}"
        return f"{at_price}, which is above your maximum, rent now {on_demand} and {_production(problem, amount)}."
    return f"{at_price}, rent now and {_production(problem, amount)}."


def _first_amount(plan: SpotPlan, price: float) -> float:
    """The GB to produce in the first hour at this price. A tree answers for its nearest price."""
    if isinstance(plan, Policy):
        return plan.decide(1, price, plan.problem.initial_stock)
    first_prices = plan.tree.price[plan.tree.hour == 0]
    return float(plan.produced[np.argmin(abs(first_prices - price))])


def _production(problem: Problem, amount: float) -> str:
    covered = int(np.searchsorted(problem.due, amount + 1e-7, side="right"))
    if covered and not problem.due[covered - 1]:
        return f"produce {number(amount)} GB, though no more is needed for {plural(covered, 'hour')}"
    return f"produce {number(amount)} GB, enough for {plural(covered, 'hour')}"
