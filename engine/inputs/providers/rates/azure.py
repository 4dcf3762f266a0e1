"""The Azure Retail Prices API: pay-as-you-go prices, reservations, and the rates under `savingsPlan`."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.azure_retail import recognises
from engine.inputs.providers.bill import AZURE, NO_UPFRONT
from engine.inputs.providers.rates.published import ON_DEMAND, PublishedRates, published_rows, stated_currency
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table

__all__ = ["read", "recognises"]

PLAN_PRICE = re.compile(r"retailPrice\W+(\d[\d.eE+-]*)")
PLAN_YEARS = re.compile(r"term\W+(\d) Year")


def read(table: Table) -> PublishedRates:
    table = _current_items(table)
    reserved = (table.text("type") == "Reservation").to_numpy()
    years = table.text("reservationTerm").str.extract(r"^(\d) Years?$")[0].astype(float)
    header = table.header("reservationTerm") or ""
    table.refuse(reserved & years.isna(), header, "The reservation's term is {}.", "Give it as 1 Year or 3 Years.")
    terms = (12 * years).where(reserved, 1).astype(int)
    prices = amounts(table, table.header("retailPrice") or "", "price", blank_as=0)
    machines = table.text("serviceName").isin(["Virtual Machines", ""])
    rows = published_rows(
        provider=AZURE,
        region=table.text("armRegionName").str.lower(),
        machine=table.text("armSkuName").where(machines, ""),
        system=np.where(table.text("productName").str.contains("Windows"), "Windows", "Linux"),
        meter_id=table.text("meterId").str.lower(),
        kind=np.where(reserved, "reservation", ON_DEMAND),
        term_months=terms,
        payment=np.where(reserved, NO_UPFRONT, ""),
        # A reservation's price is for its whole term, although its unit says one hour.
        rate=np.where(reserved, prices / (terms * HOURS_PER_MONTH), prices),
    )
    rows = rows[prices > 0]
    table.dialogue.facts["Format"] = "Azure Retail Prices"
    plans = _plan_rates(table, rows[(rows["kind"] == ON_DEMAND) & (rows["system"] == "Linux")])
    return PublishedRates(pd.concat([rows, plans]), stated_currency(table, "currencyCode"))


def _current_items(table: Table) -> Table:
    """Hourly prices and reservations, oldest first, so that a later price replaces an earlier one."""
    special = (table.text("skuName") + table.text("meterName")).str.contains("Spot|Low Priority")
    ordinary = ~special & table.text("type").isin(["Consumption", "Reservation"])
    table = table.keep(ordinary, "for Spot, Low Priority and Dev/Test")
    hourly = table.text("unitOfMeasure").isin(["1 Hour", "1/Hour", ""])
    classic = table.text("productName").str.contains("Cloud ?Services")
    table = table.keep(hourly & ~classic, "for Cloud Services, or not priced by the hour")
    order = table.text("effectiveStartDate").argsort(kind="stable")
    return Table(table.file, table.cells.iloc[order], table.dialogue, table.delimiter)


def _plan_rates(table: Table, listed: pd.DataFrame) -> pd.DataFrame:
    """The savings plan rates of these items. If the file has any, an item without them gets 0: no plan covers it."""
    cells = table.text("savingsPlan")
    if not cells.str.contains("retailPrice").any():
        table.dialogue.note(
            "The file has no savings plan rates. The API gives them with api-version=2023-01-01-preview."
        )
        return listed.iloc[:0]
    found = []
    for row, cell in cells.loc[listed.index].items():
        plans = [(PLAN_YEARS.search(part), PLAN_PRICE.search(part)) for part in cell.split("}")]
        rates = [(row, 12 * int(years[1]), float(price[1])) for years, price in plans if years and price]
        found += rates or [(row, 12, 0.0)]
    plan_rows = listed.loc[[row for row, _, _ in found]].assign(kind="compute-plan", payment=NO_UPFRONT)
    return plan_rows.assign(term_months=[term for _, term, _ in found], rate=[rate for _, _, rate in found])
