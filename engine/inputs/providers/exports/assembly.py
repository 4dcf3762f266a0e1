"""From the sums of a scan to a `Bill`."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.text import clip, listing, money
from engine.inputs.providers.bill import GOOGLE, Bill, PoolFacts, late_warning
from engine.inputs.providers.exports.dialect import ADJUSTMENTS, GROUPS, PLANNED, RESERVATION, SPOT, CommitmentRole
from engine.inputs.providers.exports.holdings import holdings_of
from engine.inputs.providers.exports.ledger import TotalColumn
from engine.inputs.providers.exports.meanings import (
    COVERABLE_LINES,
    OTHER_LINES,
    SPEND,
    SeriesKey,
    SeriesKind,
    commitment_key,
)
from engine.inputs.providers.exports.summary import ScanSummary
from engine.inputs.providers.exports.timeline import Timeline, timeline_of, without_unfinished
from engine.inputs.providers.machines import vcpus_from_name
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.limits import check_readings
from engine.portfolio.usage import Usage


def bill_of(summary: ScanSummary, dialogue: Dialogue) -> Bill:
    currency = currency_of(summary)
    pools = pools_of(summary)
    timeline = timeline_of(summary.cells(COVERABLE_LINES), summary.cells(OTHER_LINES), dialogue)
    check_readings(len(pools), len(timeline.known))
    amounts = np.array([timeline.readings(summary.cells(SeriesKey(SeriesKind.USAGE, name))) for name in pools])
    timeline = without_unfinished(timeline, _spend_by_provider(pools, amounts))
    late_hours = timeline.step * int(amounts.shape[1] - timeline.known.sum())
    if late_hours:
        dialogue.warn(late_warning(late_hours))
    usage = Usage(timeline.times, tuple(pools), amounts[:, : timeline.known.sum()])
    held, revealed = holdings_of(summary, timeline, pools, dialogue)
    if any(pool.unit == SPEND for pool in pools.values()):
        dialogue.note("The file gives costs but no amounts, so usage is counted in money, not in machines.")
    return Bill(usage, pools, revealed, held, summary.charges, currency, listing(summary.formats), late_hours)


def reserved_usage(summary: ScanSummary, usage: Usage) -> Usage:
    """How much of each pool of this scan's usage was covered by reservations."""
    hours = usage.times.to_numpy().astype("datetime64[h]").astype(np.int64)
    step = 24 if usage.step.days else 1
    timeline = Timeline(int(hours[0]), step, np.isin(np.arange(hours[0], hours[-1] + 1, step), hours))
    amounts = np.array([timeline.readings(summary.cells(SeriesKey(SeriesKind.RESERVED, pool))) for pool in usage.pools])
    pools = pools_of(summary)
    for (region, family, part), count in _google_resources(summary, timeline).items():
        for place, name in enumerate(usage.pools):
            pool = pools[name]
            if (pool.provider, pool.region, pool.family, pool.machine) == (GOOGLE, region, family, part):
                amounts[place] = np.minimum(usage.amounts[place], count)
                count = count - amounts[place]
    return Usage(usage.times, usage.pools, amounts)


def _google_resources(summary: ScanSummary, timeline: Timeline) -> dict[tuple[str, str, str], Floats]:
    """What fee lines commit to, by region, series and part. Google's covered lines look like any other."""
    fees = {
        commitment_key(meaning): (held.region, held.family, held.machine)
        for meaning in summary.meanings.values()
        if (held := meaning.held)
        and (held.provider, held.kind, meaning.role) == (GOOGLE, RESERVATION, CommitmentRole.FEE)
    }
    counts: dict[tuple[str, str, str], Floats] = defaultdict(lambda: np.zeros(timeline.known.sum()))
    for key, scope in fees.items():
        counts[scope] += timeline.readings(summary.cells(SeriesKey(SeriesKind.COUNT, "", key, is_fee=True)))
    return counts


def currency_of(summary: ScanSummary) -> str:
    """The bill's one currency, or empty if it names none."""
    found = sorted(
        {
            meaning.currency
            for number, meaning in summary.meanings.items()
            if meaning.currency and (meaning.pool or summary.totals(number)[TotalColumn.BILLED])
        }
    )
    if len(found) > 1:
        choice = f"{summary.currency_column}={clip(found[0])}"
        raise InputError(
            f"The bill is in {listing(map(clip, found))}, which cannot be added up.",
            f'Give one currency\'s files at a time, or pick its lines with --where "{choice}".',
        )
    return found[0] if found else ""


def pools_of(summary: ScanSummary) -> dict[str, PoolFacts]:
    """Every pool that ran, by name. A bill without any is refused."""
    numbers = defaultdict(list)
    for number, meaning in summary.meanings.items():
        if meaning.pool and summary.totals(number)[TotalColumn.QUANTITY] > 0:
            numbers[meaning.pool.name].append(number)
    if not numbers:
        raise _nothing_coverable(summary, currency_of(summary))
    return {name: _priced(summary, numbers[name]) for name in sorted(numbers)}


def _priced(summary: ScanSummary, numbers: list[int]) -> PoolFacts:
    meanings = [summary.meanings[n] for n in sorted(numbers, key=lambda n: -summary.totals(n)[TotalColumn.QUANTITY])]
    told = [meaning.pool for meaning in meanings if meaning.pool]
    on_demand = [number for number in numbers if summary.meanings[number].held is None]
    listed, paid = summary.price(numbers, TotalColumn.LISTED), summary.price(on_demand, TotalColumn.PAID)
    # Azure may quote a list price for a block of 10 or 100 hours, which shows beside what an hour was charged.
    block = max(meaning.price_block for meaning in meanings)
    if block > 1 and listed > 0.7 * block * summary.price(numbers, TotalColumn.PAID):
        listed /= block
    pool = told[0]
    sizes = [*(facts.vcpus for facts in told), summary.stated_vcpus.get(pool.name, math.nan)]
    vcpus = next((float(size) for size in (*sizes, vcpus_from_name(pool.machine)) if size > 0), math.nan)
    return replace(pool, vcpus=vcpus, list_price=listed, paid_price=paid)


def _spend_by_provider(pools: dict[str, PoolFacts], amounts: Floats) -> list[Floats]:
    """Each provider's cost in each reading. If no price at all is known, each pool counts the same."""
    prices = np.array([np.fmax(pool.list_price, pool.paid_price) for pool in pools.values()])
    if np.isnan(prices).all():
        prices = 1 / np.maximum(amounts.mean(axis=1), 1e-12)
    providers = np.array([pool.provider for pool in pools.values()])
    return [np.where(providers == provider, np.nan_to_num(prices), 0) @ amounts for provider in set(providers)]


def _nothing_coverable(summary: ScanSummary, currency: str) -> InputError:
    remedy = "Export an account and a period in which machines, containers or functions ran."
    if not summary.charges:
        return InputError("The export has no lines.", remedy)
    charges = [charge for charge in summary.charges if charge.group not in (ADJUSTMENTS, PLANNED)]
    charges = sorted(charges or summary.charges, key=lambda charge: -charge.billed)
    services = listing(dict.fromkeys("spot" if c.group == SPOT else clip(c.service) for c in charges), 4)
    total = money(sum(charge.billed for charge in summary.charges), currency)
    fault = f"The bill has no compute usage that a commitment could cover. Its {total} is for {services}."
    if any(charge.group == SPOT for charge in charges):
        fault += " Its only machines are spot, which no commitment covers."
    return InputError(fault, remedy)


def reconciliation(bill: Bill) -> str:
    """The bill's total and its groups, in one line."""
    totals = {group: [charge.billed for charge in bill.charges if charge.group == group] for group in GROUPS}
    groups = [f"{group.lower()} {money(sum(costs), bill.currency)}" for group, costs in totals.items() if costs]
    return f"{money(sum(charge.billed for charge in bill.charges), bill.currency)} ({'; '.join(groups)})"
