"""Normalised average cost (the paper's equation 15) and the break-even months that follow (its Tables 3 and 4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from engine.core.arrays import Floats
from engine.selection.offers import Offer, full_use_rate


@dataclass(frozen=True)
class Interval:
    """For capacity that is needed in `first` to `last` months, `offer` is the cheapest."""

    first: int
    last: int
    offer: Offer


def average_costs(offers: Sequence[Offer], months_used: Floats) -> Floats:
    """By offer and months of use in a row: the cost of one unit of capacity for one month (the paper's λ*_j).

    After its first term a contract is renewed, unless the months left over are cheaper on demand.
    """
    on_demand = min((offer.monthly_usage_cost / offer.capacity for offer in offers if offer.on_demand), default=np.inf)
    costs = []
    for offer in offers:
        commitment, usage = offer.commitment / offer.capacity, offer.monthly_usage_cost / offer.capacity
        terms, rest = np.divmod(months_used - 1, offer.term_months)
        last = commitment + (rest + 1) * usage
        if not offer.on_demand:
            last = np.where(terms > 0, np.minimum(last, (rest + 1) * on_demand), last)
        costs.append(terms * (commitment + offer.term_months * usage) + last)
    return np.array(costs) / months_used


def break_even(offer: Offer, rival: Offer) -> float | None:
    """The months of use from which one purchase of `offer` costs less than `rival`, or None if never in its term."""
    saving = rival.monthly_usage_cost / rival.capacity - offer.monthly_usage_cost / offer.capacity
    for renewals, first in enumerate(range(0, offer.term_months, rival.term_months), start=1):
        outlay = offer.commitment / offer.capacity - renewals * rival.commitment / rival.capacity
        if outlay < saving * first:
            return float(first)
        if saving > 0 and outlay / saving < min(first + rival.term_months, offer.term_months):
            return outlay / saving
    return None


def intervals(offers: Sequence[Offer], months: int) -> list[Interval]:
    """Split 1 to `months` months of use into runs that have the same cheapest offer."""
    used = np.arange(1.0, months + 1)
    cheapest = average_costs(offers, used).round(10).argmin(axis=0)
    found, first = [], 1
    for offer, run in groupby(cheapest):
        length = len(list(run))
        found.append(Interval(first, first + length - 1, offers[offer]))
        first += length
    return found


def best_of_each_plan(offers: Sequence[Offer]) -> list[Offer]:
    """The cheapest offer in full use of each payment plan, shortest term first."""
    ranked = sorted(offers, key=lambda offer: (round(full_use_rate(offer), 9), offer.capacity))
    best = {offer.payment_plan: offer for offer in reversed(ranked)}
    return sorted(best.values(), key=lambda offer: (offer.term_months, offer.upfront_cost / offer.capacity))
