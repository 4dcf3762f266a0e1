"""The rates and the commitments held, as tables to edit even when no file gave them."""

from __future__ import annotations

from functools import partial

import pandas as pd
import streamlit as st

from engine.core.exports import csv_text
from engine.inputs.tables.source import Source
from engine.questions.files import FileSlot
from ui.panels.editor import MOST_ROWS, edit_panel, table_editor
from ui.panels.portfolio.view import PortfolioRequest, PortfolioView
from ui.state.drafts import EDITED, is_unapplied, numbers_as_text
from ui.state.workspace import Entry, workspace

LEADING_RATE_COLUMNS = ["commitment", "pool", "rate", "assumed"]
HELD_COLUMNS = ["commitment", "hourly_commitment", "months_left", "starts_in"]


def slot_named(request: PortfolioRequest, name: str) -> FileSlot:
    return next(slot for slot in request.planner.slots if slot.name == name)


def rates_editor(view: PortfolioView) -> None:
    """Show every rate in use, wherever it came from, as a table to edit."""
    sheet = view.answer.sheets["rates"]
    if len(sheet.rows) > MOST_ROWS:
        view.sheet("rates")
        st.caption("There are too many to edit here. Download them, edit the file, and upload it as your rates.")
        return
    st.subheader(sheet.title, anchor=False)
    st.caption(
        "A rate is what one unit of a pool draws from the commitment in an hour, upfront share included. "
        "Double-click one to enter your own: it then no longer counts as assumed."
    )
    slot, rows = slot_named(view.request, "rates"), numbers_as_text(sheet.rows)
    leading = [name for name in LEADING_RATE_COLUMNS if name in rows]
    others = [name for name in rows if name not in leading]
    rows = rows[leading + others]
    entry = _unsaved_entry(view.request, slot, rows)
    table_editor(slot, entry, lambda: rows, amend=partial(unmark_entered_rates, rows))


def unmark_entered_rates(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """The edited table, with the mark "assumed" cleared from each rate that the user typed."""
    if "assumed" not in after:
        return after
    names = ["commitment", "pool", "rate"]
    untouched = pd.MultiIndex.from_frame(after[names]).isin(pd.MultiIndex.from_frame(before[names]))
    return after.assign(assumed=after["assumed"].where(untouched, ""))


def held_editor(view: PortfolioView) -> None:
    request, slot = view.request, slot_named(view.request, "held")
    if slot.name in request.entries:
        edit_panel(slot)
        return
    st.subheader("Add commitments that the bill does not show", anchor=False)
    st.caption(
        "Upload the provider's inventory in the sidebar, or enter them here. "
        "Months are counted from the plan's first; starts_in is for a queued purchase."
    )
    rows = pd.DataFrame(index=[0], columns=HELD_COLUMNS, dtype="str")
    pickers = {"commitment": request.choices.get("my_purchase.commitment", ())}
    table_editor(slot, _unsaved_entry(request, slot, rows), lambda: rows, pickers)


def edited_tables(request: PortfolioRequest) -> None:
    """The tables typed on this page, to be mended when they leave no plan."""
    for name, entry in request.entries.items():
        if entry.label.startswith(EDITED):
            edit_panel(slot_named(request, name))


def unapplied_tables(request: PortfolioRequest) -> list[str]:
    """The labels of the slots whose tables have edits that the plan leaves out."""
    found = []
    for slot in request.planner.slots:
        entries = (request.entries.get(slot.name), workspace().unsaved.get(_unsaved_label(request, slot)))
        if any(entry and is_unapplied(entry) for entry in entries):
            found.append(slot.label)
    return found


def _unsaved_entry(request: PortfolioRequest, slot: FileSlot, rows: pd.DataFrame) -> Entry:
    """An entry for these rows, which joins the files to choose from only once an edit is applied."""
    label, unsaved = _unsaved_label(request, slot), workspace().unsaved
    sources = (Source(f"edited {slot.kind}", csv_text(rows).encode()),)
    if label not in unsaved or unsaved[label].sources != sources:
        unsaved[label] = Entry(slot.kind, label, sources, for_sample=bool(request.entries["usage"].sample))
    return unsaved[label]


def _unsaved_label(request: PortfolioRequest, slot: FileSlot) -> str:
    return f"{EDITED}{slot.label.lower()} for {request.entries['usage'].label.partition(': ')[2]}"
