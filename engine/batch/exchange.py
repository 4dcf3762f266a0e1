"""Local search for a cheaper pool that meets a list of covering rows, by row weighting.

It always holds a pool just cheaper than the best known, and swaps machines until no row is short. Rows that stay short
gain weight, which pushes the search out of dead ends.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.batch.hall import HallRows
from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.kernels import helper, kernel
from engine.core.result import is_proven

STEPS_A_ROUND = 5_000
MEMORY = 0.3  # the share of the weight gained that a row keeps after a round that finds nothing
DUAL_WEIGHT = 40  # that a row with an average dual value starts with
MOST_PATIENCE = 600_000  # steps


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


class Exchange:
    """A search that can be paused. It watches the rows that the relaxed pool leaves tight, and any that it breaks.

    Attributes:
        best: The cheapest pool met that runs every task, if one costs less than the first `ceiling`.
        pool: Where the search stands. Some tasks may not run on it.
    """

    def __init__(
        self, hall: HallRows, costs: Floats, ceiling: float, relaxed: Floats, duals: Floats, seed: int
    ) -> None:
        self.best: Ints | None = None
        self._ceiling = ceiling
        self._hall, self._costs, self._seed = hall, costs, seed
        self._most = hall.problem.most[hall.kept]
        self.pool = np.floor(relaxed + 0.5).astype(np.int64)
        self._watched = hall.rows @ relaxed - hall.needs < 1
        self._first_weights = 1 + DUAL_WEIGHT * duals * np.count_nonzero(duals) / max(duals.sum(), 1e-12)
        self._weights = self._first_weights.copy()

    def run(self, budget: Budget, bound: float, *, until_stalled: bool) -> None:
        """Search until the time is up, or the best pool meets this bound."""
        hall, idle = self._hall, 0
        while not budget.expired and not is_proven(self._ceiling, bound):
            self._watch_broken_rows()
            patience = min(MOST_PATIENCE, 200 + int(self._watched.sum()) ** 2)
            if until_stalled and idle >= patience:
                return
            steps = min(STEPS_A_ROUND, patience)
            if not self._round(steps):
                idle += steps
                self._weights = MEMORY * self._weights + (1 - MEMORY) * self._first_weights
            elif (hall.rows @ self.pool >= hall.needs).all() and not hall.short_tasks(self.pool):
                self.best, idle = self.pool.copy(), 0
                self._ceiling = float(self._costs @ self.pool)

    def _watch_broken_rows(self) -> None:
        hall = self._hall
        new_rows = (0, len(hall.needs) - len(self._watched))
        self._watched = np.pad(self._watched, new_rows) | (hall.rows @ self.pool < hall.needs)
        self._first_weights = np.pad(self._first_weights, new_rows, constant_values=1)
        self._weights = np.append(self._weights, self._first_weights[len(self._weights) :])

    def _round(self, steps: int) -> bool:
        """Move the pool, and return whether it now meets the watched rows for less than the best."""
        watched = self._watched
        state = _start(self._hall.rows[watched], self._hall.needs[watched], self._weights[watched], self.pool)
        self._seed = (self._seed + 1) % 2**32
        found = _search(state, self._costs, self._most, self.pool, self._ceiling, steps, self._seed)
        self._weights[watched] = state.weight
        return bool(found)


def _start(rows: sparse.csr_array, needs: Floats, weights: Floats, pool: Ints) -> _State:
    columns = rows.tocsc()
    slack = (rows @ pool - needs).astype(np.int64)
    short, place = np.zeros((2, len(needs) + 1), np.int64)
    found = np.flatnonzero(slack < 0)
    short[: len(found)] = found
    short[-1] = len(found)
    place[found] = np.arange(len(found))
    return _State(
        row_start=rows.indptr.astype(np.int64),
        row_members=rows.indices.astype(np.int64),
        column_start=columns.indptr.astype(np.int64),
        column_rows=columns.indices.astype(np.int64),
        slack=slack,
        weight=weights,
        gain=rows.T @ np.where(slack < 0, weights, 0),
        loss=rows.T @ np.where(slack <= 0, weights, 0),
        short=short,
        place=place,
        changed=np.full(len(pool), -9),
    )


def warm_up() -> None:
    """Compile or load the kernel now, so that no solve pays for it."""
    one = np.ones(1, np.int64)
    state = _start(sparse.csr_array(np.ones((1, 1))), np.ones(1), np.ones(1), one)
    _search(state, np.ones(1), one, one, 1.0, 0, 0)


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
def _search(state: _State, costs: Floats, most: Ints, pool: Ints, ceiling: float, steps: int, seed: int) -> bool:
    """Swap machines in `pool` until it meets the rows for less than `ceiling`, and return whether it does."""
    np.random.seed(seed)
    total = 0.0
    for b in range(len(pool)):
        total += costs[b] * pool[b]
    for step in range(steps):
        if state.short[-1] == 0 and total < ceiling * (1 - 1e-9):
            return True
        if state.short[-1] > 0:
            row, choice, top = state.short[int(np.random.random() * state.short[-1])], -1, -1.0
            for entry in range(state.row_start[row], state.row_start[row + 1]):
                b = state.row_members[entry]
                # A resource that has just changed scores no gain. The one left alone longest wins a tie.
                gain = state.gain[b] if state.changed[b] < step - 2 else 0.0
                score = gain / costs[b] + 1e-9 * (step - state.changed[b])
                if pool[b] < most[b] and score > top:
                    choice, top = b, score
            if choice >= 0:
                _change(state, pool, choice, np.int64(1))
                total, state.changed[choice] = total + costs[choice], step
        while total >= ceiling * (1 - 1e-9):
            choice, top = -1, np.inf
            for b in range(len(pool)):
                score = state.loss[b] / costs[b] - 1e-9 * (step - state.changed[b])
                if state.changed[b] == step:
                    score += 1e18  # the resource that was just added is the last to be removed
                if pool[b] > 0 and score < top:
                    choice, top = b, score
            if choice < 0:
                return False
            _change(state, pool, choice, np.int64(-1))
            total, state.changed[choice] = total - costs[choice], step - 1
        for i in range(state.short[-1]):
            row = state.short[i]
            state.weight[row] += 1
            for entry in range(state.row_start[row], state.row_start[row + 1]):
                state.gain[state.row_members[entry]] += 1
                state.loss[state.row_members[entry]] += 1
    return False
