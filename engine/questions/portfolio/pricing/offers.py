"""Builds commitments from a bill's pools and their rates, by each provider's rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

from engine.inputs.providers.bill import AWS, AZURE, GOOGLE, NO_UPFRONT
from engine.inputs.providers.exports.dialect import COMPUTE_PLAN, RESERVATION
from engine.inputs.providers.rates.published import UPFRONT_SHARES
from engine.inputs.readers.rate_table import LEAST_PLAN
from engine.portfolio import Commitment
from engine.portfolio.tariff import KINDS, PoolOrder
from engine.questions.portfolio.pricing.forms import MEMORY_STEP, MEMORY_STEP_NAME, form_of
from engine.questions.portfolio.pricing.products import Product, Scope, commitment_name, scope_of
from engine.questions.portfolio.pricing.quotes import RateQuoter
from engine.questions.portfolio.pricing.sizes import units_of

LEAST_GOOGLE_PLAN = 0.01


def rounded(rate: float) -> float:
    """The rate to 12 significant digits, which survive a round trip through a CSV file."""
    return float(f"{rate:.12g}")


class CommitmentBuilder:
    """Builds the commitments that cover a bill's pools.

    Attributes:
        held: The products that the user holds. Their plans also cover pools that are listed only for other plans.
        members: The names of the pools in each scope.
    """

    def __init__(self, quoter: RateQuoter, held: Set[Product]) -> None:
        self.quoter, self.pools, self.held = quoter, quoter.pools, held
        self.members: dict[Scope, list[str]] = defaultdict(list)
        for name, pool in self.pools.items():
            for scope in filter(None, (scope_of(kind, pool) for kind in KINDS)):
                self.members[scope].append(name)

    def for_sale(self, left_out: Set[str]) -> Iterator[Commitment]:
        """All that can be bought for the pools not left out: narrow kinds only where a rate is known."""
        for scope in sorted(self.members, key=lambda scope: (KINDS.index(scope.kind), scope)):
            names = [name for name in self.members[scope] if name not in left_out]
            for product in self._products(scope, names):
                commitment = self.commitment(product, scope, names)
                if commitment.rates:
                    yield commitment

    def _products(self, scope: Scope, names: Sequence[str]) -> list[Product]:
        if not names:
            return []
        products = {p for name in names for p in self.quoter.known[name] if p.kind == scope.kind and p.fully_known}
        if scope.kind == COMPUTE_PLAN:
            products |= {Product(scope.provider, COMPUTE_PLAN, term, NO_UPFRONT) for term in (12, 36)}
        # A convertible reservation costs more than a standard one, and exchanges are not planned.
        return sorted(p for p in products if not (p.convertible and replace(p, convertible=False) in products))

    def commitment(self, product: Product, scope: Scope, names: Sequence[str]) -> Commitment:
        """This product over these pools of the scope."""
        if product.kind == RESERVATION:
            return self._reservation(product, scope, names)
        form = form_of(product, self.pools[names[0]])
        if product.kind == COMPUTE_PLAN:
            names = [name for name in names if self.quoter.plan_may_cover(product, name, held=product in self.held)]
        quotes = {name: self.quoter.quote(product, name) for name in names}
        return Commitment(
            commitment_name(product, scope),
            product.kind,
            product.term_months or 12,
            LEAST_GOOGLE_PLAN if product.provider == GOOGLE else LEAST_PLAN,
            {name: rounded(quote.rate) for name, quote in quotes.items()},
            upfront_share=UPFRONT_SHARES.get(product.payment, 0.0),
            pool_order="pro-rata" if product.provider == GOOGLE else "discount",
            assumed=frozenset(name for name, quote in quotes.items() if quote.assumed),
            form=form,
        )

    def _reservation(self, product: Product, scope: Scope, names: Sequence[str]) -> Commitment:
        """A reservation, bought in the smallest size that runs. Other sizes draw on it by their units, not price."""
        units = {name: units_of(self.pools[name]) for name in names}
        quoted = [name for name in names if product in self.quoter.known[name]] or names
        smallest = min(quoted, key=lambda name: (units[name], self.pools[name].list_price))
        pool, quote = self.pools[smallest], self.quoter.quote(product, smallest)
        by_memory = product.provider == GOOGLE and pool.machine == "memory"
        rate = float(f"{quote.rate:.9g}")  # leaves digits for its multiples
        share = UPFRONT_SHARES.get(product.payment, 0.0) if quote.upfront_share is None else quote.upfront_share
        order: PoolOrder = "smallest" if product.provider in (AWS, AZURE) else "discount"
        return Commitment(
            commitment_name(product, scope),
            RESERVATION,
            product.term_months or 12,
            rounded(rate * MEMORY_STEP if by_memory else rate),
            {name: rounded(rate * units[name] / units[smallest]) for name in names},
            upfront_share=rounded(share),
            pool_order=order,
            assumed=frozenset(names if quote.assumed else ()),
            step_name=MEMORY_STEP_NAME if by_memory else pool.machine,
            form=form_of(product, pool),
        )
