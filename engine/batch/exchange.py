"""Local search for a cheaper pool that meets a list of covering rows, by row weighting.

It always holds a pool just cheaper than the best known, and swaps machines until no row is short. Rows that stay short
gain weight, which pushes the search out of dead ends.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.core.arrays import Floats, Ints
from engine.core.kernels import helper, kernel


class _State(NamedTuple):
    """The rows in compressed form, by row and by resource, and the scores that the search keeps up to date."""

    row_start: Ints
    row_members: Ints
    column_start: Ints
    column_rows: Ints
    slack: Ints  # by row: the machines beyond its need, negative if it is short
    weight: Floats  # by row
    gain: Floats  # by resource: the weight of the short rows that one more would help
    loss: Floats  # by resource: the weight of the rows that one fewer would hurt
    short: Ints  # the short rows; the last entry is how many there are
    place: Ints  # by row: its place in `short`
    changed: Ints  # by resource: the step at which its count last changed


def exchange(
    rows: sparse.csr_array, needs: Floats, costs: Floats, most: Ints, pool: Ints, ceiling: float, steps: int, seed: int
) -> Ints | None:
    """The cheapest pool met that costs less than `ceiling`, starting from `pool`."""
    columns = rows.tocsc()
    slack = (rows @ pool - needs).astype(np.int64)
    short, place = np.zeros((2, len(needs) + 1), np.int64)
    found = np.flatnonzero(slack < 0)
    short[: len(found)] = found
    short[-1] = len(found)
    place[found] = np.arange(len(found))
    state = _State(
        row_start=rows.indptr.astype(np.int64),
        row_members=rows.indices.astype(np.int64),
        column_start=columns.indptr.astype(np.int64),
        column_rows=columns.indices.astype(np.int64),
        slack=slack,
        weight=np.ones(len(needs)),
        gain=rows.T @ (slack < 0).astype(float),
        loss=rows.T @ (slack <= 0).astype(float),
        short=short,
        place=place,
        changed=np.full(len(pool), -9),
    )
    best = np.zeros_like(pool)
    improved = _search(state, costs, most, pool.copy(), best, ceiling, steps, seed % 2**32)
    return best if improved else None


def warm_up() -> None:
    """Compile or load the kernel now, so that no solve pays for it."""
    one = np.ones(1, np.int64)
    exchange(sparse.csr_array(np.ones((1, 1))), np.ones(1), np.ones(1), one, one, 1.0, 1, 0)


@helper
def _change(state: _State, pool: Ints, resource: int, by: np.int64) -> None:
    """Add or remove one machine, and bring the slacks, scores and short rows up to date."""
    pool[resource] += by
    for entry in range(state.column_start[resource], state.column_start[resource + 1]):
        row = state.column_rows[entry]
        lower = min(state.slack[row], state.slack[row] + by)
        state.slack[row] += by
        if lower == 0 or lower == -1:
            scores = state.loss if lower == 0 else state.gain
            for member in range(state.row_start[row], state.row_start[row + 1]):
                scores[state.row_members[member]] -= by * state.weight[row]
        if lower == -1 and by < 0:
            state.short[state.short[-1]], state.place[row] = row, state.short[-1]
            state.short[-1] += 1
        elif lower == -1:
            state.short[-1] -= 1
            last = state.short[state.short[-1]]
            state.short[state.place[row]], state.place[last] = last, state.place[row]


@kernel
def _search(
    state: _State, costs: Floats, most: Ints, pool: Ints, best: Ints, ceiling: float, steps: int, seed: int
) -> bool:
    """Swap machines in `pool`. Write the cheapest pool below `ceiling` into `best`, and return whether one was met."""
    np.random.seed(seed)
    total, improved = 0.0, False
    for b in range(len(pool)):
        total += costs[b] * pool[b]
    for step in range(steps):
        if state.short[-1] == 0 and total < ceiling * (1 - 1e-9):
            ceiling, improved = total, True
            for b in range(len(pool)):
                best[b] = pool[b]
        if state.short[-1] > 0:
            row, choice, top = state.short[int(np.random.random() * state.short[-1])], -1, -1.0
            for entry in range(state.row_start[row], state.row_start[row + 1]):
                b = state.row_members[entry]
                # A resource that has just changed scores no gain. The one left alone longest wins a tie.
                score = (state.changed[b] < step - 2) * state.gain[b] / costs[b] + 1e-9 * (step - state.changed[b])
                if pool[b] < most[b] and score > top:
                    choice, top = b, score
            if choice >= 0:
                _change(state, pool, choice, np.int64(1))
                total, state.changed[choice] = total + costs[choice], step
        while total >= ceiling * (1 - 1e-9):
            choice, top = -1, np.inf
            for b in range(len(pool)):
                # The resource that was just added is the last to be removed.
                score = state.loss[b] / costs[b] - 1e-9 * (step - state.changed[b]) + 1e18 * (state.changed[b] == step)
                if pool[b] > 0 and score < top:
                    choice, top = b, score
            if choice < 0:
                return improved
            _change(state, pool, choice, np.int64(-1))
            total, state.changed[choice] = total - costs[choice], step - 1
        for i in range(state.short[-1]):
            row = state.short[i]
            state.weight[row] += 1
            for entry in range(state.row_start[row], state.row_start[row + 1]):
                state.gain[state.row_members[entry]] += 1
                state.loss[state.row_members[entry]] += 1
    return improved
