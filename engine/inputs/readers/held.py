"""Reads the reservations and Savings Plans that are already held."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import plural
from engine.inputs.providers import aws_savings_plans, azure_benefits, google_resource_commitments
from engine.inputs.providers.inventories import read_listing
from engine.inputs.providers.inventory import CommitmentState, live_rows
from engine.inputs.readers.held_listing import first_month, held_rows, last_month
from engine.inputs.tables.columns import CURRENCY, Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.numbers import check_amounts, column_currency, numbers, one_currency
from engine.inputs.tables.table import Table, plain
from engine.inputs.tables.times import times

AMOUNTS = (
    Column("count", "machines quantity instance_count units", required=False),
    Column("capacity", "vcpus vcpu cpus cores", required=False),
    Column("months_left", "months_remaining remaining_months", required=False),
    Column("monthly_fee", "fee monthly_cost", required=False),
    Column("hourly_commitment", "commitment_per_hour commitment", required=False),
    Column("discount", "discount_percent", required=False),
    Column("starts_in", required=False),
    Column("term_months", required=False),
)
COLUMNS = (
    Column("offer", "name instance_type reservation type"),
    Column("expires", "expiry end end_date expiration expiration_date expiry_date until", required=False),
    *AMOUNTS,
    Column("start", "starts start_date start_time starts_on begins from effective_date purchase_date", required=False),
    Column("state", "status provisioning_state", required=False),
    Column("provider", "cloud", required=False),
    Column("family", "instance_family", required=False),
    CURRENCY,
)
VOCABULARY = vocabulary(COLUMNS)
ALWAYS_SHOWN = ("offer", "count", "capacity", "months_left", "monthly_fee", "hourly_commitment", "discount", "expires")
SHOWN_IF_USED = ("start", "starts_in", "term_months", "provider", "family")
TEXTS = ("offer", "expires", "start", "provider", "family")
QUEUED = ("queued", "scheduled", "notyetactive")
STATES = {
    **aws_savings_plans.STATES,
    **azure_benefits.STATES,
    **google_resource_commitments.STATES,
    **dict.fromkeys(("", "held", *QUEUED), CommitmentState.HELD),
    **dict.fromkeys(("ended", "inactive", "deleted", "sold", "exchanged"), CommitmentState.ENDED),
}


@dataclass(frozen=True, eq=False)
class Holdings:
    """The reservations and Savings Plans that one file says are held.

    Attributes:
        file: Its name, for messages.
        rows: The canonical columns, NaN or empty where blank. `start` is a first month and `expires` a last one.
        currency: A code such as "USD", or empty.
        numbered: Whether the index of `rows` is the file's row numbers.
    """

    file: str
    rows: pd.DataFrame
    currency: str
    numbered: bool = True


def read_held(table: Table) -> tuple[Holdings, pd.DataFrame]:
    """Read a provider's list, or a table of our own. A list of nothing means that nothing is held."""
    # People's own tables have these headers too, but only AWS gives a duration.
    typed_by_hand = table.has("InstanceType", "InstanceCount") and not table.has("Duration")
    if not len(table):
        held = Holdings(table.file, _complete(pd.DataFrame()), "")
    elif not typed_by_hand and (found := read_listing(table)):
        rows = pd.DataFrame(held_rows(found, table.dialogue))
        held = Holdings(table.file, _complete(rows), found.currency, numbered=False)
    else:
        held = _read_own_table(table)
    table.dialogue.facts["Held"] = plural(len(held.rows), "commitment")
    unused = [name for name in SHOWN_IF_USED if not held.rows[name].dropna().astype(bool).any()]
    canonical = held.rows.drop(columns=unused).reset_index(drop=True)
    return held, canonical.assign(currency=held.currency) if held.currency else canonical


def _complete(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.reindex(columns=[*ALWAYS_SHOWN, *SHOWN_IF_USED])
    return rows.assign(**{name: rows[name].astype("str").fillna("") for name in TEXTS})


def _read_own_table(table: Table) -> Holdings:
    found = match_columns(table, COLUMNS)
    note_unused(table, found.values())
    if not {"expires", "months_left"} & found.keys():
        raise InputError("No column says when the commitments end.", "Add a column named expires or months_left.")
    if header := found.get("state"):
        table, _ = live_rows(table, header, STATES)
    if not len(table):
        return Holdings(table.file, _complete(pd.DataFrame()), "")
    rows, currencies = pd.DataFrame({"offer": table.unescaped(found["offer"])}), {}
    for role in (column.role for column in AMOUNTS):
        rows[role] = np.nan
        if role in found:
            read = numbers(table, found[role])
            whole = role in ("count", "months_left", "starts_in", "term_months")
            check_amounts(table, found[role], read.values, role.replace("_", " "), whole=whole, may_be_blank=True)
            rows[role], currencies[found[role]] = read.values, read.currency
    rows["expires"] = _months(table, found.get("expires"), last_month)
    rows["start"] = _months(table, found.get("start"), first_month)
    _check_starts(table, found, rows)
    table.refuse(
        (rows["expires"] == "") == rows["months_left"].isna(),
        found.get("expires") or found["months_left"],
        "The commitment needs exactly one end.",
        "Give either expires or months_left.",
    )
    plans = rows["hourly_commitment"] > 0
    rows["hourly_commitment"] = rows["hourly_commitment"].where(plans)
    table.refuse(
        plans & (rows["count"].fillna(1) != 1),
        found.get("count", "count"),
        "The row has both a count and an hourly commitment.",
        "For a Savings Plan, leave count blank and give the whole commitment.",
    )
    assumed = rows["discount"].isna() & (rows["term_months"] > 0)  # the settings give it, by term
    table.refuse(
        plans & ~assumed & ~((rows["discount"] >= 1) & (rows["discount"] <= 95)),
        found.get("discount", "discount"),
        "A Savings Plan needs its discount, in percent.",
        "Enter a number from 1 to 95 in a column named discount.",
    )
    table.refuse(
        ~plans & rows["count"].isna(),
        found.get("count") or found.get("hourly_commitment", "count"),
        "The size of the commitment is missing.",
        "Enter count for a reservation, or hourly_commitment for a Savings Plan.",
    )
    for role in ("provider", "family"):
        rows[role] = table.unescaped(found[role]) if role in found else ""
    currency = one_currency(table, currencies | column_currency(table, found.get("currency")))
    return Holdings(table.file, _complete(rows), currency)


def _check_starts(table: Table, found: dict[str, str], rows: pd.DataFrame) -> None:
    dated, counted = rows["start"] != "", rows["starts_in"].notna()
    start, starts_in = found.get("start", "start"), found.get("starts_in", "starts_in")
    table.refuse(dated & counted, start, "The commitment has two starts.", "Give either start or starts_in.")
    ends_first = "The commitment ends before it starts."
    remedy = "Count months_left from the start of the plan: starts_in plus the term."
    table.refuse((rows["starts_in"] > 0) & (rows["starts_in"] >= rows["months_left"]), starts_in, ends_first, remedy)
    backwards = dated & (rows["expires"] != "") & (rows["start"] > rows["expires"])
    table.refuse(backwards, start, ends_first, "Mend the dates, or remove a row that serves no whole month.")
    if header := found.get("state"):
        queued = table.cells[header].map(plain).isin(QUEUED) & ~dated & ~counted
        table.refuse(
            queued, header, "The commitment is {}, and has no start.", "Add a column named start or starts_in."
        )


def _months(table: Table, header: str | None, month_of: Callable[[pd.Timestamp], str]) -> pd.Series:
    """The month that `month_of` gives for each row's date. A month without a day is taken as it is."""
    months = pd.Series("", table.cells.index, dtype="str")
    dated = table.keep(table.text(header or "") != "") if header else None
    if header and dated:
        has_day = dated.cells[header].str.count(r"\d+|[^\W\d_]+").to_numpy() != 2
        moments = zip(times(dated, header), has_day, strict=True)
        months[dated.rows] = [month_of(moment) if exact else f"{moment:%Y-%m}" for moment, exact in moments]
    return months
