"""Exports of the instance comparison sites, such as Vantage's, as on-demand and reserved rates."""

from __future__ import annotations

import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip, plural
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers import comparison_sites, ec2instances_json
from engine.inputs.providers.bill import ALL_UPFRONT, AWS, AZURE, NO_UPFRONT
from engine.inputs.providers.comparison_sites import UNSTATED
from engine.inputs.providers.rates.published import (
    DEFAULTS,
    OFFER,
    ON_DEMAND,
    PAYMENTS,
    UPFRONT_SHARES,
    PublishedRates,
    published_rows,
    system_name,
)
from engine.inputs.tables.columns import match_columns
from engine.inputs.tables.table import Table

LEAST_LICENCE_SHARE = 0.25  # a reservation keeps most of a licence's price, and a third even of SUSE's


def recognises(table: Table) -> bool:
    return ec2instances_json.recognises(table) or comparison_sites.recognises(table)


def read(table: Table) -> PublishedRates:
    prices = _instances_json(table) if ec2instances_json.recognises(table) else _export(table)
    rows = prices.rows.reset_index(drop=True)
    faulty = _lacks_licence(rows)
    if faulty.any():
        table.dialogue.warn(
            f"Skipped {plural(int(faulty.sum()), 'reserved price')} with the licence left out, as for "
            f"{clip(rows.loc[faulty, 'machine'].iloc[0])}. Give AWS's Price List to plan those reservations."
        )
    return PublishedRates(rows[~faulty], prices.currency)


def _lacks_licence(rows: pd.DataFrame) -> pd.Series:
    """Which reserved rates leave out their licence, and so would promise a saving that does not exist.

    Some exports give a Windows reservation the Linux price.
    """
    linux = rows["rate"].where(rows["system"] == "Linux")
    licence = rows["rate"] - linux.groupby([rows[name] for name in ("region", "machine", *OFFER)]).transform("max")
    machines = [rows[name] for name in ("region", "machine", "system")]
    on_demand_licence = licence.where(rows["kind"] == ON_DEMAND).groupby(machines).transform("max")
    return (on_demand_licence > 0) & (licence < LEAST_LICENCE_SHARE * on_demand_licence)


def _export(table: Table) -> PublishedRates:
    """Read a site's table, which names no region. Reserved rates of no stated term are marked as assumed."""
    dialogue, unclear = table.dialogue, "Neither the machines' names nor the prices tell whose rates these are."
    provider = comparison_sites.provider_of(table) or dialogue.ask("provider", "Provider", (AWS, AZURE), unclear)
    if provider not in (AWS, AZURE):
        fault = "This export prices whole Google machines, and Google commits to vCPUs and memory."
        raise InputError(fault, "Leave it out: Google's published discounts are built in.")
    machines = table.cells[match_columns(table, comparison_sites.COLUMNS[:1])["machine"]]
    by_system = comparison_sites.price_columns(table)
    stated_term, payment = 12, NO_UPFRONT
    if any(UNSTATED in headers for headers in by_system.values()):
        prompt = "Term of the reserved prices, in months"
        stated_term = int(dialogue.assume("reserved_term", prompt, ("12", "36"), "12"))
        if (
            dialogue.assume("reserved_payment", "Reserved prices are paid", ("monthly", "upfront"), "monthly")
            == "upfront"
        ):
            payment = ALL_UPFRONT
        if not dialogue.given("reserved_term"):
            dialogue.warn(
                "The export does not state the term of its reserved prices. They are read as standard reservations "
                f"for 12 months, {payment}, and marked as assumed until you set the term."
            )
    parts, currency = [], ""
    for system, headers in by_system.items():
        monthly, named_currency = comparison_sites.monthly_prices(table, headers)
        currency = currency or named_currency
        for term, prices in monthly.items():
            subject = {"provider": provider, "machine": machines, "system": system_name(system)}
            rows = published_rows(**subject, tenancy="Shared", kind=ON_DEMAND, rate=prices / HOURS_PER_MONTH)
            if term != 1:
                rows = rows.assign(**_reserved(term or stated_term, payment, "standard" if provider == AWS else ""))
                rows["assumed"] = term == UNSTATED and not dialogue.given("reserved_term")
            parts.append(rows[prices > 0])
    dialogue.facts["Format"] = f"{provider} instance comparison export"
    return PublishedRates(pd.concat(parts), currency)


def _instances_json(table: Table) -> PublishedRates:
    machines = table.text("instance_type").tolist()
    found = []
    for column in filter(None, map(ec2instances_json.PRICE.fullmatch, table.headers)):
        offer: dict[str, object] = {"kind": ON_DEMAND}
        if column["years"]:
            offer = _reserved(
                12 * int(column["years"]), PAYMENTS[f"{column['payment']}upfront"], column["kind"].lower()
            )
        offer |= {"provider": AWS, "region": column["region"], "system": system_name(column["system"])}
        # Thousands of short columns, of plain numbers or "N/A".
        rates = pd.to_numeric(table.cells[column[0]].tolist(), errors="coerce")
        priced = ((machine, rate) for machine, rate in zip(machines, rates, strict=True) if rate > 0)
        found += [
            DEFAULTS | offer | {"machine": machine, "tenancy": "Shared", "rate": rate} for machine, rate in priced
        ]
    table.dialogue.facts["Format"] = "ec2instances.info JSON"
    return PublishedRates(pd.DataFrame(found, columns=list(DEFAULTS)), "USD")


def _reserved(term: int, payment: str, offering_class: str) -> dict[str, object]:
    paid = {"payment": payment, "upfront_share": UPFRONT_SHARES[payment]}
    return {"kind": "reservation", "term_months": term, "offering_class": offering_class, **paid}
