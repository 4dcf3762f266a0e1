"""Simulated annealing over purchases, compiled by Numba. `annealing.py` prepares its arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.kernels import helper, kernel

MOST_NODES = 300  # of the search for one month's whole machines
UNMET = 1e15  # the cost of a month whose demand cannot be met


class SearchSpace(NamedTuple):
    """The arrays that the kernel reads.

    Offers come in merit order: cheapest to run first. A candidate is one offer bought in one month, and the candidates
    of one offer are adjacent.
    """

    capacity: Floats
    usage_cost: Floats
    most: Floats
    always: Floats  # machines to be had without a purchase
    upfront: Floats
    cash_cap: float
    weight: Floats  # by month
    worth: Floats  # by offer and month, as in `Lagrangian`
    offer: Ints  # this and the next three are by candidate
    start: Ints
    end: Ints
    reduced_cost: Floats
    lottery: Ints  # candidates, each as often as it should be drawn
    readings: Floats  # all months' sorted readings; month t has first_reading[t] to first_reading[t + 1]
    tail_sums: Floats
    first_reading: Ints
    floor: Floats  # by month: a lower bound on the running cost plus the worth of the machines held
    table: Floats  # whole machines only: the on-demand cost of covering a multiple of `step`
    step: float
    on_demand_rate: float


@helper
def _whole_month(space: SearchSpace, need: float, kinds: Ints, counts: Floats, found: np.int64, work: Floats) -> float:
    """The cost of meeting `need` with whole machines.

    A depth-first search picks how many of the held machines with a usage cost run. The rest is on demand, from the
    table.
    """
    best, depth, nodes = UNMET, 0, 0
    left, spent, taken = work[0], work[1], work[2]
    left[0], spent[0], taken[0] = need, 0.0, -1.0
    while depth >= 0:
        if depth == found or left[depth] <= 1e-7:
            cell = max(0, int(np.ceil((left[depth] - 1e-7) / space.step)))
            best = min(best, spent[depth] + space.table[min(cell, len(space.table) - 1)])
            depth -= 1
            continue
        size, cost = space.capacity[kinds[depth]], space.usage_cost[kinds[depth]]
        first_try = taken[depth] < 0
        taken[depth] = min(counts[depth], np.ceil((left[depth] - 1e-7) / size)) if first_try else taken[depth] - 1
        nodes += 1
        if taken[depth] < 0 or (nodes > MOST_NODES and not first_try):
            depth -= 1
            continue
        rest, paid = left[depth] - taken[depth] * size, spent[depth] + taken[depth] * cost
        bound, uncovered = paid, max(rest, 0.0)
        for later in range(depth + 1, found):
            served = min(uncovered, counts[later] * space.capacity[kinds[later]])
            bound += served * min(space.usage_cost[kinds[later]] / space.capacity[kinds[later]], space.on_demand_rate)
            uncovered -= served
        if bound + uncovered * space.on_demand_rate < best:
            depth += 1
            left[depth], spent[depth], taken[depth] = rest, paid, -1.0
        elif rest > 0 and cost <= size * space.on_demand_rate:
            depth -= 1  # fewer of the cheapest kind can only raise the bound
    return best


@helper
def _shared_month(space: SearchSpace, month: int, kinds: Ints, counts: Floats, found: np.int64) -> float:
    """A month's running cost when machines run for parts of it, in merit order."""
    first, last = space.first_reading[month], space.first_reading[month + 1]
    low, stacked, cost, above = first, 0.0, 0.0, space.tail_sums[first]
    for i in range(found):
        stacked += counts[i] * space.capacity[kinds[i]]
        high = last
        while low < high:
            middle = (low + high) // 2
            if space.readings[middle] <= stacked + 1e-8:
                low = middle + 1
            else:
                high = middle
        still_above = space.tail_sums[low] - stacked * (last - low) if low < last else 0.0
        cost += (above - still_above) * space.usage_cost[kinds[i]] / space.capacity[kinds[i]]
        above = still_above
        if low == last:
            return cost / (last - first)
    return UNMET


@kernel
def anneal(space: SearchSpace, bought: Ints, best: Ints, moves: int, hot: float, cold: float, seed: int) -> float:
    """Anneal from `bought`, which changes. Write the cheapest purchases met into `best`, and return their cost.

    The cost is kept as reduced costs plus each month's loss above its floor. No loss is negative, so most moves are
    refused after a few months, or before any.
    """
    np.random.seed(seed)
    offers, months = space.worth.shape
    whole = len(space.table) > 0
    held, contracts = np.zeros((offers, months)), np.zeros(offers)
    owned, kinds, active = np.zeros(len(bought), np.int64), np.zeros(offers, np.int64), np.zeros(offers, np.int64)
    counts, work = np.zeros(offers), np.zeros((3, offers + 1))
    loss, trial, touched = np.zeros(months), np.zeros(months), np.zeros(months, np.int64)
    changed, change = np.zeros(8, np.int64), np.zeros(8, np.int64)
    total, lowest, kinds_owned = 0.0, np.inf, np.int64(0)
    for t in range(months):
        total += space.floor[t]
    for c in range(len(bought)):
        total += bought[c] * space.reduced_cost[c]
        contracts[space.offer[c]] += bought[c]
        for t in range(space.start[c], space.end[c]):
            held[space.offer[c], t] += bought[c]

    for move in range(moves + 1):
        steps = _propose(space, bought, owned, kinds_owned, changed, change) if move else np.int64(0)
        room = -hot * (cold / hot) ** (move / moves) * np.log(np.random.random()) if move else np.inf
        delta = 0.0
        for i in range(steps):
            delta += change[i] * space.reduced_cost[changed[i]]
            for t in range(space.start[changed[i]], space.end[changed[i]]):
                if touched[t] != move:
                    touched[t] = move
                    delta -= loss[t]
        if delta > room or (move and not steps):
            continue

        allowed = _apply(space, bought, held, contracts, changed, change, steps, np.int64(1))
        present, cash = 0, 0.0
        for j in range(offers):
            cash += contracts[j] * space.upfront[j]
            if contracts[j] > 0 or space.always[j] > 0:
                active[present] = j
                present += 1
        allowed &= move == 0 or cash <= space.cash_cap
        for t in range(months):
            if not allowed or delta > room:
                break
            if touched[t] != move:
                continue
            value, found, need = -space.floor[t], np.int64(0), space.readings[space.first_reading[t]]
            for i in range(present):
                j = active[i]
                value += held[j, t] * space.worth[j, t]
                if whole and space.usage_cost[j] == 0:
                    need -= held[j, t] * space.capacity[j]
                elif held[j, t] + space.always[j] > 0:
                    kinds[found], counts[found] = j, held[j, t] + space.always[j]
                    found += 1
            if whole:
                trial[t] = value + space.weight[t] * _whole_month(space, need, kinds, counts, found, work)
            else:
                trial[t] = value + space.weight[t] * _shared_month(space, t, kinds, counts, found)
            delta += trial[t]

        if not allowed or delta > room:
            _apply(space, bought, held, contracts, changed, change, steps, np.int64(-1))
            continue
        total, kinds_owned = total + delta, np.int64(0)
        for t in range(months):
            if touched[t] == move:
                loss[t] = trial[t]
        for c in range(len(bought)):
            if bought[c] > 0:
                owned[kinds_owned] = c
                kinds_owned += 1
        if total < lowest - 1e-9:
            lowest = total
            for c in range(len(bought)):
                best[c] = bought[c]
    return lowest


@helper
def _apply(
    space: SearchSpace,
    bought: Ints,
    held: Floats,
    contracts: Floats,
    changed: Ints,
    change: Ints,
    steps: int,
    sign: np.int64,
) -> bool:
    """Make a move, or undo it. Returns whether all counts stay within their limits; removals come first."""
    allowed = True
    for i in range(steps):
        c, j, count = changed[i], space.offer[changed[i]], sign * change[i]
        bought[c] += count
        contracts[j] += count
        allowed &= bought[c] >= 0
        for t in range(space.start[c], space.end[c]):
            held[j, t] += count
            allowed &= count < 0 or held[j, t] <= space.most[j]
    return allowed


@helper
def _propose(space: SearchSpace, bought: Ints, owned: Ints, kinds_owned: np.int64, changed: Ints, change: Ints) -> int:
    """Shift a contract in time, or give up a few and buy about as much capacity anew. Returns the steps written."""
    draw = np.random.random()
    if kinds_owned and draw < 0.12:
        c = owned[int(np.random.random() * kinds_owned)]
        other = c + int(np.random.random() * 9) - 4
        if other == c or not 0 <= other < len(bought) or space.offer[other] != space.offer[c]:
            return 0
        changed[0], change[0], changed[1], change[1] = c, -1, other, 1
        return 2

    steps, freed = 0, 0.0
    for _ in range(0 if draw < 0.24 or not kinds_owned else 1 if draw < 0.64 else 2 if draw < 0.9 else 3):
        c = owned[int(np.random.random() * kinds_owned)]
        count = 1 + int(np.random.random() ** 4 * bought[c])
        changed[steps], change[steps] = c, -count
        freed += count * space.capacity[space.offer[c]] * (space.end[c] - space.start[c])
        steps += 1
    if steps and np.random.random() < 0.1:
        return steps
    for _ in range(3):
        choice, copies, miss = 0, 1, np.inf
        for _attempt in range(1 + int(np.random.random() * 3)):
            c = space.lottery[int(np.random.random() * len(space.lottery))]
            volume = space.capacity[space.offer[c]] * (space.end[c] - space.start[c])
            count = max(1, int(freed / volume + 0.5)) if np.random.random() < 0.4 else 1
            if abs(freed - count * volume) < miss:
                choice, copies, miss = c, count, abs(freed - count * volume)
        changed[steps], change[steps] = choice, copies
        steps += 1
        freed -= copies * space.capacity[space.offer[choice]] * (space.end[choice] - space.start[choice])
        if freed <= 0 or np.random.random() < 0.3:
            break
    return steps
