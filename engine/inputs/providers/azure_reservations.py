"""Azure's list of reservations, from `az reservations list` or the REST API. It gives no prices."""

from __future__ import annotations

from dataclasses import replace

from engine.core.errors import InputError
from engine.inputs.providers import azure_benefits, inventory
from engine.inputs.providers.bill import ALL_UPFRONT, NO_UPFRONT
from engine.inputs.providers.inventory import CommitmentList
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table

FORMAT = "Azure reservations"
COMPUTE = ("virtualmachines", "dedicatedhost", "appservice")
PAYMENTS = {"upfront": ALL_UPFRONT, "monthly": NO_UPFRONT}


def recognises(table: Table) -> bool:
    return table.has("reservedResourceType") or table.has("originalQuantity", "provisioningState")


def read(table: Table) -> CommitmentList:
    if not table.has("reservedResourceType"):
        fault = "This lists reservation orders, which name no machines."
        raise InputError(fault, "Give the output of `az reservations list`.")
    table, ended = azure_benefits.live_benefits(table)
    products = table.text("reservedResourceType")
    table = inventory.only_compute(table, products.str.lower().isin(COMPUTE), products)
    if not len(table):
        return CommitmentList((), ended)
    counts = amounts(table, inventory.required(table, "quantity"), "quantity", whole=True)
    machines = table.cells[inventory.required(table, "sku.name", "sku")]
    regions = table.cells[inventory.required(table, "location")].str.lower().str.replace(" ", "")
    inflexible = table.text("instanceFlexibility").str.lower() == "off"
    benefits = azure_benefits.dated_benefits(table, "reservation")
    commitments = tuple(
        replace(
            benefit,
            payment=PAYMENTS.get(table.text("billingPlan")[row].lower(), ""),
            count=float(count),
            region=regions[row],
            machine=machines[row],
            offering_class="inflexible" if inflexible[row] else "",
        )
        for benefit, count, row in zip(benefits, counts, table.rows, strict=True)
    )
    return CommitmentList(commitments, ended)
