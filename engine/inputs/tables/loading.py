"""From a file of any supported format to a table: finds the header, and drops rows that are not data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Set

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from engine.core.errors import InputError
from engine.core.text import plural
from engine.inputs.tables.binary_formats import OLD_EXCEL, PARQUET, parquet_grid, workbook_grid
from engine.inputs.tables.decoding import ZIP, decode, unpack
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.grid import Grid, delimited_grid
from engine.inputs.tables.json_format import json_grid, looks_like_json
from engine.inputs.tables.source import Source
from engine.inputs.tables.table import Table, bare, plain

HEADER_WITHIN = 60
TOTAL = r"(?i)((grand|service|sub)[ -]?)?(totals?|sum|summe|gesamt)( costs?| usage)?:?"
FIGURE = re.compile(r"[-+$€£ ]*\d[\d.,:/T Z+-]*%?")
MONTH = re.compile(r"(19|20)\d\d[-/.]\d\d?([-/.]\d\d?( 00:00:00)?)?|(\d\d?[-/.]){1,2}(19|20)\d\d")


def load_table(source: Source, dialogue: Dialogue, vocabulary: Set[str]) -> Table:
    """Load a file of any supported format as a table of its rows of data.

    `vocabulary` holds the plain forms of headers that the caller knows, which tells the header from a title.
    """
    grid = load_grid(unpack(source.data), dialogue)
    trimmed = (pc.utf8_trim_whitespace(column) for column in grid.columns)
    cells = pd.DataFrame({place: pd.array(column, dtype="str") for place, column in enumerate(trimmed)})
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    names = grid.names
    if names is None and (header_row := _header_row(cells, vocabulary)):
        names = list(cells.loc[header_row])
        if titles := int((cells.loc[: header_row - 1] != "").any(axis=1).sum()):
            dialogue.note(f"Skipped {plural(titles, 'title row')} above the header, which is in row {header_row}.")
        cells = cells.loc[header_row + 1 :]
        if len(cells) > 1 and _is_units_row(list(cells.iloc[0]), list(cells.iloc[1])):
            dialogue.note(f"Read row {header_row + 1} as the columns' units.")
            units = (unit.strip("()[]") for unit in cells.iloc[0])
            names = [
                f"{name} ({unit})" if unit and not plain(name).endswith(plain(unit)) else name
                for name, unit in zip(names, units, strict=True)
            ]
            cells = cells.iloc[1:]
    written = [" ".join(name.split()) for name in names or [""] * cells.shape[1]]
    cells.columns = pd.Index(_distinct(written))
    table = _data_rows(Table(source.name, cells, dialogue, grid.delimiter, names is not None), written)
    if not len(table):
        raise InputError("The file has no rows of data.", "Give a header row with the data below it.")
    return _named_columns(table, written)


def load_grid(data: bytes, dialogue: Dialogue) -> Grid:
    if data.startswith(PARQUET):
        return parquet_grid(data)
    if data.startswith((ZIP, OLD_EXCEL)):
        return workbook_grid(data, dialogue)
    text = decode(data, dialogue)
    if re.match(r"\s*<(!doctype|html|\?xml)", text[:200], re.IGNORECASE):
        raise InputError("This is a web page or XML, not a table.", "Download the data itself, as CSV.")
    return json_grid(text, dialogue) if looks_like_json(text) else delimited_grid(text)


def _header_row(cells: pd.DataFrame, vocabulary: Set[str]) -> int | None:
    top = [[cell for cell in row if cell] for row in cells.head(HEADER_WITHIN).to_numpy().tolist()]
    rows_by_width = Counter(len(row) for row in top if row)
    usual = max(rows_by_width, key=lambda width: width * rows_by_width[width], default=0)
    scores: list[float] = []
    for row in top:
        figures = sum(bool(FIGURE.fullmatch(cell)) for cell in row)
        known = len({bare(cell) for cell in row} & vocabulary)
        # A header may be mostly figures (one column a month), but then it starts with a name.
        months = len({cell for cell in row if MONTH.fullmatch(cell)})
        is_calendar = months > 1 and months == figures and not any(scores)  # two dates may also be a row of data
        named = bool(row) and not row[0].startswith("#") and (not figures or is_calendar or bare(row[0]) in vocabulary)
        wide = len(row) >= min(usual, max(2, 0.6 * usual))
        if named and (wide or known > 1):
            scores.append(0.5 if figures else 1 + min(known, 3))
        else:
            scores.append(0)
        if row[:1] == ["SPOTPRICEHISTORY"]:  # AWS's text output has no header
            return None
        if figures and wide and not named:
            break  # the data has begun
    best = max(scores, default=0)
    if not best:
        return None
    if best == 1 and not scores[-1]:  # no known name: the last line of text before the data
        return len(scores) - scores[::-1].index(best)
    return scores.index(best) + 1


def _is_units_row(row: list[str], below: list[str]) -> bool:
    """Whether the row under the header gives units: it has no digits, and its words all stand above figures."""
    over_figures = [bool(FIGURE.fullmatch(cell)) for unit, cell in zip(row, below, strict=True) if unit]
    return bool(over_figures) and all(over_figures) and not re.search(r"\d|(?i:total|n/a|nan)", " ".join(row))


def _distinct(names: list[str]) -> list[str]:
    seen: dict[str, None] = {}
    for place, name in enumerate(names, start=1):
        name = name or f"column {place}"
        while name in seen:
            name = f"{name} ({place})"
        seen[name] = None
    return list(seen)


def _data_rows(table: Table, written: list[str]) -> Table:
    if not len(table) or not table.headers:
        return table.keep(np.zeros(len(table), bool))
    filled = sum((table.cells[header] != "").to_numpy(np.int16) for header in table.headers)
    filled = np.asarray(filled)
    first = table.cells.iloc[:, 0]
    for header in table.headers[1:3]:
        first = first.where(first != "", table.cells[header])
    place, last_full = np.arange(len(table)), np.flatnonzero(filled > 1).max(initial=-1)
    # A lone cell is a remark if it is marked as one, or stands apart below the data.
    apart = (place > last_full) & (np.cumsum((filled == 0) & (place > last_full)) > 0) & (last_full >= 0)
    remark = (filled > 0) & (apart | (first.str.startswith("#").to_numpy() & (filled < max(2, np.median(filled)))))
    remark |= (filled == 1) & first.str.startswith("```").to_numpy()
    total = first.str.fullmatch(TOTAL).to_numpy()
    repeated = np.ones(len(table), bool) & table.has_header
    for header, name in zip(table.headers[:4], written, strict=False):
        repeated &= (table.cells[header] == name).to_numpy()
    for unwanted, reason in ((remark, "of remarks"), (total, "of totals"), (repeated, "repeating the header")):
        table.keep(~unwanted, reason)
    return table.keep(~(remark | total | repeated) & (filled > 0))


def _named_columns(table: Table, written: list[str]) -> Table:
    """Drop empty and index columns without a name. A cell past the last header means that a row has slipped."""
    last_named = max((place for place, name in enumerate(written) if name), default=len(written))
    unwanted = []
    for place, (header, name) in enumerate(zip(table.headers, written, strict=True)):
        if name and not re.fullmatch(r"unnamed\d+|indexlevel0", plain(name)):
            continue
        used = (table.cells[header] != "").to_numpy()
        if place > last_named and table.delimiter:
            remedy = "Put quotes round any cell that contains the separator, such as 1,200, or name the extra column."
            table.refuse(used, "", "This row has more cells than the header has names.", remedy)
        is_index = table.has_header and place == 0 and len(written) > 2 and table.cells[header].str.isdigit().all()
        if not used.any() or is_index:
            unwanted.append(header)
    return Table(table.file, table.cells.drop(columns=unwanted), table.dialogue, table.delimiter, table.has_header)
