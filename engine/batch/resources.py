"""What can be reserved, and what tasks ask for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.core.errors import InputError, check_number

MOST_COUNT = 10**9


@dataclass(frozen=True, eq=False)
class Resource:
    """A type of machine that can be reserved (the paper's b).

    Attributes:
        name: Its own name.
        cost: The price of one machine, above 0 and for the same period in all resources (the paper's c(b)).
        available: How many can be had. None for no limit.
        attributes: Numbers or words that slots' rules can test, such as {"memory_gb": 16}.

    Raises:
        InputError: The name is blank, or a number is out of range.
    """

    name: str
    cost: float
    available: int | None = None
    attributes: Mapping[str, float | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A resource has no name.", "Give every resource its own name.", column="resource")
        check_number(self.cost, "cost", self.name, above=True)
        if self.available is not None:
            check_number(self.available, "available", self.name, whole=True)
            object.__setattr__(self, "available", int(self.available))


@dataclass(frozen=True)
class Slot:
    """Some machines that a task needs at the same time as its other slots (the paper's x_ij).

    Attributes:
        task: The task's name.
        name: The slot's own name within the task.
        count: How many machines.
        accepts: Resource names joined by |, a rule such as "memory_gb > 2", or * for any resource.
        origin: The file, row and column that `accepts` came from, for messages.

    Raises:
        InputError: The task's name is blank, or the count is not a whole number from 0 to a billion.
    """

    task: str
    name: str
    count: int
    accepts: str
    origin: tuple[str, int | None, str] = ("", None, "accepts")

    def __post_init__(self) -> None:
        if not self.task.strip():
            raise InputError("The task is not named.", "Name it in every row.", column="task")
        check_number(self.count, "count", self.task, whole=True)
        if self.count > MOST_COUNT:
            raise InputError(f"'{self.task}' needs over {MOST_COUNT:,} machines.", "Check the count.", column="count")
        object.__setattr__(self, "count", int(self.count))
