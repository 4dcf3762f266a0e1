"""A portfolio result in words, figures and tables."""

from __future__ import annotations

from dataclasses import asdict, replace

import pandas as pd

from engine.core.result import Result
from engine.core.text import money, number, percent, plural
from engine.portfolio import Plan
from engine.portfolio.appraisal import Appraisal
from engine.questions.answer import Answer, Figure, gap_figure
from engine.questions.portfolio import cautions
from engine.questions.portfolio.analysing import analyse
from engine.questions.portfolio.analysis import PlannedPurchases, PortfolioAnswer
from engine.questions.portfolio.sheets import all_sheets
from engine.questions.portfolio.situation import Situation
from engine.questions.portfolio.wording import fall_text, headline, hourly_text
from engine.questions.selection.figures import span_text


def report(situation: Situation, result: Result[Plan], nothing: Plan, this_month: pd.Period) -> PortfolioAnswer:
    """Put a result into words. `nothing` is the plan that buys nothing more, which savings are measured against."""
    plan = result.plan
    appraisal = situation.appraise(plan.bought[:, 0])
    analysis = analyse(situation, plan, appraisal, cautions.gone_by(situation, this_month))
    figures = (*_purchase_figures(situation, appraisal), *_plan_figures(situation, result, nothing))
    if analysis.assumed:
        figures = tuple(map(_marked_assumed, figures))
    warnings = (analysis.gone_by, *cautions.warnings_about(situation, plan, appraisal), *situation.priced.warnings)
    if result.timed_out and situation.options.from_history:
        warnings = (cautions.HURRIED, *warnings)
    data = {
        "purchases": [asdict(purchase) for purchase in plan.purchases],
        "orders": [asdict(order) for order in analysis.orders],
        "start": str(situation.first_month),
        "on_demand_cost": nothing.objective,
        "measured_on": situation.measured_on,
        "assumed_rates": analysis.assumed,
        "unmatched": _unmatched(situation),
        "currency": situation.currency or None,
    }
    return Answer(
        _without_problem(result),
        headline(situation, plan, appraisal),
        figures,
        all_sheets(situation, plan, nothing, appraisal, analysis),
        data,
        tuple(filter(None, warnings)),
        (*situation.priced.notes, *cautions.notes_about(situation, plan)),
        situation.currency,
        analysis=analysis,
        scope=_scope(situation),
    )


def _without_problem(result: Result[Plan]) -> Result[PlannedPurchases]:
    return Result(
        result.method,
        PlannedPurchases(tuple(result.plan.purchases), result.objective),
        result.objective,
        result.lower_bound,
        result.seconds,
        result.solver,
        result.timed_out,
        result.notes,
        result.details,
    )


def _marked_assumed(figure: Figure) -> Figure:
    if figure.value is None or figure.key == "gap":
        return figure
    return replace(figure, remark="; ".join(filter(None, (figure.remark, "at assumed rates"))))


def _purchase_figures(situation: Situation, appraisal: Appraisal) -> tuple[Figure, ...]:
    currency, fall = situation.currency, appraisal.break_even_fall
    basis = f"Measured on {situation.measured_on}."
    terms = sorted(set(situation.problem.terms[appraisal.bought > 0].tolist()))
    if fall is not None:
        fall_remark = "before the purchase loses money"
    else:
        fall_remark = "it loses money already" if terms else "nothing is bought"
    hourly = float(appraisal.bought.sum())
    return (
        _money(
            "monthly_saving",
            "Saving a month",
            appraisal.monthly_saving,
            currency,
            f"Against buying nothing more. {basis} Upfront sums are spread over the term, and fees on what you hold "
            "are owed either way.",
            "against buying nothing more",
        ),
        Figure(
            "break_even_fall",
            "Usage can fall by",
            fall,
            "–" if fall is None else fall_text(fall),
            f"How far every pool can fall, in every hour and for good, before this month's purchase costs more than "
            f"it saves. {basis} What you hold counts as it is in the first month.",
            fall_remark,
            unit="share",
        ),
        _money(
            "total_committed",
            "Total committed",
            appraisal.total_committed,
            currency,
            "All that this month's purchase costs over its term, used or not.",
            f"over {' and '.join(map(str, terms))} months, used or not" if terms else "nothing is bought",
        ),
        _money(
            "cash_now",
            "Cash due now",
            appraisal.cash_now,
            currency,
            "The upfront part of this month's purchase.",
            "paid once, upfront" if appraisal.cash_now else "nothing is paid upfront",
        ),
        Figure(
            "hourly_commitment",
            "New commitment an hour",
            hourly,
            hourly_text(hourly, currency),
            "This month's purchases together, before any negotiated discount.",
            unit="price",
        ),
        _share("coverage", "Coverage", appraisal.coverage, f"Usage, by list price, that commitments pay for. {basis}"),
        _share("utilisation", "Utilisation", appraisal.utilisation, f"The share of all commitments used. {basis}"),
    )


def _plan_figures(situation: Situation, result: Result[Plan], nothing: Plan) -> tuple[Figure, ...]:
    currency, problem = situation.currency, situation.problem
    span = span_text(problem.months, problem.cost_of_capital)
    charged = "the part of each term inside the horizon" if problem.pro_rata else "every term in full"
    cost_help = f"All purchases and on-demand usage, counting {charged}. Fees on what you hold are left out."
    cost_label, saving_label, gap = "Total cost", "Total saving", gap_figure(result)
    if situation.options.from_history:
        cost_label, saving_label = "Expected cost", "Expected saving"
        cost_help += " It is the mean over the forecast's scenarios."
        gap = replace(
            gap,
            label="Gap on the forecast",
            help="The most that a schedule of purchases fixed today could save on this forecast. The advice gives "
            "that up on purpose: it buys for growth only when it comes, and allows for machines being replaced. "
            "The gap says nothing of whether the forecast will come true.",
            remark=gap.remark if result.gap is None else _forecast_gap_remark(result),
        )
    return (
        _money("objective", cost_label, result.objective, currency, cost_help, span),
        _money(
            "saving",
            saving_label,
            nothing.objective - result.objective,
            currency,
            "The whole plan, later purchases included, against buying nothing more.",
            f"buying nothing more: {money(nothing.objective, currency)}",
        ),
        _money(
            "upfront_cash",
            "Upfront cash in all",
            result.plan.upfront_cash,
            currency,
            "The upfront payments of the whole plan, which the cash cap limits.",
        ),
        gap,
    )


def _forecast_gap_remark(result: Result[Plan]) -> str:
    if result.timed_out:
        return "stopped at the time limit"
    return "not a promise of savings" if result.status == "optimal" else "mostly the deliberate price of caution"


def _money(key: str, label: str, value: float, currency: str, meaning: str, remark: str = "") -> Figure:
    return Figure(key, label, value, money(value, currency), meaning, remark, unit="money")


def _share(key: str, label: str, value: float | None, meaning: str) -> Figure:
    return Figure(key, label, value, "–" if value is None else percent(value), meaning, unit="share")


def _unmatched(situation: Situation) -> list[dict[str, object]]:
    rows = situation.priced.unmatched
    return [
        {"pool": pool, "why": why, "monthly_spend": None if pd.isna(spend) else float(spend)}
        for pool, why, spend in zip(rows["pool"], rows["why"], rows["monthly_spend"], strict=True)
    ]


def _scope(situation: Situation) -> str:
    """What the total cost covers, so that totals on different terms are not compared."""
    problem = situation.problem
    parts = [plural(problem.months, "month")]
    if problem.pro_rata:
        parts.append("long terms pro rata")
    if problem.cost_of_capital:
        parts.append(f"discounted at {number(100 * problem.cost_of_capital)}% a year")
    if fees := float((problem.monthly_fee @ problem.held_sums).sum()):
        parts.append(f"without {money(fees, situation.currency)} of fees on what you hold")
    return ", ".join(parts)
