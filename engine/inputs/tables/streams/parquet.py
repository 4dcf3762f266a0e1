"""Parquet, as a stream."""

from __future__ import annotations

import tempfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from engine.inputs.tables.limits import MOST_BYTES, check_bytes
from engine.inputs.tables.streams.parts import StoredFile, unzipped
from engine.inputs.tables.streams.stream import RowBatch, Stream, read_ahead

BATCH_ROWS = 131_072  # a multiple of DEFERRED_ROWS
DEFERRED_ROWS = 4096


class ParquetStream(Stream):
    def __init__(self, part: StoredFile) -> None:
        self._part = part
        with self._opened() as file:
            empty = _flattened(pq.ParquetFile(file).schema_arrow.empty_table())
        super().__init__(part.name, empty.column_names, part.size)
        self._texts = [field.name for field in empty.schema if field.type in (pa.string(), pa.large_string())]

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        """Open the file for random access. Parquet is read out of order, which is too slow inside an archive."""
        with self._part.stored() as stored:
            file = unzipped(stored)
            if file is stored and not self._part.members:
                yield file
                return
            with tempfile.TemporaryFile() as copy:
                most = max(MOST_BYTES, 10 * self._part.source.size)
                while block := file.read(2**20):
                    check_bytes(copy.tell() + copy.write(block), most, "Unpacked, the file")
                yield copy

    def batches(self, names: Sequence[str], deferred: Sequence[str]) -> Generator[RowBatch]:
        with self._opened() as opened:
            shared = pa.PythonFile(opened, mode="r")  # its lock lets two threads read at their own positions
            file = pq.ParquetFile(shared, read_dictionary=self._texts, pre_buffer=False, buffer_size=2**18)
            spare = pq.ParquetFile(shared, metadata=file.metadata, pre_buffer=False, buffer_size=2**18)
            with closing(read_ahead(_batches(file, spare, list(names)))) as batches:
                yield from batches


def _batches(file: pq.ParquetFile, spare: pq.ParquetFile, names: list[str]) -> Generator[RowBatch]:
    done = 0
    for group in range(file.num_row_groups):
        deferred = _DeferredColumns(spare, group)
        start = 0
        for batch in file.iter_batches(BATCH_ROWS, [group], names, use_threads=False):
            table = _flattened(pa.Table.from_batches([batch]))
            columns = {name: table[name].chunk(0) for name in names}
            rows = np.arange(done + 1, done + len(batch) + 1)
            done += len(batch)
            yield RowBatch(columns, rows, done / file.metadata.num_rows, partial(deferred.column, start, len(batch)))
            start += len(batch)


class _DeferredColumns:
    """Decodes a row group's column only as far as it is asked for."""

    def __init__(self, file: pq.ParquetFile, group: int) -> None:
        self._file, self._group = file, group
        self._readers: dict[str, Iterator[pa.RecordBatch]] = {}
        self._rows_read: dict[str, int] = {}

    def column(self, start: int, length: int, name: str) -> pa.Array:
        if name not in self._readers:
            self._readers[name] = self._file.iter_batches(DEFERRED_ROWS, [self._group], [name], use_threads=False)
            self._rows_read[name] = 0
        pieces = []
        while self._rows_read[name] < start + length:
            piece = next(self._readers[name]).column(0)
            if self._rows_read[name] >= start:
                pieces.append(piece)
            self._rows_read[name] += len(piece)
        return pa.concat_arrays(pieces)


def _flattened(table: pa.Table) -> pa.Table:
    while any(pa.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    return table
