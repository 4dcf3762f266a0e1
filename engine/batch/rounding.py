"""Keeps costs clear of a solver's tolerances, and rounds a bound up to the next cost that a pool can have."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Floats

LEAST_SOLVER_COST, MOST_SOLVER_COST = 0.1, 1e12


def solver_scale(costs: Floats) -> float:
    """What to multiply costs by for a solver, whose absolute tolerances would swallow a price by the second."""
    return max(1.0, min(LEAST_SOLVER_COST / float(costs.min()), MOST_SOLVER_COST / float(costs.max())))


def common_unit(costs: Floats) -> float:
    """The largest number of millionths that divides every cost, or 0 if there is none."""
    millionths = costs * 1e6
    if millionths.max(initial=0) > 1e15 or not np.allclose(millionths, millionths.round(), rtol=1e-14, atol=0):
        return 0.0
    return float(np.gcd.reduce(millionths.round().astype(np.int64))) / 1e6


def round_up(bound: float, unit: float) -> float:
    """The next multiple of the unit. A bound that passes one by no more than a solver's error falls back to it."""
    if not unit:
        return bound
    units = bound / unit
    return float(np.ceil(units - min(0.5, 1e-4 + 1e-7 * abs(units)))) * unit
