"""A purchase plan for the person who approves it. The uncertainty question shares the purchase and the cash."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from engine.core.text import money, percent, plural
from engine.questions.approval import (
    Approval,
    Cash,
    Contract,
    Statement,
    contracts_cash,
    contracts_sheet,
    proof_sentence,
    saving_statement,
)
from engine.questions.selection.options import USUAL_DISCOUNTS, PurchasingOptions, SelectionOptions
from engine.questions.selection.report import SelectionAnswer, amount
from engine.selection.plan import Plan

NO_BASELINE = Statement(
    "Saving", "None claimed", "On-demand machines alone cannot meet the demand, so there is nothing to compare with."
)


def approval(answer: SelectionAnswer, options: SelectionOptions) -> Approval:
    plan, currency = answer.result.plan, answer.currency
    contracts, baseline = first_contracts(plan, currency), answer.analysis.on_demand_cost
    return Approval(
        decision=first_decision(plan),
        items=contracts_sheet(contracts),
        later=later_purchases(plan, currency),
        cash=first_cash(plan, currency),
        saving=NO_BASELINE if baseline is None else whole_plan_saving(plan, plan.objective, baseline, currency),
        risk=_risk(answer, owed=sum(contract.total for contract in contracts)),
        assumptions=(
            *purchasing_assumptions(plan, options),
            f"The demand is taken as certain. {proof_sentence(answer.result)}",
        ),
        notes=answer.notes,
    )


def _month_name(plan: Plan, month: int) -> str:
    return plan.problem.demand.label(month - 1).replace("Month", "month")


def first_contracts(plan: Plan, currency: str) -> list[Contract]:
    """The purchases of the plan's first month."""
    offers, contracts = {offer.name: offer for offer in plan.problem.offers}, []
    for purchase in plan.purchases:
        if purchase.month == 1:
            offer, count = offers[purchase.offer], purchase.count
            size = amount(offer, count, currency) if offer.hourly_commitment else plural(count, "machine")
            sums = (count * offer.upfront_cost, count * offer.monthly_fee, count * offer.commitment)
            contracts.append(Contract(offer.name, size, offer.term_months, *sums))
    return contracts


def first_decision(plan: Plan) -> str:
    count, month = int((plan.bought[:, 0] > 0).sum()), _month_name(plan, 1)
    if not count:
        return f"Buy nothing in {month}."
    return (
        f"Make {plural(count, 'purchase')} in {month}. A purchase reserves cloud capacity for a fixed term, "
        "in return for a lower price."
    )


def first_cash(plan: Plan, currency: str) -> Cash:
    besides = "Machines that are charged as they run are billed on top"
    if plan.problem.held:
        besides += ", and so are fees on commitments already held"
    return contracts_cash(first_contracts(plan, currency), currency, f"{besides}.")


def later_purchases(plan: Plan, currency: str) -> str:
    offers = {offer.name: offer for offer in plan.problem.offers}
    later = [purchase for purchase in plan.purchases if purchase.month > 1]
    if not later:
        return ""
    first = _month_name(plan, min(purchase.month for purchase in later))
    total = money(sum(purchase.count * offers[purchase.offer].commitment for purchase in later), currency)
    return f"The plan expects {plural(len(later), 'later purchase')}, from {first}, for {total} in all."


def whole_plan_saving(plan: Plan, cost: float, baseline: float, currency: str, expected: bool = False) -> Statement:
    """The saving of all the plan's purchases, this month's and later ones, on the cost of making none."""
    problem = plan.problem
    subject = "The whole plan, with its later purchases," if plan.bought[:, 1:].any() else "The plan"
    verb = "is expected to cost" if expected else "costs"
    against = "buying nothing more" if problem.held else "renting everything on demand"
    meaning = f"{subject} {verb} {money(cost, currency)}, against {money(baseline, currency)} for {against}."
    if problem.cost_of_capital:
        meaning += " Both are in today's money."
    if problem.held:
        meaning += " Fees on commitments already held are left out of both."
    saving = saving_statement(baseline - cost, currency, f"over {plural(problem.months, 'month')}", meaning)
    if plan.bought[:, 1:].any():
        return replace(saving, label=f"{saving.label} of the whole plan, with later purchases")
    return saving


def purchasing_assumptions(plan: Plan, options: PurchasingOptions) -> Iterator[str]:
    bought = [offer for offer, counts in zip(plan.problem.offers, plan.bought, strict=True) if counts.any()]
    years = {offer.term_months // 12 for offer in bought if offer.hourly_commitment}
    for term in sorted(years & options.plan_discounts.keys()):
        if options.plan_discounts[term] == USUAL_DISCOUNTS[term]:
            yield f"The {term}-year Savings Plan's {USUAL_DISCOUNTS[term]:g}% discount is assumed, not quoted."
    if plan.problem.pro_rata and bought:
        yield "The saving counts only the part of each term inside the plan's months. The cash counts all of it."


def _risk(answer: SelectionAnswer, owed: float) -> Statement:
    accounts = answer.analysis
    if not accounts.plan.bought[:, 0].any():
        return Statement("Risk", "No new commitment", "Nothing is bought now, so nothing new is owed if demand falls.")
    meaning = "That is owed even if the demand never comes. No lower demand was tested."
    if accounts.utilisation is not None:
        meaning += f" On the demand given, {percent(accounts.utilisation)} of all reserved capacity is used."
    return Statement("Risk", f"{money(owed, answer.currency)} is committed", meaning, owed)
