"""A pool's twin in another family, for asking what happens if its usage moves there."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.text import clip
from engine.inputs.providers.bill import AWS, AZURE, GOOGLE, Bill, PoolFacts
from engine.inputs.providers.exports.dialect import COMPUTE_PLAN, MACHINES
from engine.portfolio import Commitment
from engine.questions.portfolio.pricing.offers import rounded
from engine.questions.portfolio.pricing.pools import machine_identity, tidied
from engine.questions.portfolio.pricing.products import scope_of
from engine.questions.portfolio.pricing.remarks import PricingRemarks, some_of
from engine.questions.portfolio.pricing.sizes import size_group

AWS_FAMILY = re.compile(r"[a-z]+\d[a-z\d-]*")
AZURE_FAMILY = re.compile(r"(?P<series>[A-Za-z][A-Z]*)(?P<features>[a-z]*?)[ _]?(?P<version>v\d)")
GOOGLE_SERIES = re.compile(r"[A-Z]\d[A-Z]?")


def moved_pool(bill: Bill, pool: str, family: str) -> str:
    """Name the pool's twin in another family: the machine of the same size, system and region.

    Args:
        bill: The bill that has the pool.
        pool: The name of the pool that moves.
        family: Such as "m7g". Text that is no family of the pool's provider is taken as the name of a pool.

    Returns:
        The name of the pool that takes over.
    """
    return twin_of(bill, pool, family).name


def twin_of(bill: Bill, name: str, family: str) -> PoolFacts:
    """The facts of the pool's twin in that family. If the bill runs that machine already, they are its pool's."""
    family = family.strip()
    twin = _in_family(tidied(bill.pools.get(name, PoolFacts(name))), family)
    if twin is None or family in bill.pools:
        return tidied(bill.pools.get(family, PoolFacts(family)))
    for other in map(tidied, bill.pools.values()):
        same_family = twin.provider == AZURE or other.family == twin.family
        if same_family and machine_identity(other) == machine_identity(twin):
            return other
    return replace(twin, name=f"{name} moved to {family}") if twin.name in bill.pools else twin


def _in_family(pool: PoolFacts, family: str) -> PoolFacts | None:
    if pool.service != MACHINES or not pool.machine:
        return None
    blank = replace(pool, meter_id="", list_price=math.nan, paid_price=math.nan)
    if pool.provider == AWS and AWS_FAMILY.fullmatch(family.lower()):
        machine = f"{family.lower()}.{pool.machine.partition('.')[2]}"
        blank = replace(blank, family=family.lower(), usage_type=pool.usage_type.replace(pool.machine, machine))
        return replace(blank, name=pool.name.replace(pool.machine, machine), machine=machine)
    parts, count = AZURE_FAMILY.fullmatch(family), re.search(r"\d+", pool.machine)
    if pool.provider == AZURE and parts and count:
        machine = f"Standard_{parts['series'].upper()}{count[0]}{parts['features']}_{parts['version']}"
        return replace(blank, name=pool.name.replace(pool.machine, machine), machine=machine, family=family)
    if pool.provider == GOOGLE and GOOGLE_SERIES.fullmatch(family.upper()):
        return replace(blank, name=pool.name.replace(pool.family, family.upper(), 1), family=family.upper())
    return None


def with_twins_priced(
    priced: Mapping[str, PoolFacts], twins: Mapping[str, PoolFacts], remarks: PricingRemarks
) -> dict[str, PoolFacts]:
    """The priced pools, with the twins added. `twins` is keyed by the pool that moves.

    A twin with no price is priced from another size of its family, or else like the pool that moves.
    """
    pools, assumed = dict(priced), []
    for source, twin in twins.items():
        if twin.name in pools or source not in priced:
            continue
        if not twin.provider:
            fault = f"'{clip(source)}' cannot move to '{clip(twin.name)}': that is no family for it, and has no price."
            raise InputError(fault, "Enter a family such as m7i, Dasv5 or N4, or a pool that has an on-demand rate.")
        price = _price_by_size(twin, priced)
        if price is None:
            price = priced[source].list_price
            assumed.append(twin.name)
        pools[twin.name] = replace(twin, list_price=price)
    if assumed:
        remarks.warnings.append(
            f"No file prices {some_of(assumed)}, so it is assumed to cost the same on demand as the pool that moves "
            "there. Add the provider's prices, or edit the rates."
        )
    return pools


def _price_by_size(twin: PoolFacts, pools: Mapping[str, PoolFacts]) -> float | None:
    group = size_group(twin)
    for pool in pools.values():
        other = size_group(pool)
        if group and other and (other.name, pool.region, pool.system) == (group.name, twin.region, twin.system):
            return rounded(pool.list_price * group.units / other.units)
    return None


def covering_twin(commitment: Commitment, source: str, twin: str, pools: Mapping[str, PoolFacts]) -> Commitment:
    """A commitment from a table of rates, extended to a twin that the table lacks, at a like pool's discount."""
    scope = scope_of(commitment.kind, pools[twin])
    alike = [name for name in commitment.rates if scope and scope_of(commitment.kind, pools[name]) == scope]
    if commitment.kind == COMPUTE_PLAN:
        alike = [source] if source in commitment.rates else []
    if not alike:
        return commitment
    rate = rounded(commitment.rates[alike[0]] * pools[twin].list_price / pools[alike[0]].list_price)
    return replace(commitment, rates={**commitment.rates, twin: rate}, assumed=commitment.assumed | {twin})
