"""The reply of `aws savingsplans describe-savings-plans`."""

from __future__ import annotations

import numpy as np

from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers import inventory
from engine.inputs.providers.bill import AWS, HeldCommitment
from engine.inputs.providers.inventory import CommitmentList, CommitmentState
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table

FORMAT = "AWS Savings Plans"
IDS = ("savingsPlanId", "savingsPlanArn")
STATES = {
    **dict.fromkeys(("active", "queued"), CommitmentState.HELD),
    "payment-pending": CommitmentState.PENDING,
    **dict.fromkeys(
        ("retired", "payment-failed", "queued-deleted", "pending-return", "returned"), CommitmentState.ENDED
    ),
}
KINDS = {"Compute": "compute-plan", "EC2Instance": "family-plan"}


def recognises(table: Table) -> bool:
    return table.has("savingsPlanType")


def read(table: Table) -> CommitmentList:
    table, ended = inventory.live_rows(table, inventory.required(table, "state"), STATES, *IDS)
    types = table.text("savingsPlanType")
    table = inventory.only_compute(table, types.isin(KINDS), types)
    if not len(table):
        return CommitmentList((), ended)
    of_family = table.text("savingsPlanType") == "EC2Instance"
    for name in ("ec2InstanceFamily", "region"):
        fault = f"The EC2 Instance plan has no {name}."
        table.refuse(of_family & (table.text(name) == ""), name, fault, "Save the command's whole output.")
    families = table.text("ec2InstanceFamily").str.lower().where(of_family, "")
    regions = table.text("region").str.lower().where(of_family, "")
    sums = amounts(table, inventory.required(table, "commitment"), "commitment")
    terms = inventory.terms_from_seconds(table, "termDurationInSeconds")
    spans, marks = inventory.dates(table, ("start",), ("end",), terms), inventory.marks(table, *IDS)
    commitments = tuple(
        HeldCommitment(
            AWS,
            KINDS[types[row]],
            term_months=terms[place],
            payment=table.text("paymentOption")[row],
            hourly_commitment=float(sums[place]),
            region=regions[row],
            family=families[row],
            start=spans[place][0],
            end=spans[place][1],
            mark=marks[place],
        )
        for place, row in enumerate(table.rows)
    )
    upfront = inventory.optional_amounts(table, "upfrontPaymentAmount", "payment", 0)
    fees = np.maximum(sums - upfront / (HOURS_PER_MONTH * np.maximum(terms, 1)), 0)
    fees = np.where(table.text("paymentOption") == "All Upfront", 0.0, fees)
    return CommitmentList(commitments, ended, inventory.currency_of(table, "currency"), tuple(fees.tolist()))
