"""The covering knapsack (the paper's equation 16): the cheapest whole machines that supply a given capacity."""

from __future__ import annotations

from collections.abc import Iterator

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
    filled = np.where(np.arange(len(kinds)) < last, most, 0)
    filled[last] = np.ceil((need - filled @ size) / size[last])
    ceiling = float((filled - fixed) @ price) * (1 + 1e-9) + 1e-9
    found = _search(size, price, leeway, float(need - fixed @ size), rate, ceiling)
    counts[kinds] = filled if found is None else fixed + found
    return counts


def cost_table(capacity: Floats, cost: Floats, available: Array, step: float, cells: int) -> Floats:
    """The cost of covering 0, step, 2 x step and so on; infinite where the machines fall short."""
    sizes = np.round(capacity / step)
    if np.allclose(sizes * step, capacity, rtol=1e-12, atol=0):
        return _table_on_grid(sizes.astype(np.int64), cost, available, cells)
    need = step * (cells - 1)
    supply, total = np.zeros(1), np.zeros(1)
    for kind, batch in _batches(capacity, available, need):
        supply, total, _ = _with_batch(supply, total, batch * capacity[kind], batch * cost[kind], need)
    return np.append(total, np.inf)[np.searchsorted(supply, step * np.arange(cells) - SLACK / 2)]


def _table_on_grid(sizes: Ints, cost: Floats, available: Array, cells: int) -> Floats:
    table = np.append(0.0, np.full(cells - 1, np.inf))
    for kind, batch in _batches(sizes, available, cells - 1):
        supplied = min(batch * int(sizes[kind]), cells)
        rest = np.append(np.zeros(supplied), table[: cells - supplied])
        table = np.minimum(table, rest + batch * cost[kind])
    return table


def _batches(capacity: Array, available: Array, need: float) -> Iterator[tuple[int, int]]:
    """Each kind in batches of 1, 2, 4 and so on, which can make up any count that may be of use."""
    for kind in np.flatnonzero(available > 0).tolist():
        left, batch = int(min(available[kind], np.ceil(need / capacity[kind]))), 1
        while left > 0:
            batch = min(batch, left)
            yield kind, batch
            left, batch = left - batch, batch * 2


def _search(capacity: Floats, cost: Floats, available: Floats, need: float, rate: float, ceiling: float) -> Ints | None:
    """The cheapest cover, from every (supply, cost) that no other beats on both (Nemhauser and Ullmann).

    Kinds come in merit order. A partial cover is dropped if it would exceed `ceiling` even with the rest supplied at
    `rate`, and with all the machines that are cheaper than that. None if rounding leaves no cover.
    """
    batches = list(_batches(capacity, available, need))
    bargains = [batch * min(cost[kind] - rate * capacity[kind], 0.0) for kind, batch in batches]
    bargains_left = sum(bargains)
    supply, total, stages = np.zeros(1), np.zeros(1), []
    for (kind, batch), bargain in zip(batches, bargains, strict=True):
        states_before, bargains_left = len(supply), bargains_left - bargain
        supply, total, origin = _with_batch(supply, total, batch * capacity[kind], batch * cost[kind], need)
        if supply[-1] >= need:
            ceiling = min(ceiling, total[-1] * (1 + 1e-9) + 1e-9)
        hopeful = total + rate * (need - supply) + bargains_left <= ceiling
        if not hopeful.any():
            return None
        supply, total = supply[hopeful], total[hopeful]
        stages.append((kind, batch, states_before, origin[hopeful]))
    if supply[-1] < need - 1e-9:
        return None
    counts, state = np.zeros(len(capacity), np.int64), len(supply) - 1
    for kind, batch, states_before, origin in reversed(stages):
        taken, state = divmod(int(origin[state]), states_before)
        counts[kind] += batch * taken
    return counts


def _with_batch(supply: Floats, total: Floats, added: float, price: float, need: float) -> tuple[Floats, Floats, Ints]:
    """The unbeaten covers with or without one more batch, by rising supply.

    The third array gives each one's place among the old covers followed by the same with the batch.
    """
    supplies = np.concatenate([supply, np.minimum(supply + added, need)])
    totals = np.concatenate([total, total + price])
    order = np.argsort(totals, kind="stable")  # of two sorted runs, so only a merge
    rounded = supplies[order].round(9)
    keep = order[np.append(True, rounded[1:] > np.maximum.accumulate(rounded)[:-1])]
    keep = keep[np.append(totals[keep][:-1] < totals[keep][1:] * (1 - 1e-12), True)]
    if len(keep) > MOST_STATES:
        bucket = np.ceil(supplies[keep] / need * MOST_STATES)
        keep = keep[np.append(np.diff(bucket) > 0, True)]
    return supplies[keep], totals[keep], keep
