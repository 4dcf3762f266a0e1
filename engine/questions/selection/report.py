"""A selection result as an answer: its headline, warnings and JSON."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from engine.core.result import Result
from engine.core.text import SIGNS, listing, money, number, percent, plural
from engine.questions.answer import Answer
from engine.questions.selection.figures import baseline_name, selection_figures, span_text
from engine.questions.selection.sheets import break_even_sheet, months_sheet, purchases_sheet, usage_sheet
from engine.selection.accounts import Accounts
from engine.selection.offers import Offer
from engine.selection.plan import Plan

SelectionAnswer = Answer[Plan, Accounts]


def report(result: Result[Plan], currency: str, warnings: Sequence[str], notes: Sequence[str]) -> SelectionAnswer:
    plan, accounts = result.plan, Accounts(result.plan)
    data: dict[str, object] = purchases_json(plan)
    if plan.problem.demand.whole_machines:
        data["usage"] = [
            {"offer": plan.problem.offers[j].name, "month": int(t) + 1, "count": int(plan.running[j, t])}
            for t, j in np.argwhere(plan.running.T)
        ]
    data |= {"on_demand_cost": accounts.on_demand_cost, "currency": currency or None}
    sheets = {
        "purchases": purchases_sheet(plan),
        "months": months_sheet(accounts),
        "usage": usage_sheet(accounts),
        "break_even": break_even_sheet(plan),
    }
    return Answer(
        result,
        f"{decision(plan, currency)}. {_cost_sentence(accounts, currency)}",
        selection_figures(result, accounts, currency),
        sheets,
        data,
        (*warnings, *plan_warnings(accounts, currency)),
        tuple(notes),
        currency,
        analysis=accounts,
        scope=cost_scope(accounts, currency),
    )


def cost_scope(accounts: Accounts, currency: str) -> str:
    """What the total cost covers, in words. Costs can be compared only if this is the same."""
    problem = accounts.plan.problem
    parts = [plural(problem.months, "month")]
    if problem.pro_rata:
        parts.append("long terms pro rata")
    if problem.cost_of_capital:
        parts.append(f"discounted at {number(100 * problem.cost_of_capital)}% a year")
    if fees := float(accounts.held_fees.sum()):
        parts.append(f"without {money(fees, currency)} of fees on what you hold")
    return ", ".join(parts)


def purchases_json(plan: Plan) -> dict[str, object]:
    steps = {offer.name: offer.hourly_commitment for offer in plan.problem.offers}
    return {
        "purchases": [asdict(purchase) for purchase in plan.purchases if not steps[purchase.offer]],
        "savings_plans": [
            {"offer": p.offer, "month": p.month, "hourly_commitment": round(p.count * steps[p.offer], 3)}
            for p in plan.purchases
            if steps[p.offer]
        ],
    }


def amount(offer: Offer, count: int, currency: str) -> str:
    """The size of a purchase: a number of machines, or a Savings Plan's sum an hour."""
    if offer.hourly_commitment:
        return f"{SIGNS.get(currency, '')}{count * offer.hourly_commitment:,.3f} an hour"
    return f"{count:,}"


def decision(plan: Plan, currency: str, unmet_share: float = 0.0) -> str:
    """The first purchases of a plan, as a sentence without its full stop."""
    offers = plan.problem.offers
    if not plan.bought.any():
        if unmet_share > 5e-4:
            return f"Reserve nothing, and leave {percent(unmet_share)} of the demand unmet"
        if plan.problem.held:
            return "Buy nothing more, and run what your commitments do not cover on demand"
        return "Reserve nothing, and run everything on demand"
    first = int(np.flatnonzero(plan.bought.any(axis=0))[0])
    is_plan = np.array([offer.hourly_commitment > 0 for offer in offers])
    now = plan.bought[:, first]
    later = plan.bought[:, first + 1 :].sum(axis=1)
    kinds = np.flatnonzero(now * ~is_plan).tolist()
    steps = []
    if len(kinds) > 2:
        steps.append(f"reserve {now[kinds].sum():,} machines of {len(kinds)} kinds")
    elif kinds:
        steps.append("reserve " + listing(f"{now[j]:,} × {offers[j].name}" for j in kinds))
    if plans := np.flatnonzero(now * is_plan).tolist():
        steps.append("commit " + listing(f"{amount(offers[j], now[j], currency)} to a {offers[j].name}" for j in plans))
    what = " and ".join(steps)
    month = plan.problem.demand.label(first).replace("Month", "month")
    sentence = f"{what[0].upper()}{what[1:]} in {month}"
    if not later.any():
        return sentence
    more = "more" if later[is_plan].any() or not kinds else plural(int(later.sum()), "more machine")
    return f"{sentence}, and {more} later"


def _cost_sentence(accounts: Accounts, currency: str) -> str:
    plan, baseline = accounts.plan, accounts.on_demand_cost
    cost = (
        f"That costs {money(plan.objective, currency)} {span_text(plan.problem.months, plan.problem.cost_of_capital)}"
    )
    if plan.problem.held:
        cost += " beyond what you hold"
    if not baseline or not plan.bought.any():
        return f"{cost}."
    share = 1 - plan.objective / baseline
    return f"{cost}, {percent(abs(share), 0)} {'less' if share >= 0 else 'more'} than {baseline_name(plan)}."


def plan_warnings(accounts: Accounts, currency: str) -> list[str]:
    plan, found = accounts.plan, []
    used = [plan.problem.offers[j] for j in np.flatnonzero(plan.running.any(axis=1)).tolist()]
    if plan.problem.pro_rata and accounts.charged_after_horizon > 0:
        found.append(
            f"These purchases also commit {money(accounts.charged_after_horizon, currency)} for months after the "
            "horizon, which the total cost leaves out."
        )
    reservations = [offer for offer in used if not offer.on_demand and not offer.hourly_commitment]
    if any(offer.monthly_usage_cost and not offer.monthly_fee for offer in reservations):
        found.append(
            "Some reservations here are charged only when used, as in the papers. Real clouds also charge when idle."
        )
    if any(offer.burstable for offer in used):
        found.append(
            "The plan uses burstable machines, which cannot run flat out at these prices. A filter leaves them out."
        )
    if any(offer.processor == "Arm" for offer in used) and any(o.processor == "x86" for o in plan.problem.offers):
        found.append("The plan uses Arm machines. If your software needs x86, set the processor filter.")
    return found
