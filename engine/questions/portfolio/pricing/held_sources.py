"""One dated list of what is held, from a bill's lines and the providers' inventories."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from engine.inputs.providers.bill import AWS, GOOGLE, Bill, HeldCommitment, PoolFacts
from engine.inputs.providers.exports.dialect import FAMILY_PLAN, RESERVATION
from engine.inputs.providers.machines import machine_key
from engine.inputs.providers.rates.published import system_name
from engine.inputs.readers.commitments import Inventory
from engine.questions.portfolio.pricing.sizes import size_group, units_of

SAME_DAY = pd.Timedelta(days=2)
DAYS_A_MONTH = 30.44
DEEPEST_PLAN_DISCOUNT = 0.72  # as AWS advertises for EC2 Instance plans


@dataclass(frozen=True)
class HeldMonths:
    """The months of the plan that a commitment serves, as `Holding` counts them."""

    starts_in: int
    months_left: int
    end_assumed: bool


def counted_once(bill: Bill, inventory: Inventory) -> tuple[list[HeldCommitment], int]:
    """Merge the commitments that the bill shows with the inventory's, and count those that were in both.

    Where both describe a commitment, the inventory's facts win and the bill fills its blanks.
    """
    listed, merged = inventory.listed, list(inventory.listed)
    bill_end = bill.usage.times[-1] + bill.usage.step
    unpaired = set(range(len(listed)))
    alone = [held for held in bill.held if held.mark not in inventory.ended]
    for same in (_same_id, partial(_same_terms, bill_end)):
        remaining = []
        for held in alone:
            place = next((place for place in sorted(unpaired) if same(held, listed[place])), None)
            if place is None:
                remaining.append(held)
            else:
                merged[place] = _filled(listed[place], held)
                unpaired.remove(place)
        alone = remaining
    # What is left of the bill's may be totals of several listed commitments. Keep only the part that none explains.
    unclaimed = dict.fromkeys(sorted(unpaired), 1.0)
    for held in alone:
        is_total = not held.mark or _size_is_hidden(held)
        places = [place for place in unclaimed if is_total and _alike(bill_end, held, listed[place])]
        left = 1.0
        for place in places:
            share = _share_of(held, listed[place])
            taken = min(left, share * unclaimed[place])
            left -= taken
            if taken:
                unclaimed[place] -= taken / share
                unpaired.discard(place)
        if left > 0.01:
            merged.append(_scaled(held, left))
    return [_with_term(held) for held in merged], len(listed) - len(unpaired)


def _share_of(total: HeldCommitment, part: HeldCommitment) -> float:
    """The share of a bill's total that one listed commitment accounts for.

    Lines with no id add several commitments up. Where the bill shows only what was covered, a plan accounts for the
    most that it could cover.
    """
    sizes = (
        (_units(part), _units(total)),
        (part.hourly_commitment, total.hourly_commitment),
        (part.hourly_commitment / (1 - DEEPEST_PLAN_DISCOUNT), total.covered_spend),
    )
    return next((own / whole for own, whole in sizes if own > 0 and whole > 0), 1.0)


def _scaled(held: HeldCommitment, share: float) -> HeldCommitment:
    hourly, covered = held.hourly_commitment * share, held.covered_spend * share
    return replace(held, count=held.count * share, hourly_commitment=hourly, covered_spend=covered)


def _size_is_hidden(billed: HeldCommitment) -> bool:
    return billed.kind != RESERVATION and math.isnan(billed.hourly_commitment)


def _machine_of(held: HeldCommitment) -> PoolFacts:
    tenancy = held.tenancy or "Shared"
    return PoolFacts("", held.provider, machine=held.machine, system=system_name(held.system), tenancy=tenancy)


def _units(held: HeldCommitment) -> float:
    return held.count * units_of(_machine_of(held))


def _same_id(billed: HeldCommitment, listed: HeldCommitment) -> bool:
    """Whether both have one id. A Google id spans vCPUs and memory, so there the part must match too."""
    same_part = billed.provider != GOOGLE or billed.machine == listed.machine
    return bool(billed.mark) and billed.mark == listed.mark and same_part


def _same_terms(bill_end: pd.Timestamp, billed: HeldCommitment, listed: HeldCommitment) -> bool:
    """Whether both are one commitment under different ids. Dates count, as a renewal has the same terms."""
    dates = [(billed.start, listed.start), (billed.end, listed.end)]
    sizes = [(_units(billed), _units(listed)), (billed.hourly_commitment, listed.hourly_commitment)]
    return (
        _alike(bill_end, billed, listed)
        and all(abs(one - other) <= SAME_DAY for one, other in dates if one is not None and other is not None)
        and any(math.isclose(one, other, rel_tol=0.01) for one, other in sizes)
    )


def _alike(bill_end: pd.Timestamp, billed: HeldCommitment, listed: HeldCommitment) -> bool:
    """Whether the bill's lines could be this listed commitment's."""
    texts = [(billed.region, listed.region), (billed.tenancy, listed.tenancy)]
    if billed.provider == AWS and billed.system and listed.system:
        texts.append((system_name(billed.system), system_name(listed.system)))
    if not _in_one_size_group(billed, listed):
        texts += [(billed.family, listed.family), (billed.machine, listed.machine)]
    # Lines that hide a plan's size do not tell its kind either.
    kinds = (billed.kind, FAMILY_PLAN) if _size_is_hidden(billed) else (billed.kind,)
    return (
        billed.provider == listed.provider
        and listed.kind in kinds
        and (billed.term_months == listed.term_months or not (billed.term_months and listed.term_months))
        and (listed.start is None or listed.start < bill_end)
        and (listed.end is None or listed.end >= bill_end - SAME_DAY)
        and all(machine_key(one) == machine_key(other) for one, other in texts if one and other)
    )


def _in_one_size_group(billed: HeldCommitment, listed: HeldCommitment) -> bool:
    """Whether both machines share reservations: a bill may name the size that ran, and not the size bought."""
    if listed.zone or listed.offering_class == "inflexible":
        return False
    ran, bought = size_group(_machine_of(billed)), size_group(_machine_of(listed))
    return ran is not None and bought is not None and ran.name == bought.name


def _filled(listed: HeldCommitment, billed: HeldCommitment) -> HeldCommitment:
    blanks = [name for name, value in vars(listed).items() if pd.isna(value) or value in ("", 0)]
    return replace(listed, **{name: vars(billed)[name] for name in blanks})


def _with_term(held: HeldCommitment) -> HeldCommitment:
    if held.term_months or held.start is None or held.end is None:
        return held
    months = round((held.end - held.start).days / DAYS_A_MONTH)
    return replace(held, term_months=months) if months in (12, 36, 60) else held


def span_of(held: HeldCommitment, first_month: pd.Period) -> HeldMonths:
    """The months of the plan that a commitment serves: those in whose middle it is in force.

    With no end to go by, it is taken to last as long as it could, since cover can be added later and not returned.
    """
    start = None if held.start is None else months_until(held.start, first_month)
    if held.end is not None:
        return HeldMonths(max(start or 0, 0), months_until(held.end, first_month), end_assumed=False)
    if start is None:
        return HeldMonths(0, held.term_months or 12, end_assumed=True)
    term = held.term_months or (12 if start > -12 else 36)
    return HeldMonths(max(start, 0), start + term, end_assumed=not held.term_months)


def months_until(moment: pd.Timestamp, first_month: pd.Period) -> int:
    """Whole months from the start of the plan to the moment, rounded to the nearest."""
    months = (moment.year - first_month.year) * 12 + moment.month - first_month.month
    return months + 1 if moment.day > 15 else months
