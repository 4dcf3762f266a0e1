"""Loads a list of commitments, and finds the provider's format that it is in."""

from __future__ import annotations

import re
from collections.abc import Iterator, Set
from typing import Any

import pandas as pd

from engine.core.errors import InputError
from engine.core.text import listing
from engine.inputs.providers import (
    aws_reserved_instances,
    aws_savings_plans,
    azure_reservations,
    azure_savings_plans,
    google_resource_commitments,
    google_spend_commitments,
)
from engine.inputs.providers.fences import unfenced
from engine.inputs.providers.inventory import CommitmentList
from engine.inputs.tables.binary_formats import OLD_EXCEL, PARQUET, cell_text
from engine.inputs.tables.decoding import ZIP, decode, unpack
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.grid import Grid
from engine.inputs.tables.json_format import json_documents, looks_like_json
from engine.inputs.tables.limits import check_shape
from engine.inputs.tables.loading import load_grid, load_table
from engine.inputs.tables.source import Source
from engine.inputs.tables.table import Table, bare

FORMATS = (
    aws_reserved_instances,
    aws_savings_plans,
    azure_reservations,
    azure_savings_plans,
    google_resource_commitments,
    google_spend_commitments,
)
RECORD_LISTS = ("ReservedInstances", "savingsPlans", "value", "items")
NEXT_PAGE = ("nextToken", "NextToken", "nextLink", "nextPageToken")
UNUSED_FIELDS = ("tags", "Tags", "utilization", "reservations", "renewProperties", "entitlement_schedule")
DEEPEST_FIELD = 4


def read_listing(table: Table) -> CommitmentList | None:
    """What a provider's list holds, or None if the table is in no provider's format."""
    formats = [module for module in FORMATS if module.recognises(table)]
    if not formats:
        return None
    if len(formats) > 1:
        raise InputError(f"The file mixes {listing(module.FORMAT for module in formats)}.", "Give each its own file.")
    table.dialogue.facts["Format"] = formats[0].FORMAT
    return formats[0].read(table)


def load_inventory(source: Source, dialogue: Dialogue, vocabulary: Set[str]) -> Table:
    """As `load_table`, but a provider's nested lists become columns, and a list of nothing is a table of no rows."""
    data = unfenced(unpack(source.data))
    if not data.startswith((PARQUET, ZIP, OLD_EXCEL)):
        text = decode(data, dialogue)
        if (
            looks_like_json(text)
            and (table := _provider_table(source.name, json_documents(text), dialogue)) is not None
        ):
            return table
    try:
        return load_table(Source(source.name, data), dialogue, vocabulary)
    except InputError:
        if not _is_only_a_header(load_grid(data, dialogue), vocabulary):
            raise
        return Table(source.name, pd.DataFrame(), dialogue)


def _is_only_a_header(grid: Grid, vocabulary: Set[str]) -> bool:
    cells = zip(*(column.to_pylist() for column in grid.columns), strict=True)
    rows = [row for row in (grid.names or (), *cells) if any(cell.strip() for cell in row)]
    return len(rows) == 1 and len(set(map(bare, rows[0])) & vocabulary) > 1


def _provider_table(file: str, pages: list[Any], dialogue: Dialogue) -> Table | None:
    records = [record for page in pages for record in _records(page)]
    if not all(isinstance(record, dict) for record in records):
        return None
    check_shape(len(records), 1)
    rows = [dict(_fields(record, "", 0)) for record in records]
    check_shape(len(rows), len(set().union(*rows)))
    cells = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), dtype="str").fillna("")
    table = Table(file, cells, dialogue)
    if rows and not any(module.recognises(table) for module in FORMATS):
        return None
    if isinstance(pages[-1], dict) and any(pages[-1].get(token) for token in NEXT_PAGE):
        dialogue.warn(
            "The list ends with a token for a further page. Unless you gave that too, commitments are missing."
        )
    return table


def _records(page: Any) -> list[Any]:
    if isinstance(page, list):
        return page
    if not isinstance(page, dict):
        return [page]
    lists = [page[name] for name in RECORD_LISTS if isinstance(page.get(name), list)]
    return [record for records in lists for record in records] if lists else [page]


def _fields(value: Any, path: str, depth: int) -> Iterator[tuple[str, str]]:
    """Each value under a path such as RecurringCharges.0.Amount."""
    if not isinstance(value, dict | list):
        # Azure's REST replies put under "properties" what its command line may not.
        name = re.sub(r"^properties\.", "", path.removesuffix("."))
        yield _valid(name), _valid(cell_text(value).strip())
    elif depth < DEEPEST_FIELD:
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in UNUSED_FIELDS:
                yield from _fields(inner, f"{path}{key}.", depth + 1)


def _valid(text: str) -> str:
    return text.encode(errors="replace").decode()  # JSON allows lone surrogates
