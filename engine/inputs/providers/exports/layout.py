"""Where one file keeps the columns that its dialect needs, and which of its lines the user wants."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.errors import InputError
from engine.core.text import clip, listing
from engine.inputs.providers.exports.dialect import ExportDialect, MeaningColumn
from engine.inputs.tables.series import BLANK
from engine.inputs.tables.streams.cells import texts
from engine.inputs.tables.streams.stream import RowBatch, Stream


class ColumnPath(NamedTuple):
    """A column, and the key inside its cells if they hold a map or JSON."""

    header: str
    member: str = ""


class ColumnLayout:
    """The columns of one file that its dialect needs, under the file's own headers."""

    def __init__(self, stream: Stream, dialect: ExportDialect) -> None:
        self.stream, self.dialect = stream, dialect
        self.start = self.header(dialect.start) or ""
        self.end = self.header(dialect.end)
        self.account = self.header(dialect.account)
        self.quantity = self.header(dialect.quantity)
        self.cost = self.header(dialect.cost)
        self.words = [self._place(word) for word in (*dialect.words, MeaningColumn(dialect.currency))]
        self.vcpus = self._place(MeaningColumn("", dialect.vcpus))
        self.figures: dict[ColumnPath, None] = {}
        dialect.measures(self._note_figure)

    def header(self, names: str) -> str | None:
        return self.stream.header(*names.split())

    def _place(self, word: MeaningColumn) -> ColumnPath | None:
        if word.unless and self.header(word.unless):
            return None
        if header := self.header(word.headers):
            return ColumnPath(header)
        if self.stream.open_ended and word.headers:
            return ColumnPath(word.headers.split()[0])
        if word.inside and (header := self.header(word.inside[0])):
            return ColumnPath(header, word.inside[1])
        return None

    def _note_figure(self, headers: str, member: str = "") -> Floats:
        if header := self.header(headers):
            self.figures[ColumnPath(header, member)] = None
        return np.zeros(0)

    @property
    def region(self) -> str | None:
        """The column that holds just the region."""
        place = self.words[[word.name for word in fields(self.dialect.line)].index("region")]
        return place.header if place and not place.member and self.stream.header(place.header) else None

    @property
    def columns(self) -> list[str]:
        places = [place.header for place in (*self.words, *self.figures) if place]
        return list(dict.fromkeys(filter(None, [self.start, self.end, self.account, *places])))


@dataclass
class LineFilter:
    """Keeps the lines whose `column` is `value`, in any letter case. `column.key` looks inside a map, such as tags."""

    column: str
    value: str
    seen: set[str] = field(default_factory=set)
    matched: bool = False

    def place(self, stream: Stream) -> ColumnPath | None:
        if header := stream.header(self.column):
            return ColumnPath(header)
        outer, _, member = self.column.partition(".")
        header = stream.header(outer)
        return ColumnPath(header, member) if header and member else None

    def passes(self, stream: Stream, batch: RowBatch) -> Flags:
        """Which lines to keep. A file without the column, such as a month before a tag was used, counts as blank."""
        place = self.place(stream)
        if place is None:
            return np.full(len(batch.rows), self.value in ("", BLANK))
        cells = texts(batch.columns[place.header], place.member)
        if len(self.seen) < 100:
            self.seen.update(filter(None, cells.values[:100]))
        wanted = "" if self.value == BLANK else self.value.strip().casefold()
        passing: Flags = np.array([value.casefold() == wanted for value in cells.values])[cells.codes]
        self.matched = self.matched or bool(passing.any())
        return passing

    def require_match(self) -> None:
        if not self.matched:
            choices = listing(map(clip, sorted(self.seen)), 30, "or")
            remedy = f"Choose {choices}." if choices else "That column is empty: choose another."
            raise InputError(f"No line has '{clip(self.value)}'.", remedy, column=self.column)
