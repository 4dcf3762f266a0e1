"""Packs tasks by their measured load, reading by reading, for fleets that follow no daily wave."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.packing.problem import Problem
from engine.packing.sizes import FULL

MOST_READINGS = 2000
SHARPNESS = 8  # the power of a node's load that is kept low: high enough to mind the peaks, and not one reading alone
PARTNERS = 40  # swaps tried for each task


@dataclass(frozen=True, eq=False)
class JointLoad:
    """The jobs' measured load: one task's share of a node, by job and reading."""

    problem: Problem
    load: Floats

    @classmethod
    def of(cls, problem: Problem, load: Floats) -> JointLoad:
        """From one task's load in the unit of the node's capacity."""
        return cls(problem, load / problem.usable)

    @property
    def memory(self) -> Floats:
        """By job, one task's share of a node's memory."""
        return self.problem.sizes.memory

    def overload_rate(self, counts: Ints) -> float:
        """The share of nodes' readings above what they offer. `counts` is by node and job."""
        return float((counts @ self.load > 1 + 1e-9).mean())


def spread(joint: JointLoad, nodes: int, budget: Budget, rng: np.random.Generator) -> Ints | None:
    """Counts by node and job that keep the peaks of this many nodes low. None if memory or the caps do not allow it."""
    stride = math.ceil(joint.load.shape[1] / MOST_READINGS)
    load = joint.load[:, ::stride].astype(np.float32)
    sizes = np.maximum(_strain(load) ** (1 / SHARPNESS), joint.memory)
    counts = _place(joint, load, nodes, np.argsort(-sizes, kind="stable"))
    if counts is None:
        counts = _place(joint, load, nodes, np.argsort(-joint.memory, kind="stable"), tightly=True)
    if counts is not None:
        while not budget.expired and _improve(joint, load, counts, budget, rng):
            pass
    return counts


def _strain(load: np.ndarray) -> np.ndarray:
    """How hard a node is pressed: the mean of its load to the power SHARPNESS, over the last axis."""
    return np.asarray(np.square(np.square(np.square(load))).mean(axis=-1))


def _place(joint: JointLoad, load: np.ndarray, nodes: int, order: Ints, *, tightly: bool = False) -> Ints | None:
    """Each task in turn goes where it adds least strain, or with `tightly` to the first node that has room."""
    counts, totals = np.zeros((nodes, len(load)), np.int64), np.zeros((nodes, load.shape[1]), np.float32)
    for job in np.repeat(order, joint.problem.tasks[order]).tolist():
        allowed = np.flatnonzero(joint.problem.sizes.allows_one_more(counts, job))
        if not len(allowed):
            return None
        if tightly:
            node = allowed[0]
        else:
            added_strain = _strain(totals[allowed] + load[job]) - _strain(totals[allowed])
            node = allowed[added_strain.argmin()]
        counts[node, job] += 1
        totals[node] += load[job]
    return counts


def _improve(joint: JointLoad, load: np.ndarray, counts: Ints, budget: Budget, rng: np.random.Generator) -> bool:
    """One round of moves and swaps that lower the strain, made in `counts`. Returns whether they gained much."""
    totals = (counts @ load).astype(np.float32)
    strain = _strain(totals)
    before = strain.sum()
    sizes, most = joint.problem.sizes, joint.problem.most_per_node
    # A move is a swap with an extra job of no size.
    padded, memory = np.vstack([load, 0 * load[:1]]), np.append(joint.memory, 0)
    for node, job in rng.permutation(np.argwhere(counts)).tolist():
        if budget.expired:
            break
        if not counts[node, job]:
            continue
        swaps = rng.permutation(np.argwhere(counts))[:PARTNERS]
        swaps = swaps[(counts[node, swaps[:, 1]] < most[swaps[:, 1]]) & (counts[swaps[:, 0], job] < most[job])]
        targets = rng.permutation(np.flatnonzero(sizes.allows_one_more(counts, job)))[:PARTNERS]
        others = np.append(swaps[:, 0], targets)  # the nodes that could take this task
        theirs = np.append(swaps[:, 1], np.full(len(targets), len(load)))  # the job that each would give back
        used, shift = counts @ joint.memory, memory[theirs] - memory[job]
        fits = (others != node) & (used[node] + shift <= FULL) & (used[others] - shift <= FULL)
        others, theirs = others[fits], theirs[fits]
        change = padded[theirs] - load[job]
        here, there = _strain(totals[node] + change), _strain(totals[others] - change)
        gains = strain[node] + strain[others] - here - there
        if len(gains) and gains.max() > 1e-5 * before:
            best = int(gains.argmax())
            other = others[best]
            counts[[node, other], job] += [-1, 1]
            if theirs[best] < len(load):
                counts[[node, other], theirs[best]] += [1, -1]
            totals[node] += change[best]
            totals[other] -= change[best]
            strain[node], strain[other] = here[best], there[best]
    return bool(strain.sum() < 0.98 * before)
