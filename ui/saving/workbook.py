"""A result as an Excel workbook."""

from __future__ import annotations

import io
import re
from typing import Any

import pandas as pd
import xlsxwriter

from engine.core.text import SIGNS
from engine.questions.answer import Sheet
from ui.saving.contents import ExportContents, decimals

AS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}


def workbook_bytes(contents: ExportContents) -> bytes:
    answer, file = contents.answer, io.BytesIO()
    options = {**AS_TEXT, "in_memory": True, "nan_inf_to_errors": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    figures = [(figure.label, figure.text, figure.value, figure.remark) for figure in answer.figures]
    summary = Sheet("Summary", pd.DataFrame(figures, columns=["Figure", "As shown", "Value", "Remark"]))
    with xlsxwriter.Workbook(file, options) as book:
        lead = [contents.title, answer.headline, *contents.warnings, *contents.notes]
        _add_sheet(book, summary, answer.currency, lead)
        for sheet in answer.sheets.values():
            _add_sheet(book, sheet, answer.currency, [])
        for studied in contents.study_answers:
            _add_sheet(book, studied.sheet, answer.currency, [studied.headline, *studied.notes])
        _add_sheet(book, contents.assumptions_sheet, answer.currency, [])
    return file.getvalue()


def _add_sheet(book: Any, sheet: Sheet, currency: str, lead: list[str]) -> None:
    name = re.sub(r"[\[\]:*?/\\']", " ", sheet.title)[:28].strip()
    if book.get_worksheet_by_name(name):
        name += f" {len(book.worksheets())}"
    page = book.add_worksheet(name)
    for row, line in enumerate(lead):
        page.write_string(row, 0, line)
    top = len(lead) + 1 if lead else 0
    bold = book.add_format({"bold": True, "bottom": 1})
    for column, (header, values) in enumerate(sheet.rows.items()):
        page.write_string(top, column, str(header), bold)
        style = book.add_format({"num_format": _number_format(sheet, str(header), currency)})
        for row, value in enumerate(values.astype(object), top + 1):
            if isinstance(value, str):
                page.write_string(row, column, value)
            elif not pd.isna(value):
                page.write(row, column, value, None if isinstance(value, pd.Timestamp) else style)
        widest = max(len(str(value)) if isinstance(value, str) else 15 for value in [header, *values.head(200)])
        page.set_column(column, column, min(widest + 2, 60))
    if not lead:
        page.freeze_panes(1, 0)


def _number_format(sheet: Sheet, column: str, currency: str) -> str:
    kind = sheet.formats.get(column)
    if kind in ("money", "price"):
        return f'"{SIGNS.get(currency, "")}"#,##0.{"0" * decimals(sheet, column)}'
    return "0.00%" if kind == "share" else "General"
