"""A result as one HTML file that needs no network: a page to approve, and then the whole answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from html import escape, unescape
from pathlib import Path

import plotly.graph_objects as go

from engine import __version__
from engine.questions.answer import Sheet
from ui.saving.approval_page import approval_html
from ui.saving.contents import ExportContents
from ui.saving.html_parts import MOST_ROWS, paragraphs, table_html
from ui.state.request import Request

MOST_PRINTED_ROWS = 200  # as in report.css
MACHINE_COLUMNS = ["form"]  # the rates' purchase forms, as JSON
STYLE = Path(__file__).with_name("report.css")
# A chart is drawn at the window's width, and a printer would cut it off. 680 pixels fit A4 and Letter.
FIT_CHARTS_TO_PAPER = """<script>
const resizeCharts = size => document.querySelectorAll(".js-plotly-plot").forEach(chart =>
    Plotly.relayout(chart, {height: chart.parentElement.clientHeight, ...size}));
addEventListener("beforeprint", () => resizeCharts({width: 680}));
addEventListener("afterprint", () => resizeCharts({width: null, height: null, autosize: true}));
</script>"""


def report_html(contents: ExportContents, charts: Sequence[go.Figure], request: Request) -> str:
    answer, title = contents.answer, escape(f"Cloudplan: {contents.title}")
    plan, *others = answer.sheets.values()
    figures = "".join(
        f"<div title='{escape(f.help)}'>{escape(f.label)}<strong>{escape(f.text)}</strong>"
        f"<small>{escape(f.remark)}</small></div>"
        for f in answer.figures
    )
    parts = [
        f"<!doctype html><html lang='en'><meta charset='utf-8'><title>{title}</title>",
        f"<meta name='viewport' content='width=device-width'><style>{STYLE.read_text(encoding='utf-8')}</style>",
        approval_html(contents, request),
        f"<section class='details'><h1>{escape(contents.title)}: the details</h1>",
        paragraphs([answer.headline], "headline"),
        f"<div class='figures'>{figures}</div>",
        f"<div id='warnings'>{paragraphs(contents.warnings, 'warning')}</div>",
        paragraphs(contents.notes, "note"),
        _table(plan, answer.currency),
        *(_chart(chart, with_library=place == 0) for place, chart in enumerate(charts)),
        *(_table(f.sheet, answer.currency, [f.headline, *f.notes]) for f in contents.study_answers),
        _table(contents.assumptions_sheet, answer.currency),
        *(_table(sheet, answer.currency) for sheet in others),
        paragraphs([f"Made with Cloudplan {__version__} on {date.today()}."], "note"),
        f"</section>{FIT_CHARTS_TO_PAPER}",
    ]
    return "\n".join(parts)


def _chart(figure: go.Figure, with_library: bool) -> str:
    shown = go.Figure(figure).update_layout(title_text="", template="plotly_white")
    drawing = shown.to_html(full_html=False, include_plotlyjs=with_library, config={"displayModeBar": False})
    return f"<figure><h2>{escape(unescape(figure.layout.title.text))}</h2>{drawing}</figure>"


def _table(sheet: Sheet, currency: str, lead: Sequence[str] = ()) -> str:
    heading = f"<h2>{escape(sheet.title)}</h2>{paragraphs(lead, 'note lead')}"
    if sheet.rows.empty:
        return heading + paragraphs([sheet.empty], "note")
    more = []
    if len(sheet.rows) > MOST_ROWS:
        more.append(f"The first {MOST_ROWS:,} of {len(sheet.rows):,} rows. The workbook has all.")
    unprinted = []
    if len(sheet.rows) > MOST_PRINTED_ROWS and not sheet.detail:
        unprinted.append(
            f"Only the first {MOST_PRINTED_ROWS} of {len(sheet.rows):,} rows are printed. The workbook has all."
        )
    table = table_html(replace(sheet, rows=sheet.rows.drop(columns=MACHINE_COLUMNS, errors="ignore")), currency)
    return f"{heading}{paragraphs(unprinted, 'note lead on-paper')}{table}{paragraphs(more, 'note on-screen')}"
