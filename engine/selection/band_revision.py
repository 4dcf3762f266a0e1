"""Goes over the bands again, covering parts of each anew now that the other bands' machines are known."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from engine.core.arrays import Ints
from engine.core.budget import Budget
from engine.selection.band_covers import Contract, CoverChooser, Fleet
from engine.selection.market import Market

# Effort is counted and not timed, so that a problem always gets the same plan.
MOST_TRIALS = 400
MOST_WORK = 3e8  # table cells computed, which is what stops a large problem
MOST_RELEASED = 3  # machines, unless they go as a group
LARGEST_FLEET = 500  # beyond it, rounding to whole machines is too small a share of the cost to revise


def revised(market: Market, purchases: Ints, cost: float, budget: Budget) -> Ints:
    """The cheapest purchases found by releasing some of these, which cost `cost`, and covering their demand anew.

    The cheapest fleet met is always revised first. Once it has no release left to try, the next cheapest is.
    """
    if not market.committed.any() or purchases.sum() > LARGEST_FLEET:
        return purchases
    chooser = CoverChooser(market, unmet=2 * cost)
    first = tuple(Contract(int(j), int(t)) for j, t in np.argwhere(purchases) for _ in range(purchases[j, t]))
    best = (cost, first)
    queue, untried = [best], {first: _remainders(market, first)}
    tried: set[Fleet] = set()
    while queue and len(tried) < MOST_TRIALS and chooser.work < MOST_WORK and not budget.expired:
        _, fleet = queue[0]
        kept = next(untried[fleet], None)
        if kept is None:
            heapq.heappop(queue)
        elif kept not in tried:
            tried.add(kept)
            found = chooser.completed(kept)
            if found.fleet not in untried:
                untried[found.fleet] = _remainders(market, found.fleet)
                heapq.heappush(queue, found)
                best = min(best, found)
    return chooser.purchases(best[1])


def _remainders(market: Market, fleet: Fleet) -> Iterator[Fleet]:
    """What is kept of the fleet after each release."""
    owned = Counter(fleet)
    for released in map(Counter, _releases(market, fleet)):
        if released <= owned:
            yield tuple((owned - released).elements())


def _releases(market: Market, fleet: Fleet) -> Iterator[Fleet]:
    """The machines to give up, in turn: none, one, all that are alike, and then a few. Longer terms go first."""
    kinds = sorted(set(fleet), key=lambda contract: (-market.term[contract.offer], contract))
    yield ()
    for kind in kinds:
        yield (kind,)
    for kind in kinds:
        same_term = [other for other in fleet if market.term[other.offer] == market.term[kind.offer]]
        yield tuple(other for other in same_term if other == kind)
        yield tuple(other for other in same_term if other.offer == kind.offer)
        yield tuple(other for other in same_term if other.start == kind.start)
        yield tuple(same_term)
    for count in range(2, MOST_RELEASED + 1):
        yield from combinations_with_replacement(kinds, count)
