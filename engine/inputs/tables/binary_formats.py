"""Workbooks and Parquet files, as grids."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import pyarrow as pa
import pyarrow.compute as pc

from engine.core.errors import InputError
from engine.inputs.tables.decoding import ZIP
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.grid import Grid, grid_of
from engine.inputs.tables.limits import MOST_SHEET_CELLS, MOST_UNPACKED_BYTES, check_bytes, check_shape

PARQUET, OLD_EXCEL = b"PAR1", b"\xd0\xcf\x11\xe0"


@contextmanager
def _damage_as_input_error(what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # calamine's panics do not derive from Exception
        raise InputError(f"The {what} is damaged or protected by a password.", "Export it again, or as CSV.") from None


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value)


def workbook_grid(data: bytes, dialogue: Dialogue) -> Grid:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with _damage_as_input_error("workbook"):
        if data.startswith(ZIP):
            _check_sheet_sizes(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = {name: sheet for name in visible if (sheet := book.get_sheet_by_name(name)).height}
        names = [name for name, sheet in sheets.items() if sheet.height > 1 and sheet.width > 1] or list(sheets)
        if not names:
            return Grid([])
        if len(sheets) > 1 and len(names) == 1:
            names = [dialogue.assume("sheet", "Sheet", list(sheets), names[0], routine=True)]
        elif len(names) > 1:
            why = f"The workbook has several sheets with tables: {', '.join(names)}."
            names = [dialogue.ask("sheet", "Sheet", list(sheets), why)]
        dialogue.facts["Sheet"] = names[0]
        rows = sheets[names[0]].to_python(skip_empty_area=False)
        return grid_of([cell_text(cell) for cell in row] for row in rows)


def _check_sheet_sizes(data: bytes) -> None:
    """Refuse a huge sheet. It is loaded as a full rectangle, so one stray far-off cell could take gigabytes."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            sheet = archive.read(name)
            letters = {match[1] for match in re.finditer(rb' r="([A-Z]{1,3})\d+"[^>/]*>', sheet)}
            width = max((sum(26**i * (c - 64) for i, c in enumerate(word[::-1])) for word in letters), default=0)
            last_value = max(sheet.rfind(b"</v>"), sheet.rfind(b"</is>"), 0)
            last_row = re.search(rb' r="[A-Z]*(\d+)"', sheet[max(sheet.rfind(b"<row", 0, last_value), 0) : last_value])
            check_shape(int(last_row[1]) if last_row else 0, width, MOST_SHEET_CELLS)


def parquet_grid(data: bytes) -> Grid:
    import pyarrow.parquet as pq

    with _damage_as_input_error("Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        check_shape(file.metadata.num_rows, file.metadata.num_columns)
        names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        columns: list[list[pa.Array]] = [[] for _ in names]
        size = 0
        for batch in file.iter_batches(8192, columns=names):
            size += batch.nbytes
            check_bytes(size, MOST_UNPACKED_BYTES, "Unpacked, the file")
            for column, values in zip(columns, batch.columns, strict=True):
                column.append(pc.fill_null(values.cast(pa.string()), ""))
                column[-1].validate(full=True)
        return Grid([pa.chunked_array(column, pa.string()) for column in columns], names)
