"""Exports of the instance comparison sites (instances.vantage.sh, ec2instances.info and their Azure and GCP kin).

They have one row for each machine type, and one price column for each system and payment plan.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict

import numpy as np

from engine.core.text import plural
from engine.inputs.providers.catalog import (
    GIGABYTES,
    PER_MONTH,
    Catalog,
    licence_in,
    machine_traits,
    no_offers,
    priced_offer,
    series_of,
)
from engine.inputs.providers.machines import NAMING_RULES, provider_from_name, usable_vcpus
from engine.inputs.tables.columns import Column, match_columns
from engine.inputs.tables.dialogue import NONE
from engine.inputs.tables.numbers import numbers, one_currency
from engine.inputs.tables.series import pick_series
from engine.inputs.tables.table import BRACKETS, Table

COLUMNS = (
    Column("machine", "api_name instance_type machine_type instance size name"),
    Column("capacity", "vcpus vcpu cpus cores"),
    Column("memory_gb", "instance_memory memory memory_gib ram", required=False),
    Column("family", "compute_family instance_family", required=False),
)
PRICE = re.compile(
    r"(?P<system>.*?) ?(?:(?P<on_demand>on ?demand|pay as you go)|(?:(?P<years>[13]) ?(?:years?|yr) )?(?:reserved|cud))"
    r"(?: (?:cost|price))?"
)
UNSTATED = 0
OWN_WORDS = {"Azure": r"\bpay as you go\b", "GCP": r"\bcud\b"}
LICENSED = re.compile(r"(?i)win|sql|rhel|red ?hat|sles|suse|\bpro\b")
# A table with one of these has one offer a row, whatever else it has.
OFFER_HEADERS = ("term_months", "term", "term_years", "monthly_usage_cost", "monthly_fee", "upfront_cost")
FLAGS = ("yes", "no", "true", "false", "y", "n", "0", "1", "")


def recognises(table: Table) -> bool:
    """Whether this is such an export: it has on-demand prices, and not just a flag like "Available on demand"."""
    on_demand = [terms[1] for terms in price_columns(table).values() if 1 in terms]
    priced = any(not table.cells[header].str.lower().isin(FLAGS).all() for header in on_demand)
    plain_price = table.header("price", "cost", "hourly_price", "monthly_price", "hourly_cost", "monthly_cost")
    return bool(on_demand) and (priced or not plain_price) and not table.header(*OFFER_HEADERS)


def price_columns(table: Table) -> dict[str, dict[int, str]]:
    """Headers by system and term in months. A price with no system named is for Linux."""
    found: dict[str, dict[int, str]] = defaultdict(dict)
    for header in table.headers:
        if match := PRICE.fullmatch(re.sub(r"[-_ ]+", " ", BRACKETS.sub("", header).lower()).strip()):
            term = 1 if match["on_demand"] else 12 * int(match["years"] or UNSTATED)
            found[header[: len(match["system"])].strip().title() or "Linux"][term] = header
    return found


def read(table: Table) -> Catalog:
    table, _ = pick_series(table, [], may_sum=False)
    dialogue, by_system = table.dialogue, price_columns(table)
    found = match_columns(table, COLUMNS)
    systems = [system for system, terms in by_system.items() if 1 in terms]
    system = dialogue.assume("system", "Operating system", systems, "Linux" if "Linux" in systems else systems[0])
    headers, prepaid = dict(by_system[system]), False
    if UNSTATED in headers:
        term = dialogue.assume("reserved_term", "Term of the reserved prices, in months", ("12", "36"), "12")
        payment = dialogue.assume("reserved_payment", "Reserved prices are paid", ("monthly", "upfront"), "monthly")
        headers.setdefault(int(term), headers.pop(UNSTATED))
        prepaid = payment == "upfront"
        dialogue.warn(
            f"The export does not state the term of its reserved prices. They are read as a {term}-month term, "
            f"{'paid all upfront' if prepaid else 'with nothing upfront'}."
        )

    table = table.keep(table.cells[found["machine"]] != "", "with no machine name")
    table = table.keep(~table.cells.duplicated(), "that repeat an earlier one")
    names = table.cells[found["machine"]]
    sizes = numbers(table, found["capacity"], blanks=("shared",)).values
    memory = numbers(table, found["memory_gb"], GIGABYTES).values if "memory_gb" in found else sizes * np.nan
    prices, currency = monthly_prices(table, headers)
    priced = np.any([values > 0 for values in prices.values()], axis=0)
    twice = names.where(priced & (sizes > 0)).duplicated() & priced & (sizes > 0)
    table.refuse(twice, found["machine"], "{} is listed twice with different figures.", "Keep one row.")
    table.keep(sizes > 0, "with no vCPU count")
    table.keep(priced | ~(sizes > 0), f"with no {system} price")

    if (unsized := int((priced & ~(sizes > 0)).sum())) > 0.05 * len(table):
        dialogue.warn(
            f"{plural(unsized, 'priced type has', 'priced types have')} no vCPU count, and cannot be planned."
        )
    provider = provider_of(table)
    if not provider:
        provider = _asked_provider(table)
    licences = _licences(table, system, prices[1], by_system.get("Linux", {}).get(1))
    bursts = table.cells[found["capacity"]].str.contains("burst").to_numpy()
    families = table.text(found["family"]) if "family" in found else names.map(series_of)
    offers = []
    for place in np.flatnonzero(priced & (sizes > 0)):
        name = names.iloc[place]
        cloud = provider_from_name(name) or provider
        size = usable_vcpus(name, sizes[place]) if cloud == "Azure" else sizes[place]
        traits = machine_traits(name, cloud, size, memory[place], families.iloc[place], bursts[place])
        for months, values in prices.items():
            if (monthly := float(values[place])) > 0:
                upfront, fee = (monthly * months, 0.0) if prepaid and months > 1 else (0.0, monthly)
                licence = licences[place] if months == 1 else 0.0  # a system's reserved price includes it
                offers.append(priced_offer(name, months, upfront, fee, licence=licence, **traits))
    if not offers:
        raise no_offers(f"see the columns '{found['capacity']}' and '{headers[1]}'")
    for months, values in prices.items():
        if lacking := int((priced & (sizes > 0) & ~(values > 0)).sum()):
            dialogue.note(
                f"{plural(lacking, 'type has', 'types have')} no price in '{headers[months]}', so no such offer."
            )
    dialogue.facts["Format"] = f"{provider} instance comparison export, {system} prices".strip()
    dialogue.facts["Columns"] += "".join(f", {header}" for header in headers.values())
    return Catalog(tuple(offers), currency)


def monthly_prices(table: Table, headers: dict[int, str]) -> tuple[dict[int, np.ndarray], str]:
    prices, currencies = {}, {}
    for months, header in headers.items():
        read = numbers(table, header, PER_MONTH)
        table.refuse(read.values < 0, header, "The price {} is negative.", "Correct it, or leave it blank.")
        prices[months], currencies[header] = read.values, read.currency
        if read.unit not in PER_MONTH and (read.values > 0).any():
            why = "The prices do not say whether they are for an hour or a month."
            per = table.dialogue.ask("price_per", "Prices are per", ("hour", "month"), why, column=header)
            prices[months] = read.values * PER_MONTH[per]
    table.dialogue.note("A month is 730 hours. A reservation's price is owed whether or not the machine runs.")
    return prices, one_currency(table, currencies)


def provider_of(table: Table) -> str:
    """The provider whose naming rule most machines follow, or else whose term heads the prices. Empty if unclear."""
    names = table.text(*COLUMNS[0].names)
    for provider, count in Counter(map(provider_from_name, names)).most_common(1):
        if provider and count > len(names) / 2:
            return provider
    headers = [header for terms in price_columns(table).values() for header in terms.values()]
    words = re.sub(r"[-_ ]+", " ", " ".join(headers).lower())
    named = [provider for provider, own in OWN_WORDS.items() if re.search(own, words)]
    return named[0] if len(named) == 1 else ""


def _asked_provider(table: Table) -> str:
    """Ask for the provider. It only serves filters and discounts, so the question may stay open."""
    answer = table.dialogue.assume("provider", "Provider", (*NAMING_RULES, NONE), NONE)
    if answer != NONE:
        return answer
    table.dialogue.note("Neither the machines' names nor the prices tell the provider, so none is set (--provider).")
    return ""


def _licences(table: Table, system: str, on_demand: np.ndarray, linux_header: str | None) -> list[float]:
    """By row, the part of the monthly on-demand price that pays for the system."""
    if not LICENSED.search(system):
        return [0.0] * len(table)
    linux = monthly_prices(table, {1: linux_header})[0][1] if linux_header else on_demand * np.nan
    return [licence_in(price, linux_price) for price, linux_price in zip(on_demand, linux, strict=True)]
