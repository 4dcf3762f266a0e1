"""Sums one file's lines into a ledger, a batch at a time.

Each distinct set of words is judged once, in Python. Everything that is done for every line is done on arrays.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError
from engine.inputs.providers.exports.dialect import LineAmounts, count_in, first_given
from engine.inputs.providers.exports.layout import ColumnLayout, ColumnPath, LineFilter
from engine.inputs.providers.exports.ledger import LONGEST_LINE, Ledger, PeriodSums, TotalColumn
from engine.inputs.providers.exports.meanings import NO_SERIES, MeaningRegistry, SeriesNumbers
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.loading import TOTAL
from engine.inputs.tables.streams.cells import NO_TIME, CodedTexts, TimeParser, figures, member_sums, texts
from engine.inputs.tables.streams.stream import RowBatch

TOTAL_ROW = re.compile(TOTAL)


@dataclass
class Scanner:
    """Scans the files of one bill, which share their filters, order of dates and numbered meanings."""

    dialogue: Dialogue
    clock: TimeParser
    filters: list[LineFilter]
    meanings: MeaningRegistry = field(default_factory=MeaningRegistry)
    lines: int = 0

    def scan(self, layout: ColumnLayout, report: Callable[[float], None]) -> Ledger:
        """Sum one file's lines. `report` is told the share of the file done, and may raise to stop the scan."""
        stream, ledger = layout.stream, Ledger()
        filtered = [place.header for choice in self.filters if (place := choice.place(stream))]
        columns = list(dict.fromkeys([*layout.columns, *filtered]))
        deferred = [layout.vcpus.header] if layout.vcpus and layout.vcpus.header not in columns else []
        try:
            with closing(stream.batches(columns, deferred)) as batches:
                for batch in batches:
                    self.lines += len(batch.rows)
                    wanted = self._wanted(layout, batch)
                    if len(wanted.rows):
                        self._add(layout, wanted, ledger)
                    report(batch.share)
        except InputError as error:
            error.file = error.file or stream.file
            raise
        return ledger

    def _wanted(self, layout: ColumnLayout, batch: RowBatch) -> RowBatch:
        """The batch without empty rows, totals, repeats of the header, and lines that the user has filtered out."""
        wanted = np.ones(len(batch.rows), bool)
        if layout.stream.delimiter:
            starts = texts(batch.columns[layout.start])
            odd = [text in ("", layout.start) or bool(TOTAL_ROW.fullmatch(text)) for text in starts.values]
            for place in np.flatnonzero(np.array(odd)[starts.codes]):
                words = [
                    texts(batch.columns[word.header][place : place + 1]).values[0] for word in layout.words if word
                ]
                is_line = not starts.values[starts.codes[place]] and sum(map(bool, words)) > 2
                wanted[place] = is_line
            if not wanted.all():
                self.dialogue.note("Skipped rows that are empty, hold totals or repeat the header.")
        for choice in self.filters:
            wanted &= choice.passes(layout.stream, batch)
        if wanted.all():
            return batch
        columns = {name: column.filter(wanted) for name, column in batch.columns.items()}
        return RowBatch(columns, batch.rows[wanted], batch.share, lambda name: batch.deferred(name).filter(wanted))

    def _add(self, layout: ColumnLayout, batch: RowBatch, ledger: Ledger) -> None:
        kinds, numbers = self._kinds(layout, batch)
        routes = SeriesNumbers(*np.array([self.meanings.routes[number] for number in numbers]).T)
        scales = np.array([self.meanings.numbered.items[number].scale for number in numbers])
        measures = self._measures(layout, batch)
        is_usage = np.asarray(routes.usage != NO_SERIES)[kinds]
        _refuse(is_usage & np.isnan(measures.quantity), batch, layout.quantity or layout.cost, "The amount is missing.")
        quantity = np.nan_to_num(measures.quantity) * scales[kinds]
        hours, lengths = self._periods(layout, batch)

        totals = np.zeros((len(TotalColumn), len(kinds)))
        totals[TotalColumn.LINES], totals[TotalColumn.QUANTITY] = 1, quantity
        totals[TotalColumn.BILLED] = np.nan_to_num(measures.billed)
        for column, cost in (
            (TotalColumn.LISTED, measures.listed),
            (TotalColumn.PAID, measures.paid),
            (TotalColumn.DRAWN, measures.drawn),
        ):
            known = (cost > 0) & (quantity > 0)  # a zero is a price not given, or a free tier
            np.copyto(totals[column], cost, where=known)
            np.copyto(totals[column + 1], quantity, where=known)
        ledger.totals.add(PeriodSums(numbers[kinds], hours - hours % 24, np.full(len(kinds), 24), totals))

        drawn = np.nan_to_num(measures.drawn)
        for route, values in (
            (routes.lines, totals[TotalColumn.LINES]),
            (routes.usage, quantity),
            (routes.reserved, quantity),
            (routes.drawn, drawn),
            (routes.fee, np.nan_to_num(measures.fee)),
            (routes.units, quantity),
            (routes.unpriced, np.where(drawn > 0, 0, quantity)),
        ):
            if np.max(route) != NO_SERIES:
                series = np.asarray(route)[kinds]
                taken = np.flatnonzero((series != NO_SERIES) & (values != 0))
                ledger.series.add(PeriodSums(series, hours, lengths, values[None]).where(taken))
        if layout.account:
            accounts = filter(None, texts(batch.columns[layout.account]).values)
            ledger.accounts.update(account.lower().removeprefix("/subscriptions/") for account in accounts)

    def _kinds(self, layout: ColumnLayout, batch: RowBatch) -> tuple[Ints, Ints]:
        """Each line's place among the batch's distinct sets of words, and the number of each set's meaning."""
        columns = [place and texts(batch.columns[place.header], place.member) for place in layout.words]
        kinds = _distinct([column for column in columns if column], len(batch.rows))
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(kinds), prepend=-1))
        words = [
            np.array(column.values, object)[column.codes[firsts]].tolist() if column else [""] * len(firsts)
            for column in columns
        ]
        in_spend = layout.quantity is None
        known = len(self.meanings.routes)
        numbers = np.array([self.meanings.number(layout.dialect, line, in_spend) for line in zip(*words, strict=True)])
        if layout.vcpus:
            self._look_up_vcpus(layout.vcpus, batch, numbers[numbers >= known], firsts[numbers >= known])
        return kinds, numbers

    def _look_up_vcpus(self, place: ColumnPath, batch: RowBatch, numbers: Ints, rows: Ints) -> None:
        pools = (self.meanings.numbered.items[number].pool for number in numbers)
        wanted = {
            pool.name: row
            for pool, row in zip(pools, rows, strict=True)
            if pool and pool.machine and pool.name not in self.meanings.sized and pool.name not in self.meanings.vcpus
        }
        if wanted:
            column = batch.columns[place.header] if place.header in batch.columns else batch.deferred(place.header)
            found = texts(column.take(list(wanted.values())), place.member)
            self.meanings.vcpus.update(zip(wanted, (count_in(found.values[code]) for code in found.codes), strict=True))

    def _measures(self, layout: ColumnLayout, batch: RowBatch) -> LineAmounts:
        plain = [place.header for place in layout.figures if not place.member]

        def column(headers: str, member: str = "") -> Floats:
            header = layout.header(headers)
            if header is None:
                return np.full(len(batch.rows), np.nan)
            if member:
                return member_sums(batch.columns[header], member)
            return figures(layout.stream, batch, header, plain, self.dialogue)

        measures = layout.dialect.measures(column)
        if layout.cost is None:
            measures = replace(measures, billed=measures.listed)
        if layout.quantity is None:
            spend = np.nan_to_num(first_given(measures.listed, measures.paid))
            measures = replace(measures, quantity=spend, listed=spend)
        return measures

    def _periods(self, layout: ColumnLayout, batch: RowBatch) -> tuple[Ints, Ints]:
        """The clock hour in which each line starts, and how many it touches."""
        starts = self.clock.seconds(layout.stream, batch, layout.start)
        _refuse(starts == NO_TIME, batch, layout.start, "The time is missing.")
        hours = starts // 3600
        if layout.end is None:
            return hours, np.full(len(hours), layout.dialect.usual_hours)
        ends = self.clock.seconds(layout.stream, batch, layout.end)
        lengths = np.where(ends == NO_TIME, layout.dialect.usual_hours, (ends + 3599) // 3600 - hours)
        return hours, np.clip(lengths, 1, LONGEST_LINE)


def _distinct(columns: list[CodedTexts], rows: int) -> Ints:
    """A code for each row, the same for rows that agree in every column, and counted up in order of first sight."""
    codes, size = np.zeros(rows, np.int64), 1
    for column in columns:
        if size * len(column.values) > 2**62:
            codes, distinct = pd.factorize(codes)
            size = len(distinct)
        codes *= len(column.values)
        codes += column.codes
        size *= len(column.values)
    return np.asarray(pd.factorize(codes)[0])


def _refuse(faulty: Flags, batch: RowBatch, header: str | None, fault: str) -> None:
    if faulty.any():
        row = int(batch.rows[faulty.argmax()])
        raise InputError(fault, "Fill it in, or remove the row.", row=row, column=header or "")
