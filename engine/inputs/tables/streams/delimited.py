"""CSV in UTF-8 with its header in the first row, as a stream."""

from __future__ import annotations

import csv
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import chain
from typing import IO

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from engine.core.errors import InputError
from engine.inputs.tables.grid import DELIMITERS
from engine.inputs.tables.streams.parts import StoredFile, unzipped
from engine.inputs.tables.streams.stream import RowBatch, Stream, read_ahead

BLOCK_BYTES = 4 * 2**20
BATCH_ROWS = 50_000
MOST_BLOCKS_IN_A_BATCH = 16
MOST_LINES_IN_A_CELL = 1000


class DelimitedStream(Stream):
    def __init__(self, part: StoredFile, first_line: bytes) -> None:
        try:
            header = first_line.decode("utf-8-sig")
        except UnicodeDecodeError:
            header = first_line.decode("cp1252", errors="replace")
        self.delimiter = max(DELIMITERS, key=header.count)
        try:
            names = next(csv.reader([header], delimiter=self.delimiter, skipinitialspace=True), [])
        except csv.Error:
            names = []
        super().__init__(part.name, [name.strip() for name in names], part.size)
        self._part = part

    def batches(self, names: Sequence[str], deferred: Sequence[str]) -> Generator[RowBatch]:
        # Unpacking, parsing and the caller's sums each get a thread.
        with (
            self._part.stored() as stored,
            closing(read_ahead(self._blocks(stored))) as blocks,
            closing(read_ahead(self._parsed(blocks, names, deferred))) as batches,
        ):
            yield from batches

    def _blocks(self, stored: IO[bytes]) -> Iterator[tuple[bytes, float]]:
        """Runs of whole rows, each with the share of the file read so far."""
        file = unzipped(stored)
        file.readline()
        while block := file.read(BLOCK_BYTES):
            lines = [block, file.readline(BLOCK_BYTES)]
            quotes = np.count_nonzero(np.frombuffer(block, np.uint8) == ord('"')) + lines[1].count(b'"')
            while quotes % 2 and len(lines) < MOST_LINES_IN_A_CELL and (line := file.readline(2**16)):
                lines.append(line)
                quotes += line.count(b'"')
            yield b"".join(lines), stored.tell() / max(self.size, 1)

    def _parsed(
        self, blocks: Iterator[tuple[bytes, float]], names: Sequence[str], deferred: Sequence[str]
    ) -> Iterator[RowBatch]:
        places = {name: str(self.names.index(name)) for name in (*names, *deferred)}
        first_row = next_row = 2
        tables: list[pa.Table] = []
        for block, share in chain(blocks, [(b"", 1.0)]):
            if block:
                tables.append(self._table(block, list(places.values()), next_row))
                next_row += len(tables[-1])
            is_full = next_row - first_row >= BATCH_ROWS or len(tables) >= MOST_BLOCKS_IN_A_BATCH
            if tables and (is_full or not block):
                table, tables = pa.concat_tables(tables), []
                columns = {name: table[places[name]].combine_chunks() for name in names}
                chunks = {name: table[places[name]] for name in deferred}
                yield RowBatch(columns, np.arange(first_row, next_row), share, partial(_joined, chunks))
                first_row = next_row

    def _table(self, block: bytes, places: list[str], first_row: int) -> pa.Table:
        faulty: list[arrow_csv.InvalidRow] = []

        def judge(row: arrow_csv.InvalidRow) -> str:
            if not row.text.strip(' \t\x1a\x00",;') or row.text.startswith("#"):
                return "skip"
            faulty.append(row)
            return "error"

        def parse(data: bytes, handler: Callable[[arrow_csv.InvalidRow], str] | None) -> pa.Table:
            all_places = [str(place) for place in range(len(self.names))]
            return arrow_csv.read_csv(
                pa.BufferReader(data),
                arrow_csv.ReadOptions(column_names=all_places, use_threads=False, block_size=len(data) + 1),
                arrow_csv.ParseOptions(
                    delimiter=self.delimiter,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=handler,
                ),
                arrow_csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(places, pa.string()), include_columns=places
                ),
            )

        with suppress(pa.ArrowInvalid):
            return parse(block, None)
        try:
            # Arrow can only show a row to the judge if it is in UTF-8.
            return parse(block.decode(errors="replace").encode(), judge)
        except pa.ArrowInvalid:
            if not faulty:
                raise
        raise InputError(
            f"This row has {faulty[0].actual_columns:,} cells, and the header has {len(self.names):,}.",
            "If the file was cut short, download it again. Otherwise mend or remove the row.",
            row=first_row + (faulty[0].number or 1) - 1,
        )


def _joined(chunks: dict[str, pa.ChunkedArray], name: str) -> pa.Array:
    return chunks[name].combine_chunks()
