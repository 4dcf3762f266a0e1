"""What the providers' lists of commitments have in common: states, dates, terms and sums."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats
from engine.core.errors import InputError
from engine.core.text import clip, listing, plural
from engine.inputs.providers.bill import HeldCommitment
from engine.inputs.providers.marks import mark_of
from engine.inputs.tables.numbers import amounts, blank, column_currency, one_currency
from engine.inputs.tables.table import Table, plain, rows_named
from engine.inputs.tables.times import times

SECONDS_A_MONTH = 365 * 86_400 / 12
ISO_TERMS = {"P1Y": 12, "P3Y": 36, "P5Y": 60}


class CommitmentState(Enum):
    """What a provider's state means for a plan."""

    HELD = "in force, or queued"
    PENDING = "ordered, and not yet confirmed"
    ENDED = "over, or never to begin"


@dataclass(frozen=True)
class CommitmentList:
    """One provider's list. `ended` holds the marks of commitments that it says are over.

    Where the list tells it, `hourly_fees` is each commitment's cost an hour without what was paid upfront.
    """

    commitments: tuple[HeldCommitment, ...]
    ended: frozenset[str] = frozenset()
    currency: str = ""
    hourly_fees: tuple[float, ...] = ()


def required(table: Table, *names: str) -> str:
    """The file's spelling of the first of these fields that it has."""
    if header := table.header(*names):
        return header
    raise InputError(f"The list has no field named {names[0]}.", "Save the command's whole JSON output, unfiltered.")


def live_rows(
    table: Table, header: str, states: Mapping[str, CommitmentState], *ids: str
) -> tuple[Table, frozenset[str]]:
    """The rows that count as held, and the marks of those that have ended.

    An unknown state counts as held, since buying too little can be mended and buying twice cannot.
    """
    known = {plain(state): standing for state, standing in states.items()}
    written = table.cells[header]
    standings = [known.get(plain(state)) for state in written]
    unknown = np.array([standing is None for standing in standings], bool)
    pending = np.array([standing is CommitmentState.PENDING for standing in standings], bool)
    ended = np.array([standing is CommitmentState.ENDED for standing in standings], bool)
    warn_of(table, unknown, f"Counted as held, though the state {quoted(written[unknown])} is not a known one")
    warn_of(table, pending, f"Counted as held, though the purchase is not yet confirmed ({quoted(written[pending])})")
    ended_marks = frozenset(filter(None, marks(table.keep(ended), *ids)))
    return table.keep(~ended, f"in the state {quoted(written[ended])}"), ended_marks


def warn_of(table: Table, rows: Flags | pd.Series, text: str) -> None:
    if len(numbers := table.rows[np.asarray(rows, bool)]):
        table.dialogue.warn(f"{text}: {plural(len(numbers), 'commitment')} ({rows_named(numbers)}).")


def warn_of_renewals(table: Table, header: str) -> None:
    renewing = table.text(header).str.lower() == "true"
    warn_of(table, renewing, "Set to renew, but planned as ending, so switch renewal off before buying a replacement")


def only_compute(table: Table, is_compute: Flags | pd.Series, products: pd.Series) -> Table:
    """Leave out commitments to other products, by name, so that a misjudged one is seen."""
    others = ~np.asarray(is_compute, bool)
    warn_of(table, others, f"Left out, as {quoted(products[others])} is not planned here")
    return table.keep(~others)


def quoted(cells: pd.Series) -> str:
    return listing((f"'{clip(cell, 40)}'" for cell in cells.unique()), 4, "or")


def marks(table: Table, *names: str) -> list[str]:
    return [mark_of(provider_id) for provider_id in first_filled(table, *names)]


def first_filled(table: Table, *names: str) -> pd.Series:
    """For each row, the first of these fields that is not blank."""
    cells = table.text()
    for name in names:
        cells = cells.where(cells != "", table.text(name))
    return cells


def moments(table: Table, *names: str) -> list[pd.Timestamp | None]:
    """For each row, the time in the first of these fields that has one, to the second and in UTC."""
    found: dict[int, pd.Timestamp] = {}
    for header in filter(None, map(table.header, names)):
        dated = table.keep(~blank(table.cells[header]) & ~np.isin(table.rows, list(found)))
        if len(dated):
            found.update(zip(dated.rows, times(dated, header).floor("s"), strict=True))
    return [found.get(row) for row in table.rows]


def dates(
    table: Table, starts: tuple[str, ...], ends: tuple[str, ...], terms: list[int]
) -> list[tuple[pd.Timestamp | None, pd.Timestamp]]:
    """Each row's start and end. A missing end is a term after the start."""
    spans = []
    header = table.header(*ends) or ends[0]
    for row, start, end, term in zip(table.rows, moments(table, *starts), moments(table, *ends), terms, strict=True):
        if end is None and start is not None and term:
            end = start + pd.DateOffset(months=term)
        if end is None:
            raise InputError("The commitment has no end.", "Fill it in, or remove it.", row=int(row), column=header)
        if start is not None and end < start:
            raise InputError("The commitment ends before it starts.", "Mend the dates.", row=int(row), column=header)
        spans.append((start, end))
    return spans


def looked_up_terms(table: Table, name: str, terms: Mapping[str, int]) -> list[int]:
    header = required(table, name)
    written = table.cells[header].str.upper()
    table.refuse(~written.isin(terms), header, "{} is not a known term.", f"Use {listing(terms, last='or')}.")
    return [terms[term] for term in written]


def terms_from_seconds(table: Table, name: str) -> list[int]:
    return [round(seconds / SECONDS_A_MONTH) for seconds in amounts(table, required(table, name), "term")]


def optional_amounts(table: Table, name: str, what: str, blank_as: float) -> Floats:
    header = table.header(name)
    if not header:
        return np.full(len(table), blank_as)
    return amounts(table, header, what, blank_as=blank_as)


def currency_of(table: Table, *names: str) -> str:
    return one_currency(table, column_currency(table, table.header(*names)))
