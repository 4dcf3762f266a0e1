"""Jobs as arrays, in shares of a node, and the rule for what fits on one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.core.arrays import Array, Flags, Floats, Ints

# Lets 0.1 + 0.2 fit in 0.3, and is far too small to hide a real overload.
FULL = 1 + 1e-11
NO_CAP = 10**9  # more tasks than any problem has


@dataclass(frozen=True, eq=False)
class Sizes:
    """One task of each job, in shares of a node, and the caps on tasks. A table of `counts` is by node and job.

    Attributes:
        linear: By job, four rows that add up over a node's tasks: the mean load, the cosine and sine parts of the daily
            swing, and memory.
        variance: By job, the square of one task's safety margin.
        most_per_node: By job, the most of its tasks that one node may hold.
        max_tasks: The most tasks that one node may hold in all.
    """

    linear: Floats
    variance: Floats
    most_per_node: Ints
    max_tasks: int

    def __len__(self) -> int:
        return len(self.variance)

    def only(self, jobs: Array) -> Sizes:
        linear = np.ascontiguousarray(self.linear[:, jobs])
        return Sizes(linear, self.variance[jobs], self.most_per_node[jobs], self.max_tasks)

    def flattened(self, peaks: Floats) -> Sizes:
        """These sizes if each task always needed its entry in `peaks`, with no swing and no margin."""
        return replace(self, linear=np.array([peaks, 0 * peaks, 0 * peaks, self.memory]), variance=0 * peaks)

    @property
    def mean(self) -> Floats:
        return self.linear[0]

    @property
    def memory(self) -> Floats:
        return self.linear[3]

    @cached_property
    def peak(self) -> Floats:
        """By job, the highest load of one task alone, with its safety margin."""
        return peak_load(self.linear, self.variance)

    @cached_property
    def alone(self) -> Ints:
        """The most tasks of each job that one node holds."""
        by_load = np.floor(FULL / np.maximum(np.maximum(self.peak, self.memory), 1e-9)).astype(np.int64)
        return self.capped(by_load)

    @cached_property
    def has_caps(self) -> bool:
        return self.max_tasks < NO_CAP or bool((self.most_per_node < NO_CAP).any())

    def capped(self, tasks: Ints) -> Ints:
        """By job, as many of these tasks as the caps allow on one node."""
        return np.minimum(tasks, np.minimum(self.most_per_node, self.max_tasks))

    def totals(self, counts: Array) -> tuple[Floats, Floats]:
        """`linear` and `variance` for nodes, from a dense or sparse table of counts by node and job."""
        return (counts @ self.linear.T).T, (counts * counts) @ self.variance

    def fullness(self, counts: Array) -> Floats:
        """By node, the larger of its peak load and its memory, as a share of what it offers."""
        linear, variance = self.totals(counts)
        return np.maximum(peak_load(linear, variance), linear[3])

    def within_caps(self, counts: Array) -> Flags:
        """By node, whether it keeps to the caps on each job's tasks and on all of them."""
        within = np.asarray(counts.sum(axis=1) <= self.max_tasks)
        if isinstance(counts, np.ndarray):
            return np.asarray(within & (counts <= self.most_per_node).all(axis=1))
        entries = sparse.coo_array(counts)
        within[entries.row[entries.data > self.most_per_node[entries.col]]] = False
        return within

    def within_rules(self, counts: Array) -> Flags:
        """By node, whether it keeps to its memory and the caps: every rule but the one on CPU load."""
        return np.asarray(self.within_caps(counts) & (counts @ self.memory <= FULL))

    def allows_one_more(self, counts: Ints, job: int) -> Flags:
        """By node, whether its memory and the caps leave room for one more task of this job."""
        has_memory = counts @ self.memory + self.memory[job] <= FULL
        below_caps = (counts[:, job] < self.most_per_node[job]) & (counts.sum(axis=1) < self.max_tasks)
        return np.asarray(has_memory & below_caps)

    def fits(self, counts: Array) -> Flags:
        has_room = self.fullness(counts) <= FULL
        return has_room & self.within_caps(counts) if self.has_caps else has_room


def peak_load(linear: Floats, variance: Floats) -> Floats:
    """The paper's equation 1, plus the safety margin."""
    return linear[0] + np.sqrt(linear[1] ** 2 + linear[2] ** 2) + np.sqrt(variance)
