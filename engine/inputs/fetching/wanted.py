"""What to fetch for a bill."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from engine.core.budget import Budget
from engine.inputs.providers.bill import PoolFacts


@dataclass(frozen=True)
class WantedFile:
    """One file of a provider's prices, cut to some pools.

    Attributes:
        provider: Whose prices it holds.
        stem: Its name, before the date.
        suffix: ".csv" or ".json".
        selection: All that decides which prices it holds, for the cache to key on.
        pools: The names of the pools that it is for.
        fetch: Downloads it. The bytes are empty if the provider lists none of the pools.
    """

    provider: str
    stem: str
    suffix: str
    selection: str
    pools: tuple[str, ...]
    fetch: Callable[[Budget], bytes]


def by_region(pools: Iterable[PoolFacts]) -> dict[str, list[PoolFacts]]:
    """Group pools by region. One whose region is no plain code is left out, as it goes into addresses and names."""
    regions = defaultdict(list)
    for pool in pools:
        if re.fullmatch(r"[a-z][a-z0-9-]{1,39}", pool.region):
            regions[pool.region].append(pool)
    return dict(sorted(regions.items()))
