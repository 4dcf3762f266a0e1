"""Prices a bill: its pools' on-demand prices, what can be bought for them, and what is held."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, replace
from types import MappingProxyType

import pandas as pd

from engine.core.errors import InputError
from engine.core.text import money, plural
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.bill import Bill, PoolFacts
from engine.inputs.providers.exports.dialect import RESERVATION
from engine.inputs.readers.commitments import Inventory
from engine.inputs.readers.rate_table import RateTable
from engine.inputs.readers.rates import RateBook
from engine.portfolio import Commitment, Holding, Tariff, Usage
from engine.questions.portfolio.pricing.google import sustained_use
from engine.questions.portfolio.pricing.held_sources import counted_once
from engine.questions.portfolio.pricing.holdings import HoldingMapper, product_of
from engine.questions.portfolio.pricing.matching import PriceIndex
from engine.questions.portfolio.pricing.moves import covering_twin, twin_of, with_twins_priced
from engine.questions.portfolio.pricing.named_holdings import with_named
from engine.questions.portfolio.pricing.offers import CommitmentBuilder, rounded
from engine.questions.portfolio.pricing.pools import tidied, with_prices, without_azure_licences
from engine.questions.portfolio.pricing.quotes import RateQuoter
from engine.questions.portfolio.pricing.remarks import PricingRemarks, some_of

NO_PRICE, NOT_COVERED = "No on-demand price", "No commitment covers it"
DEEPEST_DISCOUNT = 0.95


@dataclass(frozen=True, eq=False)
class PricedBill:
    """A bill that is ready to plan.

    Attributes:
        tariff: Covers every priced pool.
        usage: The priced pools only.
        held: From the bill and the inventory, each counted once, dated from the plan's first month.
        unmatched: Pools with no price or that nothing covers: pool, why, and monthly_spend (NaN with no price).
        currency: A code such as "USD", or empty.
        warnings: What could change the decision.
        notes: What only explains it.
    """

    tariff: Tariff
    usage: Usage
    held: tuple[Holding, ...]
    unmatched: pd.DataFrame
    currency: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def price_bill(
    bill: Bill,
    rates: RateBook | None,
    inventory: Inventory | None,
    first_month: pd.Period,
    *,
    assumed_shift: float = 0.0,
    moves: Mapping[str, str] = MappingProxyType({}),
) -> PricedBill:
    """The tariff for a bill, by each provider's rules.

    Args:
        bill: The usage, and what its lines reveal.
        rates: Any rate files. Pools that a table of rates prices get nothing else.
        inventory: Commitments held, besides those that the bill shows.
        first_month: The plan's first month, from which holdings are dated.
        assumed_shift: Added to every assumed discount: 0.05 is five points more.
        moves: By pool, the family that it moves to. The tariff then prices its twin there; see `moved_pool`.

    Returns:
        The tariff, the usage that it prices and what is held, with what the user should know of them.

    Raises:
        InputError: Currencies differ, no pool has a price, or a holding names no commitment.
    """
    book, inventory, remarks = rates or RateBook(), inventory or Inventory(), PricingRemarks()
    currency = _one_currency(bill, book, inventory)
    twins = {pool: twin_of(bill, pool, family) for pool, family in moves.items()}
    pools, index = _priced_pools(bill, book, twins, currency, remarks)
    means = dict(zip(bill.usage.pools, bill.usage.amounts.mean(axis=1).tolist(), strict=True))
    spend = {name: HOURS_PER_MONTH * mean * pools[name].list_price for name, mean in means.items() if name in pools}

    listed, in_both = counted_once(bill, inventory)
    if in_both:
        remarks.notes.append(
            f"{plural(in_both, 'commitment is', 'commitments are')} in both the bill and the inventory, "
            "and counted once."
        )
    offers = CommitmentBuilder(RateQuoter(pools, bill.revealed, index, remarks), set(map(product_of, listed)))
    commitments, settled = _from_table(book.table, pools, twins)
    from_table = list(commitments)
    if commitments or book.published is not None:
        _warn_of_gaps([name for name in offers.quoter.unpublished if name not in settled], spend, currency, remarks)
    _add_offers(commitments, offers.for_sale(settled))
    commitments = {name: _shifted(commitment, assumed_shift, offers.quoter) for name, commitment in commitments.items()}
    shifted = set(commitments)
    found = HoldingMapper(offers, commitments, from_table, spend).holdings(listed, first_month, remarks)
    for name in commitments.keys() - shifted:
        # A reservation covers its count at any rate.
        if commitments[name].kind != RESERVATION:
            commitments[name] = _shifted(commitments[name], assumed_shift, offers.quoter)
    held = with_named(found, inventory.named, commitments, remarks)

    sustained = sustained_use({name: pool for name, pool in pools.items() if name not in settled})
    sustained |= {name: shares for name, shares in book.table.sustained_use.items() if name in pools}
    tariff = Tariff({name: pool.list_price for name, pool in pools.items()}, tuple(commitments.values()), sustained)
    unmatched = _unmatched(bill, tariff, spend, remarks)
    usage = bill.usage.only(list(spend))
    return PricedBill(tariff, usage, tuple(held), unmatched, currency, tuple(remarks.warnings), tuple(remarks.notes))


def _one_currency(bill: Bill, book: RateBook, inventory: Inventory) -> str:
    currency = bill.currency or book.currency or inventory.currency
    owner = "the bill is" if bill.currency else "the rates are"
    if book.currency not in ("", currency):
        remedy = f"Give rates in {currency}, or leave them out to plan on the bill's own."
        raise InputError(f"The rates are in {book.currency}, and {owner} in {currency}.", remedy, file=book.file)
    if inventory.currency not in ("", currency):
        fault = f"The commitments held are in {inventory.currency}, and {owner} in {currency}."
        raise InputError(fault, f"Convert their sums to {currency}.")
    return currency


def _priced_pools(
    bill: Bill, book: RateBook, twins: Mapping[str, PoolFacts], currency: str, remarks: PricingRemarks
) -> tuple[dict[str, PoolFacts], PriceIndex]:
    facts = {name: tidied(bill.pools[name]) for name in bill.usage.pools} | {twin.name: twin for twin in twins.values()}
    index, given = PriceIndex(book.published, facts.values()), book.table.list_prices
    pools = with_prices(facts, given, index, remarks)
    if not pools.keys() & set(bill.usage.pools):
        remedy = "Give a table of rates with an on-demand row for each pool, or a billing export, which has its prices."
        if given:
            remedy = f"The rates name {some_of(given)}. Use the same names in both files."
        raise InputError(f"Nothing gives an on-demand price for {some_of(bill.usage.pools)}.", remedy, file=book.file)
    pools = with_twins_priced(pools, twins, remarks)
    return without_azure_licences(pools, given, index, currency, remarks), index


def _from_table(
    table: RateTable, pools: Mapping[str, PoolFacts], twins: Mapping[str, PoolFacts]
) -> tuple[dict[str, Commitment], Set[str]]:
    """The table's commitments over these pools, and the pools that take their rates from the table alone.

    A table that has only list prices settles no pool's rates.
    """
    commitments = {}
    for commitment in table.commitments:
        rates = {name: rate for name, rate in commitment.rates.items() if name in pools}
        commitments[commitment.name] = replace(commitment, rates=rates, assumed=commitment.assumed & frozenset(rates))
    settled = {name for commitment in commitments.values() for name in commitment.rates}
    if commitments:
        settled |= table.list_prices.keys()
    for source, twin in twins.items():
        if source in settled and source in pools and twin.name not in settled:
            commitments = {name: covering_twin(old, source, twin.name, pools) for name, old in commitments.items()}
            settled.add(twin.name)
    return commitments, settled


def _warn_of_gaps(names: list[str], spend: Mapping[str, float], currency: str, remarks: PricingRemarks) -> None:
    if names := sorted(spend.keys() & names, key=lambda name: (-spend[name], name)):
        total = money(sum(spend[name] for name in names), currency)
        remarks.warnings.append(
            f"The rate files have no commitment's rate for {some_of(names)}, at {total} a month on demand. Any rates "
            "there are the bill's own, or assumed."
        )


def _add_offers(commitments: dict[str, Commitment], offers: Iterable[Commitment]) -> None:
    """Add the offers to `commitments`. One that the table already names gains the pools that the table lacks."""
    for offer in offers:
        own = commitments.get(offer.name, offer)
        commitments[offer.name] = replace(own, rates={**own.rates, **offer.rates}, assumed=own.assumed | offer.assumed)


def _shifted(commitment: Commitment, shift: float, quoter: RateQuoter) -> Commitment:
    """The commitment with `shift` added to its assumed discounts. Any licence in a price still gets none."""
    if not shift or not commitment.assumed:
        return commitment
    rates = dict(commitment.rates)
    for name in commitment.assumed:
        price = quoter.pools[name].list_price
        change = shift * price * quoter.machine_share(name)
        rates[name] = rounded(min(max(rates[name] - change, (1 - DEEPEST_DISCOUNT) * price), price))
    if commitment.kind != RESERVATION:
        return replace(commitment, rates=rates)
    smallest = min(commitment.rates, key=commitment.rates.__getitem__)
    return replace(
        commitment, rates=rates, step=rounded(commitment.step * rates[smallest] / commitment.rates[smallest])
    )


def _unmatched(bill: Bill, tariff: Tariff, spend: Mapping[str, float], remarks: PricingRemarks) -> pd.DataFrame:
    covered = {name for commitment in tariff.commitments for name in commitment.rates}
    uncovered = sorted(spend.keys() - covered, key=lambda name: (-spend[name], name))
    unpriced = [name for name in bill.usage.pools if name not in spend]
    if unpriced:
        remarks.warnings.append(f"Left out for want of an on-demand price: {some_of(unpriced)}. Add their rates.")
    if uncovered:
        remarks.notes.append(f"No commitment covers {some_of(uncovered)}, so that usage stays on demand.")
    rows = [(name, NOT_COVERED, spend[name]) for name in uncovered] + [(name, NO_PRICE, math.nan) for name in unpriced]
    return pd.DataFrame(rows, columns=["pool", "why", "monthly_spend"])
