"""Google's discounts, which are percentages by machine series and need no rate file."""

from __future__ import annotations

from collections.abc import Mapping

from engine.inputs.providers.bill import GOOGLE, NO_UPFRONT, PoolFacts
from engine.inputs.providers.exports.dialect import COMPUTE_PLAN, RESERVATION
from engine.questions.portfolio.pricing.products import GOOGLE_PARTS, Product, Quote, Scope, scope_of


def _by_series(table: Mapping[str, tuple[float, ...]]) -> dict[str, tuple[float, ...]]:
    return {series: figures for names, figures in table.items() for series in names.split()}


TERMS = (12, 36)
USUAL_FLEXIBLE = (0.28, 0.46)
FLEXIBLE = _by_series(
    {
        "C2 C2D C3 C3D C4 C4A C4D E2 N1 N2 N2D N4 N4A N4D Z3": USUAL_FLEXIBLE,
        "H3 H4D": (0.17, 0.38),
        "M1 M2 M3 M4": (0.0, 0.62),
    }
)
# Cloud Run has two billing models. These are the discounts of the one that gets less.
FLEXIBLE_SERVICES = {"Cloud Run": (0.17, 0.17), "GKE Autopilot": USUAL_FLEXIBLE}
RESOURCE = _by_series(
    {
        "N1 N2 N2D E2 C3 C3D C4 C4D N4D T2D Z3 G2": (0.37, 0.55),
        "C2D N4": (0.37, 0.54),
        "C2": (0.369, 0.6),
        "C4A N4A": (0.34, 0.55),
        "H3": (0.18, 0.4),
        "M1 M2": (0.37, 0.64),
        "M3 M4": (0.4, 0.7),
    }
)
STATED_RESOURCE = ("N1", "N2", "E2", "C4")  # the others' discounts are worked out from list prices
SUSTAINED_USE = _by_series({"N1 M1 M2": (1.0, 0.8, 0.6, 0.4), "N2 N2D C2": (1.0, 0.8678, 0.733, 0.6)})


def sustained_use(pools: Mapping[str, PoolFacts]) -> dict[str, tuple[float, ...]]:
    return {name: SUSTAINED_USE[_series(pool)] for name, pool in pools.items() if _series(pool) in SUSTAINED_USE}


def google_quotes(pools: Mapping[str, PoolFacts]) -> dict[str, dict[Product, Quote]]:
    """The rates of Google's commitments, by pool.

    A committed vCPU has one price: the 5% premium for serving a custom machine is left out.
    """
    pools = {name: pool for name, pool in pools.items() if pool.provider == GOOGLE}
    lowest: dict[Scope | None, float] = {}
    for pool in pools.values():
        scope = scope_of(RESERVATION, pool)
        lowest[scope] = min(pool.list_price, lowest.get(scope, pool.list_price))
    quotes: dict[str, dict[Product, Quote]] = {name: {} for name in pools}
    for name, pool in pools.items():
        series, scope = _series(pool), scope_of(RESERVATION, pool)
        flexible = FLEXIBLE_SERVICES.get(pool.service) or FLEXIBLE.get(series, ())
        for term, discount in zip(TERMS, flexible, strict=False):
            if discount:
                quote = Quote(pool.list_price * (1 - discount), assumed=FLEXIBLE.get(series) != USUAL_FLEXIBLE)
                quotes[name][Product(GOOGLE, COMPUTE_PLAN, term, NO_UPFRONT)] = quote
        for term, discount in zip(TERMS, RESOURCE.get(series, ()) if scope else (), strict=False):
            quote = Quote(lowest[scope] * (1 - discount), assumed=series not in STATED_RESOURCE)
            quotes[name][Product(GOOGLE, RESERVATION, term, NO_UPFRONT)] = quote
    return quotes


def _series(pool: PoolFacts) -> str:
    return pool.family.upper() if pool.provider == GOOGLE and pool.machine in (*GOOGLE_PARTS, "") else ""
