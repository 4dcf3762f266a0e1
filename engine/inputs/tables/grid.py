"""A file's cells as text, before any row is known to be the header."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import pyarrow as pa
from pyarrow import csv as arrow_csv

from engine.core.errors import InputError
from engine.inputs.tables.limits import check_shape

DELIMITERS = (",", ";", "\t", "|")
CHUNK_ROWS = 500  # few enough to stay out of the garbage collector's way
END = "\x00"


@dataclass(frozen=True)
class Grid:
    """A file's cells, as columns of text of equal length.

    `names` is given where the format has a header of its own.

    `delimiter` is empty where the format stores numbers as numbers, so that their decimal mark is not in doubt.
    """

    columns: list[pa.ChunkedArray]
    names: list[str] | None = None
    delimiter: str = ""


def grid_of(rows: Iterable[Sequence[str]], names: list[str] | None = None, delimiter: str = "") -> Grid:
    """Make a grid from rows, a chunk at a time, so that Python never holds every cell."""
    rows, height = iter(rows), 0
    columns: list[list[pa.Array]] = []
    while chunk := list(islice(rows, CHUNK_ROWS)):
        width = max(len(columns), max(map(len, chunk)))
        check_shape(height + len(chunk), width)
        columns += [[pa.repeat("", height)] for _ in range(width - len(columns))]
        for column, cells in zip_longest(columns, zip_longest(*chunk, fillvalue="")):
            column.append(pa.repeat("", len(chunk)) if cells is None else pa.array(cells, pa.string()))
        height += len(chunk)
    return Grid([pa.chunked_array([pa.concat_arrays(column)]) for column in columns], names, delimiter)


def delimited_grid(text: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text)  # Excel's hint, which stays as a blank first row
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared and declared[1] in DELIMITERS else _delimiter(text[:200_000])
    return _regular_grid(text, delimiter) or grid_of(_records(text, delimiter), delimiter=delimiter)


def _regular_grid(text: str, delimiter: str) -> Grid | None:
    """Parse a long file with Arrow, which is faster. None unless its rows past the first hundred are all as wide."""
    if len(text) < 1_000_000 or delimiter == " " or text.count('"') % 2 or f'{delimiter} "' in text:
        return None
    lines = _lines(text[:1_000_000])
    length = 0

    def counted() -> Iterator[str]:
        nonlocal length
        for line in lines:
            length += len(line.encode())
            yield line

    try:
        head = grid_of(islice(csv.reader(counted(), delimiter=delimiter), 100))
        if length > 900_000:
            return None
        names = [str(place) for place in range(len(head.columns))]
        batches, height = [], 0
        for batch in arrow_csv.open_csv(
            pa.BufferReader(pa.py_buffer(text.encode(errors="replace"))[length:]),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        ):
            batches.append(batch)
            height += batch.num_rows
            check_shape(height, len(names))
    except (pa.ArrowInvalid, csv.Error):
        return None
    columns = [pa.chunked_array([*top.chunks, *(batch[i] for batch in batches)]) for i, top in enumerate(head.columns)]
    return Grid(columns, delimiter=delimiter)


def _lines(text: str) -> Iterator[str]:
    # StringIO would hold four bytes a character.
    return io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        yield from (line.split() for line in _lines(text))
        return
    row = 0
    try:
        for row, record in enumerate(
            csv.reader(chain(_lines(text), [END]), delimiter=delimiter, skipinitialspace=True), 1
        ):
            if record and record[-1].endswith(END):
                if record == [END]:
                    return
                row -= 1
                break
            yield record
    except csv.Error:
        pass
    raise InputError("A quotation mark is never closed, or a cell is far too long.", "Mend that cell.", row=row + 1)


def _delimiter(sample: str) -> str:
    """Guess the delimiter: the one that gives the most rows the same number of cells.

    On a tie with a semicolon or a tab, commas are taken to be inside cells.
    """
    lines = [line for line in islice(_lines(sample), 200) if line.strip()]

    def agreement(delimiter: str) -> int:
        try:
            widths = Counter(len(record) for record in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return 0
        split = sum(count for width, count in widths.items() if width > 1)
        return max((count + split for width, count in widths.items() if width > 1), default=0)

    best = max((";", "\t", ",", "|"), key=agreement)
    if agreement(best):
        return best
    widths = {len(line.split()) for line in lines}
    return " " if len(widths) == 1 and min(widths) > 1 else ","
