"""The paper's Algorithm 1: one exactly priced column an iteration, and then the integer master."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Ints
from engine.core.budget import Budget
from engine.packing.bounds import round_up, volume_bound
from engine.packing.exact_pricing import price_exactly
from engine.packing.master import Master
from engine.packing.placement import Placement
from engine.packing.quick_pricing import improve
from engine.packing.sizes import Sizes

VISITS = 200_000
IMPROVING = 1 + 1e-7  # a column helps if it is worth more than the one node that it costs


@dataclass(frozen=True)
class PricingRound:
    """The relaxation's value in nodes after one round of column generation, and the seconds spent until then."""

    seconds: float
    relaxation: float


@dataclass(frozen=True)
class BoundedPlacement:
    """A placement, a proven bound on the nodes of any, and the rounds of column generation that led to it."""

    placement: Placement
    bound: int
    iterations: list[PricingRound]


def column_generation(sizes: Sizes, tasks: Ints, budget: Budget, seed: int) -> BoundedPlacement:
    """Add the most valuable column until none improves the relaxation, and then solve the integer master.

    A pricing search that starts with an improving column stops after `VISITS` steps. Any other runs to its proof.
    """
    master, most = Master(sizes, tasks), np.minimum(tasks, 10**6)
    pricing = budget.part(0.6)
    bound, history = volume_bound(sizes, tasks), []
    while True:
        master.solve()
        history.append(PricingRound(budget.elapsed, master.value))
        if pricing.expired or (round_up(master.value) <= bound and master.value < bound - 0.5):
            break
        if len(history) % 20 == 0:
            budget.report(f"Iteration {len(history)}")
        # A good first guess lets the branch and bound discard far more.
        guesses = improve(sizes, most, master.duals, master.columns[master.nodes > 1e-9][-40:], 30, seed + len(history))
        guess = guesses[[np.argmax(guesses @ master.duals * sizes.fits(guesses))]]
        floor = max(IMPROVING, float(guess[0] @ master.duals))
        priced = price_exactly(sizes, most, master.duals, floor, pricing, VISITS if floor > IMPROVING else np.inf)
        bound = max(bound, round_up(float(master.duals @ tasks) / max(priced.ceiling, 1e-9)))
        column = priced.found[-1:] if len(priced.found) else guess
        if column[0] @ master.duals <= IMPROVING or not master.add(column):
            break
    budget.report("Solving the integer master")
    return BoundedPlacement(master.solve_whole(budget.part(0.85), seed) or master.rounded_up(), bound, history)
