"""Reads the data to deliver in each hour, with each hour's rent if that is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.text import plural
from engine.inputs.tables import periods as when
from engine.inputs.tables.columns import CURRENCY, Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.numbers import check_amounts, column_currency, numbers, one_currency
from engine.inputs.tables.series import pick_series
from engine.inputs.tables.table import Table

COLUMNS = (
    Column("hour", "timestamp time datetime period slot t date"),
    Column("demand_gb", "demand gb data_gb data output_gb volume size demand_mb demand_tb value"),
    Column("price", "rent spot_price hourly_price setup_cost cost", required=False),
    CURRENCY,
)
VOCABULARY = vocabulary(COLUMNS)
GIGABYTES = {"gb": 1.0, "gib": 1.0, "mb": 1e-3, "mib": 2**-10, "tb": 1e3, "tib": 2**10}


@dataclass(frozen=True, eq=False)
class SpotDemand:
    """The GB to deliver in each hour, and each hour's rent if the file gives it."""

    demand_gb: Floats
    prices: Floats | None = None
    currency: str = ""


def read_spot_demand(table: Table) -> tuple[SpotDemand, pd.DataFrame]:
    found = match_columns(table, COLUMNS)
    table, _ = pick_series(table, [], may_sum=False)
    note_unused(table, found.values())
    table = table.keep(~table.cells[list(dict.fromkeys(found.values()))].duplicated(), "that repeat an earlier one")
    hours, header = when.periods(table, found["hour"]), found["demand_gb"]
    if isinstance(hours, pd.DatetimeIndex):
        elapsed = ((hours - hours.min()) / when.HOUR).to_numpy()
        table.refuse(elapsed % 1 > 0, found["hour"], "{} is not a whole hour after the first.", "Give one row an hour.")
        hours = elapsed.astype(np.int64) + 1
    table.refuse(pd.Index(hours).duplicated(), found["hour"], "{} occurs twice.", "Keep one row for each hour.")
    order = np.argsort(hours)
    when.require_unbroken(table, found["hour"], hours[order], table.rows[order], dated=False, noun="hour")
    if hours.min() != 1:
        table.dialogue.note(f"The file starts at hour {hours.min()}, which the plan calls hour 1.")

    read = numbers(table, header, GIGABYTES)
    demand = read.values * (1 if read.unit in GIGABYTES else GIGABYTES.get(header.lower()[-2:], 1))
    check_amounts(table, header, demand, "demand")
    rows = pd.DataFrame({"hour": np.arange(len(order)) + 1, "demand_gb": demand[order]})
    prices, currency = None, ""
    if "price" in found and (table.cells[found["price"]] != "").any():
        read = numbers(table, found["price"])
        check_amounts(table, found["price"], read.values, "price")
        table.refuse(
            read.values == 0, found["price"], "A price of 0 would be a free machine.", "Enter the hour's rent."
        )
        rows["price"] = prices = read.values[order]
        currency = one_currency(table, {found["price"]: read.currency} | column_currency(table, found.get("currency")))
    table.dialogue.facts["Period"] = plural(len(rows), "hour")
    return SpotDemand(demand[order], prices, currency), rows
