"""Reads the commitments that a portfolio already holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import listing, plural
from engine.inputs.providers.bill import HeldCommitment
from engine.inputs.providers.inventories import read_listing
from engine.inputs.providers.inventory import CommitmentList, currency_of
from engine.inputs.readers import listed_commitments
from engine.inputs.tables.columns import CURRENCY, Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.numbers import amounts, check_amounts, column_currency, numbers, one_currency
from engine.inputs.tables.table import Table, plain

NAMED_COLUMNS = (
    Column("commitment", "name"),
    Column("hourly_commitment", "commitment_per_hour"),
    Column("months_left", "months_remaining remaining_months"),
    Column("starts_in", required=False),
)
VOCABULARY = vocabulary([*NAMED_COLUMNS, CURRENCY]) | set(map(plain, listed_commitments.HEADERS))


@dataclass(frozen=True)
class NamedHolding:
    """A sum an hour of a commitment that the rates name. Its first four fields are those of a portfolio's `Holding`."""

    commitment: str
    hourly_commitment: float
    months_left: int
    starts_in: int = 0
    file: str = ""
    row: int | None = None


@dataclass(frozen=True, eq=False)
class Inventory:
    """The commitments held.

    Attributes:
        named: Those given by their name in the rates.
        listed: Those given in the provider's own terms.
        currency: Of the sums, or empty.
        ended: The marks of those that the provider says are over, whatever an older bill shows.
    """

    named: tuple[NamedHolding, ...] = ()
    listed: tuple[HeldCommitment, ...] = ()
    currency: str = ""
    ended: frozenset[str] = frozenset()


def read_commitment_file(table: Table) -> tuple[Inventory, pd.DataFrame]:
    """Read a provider's list, or a table of our own. A table with no rows means that nothing is held."""
    if not len(table):
        held = Inventory()
    elif found := read_listing(table):
        held = Inventory((), found.commitments, found.currency, found.ended)
    else:
        held = _read_own_table(table)
    return held, _canonical(held)


def merge_commitments(parts: Sequence[Inventory], dialogue: Dialogue) -> tuple[Inventory, pd.DataFrame]:
    """Join the files. What a provider lists twice counts once, and not at all if one list says that it has ended."""
    currencies = sorted({part.currency for part in parts} - {""})
    if len(currencies) > 1:
        raise InputError(f"The commitments are in {listing(currencies)}.", "Give those in the bill's currency.")
    ended = frozenset(mark for part in parts for mark in part.ended)
    given = [held for part in parts for held in part.listed]
    # A Google commitment's vCPUs and memory share a mark.
    distinct = {(held.mark or place, held.machine): held for place, held in enumerate(given)}
    listed = tuple(held for held in distinct.values() if held.mark not in ended)
    if len(listed) < len(given):
        dialogue.note(f"Left out {plural(len(given) - len(listed), 'commitment')} listed again, or also as ended.")
    named = tuple(holding for part in parts for holding in part.named)
    merged = Inventory(named, listed, next(iter(currencies), ""), ended)
    dialogue.facts["Held"] = plural(len(named) + len(listed), "commitment")
    return merged, _canonical(merged)


def _read_own_table(table: Table) -> Inventory:
    """Rows that name a commitment of the rates, rows in the provider's terms, or both."""
    if not (table.has("provider", "kind") and table.header("start", "end")):
        return _read_named(table)
    is_named = table.text("months_left") != ""
    named = _read_named(table.keep(is_named)) if is_named.any() else Inventory()
    found = CommitmentList(()) if is_named.all() else listed_commitments.read_listed(table.keep(~is_named))
    currency = currency_of(table, *CURRENCY.names) or named.currency
    return Inventory(named.named, found.commitments, currency, found.ended)


def _read_named(table: Table) -> Inventory:
    found = match_columns(table, [*NAMED_COLUMNS, CURRENCY])
    note_unused(table, [*found.values(), *listed_commitments.HEADERS] if table.has("provider") else found.values())
    names = table.unescaped(found["commitment"])
    table.refuse(names == "", found["commitment"], "The commitment has no name.", "Enter its name in the rates.")
    sums = numbers(table, found["hourly_commitment"])
    check_amounts(table, found["hourly_commitment"], sums.values, "hourly commitment")
    months = amounts(table, found["months_left"], "number of months left", whole=True)
    waits = np.zeros(len(table))
    if header := found.get("starts_in"):
        waits = amounts(table, header, "number of months", whole=True, blank_as=0)
        remedy = "Count months_left from the start of the plan: starts_in plus the term."
        table.refuse((waits > 0) & (waits >= months), header, "The commitment ends before it starts.", remedy)
    named = tuple(
        NamedHolding(name, float(hourly), int(left), int(wait), table.file, int(row))
        for name, hourly, left, wait, row in zip(names, sums.values, months, waits, table.rows, strict=True)
    )
    currencies = {found["hourly_commitment"]: sums.currency} | column_currency(table, found.get("currency"))
    return Inventory(named, currency=one_currency(table, currencies))


def _canonical(held: Inventory) -> pd.DataFrame:
    listed = listed_commitments.listed_rows(held.listed, held.ended)
    headers = []
    if held.named or not listed:
        headers += [column.role for column in NAMED_COLUMNS]
    if listed:
        headers += [header for header in listed_commitments.HEADERS if header not in headers]
    table = pd.DataFrame([*map(asdict, held.named), *listed], columns=headers)
    return table.assign(currency=held.currency) if held.currency else table
