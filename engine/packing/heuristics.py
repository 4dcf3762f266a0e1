"""The paper's three heuristics (section 5.2). Each places a whole job at once, with the same result as task by task."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from engine.core.arrays import Array, Floats, Ints
from engine.core.budget import Budget
from engine.packing.bounds import volume_bound
from engine.packing.placement import Placement
from engine.packing.sizes import FULL, Sizes, peak_load


class _Nodes:
    """A fixed number of nodes being filled, with the running totals of each."""

    def __init__(self, sizes: Sizes, count: int) -> None:
        self.sizes = sizes
        self.linear, self.variance = np.zeros((4, count)), np.zeros(count)
        self.held = np.zeros(count, np.int64)
        self._entries: list[tuple[Array, Array, Array]] = [(np.zeros(0, np.int64),) * 3]

    def load(self, job: int, nodes: Array | slice, tasks: Array) -> Floats:
        """The paper's L(M_k, T), by node and by number of tasks added; infinite where they would not fit."""
        linear = self.linear[:, nodes, None] + self.sizes.linear[:, job, None, None] * tasks
        variance = self.variance[nodes, None] + self.sizes.variance[job] * tasks**2
        load = np.maximum(peak_load(linear, variance), linear[3])
        fits = load <= FULL
        if self.sizes.has_caps:
            fits &= tasks <= np.minimum(self.sizes.max_tasks - self.held[nodes, None], self.sizes.most_per_node[job])
        return np.where(fits, load, np.inf)

    def add(self, job: int, nodes: Ints, tasks: Ints) -> None:
        self.linear[:, nodes] += self.sizes.linear[:, job, None] * tasks
        self.variance[nodes] += self.sizes.variance[job] * tasks**2
        self.held[nodes] += tasks
        self._entries.append((tasks, nodes, np.full(len(nodes), job)))

    def placement(self) -> Placement:
        tasks, nodes, jobs = map(np.concatenate, zip(*self._entries, strict=True))
        return Placement.of(sparse.csr_array((tasks, (nodes, jobs)), (len(self.variance), len(self.sizes))))


def _by_size(sizes: Sizes, tasks: Ints) -> list[int]:
    return [job for job in np.argsort(-np.maximum(sizes.mean, sizes.memory), kind="stable").tolist() if tasks[job]]


def _lowest(values: Floats, count: int) -> Ints:
    """The places of the lowest finite values, in order."""
    places = np.flatnonzero(np.isfinite(values))
    if len(places) > count:
        places = places[values[places] <= np.partition(values[places], count - 1)[count - 1]]
    return places[np.argsort(values[places], kind="stable")][:count]


def best_fit(sizes: Sizes, tasks: Ints) -> Placement:
    """Put each task, largest first, on the node where the load ends highest.

    That node stays the highest, so it fills up before the next, and a job's tasks can be placed together.
    """
    enough = int(np.ceil(tasks / np.maximum(sizes.alone, 1)).sum())
    nodes, opened = _Nodes(sizes, enough), 0
    for job in _by_size(sizes, tasks):
        needed = int(tasks[job])
        fresh = np.arange(opened, opened + math.ceil(needed / sizes.alone[job]))
        order = np.append(_lowest(-nodes.load(job, slice(opened), np.ones(1))[:, 0], needed), fresh)
        # Bisect, on all those nodes at once, for how many of the job's tasks each can take.
        low = np.ones(len(order), np.int64)
        high = np.full(len(order), min(needed, int(FULL / max(sizes.mean[job], 1e-9))))
        while (low < high).any():
            middle = (low + high + 1) // 2
            fits = np.isfinite(nodes.load(job, order, middle[:, None])[:, 0])
            low, high = np.where(fits, middle, low), np.where(fits, high, middle - 1)
        low[-len(fresh) :] = sizes.alone[job]
        taken = np.diff(np.minimum(np.cumsum(low), needed), prepend=0)
        nodes.add(job, order[taken > 0], taken[taken > 0])
        opened = max(opened, order[taken > 0].max() + 1)
    return nodes.placement()


def _spread(sizes: Sizes, tasks: Ints, count: int, budget: Budget | None) -> _Nodes | None:
    """Put each task on the least loaded of `count` nodes (the paper's MM(M)). None if they overflow or time runs out.

    A node's load rises with each task, so a job takes the lowest loads over all nodes and numbers of tasks.
    """
    nodes = _Nodes(sizes, count)
    for job in _by_size(sizes, tasks):
        needed = int(tasks[job])
        open_nodes = _lowest(nodes.load(job, slice(None), np.ones(1))[:, 0], needed)
        if not len(open_nodes) or (budget and budget.expired):
            return None
        depth = min(needed, needed // len(open_nodes) + 1)
        while True:
            # The tiny slope shares out tasks of no size evenly, in place of piling them on one node.
            loads = nodes.load(job, open_nodes, np.arange(1.0, depth + 1)) + 1e-13 * np.arange(depth)
            chosen = _lowest(loads.ravel(), needed)
            taken = np.bincount(chosen // depth, minlength=len(open_nodes))
            if taken.max() < depth or depth == needed or (depth * len(open_nodes) > 4e6 and len(chosen) == needed):
                break
            depth = min(2 * depth, needed)
        if len(chosen) < needed:
            return None
        nodes.add(job, open_nodes[taken > 0], taken[taken > 0])
    return nodes


def min_max(sizes: Sizes, tasks: Ints, budget: Budget | None = None) -> Placement | None:
    """The fewest nodes on which spreading works, by bisection. None if time runs out before any does."""
    bound = volume_bound(sizes, tasks)
    failed, step = bound - 1, max(1, bound // 64)
    best = None
    while best is None or len(best.variance) - failed > 1:
        if budget and budget.expired:
            break
        count = failed + step if best is None else (failed + len(best.variance)) // 2
        spread = _spread(sizes, tasks, count, budget)
        if spread is None:
            failed, step = count, 2 * step
        else:
            best = spread
    return best.placement() if best else None


def min_max_module(sizes: Sizes, tasks: Ints, budget: Budget | None = None) -> Placement | None:
    """Min-max with every task taken at its own peak, so that no two peaks offset each other."""
    return min_max(sizes.flattened(sizes.peak), tasks, budget)


def best_heuristic(sizes: Sizes, tasks: Ints, budget: Budget | None) -> Placement:
    best, bound = best_fit(sizes, tasks), volume_bound(sizes, tasks)
    for heuristic in (min_max, min_max_module):
        # Packing by peak cannot win once the peaks alone need as many nodes as the best plan.
        useful = heuristic is min_max or volume_bound(sizes.flattened(sizes.peak), tasks) < best.nodes
        if useful and best.nodes > bound and (found := heuristic(sizes, tasks, budget)):
            best = min(best, found, key=lambda placement: placement.nodes)
    return best


def spreads_onto(sizes: Sizes, tasks: Ints, nodes: int, budget: Budget) -> bool:
    return _spread(sizes, tasks, nodes, budget) is not None
