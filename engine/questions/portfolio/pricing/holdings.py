"""Maps each commitment held to a commitment of the tariff, adding one that is not for sale where needed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from engine.core.text import number
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.bill import AWS, GOOGLE, HeldCommitment, PoolFacts
from engine.inputs.providers.exports.dialect import COMPUTE_PLAN, RESERVATION
from engine.inputs.providers.machines import machine_key
from engine.inputs.providers.rates.published import UPFRONT_SHARES, system_name
from engine.portfolio import Commitment, Holding
from engine.questions.portfolio.pricing.held_sources import months_until, span_of
from engine.questions.portfolio.pricing.offers import CommitmentBuilder, rounded
from engine.questions.portfolio.pricing.products import Product, Scope, scope_of
from engine.questions.portfolio.pricing.remarks import PricingRemarks, some_of
from engine.questions.portfolio.pricing.sizes import units_of

ZONAL_RANK = -1
PROBLEMS = {
    "idle": "Held, but matching no pool of this bill, so set against no usage: {}. Its fees are still owed. If it "
    "does cover some of this usage, the plan buys that cover again.",
    "unsized": "Held, but of unknown size, so the plan may buy the same cover again: {}. Add the provider's inventory.",
    "placed": "No file says which region or machines {} is for, so the likeliest are assumed. Add the region to the "
    "inventory, or name it in a table of commitments held.",
    "undated": "No file says when {} ends, so it is assumed to last as long as its term allows (a year, if that is "
    "unknown too). Add the provider's inventory to date it.",
    "assumed": "Some rates of what is held are assumed, so it may cover more or less than shown: {}.",
}
NOTES = {
    "ended": "Ends before the middle of the plan's first month, so not counted: {}.",
    "zonal": "Taken to have its machines running in its own zone, since the bill's pools have no zones: {}.",
}


def product_of(held: HeldCommitment) -> Product:
    return Product.of(held.provider, held.kind, held.term_months, held.payment, held.offering_class)


class HoldingMapper:
    """Turns the commitments held into holdings of the tariff's commitments.

    Attributes:
        commitments: The tariff's, by name. One that is held and not yet among them is added.
        from_table: The names of those that a table of rates gave.
        spend: A month of each pool's usage, at on-demand prices.
        said: The commitments to name in each warning and note.
    """

    def __init__(
        self,
        offers: CommitmentBuilder,
        commitments: dict[str, Commitment],
        from_table: Sequence[str],
        spend: Mapping[str, float],
    ) -> None:
        self.offers, self.commitments, self.from_table, self.spend = offers, commitments, from_table, spend
        self.said: dict[str, list[str]] = {key: [] for key in (*PROBLEMS, *NOTES)}

    def holdings(
        self, listed: Sequence[HeldCommitment], first_month: pd.Period, remarks: PricingRemarks
    ) -> list[Holding]:
        mapped = [self._holding(held, first_month) for held in listed]
        remarks.warnings += [text.format(some_of(self.said[key])) for key, text in PROBLEMS.items() if self.said[key]]
        remarks.notes += [text.format(some_of(self.said[key])) for key, text in NOTES.items() if self.said[key]]
        return [holding for holding in mapped if holding]

    def _holding(self, held: HeldCommitment, first_month: pd.Period) -> Holding | None:
        span = span_of(held, first_month)
        if span.months_left <= span.starts_in:
            self.said["ended"].append(_described(held))
            return None
        by_count = held.kind == RESERVATION and held.count > 0 and bool(held.machine)
        if not (by_count or held.hourly_commitment > 0 or held.covered_spend > 0):
            self.said["unsized"].append(_described(held))
            return None
        scope = self._scope(held)
        commitment = self._commitment(held, scope, first_month) if scope else None
        if commitment is None:
            self.said["idle"].append(_described(held))
            return None
        if span.end_assumed:
            self.said["undated"].append(commitment.name)
        if commitment.assumed and not by_count:
            self.said["assumed"].append(commitment.name)
        hourly = held.hourly_commitment
        if by_count:
            hourly = self._sum_for_count(held, commitment)
        elif math.isnan(hourly):
            hourly = self._sum_for_spend(held.covered_spend, commitment)
        return Holding(commitment.name, hourly, span.months_left, span.starts_in)

    def _scope(self, held: HeldCommitment) -> Scope | None:
        """The scope that a commitment most likely has: one whose rates are known, then the one with most spend."""
        pools, product = self.offers.pools, product_of(held)
        fitting = [
            scope
            for scope, names in self.offers.members.items()
            if (scope.provider, scope.kind) == (held.provider, held.kind) and _fits(held, pools[names[0]])
        ]
        if len(fitting) > 1:
            self.said["placed"].append(_described(held))

        def likelihood(scope: Scope) -> tuple[bool, float]:
            names = self.offers.members[scope]
            quoted = any(product in self.offers.quoter.known[name] for name in names)
            return quoted, sum(self.spend.get(name, 0) for name in names)

        return max(fitting, key=likelihood, default=None)

    def _commitment(self, held: HeldCommitment, scope: Scope, first_month: pd.Period) -> Commitment | None:
        names, detail, rank = self.offers.members[scope], "", 0
        if held.zone or held.offering_class == "inflexible":
            names = [
                name for name in names if machine_key(self.offers.pools[name].machine) == machine_key(held.machine)
            ]
            detail, rank = f", {held.machine} only", ZONAL_RANK
        elif held.provider == GOOGLE and held.kind == COMPUTE_PLAN:
            rank = _age_rank(held, first_month)
            detail = f", held since {first_month + rank + 1}" if held.start or held.end else ", held"
        if not names:
            return None
        if held.zone:
            self.said["zonal"].append(_described(held))
        built = self.offers.commitment(product_of(held), scope, names)
        if not built.rates:
            return None
        name = built.name + detail
        if name not in self.commitments and not detail and (own := self._in_table(held, built)):
            return own
        listed = self.commitments.setdefault(name, replace(built, name=name, rank=rank, for_sale=False))
        if listed.rates.keys() & built.rates.keys():
            return listed
        self.commitments[name] = replace(listed, rates=built.rates, assumed=built.assumed)
        return self.commitments[name]

    def _in_table(self, held: HeldCommitment, built: Commitment) -> Commitment | None:
        """The one commitment of the user's own table that is this product under another name."""
        alike = [
            own
            for own in map(self.commitments.__getitem__, self.from_table)
            if (own.kind, own.term_months) == (held.kind, held.term_months)
            and math.isclose(own.upfront_share, UPFRONT_SHARES.get(held.payment, own.upfront_share), abs_tol=0.1)
            and own.rates.keys() == built.rates.keys()
        ]
        return alike[0] if len(alike) == 1 else None

    def _sum_for_count(self, held: HeldCommitment, commitment: Commitment) -> float:
        """The sum an hour that covers exactly the machines reserved: at the tariff's rate, not the one once paid."""
        name = next(name for name in commitment.rates if name in self.offers.pools)
        pool = self.offers.pools[name]
        size = units_of(replace(pool, machine=held.machine)) / units_of(pool)
        return rounded(held.count * size * commitment.rates[name])

    def _sum_for_spend(self, covered_spend: float, commitment: Commitment) -> float:
        """The sum that pays for this much usage an hour at on-demand prices, highest discount first."""
        shares = {name: rate / self.offers.pools[name].list_price for name, rate in commitment.rates.items()}
        hourly, left = 0.0, covered_spend
        for name in sorted(shares, key=shares.__getitem__):
            covered = min(left, self.spend.get(name, 0) / HOURS_PER_MONTH)
            hourly += covered * shares[name]
            left -= covered
        return rounded(hourly + left * max(shares.values()))


def _fits(held: HeldCommitment, pool: PoolFacts) -> bool:
    """Whether all that is known of the commitment puts it in the same scope as the pool."""
    if held.kind == COMPUTE_PLAN:
        return True
    facts = replace(pool, region=held.region.lower() or pool.region, machine=held.machine or pool.machine)
    if held.provider == AWS:
        system = system_name(held.system) if held.system else pool.system
        family = held.family or facts.machine.partition(".")[0] or pool.family
        facts = replace(facts, family=family, system=system, tenancy=held.tenancy or pool.tenancy)
    elif held.provider == GOOGLE:
        facts = replace(facts, family=held.family or pool.family)
    elif machine_key(facts.machine) == machine_key(pool.machine):
        facts = replace(facts, machine=pool.machine)
    if not held.machine and held.family and held.family.casefold() != pool.family.casefold():
        return False
    return scope_of(held.kind, facts) == scope_of(held.kind, pool)


def _age_rank(held: HeldCommitment, first_month: pd.Period) -> int:
    """A rank below 0 that is lower the older the commitment, as Google applies the oldest flexible one first."""
    if held.start is not None:
        return months_until(held.start, first_month) - 1
    if held.end is not None:
        return months_until(held.end, first_month) - (held.term_months or 12) - 1
    return -1


def _described(held: HeldCommitment) -> str:
    amount = ""
    if held.count > 0:
        amount = f"of {number(held.count)}"
    elif held.hourly_commitment > 0:
        amount = f"of {number(held.hourly_commitment)} an hour"
    family = held.family if held.provider == GOOGLE or not held.machine else ""
    words = (held.provider, held.kind.replace("-", " "), amount, family, held.machine, held.zone or held.region)
    return " ".join(filter(None, words))
