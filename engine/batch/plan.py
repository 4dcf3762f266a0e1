"""A pool to reserve, and which of its machines fill each slot."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from engine.batch.flows import TaskFlow, flows_within
from engine.batch.problem import Problem
from engine.core.arrays import Ints
from engine.core.result import require


@dataclass(frozen=True)
class Assignment:
    """Some machines of the pool that fill one slot.

    Attributes:
        task: The task's name.
        slot: The slot's name.
        resource: The resource's name.
        count: How many machines.
    """

    task: str
    slot: str
    resource: str
    count: int


@dataclass(frozen=True, eq=False)
class Plan:
    """A pool, and each task's share of it.

    Attributes:
        problem: The problem that it answers.
        pool: The machines to reserve, by resource (the paper's B(A)).
        filling: Entries of (slot, resource, count). Slots and resources are places in the problem's lists.
    """

    problem: Problem
    pool: Ints
    filling: list[tuple[int, int, int]]

    @classmethod
    def of(cls, problem: Problem, pool: Ints, flows: list[TaskFlow] | None = None) -> Plan:
        """The plan that fills the slots from a pool. It is not checked.

        Args:
            problem: The problem to answer.
            pool: Machines by resource.
            flows: Each task's allocation, if it is known. By default each takes the pool's cheapest machines.
        """
        filling = [
            (slot, int(problem.by_cost[resource]), round(count))
            for task in flows or flows_within(problem, pool)
            for slot, flow in zip(task.slots, task.flow, strict=True)
            for resource, count in sorted(flow.items())
        ]
        return cls(problem, pool, filling)

    @property
    def reserved(self) -> dict[str, int]:
        """The machines to reserve, by resource name, without those of which there are none."""
        return {r.name: int(count) for r, count in zip(self.problem.resources, self.pool, strict=True) if count}

    @property
    def assignments(self) -> list[Assignment]:
        """Which machines fill each slot, by name."""
        slots, resources = self.problem.slots, self.problem.resources
        return [Assignment(slots[s].task, slots[s].name, resources[r].name, count) for s, r, count in self.filling]

    @property
    def cost(self) -> float:
        """The pool's cost, in the unit of `Resource.cost`."""
        cost = float(self.problem.costs @ self.pool)
        return round(cost, 10) if cost >= 0.01 else float(f"{cost:.10g}")

    @property
    def objective(self) -> float:
        """The pool's cost or its number of machines, whichever the problem minimises."""
        return self.cost if self.problem.minimise == "cost" else float(self.pool.sum())

    def check(self) -> None:
        """Confirm that every slot is filled with resources that it accepts, from a pool that can be had.

        Raises:
            InvalidPlanError: It is not so.
        """
        problem, filled = self.problem, [0] * len(self.problem.slots)
        taken: Counter[tuple[str, int]] = Counter()
        for slot, resource, count in self.filling:
            require(count > 0 and problem.accepted[slot, resource], "a slot gets a resource that it does not accept")
            filled[slot] += count
            taken[problem.slots[slot].task, resource] += count
        require(((self.pool >= 0) & (self.pool <= problem.available)).all(), "more is reserved than is available")
        require(filled == problem.counts.tolist(), "a slot is not filled exactly")
        require(all(count <= self.pool[resource] for (_, resource), count in taken.items()), "a task exceeds the pool")
