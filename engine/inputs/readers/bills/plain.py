"""Usage as a plain table: `timestamp,pool,usage`, or one column a pool."""

from __future__ import annotations

import unicodedata

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.text import clip, listing, plural
from engine.inputs.readers.figures import hours_summed
from engine.inputs.tables.columns import Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.limits import check_readings
from engine.inputs.tables.numbers import amounts, is_numeric
from engine.inputs.tables.periods import DAY, HOUR, step_name, usual_step
from engine.inputs.tables.series import pick_series
from engine.inputs.tables.table import BRACKETS, Table
from engine.inputs.tables.times import looks_like_times, times
from engine.portfolio.usage import Usage

TIME = Column("timestamp", "time date datetime hour day usage_hour usage_date start period")
POOL = Column("pool", "instance_type machine_type machine sku series name")
AMOUNT = Column("usage", "demand amount quantity count machines instances vcpus value norm_usage")
VOCABULARY = vocabulary([TIME, POOL, AMOUNT])
LONG_BREAK = 7 * DAY


def usage_rows(table: Table) -> pd.DataFrame:
    """The table's readings, as the columns timestamp, pool and usage."""
    dated = next((header for header in table.headers if looks_like_times(table.cells[header])), None)
    guesses = {"timestamp": dated} if dated and not table.header(*TIME.names) else {}
    if _names_pools(table, dated) or table.dialogue.given("column:pool") or _has_labels(table, dated):
        return _long_rows(table, guesses)
    return _wide_rows(table, guesses)


def _names_pools(table: Table, dated: str | None) -> bool:
    """Whether a column holds the pools' names. Numbers headed 'machine', with one row a time, are a pool's usage."""
    pool, time = table.header(*POOL.names), table.header(*TIME.names) or dated
    if pool is None or time is None or pool == table.header("pool"):
        return pool is not None
    return not (is_numeric(table.cells[pool]) and table.cells[time].is_unique)


def _has_labels(table: Table, dated: str | None) -> bool:
    """Whether times repeat beside a column of text, which must then name the pools."""
    header = table.header(*TIME.names) or dated
    if header is None or table.cells[header].is_unique:
        return False
    others = [table.cells[other] for other in table.headers if other != header]
    return any(not is_numeric(cells) and cells.nunique() > 1 for cells in others)


def _long_rows(table: Table, guesses: dict[str, str]) -> pd.DataFrame:
    found = match_columns(table, [TIME, POOL, AMOUNT], guesses)
    table, _ = pick_series(table, [], may_sum=True)
    spare = [header for header in table.headers if header not in found.values()]
    keys = [found["timestamp"], found["pool"]]
    if spare and table.cells.duplicated(keys).any():
        # Two regions' machines of one type have two prices, so they are not blended unasked.
        labels = [header for header in spare if table.cells[header].nunique() <= 100]
        table, _ = pick_series(table, labels, may_sum=True)
        keys += spare
    note_unused(table, found.values())
    pools = table.unescaped(found["pool"])
    table.refuse(pools == "", found["pool"], "The pool has no name.", "Fill it in, or remove the row.")
    stamps = times(table, found["timestamp"])
    rows = pd.DataFrame({"timestamp": stamps, "pool": pools.array, "usage": amounts(table, found["usage"], "usage")})
    rows["usage"] /= _divisor(table, found["usage"], stamps)
    if len(pools) > 3 and pools.is_unique and stamps.nunique() > 1:
        table.dialogue.warn("Each pool has just one row. If this is an inventory, it is no usage over time.")
    repeated = rows.duplicated(["timestamp", "pool"])
    if repeated.any():
        remedy = "Keep one row for each pool and time. If the times are local, give --time-zone."
        table.refuse(
            repeated & table.cells.duplicated(keys).to_numpy(), found["pool"], "{} has this time twice.", remedy
        )
        return rows.groupby(["timestamp", "pool"], as_index=False, sort=False).sum()
    return rows


def _divisor(table: Table, label: str, stamps: pd.DatetimeIndex) -> Floats | float:
    """What to divide the figures by: the period's hours if the label says that they add up hours, and otherwise 1."""
    hours = hours_summed(label, pd.Series(stamps.unique().sort_values()), monthly=False, spend=False)
    if hours is None:
        return 1.0
    table.dialogue.note("Each figure in hours is a period's total, and is divided by the period's hours.")
    return hours


def _wide_rows(table: Table, guesses: dict[str, str]) -> pd.DataFrame:
    time = match_columns(table, [TIME], guesses)["timestamp"]
    table, _ = pick_series(table, [], may_sum=True)
    others = [header for header in table.headers if header != time]
    pools = [header for header in others if is_numeric(table.cells[header])]
    if len(pools) > 1:
        pools = [header for header in pools if header.casefold() not in ("total", "sum")] or pools
    if not pools:
        raise InputError("No column holds usage.", "Give the columns timestamp, pool and usage, or a billing export.")
    note_unused(table, [time, *pools])
    stamps = times(table, time)
    remedy = "Keep one row for each time, or name the pools in a column called pool."
    table.refuse(stamps.duplicated(), time, "{} is there twice.", remedy)
    usage = [amounts(table, header, "usage", blank_as=0) for header in pools]
    for place, header in enumerate(pools):
        if units := BRACKETS.findall(header):  # outside brackets, "hours" may be part of a pool's name
            usage[place] = usage[place] / _divisor(table, f"usage {units[-1]}", stamps)
    return pd.DataFrame(
        {
            "timestamp": np.tile(stamps, len(pools)),
            "pool": pd.Categorical.from_codes(np.repeat(np.arange(len(pools)), len(table)), pd.Index(pools)),
            "usage": np.concatenate(usage),
        }
    )


def usage_from_rows(rows: pd.DataFrame, *, gaps_are_idle: bool = True) -> tuple[Usage, list[str]]:
    """Usage by the hour or the day, and warnings. Without `gaps_are_idle`, a time that has no row is unknown."""
    pool_codes, pools = pd.factorize(rows["pool"])
    time_codes, distinct = pd.factorize(rows["timestamp"], sort=True)
    stamps = pd.DatetimeIndex(distinct).as_unit("s")
    values = rows["usage"].to_numpy(float)
    if gaps_are_idle and usual_step(stamps) < HOUR:
        values = values / _readings_in_the_hour(stamps)[time_codes]
    stamps, step = _on_the_clock(stamps)
    if gaps_are_idle:
        check_readings(len(pools), (stamps[-1] - stamps[0]) // step + 1)
        grid = pd.date_range(stamps[0], stamps[-1], freq=step, unit="s")
    else:
        grid = stamps.unique()
    places = grid.get_indexer(stamps)[time_codes]
    usage = Usage(grid, tuple(map(str, pools)), _summed(pool_codes, places, values, (len(pools), len(grid))))
    return usage, _idle_warnings(grid.difference(stamps), step) + _spelling_warnings(usage.pools)


def _readings_in_the_hour(stamps: pd.DatetimeIndex) -> Floats:
    """For each time, how many readings its hour has. An hour at either end has only those that the file spans."""
    step = usual_step(stamps)
    hours = stamps.floor("h").to_numpy()
    _, hour_codes, counts = np.unique(hours, return_inverse=True, return_counts=True)
    expected = np.maximum(counts, HOUR // max(step, pd.Timedelta(seconds=1)))
    if (np.diff(stamps.to_numpy()) % step.to_timedelta64()).any():  # uneven samples, with no slots to be missing
        expected = counts
    expected[[0, -1]] = counts[[0, -1]]
    return np.asarray(expected[hour_codes], float)


def _on_the_clock(stamps: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, pd.Timedelta]:
    """The sorted times moved to the start of their hour or day, and the step between readings."""
    if usual_step(stamps) < HOUR or len(stamps) == 1:
        return stamps.floor("h"), HOUR
    late = stamps - stamps.floor("h")
    hours = stamps.floor("h") if late.nunique() == 1 else stamps.round("h")
    steps = np.diff(hours.to_numpy()) // HOUR.to_timedelta64()
    if steps.min() > 25 and len(steps) > 1:
        raise InputError(
            f"The readings come {step_name(usual_step(stamps))}, and commitments are settled by the hour.",
            "Give hourly or daily usage. If nothing ran in between, add rows with 0.",
        )
    if steps.min() >= 23:  # a day is an hour off when clocks change
        since_first = (hours - hours[0]).round("D")
        return pd.DatetimeIndex(hours[0].normalize() + since_first), DAY
    return hours, HOUR * int(np.gcd.reduce(np.append(steps, 24)))


def _idle_warnings(idle: pd.DatetimeIndex, step: pd.Timedelta) -> list[str]:
    if idle.empty:
        return []
    days = listing(idle.strftime("%Y-%m-%d").unique(), 3)
    found = [f"No pool has a row for {plural(len(idle) * (step / HOUR), 'hour')} (on {days}), read as nothing running."]
    longest = max(np.split(idle.to_numpy(), np.flatnonzero(np.diff(idle.to_numpy()) > step) + 1), key=len)
    if len(longest) * step >= LONG_BREAK:
        first, last = np.datetime_as_string(longest[[0, -1]], "D")
        found.append(
            f"All rows are missing from {first} to {last}. So long a stop can cut the purchase sharply. If machines "
            "did run, add those rows or give only the usage after them. If none ran, add rows with 0."
        )
    return found


def _spelling_warnings(pools: tuple[str, ...]) -> list[str]:
    spellings: dict[str, list[str]] = {}
    for pool in pools:
        spellings.setdefault(unicodedata.normalize("NFKC", pool).casefold().rstrip("."), []).append(f"'{clip(pool)}'")
    return [f"{listing(names)} are read as different pools." for names in spellings.values() if len(names) > 1][:3]


def _summed(pools: Ints, places: Ints, values: Floats, shape: tuple[int, int]) -> Floats:
    """The values added up by pool and place in time."""
    check_readings(*shape)
    return np.bincount(pools * shape[1] + places, values, shape[0] * shape[1]).reshape(shape).astype(float, copy=False)
