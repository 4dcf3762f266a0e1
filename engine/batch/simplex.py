"""A dense dual simplex method for covering rows, for a tree search that re-solves one small model many times.

Variables are the resources' counts, followed by the rows' slacks. As many of them as there are resources rest at a
limit, and the tableau says how each of the others, the basic ones, moves with those.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.kernels import helper, njit

TINY = 1e-7
MOST_PIVOTS = 2_000  # of one solve
# Adding in any order lets the compiler vectorise a sum.
summing_helper = njit(
    error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, fastmath={"reassoc"}
)


class Nodes(NamedTuple):
    """The models on one path down the tree. Every array's first index is the depth."""

    tableau: Floats  # by basic and resting variable; its last row holds the reduced costs
    basic: Ints  # by tableau row: its variable
    resting: Ints  # by tableau column: its variable
    value: Floats  # by variable
    lower: Floats  # by variable
    upper: Floats  # by variable


def slack_basis(rows: Floats, needs: Floats, costs: Floats, most: Ints, depths: int) -> Nodes:
    """Room for this many nodes, of which the first is the empty pool."""
    height, width = rows.shape
    nodes = Nodes(
        tableau=np.zeros((depths, height + 1, width)),
        basic=np.zeros((depths, height), np.int64),
        resting=np.zeros((depths, width), np.int64),
        value=np.zeros((depths, width + height)),
        lower=np.zeros((depths, width + height)),
        upper=np.full((depths, width + height), np.inf),
    )
    nodes.tableau[0] = np.vstack([rows, costs])
    nodes.basic[0] = width + np.arange(height)
    nodes.resting[0] = np.arange(width)
    nodes.value[0, width:] = -needs
    nodes.upper[0, :width] = most
    return nodes


@helper
def copy_down(nodes: Nodes, depth: int) -> None:
    """Start the next depth's node as a copy of this one."""
    source, copy = nodes.tableau[depth], nodes.tableau[depth + 1]
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            copy[i, j] = source[i, j]
    for i in range(nodes.basic.shape[1]):
        nodes.basic[depth + 1, i] = nodes.basic[depth, i]
    for j in range(nodes.resting.shape[1]):
        nodes.resting[depth + 1, j] = nodes.resting[depth, j]
    for v in range(nodes.value.shape[1]):
        nodes.value[depth + 1, v] = nodes.value[depth, v]
        nodes.lower[depth + 1, v] = nodes.lower[depth, v]
        nodes.upper[depth + 1, v] = nodes.upper[depth, v]


@helper
def reoptimise(nodes: Nodes, depth: int, costs: Floats, cutoff: float) -> float:
    """Pivot until the node is solved or its cost passes `cutoff`. The cost returned is a guide, not a proof."""
    tableau, value = nodes.tableau[depth], nodes.value[depth]
    cost = 0.0
    for b in range(len(costs)):
        cost += costs[b] * value[b]
    for _ in range(MOST_PIVOTS):
        row, shortfall = _leaving(nodes, depth)
        if row < 0 or cost > cutoff:
            break
        column = _entering(nodes, depth, row, shortfall)
        if column < 0:
            return np.inf
        move = shortfall / tableau[row, column]
        cost += move * tableau[-1, column]
        value[nodes.resting[depth, column]] += move
        for i in range(nodes.basic.shape[1]):
            value[nodes.basic[depth, i]] += move * tableau[i, column]
        nodes.basic[depth, row], nodes.resting[depth, column] = nodes.resting[depth, column], nodes.basic[depth, row]
        _pivot(tableau, row, column)
    return cost


@summing_helper
def _leaving(nodes: Nodes, depth: int) -> tuple[int, float]:
    """The row furthest outside its limits, by steepest edge, and how far it must move. It is -1 if there is none."""
    tableau = nodes.tableau[depth]
    choice, choice_shortfall, top = -1, 0.0, 0.0
    for i in range(nodes.basic.shape[1]):
        v = nodes.basic[depth, i]
        value = nodes.value[depth, v]
        shortfall = min(max(value, nodes.lower[depth, v]), nodes.upper[depth, v]) - value
        if abs(shortfall) > TINY:
            length = 1.0
            for j in range(tableau.shape[1]):
                length += tableau[i, j] * tableau[i, j]
            if shortfall**2 > top * length:
                choice, choice_shortfall, top = i, shortfall, shortfall**2 / length
    return choice, choice_shortfall


@helper
def _entering(nodes: Nodes, depth: int, row: int, shortfall: float) -> int:
    """The column that mends this row at the least cost, or -1 if none can."""
    tableau = nodes.tableau[depth]
    choice, least = -1, np.inf
    for j in range(tableau.shape[1]):
        v, size = nodes.resting[depth, j], abs(tableau[row, j])
        if tableau[row, j] * shortfall > 0:
            room = nodes.upper[depth, v] - nodes.value[depth, v]
        else:
            room = nodes.value[depth, v] - nodes.lower[depth, v]
        if size > TINY and room > 0.5:
            ratio = (abs(tableau[-1, j]) + 1e-10) / size  # the largest pivot wins a tie
            if ratio < least:
                choice, least = j, ratio
    return choice


@helper
def _pivot(tableau: Floats, row: int, column: int) -> None:
    pivot_row = tableau[row]
    scale = -1 / pivot_row[column]
    pivot_row[column] = -1.0
    for j in range(len(pivot_row)):
        pivot_row[j] *= scale
    for i in range(len(tableau)):
        other = tableau[i]
        factor = other[column]
        if i != row and factor != 0:
            other[column] = 0.0
            for j in range(len(other)):
                other[j] += factor * pivot_row[j]
