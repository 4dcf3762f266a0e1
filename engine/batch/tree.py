"""Proves that no pool of whole machines costs less than a target, by branch and bound on covering rows.

Where most counts of the relaxation are fractional its basis is dense, and a general solver manages few nodes. This
search keeps a dense tableau and does nothing but branch. A node is closed only by a bound worked out from the original
rows, so rounding errors in the tableau can lose a proof but never fake one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.batch.simplex import Nodes, copy_down, reoptimise, slack_basis, summing_helper
from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.kernels import helper, kernel

DEPTHS = 64
NODES_A_CALL = 10  # between looks at the clock
PROVEN, STUCK, UNFINISHED = 0, 1, 2


class _Path(NamedTuple):
    """Where the search stands."""

    depth: Ints  # one entry
    resource: Ints  # by depth: the one branched on
    children: Ints  # by depth: how many have been opened


class PoolProver:
    """A search over pools with `rows @ pool >= needs` and `0 <= pool <= most`."""

    def __init__(self, rows: Floats, needs: Floats, costs: Floats, most: Ints) -> None:
        self._scale = float(costs.max())
        self._rows, self._needs, self._costs = np.ascontiguousarray(rows), needs, costs / self._scale
        self._nodes = slack_basis(rows, needs, self._costs, most, DEPTHS)
        self._path = _Path(np.zeros(1, np.int64), np.zeros(DEPTHS, np.int64), np.zeros(DEPTHS, np.int64))

    def proves(self, target: float, budget: Budget) -> bool:
        """Whether every pool was shown, in time, to cost at least `target`."""
        self._path.depth[0] = 0
        outcome = UNFINISHED
        while outcome == UNFINISHED and not budget.expired:
            outcome = _explore(self._nodes, self._path, self._rows, self._needs, self._costs, target / self._scale)
        return outcome == PROVEN


def warm_up() -> None:
    """Compile or load the kernel now, so that no solve pays for it."""
    PoolProver(np.ones((1, 1)), np.ones(1), np.ones(1), np.ones(1, np.int64)).proves(0.5, Budget(60))


@kernel
def _explore(nodes: Nodes, path: _Path, rows: Floats, needs: Floats, costs: Floats, target: float) -> int:
    """Go on depth first for a few nodes. It is stuck at a node below the target that it cannot split."""
    reduced = np.empty(len(costs))
    for _ in range(NODES_A_CALL):
        depth = path.depth[0]
        cost = reoptimise(nodes, depth, costs, target * (1 + 1e-6))
        if cost >= target and _is_closed(nodes, depth, rows, needs, costs, target, reduced):
            depth -= 1
            while depth >= 0 and path.children[depth] == 2:
                depth -= 1
            if depth < 0:
                return PROVEN
        else:
            path.resource[depth], path.children[depth] = _choose(nodes, depth), 0
            if path.resource[depth] < 0 or depth + 1 == DEPTHS:
                return STUCK
        copy_down(nodes, depth)
        b = path.resource[depth]
        if path.children[depth] == 0:
            nodes.upper[depth + 1, b] = np.floor(nodes.value[depth, b])
        else:
            nodes.lower[depth + 1, b] = np.floor(nodes.value[depth, b]) + 1
        path.children[depth] += 1
        path.depth[0] = depth + 1
    return UNFINISHED


@helper
def _is_closed(
    nodes: Nodes, depth: int, rows: Floats, needs: Floats, costs: Floats, target: float, reduced: Floats
) -> bool:
    """Whether the node holds no pool below the target: its largest pool is short, or its duals prove it."""
    lower, upper, width = nodes.lower[depth], nodes.upper[depth], len(costs)
    bound = 0.0
    for b in range(width):
        reduced[b] = costs[b]
    for j in range(width):
        row, dual = nodes.resting[depth, j] - width, nodes.tableau[depth, -1, j]
        if row >= 0 and dual > 0:
            bound += dual * needs[row]
            for b in range(width):
                reduced[b] -= dual * rows[row, b]
    for b in range(width):
        bound += min(reduced[b] * lower[b], reduced[b] * upper[b])
    if bound >= target:
        return True
    for row in range(len(needs)):
        supply = 0.0
        for b in range(width):
            supply += rows[row, b] * upper[b]
        if supply < needs[row]:
            return True
    return False


@summing_helper
def _choose(nodes: Nodes, depth: int) -> int:
    """The fractional count that looks dearest to move to either whole number, or -1 if there is none.

    A count is cheap to move if it follows, closely, resting variables whose reduced costs are low.
    """
    tableau = nodes.tableau[depth]
    choice, top = -1, -1.0
    for i in range(nodes.basic.shape[1]):
        b = nodes.basic[depth, i]
        value = nodes.value[depth, b]
        distances = (value % 1) * (1 - value % 1)
        if b < tableau.shape[1] and distances > 1e-6 and nodes.lower[depth, b] < value < nodes.upper[depth, b]:
            ease = 0.0
            for j in range(tableau.shape[1]):
                ease += tableau[i, j] * tableau[i, j] / (abs(tableau[-1, j]) + 0.01)
            if distances / ease > top:
                choice, top = b, distances / ease
    return choice
