"""Finds each pool's rows among the providers' published prices."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from engine.inputs.providers.bill import AWS, PoolFacts
from engine.inputs.providers.exports.aws import usage_meaning
from engine.inputs.providers.exports.dialect import MACHINES
from engine.inputs.providers.machines import machine_key
from engine.inputs.providers.rates.published import ON_DEMAND
from engine.questions.portfolio.pricing.products import Product, Quote
from engine.questions.portfolio.pricing.remarks import PricingRemarks, some_of

Key = tuple[str, ...]
SERVERLESS = ("Fargate", "Lambda")  # FOCUS files may give these no usage type, so their names are keys too
SAME_PRICE, FOUR_DECIMALS = 0.002, 0.00006


@dataclass
class PublishedPrices:
    """What the rate files give for one machine or meter: its on-demand price, and each product's rate."""

    on_demand: float = math.nan
    quotes: dict[Product, Quote] = field(default_factory=dict)


class PriceIndex:
    """The published rows that bear on these pools, by each key that a bill may give."""

    def __init__(self, published: pd.DataFrame | None, pools: Iterable[PoolFacts]) -> None:
        self.listings: dict[Key, PublishedPrices] = defaultdict(PublishedPrices)
        if published is None:
            return
        for row in _relevant(published, list(pools)).to_dict("records"):
            keys: list[Key] = [("usage", row["usage_type"], row["operation"])] if row["usage_type"] else []
            named = usage_meaning("", row["usage_type"], row["region"]).pool if row["usage_type"] else None
            if named and named.service in SERVERLESS:
                keys.append(("name", named.name))
            if row["meter_id"]:
                keys.append(("meter", row["meter_id"], row["region"]))
            if row["machine"] and (row["region"] or not row["usage_type"]):
                keys.append(_machine(row["provider"], row["region"], row["machine"], row["system"], row["tenancy"]))
            product = Product.of(
                row["provider"], row["kind"], row["term_months"], row["payment"], row["offering_class"]
            )
            for key in keys:
                listing = self.listings[key]
                if row["kind"] == ON_DEMAND:
                    listing.on_demand = row["rate"]
                else:
                    listing.quotes[product] = Quote(row["rate"], row["assumed"], row["upfront_share"])

    def find(self, pool: PoolFacts) -> PublishedPrices:
        """All that the files say of this pool in its own region. The most exact key wins."""
        operation = pool.operation if pool.service == MACHINES else ""
        keys: list[Key] = [("name", pool.name), ("usage", pool.usage_type, operation)]
        if pool.region and pool.machine:
            keys.insert(0, _machine(pool.provider, pool.region, pool.machine, pool.system, pool.tenancy))
        if pool.meter_id:
            keys.insert(0, ("meter", pool.meter_id.lower(), pool.region))
        found = PublishedPrices()
        for listing in (self.listings[key] for key in keys if key in self.listings):
            found.quotes |= listing.quotes
            if listing.on_demand > 0:
                found.on_demand = listing.on_demand
        return found

    def find_regionless(self, pool: PoolFacts) -> PublishedPrices:
        return self.listings.get(
            _machine(pool.provider, "", pool.machine, pool.system, pool.tenancy), PublishedPrices()
        )


def _machine(provider: str, region: str, machine: str, system: str, tenancy: str) -> Key:
    return ("machine", provider, region, machine_key(machine), system, tenancy if provider == AWS else "")


def _relevant(published: pd.DataFrame, pools: list[PoolFacts]) -> pd.DataFrame:
    """The rows that may bear on these pools. A region's file has some hundred for each one that a bill needs."""
    wanted = {machine_key(pool.machine) for pool in pools if pool.machine}
    machines = [name for name in published["machine"].unique() if machine_key(name) in wanted]
    tenancies = {pool.tenancy for pool in pools}
    serverless = {name for name in published["usage_type"].unique() if any(word in name for word in SERVERLESS)}
    by_usage = published["usage_type"].isin(serverless | {pool.usage_type for pool in pools if pool.usage_type})
    by_meter = published["meter_id"].isin({pool.meter_id.lower() for pool in pools} - {""})
    by_machine = published["machine"].isin(machines) & published["tenancy"].isin({"", "Shared", *tenancies})
    by_system = published["system"].isin({"", "Linux", *(pool.system for pool in pools)})
    by_operation = published["operation"].isin({pool.operation for pool in pools} - {""})
    return published[((by_machine | by_usage) & (by_system | by_operation)) | by_meter]


def published_quotes(
    index: PriceIndex, pools: Mapping[str, PoolFacts], remarks: PricingRemarks
) -> dict[str, dict[Product, Quote]]:
    """The published rates, by pool. An export with no region counts only where its on-demand price is the pool's."""
    quotes, alike, unlike, stale = {}, [], [], []
    for name, pool in pools.items():
        listing, export = index.find(pool), index.find_regionless(pool)
        quotes[name] = listing.quotes
        if listing.quotes and abs(listing.on_demand / pool.list_price - 1) > 0.02:
            stale.append(name)
        if not export.quotes:
            continue
        if math.isclose(export.on_demand, pool.list_price, rel_tol=SAME_PRICE, abs_tol=FOUR_DECIMALS):
            quotes[name] = export.quotes | listing.quotes
            alike.append(name)
        else:
            unlike.append(name)
    if alike:
        remarks.notes.append(
            f"The comparison export names no region. It is used for {some_of(alike)}, whose list prices it matches."
        )
    if unlike:
        remarks.warnings.append(
            f"The comparison export is not used for {some_of(unlike)}: its on-demand prices differ, so it is for "
            "another region or date. Export it again for that region."
        )
    if stale:
        remarks.warnings.append(
            f"The rate files and the bill differ by over 2% on the on-demand price of {some_of(stale)}. The bill's is "
            "used, so savings may be misstated. Check that both are recent."
        )
    return quotes
