"""Azure's list of savings plans, from `az billing-benefits savings-plan list` or the REST API."""

from __future__ import annotations

from dataclasses import replace

from engine.inputs.providers import azure_benefits, inventory
from engine.inputs.providers.bill import NO_UPFRONT
from engine.inputs.providers.inventory import CommitmentList
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table

FORMAT = "Azure savings plans"


def recognises(table: Table) -> bool:
    return table.has("commitment.amount", "provisioningState")


def read(table: Table) -> CommitmentList:
    table, ended = azure_benefits.live_benefits(table)
    products = table.text("sku.name", "sku")
    table = inventory.only_compute(table, products.str.lower().isin(["compute_savings_plan", ""]), products)
    if not len(table):
        return CommitmentList((), ended)
    grain = inventory.required(table, "commitment.grain")
    table.refuse(table.cells[grain].str.lower() != "hourly", grain, "The commitment is {}.", "Give it as Hourly.")
    sums = amounts(table, inventory.required(table, "commitment.amount"), "commitment")
    monthly = table.text("billingPlan").str.upper() == "P1M"
    benefits = azure_benefits.dated_benefits(table, "compute-plan")
    commitments = tuple(
        replace(benefit, payment=NO_UPFRONT if is_monthly else "", hourly_commitment=float(hourly))
        for benefit, is_monthly, hourly in zip(benefits, monthly, sums, strict=True)
    )
    return CommitmentList(commitments, ended, inventory.currency_of(table, "commitment.currencyCode"))
