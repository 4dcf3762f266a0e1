"""A batch result in words, figures and tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import pandas as pd

from engine.batch.plan import Plan
from engine.core.result import Result
from engine.core.text import clip, listing, money, percent, plural
from engine.questions.answer import Answer, Figure, Sheet, gap_figure
from engine.questions.batch.analysis import BatchAnalysis, BatchAnswer

UNKNOWN_PERIOD = "over the period that the prices are for"
PERIOD_NOTE = "The file does not say what period its costs are for. If it is an hour, name the column cost_per_hour."


@dataclass(frozen=True)
class BaselineWords:
    """A simpler way to choose the pool, in words. `rival` follows "less than" in the headline."""

    label: str
    rival: str
    meaning: str


BASELINES = {
    "maxf": BaselineWords(
        "Saving over task by task",
        "if each task chose its own machine types",
        "Each task takes the machines that are cheapest for it alone, and tasks share those that happen to match.",
    ),
    "naive": BaselineWords(
        "Saving over sharing nothing",
        "if tasks shared no machines",
        "Each task takes the machines that are cheapest for it alone, and keeps them to itself.",
    ),
}


def report(result: Result[Plan], currency: str, period: str, warnings: Sequence[str]) -> BatchAnswer:
    plan, analysis = result.plan, BatchAnalysis.of(result, period)
    savings = [_saving_figure(plan, name, analysis.baselines[name], currency, period) for name in BASELINES]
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
        () if period else (PERIOD_NOTE,),
        currency,
        analysis=analysis,
    )


def _machines(plan: Plan) -> int:
    return int(plan.pool.sum())


def _share_saved(plan: Plan, baseline: Plan) -> float:
    return 1 - plan.objective / baseline.objective if baseline.objective else 0.0


def _headline(result: Result[Plan], analysis: BatchAnalysis, currency: str, period: str) -> str:
    plan = result.plan
    if not _machines(plan):
        return "Reserve nothing: no task needs a machine."
    if len(plan.reserved) > 3:
        pool = f"one pool of {_machines(plan):,} machines"
    else:
        pool = listing(f"{count:,} × {name}" for name, count in plan.reserved.items())
    cost = f"{money(plan.cost, currency)} {period or UNKNOWN_PERIOD}"
    rival = "naive" if result.method == "maxf" else "maxf"
    compared = _comparison(plan, analysis.baselines[rival])
    return f"Run {_work(plan)} on {pool}, for {cost}. That is {compared} {BASELINES[rival].rival}."


def _work(plan: Plan) -> str:
    """The tasks by name, as far as a headline has room."""
    names = [clip(task, 30) for task in plan.problem.tasks]
    if len(names) == 1:
        return names[0]
    if len(names) > 3:
        names = [*names[:2], f"{len(names) - 2:,} more tasks"]
    return f"{listing(names)} in turn"


def _comparison(plan: Plan, baseline: Plan) -> str:
    saved, by_cost = _share_saved(plan, baseline), plan.problem.minimise == "cost"
    if abs(saved) < 0.005:
        same = "the same cost as" if by_cost else "as many machines as"
        return same if abs(saved) < 1e-9 else f"about {same}"
    less, more = ("less", "more") if by_cost else ("fewer machines", "more machines")
    return f"{percent(abs(saved), 0)} {less if saved > 0 else more} than"


def _objective_figure(plan: Plan, currency: str, period: str) -> Figure:
    cost, machines = money(plan.cost, currency), _machines(plan)
    types = plural(len(plan.reserved), "type")
    if plan.problem.minimise == "cost":
        meaning = f"Of holding every machine in the pool, busy or idle, {period or UNKNOWN_PERIOD}."
        remark = f"{period} for {plural(machines, 'machine')} of {types}".strip()
        return Figure("objective", "Pool cost", plan.cost, cost, meaning, remark, unit="money")
    remark = f"of {types}, costing {cost} {period}".strip()
    return Figure("objective", "Machines", machines, f"{machines:,}", "The size of the pool.", remark, unit="count")


def _saving_figure(plan: Plan, name: str, baseline: Plan, currency: str, period: str) -> Figure:
    words, saved = BASELINES[name], _share_saved(plan, baseline)
    if plan.problem.minimise == "cost":
        remark = f"which costs {money(baseline.objective, currency)} {period}".strip()
    else:
        remark = f"which takes {plural(baseline.objective, 'machine')}"
    return Figure(f"saving_over_{name}", words.label, saved, percent(saved, 0), words.meaning, remark, unit="share")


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
