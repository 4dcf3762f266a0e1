"""Lets the user change an input as a table. The edited rows go through the same reader as a file."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from engine.core.exports import csv_text
from engine.questions.files import FileSlot
from ui.elements.widgets import download
from ui.state.drafts import apply_draft, editable, is_unapplied
from ui.state.request import Request
from ui.state.workspace import Entry, workspace

MOST_ROWS = 30_000


def edit_inputs(request: Request) -> None:
    for slot in request.planner.slots:
        if slot.name in request.entries and slot.kind != "cluster":  # its nested objects make no table to edit
            edit_panel(slot)


def edit_panel(slot: FileSlot) -> None:
    entry = workspace().file_choices(slot).entry
    reading = entry.read()
    if entry.draft is None and reading.error:
        return
    st.subheader(slot.label, anchor=False)
    if len(reading.table) > MOST_ROWS:
        st.caption(f"Tables of over {MOST_ROWS:,} rows cannot be edited here. Edit the file and upload it again.")
        return
    table_editor(slot, entry, partial(editable, reading))


def table_editor(
    slot: FileSlot,
    entry: Entry,
    first_rows: Callable[[], pd.DataFrame],
    pickers: Mapping[str, Sequence[str]] | None = None,
    amend: Callable[[pd.DataFrame], pd.DataFrame] = lambda rows: rows,
) -> None:
    """Show a table to edit, and a button that makes its rows the slot's file.

    Args:
        first_rows: Gives the rows to start from, when there is no draft.
        pickers: The options of the columns that are picked from a list.
        amend: Adjusts the rows after each edit.
    """
    file_choices = workspace().file_choices(slot)
    key = f"editor:{slot.kind}:{id(entry)}:{hash(entry.key)}"
    # The editor keeps its changes relative to the rows it was first given, so those must not move under it.
    if key not in st.session_state or f"rows:{slot.kind}" not in st.session_state:
        rows = first_rows() if entry.draft is None else entry.draft
        st.session_state[f"rows:{slot.kind}"] = rows.set_axis(pd.RangeIndex(2, len(rows) + 2))
    rows = st.session_state[f"rows:{slot.kind}"]
    figures = [name for name in rows.select_dtypes("str") if rows[name].dropna().str.fullmatch(r"[-+.e\d]*").all()]
    columns = {name: st.column_config.TextColumn(alignment="right") for name in figures}
    for name, options in (pickers or {}).items():
        columns[name] = st.column_config.SelectboxColumn(options=options, width="large")
    edited = st.data_editor(
        rows,
        key=key,
        num_rows="dynamic",
        hide_index=False,
        height=min(380, 35 * len(rows) + 74),
        placeholder="",
        column_config=columns,
    )
    if entry.draft is not None or not edited.equals(rows):
        entry.draft = amend(edited)
    with st.container(horizontal=True, vertical_alignment="center"):
        pending = is_unapplied(entry)
        label = f"Apply changes to {slot.label.lower()}"
        st.button(label, type="primary", disabled=not pending, on_click=partial(apply_draft, file_choices, entry))
        download("Download this table", partial(csv_text, edited), f"{slot.kind}.csv", "text/csv")
        if pending:
            st.caption("The plan does not include these changes yet.")
