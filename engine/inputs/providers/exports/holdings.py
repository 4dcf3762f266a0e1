"""The commitments that a bill's lines show, and the rates at which they paid for its pools."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.text import plural
from engine.inputs.providers.bill import AWS, HeldCommitment, PoolFacts, RevealedRate
from engine.inputs.providers.exports.dialect import COMPUTE_PLAN, FAMILY_PLAN, RESERVATION, CommitmentRole
from engine.inputs.providers.exports.ledger import TotalColumn, by_the_hour
from engine.inputs.providers.exports.meanings import SeriesKey, SeriesKind, commitment_key
from engine.inputs.providers.exports.summary import ScanSummary, tidy
from engine.inputs.providers.exports.timeline import Timeline
from engine.inputs.tables.dialogue import Dialogue

RECENT_HOURS = 48  # a commitment with no line in this time has ended
WEEK = 168


@dataclass(frozen=True, eq=False)
class CommitmentLines:
    """All that the lines with these meanings say of one commitment."""

    key: str
    numbers: list[int]
    summary: ScanSummary
    timeline: Timeline
    pools: Mapping[str, PoolFacts]

    @cached_property
    def roles(self) -> set[CommitmentRole]:
        return {self.summary.meanings[number].role for number in self.numbers}

    @cached_property
    def covered(self) -> dict[str, list[int]]:
        """By pool, the meanings of the lines that it paid for."""
        found = defaultdict(list)
        for number in self.numbers:
            meaning = self.summary.meanings[number]
            if meaning.role is CommitmentRole.COVERED and meaning.pool and meaning.pool.name in self.pools:
                found[meaning.pool.name].append(number)
        return found

    @cached_property
    def terms(self) -> HeldCommitment:
        """Its terms, each from the first line that gives it. Fees and purchases go before covered lines."""
        meanings = sorted(
            (self.summary.meanings[n] for n in self.numbers), key=lambda m: m.role is CommitmentRole.COVERED
        )
        told = [meaning.held for meaning in meanings if meaning.held]
        given = {
            item.name: next(filter(None, (getattr(held, item.name) for held in told)), getattr(told[0], item.name))
            for item in fields(HeldCommitment)
        }
        held = HeldCommitment(**given)
        if any(other.kind == FAMILY_PLAN for other in told):
            held = replace(held, kind=FAMILY_PLAN)
        if held.start and held.end and not held.term_months:
            years = (held.end - held.start).days / 365
            held = replace(held, term_months=12 * round(years) if abs(years - round(years)) < 0.02 else 0)
        return held

    def hourly(self, kind: SeriesKind, pool: str = "", *, is_fee: bool = False) -> Floats:
        cells = self.summary.cells(SeriesKey(kind, pool, self.key, is_fee))
        return by_the_hour(cells, self.timeline.first, self.timeline.end - self.timeline.first)


def holdings_of(
    summary: ScanSummary, timeline: Timeline, pools: Mapping[str, PoolFacts], dialogue: Dialogue
) -> tuple[tuple[HeldCommitment, ...], tuple[RevealedRate, ...]]:
    """The commitments still in force when the bill ends, and the rates of all that it shows."""
    numbers = defaultdict(list)
    for number, meaning in summary.meanings.items():
        if meaning.held:
            numbers[commitment_key(meaning)].append(number)
    found = [CommitmentLines(key, numbers[key], summary, timeline, pools) for key in sorted(numbers)]
    found = [evidence for evidence in found if _is_for_compute(evidence)]
    in_force = [(evidence, held) for evidence in found if (held := _in_force(evidence))]
    if ended := len(found) - len(in_force):
        dialogue.note(f"Left out {plural(ended, 'commitment')} that ended before the bill does.")
    if unsized := sum(not _shows_size(evidence, held) for evidence, held in in_force):
        dialogue.warn(
            f"The bill shows what {plural(unsized, 'commitment')} covered, but not the full size, which is taken from "
            "that. For exact figures, give the provider's list of commitments, or the payer's whole, amortized export."
        )
    return tuple(held for _, held in in_force), _revealed(found)


def _is_for_compute(evidence: CommitmentLines) -> bool:
    """Whether the commitment is known to be for compute. A reservation that is only unused may be a database's."""
    if evidence.covered or CommitmentRole.FEE in evidence.roles:
        return True
    return CommitmentRole.UNUSED in evidence.roles and evidence.terms.kind == COMPUTE_PLAN


def _shows_size(evidence: CommitmentLines, held: HeldCommitment) -> bool:
    """Whether the bill shows the commitment's full size, and not only what it covered.

    AWS's own report gives the size only in fee lines. Other formats have a line for whatever went unused.
    """
    if CommitmentRole.FEE in evidence.roles:
        return True
    lists_unused = held.provider != AWS or "FOCUS" in evidence.summary.formats
    return lists_unused and held.hourly_commitment > 0


def _in_force(evidence: CommitmentLines) -> HeldCommitment | None:
    """The commitment with its size and dates, or None if it is not in force when the bill ends."""
    held, timeline = evidence.terms, evidence.timeline
    cost, count = evidence.hourly(SeriesKind.MONEY, is_fee=True), evidence.hourly(SeriesKind.COUNT, is_fee=True)
    spend = np.zeros(len(cost))
    from_fees = cost.any() or count.any()
    if not cost.any():
        cost = evidence.hourly(SeriesKind.MONEY)
    if evidence.covered and held.kind != COMPUTE_PLAN and not from_fees:
        held, count = _from_covered(evidence)
    if not cost.any():
        for pool in evidence.covered:
            spend += evidence.hourly(SeriesKind.UNPRICED, pool) * np.nan_to_num(_on_demand(evidence.pools[pool]))
    active = np.flatnonzero(cost + count + spend)
    if held.end is not None and held.end <= _instant(timeline.end):
        return None
    if not len(active):  # it starts after the last reading, or nothing tells its size
        return None
    last = int(active[-1]) + 1
    if held.end is None and len(cost) - last > (RECENT_HOURS if from_fees else WEEK):
        return None
    if held.start is None and active[0] > RECENT_HOURS and (from_fees or CommitmentRole.UNUSED in evidence.roles):
        held = replace(held, start=_instant(timeline.first + int(active[0])))
    if held.end is None and held.start is not None and held.term_months:
        held = replace(held, end=held.start + pd.DateOffset(months=held.term_months))
    if from_fees and held.provider == AWS:  # a fee that starts within an hour is for a little less than that hour
        count = count.round()
    recent = slice(max(0, last - (RECENT_HOURS if from_fees else WEEK)), last)
    return replace(
        held, hourly_commitment=_peak(cost[recent]), count=_peak(count[recent]), covered_spend=_peak(spend[recent])
    )


def _from_covered(evidence: CommitmentLines) -> tuple[HeldCommitment, Floats]:
    """A commitment described by the pool that it covered most, and all its cover counted in that pool's machines."""
    summary = evidence.summary
    hours = {
        name: sum(summary.totals(n)[TotalColumn.QUANTITY] for n in numbers)
        for name, numbers in evidence.covered.items()
    }
    main = evidence.pools[max(hours, key=lambda name: hours[name])]
    held = replace(evidence.terms, region=main.region, family=main.family)
    counts = [evidence.hourly(SeriesKind.COUNT, name) * _size_ratio(evidence.pools[name], main) for name in hours]
    if held.kind == RESERVATION:
        held = replace(held, machine=main.machine, system=main.system, tenancy=main.tenancy)
        rate = summary.price(evidence.covered[main.name], TotalColumn.DRAWN)
        if CommitmentRole.UNUSED in evidence.roles and rate > 0:  # unused lines do not say which size they count
            return held, evidence.hourly(SeriesKind.MONEY) / rate
    return held, np.sum(counts, axis=0)


def _size_ratio(pool: PoolFacts, main: PoolFacts) -> float:
    ratios = (_on_demand(pool) / _on_demand(main), pool.vcpus / main.vcpus)
    return next((ratio for ratio in ratios if ratio > 0), 1.0)


def _on_demand(pool: PoolFacts) -> float:
    return pool.paid_price if math.isnan(pool.list_price) else pool.list_price


def _peak(values: Floats) -> float:
    return tidy(values.max()) if values.any() else math.nan


def _instant(hour: int) -> pd.Timestamp:
    return pd.Timestamp(hour * 3600, unit="s")


def _revealed(found: list[CommitmentLines]) -> tuple[RevealedRate, ...]:
    numbers: dict[RevealedRate, list[int]] = defaultdict(list)
    for evidence in found:
        held = evidence.terms
        for pool, covered in evidence.covered.items():
            numbers[RevealedRate(pool, held.kind, held.term_months, held.payment, 0.0, held.offering_class)] += covered
    rates = [replace(rate, rate=found[0].summary.price(lines, TotalColumn.DRAWN)) for rate, lines in numbers.items()]
    return tuple(sorted((rate for rate in rates if rate.rate > 0), key=repr))
