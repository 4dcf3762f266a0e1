"""A price catalog, and the helpers that every price format shares."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from engine.core.errors import InputError
from engine.core.units import HOURS_PER_MONTH
from engine.selection.offers import Offer

# What a price for each period is multiplied by to give a month's.
PER_MONTH = {
    **dict.fromkeys(("hourly", "hour", "hr", "h"), float(HOURS_PER_MONTH)),
    **dict.fromkeys(("monthly", "month", "mo"), 1.0),
    **dict.fromkeys(("daily", "day"), HOURS_PER_MONTH / 24),
    **dict.fromkeys(("weekly", "week"), HOURS_PER_MONTH / 168),
    **dict.fromkeys(("annually", "yearly", "year", "yr"), 1 / 12),
}
GIGABYTES = {"gib": 1.0, "gb": 1.0, "g": 1.0, "mib": 1 / 1024, "mb": 1 / 1024, "tib": 1024.0, "tb": 1024.0}
BURSTABLE = re.compile(r"t\d[a-z]?\.|(standard[_ ])?b\d|f1-micro|g1-small|e2-(micro|small|medium)", re.IGNORECASE)
ARM = re.compile(
    r"a1\.|[a-z]+\d+g[a-z]*(-flex)?\.|mac2|mac-m|(standard[_ ])?[bde]\d+p[a-z]*[_ ]v\d|(t2a|c4a|n4a|a4x)-",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Catalog:
    """The offers of some price files.

    Attributes:
        offers: One for each machine type and way to pay for it.
        currency: A code such as "USD", or empty.
        sized: False while the capacities are still placeholders, as in Azure's prices before they are merged.
    """

    offers: tuple[Offer, ...]
    currency: str = ""
    sized: bool = True

    def table(self) -> pd.DataFrame:
        """The canonical columns, and those of the filter columns that hold anything."""
        rows = pd.DataFrame([vars(offer) for offer in self.offers]).rename(columns={"name": "offer"})
        rows = rows.astype({"max_units": "Int64", "memory_gb": float, "monthly_licence": float}).assign(
            currency=self.currency
        )
        unused = [name for name in rows.columns[7:] if not rows[name].fillna(0).astype(bool).any()]
        if rows["monthly_licence"].isna().any():  # blank means not known, while no column means no licence
            unused = [name for name in unused if name != "monthly_licence"]
        return rows.drop(columns=unused)


def machine_traits(
    machine: str, provider: str, capacity: float, memory: float, family: str, bursts: bool = False
) -> dict[str, Any]:
    """An `Offer`'s size and filter fields. Providers' type names tell which machines are burstable, and which Arm."""
    return {
        "capacity": float(capacity),
        "memory_gb": float(memory) if memory > 0 else None,
        "provider": provider,
        "family": family,
        "burstable": bool(bursts or BURSTABLE.match(machine)),
        "processor": ("Arm" if ARM.match(machine) else "x86") if provider else "",
    }


def series_of(machine: str) -> str:
    """A machine type's series: m5 for m5.large, n2 for n2-standard-4, and D for D2s v5."""
    if re.search(r"[.-]", machine) and machine.islower():
        return re.split(r"[.-]", machine)[0]
    return re.split(r"\d", machine.removeprefix("Standard_"))[0].strip()


def licence_in(price: float, linux_price: float) -> float:
    """The part of an on-demand price that pays for software, or NaN without the same machine's Linux price."""
    return max(price - linux_price, 0.0) if linux_price > 0 else math.nan


def priced_offer(
    machine: str, term: int, upfront: float, monthly: float, label: str = "", licence: float = 0, **traits: Any
) -> Offer:
    """An offer billed as clouds bill it: a reservation's monthly part is owed whether or not the machine runs.

    `licence` is a month's. It is part of an on-demand price, and comes on top of a reservation's.
    """
    costs = (0.0, 0.0, monthly) if term == 1 else (upfront, monthly, licence)
    upfront, fee, usage = (round(float(cost), 8) for cost in costs)
    fields = {"term_months": term, "upfront_cost": upfront, "monthly_fee": fee, **traits}
    if term == 1:
        fields["monthly_licence"] = None if math.isnan(licence) else round(float(licence), 8)
    # A reservation's licence has no bearing on the name of its payment plan.
    machine_usage = usage if term == 1 else 0.0
    plan = Offer(machine, monthly_usage_cost=machine_usage, **fields).payment_plan.lower()
    return Offer(" ".join(filter(None, (machine, plan, label))), monthly_usage_cost=usage, **fields)


def no_offers(why: str) -> InputError:
    return InputError(f"No machine has both a price and a size: {why}.", "Export the file again with those columns.")
