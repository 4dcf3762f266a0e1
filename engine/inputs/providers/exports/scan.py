"""Finds out what each file is, and scans those that are billing exports."""

from __future__ import annotations

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from functools import partial

from engine.core.budget import STOP, Listener, Progress
from engine.core.errors import InputError
from engine.inputs.providers.exports.azure import AZURE_EXPORT
from engine.inputs.providers.exports.cost_explorer import COST_EXPLORER, download_stream, is_download, replies_stream
from engine.inputs.providers.exports.cur import CUR
from engine.inputs.providers.exports.focus import FOCUS
from engine.inputs.providers.exports.google import GOOGLE_EXPORT
from engine.inputs.providers.exports.layout import ColumnLayout, LineFilter
from engine.inputs.providers.exports.manifests import Manifest, current_files, is_manifest, read_manifest
from engine.inputs.providers.exports.scanner import Scanner
from engine.inputs.providers.exports.summary import ScanSummary
from engine.inputs.providers.exports.versions import Deliveries
from engine.inputs.tables.binary_formats import PARQUET
from engine.inputs.tables.dialogue import SUM, Dialogue
from engine.inputs.tables.limits import MOST_CELLS, check_shape
from engine.inputs.tables.loading import load_table
from engine.inputs.tables.series import series_fact
from engine.inputs.tables.streams.cells import DAY_FIRST, MONTH_FIRST, TimeParser
from engine.inputs.tables.streams.delimited import DelimitedStream
from engine.inputs.tables.streams.parts import StoredFile
from engine.inputs.tables.streams.records import RecordStream
from engine.inputs.tables.streams.stream import LoadedStream, Stream
from engine.inputs.tables.table import Table, plain
from engine.inputs.tables.titles import column_title

DIALECTS = (CUR, FOCUS, AZURE_EXPORT, GOOGLE_EXPORT)
VOCABULARY = frozenset(
    plain(name)
    for dialect in DIALECTS
    for names in (dialect.start, dialect.quantity, dialect.cost, *(word.headers for word in dialect.words))
    for name in names.split()
)
HEAD_BYTES = 2**18


@dataclass
class SortedFiles:
    """Files by what they are. `tables` are those that are no billing export, loaded whole."""

    exports: list[ColumnLayout] = field(default_factory=list)
    manifests: list[Manifest] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


def sort_files(parts: Sequence[StoredFile], dialogue: Dialogue, vocabulary: Set[str]) -> SortedFiles:
    """Tell exports, manifests and plain tables apart. `vocabulary` holds the headers of the caller's own tables."""
    files, replies = SortedFiles(), []
    cells = 0
    for part in parts:
        _stop_if_asked()
        head = part.head(HEAD_BYTES)
        if is_manifest(part):
            files.manifests.append(read_manifest(part))
        elif b'"ResultsByTime"' in head.replace(b"\x00", b""):
            replies.append(part)
        elif not head and len(parts) > 1:
            dialogue.warn(f"{part.name} is empty. If its download failed, usage is understated.")
        elif layout := _recognised(_stream(part, head)):
            files.exports.append(layout)
        else:
            table = _loaded(part, dialogue, vocabulary | VOCABULARY, len(parts) > 1)
            cells += table.cells.size
            check_shape(1, 1, MOST_CELLS - cells + 1)
            if is_download(table):
                files.exports.append(ColumnLayout(download_stream(table), COST_EXPLORER))
            elif layout := _recognised(LoadedStream(table)):
                files.exports.append(layout)
            else:
                files.tables.append(table)
    if replies:
        files.exports.append(ColumnLayout(replies_stream(replies, dialogue), COST_EXPLORER))
    return files


def _stream(part: StoredFile, head: bytes) -> Stream | None:
    """Open a file as a stream, or give None if it must be loaded whole, as a workbook or UTF-16 must."""
    if head.startswith(PARQUET):
        from engine.inputs.tables.streams.parquet import ParquetStream

        return ParquetStream(part)
    first_line, newline, rest = head.partition(b"\n")
    if re.match(rb"\s*\[\s*\{", head):
        return RecordStream(part, is_list=True)
    if re.fullmatch(rb"\{.*\}\s*", first_line):
        return RecordStream(part, is_list=False)
    is_padded = re.search(rb'[,;] +"', first_line + rest.partition(b"\n")[0].replace(b'""', b""))
    if not newline or b"\x00" in first_line or b"\r" in first_line.rstrip() or (is_padded and b", " in first_line):
        return None
    return DelimitedStream(part, first_line)


def _recognised(stream: Stream | None) -> ColumnLayout | None:
    if stream is None:
        return None
    return next((ColumnLayout(stream, dialect) for dialect in DIALECTS if dialect.name(stream)), None)


def _loaded(part: StoredFile, dialogue: Dialogue, vocabulary: Set[str], among_several: bool) -> Table:
    try:
        with dialogue.about(part.name if among_several else "", apart=False):
            return load_table(part.loaded(), dialogue, vocabulary)
    except InputError as error:
        error.file = error.file or part.name
        raise


def scan(files: SortedFiles, dialogue: Dialogue, progress: Listener | None = None) -> ScanSummary:
    """Sum the exports. They are read again if their dates turn out to have the day and month the other way round."""
    chosen = dialogue.given("date_order")
    if chosen:
        return _scan(files, dialogue, progress, TimeParser(_date_order(dialogue, chosen)))
    clock = TimeParser()
    try:
        summary = _scan(files, dialogue, progress, clock)
        if not clock.better_order():
            _note_order(clock, dialogue)
            return summary
    except InputError:
        if STOP.is_set() or not clock.better_order():
            raise
    clock = TimeParser(clock.better_order())
    _note_order(clock, dialogue)
    return _scan(files, dialogue, progress, clock)


def _date_order(dialogue: Dialogue, default: str) -> str:
    return dialogue.assume("date_order", "Order of dates", (DAY_FIRST, MONTH_FIRST), default, routine=True)


def _note_order(clock: TimeParser, dialogue: Dialogue) -> None:
    if clock.order:
        dialogue.note(f"Read dates with the {_date_order(dialogue, clock.order).replace('-', ' ')}.")


def _scan(files: SortedFiles, dialogue: Dialogue, progress: Listener | None, clock: TimeParser) -> ScanSummary:
    layouts = files.exports
    scanner = Scanner(dialogue, clock, _filters(layouts, dialogue))
    current = current_files(files.manifests, [layout.stream.file for layout in layouts], dialogue)
    deliveries = Deliveries(scanner.meanings)
    total, done = max(1, sum(layout.stream.size for layout in layouts)), 0

    def report(before: int, size: int, share: float) -> None:
        _stop_if_asked()
        if progress:
            progress(Progress(f"Read {scanner.lines:,} lines", min(1.0, (before + share * size) / total)))

    for layout in layouts:
        stream = layout.stream
        _check_figures(layout, dialogue)
        ledger = scanner.scan(layout, partial(report, done, stream.size))
        deliveries.add(stream.file, layout.dialect.name(stream), ledger, stream.file in current)
        done += stream.size
    for choice in scanner.filters:
        choice.require_match()
    dialogue.facts["Lines"] = f"{scanner.lines:,}"
    formats = list(dict.fromkeys(layout.dialect.name(layout.stream) for layout in layouts))
    currency_column = layouts[0].header(layouts[0].dialect.currency) or "COLUMN"
    return ScanSummary(deliveries.merged(dialogue), scanner.meanings, formats, currency_column)


def _check_figures(layout: ColumnLayout, dialogue: Dialogue) -> None:
    if not layout.figures:
        fault = "The export has no column of amounts or costs."
        raise InputError(fault, "Export it again with all columns.", file=layout.stream.file)
    if layout.cost is None:
        dialogue.note("The export has no column of billed cost, so its total is of list prices, where it gives them.")


def _filters(layouts: Sequence[ColumnLayout], dialogue: Dialogue) -> list[LineFilter]:
    """The user's choices of lines, among the columns that some file has."""
    filters = []
    for column in dialogue.filters():
        if any(LineFilter(column, "").place(layout.stream) for layout in layouts):
            value = dialogue.given(f"where:{column}")
            if value is not None and value != SUM:
                filters.append(LineFilter(column, value))
    if filters:
        dialogue.facts["Series"] = ", ".join(series_fact(column_title(each.column), each.value) for each in filters)
    return filters


def _stop_if_asked() -> None:
    if STOP.is_set():
        raise InputError("Reading was stopped.", "Give the files again to start over.")
