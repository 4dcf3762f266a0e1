"""Reads demand: one figure a month, or readings with timestamps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from engine.core.arrays import Ints
from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.core.text import clip, listing
from engine.inputs.providers.exports.scan import sort_files
from engine.inputs.readers import figures
from engine.inputs.readers.bill_as_demand import demand_from_bill
from engine.inputs.readers.bills import check_upload, require_data
from engine.inputs.readers.months_across import TurnedTable, turned
from engine.inputs.readers.timeline import CALENDAR_MONTH, as_demand
from engine.inputs.tables import periods as when
from engine.inputs.tables.columns import Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.dialogue import SUM, Dialogue
from engine.inputs.tables.numbers import check_amounts, is_numeric
from engine.inputs.tables.series import pick_series, requested
from engine.inputs.tables.source import Source
from engine.inputs.tables.streams.parts import parts_of
from engine.inputs.tables.table import Table, bare, rows_named
from engine.inputs.tables.times import looks_like_times
from engine.selection.demand import Demand

TIME = Column(
    "timestamp",
    "datetime date_time usage_hour usage_date usage_start_time start_time time_utc timestamp_utc date time ts ds "
    "month year_month period billing_month month_number day hour start monat datum mois fecha mes",
)
VALUE = Column(
    "demand",
    "demand_vcpu demand_vcpus vcpu vcpus cores cpus ecu usage norm_usage capacity required needed forecast load "
    "machines instances quantity units value count y bedarf",
)
VOCABULARY = vocabulary([TIME, VALUE]) | {"series", "region", "year", "service", "team", "metric", "label"}
VAGUE_NAMES = ("load", "value", "usage", "count", "units", "capacity", "y")  # one series among several may be so named
THING = "(vm|host|server|machine|instance|resource|node)(name|id)?|name"
SERIES_WORDS = re.compile(r"series|region|zone|type|family|account|project|cluster|service|team|scenario|metric|host")


def read_demand(
    sources: Sequence[Source], dialogue: Dialogue, progress: Listener | None, spend: bool = False
) -> tuple[Demand, pd.DataFrame]:
    """Read demand from one table, or from a bill in any number of files. With `spend`, it is money an hour."""
    check_upload(sources)
    known = VOCABULARY | {"spend", "cost"} if spend else VOCABULARY
    files = sort_files(parts_of(list(dict.fromkeys(sources))), dialogue, known)
    require_data(files)
    if files.exports:
        return demand_from_bill(files, dialogue, progress, spend)
    if len(files.tables) > 1:
        names = listing((clip(table.file) for table in files.tables), 4)
        raise InputError(f"Only a billing export may come in several files: {names}.", "Give one, or join them.")
    return _from_table(files.tables[0], spend)


def _from_table(table: Table, spend: bool) -> tuple[Demand, pd.DataFrame]:
    table = turned(_with_calendar(table), "series", "demand")
    time = _time_column(table)
    value_headers = _value_columns(table, time, spend)
    others = [header for header in table.headers if header != time and header not in value_headers]
    values, unit = figures.demand_values(table, value_headers, spend)
    index = _periods(table, time, others)
    rows = pd.DataFrame({"period": index, "demand": values})
    written_times = table.cells[time]
    table, summed = pick_series(table, _series_columns(table, index, others), may_sum=True)
    if len(table) < len(rows):  # with months across the top, a row's number alone is not unique
        rows = rows[rows.index.isin(table.rows) & written_times.isin(table.cells[time]).to_numpy()]
    if spend:
        figures.settle_currency(table, value_headers[0])
    else:
        unit = figures.settle_unit(table, value_headers[0], unit)
    note_unused(table, [time, *value_headers, *summed, *requested(table), *figures.marking_columns(table, spend)])
    monthly = not pd.api.types.is_datetime64_any_dtype(index) or when.is_monthly(pd.DatetimeIndex(rows["period"]))
    if monthly:
        check_amounts(table, value_headers[0], rows["demand"].to_numpy(), "demand")
    else:
        table = table.keep(rows["demand"].notna(), "with no reading")
        rows = rows.dropna()
        if rows.empty:
            raise InputError("Every reading is blank.", "Choose another column.", column=value_headers[0])
    _warn_of_items(table, rows, others, summed, spend)
    rows = _one_per_period(table, rows, summed, time, monthly)
    rows = figures.as_levels(table, rows, f"{value_headers[0]} {unit}", monthly, spend)
    return as_demand(table, rows, time, monthly)


def _with_calendar(table: Table) -> Table:
    """Keep one column of months. Our own output both numbers and names them, and the names say more."""
    if CALENDAR_MONTH not in table.cells or "month" not in table.cells:
        return table
    cells = table.cells.drop(columns=CALENDAR_MONTH)
    if looks_like_times(table.cells["month"]):  # the page's editor puts dates here, and the user edits those
        return replace(table, cells=cells)
    if (table.cells[CALENDAR_MONTH] == "").any():
        table.dialogue.note(f"Some rows have no {CALENDAR_MONTH}, so the months are only numbered.")
        return replace(table, cells=cells)
    return replace(table, cells=cells.assign(month=table.cells[CALENDAR_MONTH]))


def _time_column(table: Table) -> str:
    dated = [header for header in table.headers[:50] if looks_like_times(table.cells[header])]
    time = match_columns(table, [TIME], {TIME.role: dated[0]} if dated else None)[TIME.role]
    table.dialogue.facts["Columns"] = f"{time} as the period"
    return time


def _periods(table: Table, time: str, others: list[str]) -> pd.Series:
    """The time of each row. A date and its time of day, or a month and its year, may be in two columns."""
    clock = next((h for h in others if bare(h) in ("time", "hour", "timeofday")), None)
    if clock and table.cells[clock].str.fullmatch(r"(?i)\d\d?(:\d\d)*( ?[ap]m)?").all():
        of_day = table.cells[clock].str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
        table = Table(table.file, (table.cells[time] + " " + of_day).rename(time).to_frame(), table.dialogue)
        others.remove(clock)
    year = next((h for h in others if bare(h) == "year" and table.cells[h].str.fullmatch(r"\d{4}").all()), None)
    if year and bare(time) == "month" and table.cells[time].str.fullmatch(r"0?\d|1[012]|\D+").all():
        table = Table(table.file, (table.cells[time] + "/" + table.cells[year]).rename(time).to_frame(), table.dialogue)
        others.remove(year)
    index = pd.Series(when.periods(table, time), table.cells.index)
    if not pd.api.types.is_datetime64_any_dtype(index) and re.search(r"hour|day|week|year|quarter|time", bare(time)):
        fault = "Numbered periods are read as months, but this column counts something else."
        raise InputError(fault, "Give dates or timestamps, or name the column 'month'.", column=time)
    return index


def _value_columns(table: Table, time: str, spend: bool) -> list[str]:
    numeric = [h for h in table.headers if h != time and is_numeric(table.cells[h])]
    candidates = [h for h in numeric if not SERIES_WORDS.search(bare(h)) and bare(h) not in ("year", "id", "index")]
    candidates = [h for h in candidates if h == "demand" or not isinstance(table, TurnedTable)] or numeric
    candidates = [h for h in candidates if bool(figures.MONEY_WORDS.search(h.lower())) == spend] or candidates
    named = [h for h in table.headers if h != time and bare(h) in vocabulary([VALUE]) and not spend]
    exact = [header for header in named if bare(header) == VALUE.role]
    likely = exact or [header for header in named if header in numeric] or candidates or named
    choices = [header for header in table.headers if header != time]
    if len(candidates) > 1:
        choices.append(SUM)
    if not choices:
        raise InputError("The file has only one column.", "Give a month or timestamp column, and a demand column.")
    key, default = "column:demand", likely[0] if len(likely) == 1 else None
    answer = table.dialogue.offer(
        key, "Column for demand", choices, default, routine=len(candidates) < 2 or bool(exact)
    )
    if answer is None:
        found = f"It could be {listing(map(clip, likely), 12, 'or')}." if likely else "No column holds numbers."
        raise table.dialogue.unsettled(f"It is not clear which column is the demand. {found}", key)
    passed_over = [header for header in candidates if header != answer]
    if passed_over and not (exact or table.dialogue.given(key)) and bare(answer) in VAGUE_NAMES:
        names = listing(map(clip, passed_over), 4)
        table.dialogue.warn(f"Only '{clip(answer)}' is read, not {names}. To add them up, give --column demand=sum.")
    chosen = [header for header in candidates if "total" not in bare(header)] if answer == SUM else [answer]
    shown = [*chosen[:12], "…"] if len(chosen) > 12 else chosen
    table.dialogue.facts["Columns"] += f", {' + '.join(shown)} as demand"
    return chosen


def _series_columns(table: Table, index: pd.Series, others: list[str]) -> list[str]:
    """Columns that tell series apart: those that separate rows of one period, or whose values overlap in time."""
    keys: list[str] = []
    group = pd.factorize(index)[0]
    for header in sorted(others[:200], key=lambda header: not SERIES_WORDS.search(bare(header))):
        codes, values = pd.factorize(table.cells[header])
        named = bool(SERIES_WORDS.search(bare(header)))
        if len(values) < 2 or (not named and (len(values) > len(table) / 2 or is_numeric(table.cells[header]))):
            continue
        finer = pd.factorize(group * len(values) + codes)[0]
        span = index.groupby(codes).agg(["min", "max"]).sort_values("min")
        overlap = (span["min"].to_numpy()[1:] < span["max"].cummax().to_numpy()[:-1]).any()
        if finer.max() > group.max() or (named and overlap and not keys and "type" not in bare(header)):
            keys.append(header)
            group = finer
    return keys + _item_column(table, group, [header for header in others[:200] if header not in keys])


def _item_column(table: Table, group: Ints, others: list[str]) -> list[str]:
    """The column of names or ids that tells apart the many rows of a period, which are then items and no repeats."""
    if pd.Series(group).duplicated().mean() <= 0.2:
        return []
    for header in others:
        cells = table.cells[header]
        is_label = not is_numeric(cells) or bare(header).endswith("id") or isinstance(table, TurnedTable)
        if is_label and not pd.MultiIndex.from_arrays([group, cells]).has_duplicates:
            return [header]
    return []


def _warn_of_items(table: Table, rows: pd.DataFrame, others: list[str], summed: list[str], spend: bool) -> None:
    """Warn if the rows look like an inventory or separate charges, and not like one series' readings."""
    if summed:
        return
    for header in others:
        if re.fullmatch(THING, bare(header)) and len(table) > 3 and table.cells[header].is_unique:
            table.dialogue.warn(f"Every row has its own '{clip(header)}'. If this is an inventory, it is no demand.")
    if spend and rows.duplicated().mean() > 0.2:
        table.dialogue.warn("Many rows are equal, and count once. If they are separate charges, add a column of ids.")


def _one_per_period(table: Table, rows: pd.DataFrame, summed: list[str], time: str, monthly: bool) -> pd.DataFrame:
    """Sorted rows, indexed by row number: repeats dropped, series added up, and contradictions refused."""
    if rows["period"].is_monotonic_increasing and rows["period"].is_unique and not summed:
        return rows
    rows = rows.assign(series=table.cells.groupby(summed).ngroup() if summed else 0)
    repeats = rows.duplicated()
    table = table.keep(~repeats, "that repeat an earlier one")
    rows = rows[~repeats]
    clash = rows.duplicated(["period", "series"])
    if clash.any() and not monthly and _clocks_went_back(rows, clash):
        table.dialogue.note(
            f"Kept both readings of the hour that repeats when clocks go back ({rows_named(rows.index[clash])})."
        )
        rows = rows.assign(again=clash)
    else:
        table.refuse(clash, time, "{} occurs before with another demand.", "Keep one row for each period.")
        rows = rows.assign(again=False)
    if summed:
        sums = rows.reset_index(names="row").groupby(["period", "again"], as_index=False)
        reporting = sums.size()["size"]
        if partial := int((reporting < rows["series"].nunique()).sum()):
            table.dialogue.warn(
                f"In {partial:,} of {len(reporting):,} periods some of the {rows['series'].nunique()} added series "
                "have no row, and count as not running."
            )
        rows = sums.agg(demand=("demand", "sum"), row=("row", "min")).set_index("row")
    return rows.sort_values("period", kind="stable")


def _clocks_went_back(rows: pd.DataFrame, clash: pd.Series) -> bool:
    stamps = pd.DatetimeIndex(rows.loc[clash, "period"])
    autumn_night = (stamps.day_of_week == 6) & stamps.hour.isin([1, 2, 3]) & stamps.month.isin([4, 10, 11])
    return bool(autumn_night.all() and stamps.floor("h").nunique() == stamps.year.nunique())
