"""Loads only the columns that matter from AWS's large CSV price files, which saves most of the memory."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from itertools import islice

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.limits import check_shape
from engine.inputs.tables.table import Table, plain

LEAST_BYTES = 5_000_000
TITLE_ROWS = 5


def narrow_table(file: str, data: bytes, wanted: Sequence[str], dialogue: Dialogue) -> Table | None:
    """Load only the wanted columns. None for a small file, or one that is not laid out as AWS publishes it."""
    if len(data) < LEAST_BYTES or not data.startswith((b'"FormatVersion",', b"FormatVersion,")):
        return None
    head = io.StringIO(data[:20_000].decode(errors="replace"), newline="")
    header = next(islice(csv.reader(head), TITLE_ROWS, None), [])
    names = [name for name in header if plain(name) in map(plain, wanted)]
    if "Currency" not in names or len(set(names)) < len(names):
        return None
    try:
        columns = arrow_csv.open_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(skip_rows=TITLE_ROWS, use_threads=False),
            arrow_csv.ParseOptions(newlines_in_values=True),
            arrow_csv.ConvertOptions(include_columns=names, column_types=dict.fromkeys(names, pa.string())),
        ).read_all()
    except (pa.ArrowInvalid, pa.ArrowKeyError):
        return None
    check_shape(*columns.shape)
    cells = pd.DataFrame({name: pd.Series(pd.array(columns[name], dtype="str")).str.strip() for name in names})
    first_row = TITLE_ROWS + 2
    return Table(file, cells.set_axis(pd.RangeIndex(first_row, first_row + len(cells))), dialogue, ",")
