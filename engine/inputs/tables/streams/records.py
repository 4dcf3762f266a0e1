"""JSON records, one a line or all in a list, as a stream."""

from __future__ import annotations

import json
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import islice

import numpy as np
import pyarrow as pa

from engine.core.errors import InputError
from engine.inputs.tables.limits import MOST_JSON_BYTES, check_bytes
from engine.inputs.tables.streams.parts import StoredFile, unzipped
from engine.inputs.tables.streams.stream import RowBatch, Stream

BATCH_ROWS = 4096
LONGEST_LINE = 2**22
Record = dict[str, object]


class RecordStream(Stream):
    open_ended = True

    def __init__(self, part: StoredFile, is_list: bool) -> None:
        self._part, self._is_list = part, is_list
        with closing(self._records()) as records:
            names = {name: None for record, _ in islice(records, 500) for name in _names(record)}
        super().__init__(part.name, list(names), part.size)

    def _records(self) -> Generator[tuple[Record, float]]:
        with self._part.stored() as stored:
            file = unzipped(stored)
            if self._is_list:
                text = file.read(MOST_JSON_BYTES + 1)
                check_bytes(len(text), MOST_JSON_BYTES, "The JSON list")
                yield from ((record, 0.0) for record in _parsed(b'{"rows":%b}' % text, None)["rows"])  # type: ignore[attr-defined]
                return
            for row, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), b""), start=1):
                if line.strip():
                    yield _parsed(line, row), stored.tell() / max(self._part.size, 1)

    def batches(self, names: Sequence[str], deferred: Sequence[str]) -> Generator[RowBatch]:
        paths = {name: name.split(".") for name in [*names, *deferred]}
        done = 0
        with closing(self._records()) as records:
            while chunk := list(islice(records, BATCH_ROWS)):
                columns = {
                    name: pa.array([_cell(record, name, path) for record, _ in chunk], pa.string())
                    for name, path in paths.items()
                }
                yield RowBatch(columns, np.arange(done + 1, done + len(chunk) + 1), chunk[-1][1], columns.__getitem__)
                done += len(chunk)


def _parsed(text: bytes, row: int | None) -> Record:
    try:
        record = json.loads(text, parse_float=str, parse_int=str)
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise InputError("The JSON is broken or cut short.", "Export it again.", row=row)
    return record


def _names(record: object) -> Iterator[str]:
    for name, value in record.items() if isinstance(record, dict) else ():
        yield name
        if isinstance(value, dict):
            yield from (f"{name}.{inner}" for inner in value)


def _cell(record: object, name: str, path: list[str]) -> str:
    value = record
    for key in [name] if isinstance(record, dict) and name in record else path:
        value = value.get(key) if isinstance(value, dict) else None
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    return json.dumps(value) if value else ""
