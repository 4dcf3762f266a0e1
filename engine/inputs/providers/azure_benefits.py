"""What Azure's lists of reservations and of savings plans share."""

from __future__ import annotations

from engine.inputs.providers import inventory
from engine.inputs.providers.bill import AZURE, HeldCommitment
from engine.inputs.providers.inventory import CommitmentState
from engine.inputs.tables.table import Table

IDS = ("id", "name")
# effectiveDateTime is when the latest change took effect, so it is the last resort.
STARTS = ("benefitStartTime", "purchaseDateTime", "purchaseDate", "effectiveDateTime")
ENDS = ("expiryDateTime", "expiryDate")
UNCONFIRMED = (
    "Creating",
    "Created",
    "PendingResourceHold",
    "ConfirmedResourceHold",
    "PendingBilling",
    "ConfirmedBilling",
)
STATES = {
    "Succeeded": CommitmentState.HELD,
    **dict.fromkeys(UNCONFIRMED, CommitmentState.PENDING),
    # The parts of a split or merged reservation are listed under ids of their own.
    **dict.fromkeys(("Cancelled", "Expired", "BillingFailed", "Failed", "Split", "Merged"), CommitmentState.ENDED),
}


def live_benefits(table: Table) -> tuple[Table, frozenset[str]]:
    return inventory.live_rows(table, inventory.required(table, "provisioningState"), STATES, *IDS)


def dated_benefits(table: Table, kind: str) -> list[HeldCommitment]:
    """Each row's term, dates and mark, for the caller to add its size to."""
    narrow = ~table.text("appliedScopeType").str.lower().isin(["shared", ""])
    inventory.warn_of(table, narrow, "Limited to a subscription or group, but planned as covering the whole bill")
    inventory.warn_of_renewals(table, "renew")
    terms = inventory.looked_up_terms(table, "term", inventory.ISO_TERMS)
    spans = inventory.dates(table, STARTS, ENDS, terms)
    return [
        HeldCommitment(AZURE, kind, term, start=start, end=end, mark=mark)
        for term, (start, end), mark in zip(terms, spans, inventory.marks(table, *IDS), strict=True)
    ]
