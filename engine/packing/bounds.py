"""Lower bounds on the number of nodes, from the total load and the caps on tasks."""

from __future__ import annotations

import math

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.packing.sizes import Sizes


def round_up(nodes: float) -> int:
    """The next whole number of nodes, ignoring rounding noise so that a bound is never too high."""
    return math.ceil(nodes * (1 - 1e-9) - 1e-9)


def margin_shares(sizes: Sizes, tasks: Ints) -> Floats:
    """Amounts by task that add up to no more than any node's safety margin.

    A node's margin is at least √V, where V sums its tasks' variances, and so at least V / S if S bounds √V.
    """
    if not sizes.variance.any():
        return sizes.variance
    order = np.argsort(sizes.mean / np.maximum(sizes.variance, 1e-300))
    most = np.minimum(tasks, sizes.alone)[order]
    mean = np.append(0, np.cumsum(most * np.maximum(sizes.mean, 0)[order]))
    variance = np.append(0, np.cumsum(most * sizes.variance[order]))
    # Bisect for S: a node with a margin of S has 1 - S left for the mean load of the tasks that cause it.
    low, high = 0.0, 1.0
    for _ in range(40):
        middle = (low + high) / 2
        if np.interp(1 - middle, mean, variance) >= middle**2:
            low = middle
        else:
            high = middle
    return sizes.variance / (high * (1 + 1e-9))


def volume(sizes: Sizes, tasks: Ints) -> float:
    """The nodes needed if tasks could be split: the paper's W / C, plus task counts, safety margins and memory."""
    mean, x, y, memory = sizes.linear @ tasks
    return float(max(mean + math.hypot(x, y) + margin_shares(sizes, tasks) @ tasks, memory))


def nodes_by_caps(sizes: Sizes, tasks: Ints) -> float:
    """The nodes that the caps on tasks call for, whatever the load."""
    if not sizes.has_caps:
        return 0.0
    return float(max(tasks.sum() / sizes.max_tasks, (tasks / sizes.most_per_node).max(initial=0)))


def fractional_bound(sizes: Sizes, tasks: Ints) -> float:
    return max(volume(sizes, tasks), nodes_by_caps(sizes, tasks))


def volume_bound(sizes: Sizes, tasks: Ints) -> int:
    """The fractional bound in whole nodes. Even tasks of no size need one."""
    least = 1 if tasks.any() else 0
    return max(round_up(fractional_bound(sizes, tasks)), least)


def whole_task_bound(sizes: Sizes, tasks: Ints) -> int:
    """A quick bound that is stronger than the volume bound where tasks are large.

    If shares add up to less than 1, their values of floor((k + 1) * share) add up to at most k (Fekete and Schepers,
    2001). That holds for memory, and for the load in the busiest hour.
    """
    mean, across, along, memory = sizes.linear
    busiest = math.atan2(along @ tasks, across @ tasks)
    load = mean + across * math.cos(busiest) + along * math.sin(busiest) + margin_shares(sizes, tasks)
    shares = np.array([load, memory]) * (1 - 1e-8)
    by_shares = max((np.floor((k + 1) * shares) @ tasks).max() / k for k in range(1, 11))
    by_job = (tasks / np.maximum(sizes.alone, 1)).max()
    return max(volume_bound(sizes, tasks), round_up(by_shares), round_up(by_job))


def cone_relaxation(sizes: Sizes, tasks: Ints, groups: int = 4) -> float:
    """Equations 2 to 4 with fractional variables, by SCS. Nodes are identical, so a few groups stand for them all.

    SCS is accurate to a few digits only, so this checks the volume bound and is never reported as proven.
    """
    import cvxpy as cp

    from engine.core.solvers.cone import minimum_by_scs

    scale = max(volume(sizes, tasks), 1e-9)
    share, nodes = cp.Variable((len(sizes), groups), nonneg=True), cp.Variable(groups, nonneg=True)
    totals = np.vstack([sizes.linear, margin_shares(sizes, tasks)]) * tasks / scale @ share
    constraints = [
        cp.sum(share, axis=1) == 1,
        cp.SOC(nodes - totals[0] - totals[4], totals[1:3], axis=0),
        totals[3] <= nodes,
    ]
    return minimum_by_scs(cp.Problem(cp.Minimize(cp.sum(nodes)), constraints)) * scale
