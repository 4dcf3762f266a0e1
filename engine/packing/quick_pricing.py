"""Finds valuable configurations by tabu search. It proves nothing, and is a thousand times faster than a proof."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.kernels import kernel
from engine.packing.sizes import FULL, Sizes

REMOVALS_TRIED = 6


def improve(sizes: Sizes, most: Ints, values: Floats, starts: Ints, steps: int, seed: int) -> Ints:
    """For each start, the most valuable other configuration that fits on a short walk from it; empty if none."""
    # A last job of no size stands for adding or removing nothing.
    table = np.zeros((7, len(sizes) + 1))
    table[:, :-1] = np.vstack([sizes.linear, sizes.variance, values, sizes.capped(most)])
    found = np.zeros(starts.shape, np.int64)
    _walk(table, np.ascontiguousarray(starts), found, sizes.max_tasks, steps, seed % 2**32)
    return found


@kernel
def _walk(table: Floats, starts: Ints, found: Ints, max_tasks: int, steps: int, seed: int) -> None:
    """Walk from each start, and write the best configuration that fits into `found`.

    Each step swaps, adds or drops one task. Overfilling the node is fined, and room left earns a little. In the sums, m
    is the mean, x and y the swing, g memory and v the variance.
    """
    np.random.seed(seed)
    mean, across, along, memory, variance, value, most = (
        table[0],
        table[1],
        table[2],
        table[3],
        table[4],
        table[5],
        table[6],
    )
    none = len(mean) - 1
    counts, present, barred_until = np.zeros(none + 1), np.zeros(none + 1, np.int64), np.zeros(none + 1, np.int64)
    gain, growth, score, total = np.zeros(none + 1), np.zeros(none + 1), np.zeros(none + 1), np.zeros(none + 1)
    noisy = False
    for j in range(none):
        noisy |= variance[j] > 0
    for walk in range(len(starts)):
        fine, credit = 1.1 + 1.5 * np.random.random(), 0.4 + 0.58 * np.random.random()
        best, last_added = 0.0, -1
        for j in range(none):
            counts[j], barred_until[j] = starts[walk, j], 0
        for step in range(steps):
            m = x = y = g = v = worth = held = 0.0
            kinds = 0
            for j in range(none):
                n = counts[j]
                gain[j] = value[j] if n < most[j] and barred_until[j] <= step else -1e9
                growth[j] = (2 * n + 1) * variance[j]
                if n > 0:
                    m, x, y, g = m + n * mean[j], x + n * across[j], y + n * along[j], g + n * memory[j]
                    v, worth = v + n * n * variance[j], worth + n * value[j]
                    present[kinds] = j
                    kinds += 1
                    held += n
            top, top_out, top_in, best_out, best_in = -1e8, -1, -1, -1, -1
            for attempt in range(min(kinds, REMOVALS_TRIED) + 1):
                out = none
                if attempt:
                    pick = attempt - 1 + int(np.random.random() * (kinds - attempt + 1))
                    out, present[pick] = present[pick], present[attempt - 1]
                    if out == last_added:
                        continue
                elif held >= max_tasks:
                    continue
                m1, x1, y1, g1, worth1 = (
                    m - mean[out],
                    x - across[out],
                    y - along[out],
                    g - memory[out],
                    worth - value[out],
                )
                v1 = max(v - (2 * counts[out] - 1) * variance[out], 0.0)
                kept, gain[out] = gain[out], -1e9
                # No branches here, so that the loop is vectorised; the rare better entry is picked out below.
                for j in range(none + 1):
                    load = m1 + mean[j] + np.sqrt((x1 + across[j]) ** 2 + (y1 + along[j]) ** 2)
                    over = max(load + np.sqrt(v1 + growth[j]) if noisy else load, g1 + memory[j]) - FULL
                    score[j] = worth1 + gain[j] - max(fine * over, credit * over)
                    total[j] = worth1 + gain[j] if over <= 0 else 0.0
                gain[out], better = kept, 0
                for j in range(none + 1):
                    better += (score[j] > top) | (total[j] > best)
                for j in range(none + 1 if better else 0):
                    if score[j] > top:
                        top, top_out, top_in = score[j], out, j
                    if total[j] > best:
                        best, best_out, best_in = total[j], out, j
            if best_out >= 0:
                for j in range(none):
                    found[walk, j] = counts[j] - (j == best_out) + (j == best_in)
            if top_out < 0:
                break
            counts[top_out] -= 1
            counts[top_in] += 1
            barred_until[top_out], last_added = step + 3 + int(4 * np.random.random()), top_in
