"""Providers deliver a month again and again as it fills, each time in parts. Parts add up; versions count once."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np
import pandas as pd

from engine.core.arrays import Ints
from engine.core.text import listing
from engine.inputs.providers.exports.ledger import Ledger, TotalColumn
from engine.inputs.providers.exports.meanings import MeaningRegistry
from engine.inputs.tables.dialogue import Dialogue

SUFFIXES = re.compile(r"(?i)(\.(csv|tsv|txt|gz|zip|snappy|zstd?|parquet|jsonl?|ndjson|xlsx))+$")
PART_NUMBER = re.compile(r"(?i)(?<=part[-_])\d+(_\d+)?|(?<=[-_])\d{1,3}$|(?<![^-_])0\d{4,5}$|0\d{11}$")
GUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
ATHENA_PART = re.compile(rf"(?P<query>\d{{8}}_\d{{6}}_\d{{5}}_\w{{5}})_(?P<part>{GUID})")
AZURE_RUN = re.compile(rf"(?P<export>.+)_(?P<run>{GUID})")
ENDS_IN_DATE_OR_VERSION = re.compile(r"(?i)(\d{4}[-_.]\d\d([-_.]\d\d)?|(?<![a-z])v(ersion)?[-_ ]?\d+)$")
COPY = re.compile(r"(?i) ?\(\d+\)|[ -]+copy\b")
VERSION_FOLDER = re.compile(r"(?i)[0-9a-f]{8}-[0-9a-f-]{27}|\d{8}T?\d{4}|\d{4}-\d\d-\d\dT|^v(ersion)?[-_ ]?\d+$")
STAMP = re.compile(r"(?<![0-9a-f])20\d\d-?\d\d-?\d\d(?:T?[\d:]{4,8})?")
BIGQUERY_DIGITS = 12
SAME_LINES = 0.8  # the share of sums that must agree, for files with unlike names to be versions


@dataclass(frozen=True)
class FileName:
    """A path split into its folder, its name without the part number, and that number, which is -1 if it has none."""

    folder: str
    stem: str
    number: int
    padded: bool
    first_number: int = 1

    @classmethod
    def of(cls, path: str) -> FileName:
        path = re.sub(r"(?i)(\.csv\.zip)/[^/]*$", r"\1", path)  # AWS zips each part by itself
        folder, _, name = path.rpartition("/")
        stem = SUFFIXES.sub("", COPY.sub("", name))
        if athena := ATHENA_PART.fullmatch(stem):
            return cls(folder, athena["query"], int(athena["part"].replace("-", ""), 16), False)
        if azure := AZURE_RUN.fullmatch(stem):  # each day's run holds the month so far
            return cls(f"{folder}/{azure['run']}", azure["export"], -1, False)
        found = None if ENDS_IN_DATE_OR_VERSION.search(stem) else PART_NUMBER.search(stem)
        if found is None:
            return cls(folder, stem, -1, False)
        stem = f"{stem[: found.start()]}#{stem[found.end() :]}"
        padded = len(found[0]) > 3 and "_" not in found[0]
        first_number = 0 if len(found[0]) == BIGQUERY_DIGITS else 1
        return cls(folder, stem, int(found[0].replace("_", "")), padded, first_number)

    @property
    def report(self) -> tuple[str, ...]:
        """What all versions of a report have in common."""
        return (*(folder for folder in self.folder.split("/") if not VERSION_FOLDER.search(folder)), self.stem)


@dataclass(eq=False)
class Delivery:
    """The parts of one version. `is_current` says that a manifest names it as the latest."""

    name: FileName
    first_file: str
    format: str
    is_current: bool
    ledger: Ledger
    numbers: set[int] = field(default_factory=set)

    @cached_property
    def sums(self) -> pd.Series:
        """Its quantities by day and meaning, to compare with another delivery's."""
        cells = self.ledger.totals.cells()
        return pd.Series(cells.values[TotalColumn.QUANTITY], pd.MultiIndex.from_arrays([cells.days, cells.subjects]))

    @cached_property
    def days(self) -> Ints:
        return np.unique(self.ledger.totals.cells().days)


class Deliveries:
    """Groups a bill's files into deliveries, and merges them so that a repeated day counts once."""

    def __init__(self, meanings: MeaningRegistry) -> None:
        self._meanings = meanings
        self._all: dict[tuple[str, str, int, int], Delivery] = {}
        self._numbers: dict[tuple[str, str, int], set[int]] = defaultdict(set)

    def add(self, file: str, format: str, ledger: Ledger, is_current: bool) -> None:
        name, cells = FileName.of(file), ledger.totals.cells()
        if name.padded:
            self._numbers[name.folder, name.stem, name.first_number].add(name.number)
        if not len(cells.days):
            return
        # Uploads lose their folders, so one name may stand for several months, or several versions of one.
        months = cells.days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        month = int(np.bincount(months, cells.values[TotalColumn.LINES]).argmax())
        keys = ((name.folder, name.stem, month, copy) for copy in count())
        key = next(key for key in keys if key not in self._all or name.number not in self._all[key].numbers)
        if key in self._all:
            self._all[key].ledger.absorb(ledger)
        else:
            self._all[key] = Delivery(name, file, format, is_current, ledger)
        self._all[key].numbers.add(name.number)

    def merged(self, dialogue: Dialogue) -> Ledger:
        """All deliveries, with each day taken only from the latest version that has it."""
        self._report_gaps(dialogue)
        if len(self._all) == 1:
            return next(iter(self._all.values())).ledger
        total = Ledger()
        taken: list[Delivery] = []
        for delivery in sorted(self._all.values(), key=self._recency)[::-1]:
            repeated = np.zeros(0, np.int64)
            for later in taken:
                days = self._repeated_days(delivery, later)
                if len(np.setdiff1d(days, repeated)):
                    _report_version(delivery, later, days, dialogue)
                    repeated = np.union1d(repeated, days)
            total.absorb(delivery.ledger, repeated)
            if len(repeated) < len(delivery.days):
                taken.append(delivery)
        return total

    def _recency(self, delivery: Delivery) -> tuple[bool, int, list[str], float, str]:
        series, totals = delivery.ledger.series.cells(), delivery.ledger.totals.cells()
        metered = [routes.lines for routes in self._meanings.routes]
        last_hour = int(series.hours[np.isin(series.subjects, metered)].max(initial=0))
        lines = totals.values[TotalColumn.LINES].sum()
        return delivery.is_current, last_hour, STAMP.findall(delivery.first_file), lines, delivery.name.folder

    def _repeated_days(self, delivery: Delivery, later: Delivery) -> Ints:
        """The days of this delivery that the later one has too, if they are versions of one bill."""
        none = np.zeros(0, np.int64)
        if delivery.days[0] > later.days[-1] or later.days[0] > delivery.days[-1]:
            return none
        if _are_parts(delivery, later):
            return none
        mine, theirs = delivery.ledger.accounts, later.ledger.accounts
        if mine and theirs and 2 * len(mine & theirs) <= min(len(mine), len(theirs)):
            return none
        shared = np.intersect1d(delivery.days, later.days)
        # Late lines put a little of one month into the next one's files, which does not make them versions.
        is_other_format = bool(mine and theirs) and delivery.format != later.format
        if _share_of_lines(delivery, shared) > 0.5 and (is_other_format or _same_report(delivery, later)):
            return shared
        sums = delivery.sums[delivery.sums.index.get_level_values(0).isin(shared) & (delivery.sums != 0)]
        if sums.index.get_level_values(0).nunique() > 1:  # the last day may have been unfinished
            sums = sums.drop(sums.index.get_level_values(0).max(), level=0)
        agreeing = np.isclose(sums, later.sums.reindex(sums.index), rtol=1e-6, atol=0)
        is_split = len(shared) == 1 and len(delivery.days) > 1  # files cut at some hour of one day
        return shared if len(sums) and agreeing.mean() >= SAME_LINES and not is_split else none

    def _report_gaps(self, dialogue: Dialogue) -> None:
        for (folder, stem, first), numbers in self._numbers.items():
            missing = sorted(set(range(first, min(max(numbers), 10_000))) - numbers)
            if missing:
                name = f"{folder}/{stem}".lstrip("/") if folder else stem
                dialogue.warn(f"Of the files {name}, part {listing(missing, 6)} is missing, so usage is understated.")


def _are_parts(delivery: Delivery, other: Delivery) -> bool:
    """Whether two deliveries are shards of one table: they have one name, and no part number in common."""
    is_one_name = (delivery.name.folder, delivery.name.stem) == (other.name.folder, other.name.stem)
    return is_one_name and delivery.numbers.isdisjoint(other.numbers)


def _share_of_lines(delivery: Delivery, days: Ints) -> float:
    cells = delivery.ledger.totals.cells()
    return float(np.average(np.isin(cells.days, days), weights=cells.values[TotalColumn.LINES]))


def _same_report(delivery: Delivery, later: Delivery) -> bool:
    """Whether the names show two deliveries to be versions of one report.

    Files of one name with no folder and no accounts to go by may as well be two teams' bills.
    """
    if delivery.name.report != later.name.report:
        return later.is_current and not delivery.is_current and delivery.name.stem == later.name.stem
    return delivery.name.folder != later.name.folder or bool(delivery.ledger.accounts)


def _report_version(delivery: Delivery, later: Delivery, days: Ints, dialogue: Dialogue) -> None:
    months = listing(np.unique(days.astype("datetime64[D]").astype("datetime64[M]")), 4)
    if _same_report(delivery, later):
        dialogue.note(f"{months} is there in more than one version. Counted it once, from {later.first_file}.")
        return
    dialogue.warn(
        f"{delivery.first_file} repeats {later.first_file} for {months}, so those days count once. If they are parts "
        "of one bill, give them one name that ends in -1, -2 and so on."
    )
