"""Numbers the meanings that a scan meets, and the series over time that their lines add to."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

from engine.core.errors import InputError
from engine.inputs.providers.bill import GOOGLE, PoolFacts
from engine.inputs.providers.exports.dialect import RESERVATION, CommitmentRole, ExportDialect, LineMeaning, count_in
from engine.inputs.providers.exports.ledger import Numbering
from engine.inputs.tables.numbers import CURRENCIES

NO_SERIES = -1
MOST_REMEMBERED = 100_000
MOST_MEANINGS = 200_000
SPEND = "spend an hour"


class SeriesKind(Enum):
    """What a series over time adds up."""

    LINES = "how many lines record usage, coverable or not"
    USAGE = "a pool's usage"
    RESERVED = "the part of a pool that reservations covered"
    MONEY = "what a commitment cost"
    COUNT = "how much a reservation was for, or covered"
    UNPRICED = "what a plan covered of a pool, in lines that do not say what they drew"


@dataclass(frozen=True)
class SeriesKey:
    """Names one series over time: what it adds up, and for which pool or commitment."""

    kind: SeriesKind
    pool: str = ""
    commitment: str = ""
    is_fee: bool = False


class SeriesNumbers(NamedTuple):
    """The series that a meaning's lines add to, or NO_SERIES."""

    lines: int
    usage: int
    reserved: int
    drawn: int
    fee: int
    units: int
    unpriced: int


COVERABLE_LINES, OTHER_LINES = SeriesKey(SeriesKind.LINES, "coverable"), SeriesKey(SeriesKind.LINES, "other")


def commitment_key(meaning: LineMeaning) -> str:
    """The key that groups a commitment's lines. Lines without an id share one if they describe it alike."""
    held = meaning.held
    if held is None:
        return ""
    if held.mark:
        return held.mark
    if held.kind == RESERVATION and meaning.pool:
        return f"{held.kind} {meaning.pool.name}"
    return f"{held.provider} {held.kind} {held.term_months} {held.region} {held.family} {held.machine} {held.end}"


class MeaningRegistry:
    """Numbers each distinct meaning of a line, and records the series that its lines add to."""

    def __init__(self) -> None:
        self.numbered: Numbering[LineMeaning] = Numbering()
        self.series: Numbering[SeriesKey] = Numbering()
        self.routes: list[SeriesNumbers] = []
        self.vcpus: dict[str, float] = {}  # by pool, where they had to be looked up
        self.sized: set[str] = set()  # the pools whose lines state their vCPUs
        self._remembered: dict[tuple[int, bool, tuple[str, ...]], int] = {}

    def number(self, dialect: ExportDialect, words: tuple[str, ...], in_spend: bool) -> int:
        """The number of the meaning of lines with these texts, the last of which is the currency."""
        key = (id(dialect), in_spend, words)
        number = self._remembered.get(key)
        if number is None:
            if len(self._remembered) > MOST_REMEMBERED:
                self._remembered.clear()
            *texts, currency = (" ".join(text.split()) for text in words)
            line = dialect.line(*texts)
            meaning = dialect.meaning(line)
            if meaning.pool and count_in(dialect.stated_vcpus(line)) > 0:
                self.sized.add(meaning.pool.name)
            number = self._remembered[key] = self._learn(meaning, currency, in_spend)
        return number

    def _learn(self, meaning: LineMeaning, currency: str, in_spend: bool) -> int:
        meaning = replace(meaning, currency=CURRENCIES.get(currency.lower(), currency.upper()))
        if in_spend:
            meaning = replace(meaning, pool=meaning.pool and _as_spend(meaning.pool), scale=1.0)
        number = self.numbered.number(meaning)
        if number >= MOST_MEANINGS:
            raise InputError(f"The bill has over {MOST_MEANINGS:,} kinds of line.", "Pick a part of it with --where.")
        if number == len(self.routes):
            self.routes.append(self._routes(meaning))
        return number

    def _routes(self, meaning: LineMeaning) -> SeriesNumbers:
        def route(wanted: bool, series: SeriesKey) -> int:
            return self.series.number(series) if wanted else NO_SERIES

        pool, key = meaning.pool.name if meaning.pool else "", commitment_key(meaning)
        role = meaning.role if meaning.held else None
        reserved = meaning.held is not None and meaning.held.kind == RESERVATION
        is_fee = role is CommitmentRole.FEE
        return SeriesNumbers(
            lines=route(meaning.metered, COVERABLE_LINES if pool else OTHER_LINES),
            usage=route(bool(pool), SeriesKey(SeriesKind.USAGE, pool)),
            reserved=route(reserved and bool(pool), SeriesKey(SeriesKind.RESERVED, pool)),
            drawn=route(role in (CommitmentRole.COVERED, CommitmentRole.UNUSED), SeriesKey(SeriesKind.MONEY, "", key)),
            fee=route(is_fee, SeriesKey(SeriesKind.MONEY, "", key, is_fee=True)),
            units=route(
                reserved and role in (CommitmentRole.COVERED, CommitmentRole.FEE),
                SeriesKey(SeriesKind.COUNT, pool, key, is_fee),
            ),
            unpriced=route(not reserved and role is CommitmentRole.COVERED, SeriesKey(SeriesKind.UNPRICED, pool, key)),
        )


def _as_spend(pool: PoolFacts) -> PoolFacts:
    """The pool counted in money, without the fields that would match it with a machine's rates."""
    family = pool.family if pool.provider == GOOGLE else ""
    name = f"{pool.name} (spend)"
    return PoolFacts(name, pool.provider, pool.service, pool.region, "", family, pool.system, unit=SPEND)
