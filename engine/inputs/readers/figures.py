"""What the figures of a table of demand or spend measure: their currency, their unit, and the time they add up."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.text import clip, plural
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.tables import periods as when
from engine.inputs.tables.numbers import CODES, check_amounts, column_currency, numbers, one_currency
from engine.inputs.tables.table import Table, bare

MONEY_WORDS = re.compile(r"cost|invoice|spend|price|charge|bill|kosten|coût")
CURRENCY_HEADERS = (
    "currency",
    "currency_code",
    "billing_currency",
    "billing_currency_code",
    "ccy",
    "währung",
    "devise",
    "moneda",
    "moeda",
    "valuta",
)
UNIT_HEADERS = ("unit", "unit_of_measure", "uom", "usage_unit", "consumed_unit", "pricing_unit", "einheit")
PER = r"(?:\bper |/ ?|\ban? )"
RATE_HOURS = {
    rf"{PER}h(?:ours?|rs?)?\b|\bhourly\b": 1,
    rf"{PER}d(?:ay)?\b|\bdaily\b": 24,
    rf"{PER}w(?:ee)?k\b|\bweekly\b": 168,
}


def demand_values(table: Table, headers: list[str], spend: bool = False) -> tuple[Floats, str]:
    """The sum of these columns, and the unit that their cells or headers give."""
    read = {header: numbers(table, header) for header in headers}
    for header, column in read.items():
        if not spend and (column.currency or MONEY_WORDS.search(bare(header))):
            raise InputError(
                "This column holds money, not capacity.",
                "Export usage, such as vCPUs or instance hours, or plan a Savings Plan on it as spend.",
                column=header,
            )
        check_amounts(table, header, column.values, "demand", may_be_blank=True)
    if currency := one_currency(table, {h: column.currency or _currency_in(h) for h, column in read.items() if spend}):
        table.dialogue.facts["Currency"] = currency
    stacked = np.array([column.values for column in read.values()])
    blanks = np.isnan(stacked)
    if partly := int((blanks.any(axis=0) & ~blanks.all(axis=0)).sum()):
        table.dialogue.warn(
            f"In {plural(partly, 'row')} some of the added columns are blank, and count as not running."
        )
    unit = next((column.unit for column in read.values() if column.unit), "")
    return np.where(blanks.all(axis=0), np.nan, np.nansum(stacked, axis=0)), unit


def _currency_in(header: str) -> str:
    """The currency code that ends a header such as CostUSD, or empty."""
    return next((code for code in CODES.split() if header.endswith(code)), "")


def marking_columns(table: Table, spend: bool) -> list[str]:
    """The column that gives the figures' currency or unit, if there is one."""
    header = table.header(*(CURRENCY_HEADERS if spend else UNIT_HEADERS))
    return [header] if header else []


def settle_currency(table: Table, value_header: str) -> None:
    """Record the currency that a column of codes names, unless the figures' header names one. Several are refused."""
    facts = table.dialogue.facts
    for header in marking_columns(table, spend=True):
        if not _currency_in(value_header):
            named = {value_header: facts.get("Currency", "")} | column_currency(table, header)
            if currency := one_currency(table, named):
                facts["Currency"] = currency


def settle_unit(table: Table, value_header: str, unit: str) -> str:
    """The one unit of the demand, from its cells, its header or a column of units."""
    dialogue = table.dialogue
    for header in marking_columns(table, spend=False):
        cells = table.cells[header][table.cells[header] != ""]
        if header == value_header or cells.empty:
            continue
        spelled = cells.str.lower().str.replace(r"^1 |s$", "", regex=True).str.replace("hr", "hour")
        fault = f"{{}} is another unit than the '{clip(cells.iloc[0])}' of row {cells.index[0]}."
        remedy = f'Convert the figures to one unit, or pick its rows with --where "{header}={clip(cells.iloc[0])}".'
        table.keep(table.cells[header] != "").refuse(spelled != spelled.iloc[0], header, fault, remedy)
        unit = f"{unit} {cells.iloc[0]}".strip()
        if re.match(r"\d\d", cells.iloc[0]):
            dialogue.warn(f"The unit is '{clip(cells.iloc[0])}', but figures are read as single ones, not as blocks.")
    if unit:
        dialogue.facts["Unit"] = unit
    words = _words(f"{value_header} {unit}")
    if re.search("%|percent|utili[sz]ation", words):
        dialogue.warn("The demand is a percentage. Scale it by the vCPUs that 1% stands for.")
    if (unit == "m" or re.search(r"milli ?(core|cpu)|\bm ?(core|cpu)", words)) and not dialogue.given("scale"):
        dialogue.warn("The demand is in millicores. If the offers' capacity is in vCPUs, scale it by 0.001.")
    return unit


def hours_summed(label: str, periods: pd.Series, monthly: bool, spend: bool) -> Floats | float | None:
    """What to divide each figure by to get a level, or None where it is one already. `label` is header and unit."""
    words = _words(label)
    hours: Floats | float = when.period_hours(periods, monthly)
    for pattern, length in RATE_HOURS.items():
        words, found = re.subn(pattern, "", words)
        if found:
            hours = float(length)
            if spend and length == 1:
                return None
    if not monthly and re.search(rf"{PER}month\b", words):
        hours = float(HOURS_PER_MONTH)
    if spend or re.search(r"hours|hrs|stunden|heures|\w \b(hour|hr)\b| (hour|hr|h)$", words):
        return hours
    if counted := re.search(r"(?:cpu|core|instance|machine|vm|node) ?(second|minute|day)s?\b", words):
        return hours * {"second": 3600, "minute": 60, "day": 1 / 24}[counted[1]]
    return None


def _words(label: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label)
    return " ".join(re.sub(r"[_()\[\]-]", " ", spaced).lower().split())


def as_levels(table: Table, rows: pd.DataFrame, label: str, monthly: bool, spend: bool) -> pd.DataFrame:
    """Sorted rows of period and demand, with totals turned into what ran, or was spent, in an hour."""
    hours = hours_summed(label, rows["period"], monthly, spend)
    if hours is not None:
        rows = rows.assign(demand=rows["demand"] / hours)
        table.dialogue.note("Each figure is a period's total, and is divided by the period's hours.")
    if not spend or monthly:
        return rows
    step = when.usual_step(pd.DatetimeIndex(rows["period"]))
    if step >= 0.98 * when.HOUR:
        return rows
    return _by_clock_hour(table, rows, step, are_totals=hours == step / when.HOUR)


def _by_clock_hour(table: Table, rows: pd.DataFrame, step: pd.Timedelta, are_totals: bool) -> pd.DataFrame:
    """Turn finer readings of spend into hours, since a Savings Plan is settled on each clock hour's sum."""
    groups = rows.assign(row=rows.index, period=rows["period"].dt.floor("h")).groupby("period", as_index=False)
    hours = groups.agg(demand=("demand", "mean"), readings=("demand", "size"), row=("row", "min")).set_index("row")
    table.dialogue.note("The spend is finer than an hour, and is settled by the clock hour, as Savings Plans are.")
    if not are_totals and table.dialogue.given("gaps") != "zero":
        return hours
    if short := int((hours["readings"] < round(when.HOUR / step)).sum()):
        table.dialogue.warn(f"{plural(short, 'hour lacks', 'hours lack')} some readings, which count as no spend.")
    return hours.assign(demand=hours["demand"] * hours["readings"] * (step / when.HOUR))
