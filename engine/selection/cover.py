"""The covering knapsack (the paper's equation 16): the cheapest whole machines that supply a given capacity."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Array, Floats, Ints
from engine.selection.market import SLACK

# Past this many partial solutions, near-equal ones are merged: the cover stays valid but may not be the cheapest.
MOST_STATES = 20_000


def cheapest_cover(capacity: Floats, cost: Floats, available: Array, need: float) -> Ints | None:
    """How many machines of each kind supply `need` at least cost. None if all of them together fall short."""
    counts = np.zeros(len(capacity), np.int64)
    need -= SLACK / 2
    if need <= 0:
        return counts
    kinds = np.flatnonzero(available > 0)
    kinds = kinds[np.argsort(cost[kinds] / capacity[kinds], kind="stable")]
    size, price = capacity[kinds], cost[kinds]
    most = np.minimum(available[kinds], np.ceil(need / size))
    stacked = np.cumsum(size * most)
    if not len(kinds) or stacked[-1] < need:
        return None
    # Filling in merit order and rounding up wastes `waste`. A cheaper cover departs from that fill only as far as
    # the reduced costs allow, which leaves a small core to search.
    last = int(np.searchsorted(stacked, need))
    rate = price[last] / size[last]
    waste = rate * ((stacked[last] - need) % size[last]) + 1e-9 * max(price[last], 1e-3)
    reduced = price - rate * size
    tied = abs(reduced) <= 1e-12 * price
    leeway = np.where(tied, most, np.minimum(most, np.floor(waste / np.maximum(abs(reduced), 1e-300))))
    fixed = np.where(np.arange(len(kinds)) < last, most - leeway, 0)
    counts[kinds] = fixed + _search(size, price, leeway, float(need - fixed @ size))
    return counts


def cost_table(capacity: Floats, cost: Floats, available: Array, step: float, cells: int) -> Floats:
    """The cost of covering 0, step, 2 x step and so on; infinite where the machines fall short."""
    supply, total = _frontier(capacity, cost, available, step * (cells - 1))[:2]
    return np.append(total, np.inf)[np.searchsorted(supply, step * np.arange(cells) - SLACK / 2)]


def _search(capacity: Floats, cost: Floats, available: Floats, need: float) -> Ints:
    """The machines of the cheapest cover, traced back through the frontier's stages."""
    supply, _, stages = _frontier(capacity, cost, available, need)
    counts, state = np.zeros(len(capacity), np.int64), len(supply) - 1
    for kind, batch, states_before, origin in reversed(stages):
        taken, state = divmod(int(origin[state]), states_before)
        counts[kind] += batch * taken
    return counts


def _frontier(
    capacity: Floats, cost: Floats, available: Array, need: float
) -> tuple[Floats, Floats, list[tuple[int, int, int, Ints]]]:
    """Every (supply, cost) that no other beats on both, with the steps that led there (Nemhauser and Ullmann)."""
    supply, total = np.zeros(1), np.zeros(1)
    stages = []
    for kind in np.flatnonzero(available > 0):
        left = int(min(available[kind], np.ceil(need / capacity[kind])))
        batch = 1  # batches of 1, 2, 4 and so on can make up any count
        while left > 0:
            batch = min(batch, left)
            supplies = np.concatenate([supply, np.minimum(supply + batch * capacity[kind], need)])
            totals = np.concatenate([total, total + batch * cost[kind]])
            order = np.lexsort((totals, -supplies.round(9)))
            cheapest_so_far = np.minimum.accumulate(totals[order])
            keep = order[np.append(True, totals[order][1:] < cheapest_so_far[:-1] * (1 - 1e-12))][::-1]
            if len(keep) > MOST_STATES:
                bucket = np.ceil(supplies[keep] / need * MOST_STATES)
                keep = keep[np.append(np.diff(bucket) > 0, True)]
            stages.append((int(kind), batch, len(supply), keep))
            supply, total = supplies[keep], totals[keep]
            left, batch = left - batch, batch * 2
    return supply, total, stages
