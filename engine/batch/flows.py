"""Maximum flows from a task's slots to the resources (the paper's Figure 2), grown one resource at a time.

The graphs are tiny and are re-solved thousands of times after one added machine, so they keep their flow between
calls. Resources are numbered by cost here, and sets of them are bits of an integer.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from engine.batch.problem import Problem
from engine.core.arrays import Array
from engine.core.errors import NoPlanError
from engine.core.text import listing, number, plural

EPSILON = 1e-7


def bits(mask: int) -> Iterator[int]:
    """The places of the bits that are set, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class TaskFlow:
    """The machines given so far to one task's slots.

    Attributes:
        slots: The task's slots, as places in the problem. The other lists follow their order.
        accepts: By slot, the resources that it accepts, as bits.
        unmet: By slot, the machines that it still needs.
        flow: By slot, how many it has of each resource.
        reach: As bits, the resources of which one more copy would add flow, perhaps after other slots make way.
    """

    def __init__(self, problem: Problem, slots: Sequence[int]) -> None:
        self.slots = slots
        self.accepts = [problem.masks[slot] for slot in slots]
        self.unmet: list[float] = [problem.slots[slot].count for slot in slots]
        self.flow: list[dict[int, float]] = [{} for _ in slots]
        self._used = [0] * len(slots)
        self._search()

    def _search(self) -> None:
        """Work out `reach`, by a breadth-first search from the slots that still need machines."""
        self._came_from: dict[int, int] = {slot: -1 for slot, unmet in enumerate(self.unmet) if unmet > EPSILON}
        queue, reach = list(self._came_from), 0
        others = [slot for slot, used in enumerate(self._used) if used and slot not in self._came_from]
        for slot in queue:
            reach |= (accepts := self.accepts[slot])
            if found := [other for other in others if accepts & self._used[other]]:
                self._came_from.update(dict.fromkeys(found, slot))
                queue += found
                others = [other for other in others if other not in self._came_from]
        self.reach = reach

    @property
    def blocked(self) -> list[int]:
        """At a maximum flow, the slots that together need more than they can get (a minimum cut)."""
        return [self.slots[slot] for slot in self._came_from]

    def path(self, resource: int) -> tuple[float, list[tuple[int, int, int]]]:
        """How much can be sent to a resource in `reach`, and the steps: (slot, what it takes, what it gives up)."""
        slot = next(slot for slot in self._came_from if self.accepts[slot] >> resource & 1)
        steps, amount = [], float("inf")
        while (before := self._came_from[slot]) >= 0:
            freed = next(bits(self.accepts[before] & self._used[slot]))
            steps.append((slot, resource, freed))
            amount = min(amount, self.flow[slot][freed])
            slot, resource = before, freed
        return min(amount, self.unmet[slot]), [*steps, (slot, resource, -1)]

    def send(self, amount: float, steps: list[tuple[int, int, int]]) -> None:
        """Move this many machines along the steps that `path` gave."""
        for slot, taken, freed in steps:
            flow = self.flow[slot]
            flow[taken] = flow.get(taken, 0) + amount
            self._used[slot] |= 1 << taken
            if freed < 0:
                self.unmet[slot] -= amount
            elif flow[freed] - amount > EPSILON:
                flow[freed] -= amount
            else:
                del flow[freed]
                self._used[slot] &= ~(1 << freed)
        self._search()

    def fill(self, supply: PoolSupply) -> TaskFlow:
        """Use the supply, cheapest resource first.

        Only the edges into the sink have a cost, so these are the successive shortest paths of a min-cost flow.
        """
        untried = supply.mask
        while candidates := self.reach & untried:
            resource = next(bits(candidates))
            untried ^= 1 << resource
            left = supply.amounts[resource]
            while left > EPSILON and self.reach >> resource & 1:
                amount, steps = self.path(resource)
                self.send(min(amount, left), steps)
                left -= amount
        return self

    def usage(self) -> dict[int, float]:
        usage: dict[int, float] = {}
        for flow in self.flow:
            for resource, amount in flow.items():
                usage[resource] = usage.get(resource, 0) + amount
        return usage


class PoolSupply:
    """A pool's machines, renumbered from the problem's order into the order of cost that flows use."""

    def __init__(self, problem: Problem, pool: Array) -> None:
        self.amounts = pool[problem.by_cost].tolist()
        self.mask = sum(1 << place for place, amount in enumerate(self.amounts) if amount > EPSILON)


def flows_within(problem: Problem, pool: Array) -> list[TaskFlow]:
    """Each task's largest flow into this pool."""
    supply = PoolSupply(problem, pool)
    return [TaskFlow(problem, slots).fill(supply) for slots in problem.tasks.values()]


def usage_by_task(problem: Problem, flows: Sequence[TaskFlow]) -> Iterator[tuple[Array, Array]]:
    """Each task's resources, as places in the problem, and how many of each it uses."""
    for usage in (flow.usage() for flow in flows):
        yield problem.by_cost[list(usage)], np.fromiter(usage.values(), np.int64)


def cheapest_flows(problem: Problem) -> list[TaskFlow]:
    """Each task's own cheapest allocation. Raises `NoPlanError` if a task cannot run even alone (Theorem 1)."""
    flows = flows_within(problem, problem.most)
    stuck = [flow for flow in flows if flow.blocked]
    if stuck:
        more = f" {plural(len(stuck) - 1, 'other task')} cannot run either." if len(stuck) > 1 else ""
        raise NoPlanError(f"No plan exists: {_shortfall(problem, stuck[0].blocked)}{more}")
    return flows


def _shortfall(problem: Problem, blocked: list[int]) -> str:
    """Say why a task cannot run, naming the first group of its blocked slots that share resources."""
    group, mask = [blocked[0]], problem.masks[blocked[0]]
    while joining := [slot for slot in blocked if slot not in group and problem.masks[slot] & mask]:
        group.append(joining[0])
        mask |= problem.masks[joining[0]]
    slots, places = [problem.slots[slot] for slot in sorted(group)], problem.by_cost[list(bits(mask))]
    task = f"in task '{slots[0].task}'"
    if not mask:
        return f"{task}, no resource fits slot '{slots[0].name}' ({slots[0].accepts}). Loosen its rule, or add one."
    need, have = sum(slot.count for slot in slots), problem.available[places].sum()
    names = listing(f"'{slot.name}'" for slot in slots)
    kinds = listing((problem.resources[place].name for place in places), last="or")
    asking = f"slots {names} compete for" if len(slots) > 1 else f"slot {names} needs"
    return (
        f"{task}, {asking} {need:,} of {kinds}, but {number(have)} are available: {number(need - have)} missing. "
        "Raise the availability, or accept more types."
    )
