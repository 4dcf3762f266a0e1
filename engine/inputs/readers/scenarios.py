"""Reads demand scenarios: one row for each scenario and month, or one column for each scenario."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Ints
from engine.core.errors import InputError
from engine.core.text import clip, listing, plural
from engine.inputs.readers import figures
from engine.inputs.readers.demand import TIME, VALUE
from engine.inputs.readers.months_across import turned
from engine.inputs.tables import periods as when
from engine.inputs.tables.columns import Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.numbers import check_amounts, is_numeric, numbers
from engine.inputs.tables.series import pick_series, requested
from engine.inputs.tables.table import Table, bare
from engine.uncertainty.scenarios import Scenarios

SCENARIO = Column("scenario", "scenario_id scenario_name case sample path run simulation draw")
MONTH = Column("month", f"timestamp {TIME.synonyms}")
VOCABULARY = vocabulary([SCENARIO, MONTH, VALUE])


def read_scenarios(table: Table) -> tuple[Scenarios, pd.DataFrame]:
    table, _ = pick_series(table, [], may_sum=False)
    table = turned(replace(table, cells=table.cells.drop(columns=_only_filters(table))), "scenario", "demand")
    rows, month = _wide_rows(table) if _is_wide(table) else _long_rows(table)
    dated = pd.api.types.is_datetime64_any_dtype(rows["month"])
    if dated:
        stamps = pd.DatetimeIndex(rows["month"])
        if not when.is_monthly(stamps):
            raise InputError("Scenarios are finer than monthly.", "Give one demand for each month.", column=month)
        rows["month"] = when.month_numbers(stamps)
    rows = rows.assign(code=pd.factorize(rows["scenario"])[0]).sort_values(["code", "month"], kind="stable")
    rows = _complete(table, rows, month, dated)
    months = rows["month"].nunique()
    first = when.month_name(rows["month"].min()) if dated else None
    scenarios = Scenarios(rows["demand"].to_numpy().reshape(-1, months), first)
    table.dialogue.facts["Scenarios"] = f"{len(scenarios):,}, equally likely, of {plural(months, 'month')}"
    rows["month"] -= rows["month"].min() - 1
    return scenarios, rows[["scenario", "month", "demand"]].reset_index(drop=True)


def _is_wide(table: Table) -> bool:
    """Whether each column is a scenario. One of them may be named like a role, as 'forecast' is."""
    roles = [header for column in (SCENARIO, VALUE) if (header := table.header(*column.names))]
    if len(table.headers) < 3 or len(roles) == 2 or table.dialogue.given("column:scenario"):
        return False
    if not roles:
        return True
    month = table.header(*MONTH.names)
    others = [table.cells[header] for header in table.headers if header != month]
    return month is not None and table.cells[month].is_unique and all(map(is_numeric, others))


def _only_filters(table: Table) -> list[str]:
    """The columns that the user picked rows by, and that hold no part of the scenarios."""
    return [header for header in requested(table) if bare(header) not in VOCABULARY]


def _long_rows(table: Table) -> tuple[pd.DataFrame, str]:
    found = match_columns(table, (SCENARIO, MONTH, VALUE))
    if chance := table.header("probability", "prob", "weight", "likelihood"):
        weights = numbers(table, chance).values
        remedy = "Scenarios are equally likely here: repeat a likelier one under another name, and remove this column."
        table.refuse(~np.isclose(weights, weights[0], rtol=0.02), chance, "{} differs from the first row's.", remedy)
    note_unused(table, [*found.values(), chance or "", *figures.marking_columns(table, spend=False)])
    names = table.cells[found["scenario"]]
    table.refuse(names == "", found["scenario"], "The scenario is not named.", "Name it in every row.")
    return _rows(table, names, when.periods(table, found["month"]), found["demand"]), found["month"]


def _wide_rows(table: Table) -> tuple[pd.DataFrame, str]:
    month = match_columns(table, [MONTH])["month"]
    used = [month, *figures.marking_columns(table, spend=False)]
    names = [
        header for header in table.headers if header not in used and bare(header) not in ("total", "mean", "average")
    ]
    note_unused(table, [*used, *names])
    table.dialogue.note(f"Read each of the columns {listing(map(clip, names), 4)} as a scenario.")
    periods = when.periods(table, month)
    return pd.concat([_rows(table, name, periods, name) for name in names]), month


def _rows(table: Table, scenario: object, periods: Ints | pd.DatetimeIndex, header: str) -> pd.DataFrame:
    demand, unit = figures.demand_values(table, [header])
    check_amounts(table, header, demand, "demand")
    rows = pd.DataFrame({"scenario": scenario, "period": periods, "demand": demand}, table.cells.index)
    label = f"{header} {figures.settle_unit(table, header, unit)}"
    return figures.as_levels(table, rows, label, monthly=True, spend=False).rename(columns={"period": "month"})


def _complete(table: Table, rows: pd.DataFrame, header: str, dated: bool) -> pd.DataFrame:
    """The sorted rows without repeats. A scenario that lacks a month, or has two demands for one, is refused."""
    repeats = rows.duplicated().to_numpy()
    table.keep(~np.isin(table.rows, rows.index[repeats]), "that repeat an earlier one")
    rows = rows[~repeats]
    code, month = rows["code"].to_numpy(), rows["month"].to_numpy()
    starts, ends = np.append(True, np.diff(code) != 0), np.append(np.diff(code) != 0, True)
    expected = np.where(starts, month.min(), np.roll(month, 1) + 1)
    wrong = np.flatnonzero((month != expected) | (ends & (month != month.max())))
    if not len(wrong):
        return rows
    place = wrong[0]
    if month[place] < expected[place]:
        number, fault, remedy = month[place], "a second demand for month {}", "Keep one row for each month."
    else:
        early = month[place] > expected[place]
        number = expected[place] if early else month[place] + 1
        remedy = "Give every scenario every month."
        fault = f"no demand for month {{}}, which should come {'before' if early else 'after'} this row"
    fault = fault.format(when.month_name(number) if dated else number)
    raise InputError(
        f"Scenario '{clip(rows['scenario'].iloc[place])}' has {fault}.",
        remedy,
        row=int(rows.index[place]),
        column=header,
    )
