"""Reads a batch's resources and tasks."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.batch.resources import Resource, Slot
from engine.batch.rules import is_rule, parse
from engine.core.errors import InputError
from engine.core.text import listing, plural
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.catalog import GIGABYTES, Catalog
from engine.inputs.readers import offers
from engine.inputs.readers.merging import merge_catalogs
from engine.inputs.tables.columns import CURRENCY, Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.numbers import (
    NO_LIMIT,
    amounts,
    blank,
    check_amounts,
    column_currency,
    is_numeric,
    numbers,
    one_currency,
)
from engine.inputs.tables.series import pick_series
from engine.inputs.tables.table import Table, bare

RESOURCE_COLUMNS = (
    Column("resource", "resource_name name configuration instance_type machine_type machine instance type"),
    Column("cost", "price hourly_cost hourly_price cost_per_hour price_per_hour unit_cost rate"),
    Column("available", "availability max_units quota limit copies max", required=False),
    CURRENCY,
)
BY_THE_HOUR = re.compile(r"(?i)hourly|(per[\W_]*|/\s*)(hour|hr|h)(?![a-z])")
TASK_COLUMNS = (
    Column("task", "task_name task_id job stage step"),
    Column("slot", "slot_name role component", required=False),
    Column("count", "copies machines quantity number instances needed n"),
    Column("accepts", "accept accepted resources requires requirement rule types"),
)
RESOURCE_VOCABULARY = vocabulary(RESOURCE_COLUMNS) | offers.VOCABULARY
TASK_VOCABULARY = vocabulary(TASK_COLUMNS)


@dataclass(frozen=True)
class BatchResources:
    """The machines that a batch may rent. `period` is the time that their costs are for, where that is known."""

    items: tuple[Resource, ...]
    currency: str = ""
    period: str = ""

    @classmethod
    def of_catalog(cls, catalog: Catalog) -> BatchResources:
        """The on-demand offers, by the hour."""
        items, names = [], {offer.name for offer in catalog.offers}
        for offer in (offer for offer in catalog.offers if offer.on_demand):
            traits: dict[str, Any] = {
                name: getattr(offer, name) for name in ("memory_gb", "provider", "family", "processor")
            }
            traits = {"vcpus": offer.capacity, **traits, "burstable": "yes" if offer.burstable else "no"}
            short = offer.name.replace(" on-demand", "")
            cost = round(offer.monthly_usage_cost / HOURS_PER_MONTH, 10)
            known = {name: value for name, value in traits.items() if value}
            items.append(Resource(offer.name if short in names else short, cost, offer.max_units, known))
        if not items:
            raise InputError("The catalog has no on-demand offer to use as a resource.", "Give a resources file.")
        return cls(tuple(items), catalog.currency, "an hour")

    def table(self) -> pd.DataFrame:
        rows = pd.DataFrame(
            {"resource": r.name, "cost": r.cost, "available": r.available, **r.attributes} for r in self.items
        )
        return rows.astype({"available": "Int64"}).assign(**({"currency": self.currency} if self.currency else {}))


def read_resources(table: Table) -> tuple[BatchResources, pd.DataFrame]:
    if not table.has("resource") and offers.is_catalog(table):
        resources = BatchResources.of_catalog(merge_catalogs([offers.read_price_file(table)[0]], table.dialogue)[0])
        table.dialogue.note("The resources are the catalog's on-demand offers, priced by the hour.")
        table.dialogue.warnings[:] = [line for line in table.dialogue.warnings if "reserved" not in line]
    else:
        resources = _one_resource_a_row(table)
    rows = resources.table()
    attributes = [name for name in rows.columns[3:] if name != "currency"]
    table.dialogue.facts["Resources"] = f"{len(rows):,}, with the attributes {listing(attributes, 12) or '(none)'}"
    return resources, rows


def _one_resource_a_row(table: Table) -> BatchResources:
    found = match_columns(table, RESOURCE_COLUMNS)
    table, _ = pick_series(table, [], may_sum=False)
    table = table.keep(~table.cells.duplicated(), "that repeat an earlier one")
    names = table.names(found["resource"], "resource")
    costs = numbers(table, found["cost"])
    check_amounts(table, found["cost"], costs.values, "cost")
    table.refuse(
        costs.values == 0, found["cost"], "A cost of 0 would be a free machine.", "Enter its cost, however small."
    )
    available = np.full(len(table), np.nan)
    if header := found.get("available"):
        available = numbers(table, header, blanks=NO_LIMIT).values
        check_amounts(table, header, available, "availability", whole=True, may_be_blank=True)
    columns = {_attribute_name(h): _attribute(table, h) for h in table.headers if h not in found.values()}
    items = (
        Resource(
            names.iloc[i],
            float(costs.values[i]),
            None if np.isnan(available[i]) else int(available[i]),
            {name: values[i] for name, values in columns.items() if values[i] == values[i] and values[i] != ""},
        )
        for i in range(len(table))
    )
    return BatchResources(
        tuple(items),
        one_currency(table, {found["cost"]: costs.currency} | column_currency(table, found.get("currency"))),
        "an hour" if _is_hourly(found["cost"], costs.unit) else "",
    )


def _is_hourly(header: str, unit: str) -> bool:
    """Whether the cost column says that it is by the hour. A unit in its cells or brackets overrules its name."""
    if unit:
        return unit in ("hour", "hourly", "hr", "h")
    return bool(BY_THE_HOUR.search(header))


def _attribute_name(header: str) -> str:
    """A header as one word, so that a rule can name it: "Memory (GB)" becomes memory_gb."""
    return re.sub(r"\W+", "_", header.lower()).strip("_") or header


def _attribute(table: Table, header: str) -> list[Any]:
    cells = table.cells[header]
    if not is_numeric(cells):
        return list(cells.where(~blank(cells), ""))
    sizes = re.search("memory|ram|disk|storage", bare(header)) and cells.str.contains(r"(?i)[mgt]i?b$").all()
    return list(numbers(table, header, GIGABYTES if sizes else None).values.tolist())


def read_tasks(table: Table) -> tuple[tuple[Slot, ...], pd.DataFrame]:
    found = match_columns(table, TASK_COLUMNS)
    table, _ = pick_series(table, [], may_sum=False)
    note_unused(table, found.values())
    header = found["accepts"]
    rows = pd.DataFrame({role: table.unescaped(found[role]) for role in ("task", "slot", "accepts") if role in found})
    table.refuse(rows["task"] == "", found["task"], "The task is not named.", "Name it in every row.")
    table.refuse(rows["accepts"] == "", header, "The slot accepts nothing.", "Give names joined by |, or a rule.")
    numbered = (rows.groupby("task").cumcount() + 1).astype("str")
    rows["slot"] = rows["slot"].where(rows["slot"] != "", numbered) if "slot" in found else numbered
    rows["count"] = amounts(table, found["count"], "count", whole=True).astype(np.int64)
    # A repeated row may be a slip or a second slot, and dropping it could leave a task short.
    table.refuse(
        rows.duplicated(["task", "slot"]),
        found.get("slot", ""),
        "The task has slot {} twice.",
        "Rename one, or remove it.",
    )
    rows, slots = rows[["task", "slot", "count", "accepts"]], []
    for row, task, slot, count, accepts in rows.itertuples():
        try:
            slots.append(Slot(task, slot, count, accepts, (table.file, int(row), header)))
            if re.search(r"\s", accepts) and is_rule(accepts):
                parse(accepts)
        except InputError as error:
            error.row, error.column = int(row), found.get(error.column, header)
            raise
    table.dialogue.facts["Tasks"] = f"{rows['task'].nunique():,}, with {plural(len(rows), 'slot')}"
    return tuple(slots), rows.reset_index(drop=True)
