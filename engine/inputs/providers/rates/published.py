"""The one layout that all providers' price files are read into: a row for each thing priced and way to pay for it."""

from __future__ import annotations

import re
from dataclasses import dataclass

import pandas as pd

from engine.inputs.providers.bill import ALL_UPFRONT, NO_UPFRONT, PARTIAL_UPFRONT
from engine.inputs.providers.exports.aws import system_of
from engine.inputs.tables.numbers import amounts, column_currency, one_currency
from engine.inputs.tables.table import Table, plain

ON_DEMAND = "on-demand"
UPFRONT_SHARES = {NO_UPFRONT: 0.0, PARTIAL_UPFRONT: 0.5, ALL_UPFRONT: 1.0}
PAYMENTS = {plain(payment): payment for payment in UPFRONT_SHARES}
SUBJECT = ("provider", "region", "machine", "system", "tenancy", "usage_type", "operation", "meter_id")
OFFER = ("kind", "term_months", "payment", "offering_class")
# `rate` is for one unit and hour, upfront share included. A rate of 0 says that no such commitment covers it.
FIGURES = {"term_months": 1, "rate": 0.0, "upfront_share": 0.0, "assumed": False}
DEFAULTS = dict.fromkeys((*SUBJECT, *OFFER), "") | FIGURES
# How comparison sites and inventories write what bills call otherwise.
SYSTEM_SPELLINGS = {"mswin": "Windows", "sles": "SUSE", "rhel": "RHEL", "suse": "SUSE", "windows": "Windows"}
SYSTEM_SPELLINGS |= {"ubuntu": "Ubuntu Pro", r"sql ?web": "SQL Web", r"sql ?ent": "SQL Ent", r"sql( ?st|$)": "SQL St"}


@dataclass(frozen=True, eq=False)
class PublishedRates:
    """A provider's prices, in the columns of `DEFAULTS`. An empty region means that the file does not state one."""

    rows: pd.DataFrame
    currency: str


def published_rows(**columns: object) -> pd.DataFrame:
    """Rows from these columns, with defaults for the rest."""
    rows = pd.DataFrame(columns)
    return rows.assign(**{name: value for name, value in DEFAULTS.items() if name not in rows})[list(DEFAULTS)]


def system_name(text: str) -> str:
    """One spelling for an operating system and its SQL Server edition, however a file writes them."""
    words = text
    for pattern, spelling in SYSTEM_SPELLINGS.items():
        words = re.sub(pattern, spelling, words, flags=re.IGNORECASE)
    system = system_of("", re.sub(r"(?<=RHEL)(?=HA)", " ", words))
    is_unknown = system == "Linux" and not re.search(r"(?i)linux|^$", text)
    return text if is_unknown else system


def stated_currency(table: Table, *headers: str) -> str:
    return one_currency(table, column_currency(table, table.header(*headers)))


def recognises(table: Table) -> bool:
    """Whether these are published rates as Cloudplan prints them."""
    return table.has("provider", "kind", "term_months", "rate") and not table.has("commitment")


def read(table: Table) -> PublishedRates:
    kinds = table.text("kind")
    known = kinds.isin([ON_DEMAND, "reservation", "family-plan", "compute-plan"])
    table.refuse(~known, table.header("kind") or "", "{} is not a kind of rate.", "Use a kind such as reservation.")
    columns: dict[str, object] = {name: table.text(name) for name in DEFAULTS if name not in FIGURES}
    columns["term_months"] = amounts(table, table.header("term_months") or "", "term", whole=True).astype(int)
    columns["rate"] = amounts(table, table.header("rate") or "", "rate")
    if header := table.header("upfront_share"):
        columns["upfront_share"] = amounts(table, header, "upfront share", blank_as=0)
    columns["assumed"] = table.text("assumed").str.lower().isin(["true", "yes"])
    table.dialogue.facts["Format"] = "providers' rates"
    return PublishedRates(published_rows(**columns), stated_currency(table, "currency"))
