"""A provider's list of commitments, as rows of the table of what is held."""

from __future__ import annotations

import math

import pandas as pd

from engine.core.text import clip, listing
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.bill import ALL_UPFRONT, AZURE, GOOGLE, HeldCommitment
from engine.inputs.providers.inventory import CommitmentList
from engine.inputs.tables.dialogue import Dialogue

DAY = pd.Timedelta(days=1)


def first_month(start: pd.Timestamp) -> str:
    """The first month that a commitment with this start serves.

    A month goes to the commitment in force when its last day ends, so that a renewal leaves no gap or overlap.
    """
    return str((start + DAY).to_period("M"))


def last_month(end: pd.Timestamp) -> str:
    return str((end + DAY).to_period("M") - 1)


def held_rows(found: CommitmentList, dialogue: Dialogue) -> list[dict[str, object]]:
    """One row for each commitment. One that is listed twice counts once."""
    fees = found.hourly_fees or [_hourly_fee(held) for held in found.commitments]
    distinct = {
        (held.mark or place, held.machine): (held, fee)
        for place, (held, fee) in enumerate(zip(found.commitments, fees, strict=True))
        if held.mark not in found.ended
    }
    kept = [(held, fee) for held, fee in distinct.values() if (held.provider, held.machine) != (GOOGLE, "memory")]
    _warn_of_scope([held for held, _ in kept], dialogue)
    return [_row(held, fee * HOURS_PER_MONTH) for held, fee in kept]


def _hourly_fee(held: HeldCommitment) -> float:
    """0 if the commitment is paid for, and otherwise NaN. Azure names a plan's billing only when it is monthly."""
    paid_for = held.payment == ALL_UPFRONT or (held.provider, held.kind, held.payment) == (AZURE, "compute-plan", "")
    return 0.0 if paid_for else math.nan


def _row(held: HeldCommitment, monthly_fee: float) -> dict[str, object]:
    row: dict[str, object] = {
        "start": "" if held.start is None else first_month(held.start),
        "expires": "" if held.end is None else last_month(held.end),
    }
    if held.kind != "reservation":
        return row | {
            "offer": " ".join(filter(None, (held.provider, held.family, "Savings Plan"))),
            "hourly_commitment": held.hourly_commitment,
            "monthly_fee": round(monthly_fee, 8),
            "term_months": held.term_months,
            "provider": "GCP" if held.provider == GOOGLE else held.provider,
            "family": held.family,
        }
    row |= {"offer": held.machine, "count": held.count, "monthly_fee": round(monthly_fee / max(held.count, 1), 8)}
    if held.provider == GOOGLE:
        row |= {"offer": f"{held.family} vCPUs", "capacity": 1.0}
    return row


def _warn_of_scope(commitments: list[HeldCommitment], dialogue: Dialogue) -> None:
    """Warn of the regions and systems that were pooled, since the demand has neither."""
    regions = sorted({held.region for held in commitments} - {""})
    systems = sorted({held.system for held in commitments} - {""})
    scopes = regions if len(regions) > 1 else []
    if systems != ["Linux"]:
        scopes += systems
    if scopes:
        dialogue.warn(
            f"The commitments are for {listing(map(clip, scopes), 6)}, and all are counted against this demand. "
            "Remove those that cannot serve it."
        )
    if any(held.provider == GOOGLE and held.kind == "reservation" for held in commitments):
        dialogue.warn("Google's commitments are counted in vCPUs, without their memory. The demand must be in vCPUs.")
