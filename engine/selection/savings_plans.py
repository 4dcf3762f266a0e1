"""Savings Plans: a sum an hour, owed whether used or not, that pays for on-demand machines at a discount."""

from __future__ import annotations

import math
from collections.abc import Sequence

from engine.core.errors import InputError
from engine.core.units import HOURS_PER_MONTH
from engine.selection.offers import Offer

SMALLEST_STEP = 0.001  # AWS sells commitments in thousandths of a dollar an hour
MOST_STEPS = 1e5


def covered_offer(offers: Sequence[Offer], discount: float) -> Offer:
    """The machines that a Savings Plan is taken to pay for: those that are cheapest under it, licence included."""
    unlimited = [offer for offer in offers if offer.on_demand and offer.max_units is None]
    if not unlimited:
        raise InputError(
            "A Savings Plan discounts on-demand prices, and there is no on-demand offer without a limit.",
            "Add one, or leave Savings Plans out.",
        )
    # A machine whose licence is not known would win by a discount that it does not get.
    known = [offer for offer in unlimited if offer.monthly_licence is not None] or unlimited
    return min(known, key=lambda offer: (offer.monthly_usage_cost - discount * _coverable(offer)) / offer.capacity)


def capacity_of(hourly_commitment: float, discount: float, covered: Offer) -> float:
    """The capacity of `covered` machines that this sum an hour pays for."""
    return hourly_commitment * HOURS_PER_MONTH / (1 - discount) * covered.capacity / _coverable(covered)


def licence_of(capacity: float, covered: Offer) -> float:
    """What the licences cost when this much capacity runs for a month."""
    return (covered.monthly_licence or 0.0) * capacity / covered.capacity


def savings_plan(covered: Offer, term: int, discount: float, upfront_share: float, peak: float) -> Offer:
    """A Savings Plan as an offer, of which one purchase is one step of commitment.

    The step is the smallest sold, or a power of ten times that if `peak` would take a million steps or more.
    """
    steps = max(peak / capacity_of(SMALLEST_STEP, 0, covered), 1)
    step = SMALLEST_STEP * 10 ** max(0, math.floor(math.log10(steps / MOST_STEPS)))
    capacity = capacity_of(step, discount, covered)
    return Offer(
        f"{term // 12}-year Savings Plan",
        capacity,
        term,
        upfront_cost=step * HOURS_PER_MONTH * term * upfront_share,
        monthly_fee=step * HOURS_PER_MONTH * (1 - upfront_share),
        monthly_usage_cost=licence_of(capacity, covered),
        provider=covered.provider,
        hourly_commitment=step,
    )


def _coverable(offer: Offer) -> float:
    return offer.monthly_usage_cost - (offer.monthly_licence or 0.0)
