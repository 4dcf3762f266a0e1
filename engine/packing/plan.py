"""A packing, which counts its own nodes and checks its own feasibility."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.core.result import require
from engine.packing.placement import Placement
from engine.packing.problem import Problem


@dataclass(frozen=True)
class Configuration:
    """Some nodes that all hold the same tasks.

    Attributes:
        nodes: How many such nodes there are.
        tasks: By job name, the tasks on each of them.
    """

    nodes: int
    tasks: dict[str, int]


@dataclass(frozen=True, eq=False)
class Plan:
    """Which tasks share a node.

    Attributes:
        problem: The problem that it answers.
        placement: The configurations as arrays. `configurations` gives them by name.
    """

    problem: Problem
    placement: Placement

    @property
    def objective(self) -> int:
        """The nodes to rent: those that hold tasks, and the spare ones."""
        return self.placement.nodes + self.problem.spare_nodes

    @property
    def fullness(self) -> Floats:
        """By configuration, the share of a node's usable CPU or memory that is in use at its peak."""
        return self.problem.sizes.fullness(self.placement.counts)

    @cached_property
    def configurations(self) -> list[Configuration]:
        """Each distinct mix of tasks, and how many nodes hold it. Spare nodes are left out."""
        names, counts = [job.name for job in self.problem.jobs], self.placement.counts.tolil()
        return [
            Configuration(nodes, {names[job]: int(count) for job, count in zip(jobs, tasks, strict=True)})
            for nodes, jobs, tasks in zip(self.placement.copies.tolist(), counts.rows, counts.data, strict=True)
        ]

    def waves(self, hours: Floats) -> Floats:
        """One task's load at these hours of the day, by job and hour, in the unit of the node's capacity."""
        mean, x, y, _ = self.problem.sizes.linear[:, :, None] * self.problem.usable
        return mean + x * np.cos(hours * np.pi / 12) + y * np.sin(hours * np.pi / 12)

    def check(self) -> None:
        """Confirm that the plan passes `check_rules`, and that no node's peak load is over its capacity.

        Raises:
            InvalidPlanError: It is not so.
        """
        self.check_rules()
        require((self.fullness <= 1 + 1e-10).all(), "a node is over capacity")

    def check_rules(self) -> None:
        """Confirm that each task is placed once, within memory and the caps on tasks. CPU load is not checked.

        Raises:
            InvalidPlanError: It is not so.
        """
        placement, sizes = self.placement, self.problem.sizes
        require((placement.copies > 0).all() and (placement.counts.data > 0).all(), "a count is not positive")
        require((placement.placed == self.problem.tasks).all(), "tasks are not placed exactly once")
        require((placement.counts @ sizes.memory <= 1 + 1e-10).all(), "a node is over capacity in memory")
        require(sizes.within_caps(placement.counts).all(), "a node holds more tasks than allowed")
