"""An input as rows to edit, and edited rows as a new input. Nothing that the reader found is lost on the way."""

from __future__ import annotations

import pandas as pd

from engine.core.exports import csv_text
from engine.inputs.readers.batch import BatchResources
from engine.inputs.readers.timeline import CALENDAR_MONTH
from engine.inputs.reading import Reading
from engine.inputs.tables.source import Source
from engine.packing.traces import Traces
from ui.state.workspace import Entry, FileChoices

EDITED = "Edited: "
CARRIED = "Before your edits: "


def editable(reading: Reading) -> pd.DataFrame:
    """The table, with what the reader found beside it."""
    rows, value = reading.table.drop(columns=CALENDAR_MONTH, errors="ignore"), reading.value
    if "month" in rows and (first := getattr(value, "first_month", None)):
        names = pd.period_range(first, periods=rows["month"].max(), freq="M").astype(str)
        rows["month"] = names[rows["month"].to_numpy() - 1]
    if on_demand := getattr(value, "on_demand", None):
        rows["on_demand"] = pd.Series([on_demand], rows.index[:1])
    if isinstance(value, Traces) and value.unit:
        rows = rows.rename(columns={"cpu": f"cpu ({value.unit})"})
    if isinstance(value, BatchResources) and value.period:
        rows = rows.rename(columns={"cost": "cost_per_hour"})
    currency = getattr(value, "currency", "")
    if currency and "currency" not in rows and not rows.columns[-1].endswith(f"({currency})"):
        rows["currency"] = currency
    return numbers_as_text(rows)


def numbers_as_text(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with numbers as text, since the editor's number cells silently drop an entry such as 1,500."""
    rows = rows.copy()
    for name in rows.select_dtypes("number"):
        rows[name] = rows[name].astype(float).map("{:.15g}".format, na_action="ignore").astype("str")
    return rows


def is_unapplied(entry: Entry) -> bool:
    return entry.draft is not None and csv_text(_filled(entry.draft)).encode() != entry.sources[0].data


def apply_draft(file_choices: FileChoices, entry: Entry) -> None:
    if entry.draft is None:
        return
    rows, again = _filled(entry.draft), entry.label.startswith(EDITED)
    label = entry.label if again else EDITED + entry.label.partition(": ")[2]
    source = Source(f"edited {entry.kind}", csv_text(rows).encode())
    carried = entry.carried if again else tuple(CARRIED + line for line in entry.warnings)
    file_choices.add(
        Entry(entry.kind, label, (source,), carried=carried, draft=rows, for_sample=entry.for_sample), replace=again
    )
    entry.draft = None


def _filled(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that are not blank. Below a blank row, the reader would take an incomplete one for a footnote."""
    return rows[(rows.notna() & (rows != "")).any(axis=1)]
