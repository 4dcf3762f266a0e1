"""Every rate that is known for a bill's pools, and a cautious one wherever none is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from statistics import median

from engine.inputs.providers.bill import AWS, GOOGLE, PoolFacts, RevealedRate
from engine.inputs.providers.exports.dialect import COMPUTE_PLAN, MACHINES, RESERVATION
from engine.questions.portfolio.pricing.assumptions import fair_discount, usual_discount
from engine.questions.portfolio.pricing.google import google_quotes
from engine.questions.portfolio.pricing.matching import PriceIndex, published_quotes
from engine.questions.portfolio.pricing.pools import as_linux, machine_identity, machine_prices, machine_share
from engine.questions.portfolio.pricing.products import Product, Quote
from engine.questions.portfolio.pricing.remarks import PricingRemarks, some_of
from engine.questions.portfolio.pricing.sizes import size_group

# A rate outside these shares of the list price is in another unit, or for something else.
LEAST_SHARE, MOST_SHARE = 0.15, 1.001


class RateQuoter:
    """Gives any product's rate for a pool.

    Published rates come first, then those that the bill reveals, then those that follow from either. The rest are
    assumed.
    """

    def __init__(
        self,
        pools: Mapping[str, PoolFacts],
        revealed: Iterable[RevealedRate],
        index: PriceIndex,
        remarks: PricingRemarks,
    ) -> None:
        self.pools = pools
        self.machine_prices = machine_prices(pools, index)
        published = published_quotes(index, pools, remarks)
        self.unpublished = [name for name in pools if not published[name] and pools[name].provider != GOOGLE]
        self.listed_for_plans = {name for name in pools if any(p.kind == COMPUTE_PLAN for p in published[name])}
        self.known = _plausible(pools, [google_quotes(pools), _revealed(revealed, pools), published], remarks)
        self._carry_across_sizes()
        self._carry_across_systems()
        self.typical = self._typical_discounts()

    def plan_may_cover(self, product: Product, pool: str, *, held: bool) -> bool:
        """False where the provider's own list leaves the pool out of this compute plan."""
        if product in self.known[pool]:
            return True
        has_plans = any(known.kind == COMPUTE_PLAN for known in self.known[pool])
        if product.provider == GOOGLE:
            return has_plans and not product.term_months
        return pool not in self.listed_for_plans or (held and has_plans)

    def quote(self, product: Product, name: str) -> Quote:
        """The known rate, or else an assumed one."""
        known, pool = self.known[name], self.pools[name]
        if product in known:
            return known[product]
        if product.provider == GOOGLE and (one_year := known.get(replace(product, term_months=12))):
            return Quote(one_year.rate, assumed=True)
        discount = min(usual_discount(pool, product.term_months), self.typical.get(product, 1))
        if not product.fully_known:  # only held, so too low a guess would buy its cover again
            discount = self.typical.get(product, discount)
        discount *= self.machine_share(name)
        rivals = {rival: 1 - quote.rate / pool.list_price for rival, quote in known.items()}
        return Quote(pool.list_price * (1 - fair_discount(discount, product, rivals)), assumed=True)

    def machine_share(self, name: str) -> float:
        """How much of the pool's price is not licence."""
        return machine_share(self.pools[name], self.machine_prices.get(name))

    def _carry_across_sizes(self) -> None:
        """Give a known discount to the other sizes of its family and region, where sizes are priced in proportion."""
        groups = defaultdict(list)
        for name, pool in self.pools.items():
            if pool.service == MACHINES and (group := size_group(pool)):
                groups[pool.provider, pool.region, group.name].append(name)
        for names in groups.values():
            sources = [(source, dict(self.known[source])) for source in names]
            for name in names:
                for source, quotes in sources:
                    scale = self.pools[name].list_price / self.pools[source].list_price
                    for product, quote in quotes.items():
                        if product.kind != COMPUTE_PLAN or name not in self.listed_for_plans:
                            self.known[name].setdefault(product, replace(quote, rate=quote.rate * scale))

    def _carry_across_systems(self) -> None:
        """Assume that an AWS plan saves as much on a licensed machine as on the same one with Linux."""
        by_identity = {machine_identity(pool): name for name, pool in self.pools.items()}
        for name, pool in self.pools.items():
            linux = by_identity.get(machine_identity(as_linux(pool)), name)
            if pool.provider != AWS or not pool.machine or linux == name or name in self.listed_for_plans:
                continue
            licence = pool.list_price - self.pools[linux].list_price
            for product, quote in self.known[linux].items():
                if product.kind != RESERVATION and licence >= 0:
                    self.known[name].setdefault(product, Quote(quote.rate + licence, assumed=True))

    def _typical_discounts(self) -> dict[Product, float]:
        """Each product's median known discount on Linux machines. No assumption may beat it."""
        discounts = defaultdict(list)
        for name, pool in self.pools.items():
            if pool.service == MACHINES and pool.system == "Linux":
                for product, quote in self.known[name].items():
                    discounts[product].append(1 - quote.rate / pool.list_price)
        return {product: median(values) for product, values in discounts.items()}


def _revealed(revealed: Iterable[RevealedRate], pools: Mapping[str, PoolFacts]) -> dict[str, dict[Product, Quote]]:
    """The rates that the bill's lines reveal, by pool. Of two for one product and pool, the dearer counts."""
    quotes: dict[str, dict[Product, Quote]] = defaultdict(dict)
    for line in sorted(revealed, key=lambda line: line.rate):
        if line.pool in pools:
            provider = pools[line.pool].provider
            product = Product.of(provider, line.kind, line.term_months, line.payment, line.offering_class)
            quotes[line.pool][product] = Quote(line.rate)
    return quotes


def _plausible(
    pools: Mapping[str, PoolFacts], sources: list[dict[str, dict[Product, Quote]]], remarks: PricingRemarks
) -> dict[str, dict[Product, Quote]]:
    """The sources' rates by pool, a later source's replacing an earlier one's."""
    known: dict[str, dict[Product, Quote]] = {name: {} for name in pools}
    doubted = []
    for source in sources:
        for name, quotes in source.items():
            for product, quote in quotes.items():
                if LEAST_SHARE <= quote.rate / pools[name].list_price <= MOST_SHARE:
                    known[name][product] = quote
                elif quote.rate > 0:
                    doubted.append(name)
    if doubted:
        remarks.warnings.append(
            f"Some rates for {some_of(doubted)} are not used: they are above the on-demand price, or over "
            f"{1 - LEAST_SHARE:.0%} below it."
        )
    return known
