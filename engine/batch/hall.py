"""Hall's condition as covering rows, which are listed only when some pool breaks them.

A pool runs a task if every set of its slots needs no more than the pool holds of what they accept. A small task's sets
are all tried, by a compiled kernel. A large task's worst set comes from a minimum cut.
"""

from __future__ import annotations

import copy

import numpy as np
from scipy import sparse

from engine.batch.flows import PoolSupply, TaskFlow
from engine.batch.problem import Problem
from engine.core.arrays import Array, Flags, Floats, Ints
from engine.core.kernels import kernel

MOST_SMALL_SLOTS = 12  # in a task whose sets are all tried
TOLERANCE = 1e-6  # machines


class HallRows:
    """The rows known so far that every pool must meet. Pools here count only the kept resources.

    Attributes:
        kept: The resources worth reserving, as places in the problem.
        rows: By row and kept resource, 1 where a set of slots accepts the resource. Rows are only ever appended.
        needs: By row, the machines that those slots need.
    """

    def __init__(self, problem: Problem, kept: Ints) -> None:
        self.problem, self.kept = problem, kept
        self.rows, self.needs = sparse.csr_array((0, len(kept))), np.zeros(0)
        self._known: dict[bytes, int] = {}
        self._accepted = problem.accepted[:, kept]
        self._small = [slots for slots in problem.tasks.values() if len(slots) <= MOST_SMALL_SLOTS]
        self._large = [slots for slots in problem.tasks.values() if len(slots) > MOST_SMALL_SLOTS]
        self._last_usage: dict[int, dict[int, float]] = {}  # by large task, its last full allocation

        self._sizes = np.array([len(slots) for slots in self._small], np.int64)
        self._counts = np.zeros((len(self._small), MOST_SMALL_SLOTS), np.int64)
        self._takers = np.zeros((len(self._small), len(kept)), np.uint16)
        for position in range(self._sizes.max(initial=0)):
            tasks = np.flatnonzero(self._sizes > position)
            slots = [self._small[task][position] for task in tasks]
            self._counts[tasks, position] = problem.counts[slots]
            self._takers[tasks] |= self._accepted[slots].astype(np.uint16) << position

        self._add(self._accepted, problem.counts)
        self._add_sets(self._large)

    def fork(self) -> HallRows:
        """A copy that lists rows of its own, for another thread."""
        other = copy.copy(self)
        other._known, other._last_usage = dict(self._known), dict(self._last_usage)
        return other

    def widen(self, pool: Array) -> Array:
        """A pool of the kept resources as one of all the problem's resources."""
        wide = np.zeros(len(self.problem.resources), pool.dtype)
        wide[self.kept] = pool
        return wide

    def short_tasks(self, pool: Array) -> list[list[int]]:
        """The slots of each task that this pool cannot run. A row that the pool breaks is listed for each."""
        return self.short_small_tasks(pool) + self._short_large_tasks(pool)

    def short_small_tasks(self, pool: Array) -> list[list[int]]:
        """The same for small tasks alone, which takes little time."""
        sets, needs = np.zeros((2, len(self._small)), np.int64)
        _find_shortest_sets(self._takers, self._counts, self._sizes, pool.astype(float), sets, needs)
        short = np.flatnonzero(sets)
        self._add(self._takers[short] & sets[short, None].astype(np.uint16) != 0, needs[short])
        return [self._small[task] for task in short]

    def _short_large_tasks(self, pool: Array) -> list[list[int]]:
        """The same for large tasks. One whose last allocation still fits is not solved again."""
        if not self._large:
            return []
        supply = PoolSupply(self.problem, self.widen(pool))
        short, cuts = [], []
        for task, slots in enumerate(self._large):
            usage = self._last_usage.get(task)
            if usage is not None and all(used <= supply.amounts[b] + TOLERANCE for b, used in usage.items()):
                continue
            flow = TaskFlow(self.problem, slots).fill(supply)
            if flow.blocked:
                short.append(slots)
                cuts.append(flow.blocked)
            else:
                self._last_usage[task] = flow.usage()
        self._add_sets(cuts)
        return short

    def _add_sets(self, sets: list[list[int]]) -> None:
        if sets:
            members = np.array([self._accepted[slots].any(axis=0) for slots in sets])
            self._add(members, np.array([self.problem.counts[slots].sum() for slots in sets]))

    def _add(self, members: Flags, needs: Ints) -> None:
        """List these rows, but for those where a known row asks as much of the same resources."""
        fresh = {}
        for row, (packed, need) in enumerate(zip(np.packbits(members, axis=1), needs.tolist(), strict=True)):
            key = packed.tobytes()
            if need > self._known.get(key, 0):
                self._known[key] = need
                fresh[key] = row
        if fresh:
            chosen = list(fresh.values())
            self.rows = sparse.vstack([self.rows, sparse.csr_array(members[chosen], dtype=float)], "csr")
            self.needs = np.append(self.needs, needs[chosen])


def warm_up() -> None:
    """Compile or load the kernel now, so that no solve pays for it."""
    nothing = np.zeros(0, np.int64)
    _find_shortest_sets(np.zeros((0, 1), np.uint16), np.zeros((0, 1), np.int64), nothing, np.zeros(1), nothing, nothing)


@kernel
def _find_shortest_sets(takers: Array, counts: Ints, sizes: Ints, pool: Floats, sets: Ints, needs: Ints) -> None:
    """For each task that the pool cannot run, find the set of slots that gets the least share of its need.

    Args:
        takers: By task and resource, the slots that accept it, as bits.
        counts: By task and slot, the machines needed.
        sizes: By task, how many slots it has.
        pool: Machines by resource.
        sets: Filled in by task: the set, as bits. It stays 0 for a task that runs.
        needs: Filled in by task: what that set needs.
    """
    only_for = np.empty(1 << MOST_SMALL_SLOTS)  # by set: the machines that no slot outside it accepts
    need = np.empty(1 << MOST_SMALL_SLOTS, np.int64)
    need[0] = 0
    for task in range(len(sizes)):
        everyone = (1 << sizes[task]) - 1
        for group in range(everyone + 1):
            only_for[group] = 0.0
        for b in range(len(pool)):
            only_for[takers[task, b]] += pool[b]
        for slot in range(sizes[task]):
            bit = 1 << slot
            for group in range(bit):
                need[bit + group] = need[group] + counts[task, slot]
            for block in range(0, everyone, 2 * bit):
                for group in range(block, block + bit):
                    only_for[group + bit] += only_for[group]
        least_share = 1.0
        for group in range(1, everyone + 1):
            supply = only_for[everyone] - only_for[everyone - group]
            if supply + TOLERANCE < least_share * need[group]:
                least_share = supply / need[group]
                sets[task], needs[task] = group, need[group]
