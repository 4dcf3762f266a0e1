"""Warnings that a purchase plan, however well proven, answers another question than the user's."""

from __future__ import annotations

import re
from datetime import date

import numpy as np

from engine.core.result import PlanT
from engine.core.text import clip, listing, plural
from engine.inputs.readers.billed import BilledDemand
from engine.questions.answer import AnalysisT, Answer
from engine.questions.selection.purchasing import SelectionFiles
from engine.selection.break_even import break_even
from engine.selection.plan import Plan

GONE_BY = "This plan starts in a month that has gone by"
USE_PORTFOLIO = "To plan your next purchase from a bill, use Portfolio (cloudplan portfolio --usage FILES)."


def wrong_question_warnings(plan: Plan, files: SelectionFiles) -> list[str]:
    """Warn of a bill given as demand, a horizon too short and a start in the past. The first points to Portfolio."""
    demand = files.given_demand
    found = []
    if isinstance(demand, BilledDemand):
        found += _about_a_bill(plan, demand, in_spend=files.spend is not None)
    found += _short_horizon(plan)
    first_month = plan.problem.demand.first_month
    if first_month and first_month < f"{date.today():%Y-%m}":
        found.append(f"{GONE_BY}, {plan.problem.demand.label(0)}. It shows what would have been best then.")
    if found:
        found[0] += f" {USE_PORTFOLIO}"
    return found


def gone_by_warning(answer: Answer[PlanT, AnalysisT]) -> str:
    return next((line for line in answer.warnings if line.startswith(GONE_BY)), "")


def _about_a_bill(plan: Plan, demand: BilledDemand, in_spend: bool) -> list[str]:
    if in_spend:
        return ["This is a bill, but here it is read as one sum, with the same discount on every machine."]
    found = ["This is a bill, but here it is read as capacity that any machine in the price list may supply."]
    in_use = plan.running.any(axis=1) | plan.bought.any(axis=1)
    offers = [plan.problem.offers[place] for place in np.flatnonzero(in_use).tolist()]
    names = [offer.name for offer in offers if not offer.hourly_commitment]
    dropped = [machine for machine in demand.machines if not any(_is_named_in(machine, name) for name in names)]
    foreign = [name for name in names if not any(_is_named_in(machine, name) for machine in demand.machines)]
    if names and demand.machines and (dropped or foreign):
        found.append(
            f"This plan changes your machine types. The bill runs {listing(map(clip, demand.machines), 5)}; the plan "
            f"runs {listing(map(clip, names), 3)}. Its cost holds only if you move the work, and a reservation does "
            "not cover another family or region."
        )
    return found


def _is_named_in(machine: str, offer: str) -> bool:
    """Whether the offer's name holds the machine type as a word. Azure writes "D2s v5" and "Standard_D2s_v5"."""
    spaced_offer, spaced_machine = (text.lower().replace("_", " ") for text in (offer, machine))
    spellings = spaced_machine.removeprefix("standard ").split("/")
    return any(re.search(rf"(?<![\w.]){re.escape(word)}(?![\w.])", spaced_offer) for word in spellings if word)


def _short_horizon(plan: Plan) -> list[str]:
    problem = plan.problem
    on_demand = [offer for offer in problem.offers if offer.on_demand]
    if problem.pro_rata or plan.bought.any() or not on_demand:
        return []
    cheapest = min(on_demand, key=lambda offer: offer.monthly_usage_cost / offer.capacity)
    paybacks = [break_even(offer, cheapest) for offer in problem.offers if not offer.on_demand]
    soonest = min((months for months in paybacks if months is not None), default=0.0)
    if soonest <= problem.months:
        return []
    return [
        f"A horizon of {plural(problem.months, 'month')} is too short for any term to pay back: the quickest needs "
        f"{plural(round(soonest, 1), 'month')}. If the demand goes on, lengthen the horizon or charge terms pro rata."
    ]
