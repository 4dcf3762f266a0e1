"""Column generation with quick pricing, and a dive from its fractional solution to whole nodes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from engine.core.budget import Budget
from engine.packing.bounds import fractional_bound, round_up
from engine.packing.exact_pricing import price_exactly
from engine.packing.heuristics import best_heuristic
from engine.packing.master import Master
from engine.packing.placement import Placement
from engine.packing.quick_pricing import improve

COLUMNS_A_ROUND = 25
LONGEST_WALK = 80
WINDOW = 12


def generate(
    master: Master,
    rng: np.random.Generator,
    budget: Budget,
    target: float,
    tolerance: float,
    watch: Callable[[float], None] | None = None,
) -> None:
    """Add columns until the relaxation reaches `target`, or `WINDOW` rounds gain less than `tolerance` nodes."""
    sizes, tasks = master.sizes, master.tasks
    steps, values = 10, []
    wanted = max(COLUMNS_A_ROUND, len(tasks) // 4)
    while True:
        master.solve()
        values.append(master.value)
        if watch:
            watch(master.value)
        stalled = len(values) > WINDOW and values[-WINDOW - 1] - master.value < tolerance
        if master.value <= target or stalled or budget.expired:
            return
        if len(master.columns) > 5 * len(tasks) + 200:
            master.shrink(3 * len(tasks) + 100)
        used = master.columns[master.nodes > 1e-9]
        while True:
            starts = rng.choice(used, min(2 * wanted + 10, 3 * len(tasks)))
            found = improve(sizes, tasks, master.duals, starts, steps, int(rng.integers(2**32)))
            worth = found @ master.duals
            improving = (worth > 1 + 1e-6).sum()
            added = master.add(found[np.argsort(-worth)[: min(wanted, improving)]])
            # Walk further when few columns turn up, and less far when many do.
            scarce = added <= min(wanted, len(tasks)) // 3
            steps = min(2 * steps, LONGEST_WALK) if scarce else max(10, steps * 9 // 10)
            if added or steps == LONGEST_WALK:
                break
        if not added and not master.add(price_exactly(sizes, tasks, master.duals, 1 + 1e-6, budget, 100_000).found):
            return


def dive(root: Master, rng: np.random.Generator, budget: Budget, to_beat: int, daring: float) -> Placement | None:
    """Fix the whole part of the solution, or its largest fraction, solve what is left, and repeat.

    `daring` adds noise to that choice, and holds back some whole nodes. Returns None if it cannot beat `to_beat`.
    """
    master, width = root, len(root.tasks)
    jobs = np.arange(width)
    parts: list[Placement] = []
    fixed = 0
    while True:
        whole = np.floor(master.nodes + 1e-6).astype(np.int64)
        if master is root and daring:
            whole = np.maximum(whole - (rng.random(len(whole)) < daring), 0)
        if not whole.any():
            noise = rng.random(len(whole)) * daring * (master.nodes > 1e-6)
            count = 1
            if daring == 0 or master.value > 30:
                count += int(master.value / 12)
            whole[np.argsort(-master.nodes - noise)[:count]] = 1
        part = Placement.of(master.columns[whole > 0], whole[whole > 0]).trimmed(master.tasks)
        parts.append(part.widened(jobs, width))
        fixed += part.nodes
        left = master.tasks - part.placed
        if not left.any():
            break
        kept, sizes = np.flatnonzero(left), master.sizes.only(left > 0)
        jobs, left = jobs[kept], left[kept]
        if sizes.fits(left[None])[0]:
            parts.append(Placement.of(left[None]).widened(jobs, width))
            break
        if budget.expired:
            parts.append(best_heuristic(sizes, left, None).widened(jobs, width))
            break
        columns = master.columns[master.ranked()[: 3 * len(master.tasks) + 60]][:, kept]
        floor = fractional_bound(sizes, left)
        goal = max(round_up(floor), min(round_up(master.value - part.nodes - 1e-4), to_beat - 1 - fixed))
        if fixed + round_up(floor) >= to_beat:
            return None
        master = Master(sizes, left, columns)
        generate(master, rng, budget, floor + 0.4 * (goal - floor) + 1e-6, 0.004)
        if fixed + round_up(master.value - 0.02) >= to_beat:
            return None
    placement = Placement.joined(parts)
    return placement if placement.nodes < to_beat else None
