"""The discount to assume where no file gives a rate. docs/rates.md says how the figures were chosen."""

from __future__ import annotations

import re
from collections.abc import Mapping

from engine.inputs.providers.bill import AWS, AZURE, PoolFacts
from engine.inputs.providers.exports.dialect import HOSTS, MACHINES
from engine.inputs.providers.rates.published import UPFRONT_SHARES
from engine.portfolio.tariff import KINDS
from engine.questions.portfolio.pricing.products import Product

# The share off the price without any licence, for a term of one year and of three.
DISCOUNTS = {
    (AWS, MACHINES): (0.20, 0.40),
    (AWS, "GPU"): (0.15, 0.35),
    (AWS, HOSTS): (0.15, 0.35),
    (AWS, "Fargate"): (0.15, 0.35),
    (AZURE, MACHINES): (0.23, 0.45),
    (AZURE, "GPU"): (0.16, 0.38),
    (AZURE, HOSTS): (0.16, 0.38),
}
OTHER_SERVICES = (0.10, 0.10)  # Lambda among them
ACCELERATED = re.compile(r"(g|gr|p|f|dl|vt|inf|trn|hpc|mac)\d|(standard_)?[nh][a-z]*\d", re.IGNORECASE)
LEAST_WITHOUT_UPFRONT = 0.85  # of the discount for paying upfront
MOST_OF_A_RIVAL = 0.8  # of the discount of a commitment that binds more


def usual_discount(pool: PoolFacts, term_months: int) -> float:
    """The share usually taken off the machine's price, without its licence. An unknown term counts as one year."""
    service = "GPU" if pool.service == MACHINES and ACCELERATED.match(pool.machine or pool.name) else pool.service
    one_year, three_years = DISCOUNTS.get((pool.provider, service), OTHER_SERVICES)
    return three_years if term_months >= 36 else one_year


def fair_discount(discount: float, product: Product, known: Mapping[Product, float]) -> float:
    """An assumed discount, kept in line with those known for the same pool.

    A provider gives more for a longer term, more cash or a narrower scope. So the assumption stays clearly below a
    known rival that binds more, and is no lower than one that binds less.
    """
    for rival, rival_discount in known.items():
        if _binds_no_more(product, rival):
            discount = min(discount, rival_discount * MOST_OF_A_RIVAL)
    for rival, rival_discount in known.items():
        if _sets_a_floor(rival, product):
            paid_sooner = UPFRONT_SHARES.get(rival.payment, 1) > UPFRONT_SHARES.get(product.payment, 0)
            discount = max(discount, rival_discount * LEAST_WITHOUT_UPFRONT if paid_sooner else rival_discount)
    return discount


def _binds_no_more(product: Product, rival: Product) -> bool:
    """Whether the product covers as much as the rival, for no longer. An unknown term counts as one year."""
    as_wide = KINDS.index(product.kind) >= KINDS.index(rival.kind)
    return as_wide and (product.term_months or 12) <= (rival.term_months or 12)


def _sets_a_floor(rival: Product, product: Product) -> bool:
    """Whether the rival is as wide and as short as the product, so that the product's discount is no smaller.

    A family plan and a standard reservation have about the same rates, so neither is a floor for the other.
    """
    as_wide = rival.kind in (product.kind, KINDS[-1]) and rival.convertible >= product.convertible
    return as_wide and (rival.term_months or 36) <= (product.term_months or 12)
