"""Synthetic batches, as in the paper's section V."""

from __future__ import annotations

import numpy as np

from engine.batch.problem import Problem
from engine.batch.resources import Resource, Slot

TIERS = (0.1, 0.2, 0.4, 0.8)


def paper_batch(
    rng: np.random.Generator, tasks: int, accepted: int | tuple[int, int], minimise: str = "cost", types: int = 50
) -> Problem:
    """A random batch with 5 to 10 slots a task, and 1 to 10 machines a slot.

    `accepted` is how many types a slot accepts, or a range of that.
    """
    fewest, most = (accepted, accepted) if isinstance(accepted, int) else accepted
    costs = rng.choice(TIERS, types) if minimise == "cost" else np.ones(types)
    resources = [Resource(f"r{b}", float(cost), 1000) for b, cost in enumerate(costs)]
    slots = [
        Slot(
            f"t{task}",
            f"s{slot}",
            int(rng.integers(1, 11)),
            "|".join(f"r{b}" for b in rng.permutation(types)[: rng.integers(fewest, most + 1)]),
        )
        for task in range(tasks)
        for slot in range(rng.integers(5, 11))
    ]
    return Problem(resources, slots, minimise)
