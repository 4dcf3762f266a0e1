"""The start of a file, as text and as a table. The work does not grow with the file, except for a workbook."""

from __future__ import annotations

import io
import re
from contextlib import suppress
from itertools import islice

import pandas as pd
import pyarrow as pa

from engine.core.errors import InputError
from engine.inputs.providers.exports import scan
from engine.inputs.providers.fences import unfenced
from engine.inputs.providers.inventories import load_inventory
from engine.inputs.readers import demand
from engine.inputs.reading import KINDS, LoadedKind
from engine.inputs.tables.decoding import decode
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.json_format import looks_like_json
from engine.inputs.tables.loading import load_table
from engine.inputs.tables.source import Source
from engine.inputs.tables.streams.delimited import DelimitedStream
from engine.inputs.tables.streams.parts import StoredFile, unzipped
from engine.inputs.tables.table import Table

OPENING_BYTES = 2**18
OPENING_ROWS = 120
MOST_PARQUET_COLUMNS = 200
VOCABULARY = scan.VOCABULARY.union(
    demand.VOCABULARY, *(kind.vocabulary for kind in KINDS.values() if isinstance(kind, LoadedKind))
)
JSON_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')
CLOSERS = {"[": "]", "{": "}"}


def opening_text(head: bytes) -> str:
    """Decode a file's first `OPENING_BYTES`. If there is more, the text may end anywhere."""
    if len(head) == OPENING_BYTES and b"\0" not in head:
        head = head.rstrip(bytes(range(128, 256)))  # half a character would look like a code page
    return unfenced(decode(head, _unheard()).encode(errors="replace")).decode()


def first_line_names(part: StoredFile, text: str) -> list[str]:
    """The cells of the first line, where exports have their header."""
    return DelimitedStream(part, _first_lines(text, 1).encode()).names


def text_table(part: StoredFile, text: str) -> Table:
    """The first rows of some text. If they are faulty it has only headers: the fault is for the reader to report."""
    if looks_like_json(text):
        return load_inventory(Source(part.name, _closed_json(text).encode()), _unheard(), VOCABULARY)
    with suppress(InputError):
        return load_table(Source(part.name, _first_lines(text, OPENING_ROWS).encode()), _unheard(), VOCABULARY)
    names = list(dict.fromkeys(first_line_names(part, text)))
    return Table(part.name, pd.DataFrame(columns=names, dtype="str"), _unheard())


def workbook_table(part: StoredFile) -> Table:
    table = load_table(part.loaded(), _unheard(), VOCABULARY)
    return Table(table.file, table.cells.head(OPENING_ROWS), table.dialogue, has_header=table.has_header)


def parquet_table(part: StoredFile) -> Table:
    import pyarrow.parquet as pq

    with part.stored() as stored:
        file = pq.ParquetFile(unzipped(stored), pre_buffer=False, buffer_size=2**16)
        names = file.schema_arrow.names[:MOST_PARQUET_COLUMNS]
        batches = list(islice(file.iter_batches(OPENING_ROWS, columns=names, use_threads=False), 1))
    rows = pa.Table.from_batches(batches) if batches else file.schema_arrow.empty_table()
    small = io.BytesIO()
    pq.write_table(rows, small)
    return load_table(Source(part.name, small.getvalue()), _unheard(), VOCABULARY)


def _unheard() -> Dialogue:
    """What the loaders say is dropped. The reader says it again, about the whole file."""
    return Dialogue(take_suggestions=True)


def _first_lines(text: str, count: int) -> str:
    """Up to so many whole lines, ending outside quotes."""
    lines = list(islice(io.StringIO(text, newline=""), count))
    if len(text) > OPENING_BYTES // 5 and len(lines) > 1:
        lines.pop()  # it may have been cut short
    while len(lines) > 1 and sum(line.count('"') for line in lines) % 2:
        lines.pop()
    return "".join(lines)


def _closed_json(text: str) -> str:
    """JSON that was cut short, up to its last closing bracket and with those that it still lacks."""
    awaited: list[str] = []
    end, lacking = len(text), ""
    for token in JSON_STRING_OR_BRACKET.finditer(text):
        if token[0] in CLOSERS:
            awaited.append(CLOSERS[token[0]])
        elif awaited and token[0] == awaited[-1]:
            awaited.pop()
            end, lacking = token.end(), "".join(reversed(awaited[-100:]))
    return text[:end] + lacking
