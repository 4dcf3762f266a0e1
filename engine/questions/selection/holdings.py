"""Places the commitments held in the plan's months, and sizes them from the price list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip, listing, number
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.catalog import series_of
from engine.inputs.providers.machines import machine_key
from engine.inputs.readers.held import Holdings
from engine.questions.selection import what_if
from engine.questions.selection.options import USUAL_DISCOUNTS, PurchasingOptions
from engine.selection.commitments import Commitment
from engine.selection.offers import Offer
from engine.selection.savings_plans import capacity_of, covered_offer, licence_of

AS_A_TABLE = "`cloudplan read held FILE` writes a provider's list as a table that you can edit."


@dataclass(frozen=True)
class _HeldRow:
    """One row of `Holdings.rows`. A blank number is NaN, and blank text is empty."""

    offer: str
    count: float
    capacity: float
    months_left: float
    monthly_fee: float
    hourly_commitment: float
    discount: float
    expires: str
    start: str
    starts_in: float
    term_months: float
    provider: str
    family: str


@dataclass
class HeldConverter:
    """Turns the rows of a file of holdings into commitments, and collects notes and warnings on the way.

    Attributes:
        catalog: The whole price list, or nothing when planning from spend.
        coverable: The offers that a Savings Plan may pay for.
        first_month: The plan's, such as "2027-03". None if the demand has no dates.
    """

    catalog: Sequence[Offer]
    coverable: Sequence[Offer]
    options: PurchasingOptions
    first_month: str | None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def commitments(self, holdings: Holdings) -> tuple[Commitment, ...]:
        held, ended = [], []
        for row_number, cells in zip(holdings.rows.index, holdings.rows.to_dict("records"), strict=True):
            row = _HeldRow(**cells)
            try:
                starts_in, months_left = self._months(row)
                if months_left <= starts_in:
                    ended.append(clip(row.offer))
                    continue
                capacity, fee = self._reservation(row) if pd.isna(row.hourly_commitment) else self._plan(row)
                held.append(Commitment(row.offer, capacity, months_left, fee, starts_in))
            except InputError as error:
                error.file = holdings.file
                error.row = row_number if holdings.numbered else None
                raise
        if ended:
            self.warnings.append(f"Ended before the plan's first month, and left out: {listing(ended)}.")
        if later := [f"{clip(one.name)} in month {one.starts_in + 1}" for one in held if one.starts_in]:
            self.notes.append(f"Held, but starting later: {listing(later, 6)}.")
        if (holdings.rows["expires"] != "").any():
            self.notes.append(f"Expiry dates are counted from the plan's first month, {self.first_month}.")
        return tuple(held)

    def _months(self, row: _HeldRow) -> tuple[int, int]:
        """The months that pass before it starts, and before it ends."""
        starts_in = 0 if pd.isna(row.starts_in) else int(row.starts_in)
        if not (row.expires or row.start):
            return starts_in, int(row.months_left)
        if self.first_month is None:
            column, instead = ("expires", "months_left") if row.expires else ("start", "starts_in")
            fault = "The demand has no dates, so a commitment's dates cannot be placed."
            raise InputError(fault, f"Give {instead} instead, or date the demand.", column=column)
        first = pd.Period(self.first_month)
        if row.start:
            starts_in = max((pd.Period(row.start) - first).n, 0)
        if row.expires:
            return starts_in, (pd.Period(row.expires) - first).n + 1
        if starts_in and starts_in >= row.months_left:
            remedy = "Count months_left from the plan's first month, or give expires."
            raise InputError("The commitment ends before it starts.", remedy, column="months_left")
        return starts_in, int(row.months_left)

    def _plan(self, row: _HeldRow) -> tuple[float, float]:
        """A Savings Plan's capacity and monthly fee."""
        fee = row.hourly_commitment * HOURS_PER_MONTH if pd.isna(row.monthly_fee) else row.monthly_fee
        offers = [offer for offer in self.coverable if not self.catalog or _in_scope(offer, row.provider, row.family)]
        if self.coverable and not offers:
            self.warnings.append(f"'{clip(row.offer)}' can pay for none of the allowed machines, so it covers nothing.")
            return 0.0, fee
        if row.family and not self.catalog:
            self.warnings.append(f"'{clip(row.offer)}' pays for one family only, but is counted against all spend.")
        percent_off = self._assumed_discount(row.term_months) if pd.isna(row.discount) else row.discount
        discount = percent_off / 100
        covered = covered_offer(offers, discount)
        capacity = capacity_of(row.hourly_commitment, discount, covered)
        if licence := licence_of(capacity, covered):
            self.notes.append("Fees on what you hold include the licences of the machines that your plans can pay for.")
        return capacity, fee + licence

    def _assumed_discount(self, term_months: float) -> float:
        years = 1 if term_months <= 12 else 3
        discount = self.options.plan_discounts[years] or USUAL_DISCOUNTS[years]
        self.warnings.append(
            f"The list gives no discount for the {years}-year Savings Plans that you hold, so {number(discount)}% "
            f"is assumed. Enter your own rate (--savings-{years}y)."
        )
        return discount

    def _reservation(self, row: _HeldRow) -> tuple[float, float]:
        """The capacity and monthly fee of all its machines."""
        if not self.catalog:
            fault = "On-demand spend already leaves out what reservations cover."
            raise InputError(fault, "List only Savings Plans, or plan from prices and demand.", column="count")
        offer = self._offers.get(row.offer) or self._machines.get(machine_key(row.offer))
        if offer is None and pd.isna(row.capacity):
            fault = f"'{clip(row.offer)}' is not in the price list, so its size is not known."
            raise InputError(fault, f"Use an offer's exact name, or fill in capacity. {AS_A_TABLE}", column="capacity")
        capacity = offer.capacity if offer and pd.isna(row.capacity) else row.capacity
        fee = self._listed_fee(row.offer, offer) if pd.isna(row.monthly_fee) else row.monthly_fee
        return row.count * capacity, row.count * fee

    def _listed_fee(self, name: str, offer: Offer | None) -> float:
        if offer is None or offer.on_demand or offer.name != name:
            self.notes.append(f"No fee is known for '{clip(name)}', so the cash due leaves it out.")
            return 0.0
        share = what_if.price_share(self.options, offer.provider, on_demand=False)
        return (offer.monthly_fee + offer.monthly_usage_cost) * share

    @cached_property
    def _offers(self) -> dict[str, Offer]:
        return {offer.name: offer for offer in self.catalog}

    @cached_property
    def _machines(self) -> dict[str, Offer]:
        return {machine_key(_machine(offer)): offer for offer in self.catalog}


def _machine(offer: Offer) -> str:
    """The machine type in an offer's name: m5.large in "m5.large 1-year no upfront"."""
    return offer.name.partition(f" {offer.payment_plan.lower()}")[0]


def _in_scope(offer: Offer, provider: str, family: str) -> bool:
    """Whether a plan of this provider and family can pay for the offer. What is not stated is taken to fit."""
    if provider and offer.provider and _cloud(provider) != _cloud(offer.provider):
        return False
    return not family or family.casefold() in (series_of(_machine(offer)).casefold(), offer.family.casefold())


def _cloud(provider: str) -> str:
    first_word = provider.casefold().split(" ")[0]
    return {"amazon": "aws", "google": "gcp", "microsoft": "azure"}.get(first_word, first_word)
