"""An uncertainty result in words, figures and tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.estimates import Estimate
from engine.core.result import Result
from engine.core.text import money, percent, plural
from engine.questions.answer import Answer, Figure, Sheet, gap_figure, gap_text
from engine.questions.selection.report import (
    cash_figures,
    cost_scope,
    decision,
    months_sheet,
    plan_warnings,
    purchases_json,
    purchases_sheet,
)
from engine.selection.accounts import Accounts
from engine.uncertainty.plan import Plan
from engine.uncertainty.saa import Sampling
from engine.uncertainty.values import CostDifference, on_demand_plan, stochastic_worth

OURS, AVERAGE, ON_DEMAND = "This plan", "Plan for the average", "All on-demand"
HALF_A_CENT = 0.005


@dataclass(frozen=True)
class Outlook:
    """The plan and its rivals, on the same scenarios. All on-demand is absent if it cannot meet the demand."""

    plans: dict[str, Plan]
    accounts: Accounts


def report(result: Result[Plan], average: Plan, currency: str, warnings: Sequence[str], notes: Sequence[str]) -> Answer:
    plan, study = result.plan, result.details.get("saa")
    accounts, worth = Accounts(plan.on_average, has_shortage=True), stochastic_worth(result, average)
    plans = {OURS: plan, AVERAGE: average}
    if on_demand := on_demand_plan(plan.problem):
        plans[ON_DEMAND] = on_demand
    else:
        notes = [*notes, "On-demand alone cannot meet the demand in every scenario, so it is not compared."]
    data: dict[str, Any] = {
        **purchases_json(plan.on_average),
        "average_plan_cost": average.expected_cost,
        "on_demand_cost": on_demand.expected_cost if on_demand else None,
        "expected_penalty": plan.expected_penalty,
        "vss_range": [worth.low, worth.high],
        "penalty": plan.problem.penalty,
        "currency": currency or None,
    }
    plans_again = study is not None and study.buying_sample is not None
    purchases = purchases_sheet(plan.on_average)
    what = decision(plan.on_average, currency, plan.unmet_share)
    if plans_again and plan.bought[:, 1:].any():
        purchases, what = _marking_expected(purchases, plan), _decision_for_now(plan, currency)
    sheets = {
        "purchases": purchases,
        "plans": _plans_sheet(plans),
        "months": months_sheet(accounts, "Expected month by month"),
    }
    if study:
        data["saa"], sheets["samples"] = _study_json(study), _samples_sheet(study)
    if "iterations" in result.details:
        data["iterations"] = [asdict(iteration) for iteration in result.details["iterations"]]
    headline = f"{what}. {_cost_sentence(plan, currency)} {_worth_sentence(worth, currency)}"
    return Answer(
        result,
        headline,
        (*_figures(result, worth, currency), *cash_figures(accounts, currency)),
        sheets,
        data,
        (*warnings, *plan_warnings(accounts, currency), *_warnings(plan, currency)),
        tuple(notes),
        currency,
        Outlook(plans, accounts),
        cost_scope(accounts, currency),
    )


def _decision_for_now(plan: Plan, currency: str) -> str:
    """For a user who plans again next month, so that only the first month's purchases are orders."""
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
    span = plural(plan.problem.scenarios.months, "month")
    if plan.problem.held:
        span += " beyond what you hold"
    bad_case = money(plan.bad_case_cost, currency)
    if plan.expected_penalty < HALF_A_CENT:
        return f"Expect to pay {money(plan.expected_cost, currency)} over {span}, or {bad_case} in a bad case."
    cash = max(plan.expected_cost - plan.expected_penalty, 0.0)
    return (
        f"Expect to pay {money(cash, currency)} over {span}. Penalties for unmet demand bring the cost to "
        f"{money(plan.expected_cost, currency)}, or {bad_case} in a bad case."
    )


def _worth_sentence(worth: CostDifference, currency: str) -> str:
    if abs(worth.value) < HALF_A_CENT or worth.low <= 0 <= worth.high:
        return "Planning on the average would cost about the same."
    direction = "more" if worth.value > 0 else "less"
    return f"Planning on the average would cost {money(abs(worth.value), currency)} {direction}."


def range_remark(worth: CostDifference, currency: str) -> str:
    low, high = money(worth.low, currency), money(worth.high, currency)
    return "" if low == high else f"between {low} and {high}"


def _figures(result: Result[Plan], worth: CostDifference, currency: str) -> tuple[Figure, ...]:
    plan, study = result.plan, result.details.get("saa")
    basis = f"over {plural(len(plan.costs), 'scenario')}"
    if study:
        basis = f"± {money(Estimate.of(plan.costs).margin, currency)}, on {len(plan.costs):,} fresh scenarios"
    share = plan.unmet_share
    return (
        Figure(
            "expected_cost",
            "Expected cost",
            plan.expected_cost,
            money(plan.expected_cost, currency),
            "The mean over all scenarios, penalties included.",
            basis,
        ),
        Figure(
            "bad_case_cost",
            "Cost in a bad case",
            plan.bad_case_cost,
            money(plan.bad_case_cost, currency),
            "The mean cost of the dearest 5% of scenarios (CVaR).",
            "mean of the worst 5%",
        ),
        Figure(
            "vss",
            "Lost by planning on the average",
            worth.value,
            money(worth.value, currency),
            "The expected cost of the best plan for average demand, less this plan's (known as VSS).",
            range_remark(worth, currency),
        ),
        _estimated_gap(study, result.objective) if study else gap_figure(result),
        Figure(
            "unmet_share",
            "Unmet demand",
            share,
            percent(share, 2),
            "The share of all demand that is left to the penalty.",
            f"in {percent(float((plan.unmet > 1e-7).mean()), 0)} of scenarios",
        ),
    )


def _estimated_gap(study: Sampling, objective: float) -> Figure:
    gap = None if study.gap_limit is None else study.gap_limit / max(objective, 1e-12)
    meaning = "The most that the best plan for this spread could save. It is estimated from samples, and is no proof."
    remark = "this method gives no bound" if gap is None else "at most, with 95% confidence"
    return Figure("estimated_gap", "Estimated gap", gap, gap_text(gap), meaning, remark)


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


def _samples_sheet(study: Sampling) -> Sheet:
    costs = {"Best plan found": study.sample_costs, "Proven bound": np.array(study.sample_bounds, float)}
    rows = pd.DataFrame({"Sample": np.arange(len(study.sample_costs)) + 1, **costs})
    return Sheet("Samples", rows, dict.fromkeys(costs, "money"))


def _study_json(study: Sampling) -> dict[str, Any]:
    bounds = {"upper": study.upper, "lower": study.lower}
    data: dict[str, Any] = {
        name: bound and {"mean": bound.mean, "interval": list(bound.interval)} for name, bound in bounds.items()
    }
    return data | {
        "gap": study.lower and study.upper.mean - study.lower.mean,
        "gap_variance": study.gap_variance,
        "gap_interval": None if study.gap_limit is None else [0.0, study.gap_limit],
        "sample_costs": list(study.sample_costs),
        "sample_bounds": list(study.sample_bounds),
    }
