"""A spot result in words, figures and JSON."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.result import Result
from engine.core.text import money, number, plural
from engine.questions.answer import Answer, Figure, Sheet, gap_figure
from engine.questions.spot.analysis import ON_DEMAND, OURS, UNPLANNED, SpotAnalysis, SpotAnswer, SpotPlan
from engine.questions.spot.headline import headline
from engine.questions.spot.sheets import breakdown_sheet, hours_sheet, rules_sheet, tree_sheet
from engine.spot.policy import Policy
from engine.spot.problem import SLACK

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
        headline(plan, analysis, currency),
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


def _figures(result: Result[SpotPlan], analysis: SpotAnalysis, currency: str) -> tuple[Figure, ...]:
    compared, certain = analysis.compared, analysis.market is None
    ours, baseline = compared[OURS], compared[UNPLANNED].cost
    rented, hours = float(ours.rent_chance.sum()), ours.problem.hours
    remark = f"over {plural(hours, 'hour')}"
    if ON_DEMAND in compared:
        remark += f"; on demand, {money(compared[ON_DEMAND].cost, currency)}"
    gap = gap_figure(result)
    if result.status == "optimal" and not certain:
        gap = replace(gap, remark="if prices behave as in the history")
    return (
        Figure(
            "objective",
            "Total cost" if certain else "Expected cost",
            ours.cost,
            money(ours.cost, currency),
            "Rent, storage and transfers, for one machine.",
            remark,
            unit="money",
        ),
        Figure(
            "saving",
            "Saved by working ahead",
            baseline - ours.cost,
            money(baseline - ours.cost, currency, beside=baseline),
            "Against doing the work just in time, as late as it can be done, at the same prices.",
            f"just in time costs {money(baseline, currency)}",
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
