"""An uncertainty result in words, figures and tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from engine.core.estimates import Estimate
from engine.core.result import Result
from engine.core.text import money, percent
from engine.questions.answer import Answer, Sheet
from engine.questions.selection.figures import cash_figures, span_text
from engine.questions.selection.report import cost_scope, decision, plan_warnings, purchases_json
from engine.questions.selection.sheets import months_sheet, purchases_sheet
from engine.questions.uncertainty.analysis import (
    AVERAGE,
    ON_DEMAND,
    OURS,
    UncertaintyAnalysis,
    UncertaintyAnswer,
    cut_rounds_of,
)
from engine.questions.uncertainty.figures import uncertainty_figures
from engine.selection.accounts import Accounts
from engine.uncertainty.plan import Plan
from engine.uncertainty.saa import Sampling, sampling_of
from engine.uncertainty.values import CostDifference, on_demand_plan, stochastic_worth

HALF_A_CENT = 0.005
HURRIED_RIVAL = (
    "The time limit cut short the plan for average demand, so the saving against it may be far too high. "
    "Raise the time limit to compare them."
)


def report(
    result: Result[Plan],
    average: Plan,
    currency: str,
    warnings: Sequence[str],
    notes: Sequence[str],
    *,
    hurried: bool = False,
) -> UncertaintyAnswer:
    """Put a result into words. `hurried` says that `average`, the plan for average demand, may be far from its best."""
    plan, sampling = result.plan, sampling_of(result)
    accounts = Accounts(plan.on_average, has_shortage=True)
    vss = stochastic_worth(result, average)
    plans = {OURS: plan, AVERAGE: average}
    if on_demand := on_demand_plan(plan.problem):
        plans[ON_DEMAND] = on_demand
    else:
        notes = [*notes, "On-demand alone cannot meet the demand in every scenario, so it is not compared."]
    data: dict[str, object] = {
        **purchases_json(plan.on_average),
        "average_plan_cost": average.expected_cost,
        "on_demand_cost": on_demand.expected_cost if on_demand else None,
        "expected_penalty": plan.expected_penalty,
        "vss_range": [vss.low, vss.high],
        "penalty": plan.problem.penalty,
        "currency": currency or None,
    }
    plans_again = sampling is not None and sampling.buying_sample is not None
    purchases = purchases_sheet(plan.on_average)
    what = decision(plan.on_average, currency, plan.unmet_share)
    if plans_again and plan.bought[:, 1:].any():
        purchases = _marking_expected(purchases, plan)
        what = _decision_for_now(plan, currency)
    sheets = {
        "purchases": purchases,
        "plans": _plans_sheet(plans),
        "months": months_sheet(accounts, "Expected month by month"),
    }
    if sampling:
        data["saa"] = _sampling_json(sampling)
        sheets["samples"] = _samples_sheet(sampling)
    if (rounds := cut_rounds_of(result)) is not None:
        data["iterations"] = [asdict(cut_round) for cut_round in rounds]
    headline = f"{what}. {_cost_sentence(plan, currency)}"
    if hurried:
        warnings = [*warnings, HURRIED_RIVAL]
    else:
        headline += f" {_average_sentence(vss, currency)}"
    return Answer(
        result,
        headline,
        (*uncertainty_figures(result, vss, currency), *cash_figures(accounts, currency)),
        sheets,
        data,
        (*warnings, *plan_warnings(accounts, currency), *_warnings(plan, currency)),
        tuple(notes),
        currency,
        analysis=UncertaintyAnalysis(plans, accounts, sampling),
        scope=cost_scope(accounts, currency),
    )


def _decision_for_now(plan: Plan, currency: str) -> str:
    """The first month's purchases alone, for a user who plans again next month."""
    if not plan.bought[:, 0].any():
        return "Buy nothing now, and plan again next month"
    now = plan.bought.copy()
    now[:, 1:] = 0
    return f"{decision(replace(plan.on_average, bought=now), currency)}, and plan again next month"


def _marking_expected(purchases: Sheet, plan: Plan) -> Sheet:
    status = ["Buy now" if purchase.month == 1 else "Expected" for purchase in plan.on_average.purchases]
    rows = purchases.rows.assign(Status=status)
    return replace(purchases, title="What to buy now, and what to expect", rows=rows)


def _cost_sentence(plan: Plan, currency: str) -> str:
    span = span_text(plan.problem.scenarios.months, plan.problem.cost_of_capital)
    if plan.problem.held:
        span += " beyond what you hold"
    bad_case = money(plan.bad_case_cost, currency)
    if plan.expected_penalty < HALF_A_CENT:
        return f"Expect to pay {money(plan.expected_cost, currency)} {span}, or {bad_case} in a bad case."
    cash = max(plan.expected_cost - plan.expected_penalty, 0.0)
    return (
        f"Expect to pay {money(cash, currency)} {span}. Penalties for unmet demand bring the cost to "
        f"{money(plan.expected_cost, currency)}, or {bad_case} in a bad case."
    )


def _average_sentence(vss: CostDifference, currency: str) -> str:
    if abs(vss.value) < HALF_A_CENT or vss.low <= 0 <= vss.high:
        return "A plan made only for average demand would cost about the same."
    direction = "more" if vss.value > 0 else "less"
    return f"A plan made only for average demand would cost {money(abs(vss.value), currency)} {direction}."


def _warnings(plan: Plan, currency: str) -> list[str]:
    found, problem = [], plan.problem
    if plan.unmet.max() > 1e-7:
        found.append(
            f"Some demand goes unmet in {percent(float((plan.unmet > 1e-7).mean()))} of scenarios, at a penalty of "
            f"{money(problem.penalty, currency)} for a unit and month. "
            "Raise the penalty or the limits if that is not acceptable."
        )
    if problem.book_on_demand:
        found.append(
            "On-demand machines must be booked in advance here, "
            "which makes planning on the average look worse than it is in real clouds."
        )
    if problem.risk_aversion and len(plan.costs) < 20:
        found.append("With fewer than 20 scenarios, the worst 5% is just the single worst one.")
    return found


def _plans_sheet(plans: dict[str, Plan]) -> Sheet:
    rows = pd.DataFrame(
        {
            "Plan": name,
            "Expected cost": plan.expected_cost,
            "Of which penalties": plan.expected_penalty,
            "Good case (5th percentile)": np.quantile(plan.costs, 0.05),
            "Median": np.median(plan.costs),
            "Bad case (worst 5%)": plan.bad_case_cost,
            "Committed": (plan.problem.at_peak.market.price * plan.bought).sum(),
        }
        for name, plan in plans.items()
    )
    if rows["Of which penalties"].max() < HALF_A_CENT:
        rows = rows.drop(columns="Of which penalties")
    return Sheet(
        f"{'Three' if ON_DEMAND in plans else 'Two'} plans on the same scenarios",
        rows,
        dict.fromkeys(rows.columns[1:], "money"),
    )


def _samples_sheet(sampling: Sampling) -> Sheet:
    costs = {"Best plan found": sampling.sample_costs, "Proven bound": np.array(sampling.sample_bounds, float)}
    rows = pd.DataFrame({"Sample": np.arange(len(sampling.sample_costs)) + 1, **costs})
    return Sheet("Samples", rows, dict.fromkeys(costs, "money"))


def _sampling_json(sampling: Sampling) -> dict[str, object]:
    return {
        "upper": _estimate_json(sampling.upper),
        "lower": _estimate_json(sampling.lower) if sampling.lower else None,
        "gap": sampling.upper.mean - sampling.lower.mean if sampling.lower else None,
        "gap_variance": sampling.gap_variance,
        "gap_interval": None if sampling.gap_limit is None else [0.0, sampling.gap_limit],
        "sample_costs": list(sampling.sample_costs),
        "sample_bounds": list(sampling.sample_bounds),
    }


def _estimate_json(estimate: Estimate) -> dict[str, object]:
    return {"mean": estimate.mean, "interval": list(estimate.interval)}
