"""Reads rates: Cloudplan's own table, or the providers' price files. Several files make one book."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip, plural
from engine.inputs.providers import aws_price_list, comparison_sites
from engine.inputs.providers.rates import aws, azure, comparison, published
from engine.inputs.providers.rates.nested import AZURE_FIELDS, load_rate_table
from engine.inputs.readers.rate_table import COLUMNS, RateTable, rate_rows, read_rate_table
from engine.inputs.tables.columns import Column, vocabulary
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.table import Table
from engine.portfolio.tariff import Commitment

__all__ = ["VOCABULARY", "RateBook", "load_rate_table", "merge_rates", "read_rate_file"]

PROVIDERS = (aws, azure, published, comparison)
PROVIDER_HEADERS = (*aws.PLAN_HEADERS, *aws_price_list.HEADERS, *AZURE_FIELDS)
VOCABULARY = vocabulary([*COLUMNS, *comparison_sites.COLUMNS, *map(Column, PROVIDER_HEADERS)])


@dataclass(frozen=True, eq=False)
class RateBook:
    """What some rate files say.

    Attributes:
        table: Rates that name their pools, from Cloudplan's own table.
        published: Providers' prices, which are still to be matched to a bill's pools. See `rates.published`.
        currency: A code such as "USD", or empty.
        file: The first file's name, for messages.
    """

    table: RateTable = field(default_factory=RateTable)
    published: pd.DataFrame | None = None
    currency: str = ""
    file: str = ""


def read_rate_file(table: Table) -> tuple[RateBook, pd.DataFrame]:
    """One file's part of the book, which `merge_rates` completes."""
    provider = next((provider for provider in PROVIDERS if provider.recognises(table)), None)
    if provider is None:
        rates, currency = read_rate_table(table)
        return RateBook(rates, None, currency, table.file), pd.DataFrame()
    prices = provider.read(table)
    if prices.rows.empty:
        raise InputError("No row prices compute that a commitment could cover.", "Give the prices of your machines.")
    return RateBook(RateTable(), prices.rows, prices.currency, table.file), pd.DataFrame()


def merge_rates(books: Sequence[RateBook], dialogue: Dialogue) -> tuple[RateBook, pd.DataFrame]:
    """One book from several files, in their order, and its own table of rates or else the providers' prices."""
    named = [book for book in books if book.currency]
    for book in named[1:]:
        if book.currency != named[0].currency:
            fault = f"Its rates are in {book.currency}, and those of {named[0].file} are in {named[0].currency}."
            raise InputError(fault, "Give all rates in one currency.", file=book.file)
    currency = named[0].currency if named else ""
    table = books[0].table
    for book in books[1:]:
        table = _joined(table, book.table, book.file)
    prices = _latest([book.published for book in books if book.published is not None], dialogue)
    book = RateBook(table, prices, currency, books[0].file)
    if prices is None or table != RateTable():
        return book, rate_rows(table, currency)
    return book, prices.assign(currency=pd.Categorical([currency] * len(prices)))


def _latest(files: list[pd.DataFrame], dialogue: Dialogue) -> pd.DataFrame | None:
    """One rate for each offer: the last that was given."""
    if not files:
        return None
    offer = [*published.SUBJECT, *published.OFFER]
    rows = pd.concat([rows.drop_duplicates(offer, keep="last") for rows in files], ignore_index=True)
    if len(files) > 1:
        rows = rows.drop_duplicates([*offer, "rate"], keep="last")
        replaced = rows.duplicated(offer, keep="last")
        if replaced.any():
            count = plural(int(replaced.sum()), "offer has", "offers have")
            dialogue.warn(f"{count} different rates in two files. The later file's are used.")
        rows = rows[~replaced]
    texts = [name for name in offer if name not in published.FIGURES]
    return rows.astype(dict.fromkeys(texts, "category")).reset_index(drop=True)


def _joined(earlier: RateTable, later: RateTable, file: str) -> RateTable:
    """Join two files' rates. A commitment may have its pools in several files, but a pool cannot have two rates."""
    commitments = {commitment.name: commitment for commitment in earlier.commitments}
    for added in later.commitments:
        known = commitments.get(added.name, added)
        if _without_pools(known) != _without_pools(added):
            fault = f"'{clip(added.name)}' has another kind, term, step or payment in an earlier file."
            raise InputError(fault, "Make them agree, or rename one.", file=file, column="commitment")
        rates = _joined_rates(dict(known.rates), dict(added.rates), file)
        commitments[added.name] = replace(known, rates=rates, assumed=known.assumed | added.assumed)
    list_prices = _joined_rates(earlier.list_prices, later.list_prices, file)
    return RateTable(list_prices, tuple(commitments.values()), earlier.sustained_use | later.sustained_use)


def _without_pools(commitment: Commitment) -> Commitment:
    return replace(commitment, rates={}, assumed=frozenset())


def _joined_rates(earlier: dict[str, float], later: dict[str, float], file: str) -> dict[str, float]:
    for pool, rate in later.items():
        if earlier.get(pool, rate) != rate:
            fault = f"'{clip(pool)}' has the rate {rate:g} here, and {earlier[pool]:g} in an earlier file."
            raise InputError(fault, "Keep one of the two rows.", file=file, column="rate")
    return earlier | later
