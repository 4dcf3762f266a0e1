"""The last step for demand from any format: rows in time order become months of readings."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip, listing, number, plural
from engine.inputs.tables import periods as when
from engine.inputs.tables.limits import check_shape
from engine.inputs.tables.table import Table
from engine.selection.demand import Demand

CALENDAR_MONTH = "calendar_month"


def as_demand(table: Table, rows: pd.DataFrame, time: str, monthly: bool) -> tuple[Demand, pd.DataFrame]:
    """Make a `Demand`, and its canonical table, from rows in time order.

    `rows` has period and demand, and is indexed by row number. `time` is the header to name in errors.
    """
    given = table.dialogue.assume("scale", "Multiply the demand by", (), "1", routine=True)
    factor = pd.to_numeric(given, errors="coerce")
    if not 0 < factor < 1e12:
        raise table.dialogue.unsettled(f"'{clip(given)}' is not a factor above 0.", "scale")
    if factor != 1:
        table.dialogue.note(f"Multiplied the demand by {factor:g}.")
    rows = rows.assign(demand=rows["demand"] * factor)
    dated = pd.api.types.is_datetime64_any_dtype(rows["period"])
    return _monthly(table, rows, time, dated) if monthly else _readings(table, rows, time)


def _monthly(table: Table, rows: pd.DataFrame, time: str, dated: bool) -> tuple[Demand, pd.DataFrame]:
    counts = when.month_numbers(pd.DatetimeIndex(rows["period"])) if dated else rows["period"].to_numpy()
    if (np.diff(counts) == 0).any():
        row = int(rows.index[np.flatnonzero(np.diff(counts) == 0)[0] + 1])
        raise InputError("Two rows fall in one month.", "Keep one row for each month.", row=row, column=time)
    when.require_unbroken(table, time, counts, rows.index.to_numpy(), dated)
    if not dated and counts[0] != 1:
        table.dialogue.warn(f"The file starts at month {counts[0]}, which the plan calls month 1.")
    demand = Demand.monthly(rows["demand"], when.month_name(counts[0]) if dated else None)
    span = f", {demand.label(0)} to {demand.label(demand.months - 1)}" if dated else ""
    table.dialogue.facts["Period"] = f"{plural(demand.months, 'month')}{span}"
    canonical = pd.DataFrame({"month": np.arange(demand.months) + 1, "demand": demand.peaks})
    if dated:
        canonical[CALENDAR_MONTH] = [when.month_name(count) for count in counts]
    return demand, canonical


def _readings(table: Table, rows: pd.DataFrame, time: str) -> tuple[Demand, pd.DataFrame]:
    stamps, dialogue = pd.DatetimeIndex(rows["period"]), table.dialogue
    step, months = when.usual_step(stamps), when.month_numbers(stamps)
    when.require_unbroken(table, time, months, rows.index.to_numpy(), dated=True)
    if parts := when.part_months(stamps, step):
        named = listing(
            f"{when.month_name(month)} ({number(round(days, 1))} days)" for month, days in sorted(parts.items())
        )
        whole = ~np.isin(months, list(parts))
        if (
            whole.any()
            and dialogue.assume("part_months", "Part months at either end", ("keep", "drop"), "keep") == "drop"
        ):
            dialogue.note(f"Dropped the part months {named}.")
            rows, stamps = rows[whole], stamps[whole]
        else:
            dialogue.warn(f"Only part of {named} has readings. Each is planned and billed as a whole month like them.")
    if step > when.DAY:
        dialogue.warn(f"Readings come only {when.step_name(step)}, so peaks between them are not planned for.")
    if (missing := when.missing_readings(stamps, step)).any():
        rows = _with_gaps_treated(table, rows, missing, step)
        stamps = pd.DatetimeIndex(rows["period"])
    dialogue.facts["Period"] = (
        f"{plural(len(rows), 'reading')}, {when.step_name(step)}, {stamps[0]:%Y-%m-%d} to {stamps[-1]:%Y-%m-%d}"
    )
    values = rows["demand"].to_numpy()
    return Demand.from_readings(stamps, values), pd.DataFrame({"timestamp": stamps, "demand": values})


def _with_gaps_treated(table: Table, rows: pd.DataFrame, missing: np.ndarray, step: pd.Timedelta) -> pd.DataFrame:
    dialogue, stamps = table.dialogue, pd.DatetimeIndex(rows["period"])
    as_zero = dialogue.assume("gaps", "Missing readings", ("skip", "zero"), "skip") == "zero"
    tell = dialogue.warn if missing.sum() > 0.02 * len(rows) else dialogue.note
    tell(
        f"{plural(missing.sum(), 'reading is', 'readings are')} missing, in {plural(int((missing > 0).sum()), 'gap')}; "
        f"the longest follows {stamps[int(missing.argmax())]:%Y-%m-%d %H:%M}. "
        + ("They count as zero." if as_zero else "They are not zero: each month's other readings stand for them.")
    )
    if not as_zero:
        return rows
    check_shape(len(rows) + int(missing.sum()), 1)
    steps = np.arange(missing.sum()) - np.repeat(np.cumsum(missing) - missing, missing) + 1
    filled = pd.DataFrame({"period": stamps[:-1].repeat(missing) + steps * step, "demand": 0.0})
    return pd.concat([rows, filled]).sort_values("period", kind="stable")
