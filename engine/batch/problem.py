"""The batch allocation problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.batch.acceptance import Acceptance
from engine.batch.resources import Resource, Slot
from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError

MOST_RESOURCES, MOST_SLOTS, MOST_PAIRS = 10_000, 100_000, 100_000_000
MOST_SLOTS_IN_A_TASK = 500


@dataclass(frozen=True, eq=False)
class Problem:
    """Reserve one pool for tasks that run one after another. The slots of one task run at the same time.

    Attributes:
        resources: What can be reserved.
        slots: What the tasks need.
        minimise: "cost" or "machines".
        subsume_by: The attributes by which a larger resource may stand in for a named one.

    Raises:
        InputError: A list is empty or too long, a name repeats or is unknown, or a slot's rule cannot be read.
    """

    resources: Sequence[Resource]
    slots: Sequence[Slot]
    minimise: str = "cost"
    subsume_by: Sequence[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "resources", tuple(self.resources))
        object.__setattr__(self, "slots", tuple(self.slots))
        if self.minimise not in ("cost", "machines"):
            raise InputError(f"'{self.minimise}' cannot be minimised.", "Choose cost or machines.")
        for size, most, what in (
            (len(self.resources), MOST_RESOURCES, "resources"),
            (len(self.slots), MOST_SLOTS, "slots"),
            (len(self.resources) * len(self.slots), MOST_PAIRS, "pairs of a slot and a resource"),
            (max(map(len, self.tasks.values()), default=1), MOST_SLOTS_IN_A_TASK, "slots in one task"),
        ):
            if not 0 < size <= most:
                raise InputError(f"There are {size:,} {what}.", f"Give between 1 and {most:,}.")
        for names in ([r.name for r in self.resources], [f"{slot.task}', slot '{slot.name}" for slot in self.slots]):
            name, count = Counter(names).most_common(1)[0]
            if count > 1:
                raise InputError(f"'{name}' is listed {count} times.", "Give each its own name.")
        self.accepted  # noqa: B018 (validates every slot)

    @cached_property
    def tasks(self) -> dict[str, list[int]]:
        """Each task's slots, as places in `slots`."""
        tasks: dict[str, list[int]] = {}
        for place, slot in enumerate(self.slots):
            tasks.setdefault(slot.task, []).append(place)
        return tasks

    @cached_property
    def accepted(self) -> Flags:
        """By slot and resource, whether the slot accepts it."""
        acceptance, resolved = Acceptance(self.resources, self.subsume_by), {}
        for slot in self.slots:
            try:
                if slot.accepts not in resolved:
                    resolved[slot.accepts] = acceptance.of(slot.accepts)
            except InputError as error:
                error.file, error.row, error.column = slot.origin
                raise
        return np.array([resolved[slot.accepts] for slot in self.slots])

    @cached_property
    def counts(self) -> Ints:
        """By slot, the machines that it needs."""
        return np.array([slot.count for slot in self.slots], np.int64)

    @cached_property
    def costs(self) -> Floats:
        """By resource, the cost of one machine."""
        return np.array([resource.cost for resource in self.resources], float)

    @cached_property
    def weights(self) -> Floats:
        """What the objective counts for one copy of each resource."""
        return self.costs if self.minimise == "cost" else np.ones(len(self.resources))

    @cached_property
    def available(self) -> Floats:
        """By resource, how many can be had. It is infinite without a limit."""
        return np.array([np.inf if r.available is None else r.available for r in self.resources], float)

    @cached_property
    def most(self) -> Ints:
        """By resource, the most that a pool needs: what is available, up to what the largest task could use."""
        return np.minimum(self.available, self.largest_task).astype(np.int64)

    @cached_property
    def largest_task(self) -> int:
        """The most machines that one task needs at once."""
        return max(int(self.counts[slots].sum()) for slots in self.tasks.values())

    @cached_property
    def masks(self) -> list[int]:
        """Each slot's accepted resources as bits, the cheapest resource in the lowest."""
        packed = np.packbits(self.accepted[:, self.by_cost], axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in packed]

    @cached_property
    def by_cost(self) -> Ints:
        """The resources' places, cheapest first."""
        return np.argsort(self.costs, kind="stable")
