"""A spot result in words, figures and JSON."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.result import Result
from engine.core.text import money, number, percent, plural
from engine.questions.answer import Answer, Figure, Sheet, gap_figure
from engine.questions.spot.analysis import ON_DEMAND, OURS, UNPLANNED, SpotAnalysis, SpotAnswer, SpotPlan
from engine.questions.spot.sheets import breakdown_sheet, hours_sheet, rules_sheet, tree_sheet
from engine.spot.policy import Policy
from engine.spot.problem import SLACK, Problem
from engine.spot.tree import TreePlan

NODE_KEYS = {
    "Node": "node",
    "After node": "after_node",
    "Chance": "chance",
    "Price": "price",
    "Hour": "hour",
    "Rent": "rent",
    "Produce (GB)": "produced_gb",
    "Stock after (GB)": "stock_after_gb",
}


def report(
    result: Result[SpotPlan], analysis: SpotAnalysis, currency: str, warnings: Sequence[str], notes: Sequence[str]
) -> SpotAnswer:
    plan = result.plan
    lead, plan_data = _plan_as_sheet_and_json(plan, analysis)
    sheets = {
        "plan": lead,
        "hours": hours_sheet(plan.course, certain=analysis.market is None),
        "breakdown": breakdown_sheet(analysis.compared),
    }
    return Answer(
        result,
        f"{_first_step(plan, analysis, currency)} {_cost_sentence(analysis, currency)}",
        _figures(result, analysis, currency),
        sheets,
        {"no_planning_cost": analysis.compared[UNPLANNED].cost, "currency": currency or None, **plan_data},
        tuple(warnings),
        tuple(notes),
        currency,
        analysis=analysis,
        scope=plural(plan.problem.hours, "hour"),
    )


def _plan_as_sheet_and_json(plan: SpotPlan, analysis: SpotAnalysis) -> tuple[Sheet, dict[str, object]]:
    if isinstance(plan, Policy):
        assert analysis.rules is not None
        rules = analysis.rules.table
        return rules_sheet(rules), {"policy": json.loads(rules.to_json(orient="records", double_precision=12))}
    sheet = tree_sheet(plan)
    if plan.tree.is_path:
        rented = np.flatnonzero(plan.produced > SLACK)
        return sheet, {"rentals": [{"hour": int(t) + 1, "produced_gb": float(plan.produced[t])} for t in rented]}
    nodes = sheet.rows.rename(columns=NODE_KEYS)
    return sheet, {"tree": json.loads(nodes.to_json(orient="records", double_precision=15))}


def _first_step(plan: SpotPlan, analysis: SpotAnalysis, currency: str) -> str:
    """What to do in the first hour."""
    problem, market = plan.problem, analysis.market
    if not problem.due[-1]:
        return "Rent nothing: the demand is already covered."
    if isinstance(plan, TreePlan) and plan.tree.is_path:
        if plan.produced[0] > SLACK:
            return f"Rent now and {_production(problem, plan.produced[0])}."
        first_rental = int((plan.produced > SLACK).argmax()) + 1
        return f"Wait, and first rent in hour {first_rental}."

    assert market is not None
    latest = float(market.history.prices[-1])
    amount = _first_amount(plan, latest)
    at_price = f"At the latest price of {money(latest, currency)}"
    if amount <= SLACK:
        return f"{at_price}, wait this hour."
    if latest > analysis.bids[0] * (1 + 1e-9):
        on_demand = money(market.on_demand, currency)
        return (
            f"{at_price}, which is above the bid, rent now on demand at {on_demand} and {_production(problem, amount)}."
        )
    return f"{at_price}, rent now and {_production(problem, amount)}."


def _first_amount(plan: SpotPlan, price: float) -> float:
    """The GB to produce in the first hour at this price. A tree answers for its nearest price."""
    if isinstance(plan, Policy):
        return plan.decide(1, price, plan.problem.initial_stock)
    first_prices = plan.tree.price[plan.tree.hour == 0]
    return float(plan.produced[np.argmin(abs(first_prices - price))])


def _production(problem: Problem, amount: float) -> str:
    covered = int(np.searchsorted(problem.due, amount + 1e-7, side="right"))
    return f"produce {number(amount)} GB, enough for {plural(covered, 'hour')}"


def _cost_sentence(analysis: SpotAnalysis, currency: str) -> str:
    ours, baseline = analysis.compared[OURS], analysis.compared[UNPLANNED].cost
    saved = 1 - ours.cost / max(baseline, 1e-12) if ours.cost else 0.0
    opening = "Expect to pay" if analysis.market else "That costs"
    direction = "less" if saved > -0.005 else "more"
    return (
        f"{opening} {money(ours.cost, currency)} over {plural(ours.problem.hours, 'hour')}, "
        f"{percent(abs(saved), 0)} {direction} than with no planning."
    )


def _figures(result: Result[SpotPlan], analysis: SpotAnalysis, currency: str) -> tuple[Figure, ...]:
    compared, certain = analysis.compared, analysis.market is None
    ours, baseline = compared[OURS], compared[UNPLANNED].cost
    rented, hours = float(ours.rent_chance.sum()), ours.problem.hours
    if ON_DEMAND in compared:
        remark = f"on-demand every hour: {money(compared[ON_DEMAND].cost, currency)}"
    else:
        remark = f"over {plural(hours, 'hour')}"
    gap = gap_figure(result)
    if result.status == "optimal" and not certain:
        gap = replace(gap, remark="optimal for this price model")
    return (
        Figure(
            "objective",
            "Total cost" if certain else "Expected cost",
            ours.cost,
            money(ours.cost, currency),
            "Rent, storage and I/O, and transfers, for one machine.",
            remark,
            unit="money",
        ),
        Figure(
            "saving",
            "Saving",
            baseline - ours.cost,
            money(baseline - ours.cost, currency),
            "Against renting at the same prices in every hour that has demand.",
            f"no planning: {money(baseline, currency)}",
            unit="money",
        ),
        Figure(
            "hours_rented",
            "Hours rented",
            rented,
            number(round(rented, 1)),
            "Hours in which the machine runs.",
            f"of {hours:,}" if certain else f"of {hours:,}, on average",
            unit="hours",
        ),
        gap,
    )
