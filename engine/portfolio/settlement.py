"""The bill: in each hour, commitments pay for usage in the provider's order, and the rest is on demand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.text import clip
from engine.portfolio.tariff import Commitment, Tariff


@dataclass(frozen=True, eq=False)
class Tier:
    """Pools that a commitment pays for at the same moment. Only a "pro-rata" one, as at Google, has several."""

    pools: Ints
    rates: Floats


@dataclass(frozen=True, eq=False)
class Settlement:
    """Some readings, billed. Each array ends in the shape of the readings, and sums of money are for an hour.

    Attributes:
        drawn: By commitment, how much of its sum was used. The rest was idle.
        covered: By commitment, the list price of the usage that it paid for.
        left: By pool, the usage left on demand.
        on_demand: By pool, what that costs, after any sustained-use discount.
    """

    drawn: Floats
    covered: Floats
    left: Floats
    on_demand: Floats


class Biller:
    """A tariff arranged for billing these pools."""

    def __init__(self, tariff: Tariff, pools: Sequence[str]) -> None:
        if unpriced := [pool for pool in pools if pool not in tariff.list_prices]:
            raise InputError(f"The pool '{clip(unpriced[0])}' has no on-demand price.", "Add a rate for it.")
        place = {pool: place for place, pool in enumerate(pools)}
        self.list_prices = np.array([tariff.list_prices[pool] for pool in pools], float)
        self.tiers = [_tiers(commitment, tariff, place) for commitment in tariff.ordered]
        self.sustained = {place[pool]: shares for pool, shares in tariff.sustained_use.items() if pool in place}

    def settle(self, amounts: Floats, sums: Floats) -> Settlement:
        """Bill `amounts`, whose first axis is the pool and whose last is one month's readings.

        `sums` holds the sum an hour in force of each commitment, in the order of `Tariff.ordered`.
        """
        left = np.array(amounts, float)
        drawn = np.zeros((len(sums), *left.shape[1:]))
        covered = np.zeros_like(drawn)
        rows = left.reshape(len(left), -1)
        for commitment in np.flatnonzero(sums > 0).tolist():
            purse, at_list = np.full(rows.shape[1], sums[commitment]), np.zeros(rows.shape[1])
            for tier in self.tiers[commitment]:
                if not purse.any():
                    break
                usage = rows[tier.pools]
                wanted = tier.rates @ usage
                paid = np.minimum(wanted, purse)
                served = usage * (paid / np.maximum(wanted, 1e-300))
                rows[tier.pools] = usage - served
                purse -= paid
                at_list += self.list_prices[tier.pools] @ served
            covered[commitment] = at_list.reshape(left.shape[1:])
            drawn[commitment] = sums[commitment] - purse.reshape(left.shape[1:])
        on_demand = (left.T * self.list_prices).T
        for pool, shares in self.sustained.items():
            on_demand[pool] *= sustained_shares(left[pool], shares)
        return Settlement(drawn, covered, left, on_demand)

    def on_demand_rate(self, amounts: Floats, sums: Floats) -> float:
        """The mean on-demand bill for an hour that remains under these sums."""
        return float(self.settle(amounts, sums).on_demand.sum(axis=0).mean())


@lru_cache(maxsize=2)
def biller_for(tariff: Tariff, pools: tuple[str, ...]) -> Biller:
    """The biller for these pools. It is cached, since one solve makes several problems on the same tariff."""
    return Biller(tariff, pools)


def sustained_shares(usage: Floats, shares: Sequence[float]) -> Floats:
    """The share of the list price that each reading pays under Google's sustained-use discount.

    Google slices usage into layers, and a layer pays less for each further quarter of the month that it runs. Adding
    up the layers gives the same bill as charging the busiest quarter of the readings the first share, and so on.
    """
    count = usage.shape[-1]
    paid_by = np.append(0, np.cumsum(shares)) / len(shares)
    by_rank = np.diff(np.interp(np.linspace(0, 1, count + 1), np.linspace(0, 1, len(paid_by)), paid_by)) * count
    result = np.empty(usage.shape)
    np.put_along_axis(result, np.argsort(-usage, axis=-1, kind="stable"), by_rank, axis=-1)
    return result


def _tiers(commitment: Commitment, tariff: Tariff, place: dict[str, int]) -> list[Tier]:
    def price_share(pool: str) -> float:
        if commitment.pool_order == "smallest":
            return 0.0
        # Google states whole percentages, so its rounded rates must still tie.
        decimals = 3 if commitment.pool_order == "pro-rata" else 9
        return float(np.round(commitment.rates[pool] / tariff.list_prices[pool], decimals))

    pools = [pool for pool in commitment.rates if pool in place]
    pools.sort(key=lambda pool: (price_share(pool), commitment.rates[pool]))
    if commitment.pool_order == "pro-rata":
        groups = [list(group) for _, group in groupby(pools, price_share)]
    else:
        groups = [[pool] for pool in pools]
    return [
        Tier(np.array([place[pool] for pool in group]), np.array([commitment.rates[pool] for pool in group], float))
        for group in groups
    ]
