"""The tables of a portfolio answer."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.core.text import money
from engine.core.units import HOURS_PER_MONTH
from engine.portfolio import Commitment, Plan
from engine.portfolio.appraisal import Appraisal
from engine.questions.answer import Sheet
from engine.questions.portfolio.analysis import PortfolioAnalysis
from engine.questions.portfolio.options import KIND_NAMES, PAYMENT_NAMES
from engine.questions.portfolio.pricing import order_fields, rates_table
from engine.questions.portfolio.situation import Situation, payment_of
from engine.questions.portfolio.wording import count_of, hourly_text

HOURLY = "Sum an hour"


def all_sheets(
    situation: Situation, plan: Plan, nothing: Plan, appraisal: Appraisal, analysis: PortfolioAnalysis
) -> dict[str, Sheet]:
    """The answer's tables, by name. `nothing` is the plan that buys nothing more."""
    return {
        "purchases": _purchases(situation, appraisal),
        "later": _later(situation, analysis),
        "held": _held(analysis),
        "months": _months(situation, plan, nothing, analysis.assumed),
        "pools": _pools(analysis),
        "unmatched": _unmatched(situation),
        "reconciliation": _reconciliation(situation),
        "rates": _rates(situation),
    }


def order_form(commitment: Commitment, hourly: float, currency: str) -> dict[str, str]:
    """What to enter in the provider's purchase form, by its labels. Rates that name no provider get plain ones."""
    fields = order_fields(commitment, hourly, currency)
    if commitment.form:
        return fields
    return {
        "Kind": KIND_NAMES[commitment.kind],
        "Term": f"{commitment.term_months} months",
        "Payment": PAYMENT_NAMES[payment_of(commitment)],
        **fields,
    }


def _amount(commitment: Commitment, hourly: float, currency: str) -> str:
    if count := count_of(commitment, hourly):
        return f"{count:,} × {commitment.step_name or 'reservation'}"
    return f"{hourly_text(hourly, currency)} an hour"


def _rate_source(assumed: bool) -> str:
    return "Assumed" if assumed else "Known"


def _titled(title: str, assumed: bool) -> str:
    return f"{title}, at assumed rates" if assumed else title


def _purchases(situation: Situation, appraisal: Appraisal) -> Sheet:
    problem, rows = situation.problem, []
    for place in np.flatnonzero(appraisal.bought):
        commitment, hourly = problem.tariff.ordered[place], float(appraisal.bought[place])
        form = order_form(commitment, hourly, situation.currency)
        upfront, monthly = hourly * problem.upfront[place], hourly * problem.monthly_fee[place]
        rows.append(
            (
                commitment.name,
                _amount(commitment, hourly, situation.currency),
                upfront,
                monthly,
                upfront + monthly * commitment.term_months,
                _rate_source(situation.assumed[place]),
                "; ".join(f"{label}: {text}" for label, text in form.items()),
            )
        )
    sums = ["Upfront", "Monthly fee", "Over the term"]
    table = pd.DataFrame(rows, columns=["Commitment", "Buy", *sums, "Rates", "Purchase form"])
    table = table.sort_values("Over the term", ascending=False, kind="stable", ignore_index=True)
    month = situation.month_name()
    formats = dict.fromkeys(sums, "money")
    return Sheet(f"What to buy in {month}", table, formats, f"Nothing to buy in {month}.", detail="Purchase form")


def _later(situation: Situation, analysis: PortfolioAnalysis) -> Sheet:
    rows = [
        (str(rung.first_month), rung.commitment, rung.hourly_commitment, _rate_source(rung.assumed))
        for rung in analysis.ladder
        if rung.status in ("Expected later", "Buy later")
    ]
    title = "Expected later: a forecast, not orders" if situation.options.from_history else "What to buy later"
    table = pd.DataFrame(rows, columns=["Month", "Commitment", HOURLY, "Rates"])
    return Sheet(title, table, {HOURLY: "price"}, "The plan has no later purchases.")


def _held(analysis: PortfolioAnalysis) -> Sheet:
    rows = [
        (
            rung.commitment,
            rung.hourly_commitment,
            "Running" if rung.first_month == analysis.first_month else str(rung.first_month),
            str(rung.last_month),
            _rate_source(rung.assumed),
        )
        for rung in analysis.ladder
        if rung.status == "Held"
    ]
    table = pd.DataFrame(rows, columns=["Commitment", HOURLY, "Starts", "Last month", "Rates"])
    return Sheet("Commitments held", table, {HOURLY: "price"}, "The files show no commitment in force during the plan.")


def _months(situation: Situation, plan: Plan, nothing: Plan, assumed: bool) -> Sheet:
    """The cash paid in each month. Upfront sums are not spread, and nothing is a present value."""
    problem = situation.problem
    hours = HOURS_PER_MONTH * (1 - problem.on_demand_discount)
    sums = {
        "Upfront": problem.upfront @ plan.bought,
        "Fees on purchases": problem.monthly_fee @ problem.in_force(plan.bought),
        "On demand": hours * plan.on_demand_rates.mean(axis=1),
    }
    sums["Total"] = np.sum(list(sums.values()), axis=0)
    sums["Buying nothing more"] = hours * nothing.on_demand_rates.mean(axis=1)
    sums["Fees on what is held"] = problem.monthly_fee @ problem.held_sums
    months = pd.period_range(situation.first_month, periods=problem.months).astype(str)
    table = pd.DataFrame({"Month": months, "Committed an hour": plan.sums.sum(axis=0), **sums})
    title = "Expected cash, month by month" if situation.options.from_history else "Cash, month by month"
    return Sheet(_titled(title, assumed), table, {"Committed an hour": "price", **dict.fromkeys(sums, "money")})


def _pools(analysis: PortfolioAnalysis) -> Sheet:
    rows = [
        (
            spend.pool,
            spend.total,
            spend.covered_by_held / spend.total if spend.total else np.nan,
            1 - spend.uncovered / spend.total if spend.total else np.nan,
            spend.uncovered,
        )
        for spend in analysis.pools
    ]
    formats = {
        "A month on demand": "money",
        "Covered now": "share",
        "Covered after buying": "share",
        "Uncovered a month": "money",
    }
    title = _titled(f"Pools, on {analysis.measured_on}", analysis.assumed)
    return Sheet(title, pd.DataFrame(rows, columns=["Pool", *formats]), formats)


def _unmatched(situation: Situation) -> Sheet:
    names = {"pool": "Pool", "why": "Why", "monthly_spend": "Spend a month"}
    table = situation.priced.unmatched.rename(columns=names)
    return Sheet("Pools that match no rate", table, {"Spend a month": "money"}, "Every pool has its rates.")


def _reconciliation(situation: Situation) -> Sheet:
    charges = situation.bill.charges
    rows = [(charge.group, charge.service, charge.billed) for charge in charges]
    title = "Where the bill's money went"
    if rows:
        title += f": {money(sum(charge.billed for charge in charges), situation.currency)} in all"
    table = pd.DataFrame(rows, columns=["Group", "Service", "Billed"])
    return Sheet(title, table, {"Billed": "money"}, "The usage file has no charges to reconcile.")


def _rates(situation: Situation) -> Sheet:
    table = rates_table(situation.priced.tariff, situation.currency)
    return Sheet("Rates used", table, {"step": "price", "rate": "price"})
