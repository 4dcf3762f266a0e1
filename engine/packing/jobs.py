"""A service whose load follows the day."""

from __future__ import annotations

from dataclasses import dataclass

from engine.core.errors import InputError, check_number
from engine.core.text import number


@dataclass(frozen=True)
class Job:
    """A service of identical tasks. Each needs `mean + amplitude * cos(2π (hour - peak_hour) / 24)` of CPU.

    Attributes:
        name: Its own name.
        tasks: How many copies run (the paper's N_j).
        mean: One task's mean load, in the unit of the node's capacity (C_j).
        amplitude: How far the load swings above and below that, at most the mean (ρ_j).
        peak_hour: The hour of the day at which it is highest, from 0 to 24 (φ_j).
        memory: One task's memory, in the unit of the node's.
        noise: The standard deviation of a task's load around the wave. A job's tasks are taken to move together.
        max_per_node: The most of its tasks that one node may hold. None for no cap.

    Raises:
        InputError: The name is blank, or a number is out of range.
    """

    name: str
    tasks: int
    mean: float
    amplitude: float = 0.0
    peak_hour: float = 0.0
    memory: float = 0.0
    noise: float = 0.0
    max_per_node: int | None = None

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A job has no name.", "Give every job its own name.", column="job")
        check_number(self.tasks, "tasks", self.name, whole=True)
        object.__setattr__(self, "tasks", int(self.tasks))
        for column in ("mean", "amplitude", "peak_hour", "memory", "noise"):
            check_number(getattr(self, column), column, self.name)
        if self.max_per_node is not None:
            check_number(self.max_per_node, "max_per_node", self.name, least=1, whole=True)
            object.__setattr__(self, "max_per_node", int(self.max_per_node))
        if self.peak_hour > 24:
            raise InputError(f"'{self.name}' peaks at hour {self.peak_hour:g}.", "Enter 0 to 24.", column="peak_hour")
        if self.amplitude > self.mean:
            raise InputError(
                f"'{self.name}' has an amplitude of {number(self.amplitude)}, above its mean of {number(self.mean)}, "
                "so its load would go negative.",
                "Lower the amplitude or raise the mean.",
                column="amplitude",
            )
