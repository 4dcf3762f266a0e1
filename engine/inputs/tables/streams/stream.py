"""What every format of a scanned file offers: its column names, and batches of chosen columns."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import pyarrow as pa

from engine.core.arrays import Ints
from engine.inputs.tables.table import BRACKETS, Table, bare, plain

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class RowBatch:
    """Some rows of a file.

    Attributes:
        columns: By the file's own names.
        rows: Each row's number in the file.
        share: How much of the file has been read, from 0 to 1.
        deferred: Gives one of the columns that were to be read only on demand.
    """

    columns: Mapping[str, pa.Array]
    rows: Ints
    share: float
    deferred: Callable[[str], pa.Array]


class Stream:
    """A file's rows. Nested fields are named by their path, as in `sku.description`."""

    delimiter = ""  # empty where numbers are stored as numbers
    open_ended = False  # later rows may have fields that the first ones lack

    def __init__(self, file: str, names: Sequence[str], size: int) -> None:
        self.file, self.names, self.size = file, list(names), size

    def batches(self, names: Sequence[str], deferred: Sequence[str]) -> Generator[RowBatch]:
        """The rows, with these columns. The `deferred` ones are costly and seldom wanted."""
        raise NotImplementedError

    @cached_property
    def _spellings(self) -> dict[str, str]:
        """The file's headers by the names that find them. A translated one gives the English: "Menge (Quantity)"."""
        names = self.names[::-1]
        translated = {plain(inside): name for name in names for inside in BRACKETS.findall(name)}
        return {bare(name): name for name in names} | translated | {plain(name): name for name in names}

    def header(self, *names: str) -> str | None:
        """The file's spelling of the first of these names that it has."""
        return next((self._spellings[plain(name)] for name in names if plain(name) in self._spellings), None)

    def has(self, *names: str) -> bool:
        return all(self.header(name) for name in names)


class LoadedStream(Stream):
    """A table that is in memory already, such as a workbook's."""

    def __init__(self, table: Table) -> None:
        super().__init__(table.file, table.headers, table.cells.size)
        self.delimiter, self._table = table.delimiter, table

    def batches(self, names: Sequence[str], deferred: Sequence[str]) -> Generator[RowBatch]:
        cells = pa.Table.from_pandas(self._table.cells[list(dict.fromkeys([*names, *deferred]))], preserve_index=False)
        columns = {name: cells[name].combine_chunks().cast(pa.string()) for name in cells.column_names}
        yield RowBatch(columns, self._table.rows, 1.0, columns.__getitem__)


def read_ahead(items: Iterator[Item]) -> Generator[Item]:
    """The same items, each made in another thread while the one before is in use."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = thread.submit(next, items, None)
            yield item
