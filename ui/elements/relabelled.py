"""A table in plainer words than its download, whose columns scripts rely on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from engine.questions.answer import Sheet
from ui.elements import display


def relabelled_sheet(sheet: Sheet, currency: str, file: str, labels: Mapping[str, str], caption: str = "") -> None:
    """Draw a table with `labels` in place of its column names. The download keeps the names."""
    display.sheet_heading(sheet, file)
    if caption and len(sheet.rows):
        st.caption(caption)
    display.table(relabelled(sheet, labels), currency)


def relabelled(sheet: Sheet, labels: Mapping[str, str]) -> Sheet:
    formats = {labels.get(name, name): kind for name, kind in sheet.formats.items()}
    return replace(sheet, rows=sheet.rows.rename(columns=labels), formats=formats)
