"""The periodic knapsack (equations 9 and 10) by branch and bound, with the two constraints that the paper omits.

A node's peak is at least its load in any one hour, so each hour gives a linear limit, and so does each blend with the
memory limit or the cap on tasks. What is left under the tightest of them bounds the value that further tasks can add.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.kernels import kernel
from engine.packing.bounds import margin_shares
from engine.packing.sizes import FULL, Sizes

SLICE = 200_000  # steps of the search between two looks at the clock
KEPT = 40  # of the latest configurations found


@dataclass(frozen=True)
class PricedConfigurations:
    """What an exact pricing search found.

    Attributes:
        found: The best configurations met, as counts by job. The last is the best.
        ceiling: A value that no configuration exceeds.
    """

    found: Ints
    ceiling: float


def price_exactly(
    sizes: Sizes, most: Ints, values: Floats, floor: float, budget: Budget, visits: float = np.inf, gap: float = 0.0
) -> PricedConfigurations:
    """Find configurations worth more than `floor`, each beating the one before by the share `gap`.

    `values` and `most` give, by job, what one task is worth and how many there are. The search stops after about
    `visits` steps, or when time is up.
    """
    jobs = np.flatnonzero((values > 0) & (most > 0))
    if not len(jobs):
        return PricedConfigurations(np.zeros((0, len(sizes)), np.int64), 0.0)
    jobs = jobs[np.argsort(-sizes.mean[jobs], kind="stable")]
    own, values = sizes.only(jobs), values[jobs]
    most = sizes.capped(most)[jobs]
    weights = _linear_limits(own, most)
    # By job and limit: the most value per unit of weight, in this job or any later one.
    rates = np.where(weights > 1e-12, values[:, None] / np.maximum(weights, 1e-12), 1e15)
    rates = np.vstack([np.maximum.accumulate(rates[::-1])[::-1], np.zeros(weights.shape[1])])
    table = np.vstack([own.linear, own.variance, values, most, np.cumsum((values * most)[::-1])[::-1]])
    path, sums = np.zeros((len(jobs) + 2, 2), np.int64), np.zeros((len(jobs) + 2, 7))
    room = np.full((len(jobs) + 2, weights.shape[1]), FULL)
    found, state = np.zeros((KEPT, len(jobs)), np.int64), np.array([0.0, 0.0, floor, gap])
    path[0, 0], spent = -1, 0
    while state[0] >= 0 and spent < visits and not (spent and budget.expired):
        _search(table, weights, rates, path, sums, room, found, state, sizes.max_tasks, int(min(SLICE, visits)))
        spent += SLICE
    finished, count, ceiling = state[0] < 0, int(state[1]), state[2]
    columns = np.zeros((min(count, KEPT), len(sizes)), np.int64)
    columns[:, jobs] = found[np.arange(count - len(columns), count) % KEPT]
    if not finished:
        ceiling = max(ceiling, rates[0].min() * FULL)
    return PricedConfigurations(columns, float(ceiling))


def _linear_limits(sizes: Sizes, most: Ints) -> Floats:
    """By job and limit: weights that add up to at most 1 on any node."""
    mean, across, along, memory = sizes.linear
    swing = complex(across @ most, along @ most)
    # The outer ring is the 24 hours of the day. The inner ones are blends of hours.
    rings = [
        radius * np.exp(2j * np.pi * (np.arange(count) + offset) / count)
        for radius, count, offset in ((1, 24, 0.0), (0.7, 12, 0.5), (0.35, 8, 0.5))
    ]
    directions = np.exp(1j * np.angle(swing)) * np.concatenate([[0], *rings] if across.any() or along.any() else [[0]])
    weights = (
        (mean + margin_shares(sizes, most))[:, None]
        + np.outer(across, directions.real)
        + np.outer(along, directions.imag)
    )
    if memory.any():
        blends = [share * memory[:, None] + (1 - share) * weights[:, ::3] for share in (0.25, 0.5, 0.75)]
        weights = np.hstack([weights, *blends, memory[:, None]])
    if np.minimum(most, sizes.alone).sum() > sizes.max_tasks:
        slot = np.full((len(sizes), 1), 1 / sizes.max_tasks)
        blends = [share * slot + (1 - share) * weights[:, ::6] for share in (0.25, 0.5, 0.75)]
        weights = np.hstack([weights, *blends, slot])
    return np.ascontiguousarray(np.maximum(weights, 0))


@kernel
def _search(
    table: Floats,
    weights: Floats,
    rates: Floats,
    path: Ints,
    sums: Floats,
    room: Floats,
    found: Ints,
    state: Floats,
    max_tasks: int,
    visits: int,
) -> None:
    """Search depth first, largest mean first, for `visits` steps. A further call goes on where it stopped.

    `path[d]` is the job and count being tried at depth d. `state` is the depth (-1 when done), the number found, the
    value to beat, and the gap. In the sums, m is the mean, x and y the swing, g memory and v the variance.
    """
    mean, across, along, memory, variance, value, most, rest = (
        table[0],
        table[1],
        table[2],
        table[3],
        table[4],
        table[5],
        table[6],
        table[7],
    )
    depth, jobs, limits = int(state[0]), len(mean), weights.shape[1]
    while depth >= 0 and visits > 0:
        visits -= 1
        j, n = path[depth, 0], path[depth, 1] - 1
        m, x, y, g, v, worth = (
            sums[depth, 0],
            sums[depth, 1],
            sums[depth, 2],
            sums[depth, 3],
            sums[depth, 4],
            sums[depth, 5],
        )
        held = sums[depth, 6]
        if n <= 0:
            j += 1
            while j < jobs and m + mean[j] > FULL:
                j += 1
            hopeless = j >= jobs or held >= max_tasks or worth + rest[j] <= state[2]
            for k in range(0 if hopeless else limits):
                hopeless |= worth + rates[j, k] * room[depth, k] <= state[2]
            if hopeless:
                depth -= 1
                continue
            n = int(min(most[j], max_tasks - held, (FULL - m) / max(mean[j], 1e-12) + 1e-9))
        path[depth, 0], path[depth, 1] = j, n
        m, x, y, g = m + n * mean[j], x + n * across[j], y + n * along[j], g + n * memory[j]
        v, worth = v + n * n * variance[j], worth + n * value[j]
        if n == 0 or g > FULL or m + np.sqrt(x * x + y * y) + np.sqrt(v) > FULL:
            continue
        if worth > state[2]:
            row = int(state[1]) % KEPT
            for k in range(jobs):
                found[row, k] = 0
            for level in range(depth + 1):
                found[row, path[level, 0]] = path[level, 1]
            state[1], state[2] = state[1] + 1, worth * (1 + state[3])
        for k in range(limits):
            room[depth + 1, k] = max(room[depth, k] - n * weights[j, k], 0.0)
        depth += 1
        sums[depth, 0], sums[depth, 1], sums[depth, 2], sums[depth, 3], sums[depth, 4], sums[depth, 5] = (
            m,
            x,
            y,
            g,
            v,
            worth,
        )
        sums[depth, 6] = held + n
        path[depth, 0], path[depth, 1] = j, 0
    state[0] = depth
