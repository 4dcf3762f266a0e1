"""Each pool's facts in one spelling, and the on-demand price that commitments are set against."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from engine.inputs.providers.bill import AWS, AZURE, PoolFacts
from engine.inputs.providers.exports.aws import OPERATIONS
from engine.inputs.providers.exports.dialect import MACHINES
from engine.inputs.providers.machines import AWS_TYPE, vcpus_from_name
from engine.inputs.providers.rates.published import system_name
from engine.questions.portfolio.pricing.matching import PriceIndex
from engine.questions.portfolio.pricing.remarks import PricingRemarks, some_of

AWS_REGION = re.compile(r"\b[a-z]{2}(?:-gov)?-[a-z]+-\d\b")
WINDOWS_LICENCE = 0.046  # USD a vCPU and hour, on all but burstable machines
# The machine's part of the price, low among real prices, by the first of these words that the system has.
MACHINE_SHARES = {
    "SQL Enterprise": 0.09,
    "SQL Standard": 0.13,
    "SQL Web": 0.32,
    "BYOL": 1.0,
    "Windows": 0.5,
    "RHEL": 0.75,
    "SUSE": 0.6,
    "Ubuntu": 0.9,
}


def tidied(pool: PoolFacts) -> PoolFacts:
    """The pool's facts in one spelling, with the usual system and tenancy where the bill gives none.

    A pool that has only a name, such as "m5.large", gets its facts from that.
    """
    if not pool.provider and (machine := re.search(AWS_TYPE, pool.name)):
        region = AWS_REGION.search(pool.name)
        system = system_name(pool.name)
        pool = replace(pool, provider=AWS, machine=machine[1], region=region[0] if region else "")
        pool = replace(pool, system=system if system in OPERATIONS else "")
    if pool.provider and pool.machine and not pool.service:
        pool = replace(pool, service=MACHINES)
    if pool.service != MACHINES:
        return pool
    family = pool.family or (pool.machine.partition(".")[0] if pool.provider == AWS else "")
    return replace(pool, family=family, system=system_name(pool.system), tenancy=pool.tenancy or "Shared")


def as_linux(pool: PoolFacts) -> PoolFacts:
    """The same machine with no licence."""
    return replace(pool, system="Linux", operation="RunInstances" if pool.operation else "", meter_id="")


def machine_identity(pool: PoolFacts) -> tuple[str, ...]:
    return (pool.provider, pool.service, pool.region, pool.machine, pool.system, pool.tenancy)


def with_prices(
    pools: Mapping[str, PoolFacts], given: Mapping[str, float], index: PriceIndex, remarks: PricingRemarks
) -> dict[str, PoolFacts]:
    """The pools that have an on-demand price: from the table of rates, else the bill, else a provider's file."""
    priced, exported, paid = {}, [], []
    for name, pool in pools.items():
        if name in given:
            price = given[name]
        elif pool.list_price > 0:
            price = pool.list_price
        elif (listed := index.find(pool).on_demand) > 0:
            price = listed
        elif pool.paid_price > 0:
            price = pool.paid_price
            paid.append(name)
        elif (price := index.find_regionless(pool).on_demand) > 0:
            exported.append(name)
        else:
            continue
        priced[name] = replace(pool, list_price=float(price))
    if paid:
        remarks.warnings.append(
            f"The bill gives no list price for {some_of(paid)}, so the price paid stands in for it. If that is a "
            "negotiated price, do not enter the discount again."
        )
    if exported:
        remarks.warnings.append(
            f"The prices of {some_of(exported)} come from an export that names no region. Check that it is theirs."
        )
    return priced


def machine_prices(pools: Mapping[str, PoolFacts], index: PriceIndex) -> dict[str, float]:
    """For pools with a licence in their price, the price without it, where the bill or a file shows it."""
    known = {machine_identity(pool): pool.list_price for pool in pools.values()}
    prices = {}
    for name, pool in pools.items():
        if pool.machine and pool.service == MACHINES and pool.system != "Linux":
            price = known.get(machine_identity(as_linux(pool))) or index.find(as_linux(pool)).on_demand
            if price > 0:
                prices[name] = min(price, pool.list_price)
    return prices


def machine_share(pool: PoolFacts, machine_price: float | None) -> float:
    """How much of the pool's price is not licence, and so can be discounted."""
    if machine_price:
        return machine_price / pool.list_price
    if pool.service != MACHINES or pool.system == "Linux":
        return 1.0
    return next((share for word, share in MACHINE_SHARES.items() if word in pool.system), MACHINE_SHARES["Windows"])


def without_azure_licences(
    pools: Mapping[str, PoolFacts],
    given: Mapping[str, float],
    index: PriceIndex,
    currency: str,
    remarks: PricingRemarks,
) -> dict[str, PoolFacts]:
    """The pools with Windows licences taken out of Azure's prices, since no commitment pays for those."""
    known, result, estimated = machine_prices(pools, index), dict(pools), []
    licensed = [name for name, pool in pools.items() if pool.provider == AZURE and "Windows" in pool.system]
    for name in licensed:
        price = given.get(name) or known.get(name)
        if price is None:
            price = _estimated_machine_price(pools[name], currency)
            estimated.append(name)
        result[name] = replace(as_linux(pools[name]), list_price=price)
    if licensed:
        remarks.notes.append(
            f"No Azure commitment pays for a Windows licence, so the costs of {some_of(licensed)} leave it out."
        )
    if estimated:
        remarks.warnings.append(
            f"The licence's part in the price of {some_of(estimated)} is an estimate. Add Azure's Retail Prices to "
            "settle it."
        )
    return result


def _estimated_machine_price(pool: PoolFacts, currency: str) -> float:
    vcpus = vcpus_from_name(pool.machine) if math.isnan(pool.vcpus) else pool.vcpus
    price = pool.list_price - WINDOWS_LICENCE * vcpus
    plausible = currency == "USD" and price > 0.4 * pool.list_price
    return float(f"{price if plausible else pool.list_price * MACHINE_SHARES['Windows']:.10g}")
