"""Paragraphs and tables as HTML. All text is escaped here."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

import pandas as pd

from engine.core.text import SIGNS, number, percent
from engine.questions.answer import Sheet
from ui.saving.contents import decimals

MOST_ROWS = 2000
LONG_WORD = 18  # a longer one may be broken, so that it cannot push a table off the paper
MANY_COLUMNS = 8


def paragraphs(lines: Iterable[str], style: str) -> str:
    return "".join(f"<p class='{style}'>{escape(line)}</p>" for line in lines if line)


def table_html(sheet: Sheet, currency: str, labelled: bool = False) -> str:
    """A sheet's first rows, under a heading that a printer repeats on each page. Its `detail` goes under each row.

    With `labelled`, each cell carries its column's name, so that a phone can show a row as a card.
    """
    columns = [column for column in sheet.rows if column != sheet.detail]
    heading, cells = "", []
    for column in columns:
        numeric = _is_numeric(sheet, column)
        label = f" data-column='{escape(column)}'" if labelled else ""
        heading += f"<th{_style(column, numeric)}>{escape(column)}</th>"
        texts = cell_texts(sheet, column, currency)
        cells.append([f"<td{_style(text, numeric)}{label}>{escape(text)}</td>" for text in texts])
    rows = [f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True)]
    if sheet.detail:
        under = f"<tr><td colspan='{len(columns)}' class='detail'>"
        pairs = zip(rows, cell_texts(sheet, sheet.detail, currency), strict=True)
        body = "".join(f"<tbody class='pair'>{row}{under}{escape(detail)}</td></tr></tbody>" for row, detail in pairs)
    else:
        body = f"<tbody>{''.join(rows)}</tbody>"
    style = "table wide" if len(columns) >= MANY_COLUMNS else "table"
    return f"<div class='{style}'><table><thead><tr>{heading}</tr></thead>{body}</table></div>"


def cell_texts(sheet: Sheet, column: str, currency: str) -> list[str]:
    """A column's first values, as they are shown."""
    kind, numeric = sheet.formats.get(column), _is_numeric(sheet, column)
    places = decimals(sheet, column) if numeric else 0

    def text(value: float) -> str:
        if pd.isna(value):
            return "–"
        if not numeric:
            return str(value)
        if kind in ("money", "price"):
            return f"{SIGNS.get(currency, '')}{value:,.{places}f}"
        return percent(value, 2) if kind == "share" else number(value)

    return [text(value) for value in sheet.rows[column].head(MOST_ROWS)]


def _is_numeric(sheet: Sheet, column: str) -> bool:
    values = sheet.rows[column]
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def _style(text: str, numeric: bool) -> str:
    if numeric:
        return " class='number'"
    if any(len(word) > LONG_WORD for word in text.split()):
        return " class='long'"
    return "" if " " in text else " class='word'"
