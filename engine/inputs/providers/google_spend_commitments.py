"""Google's spend-based commitments, from the BigQuery table `cud_subscriptions_export`."""

from __future__ import annotations

from engine.inputs.providers import inventory
from engine.inputs.providers.bill import GOOGLE, HeldCommitment
from engine.inputs.providers.inventory import CommitmentList, CommitmentState
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table

FORMAT = "Google spend-based commitments"
ID = "subscription.instance_id"
STATES = {"Active": CommitmentState.HELD, "Pending": CommitmentState.HELD, "Expired": CommitmentState.ENDED}
# Google documents the amount as a record and as a list of records, and one edition spells it "commitent".
AMOUNTS = ("commitment_amount", "commitment_amount.0", "commitent_amount")
FLEXIBLE = r"(?i)compute flex|flexible (?:cud|commit)"  # "Flexible Savings Plans" are for other products


def recognises(table: Table) -> bool:
    return table.has("cud_product.display_name")


def read(table: Table) -> CommitmentList:
    table, ended = inventory.live_rows(table, inventory.required(table, "state"), STATES, ID)
    products = table.text("cud_product.display_name")
    described = products + " " + table.text("consumption_model.description")
    table = inventory.only_compute(table, described.str.contains(FLEXIBLE), products)
    if not len(table):
        return CommitmentList((), ended)
    unit = inventory.required(table, *(f"{amount}.unit" for amount in AMOUNTS))
    in_dollars_an_hour = table.cells[unit].str.fullmatch(r"(?i)(\$|USD) ?/ ?(hr|hour)")
    table.refuse(~in_dollars_an_hour, unit, "The commitment is in {}.", "Give it in $/hr.")
    sums = amounts(table, inventory.required(table, *(f"{amount}.value" for amount in AMOUNTS)), "commitment")
    table.dialogue.note("Took each amount as the fee paid an hour, after the discount.")
    terms = inventory.looked_up_terms(table, "term", inventory.ISO_TERMS)
    spans = inventory.dates(table, ("start_time",), ("end_time",), terms)
    commitments = tuple(
        HeldCommitment(GOOGLE, "compute-plan", term, hourly_commitment=float(hourly), start=start, end=end, mark=mark)
        for term, hourly, (start, end), mark in zip(terms, sums, spans, inventory.marks(table, ID), strict=True)
    )
    return CommitmentList(commitments, ended, "USD")
