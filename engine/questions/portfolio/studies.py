"""Further work on a portfolio answer: other purchases billed beside ours, and other rates than those assumed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.budget import Budget, Listener
from engine.core.text import clip, money, plural
from engine.portfolio import Plan, Purchase
from engine.questions.answer import Sheet, StudyAnswer
from engine.questions.planner import Study
from engine.questions.portfolio.analysis import PortfolioAnswer
from engine.questions.portfolio.files import PortfolioFiles
from engine.questions.portfolio.options import SETTINGS, OwnPurchase, PortfolioOptions
from engine.questions.portfolio.situation import Situation, prepare
from engine.questions.portfolio.what_ifs import month_number, suggestion
from engine.questions.portfolio.wording import count_of, hourly_text, purchase_text

OWN = SETTINGS["my_purchase"]
SHIFT = 0.05  # five points of discount
HOURLY, SAVING, FALL = "Sum an hour", "Saving a month", "Usage can fall by"


def own_purchase(situation: Situation, row: OwnPurchase, place: int) -> Purchase:
    """One typed row as a purchase.

    Raises:
        InputError: The row names no commitment, or its amount or month cannot be bought.
    """
    tariff = situation.problem.tariff
    if row.commitment not in tariff.place:
        remedy = suggestion(row.commitment, list(tariff.place)) if tariff.place else "Add its rates."
        raise OWN.row_error(place, f"The rates have no commitment '{clip(row.commitment, 120)}'.", remedy)
    commitment = tariff.ordered[tariff.place[row.commitment]]
    if (row.hourly is None) == (row.count is None):
        raise OWN.row_error(place, "It needs one amount.", "Give 'hourly' for a plan, or 'count' for a reservation.")
    if row.count is not None and count_of(commitment, commitment.step) is None:
        raise OWN.row_error(place, f"'{clip(commitment.name)}' is not sold by count.", "Give 'hourly'.")
    month = month_number(row.month, situation.first_month, OWN, place)
    if month > situation.problem.months:
        last = situation.first_month + situation.problem.months - 1
        raise OWN.row_error(place, f"{row.month} is after the plan.", f"Give a month up to {last}.")
    hourly = commitment.step * (row.count or 0) if row.hourly is None else row.hourly
    return Purchase(commitment.name, month, hourly)


def _compare(
    answer: PortfolioAnswer, files: PortfolioFiles, options: PortfolioOptions, progress: Listener | None
) -> StudyAnswer[None]:
    situation = prepare(files, options)
    problem = situation.problem
    plans = {}
    if options.my_purchase:
        rows = enumerate(options.my_purchase, 1)
        plans["Yours"] = Plan.of(problem, [own_purchase(situation, row, place) for place, row in rows])
    plans["Ours"] = _firm_part(situation, answer.result.plan.purchases)
    by_rule = situation.solve("look-back", options.time_limit).plan
    plans["Look-back rule"] = _firm_part(situation, by_rule.purchases)
    nothing = Plan.of(problem)
    table = pd.DataFrame(_billed(situation, name, plan, nothing) for name, plan in plans.items())
    formats = dict.fromkeys(table.select_dtypes("number").columns, "money") | {HOURLY: "price", FALL: "share"}
    savings = ", ".join(
        f"{name.lower().replace('look', 'the look')} {money(saving, situation.currency)}"
        for name, saving in zip(plans, table[SAVING], strict=True)
    )
    rates = ", at assumed rates" if (table["Rates"] == "Assumed").any() else ""
    summary = f"Saving a month on {situation.measured_on}{rates}: {savings}."
    return StudyAnswer(
        summary,
        Sheet("Purchases compared", table, formats, detail="Purchase"),
        notes=_comparison_notes(situation, plans),
        analysis=None,
    )


def _firm_part(situation: Situation, purchases: Sequence[Purchase]) -> Plan:
    """The plan of those purchases that would be ordered. On a forecast that is only the first month's."""
    if situation.options.from_history:
        purchases = [purchase for purchase in purchases if purchase.month == 1]
    return Plan.of(situation.problem, purchases)


def _billed(situation: Situation, name: str, plan: Plan, nothing: Plan) -> dict[str, object]:
    appraisal, savings = situation.appraise(plan.bought[:, 0]), nothing.costs - plan.costs
    row: dict[str, object] = {
        "Whose": name,
        HOURLY: appraisal.bought.sum(),
        SAVING: appraisal.monthly_saving,
        FALL: np.nan if appraisal.break_even_fall is None else appraisal.break_even_fall,
        "Total committed": appraisal.total_committed,
        "Cash due now": appraisal.cash_now,
    }
    if situation.options.from_history:
        row |= {"Expected saving": savings.mean(), "In the worst scenario": savings.min()}
    else:
        row["Total saving"] = savings.mean()
    row["Rates"] = "Assumed" if plan.sums[situation.assumed].any() else "Known"
    return row | {"Purchase": purchase_text(situation, appraisal.bought)}


def _comparison_notes(situation: Situation, plans: dict[str, Plan]) -> tuple[str, ...]:
    problem, span = situation.problem, plural(situation.problem.months, "month")
    if situation.options.from_history:
        notes = [
            f"The expected and worst savings are over {span} of the forecast, with nothing else bought later. That "
            "flatters large and long purchases, as a smaller or shorter one can be topped up or renewed.",
            "The look-back rule fits its purchase to the recent usage, and takes it to last the whole term.",
        ]
    else:
        notes = [
            f"The total saving is over {span}, later purchases included. The other figures are for the first month.",
            "The look-back rule buys nothing in the first month, as it has no month to look back on.",
        ]
    if yours := plans.get("Yours"):
        if yours.bought[:, 1:].any():
            notes.append("Your purchases dated after the first month count only in the savings over the horizon.")
        if problem.cash_cap is not None and yours.upfront_cash > problem.cash_cap:
            notes.append("Your purchase needs more upfront cash than your cap.")
        counts = yours.bought / problem.steps[:, None]
        if not np.allclose(counts, counts.round(), rtol=1e-9, atol=1e-4):
            notes.append("Your purchase is billed as typed, though it is no multiple of the amount that is sold.")
    return tuple(notes)


@dataclass(frozen=True)
class ShiftedPurchase:
    """This month's best purchase with the assumed discounts shifted, as a row of the study's table."""

    label: str
    hourly_commitment: float
    monthly_saving: float
    break_even_fall: float
    saving_as_advised: float  # of the purchase that the answer advises, at these discounts
    purchase: str


def _rate_sensitivity(
    answer: PortfolioAnswer, files: PortfolioFiles, options: PortfolioOptions, progress: Listener | None
) -> StudyAnswer[None]:
    title = "If the assumed discounts are off"
    if not answer.analysis.any_rate_assumed:
        sheet = Sheet(title, pd.DataFrame(), empty="Nothing to vary.")
        return StudyAnswer("No rate in this plan is assumed.", sheet, analysis=None)
    budget = Budget(2 * options.time_limit, progress)
    ours = [purchase for purchase in answer.result.plan.purchases if purchase.month == 1]
    stated = prepare(files, options)
    rows = []
    for label, shift in (("Five points smaller", -SHIFT), ("As assumed", 0.0), ("Five points larger", SHIFT)):
        budget.report(f"Assumed discounts: {label.lower()}")
        situation = prepare(files, options, shift) if shift else stated
        kept = situation.appraise(_same_order(ours, stated, situation))
        best = kept
        if shift:
            plan = situation.solve(options.method, options.time_limit).plan
            best = situation.appraise(plan.bought[:, 0])
        hourly = float(best.bought.sum())
        fall = np.nan if best.break_even_fall is None else best.break_even_fall
        purchase = purchase_text(situation, best.bought)
        rows.append(ShiftedPurchase(label, hourly, best.monthly_saving, fall, kept.monthly_saving, purchase))
    formats = {HOURLY: "price", SAVING: "money", FALL: "share", "Saving if you buy as advised": "money"}
    table = pd.DataFrame(map(astuple, rows), columns=["Assumed discounts", *formats, "Purchase"])
    summary = _sensitivity_summary(rows, stated.currency, buys_now=bool(ours))
    return StudyAnswer(summary, Sheet(title, table, formats, detail="Purchase"), analysis=None)


def _sensitivity_summary(rows: Sequence[ShiftedPurchase], currency: str, *, buys_now: bool) -> str:
    smaller, stated, larger = rows
    smaller_sum, stated_sum, larger_sum = (hourly_text(row.hourly_commitment, currency) for row in rows)
    summary = (
        f"If the assumed discounts are five points smaller, this month's purchase goes from {stated_sum} to "
        f"{smaller_sum} an hour; if five points larger, to {larger_sum}."
    )
    if smaller.hourly_commitment > stated.hourly_commitment:
        summary += " At a smaller discount, the same machines draw more from a commitment."
    if buys_now:
        low = money(smaller.saving_as_advised, currency)
        high = money(larger.saving_as_advised, currency)
        summary += f" Bought as advised, it then saves {low} or {high} a month."
    return summary


def _same_order(purchases: Sequence[Purchase], stated: Situation, shifted: Situation) -> Floats:
    """The same order at other rates: a plan keeps its sum an hour, and a reservation its count."""
    before, after, kept = stated.problem.tariff, shifted.problem.tariff, []
    for purchase in purchases:
        if purchase.commitment not in after.place:  # its discount is gone, so it is no longer listed
            continue
        count = count_of(before.ordered[before.place[purchase.commitment]], purchase.hourly_commitment)
        step = after.ordered[after.place[purchase.commitment]].step
        kept.append(replace(purchase, hourly_commitment=count * step) if count else purchase)
    return Plan.of(shifted.problem, kept).bought[:, 0]


COMPARE = Study(
    "compare", "Bill your own purchase beside ours and the look-back rule's.", _compare, implied_by="my_purchase"
)
RATE_SENSITIVITY = Study(
    "rate_sensitivity", "Plan again with the assumed discounts five points smaller and larger.", _rate_sensitivity
)
