"""Turns a sheet with one column for each month into rows."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.inputs.tables.numbers import is_numeric
from engine.inputs.tables.table import Table, bare
from engine.inputs.tables.times import MONTH_NAMES, looks_like_times


@dataclass(frozen=True, eq=False)
class TurnedTable(Table):
    """A sheet with months across the top, turned into one row a month.

    Its rows keep the sheet's numbers, so each number occurs once a month. Errors name the sheet's own cell.
    """

    value: str = ""

    def refuse(self, faulty: Array | pd.Series, header: str, fault: str, remedy: str) -> None:
        try:
            super().refuse(faulty, header, fault, remedy)
        except InputError as error:
            if header in ("month", self.value):
                error.column = self.cells["month"].iloc[int(np.argmax(np.asarray(faulty)))]
            raise


def month_headers(table: Table) -> list[str]:
    """The headers that are months, or none unless there are several."""
    months = [header for header in table.headers if _is_month(header.lower())]
    return months if len(months) > 1 else []


def _is_month(header: str) -> bool:
    words = re.findall(r"[^\W\d_]{2,}", header)
    if not all(word in MONTH_NAMES for word in words):
        return False
    if re.fullmatch(r"20\d\d(0[1-9]|1[012]|\W?[^\W\d_]{3,}\.?)|([^\W\d_]{3,}|\d\d?\. )20\d\d", header):
        return True
    return header.rstrip(".") in MONTH_NAMES or looks_like_times(pd.Series([header], dtype="str"))


def turned(table: Table, lone_label: str, value: str) -> Table:
    """One row for each month of each row, with the labels beside it.

    A label that stands alone is renamed `lone_label`, unless the user has called it by its own name.
    """
    months = month_headers(table)
    if not months:
        return table
    table.dialogue.note("Read each column as a month.")
    others = [header for header in table.headers if header not in months]
    labels = [h for h in others if h == table.headers[0] or ("total" not in bare(h) and not is_numeric(table.cells[h]))]
    names = {header: f"{header} (label)" for header in labels if header in ("month", value)}
    if len(labels) == 1 and labels[0] not in map(table.header, table.dialogue.filters()):
        names = {labels[0]: lone_label}
    leading = table.headers[: table.headers.index(months[0])]  # such as a cost centre's number
    labels += [header for header in leading if header not in labels and "total" not in bare(header)]
    cells = table.cells[labels + months].rename(columns=names)
    cells = cells.melt([names.get(label, label) for label in labels], months, "month", value, ignore_index=False)
    cells = cells.astype("str").sort_index(kind="stable")
    return TurnedTable(table.file, cells, table.dialogue, table.delimiter, value=value)
