"""The answer's opening sentences: what to buy and what it saves, or why to buy nothing."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.text import SIGNS, listing, money, percent, plural
from engine.portfolio import Commitment, Plan
from engine.portfolio.appraisal import Appraisal
from engine.questions.portfolio.options import KIND_NAMES
from engine.questions.portfolio.situation import Situation

MOST_NAMED = 2
NEARLY_ALL = 0.995


def hourly_text(amount: float, currency: str) -> str:
    """A sum an hour, to the thousandth in which plans are sold."""
    digits = f"{amount:,.3f}"
    return f"{SIGNS[currency]}{digits}" if currency in SIGNS else f"{digits} {currency}".strip()


def fall_text(fall: float) -> str:
    """How far usage can fall, as a percentage. It is rounded down, so that the claim stays true."""
    decimals = 0 if fall >= 0.1 else 1
    scale = 10 ** (decimals + 2)
    return percent(math.floor(fall * scale + 1e-9) / scale, decimals)


def count_of(commitment: Commitment, hourly: float) -> int | None:
    """How many to buy, where the provider sells by count."""
    return round(hourly / commitment.step) if commitment.step_name or commitment.kind == "reservation" else None


def purchase_text(situation: Situation, bought: Floats) -> str:
    """Sums an hour by commitment, in words that can follow "buy"."""
    ordered = situation.problem.tariff.ordered
    parts = [(ordered[place], float(bought[place])) for place in np.flatnonzero(bought)]
    if not parts:
        return "nothing"
    if len(parts) <= MOST_NAMED:
        return listing(_part_text(commitment, hourly, situation.currency) for commitment, hourly in parts)
    kinds = [commitment.kind for commitment, _ in parts]
    counts = [plural(kinds.count(kind), name.lower()) for kind, name in KIND_NAMES.items() if kind in kinds]
    return f"{listing(counts)}, {hourly_text(bought.sum(), situation.currency)} an hour in all"


def _part_text(commitment: Commitment, hourly: float, currency: str) -> str:
    if count := count_of(commitment, hourly):
        unit = "" if commitment.step_name in commitment.name else f"{commitment.step_name} of "
        return f"{count:,} × {unit}{commitment.name}"
    return f"{hourly_text(hourly, currency)} an hour of {commitment.name}"


def _order_text(situation: Situation, bought: Floats) -> str:
    """The purchase as an instruction."""
    places, steps = np.flatnonzero(bought), []
    if len(places) > MOST_NAMED:
        return f"buy {purchase_text(situation, bought)}"
    for place in places:
        commitment, hourly = situation.problem.tariff.ordered[place], float(bought[place])
        if count_of(commitment, hourly):
            steps.append(f"buy {_part_text(commitment, hourly, situation.currency)}")
        else:
            steps.append(f"commit {hourly_text(hourly, situation.currency)} an hour to “{commitment.name}”")
    return " and ".join(steps)


def headline(situation: Situation, plan: Plan, appraisal: Appraisal) -> str:
    if not appraisal.bought.any():
        return f"Buy nothing in {situation.month_name()}. {_why_nothing(situation, plan, appraisal)}"
    order = f"In {situation.month_name()}, {_order_text(situation, appraisal.bought)}."
    basis = f"On {situation.measured_on}"
    if situation.rests_on_assumed(plan):
        basis += ", at assumed rates,"
    amount = money(abs(appraisal.monthly_saving), situation.currency)
    if appraisal.break_even_fall is None:
        return f"{order} {basis} that costs {amount} a month more than buying nothing: it is for the usage to come."
    fall = fall_text(appraisal.break_even_fall)
    saving = f"{basis} that saves {amount} a month against buying nothing"
    return f"{order} {saving}, and usage can fall {fall} before it loses money."


def _why_nothing(situation: Situation, plan: Plan, appraisal: Appraisal) -> str:
    options, problem = situation.options, situation.problem
    if options.method == "none":
        return "The chosen method makes no purchase, and only bills what you hold."
    if not situation.for_sale.any():
        if any(commitment.for_sale for commitment in situation.priced.tariff.commitments):
            return "The allowed terms, kinds and payment options rule out every commitment that covers this usage."
        return "No commitment among the rates covers this usage."
    later = ""
    if plan.bought.any():
        month = situation.month_name(int(plan.bought.any(axis=0).argmax()) + 1)
        later = f" The first purchase is {'expected' if options.from_history else 'due'} in {month}."
    if appraisal.coverage is None:
        return f"Nothing runs in {situation.measured_on}.{later}"
    if appraisal.coverage >= NEARLY_ALL:
        return f"What you hold already covers {percent(appraisal.coverage)} of {situation.measured_on}.{later}"
    affordable = situation.for_sale.copy()
    if problem.cash_cap is not None:
        affordable &= problem.upfront * problem.steps <= problem.cash_cap
    if not affordable.any():
        return "Every allowed commitment needs more upfront cash than your cap."
    return _why_none_pays(situation, appraisal, appraisal.step_savings[affordable]) + later


def _why_none_pays(situation: Situation, appraisal: Appraisal, savings: Floats) -> str:
    options, problem = situation.options, situation.problem
    rates = " at the assumed rates" if situation.assumed[situation.for_sale].any() else ""
    if savings.max() <= 0:
        if _discount_is_why(situation, appraisal):
            return f"With your negotiated discount on on-demand charges, no commitment beats them{rates}."
        if appraisal.held.any():
            covered = f"What you hold covers {percent(appraisal.coverage or 0, 0)} of the usage, and the rest"
            return f"{covered} is too small or too uneven for a commitment to beat on-demand prices{rates}."
        return f"The usage is too small or too uneven for any commitment to beat the on-demand prices you pay{rates}."
    shortest = int(problem.terms[situation.for_sale].min())
    if not problem.pro_rata and shortest > problem.months:
        return (
            f"The usage covers {plural(problem.months, 'month')}, too few to pay back a term of {shortest} charged in "
            "full. If it goes on afterwards, charge long terms pro rata (--pro-rata)."
        )
    if options.method == "look-back":
        return "The providers' rule, which looks back at recent usage, finds nothing to add."
    reasons = ["the forecast" if options.from_history else "the later months"]
    if any(change.month > 1 for change in situation.changes):
        reasons.append("your what-ifs")
    if any(held.starts_in for held in problem.held):
        reasons.append("the commitments you have queued")
    reason = (
        f"A purchase would save money on {situation.measured_on}, but given {listing(reasons)}, too little usage "
        "stays uncovered for long enough to make it worth buying now."
    )
    if reasons == ["the forecast"] and options.sure_months < shortest:
        reason += " If you know that it will last, say how long it is sure to stay."
    return reason


def _discount_is_why(situation: Situation, appraisal: Appraisal) -> bool:
    """Whether some commitment would pay but for a discount that only on-demand charges get."""
    problem = situation.problem
    if problem.on_demand_discount <= problem.commitment_discount:
        return False
    undiscounted = replace(appraisal, problem=replace(problem, on_demand_discount=0.0))
    return bool(undiscounted.step_savings[situation.for_sale].max() > 0)
