"""Prices a bill's usage at on-demand prices, as the spend that a Savings Plan could cover."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.text import clip, listing
from engine.inputs.providers.bill import AZURE, PoolFacts
from engine.inputs.providers.exports.dialect import RESERVATION
from engine.inputs.providers.exports.ledger import TotalColumn
from engine.inputs.providers.exports.summary import ScanSummary
from engine.inputs.tables.dialogue import Dialogue
from engine.portfolio.usage import Usage


def spend_of(
    summary: ScanSummary, pools: Mapping[str, PoolFacts], usage: Usage, reserved: Usage, dialogue: Dialogue
) -> Floats:
    """Money an hour in each reading, without the usage that reservations cover."""
    days = usage.times.to_numpy().astype("datetime64[D]").astype(np.int64)
    on_demand, under_plans = _unreserved_lines(summary)
    spend, unpriced, as_billed = np.zeros(len(days)), [], []
    for name, amounts in zip(usage.pools, np.maximum(usage.amounts - reserved.amounts, 0), strict=True):
        pool = pools[name]
        if not amounts.any():
            continue
        if not math.isnan(pool.list_price):
            spend += amounts * _list_prices(summary, pool, on_demand[name] + under_plans[name], days)
        elif not math.isnan(pool.paid_price):
            spend += amounts * summary.daily_prices(on_demand[name], TotalColumn.PAID, days)
            as_billed.append(name)
        else:
            unpriced.append(name)
    # Covered usage without a price is not free. Other usage may be, as in a free tier.
    if unpriced and (not spend.any() or any(under_plans[name] for name in unpriced)):
        raise InputError(
            f"The export has no cost at on-demand prices for {_named(unpriced)}.",
            "Export it again with its columns of list prices and costs, or use Portfolio, which takes a file of rates.",
        )
    if unpriced:
        dialogue.warn(f"The export gives no price for {_named(unpriced)}. Unless it was free, the spend is too low.")
    if as_billed:
        dialogue.note(f"The export gives no list price for {_named(as_billed)}, so the price charged stands for it.")
    if reserved.amounts.any():
        dialogue.note("Usage that reservations cover is left out of the spend.")
    if any(pool.provider == AZURE and pool.system == "Windows" for pool in pools.values()):
        dialogue.warn("The spend includes Windows licences, which no savings plan covers. Portfolio takes them out.")
    return spend


def _unreserved_lines(summary: ScanSummary) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """By pool, the meanings of its on-demand lines, and of those that a Savings Plan covered."""
    on_demand, under_plans = defaultdict(list), defaultdict(list)
    for number, meaning in summary.meanings.items():
        if meaning.pool and meaning.held is None:
            on_demand[meaning.pool.name].append(number)
        elif meaning.pool and meaning.held and meaning.held.kind != RESERVATION:
            under_plans[meaning.pool.name].append(number)
    return on_demand, under_plans


def _list_prices(summary: ScanSummary, pool: PoolFacts, numbers: list[int], days: Ints) -> Floats:
    """The pool's list price on each day, so that the spend adds up to the bill's when prices change."""
    latest = summary.price(numbers, TotalColumn.LISTED)
    if math.isnan(latest) or any(summary.meanings[number].price_block > 1 for number in numbers):
        return np.full(len(days), pool.list_price)
    return summary.daily_prices(numbers, TotalColumn.LISTED, days)


def _named(pools: list[str]) -> str:
    return listing((f"'{clip(name)}'" for name in pools), 3)
