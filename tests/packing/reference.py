"""The rules of a node from their definitions, and the fewest nodes by brute force."""

import itertools
from functools import cache

import numpy as np

CLOCK = np.linspace(0, 24, 2881)


def obeys_rules(problem, counts):
    """By node, from the definitions alone."""
    jobs, share = problem.jobs, 1 - problem.headroom
    waves = np.array([j.mean + j.amplitude * np.cos(2 * np.pi * (CLOCK - j.peak_hour) / 24) for j in jobs])
    cpu = (counts @ waves).max(axis=1) + problem.safety * np.sqrt(counts**2 @ [j.noise**2 for j in jobs])
    return (
        (cpu <= (problem.capacity - problem.overhead_cpu) * share + 1e-9)
        & (counts @ [j.memory for j in jobs] <= ((problem.memory or np.inf) - problem.overhead_memory) * share + 1e-9)
        & (counts.sum(axis=1) <= (problem.max_tasks or np.inf))
        & (counts <= [j.max_per_node or np.inf for j in jobs]).all(axis=1)
    )


def allowed_nodes(problem):
    counts = np.array(list(itertools.product(*(range(job.tasks + 1) for job in problem.jobs))))
    return counts[obeys_rules(problem, counts)]


def fewest_nodes(problem):
    """Tries every way to fill the node of the first task left. Spare nodes are included."""
    nodes = allowed_nodes(problem)

    @cache
    def fewest(left):
        if not any(left):
            return 0
        usable = nodes[(nodes <= left).all(axis=1) & (nodes[:, np.flatnonzero(left)[0]] > 0)]
        return 1 + min(fewest(tuple(rest)) for rest in (left - usable).tolist())

    return fewest(tuple(job.tasks for job in problem.jobs)) + problem.spare_nodes
