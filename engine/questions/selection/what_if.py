"""Applies the filters, discounts, horizon and growth to the offers and the demand before they are planned."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.text import clip, listing, number, plural
from engine.questions.selection.options import PurchasingOptions
from engine.questions.settings import settings_of
from engine.selection.demand import Demand
from engine.selection.offers import Offer


def catalog_choices(offers: Sequence[Offer]) -> dict[str, list[str]]:
    """The values that these offers allow, by the name of the setting."""
    found = {
        "terms": [str(term) for term in sorted({offer.term_months for offer in offers})],
        "providers": sorted({offer.provider for offer in offers} - {""}),
        "families": sorted({offer.family for offer in offers} - {""}),
        "processors": sorted({offer.processor for offer in offers} - {""}),
    }
    return found | {"discount_on": ["all", "reserved", "on-demand", *found["providers"]]}


def filter_offers(offers: Sequence[Offer], options: PurchasingOptions, notes: list[str]) -> list[Offer]:
    """The offers that pass the filters. A line on those left out is added to `notes`."""
    _check_choices(offers, options)
    kept, dropped = list(offers), []
    for reason, passes in _filters(options).items():
        before = len(kept)
        kept = [offer for offer in kept if passes(offer)]
        if not kept:
            raise InputError(f"No offer is left after leaving out those {reason}.", "Loosen the filters.")
        if len(kept) < before:
            dropped.append(f"{before - len(kept):,} {reason}")
    if dropped:
        notes.append(
            f"Planned on {len(kept):,} of {plural(len(offers), 'offer')}. Filters left out {listing(dropped)}."
        )
    return kept


def _check_choices(offers: Sequence[Offer], options: PurchasingOptions) -> None:
    chosen = {
        "terms": [term for term in options.terms if term != "1"],  # 1 means "on-demand only" in any catalog
        "providers": options.providers,
        "families": options.families,
        "processors": options.processors,
        "discount_on": [options.discount_on],
    }
    for name, known in catalog_choices(offers).items():
        if unknown := [choice for choice in chosen[name] if choice not in known]:
            remedy = f"Choose from {listing(known, 20, 'or')}." if known else "Leave that setting out."
            setting = next(setting for setting in settings_of(PurchasingOptions) if setting.name == name)
            raise InputError(f"The catalog has no '{clip(unknown[0])}' for '{setting.label}' ({setting.flag}).", remedy)


def _filters(options: PurchasingOptions) -> dict[str, Callable[[Offer], bool]]:
    """The tests that an offer must pass, each under the words for the offers that fail it."""

    def among(allowed: Sequence[str], value: object) -> bool:
        return not allowed or str(value) in allowed

    return {
        "from other providers": lambda offer: among(options.providers, offer.provider),
        "in other families": lambda offer: among(options.families, offer.family),
        f"that are not {listing(options.processors, last='or')}": lambda offer: (
            not offer.processor or among(options.processors, offer.processor)
        ),
        "with other terms": lambda offer: offer.on_demand or among(options.terms, offer.term_months),
        "that are burstable": lambda offer: not (options.no_burstable and offer.burstable),
        f"with under {number(options.min_memory)} GiB per vCPU": lambda offer: (
            offer.memory_gb is None or offer.memory_gb >= options.min_memory * offer.capacity - 1e-9
        ),
        f"with a capacity under {number(options.min_capacity)}": lambda offer: offer.capacity >= options.min_capacity,
    }


def price_share(options: PurchasingOptions, provider: str, on_demand: bool) -> float:
    """The share of a list price that is paid after the negotiated discount."""
    discounted = options.discount_on in ("all", provider, "on-demand" if on_demand else "reserved")
    return 1 - options.discount / 100 if discounted else 1.0


def repriced(offer: Offer, options: PurchasingOptions) -> Offer:
    """The offer after the negotiated discount, billed as the user chose."""
    share = price_share(options, offer.provider, offer.on_demand)
    fee, usage = offer.monthly_fee, offer.monthly_usage_cost
    if not offer.on_demand and options.billing == "owed":
        fee, usage = fee + usage, 0.0
    elif not offer.on_demand and options.billing == "when-used":
        fee, usage = 0.0, fee + usage
    if share == 1 and fee == offer.monthly_fee:
        return offer
    return replace(
        offer,
        upfront_cost=offer.upfront_cost * share,
        monthly_fee=fee * share,
        monthly_usage_cost=usage * share,
        monthly_licence=offer.monthly_licence and offer.monthly_licence * share,
    )


def under_a_plan(offer: Offer, options: PurchasingOptions) -> Offer:
    """An on-demand offer at the price that a Savings Plan's discount comes off. Its licence is still on demand."""
    listed = offer.monthly_licence or 0.0
    machine = (offer.monthly_usage_cost - listed) * price_share(options, offer.provider, on_demand=False)
    licence = listed * price_share(options, offer.provider, on_demand=True)
    return replace(offer, monthly_usage_cost=machine + licence, monthly_licence=offer.monthly_licence and licence)


def shape_demand(demand: Demand, options: PurchasingOptions) -> tuple[Demand, list[str]]:
    """The demand over the horizon with its extra growth, and any warnings."""
    months = options.horizon or demand.months
    warnings = []
    if months > demand.months:
        warnings.append(
            f"The demand covers {plural(demand.months, 'month')}; the other {months - demand.months} repeat "
            f"its last {plural(min(12, demand.months), 'month')}."
        )
    return demand.over(months).grown(options.growth / 100), warnings
