"""A result as one HTML file that needs no network."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape, unescape

import pandas as pd
import plotly.graph_objects as go

from engine import __version__
from engine.core.text import SIGNS, number, percent
from engine.questions.answer import Sheet
from ui.saving.contents import ExportContents, decimals

MOST_ROWS = 2000
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b2533; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.15rem; margin-top: 2rem; }
.headline { font-size: 1.3rem; font-weight: 600; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: .8rem; }
.figures div { border: 1px solid #d5dbe3; border-radius: .5rem; padding: .7rem 1rem; }
.figures strong { display: block; font-size: 1.6rem; font-weight: 500; }
.warning { background: #fff7dd; border-radius: .5rem; padding: .6rem 1rem; }
.note, small { color: #5b6675; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-size: .9rem; min-width: 50%; }
th, td { border-bottom: 1px solid #e1e6ec; padding: .25rem .7rem; text-align: left; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
"""


def report_html(contents: ExportContents, charts: Sequence[go.Figure]) -> str:
    answer, title = contents.answer, escape(f"Cloudplan: {contents.title}")
    plan, *others = answer.sheets.values()
    figures = "".join(
        f"<div title='{escape(f.help)}'>{escape(f.label)}<strong>{escape(f.text)}</strong>"
        f"<small>{escape(f.remark)}</small></div>"
        for f in answer.figures
    )
    parts = [
        f"<!doctype html><html lang='en'><meta charset='utf-8'><title>{title}</title>",
        f"<meta name='viewport' content='width=device-width'><style>{STYLE}</style><h1>{title}</h1>",
        _paragraphs([answer.headline], "headline"),
        f"<div class='figures'>{figures}</div>",
        _paragraphs(contents.warnings, "warning"),
        _paragraphs(contents.notes, "note"),
        _table(plan, answer.currency),
        *(_chart(chart, with_library=place == 0) for place, chart in enumerate(charts)),
        *(_table(f.sheet, answer.currency, [f.headline, *f.notes]) for f in contents.study_answers),
        _table(contents.assumptions_sheet, answer.currency),
        *(_table(sheet, answer.currency) for sheet in others),
        _paragraphs([f"Made with Cloudplan {__version__} on {date.today()}."], "note"),
    ]
    return "\n".join(parts)


def _paragraphs(lines: Iterable[str], style: str) -> str:
    return "".join(f"<p class='{style}'>{escape(line)}</p>" for line in lines)


def _chart(figure: go.Figure, with_library: bool) -> str:
    shown = go.Figure(figure).update_layout(title_text="", template="plotly_white")
    drawing = shown.to_html(full_html=False, include_plotlyjs=with_library, config={"displayModeBar": False})
    return f"<h2>{escape(unescape(figure.layout.title.text))}</h2>{drawing}"


def _table(sheet: Sheet, currency: str, lead: Sequence[str] = ()) -> str:
    heading = f"<h2>{escape(sheet.title)}</h2>{_paragraphs(lead, 'note')}"
    if sheet.rows.empty:
        return heading + _paragraphs([sheet.empty], "note")
    rows = "".join(
        f"<tr>{''.join(cells)}</tr>" for cells in zip(*(_cells(sheet, c, currency) for c in sheet.rows), strict=True)
    )
    more = []
    if len(sheet.rows) > MOST_ROWS:
        more.append(f"The first {MOST_ROWS:,} of {len(sheet.rows):,} rows. The workbook has all.")
    return f"{heading}<div class='table'><table>{rows}</table></div>{_paragraphs(more, 'note')}"


def _cells(sheet: Sheet, column: str, currency: str) -> list[str]:
    values, kind = sheet.rows[column], sheet.formats.get(column)
    numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
    places = decimals(sheet, column) if numeric else 0

    def text(value: float) -> str:
        if pd.isna(value):
            return "–"
        if not numeric:
            return str(value)
        if kind in ("money", "price"):
            return f"{SIGNS.get(currency, '')}{value:,.{places}f}"
        return percent(value, 2) if kind == "share" else number(value)

    style = " class='number'" if numeric else ""
    return [
        f"<th{style}>{escape(column)}</th>",
        *(f"<td{style}>{escape(text(v))}</td>" for v in values.head(MOST_ROWS)),
    ]
