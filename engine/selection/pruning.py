"""Removes offers and purchase months that some cheapest plan does without."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Flags
from engine.selection.market import Market


def undominated(market: Market) -> Market:
    """Drop an offer when copies of an unlimited one supply as much for no more, whether idle or always running.

    Cost is linear in use, so those two ends cover all between. The stand-in has the same term, or needs no commitment.
    Under a cash cap, it must also need no more upfront.
    """
    whole = market.demand.whole_machines
    capacity, term, usage, commitment = market.capacity, market.term, market.usage_cost, market.price[:, 0]
    life = np.minimum(term, market.months)
    full_use = (commitment + life * usage) / (life * capacity)
    cash = market.upfront if np.isfinite(market.cash_cap) else np.zeros(len(market))
    kept: list[int] = []
    unlimited = np.zeros(0, np.int64)
    for offer in np.lexsort((term, commitment / capacity, capacity, full_use.round(9))):
        if market.limit[offer] == 0:
            continue
        rivals = unlimited[(term[unlimited] == term[offer]) | (commitment[unlimited] == 0)]
        share = capacity[offer] / capacity[rivals]
        copies = np.ceil(share * (1 - 1e-14))
        idle = copies * commitment[rivals]
        busy = idle + life[offer] * (copies if whole else share) * usage[rivals]
        own_busy = commitment[offer] + life[offer] * usage[offer]
        no_dearer = copies * cash[rivals] <= cash[offer] * (1 + 1e-12)
        if (no_dearer & (idle <= commitment[offer] * (1 + 1e-12)) & (busy <= own_busy * (1 + 1e-12))).any():
            continue
        kept.append(offer)
        if np.isinf(market.limit[offer]):
            unlimited = np.append(unlimited, offer)
    return market.only(np.sort(np.array(kept, np.int64)))


def useful_starts(market: Market) -> Flags:
    """By offer and month: purchases worth considering.

    A contract charged in full that outlasts the horizon can start earlier for the same price, unless a limit would
    then count it together with its predecessor.
    """
    months = np.arange(market.months)
    spare = market.months - market.term
    latest = np.full(len(market), market.months)
    if not market.pro_rata and market.discount == 1:
        may_move = np.isinf(market.limit) | (spare <= 0)
        latest[may_move] = np.maximum(spare[may_move], 0)
    return market.committed[:, None] & (months <= latest[:, None])
