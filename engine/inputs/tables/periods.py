"""Checks on a column of months or timestamps: repeats, gaps and part months."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.core.arrays import Array, Ints
from engine.core.errors import InputError
from engine.core.text import listing, plural
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table
from engine.inputs.tables.times import MONTH_NAMES, looks_like_times, times

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)


def periods(table: Table, header: str) -> Ints | pd.DatetimeIndex:
    """Plain numbers where the file counts its periods (1, 2, "Month 3", "Jan"), and otherwise times."""
    if looks_like_times(table.cells[header]):
        return times(table, header)
    cells = table.cells[header].str.lower()
    counted = cells.str.replace(r"^(month|m|hour|h) ?(\d+)$", r"\2", regex=True)
    if counted.str.fullmatch(r"-?\d{1,4}([.,]\d+)?(e\+?0?[0-3])?").mean() > 0.5:
        recount = Table(table.file, counted.to_frame(), table.dialogue, table.delimiter)
        return amounts(recount, header, "period", whole=True).astype(np.int64)
    named = cells.str.rstrip(".").map(MONTH_NAMES)
    if named.isna().any():
        return times(table, header)
    month = named.to_numpy(np.int64)
    count = month + 12 * np.cumsum(np.diff(month, prepend=month[0]) < 0)
    return np.asarray(count - count[0] + 1)


def month_numbers(stamps: pd.DatetimeIndex) -> Ints:
    """Months since January 1970."""
    return stamps.to_numpy().astype("datetime64[M]").astype(np.int64)


def month_name(number: int) -> str:
    return str(np.datetime64(int(number), "M"))


def is_monthly(stamps: pd.DatetimeIndex) -> bool:
    distinct = stamps.unique().sort_values()
    if len(distinct) == 1:
        return bool(distinct[0] == distinct[0].normalize())
    return bool(np.diff(distinct.to_numpy()).min() >= np.timedelta64(27, "D"))


def usual_step(stamps: pd.DatetimeIndex) -> pd.Timedelta:
    """The median time between readings, which are sorted."""
    steps = np.diff(stamps.unique().to_numpy())
    return pd.Timedelta(np.sort(steps)[(len(steps) - 1) // 2]) if len(steps) else HOUR


def step_name(step: pd.Timedelta) -> str:
    seconds = step.total_seconds()
    size, unit = next(
        pair
        for pair in ((86400, "day"), (3600, "hour"), (60, "minute"), (1, "second"), (1e-3, "millisecond"))
        if seconds >= 0.98 * pair[0]
    )
    count = round(seconds / size, 1)
    return f"every {unit}" if count == 1 else f"every {plural(count, unit)}"


def require_unbroken(table: Table, header: str, counts: Array, rows: Array, dated: bool, noun: str = "month") -> None:
    """Refuse a gap in the sorted period numbers `counts`. `rows` are their places in the file."""
    breaks = np.flatnonzero(np.diff(counts) > 1)
    if len(breaks):
        missing = [n for place in breaks[:10] for n in range(counts[place] + 1, counts[place + 1])[:10]]
        names = listing((month_name(n) if dated else n for n in missing), 6)
        nouns = f"{noun}s" if len(missing) > 1 else noun
        raise InputError(
            f"There is no demand for {nouns} {names}, which should come before this row.",
            f"Add every {noun}, with 0 if nothing runs in it.",
            file=table.file,
            row=int(rows[breaks[0] + 1]),
            column=header,
        )


def missing_readings(stamps: pd.DatetimeIndex, step: pd.Timedelta) -> Ints:
    """How many are missing after each reading but the last."""
    return np.maximum(np.round(np.diff(stamps.to_numpy()) / step.to_timedelta64()) - 1, 0).astype(np.int64)


def period_hours(periods: pd.Series, monthly: bool) -> Array | float:
    """The hours in each of these sorted periods. A month that has no date has 730."""
    if not pd.api.types.is_datetime64_any_dtype(periods):
        return float(HOURS_PER_MONTH)
    stamps = pd.DatetimeIndex(periods)
    return 24.0 * stamps.days_in_month.to_numpy() if monthly else float(usual_step(stamps) / HOUR)


def part_months(stamps: pd.DatetimeIndex, step: pd.Timedelta) -> dict[int, float]:
    """The first and last month's days of readings, where that is more than a day short of the whole month."""
    months, found = month_numbers(stamps), {}
    for month in {int(months[0]), int(months[-1])}:
        inside = stamps[months == month]
        days = (inside[-1] - inside[0] + step) / DAY
        if days < inside[0].days_in_month - max(1.0, step / DAY):
            found[month] = days
    return found
