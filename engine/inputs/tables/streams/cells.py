"""A batch's columns as text, numbers and times, however the file stores them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.numbers import numbers
from engine.inputs.tables.streams.stream import RowBatch, Stream
from engine.inputs.tables.table import Table
from engine.inputs.tables.times import EARLIEST, EXAMPLE, LATEST, times

NULLS = pa.array(["", "NULL", "null", "\\N"])
NO_TIME = -1
DAY_FIRST, MONTH_FIRST = "day-first", "month-first"


@dataclass(frozen=True, eq=False)
class CodedTexts:
    """A column as its distinct texts, and each row's place among them. A null is an empty text."""

    codes: Ints
    values: list[str]


def texts(column: pa.Array, member: str = "") -> CodedTexts:
    """Read a column as text. With `member`, take the value under that key from cells that hold a map or JSON."""
    if member and pa.types.is_map(column.type):
        column, member = pc.map_lookup(column, member, "first"), ""
    if pa.types.is_nested(column.type):
        column = _labelled(column, member) if member else pa.nulls(len(column), pa.string())
        member = ""
    encoded = pc.dictionary_encode(column.cast(pa.string()) if pa.types.is_null(column.type) else column)
    distinct = encoded.dictionary
    if not pa.types.is_binary(distinct.type):
        distinct = distinct.cast(pa.string()).cast(pa.binary())
    codes = pc.fill_null(encoded.indices, len(distinct)).to_numpy()
    if member:
        pattern = rf'(?i)(?:^|[{{,\s"]){re.escape(member)}"?(?:\s*,\s*"value")?\s*[:=]\s*"?(?P<value>[^",}}]*)'
        found = texts(pc.struct_field(pc.extract_regex(distinct, pattern), "value"))
        return CodedTexts(np.append(found.codes, len(found.values) - 1)[codes], found.values)
    try:
        decoded = distinct.cast(pa.string())
    except pa.ArrowInvalid:  # a legacy code page, whose letters do not bear on what a line means
        decoded = pa.array([value.decode(errors="replace") for value in distinct.to_pylist()])
    trimmed = pc.utf8_trim_whitespace(decoded)
    values = pc.if_else(pc.is_in(trimmed, NULLS), "", trimmed).fill_null("")
    return CodedTexts(codes, [*values.to_numpy(zero_copy_only=False), ""])


def _labelled(column: pa.Array, key: str) -> pa.Array:
    """The value under this key, in lists of key and value pairs."""
    pairs = pc.list_flatten(column)
    wanted = pc.equal(pc.struct_field(pairs, "key"), key)
    owners = pc.list_parent_indices(column).filter(wanted)
    return pc.struct_field(pairs, "value").filter(wanted).take(pc.index_in(np.arange(len(column)), owners))


def member_sums(column: pa.Array, member: str) -> Floats:
    """For cells that hold a list of records, the sum of this field in each."""
    if pa.types.is_nested(column.type):
        records = pc.list_flatten(column)
        if not pa.types.is_struct(records.type):
            return np.zeros(len(column))
        values = pc.fill_null(pc.struct_field(records, member).cast(pa.float64()), 0.0)
        return np.bincount(pc.list_parent_indices(column).to_numpy(), values.to_numpy(), len(column)).astype(float)
    cells = texts(column)
    pattern = re.compile(rf"""(?:^|\b{member}["']?\s*[:=]\s*["']?)(-?\d+\.?\d*(?:[eE][-+]?\d+)?)""")
    return np.array([sum(map(float, pattern.findall(cell))) for cell in cells.values], float)[cells.codes]


def figures(stream: Stream, batch: RowBatch, header: str, others: list[str], dialogue: Dialogue) -> Floats:
    """A column's numbers, with NaN for a blank. The `others` may show which decimal mark the file uses."""
    if stream.delimiter in ("", ","):
        values = _plain_figures(batch.columns[header])
        if values is not None and not np.isinf(values).any():
            return values
    cells = {name: _strings(batch.columns[name]) for name in dict.fromkeys([header, *others])}
    table = Table(stream.file, pd.DataFrame(cells, batch.rows, dtype="str"), dialogue, stream.delimiter)
    return numbers(table, header).values


def _plain_figures(column: pa.Array) -> Floats | None:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_string(column.type):
        blank = pc.is_in(column, NULLS)
        column = pc.if_else(blank, None, column) if blank.true_count else column
    try:
        return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None


def _strings(column: pa.Array) -> pa.Array:
    cells = texts(column)
    return pa.array(cells.values).take(cells.codes).to_pandas().array


@dataclass
class TimeParser:
    """Reads times as seconds since 1970 in UTC, each distinct text once.

    Attributes:
        order: Of a date such as 3/4/2027. If empty, one with points has the day first, and any other the month.
        unclear: The texts whose meaning may depend on that order.
    """

    order: str = ""
    unclear: set[str] = field(default_factory=set)
    _known: dict[str, int] = field(default_factory=lambda: {"": NO_TIME})

    def seconds(self, stream: Stream, batch: RowBatch, header: str) -> Ints:
        column = batch.columns[header]
        if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
            stamps = column.to_numpy(zero_copy_only=False).astype("datetime64[s]")
            unreal = np.flatnonzero((stamps < EARLIEST) | (stamps >= LATEST))
            if len(unreal):
                raise InputError("This is not a real date.", EXAMPLE, row=int(batch.rows[unreal[0]]), column=header)
            return np.where(np.isnat(stamps), NO_TIME, stamps.astype(np.int64))
        cells = texts(column)
        if not self._known.keys() >= set(cells.values):
            codes, firsts = np.unique(cells.codes, return_index=True)
            rows = {cells.values[code]: batch.rows[first] for code, first in zip(codes, firsts, strict=True)}
            self.learn({text: row for text, row in rows.items() if text not in self._known}, stream.file, header)
        return np.array([self._known.get(text, NO_TIME) for text in cells.values])[cells.codes]

    def learn(self, rows: dict[str, int], file: str = "", header: str = "") -> list[int]:
        """Parse these texts, which are given with the row that each is in."""
        if not rows:
            return []
        unclear = [text for text in rows if re.match(r"\d\d?[-./]\d\d?[-./]\d", text)]
        self.unclear.update(unclear)
        if unclear and not self.order:
            self.order = DAY_FIRST if "." in unclear[0][:3] else MONTH_FIRST
        cells = pd.DataFrame({header: list(rows)}, list(rows.values()), dtype="str").sort_index()
        stamps = times(Table(file, cells, Dialogue({"date_order": self.order or MONTH_FIRST})), header)
        seconds: list[int] = stamps.to_numpy().astype("datetime64[s]").astype(np.int64).tolist()
        self._known.update(zip(cells[header], seconds, strict=True))
        return seconds

    def better_order(self) -> str:
        """The other order of day and month if it fits the dates better, and otherwise empty.

        It fits better if all dates are real in it, and they lie closer together or are not all real in this one.
        """
        other = MONTH_FIRST if self.order == DAY_FIRST else DAY_FIRST
        return other if self.unclear and self._span(other) < self._span(self.order) else ""

    def _span(self, order: str) -> float:
        try:
            return float(np.ptp(TimeParser(order).learn({text: row for row, text in enumerate(self.unclear)})))
        except InputError:
            return np.inf
