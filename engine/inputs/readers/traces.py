"""Reads CPU traces from one file or many, and puts them on one clock."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.text import listing, number, percent, plural
from engine.inputs.providers.prometheus import join_passing_pods
from engine.inputs.readers.trace_rows import RangeReply, TraceFile, trace_rows
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.limits import SMALLER
from engine.inputs.tables.periods import HOUR, step_name
from engine.inputs.tables.table import Table
from engine.packing.traces import Traces

MOST_CELLS = 20_000_000


def read_trace_rows(table: Table) -> tuple[TraceFile, pd.DataFrame]:
    """One file's rows. `merge_traces` makes them `Traces`."""
    if isinstance(table, RangeReply):
        return TraceFile(table.cells, "cores" if "cpu" in table.cells else "", is_reply=True), table.cells
    file = trace_rows(table)
    return file, file.rows


def _one_unit(parts: Sequence[TraceFile], dialogue: Dialogue) -> str:
    units = sorted({part.unit for part in parts} - {""})
    if len(units) > 1:
        dialogue.warn(f"The files give CPU in {listing(units)}, and are added up as written. Convert them to one unit.")
    return units[0] if units else ""


def _all_rows(parts: Sequence[TraceFile], dialogue: Dialogue) -> pd.DataFrame:
    """The rows of every job that has a CPU reading."""
    tables = [part.rows for part in parts if not part.is_reply]
    replies = [part.rows for part in parts if part.is_reply]
    if not any("cpu" in rows for rows in tables + replies):
        raise InputError("The reply holds memory but no CPU.", "Give the reply for CPU along with it.")
    if replies:
        pods = pd.concat(replies, ignore_index=True)
        tables.append(join_passing_pods(pods, dialogue) if "cpu" in pods else pods)
    rows = pd.concat(tables, ignore_index=True)
    if not replies:
        return rows.dropna(subset="cpu")
    measured = rows.dropna(subset="cpu")
    during = rows["timestamp"].between(measured["timestamp"].min(), measured["timestamp"].max())
    return rows[during & rows["job"].isin(measured["job"])]


def merge_traces(parts: Sequence[TraceFile], dialogue: Dialogue) -> tuple[Traces, pd.DataFrame]:
    """Put all jobs on one clock, at the step of the coarsest. Of several readings in one step, the highest counts."""
    rows = _all_rows(parts, dialogue)
    if rows.empty:
        raise InputError("Every reading is blank.", "Choose another column.")
    job, names = pd.factorize(rows["job"])
    if len(names) > 1 and len(rows) == len(names):
        fault = "Each job has just one time, so this is an inventory or a snapshot, and no trace."
        raise InputError(fault, "Give readings over at least a day, as timestamp,job,cpu.")
    start = rows["timestamp"].min()
    hours = ((rows["timestamp"] - start) / HOUR).to_numpy()
    ordered = pd.DataFrame({"job": job, "hour": hours})[rows["cpu"].notna().to_numpy()]
    ordered = ordered.drop_duplicates().sort_values(["job", "hour"])
    seconds = ordered.groupby("job")["hour"].diff().groupby(ordered["job"]).median().max() * 3600
    step = max(round(seconds / 60), 1) / 60 if pd.notna(seconds) else 1.0
    place = np.round(hours / step).astype(np.int64)
    if len(names) * (place.max() + 1) > MOST_CELLS:
        fault = f"From {start:%Y-%m-%d} to {rows['timestamp'].max():%Y-%m-%d}, the jobs have over {MOST_CELLS:,} steps."
        raise InputError(fault, f"Check that the files cover the same days. {SMALLER}")

    def grid(column: str) -> Floats:
        cells = np.full((len(names), place.max() + 1), np.nan)
        np.fmax.at(cells, (job, place), rows[column].to_numpy(float))
        return cells

    tasks = (
        rows["tasks"].fillna(1).groupby(job).max().to_numpy(np.int64)
        if "tasks" in rows
        else np.ones(len(names), np.int64)
    )
    clock = (start - start.normalize()) / HOUR + step * np.arange(place.max() + 1)
    memory = grid("memory") if "memory" in rows else None
    traces = Traces(tuple(names), tasks, clock, grid("cpu"), memory, _one_unit(parts, dialogue))
    days = number(round(traces.days, 1))
    dialogue.facts["Traces"] = f"{plural(len(names), 'trace')}, {step_name(step * HOUR)}, over {days} days"
    if missing := float(np.isnan(traces.load).mean()):
        tell = dialogue.warn if missing > 0.05 else dialogue.note
        tell(f"{percent(missing, 2)} of readings are missing. The fit skips them, and the replay uses the fitted wave.")
    return traces, rows.reset_index(drop=True)
