"""The periodic packing problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Ints
from engine.core.errors import InputError, check_number
from engine.packing.bounds import nodes_by_caps, volume_bound
from engine.packing.jobs import Job
from engine.packing.sizes import FULL, NO_CAP, Sizes

MOST_JOBS, MOST_TASKS, MOST_NODES = 10_000, 5_000_000, 300_000


class SmallNodeError(InputError):
    """The jobs cannot be packed on nodes of this size, though they may be on larger ones."""

    least_nodes: float = np.inf  # finite where a packing exists, but is too large to work out


@dataclass(frozen=True, eq=False)
class Problem:
    """Place every task on as few identical nodes as possible.

    Attributes:
        jobs: The services, each under its own name.
        capacity: One node's CPU, in the unit of the jobs' load (the paper's C).
        memory: One node's memory, in the unit of the jobs'. None for no limit.
        headroom: The share of CPU and memory that stays free after the overhead, from 0 to below 1.
        safety: How many standard deviations of its jobs' noise a node keeps free above its daily peak.
        max_tasks: The most tasks that one node may hold. None for no cap.
        overhead_cpu: The CPU taken off every node.
        overhead_memory: The memory taken off every node.
        spare_nodes: Empty nodes added to every plan.

    Raises:
        InputError: A name repeats, a number is out of range, a task fits no node, or the problem is too large.
    """

    jobs: Sequence[Job]
    capacity: float
    memory: float | None = None
    headroom: float = 0.0
    safety: float = 0.0
    max_tasks: int | None = None
    overhead_cpu: float = 0.0
    overhead_memory: float = 0.0
    spare_nodes: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "jobs", tuple(self.jobs))
        check_number(self.capacity, "capacity", above=True)
        check_number(1 if self.memory is None else self.memory, "memory", above=True)
        check_number(self.safety, "safety")
        if not 0 <= self.headroom < 1:
            raise InputError(f"The headroom is {self.headroom:g}.", "Give a share from 0 to below 1.")
        if not 0 < len(self.jobs) <= MOST_JOBS:
            raise InputError(f"There are {len(self.jobs):,} jobs.", f"Give between 1 and {MOST_JOBS:,}.")
        name, count = Counter(job.name for job in self.jobs).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} jobs are named '{name}'.", "Give every job its own name.", column="job")
        self._check_rules()
        self._require_room_after_overhead()
        self._require_each_task_fits()
        self._require_one_cluster()

    @property
    def usable(self) -> float:
        """The CPU that a node offers to tasks, after overhead and headroom."""
        return (self.capacity - self.overhead_cpu) * (1 - self.headroom)

    @property
    def usable_memory(self) -> float:
        """The memory that a node offers to tasks, after overhead and headroom. It is infinite without a limit."""
        return np.inf if self.memory is None else (self.memory - self.overhead_memory) * (1 - self.headroom)

    @cached_property
    def most_per_node(self) -> Ints:
        """By job, the most of its tasks that one node may hold. It is a billion without a cap."""
        return np.array([min(job.max_per_node or NO_CAP, NO_CAP) for job in self.jobs], np.int64)

    @cached_property
    def tasks(self) -> Ints:
        """By job, its number of tasks."""
        return np.array([job.tasks for job in self.jobs], np.int64)

    @cached_property
    def sizes(self) -> Sizes:
        """The jobs as arrays, in shares of what a node offers."""
        mean, amplitude, hour, memory, noise = np.array(
            [(j.mean, j.amplitude, j.peak_hour, j.memory, j.noise) for j in self.jobs], float
        ).T
        angle = hour * np.pi / 12
        load = np.array([mean, amplitude * np.cos(angle), amplitude * np.sin(angle)]) / self.usable
        linear = np.vstack([load, memory / self.usable_memory])
        variance = (self.safety * noise / self.usable) ** 2
        return Sizes(linear, variance, self.most_per_node, min(self.max_tasks or NO_CAP, NO_CAP))

    def _check_rules(self) -> None:
        check_number(self.overhead_cpu, "overhead_cpu")
        check_number(self.overhead_memory, "overhead_memory")
        check_number(self.spare_nodes, "spare_nodes", whole=True)
        object.__setattr__(self, "spare_nodes", int(self.spare_nodes))
        if self.max_tasks is not None:
            check_number(self.max_tasks, "max_tasks", least=1, whole=True)
            object.__setattr__(self, "max_tasks", int(self.max_tasks))

    def _require_room_after_overhead(self) -> None:
        limits = (("CPU", self.overhead_cpu, self.capacity), ("memory", self.overhead_memory, self.memory or np.inf))
        for what, overhead, size in limits:
            if overhead >= size:
                raise SmallNodeError(
                    f"The {what} overhead of {overhead:.10g} leaves nothing of a node's {size:.10g}.",
                    "Use larger nodes, or lower the overhead.",
                )

    def _require_one_cluster(self) -> None:
        remedy = "Pack one cluster at a time."
        if (tasks := self.tasks.sum()) > MOST_TASKS:
            raise InputError(f"The jobs come to {tasks:,} tasks, over the limit of {MOST_TASKS:,}.", remedy)
        by_load = float(self.tasks @ np.maximum(self.sizes.peak, self.sizes.memory))
        nodes = max(by_load, nodes_by_caps(self.sizes, self.tasks))
        if nodes > MOST_NODES:
            fault = f"The jobs come to {nodes:,.0f} nodes at their peaks, over the limit of {MOST_NODES:,}."
            error = SmallNodeError(fault, remedy)
            error.least_nodes = volume_bound(self.sizes, self.tasks)
            raise error

    def _require_each_task_fits(self) -> None:
        """Refuse a task that does not fit a node alone.

        Sharing cannot help it: a partner offsets some of its swing only by adding as much mean load.
        """
        limits = (
            ("at its peak", self.sizes.peak, self.usable),
            ("of memory", self.sizes.memory, self.usable_memory),
        )
        for what, shares, room in limits:
            large = np.flatnonzero((shares > FULL) & (self.tasks > 0)).tolist()
            if large:
                job = self.jobs[large[0]]
                has_margin = self.safety > 0 and job.noise > 0 and what != "of memory"
                margin = ", safety margin included" if has_margin else ""
                more = f" {len(large) - 1} more jobs are too big as well." if len(large) > 1 else ""
                raise SmallNodeError(
                    f"One task of '{job.name}' needs {shares[large[0]] * room:.10g} {what}{margin}, "
                    f"but a node offers {room:.10g}.{more}",
                    "Use larger nodes, or split the job into smaller tasks.",
                )
