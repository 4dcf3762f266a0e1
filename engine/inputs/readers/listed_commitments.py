"""Commitments in the provider's own terms, as rows of the canonical table."""

from __future__ import annotations

import math
from dataclasses import asdict, fields

import numpy as np
import pandas as pd

from engine.core.text import listing
from engine.inputs.providers import inventory
from engine.inputs.providers.bill import AWS, AZURE, GOOGLE, HeldCommitment
from engine.inputs.providers.inventory import CommitmentList, CommitmentState
from engine.inputs.tables.table import Table
from engine.portfolio.tariff import KINDS

PROVIDERS = {provider.lower(): provider for provider in (AWS, AZURE, GOOGLE)}
HEADERS = (*(field.name for field in fields(HeldCommitment)), "state")
TEXTS = ("payment", "region", "zone", "family", "machine", "system", "tenancy", "offering_class", "mark")
STATES = {"": CommitmentState.HELD, "held": CommitmentState.HELD, "ended": CommitmentState.ENDED}


def listed_rows(commitments: tuple[HeldCommitment, ...], ended: frozenset[str]) -> list[dict[str, object]]:
    rows = [asdict(held) | {"start": _utc(held.start), "end": _utc(held.end), "state": "held"} for held in commitments]
    return [*rows, *({"mark": mark, "state": "ended"} for mark in sorted(ended))]


def read_listed(table: Table) -> CommitmentList:
    """Read commitments back from the rows that `listed_rows` writes."""
    ended = frozenset(table.text("mark")[table.text("state").str.lower() == "ended"]) - {""}
    if header := table.header("state"):
        table, _ = inventory.live_rows(table, header, STATES)
    if not len(table):
        return CommitmentList((), ended)
    providers, kinds = table.text("provider").str.lower(), table.text("kind").str.lower()
    for name, known, choices in (
        ("provider", providers.isin(PROVIDERS), PROVIDERS.values()),
        ("kind", kinds.isin(KINDS), KINDS),
    ):
        table.refuse(
            ~known, table.header(name) or name, f"{{}} is not a {name}.", f"Use {listing(choices, last='or')}."
        )
    sums = inventory.optional_amounts(table, "hourly_commitment", "hourly commitment", math.nan)
    counts = inventory.optional_amounts(table, "count", "count", math.nan)
    counted = (kinds == "reservation").to_numpy() & ~np.isnan(counts)
    remedy = "Enter hourly_commitment for a plan, or count for a reservation."
    table.refuse(np.isnan(sums) & ~counted, "hourly_commitment", "The size of the commitment is missing.", remedy)
    terms = [round(term) for term in inventory.optional_amounts(table, "term_months", "term", 0)]
    spans = inventory.dates(table, ("start",), ("end",), terms)
    texts = {name: table.unescaped(header) for name in TEXTS if (header := table.header(name))}
    commitments = tuple(
        HeldCommitment(
            provider=PROVIDERS[providers[row]],
            kind=kinds[row],
            term_months=terms[place],
            hourly_commitment=_figure(sums[place]),
            count=_figure(counts[place]),
            start=spans[place][0],
            end=spans[place][1],
            **{name: cells[row] for name, cells in texts.items()},
        )
        for place, row in enumerate(table.rows)
    )
    return CommitmentList(commitments, ended)


def _utc(moment: pd.Timestamp | None) -> str:
    return "" if moment is None else f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def _figure(value: float) -> float:
    return math.nan if math.isnan(value) else float(value)
