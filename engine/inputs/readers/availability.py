"""Reads when spot machines could be had, and how many."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.text import percent, plural
from engine.deadline import Availability
from engine.inputs.providers.spot_traces import UNDATED
from engine.inputs.readers.availability_steps import in_even_steps
from engine.inputs.readers.prices import SERIES, series_columns
from engine.inputs.tables.columns import Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.numbers import blank, is_numeric, numbers
from engine.inputs.tables.periods import step_name
from engine.inputs.tables.series import pick_series
from engine.inputs.tables.table import Table, plain
from engine.inputs.tables.times import looks_like_times, times

COLUMNS = (
    Column("timestamp", "time datetime date_time date ts"),
    Column("available", "availability is_available spot_available machines_available machines instances nodes count"),
)
VOCABULARY = vocabulary(COLUMNS) | {plain(name) for name in SERIES}
YES, NO = "yes y true t available up ja wahr oui vrai", "no n false f unavailable down nein falsch non faux"
WORDS = dict.fromkeys(YES.split(), "1") | dict.fromkeys(NO.split(), "0")
MOST_MACHINES = 10**6


@dataclass(frozen=True, eq=False)
class AvailabilityLog:
    """The machines that could be had in each step, oldest first. A yes counts as 1.

    `start` is the first step's start and `end` the last one's end, in UTC. Both are None if the file has no times.
    """

    file: str
    counts: Ints
    step_seconds: int
    start: pd.Timestamp | None
    end: pd.Timestamp | None

    def reaching(self, machines: int) -> Availability:
        """The steps in which at least this many machines could be had."""
        return Availability(self.counts >= machines, self.step_seconds / 60)


def read_availability(table: Table) -> tuple[AvailabilityLog, pd.DataFrame]:
    table, found = _one_series(table)
    counts = _counts(table, found["available"])
    known = ~np.isnan(counts)
    table = table.keep(known, "with no reading")
    if not len(table):
        raise InputError("No row has a reading.", "Choose another column or series.", column=found["available"])
    readings = pd.Series(counts[known].astype(np.int64), times(table, found["timestamp"]))
    steps, seconds = in_even_steps(table, found["timestamp"], readings)

    step, first, last = pd.Timedelta(seconds=seconds), steps.index[0], steps.index[-1]
    if readings.index.min() < UNDATED + pd.Timedelta(days=365):
        start, end, span = None, None, "with no dates, so shown from 1970"
    else:
        start, end, span = first, last + step, f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC"
    most = f", up to {steps.max():,} machines" if steps.max() > 1 else ""
    table.dialogue.facts["Period"] = f"{plural(len(steps), 'step')}, {step_name(step)}, {span}"
    table.dialogue.facts["Spot"] = f"available in {percent(float((steps > 0).mean()), 0)} of them{most}"
    log = AvailabilityLog(table.file, steps.to_numpy(), seconds, start, end)
    return log, pd.DataFrame({"timestamp": steps.index, "available": log.counts})


def _one_series(table: Table) -> tuple[Table, dict[str, str]]:
    """The chosen zone's or machine's rows, and the header for each role."""
    dated = [header for header in table.headers[:50] if looks_like_times(table.cells[header])]
    others = [header for header in table.headers if header not in dated]
    guesses = {"timestamp": dated[0]} if dated else {}
    # A column of another name is never guessed: "preempted" would mean the opposite.
    if not table.has_header and len(others) == 1:
        guesses["available"] = others[0]
    found = match_columns(table, COLUMNS, guesses)
    spare = [header for header in others if header not in found.values()]
    keys = []
    if table.cells[found["timestamp"]].duplicated().mean() > 0.02 or any(plain(each) in VOCABULARY for each in spare):
        keys = series_columns(table, spare, [header for header in spare[:50] if is_numeric(table.cells[header])])
    note_unused(table, [*found.values(), *keys])
    return pick_series(table, keys, may_sum=False)[0], found


def _counts(table: Table, header: str) -> Floats:
    """The machines available in each row, with NaN where there is no reading."""
    cells = table.cells[header].str.lower().replace(WORDS)
    remedy = "Write 1 or 0, yes or no, or a whole number of machines."
    table.refuse(~blank(cells) & ~cells.str.match(r"[-+]?[.,]?\d"), header, "{} is not an availability.", remedy)
    table.refuse(cells.str.contains("%"), header, "{} is a share, not an availability.", remedy)
    counts = numbers(replace(table, cells=table.cells.assign(**{header: cells})), header).values
    faulty = (counts < 0) | (counts > MOST_MACHINES) | (counts % 1 > 0)
    table.refuse(faulty, header, "{} is not a count of machines.", remedy)
    return counts
