"""The key figures of a purchase plan."""

from __future__ import annotations

from engine.core.result import Result
from engine.core.text import money, percent, plural
from engine.questions.answer import Figure, gap_figure
from engine.selection.accounts import Accounts
from engine.selection.plan import Plan


def baseline_name(plan: Plan) -> str:
    return "buying nothing more" if plan.problem.held else "renting everything on demand"


def span_text(months: int, cost_of_capital: float) -> str:
    """The period that a total covers."""
    span = f"over {plural(months, 'month')}"
    return f"{span} in present value" if cost_of_capital else span


def selection_figures(result: Result[Plan], accounts: Accounts, currency: str) -> tuple[Figure, ...]:
    baseline, problem = accounts.on_demand_cost, result.plan.problem
    saving = None if baseline is None else baseline - result.objective
    span = span_text(problem.months, problem.cost_of_capital)
    charged = "the part of each term inside the horizon" if problem.pro_rata else "every term in full"
    return (
        Figure(
            "objective",
            "Total cost",
            result.objective,
            money(result.objective, currency),
            f"Purchases and usage, counting {charged}.",
            span,
            unit="money",
        ),
        Figure(
            "saving",
            "Saving",
            saving,
            "–" if saving is None else money(saving, currency),
            "Against the cheapest plan that reserves nothing, from the same offers.",
            "on-demand alone cannot meet the demand"
            if baseline is None
            else f"{span}, against {money(baseline, currency)} for {baseline_name(result.plan)}",
            unit="money",
        ),
        _share(
            "coverage",
            "Demand covered",
            accounts.coverage,
            "Coverage: the share of demand that reservations and Savings Plans serve.",
            "by commitments; the rest is on demand",
        ),
        gap_figure(result),
        _share(
            "utilisation",
            "Utilisation",
            accounts.utilisation,
            "The share of reserved capacity that demand uses.",
            "of reserved capacity is used",
        ),
        *cash_figures(accounts, currency),
    )


def cash_figures(accounts: Accounts, currency: str) -> tuple[Figure, ...]:
    upfront, owed = float(accounts.upfront.sum()), accounts.owed_after_horizon
    figures = (
        Figure(
            "upfront_cash",
            "Upfront cash",
            upfront,
            money(upfront, currency),
            "All upfront payments in the horizon.",
            f"{money(accounts.upfront[0], currency)} in the first month",
            unit="money",
        ),
        Figure(
            "owed_after_horizon",
            "Owed after the last month",
            owed,
            money(owed, currency),
            "Monthly fees of contracts that outlast the horizon.",
            "not in the total cost" if accounts.plan.problem.pro_rata else "included in the total cost",
            unit="money",
        ),
    )
    if not accounts.plan.problem.held:
        return figures
    fees = float(accounts.held_fees.sum())
    held = Figure(
        "held_fees",
        "Fees on what you hold",
        fees,
        money(fees, currency),
        "Fees within the horizon of the commitments already held. No plan changes them.",
        "not in the total cost",
        unit="money",
    )
    return (*figures, held)


def _share(key: str, label: str, value: float | None, meaning: str, remark: str) -> Figure:
    if value is None:
        return Figure(key, label, None, "–", meaning, unit="share")
    return Figure(key, label, value, percent(value), meaning, remark, unit="share")
