"""Synthetic problems at the papers' sizes."""

from __future__ import annotations

from itertools import count, islice, product
from pathlib import Path

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.selection import Offer

# Term, price as a share of on-demand, and the share of that paid upfront. Close to EC2's ratios.
PLANS = ((1, 1.0, 0.0), (12, 0.66, 0.0), (12, 0.63, 0.5), (12, 0.62, 1.0), (36, 0.42, 0.5), (36, 0.40, 1.0))


def catalog(rng: np.random.Generator, size: int, *, real_billing: bool, limit: int | None = None) -> list[Offer]:
    """Families of three sizes on six payment plans. Capacity does not quite double with price, as in Table 1."""

    def family(number: int) -> list[Offer]:
        base, rate, offers = rng.uniform(3, 8), rng.uniform(6, 10), []
        capacity = {scale: round(base * scale * rng.uniform(0.96, 1), 1) for scale in (1, 2, 4)}
        for scale, (term, share, prepaid) in product(capacity, PLANS):
            monthly = rate * base * scale * share * (1 if term == 1 else rng.uniform(0.98, 1.02))
            upfront, rest = round(monthly * term * prepaid, 2), round(monthly * (1 - prepaid), 2)
            owed = term > 1 and (real_billing or not prepaid)
            name = f"f{number}.x{scale} {term} months, {prepaid:.0%} upfront"
            fee, usage_cost = (rest, 0.0) if owed else (0.0, rest)
            offers.append(Offer(name, capacity[scale], term, upfront, fee, usage_cost, limit))
        return offers

    return list(islice((offer for number in count() for offer in family(number)), size))


def table_1_catalog() -> list[Offer]:
    """The offers that the selection paper prints."""
    rows = pd.read_csv(Path(__file__).parent.parent / "sample_data" / "paper_table_1.csv")
    columns = ["offer", "capacity", "term_months", "upfront_cost", "monthly_fee", "monthly_usage_cost"]
    return [Offer(*row) for row in rows[columns].itertuples(index=False)]


def demand_curve(rng: np.random.Generator, months: int) -> Floats:
    """Campaign-like demand in the range of the selection paper's Figure 2."""
    wave = np.sin(np.arange(months) / rng.uniform(1.6, 2.6) + rng.uniform(0, 6.3))
    return (82 + 36 * wave + rng.normal(0, 13, months)).clip(30, 140).round(1)
