"""Tables as CSV files that a spreadsheet opens safely."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


def csv_text(table: pd.DataFrame) -> str:
    """The table as CSV, with an apostrophe before any text that a spreadsheet would run as a formula.

    Our readers take that apostrophe off again. Whole columns are converted at once, which is several times faster than
    `to_csv` on a million rows.
    """
    columns = [_cells(table.iloc[:, place]) for place in range(table.shape[1])]
    lines = pc.binary_join_element_wise(*columns, pa.scalar(",", pa.large_string())).to_pylist() if columns else []
    header = ",".join(_cells(pd.Series(table.columns, dtype=object)).to_pylist())
    return "\n".join([header, *(line or '""' for line in lines), ""])


def _cells(column: pd.Series) -> pa.Array:
    if pd.api.types.is_float_dtype(column):
        values = column.to_numpy(float, na_value=np.nan).tolist()
        cells = pa.array([f"{value:.15g}" if value == value else "" for value in values], pa.string())
    elif pd.api.types.is_datetime64_dtype(column) and (column == column.dt.floor("s")).all():
        dates_only = (column == column.dt.normalize()).all()
        cells = pa.array(column).cast(pa.date32() if dates_only else pa.timestamp("s"))
    elif pd.api.types.is_integer_dtype(column):
        cells = pa.array(column)
    elif pd.api.types.infer_dtype(column) in ("string", "categorical"):
        # Each distinct text is converted once. A mixed column cannot be, as factorize takes 1 and True for one value.
        codes, distinct = pd.factorize(column)
        cells = pa.array([*map(_cell, distinct), ""], pa.large_string()).take(np.where(codes < 0, len(distinct), codes))
    else:
        cells = pa.array([_cell(value) for value in column], pa.string())
    return pc.fill_null(cells.cast(pa.large_string()), "")


def _cell(value: object) -> str:
    if not isinstance(value, str):
        if pd.isna(value):
            return ""
        return f"{value:.15g}" if isinstance(value, float) else str(value)
    text = "'" + value if value.startswith(tuple("=+-@\t\r")) else value
    if any(mark in text for mark in ',"\n\r'):
        return '"' + text.replace('"', '""') + '"'
    return text
