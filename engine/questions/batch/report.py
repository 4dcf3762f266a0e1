"""A batch result in words, figures and tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from engine.batch.plan import Plan
from engine.core.result import Result
from engine.core.text import listing, money, percent, plural
from engine.questions.answer import Answer, Figure, Sheet, gap_figure
from engine.questions.batch.analysis import BatchAnalysis, BatchAnswer

BASELINES = {
    "maxf": ("MaxF", "MaxF gives each task its own cheapest machines, and shares those that happen to match."),
    "naive": ("naive", "Naive gives each task its own cheapest machines, and shares none."),
}


def report(result: Result[Plan], currency: str, period: str, warnings: Sequence[str]) -> BatchAnswer:
    plan, analysis = result.plan, BatchAnalysis.of(result)
    savings = [_saving_figure(plan, name, analysis.baselines[name], currency) for name in BASELINES]
    assignments = [asdict(assignment) for assignment in plan.assignments]
    data = {
        "reserved": [{"resource": name, "count": count} for name, count in plan.reserved.items()],
        "assignments": assignments,
        "cost": plan.cost,
        "machines": _machines(plan),
        "currency": currency or None,
    }
    used = pd.DataFrame(assignments, columns=["task", "slot", "resource", "count"]).rename(columns=str.capitalize)
    sheets = {"pool": _pool_sheet(plan, used), "assignments": Sheet("Assignments", used)}
    return Answer(
        result,
        _headline(result, analysis, currency, period),
        (_objective_figure(plan, currency, period), *savings, gap_figure(result)),
        sheets,
        data,
        tuple(warnings),
        currency=currency,
        analysis=analysis,
    )


def _machines(plan: Plan) -> int:
    return int(plan.pool.sum())


def _cost_text(plan: Plan, currency: str, period: str) -> str:
    return f"{money(plan.cost, currency)} {period}".strip()


def _share_saved(plan: Plan, baseline: Plan) -> float:
    return 1 - plan.objective / baseline.objective if baseline.objective else 0.0


def _headline(result: Result[Plan], analysis: BatchAnalysis, currency: str, period: str) -> str:
    plan = result.plan
    if not _machines(plan):
        return "Reserve nothing: no task needs a machine."
    if len(plan.reserved) > 3:
        pool = f"{_machines(plan):,} machines of {len(plan.reserved)} types"
    else:
        pool = listing(f"{count:,} × {name}" for name, count in plan.reserved.items())
    less = "less" if plan.problem.minimise == "cost" else "fewer"
    against = []
    for name, (label, _) in BASELINES.items():
        if name != result.method:
            saved = _share_saved(plan, analysis.baselines[name])
            against.append(f"{percent(abs(saved), 0)} {'more' if saved < 0 else less} than {label}")
    return f"Reserve {pool} for {_cost_text(plan, currency, period)}: {listing(against)}."


def _objective_figure(plan: Plan, currency: str, period: str) -> Figure:
    machines = _machines(plan)
    if plan.problem.minimise == "cost":
        meaning = "The cost of all reserved machines."
        remark = f"{period} for {plural(machines, 'machine')}".strip()
        return Figure("objective", "Pool cost", plan.cost, money(plan.cost, currency), meaning, remark, unit="money")
    remark = f"costing {_cost_text(plan, currency, period)}"
    return Figure("objective", "Machines", machines, f"{machines:,}", "The size of the pool.", remark, unit="count")


def _saving_figure(plan: Plan, name: str, baseline: Plan, currency: str) -> Figure:
    label, meaning = BASELINES[name]
    saved = _share_saved(plan, baseline)
    if plan.problem.minimise == "cost":
        remark = f"{label}: {money(baseline.objective, currency)}"
    else:
        remark = f"{label}: {plural(baseline.objective, 'machine')}"
    return Figure(
        f"saving_over_{name}", f"Saving over {label}", saved, percent(saved, 0), meaning, remark, unit="share"
    )


def _pool_sheet(plan: Plan, used: pd.DataFrame) -> Sheet:
    sharing = used.groupby("Resource")["Task"].nunique()
    rows = pd.DataFrame(
        [
            (r.name, int(count), r.cost, r.cost * count, r.available, int(sharing.get(r.name, 0)))
            for r, count in zip(plan.problem.resources, plan.pool, strict=True)
            if count
        ],
        columns=["Resource", "Reserve", "Cost of one", "Cost", "Available", "Tasks that use it"],
    ).astype({"Available": "Int64"})
    rows = rows.sort_values("Cost", ascending=False, kind="stable", ignore_index=True)
    return Sheet("The pool", rows, {"Cost of one": "price", "Cost": "price"}, "Nothing to reserve.")
