"""The parts of an answer on screen."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from engine.core.exports import csv_text
from engine.core.text import SIGNS
from engine.questions.answer import Figure, Sheet
from ui.elements.markup import bullets, markdown
from ui.elements.widgets import download
from ui.saving.contents import decimals


def headline(text: str) -> None:
    st.container(key="headline").text(text)


def figures(items: Sequence[Figure]) -> None:
    with st.container(horizontal=True):
        for figure in items:
            with st.container(border=True, gap=None, height="stretch"):
                st.metric(figure.label, markdown(figure.text), help=figure.help)
                st.caption(markdown(figure.remark) or "&nbsp;")


def chart(figure: go.Figure, caption: str = "") -> None:
    title = figure.layout.title.text
    st.subheader(markdown(html.unescape(title)), anchor=False)
    if caption:
        st.caption(caption)
    shown = go.Figure(figure).update_layout(title_text="")
    st.plotly_chart(shown, config={"displayModeBar": False}, alt=title, key=f"chart:{title}")


def charts(figures: Sequence[go.Figure]) -> None:
    """Draw charts two to a row."""
    for first in range(0, len(figures), 2):
        for column, figure in zip(st.columns(2), figures[first : first + 2], strict=False):
            with column:
                chart(figure)


def sheet(shown: Sheet, currency: str, file: str = "") -> None:
    """Draw a table under its title. With a `file` name, it gets a download button."""
    sheet_heading(shown, file)
    if not shown.detail or shown.rows.empty:
        table(shown, currency)
        return
    table(replace(shown, rows=shown.rows.drop(columns=shown.detail)), currency)
    details = zip(shown.rows.iloc[:, 0], shown.rows[shown.detail], strict=True)
    st.caption(bullets(f"{name}: {text}" for name, text in details))


def sheet_heading(shown: Sheet, file: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(markdown(shown.title), anchor=False, width="content")
        if file and len(shown.rows):
            download("Download CSV", partial(csv_text, shown.rows), file, "text/csv")


def text_sheet(shown: Sheet) -> None:
    """A short table of words, which wrap rather than being cut off."""
    st.subheader(shown.title, anchor=False)
    if shown.rows.empty:
        st.caption(markdown(shown.empty))
    else:
        st.table(shown.rows.map(markdown), hide_index=True, border="horizontal")


def table(shown: Sheet, currency: str) -> None:
    if shown.rows.empty:
        st.caption(markdown(shown.empty))
    else:
        st.dataframe(shown.rows, hide_index=True, column_config=_columns(shown, currency), placeholder="–")


def _columns(shown: Sheet, currency: str) -> dict[str, Any]:
    columns = {}
    for name in map(str, shown.rows.select_dtypes("number")):
        kind = shown.formats.get(name)
        if kind == "money" and currency == "USD" and decimals(shown, name) == 2:
            style = "dollar"  # which puts a minus before the sign
        elif kind in ("money", "price"):
            style = f"{SIGNS.get(currency, '')}%,.{decimals(shown, name)}f"
        else:
            style = "percent" if kind == "share" else "localized"
        columns[name] = st.column_config.NumberColumn(format=style)
    return columns
