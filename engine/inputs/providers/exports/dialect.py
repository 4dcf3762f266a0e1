"""What a format of billing export must say about itself to be scanned."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from enum import Enum
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.inputs.providers.bill import ALL_UPFRONT, NO_UPFRONT, PARTIAL_UPFRONT, HeldCommitment, PoolFacts
from engine.inputs.tables.streams.stream import Stream

# The groups of the reconciliation, in the order in which they are shown.
PLANNED, FEES, SPOT, LICENCES = "Planned", "Commitment fees", "Spot", "Licences"
NOT_COVERABLE, ADJUSTMENTS = "Not coverable", "Tax, credits and adjustments"
GROUPS = (PLANNED, FEES, SPOT, LICENCES, NOT_COVERABLE, ADJUSTMENTS)
RESERVATION, FAMILY_PLAN, COMPUTE_PLAN = "reservation", "family-plan", "compute-plan"
MACHINES, HOSTS = "Virtual machines", "Dedicated hosts"


class CommitmentRole(Enum):
    """How a line bears on a commitment."""

    COVERED = "usage that it paid for"
    UNUSED = "the part that went to waste"
    FEE = "its whole cost for the line's period"
    TERMS = "a purchase, which only describes it"


@dataclass(frozen=True)
class LineMeaning:
    """What a line of a bill is. All lines with the same texts in their `MeaningColumn`s share one.

    Attributes:
        group: With `service`, its place in the reconciliation.
        metered: Whether it records something that ran, so that the bill covers its time.
        pool: The pool that it is usage of, if a commitment could cover it.
        scale: Turns its quantity into the pool's unit times hours.
        price_block: Its list price may be for this many units.
        held: The commitment that it tells of, without amounts.
        role: How it bears on that commitment.
    """

    group: str
    service: str
    metered: bool = False
    pool: PoolFacts | None = None
    scale: float = 1.0
    price_block: float = 1.0
    held: HeldCommitment | None = None
    role: CommitmentRole = CommitmentRole.COVERED
    currency: str = ""


@dataclass(frozen=True, eq=False)
class LineAmounts:
    """The figures of each line, with NaN for what it does not give.

    Attributes:
        billed: What the files' own total adds up.
        listed: The cost at public on-demand prices.
        paid: The cost of an on-demand line, after negotiated discounts.
        drawn: What a covered line drew from its commitment, or what an unused line left.
        fee: What a fee line says that the commitment costs over its period, upfront share included.
    """

    quantity: Floats
    billed: Floats
    listed: Floats
    paid: Floats
    drawn: Floats
    fee: Floats


class ColumnReader(Protocol):
    def __call__(self, headers: str, member: str = "") -> Floats:
        """The first of these columns that the file has, or else NaN. With `member`, the sum over a list of records."""


@dataclass(frozen=True)
class MeaningColumn:
    """A column of text that decides what a line means.

    Attributes:
        headers: Its names, separated by spaces, likeliest first.
        inside: A column and a key, for files that keep it in a map or JSON.
        unless: A column that makes this one needless.
    """

    headers: str
    inside: tuple[str, str] | None = None
    unless: str = ""


def word(headers: str, inside: tuple[str, str] | None = None, unless: str = "") -> Any:
    """Declare a field of a dialect's `line` class, which is filled from the `MeaningColumn` with these arguments."""
    return field(default="", metadata={"word": MeaningColumn(headers, inside, unless)})


@dataclass(frozen=True)
class ExportDialect:
    """How to read one format of billing export. Columns are given as names separated by spaces, likeliest first.

    Attributes:
        name: Gives the format's name for people if a file is in it, and otherwise an empty text.
        line: A dataclass whose fields are made by `word`.
        meaning: Classifies an instance of `line`.
        measures: Works out the lines' amounts from the file's columns.
        start: The column of a line's start.
        end: The column of its end. Without it, a line lasts `usual_hours`.
        quantity: The column of usage. A file without it is read as spend.
        cost: The column of billed cost. A file without it has no total to reconcile with.
        account: The column that tells two versions of a month from two accounts' bills.
        vcpus: A column and a key that give a machine's vCPUs, looked up once a pool.
        stated_vcpus: Gives the text in which a line states its machine's size, if it does.
    """

    name: Callable[[Stream], str]
    line: type
    meaning: Callable[[Any], LineMeaning]
    measures: Callable[[ColumnReader], LineAmounts]
    start: str
    end: str
    quantity: str
    cost: str
    currency: str
    account: str
    usual_hours: int = 1
    vcpus: tuple[str, str] | None = None
    stated_vcpus: Callable[[Any], str] = lambda line: ""

    @property
    def words(self) -> list[MeaningColumn]:
        return [item.metadata["word"] for item in fields(self.line)]


def first_given(*choices: Floats) -> Floats:
    """For each line, the first figure that is neither blank nor zero."""
    values = choices[0]
    for choice in choices[1:]:
        values = np.where(np.isnan(values) | (values == 0), choice, values)
    return values


def term_months(text: str) -> int:
    """The months in a term written as "1yr", "3 Years", "P3Y", "36" or the like, or 0 if the text gives none."""
    if months := re.fullmatch(r"(12|36|60)(\.0+)?", text):
        return int(months[1])
    found = re.search(r"(?i)(?<!\d)([135])[ -]?(?:yr|year|y\b)", text)
    return 12 * int(found[1]) if found else 0


def payment_option(text: str) -> str:
    squeezed = text.lower().replace(" ", "")
    options = (NO_UPFRONT, PARTIAL_UPFRONT, ALL_UPFRONT)
    return next((option for option in options if option.lower().replace(" ", "") in squeezed), "")


@lru_cache(maxsize=4096)
def instant(text: str) -> pd.Timestamp | None:
    stamp = pd.to_datetime(text, utc=True, errors="coerce") if text else None
    return None if stamp is None or pd.isna(stamp) else stamp.tz_localize(None)


def count_in(text: str) -> float:
    """A positive number, or else NaN."""
    return float(text) if re.fullmatch(r"[1-9]\d{0,5}(\.\d+)?", text) else math.nan


def pool_name(what: str, region: str) -> str:
    return f"{what}, {region}" if region else what
