"""The deadline problem. Times are held in whole seconds, so that no rounding can miss a deadline."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from engine.core.errors import InputError, NoPlanError, check_number
from engine.core.text import number, plural
from engine.deadline.availability import SpotModel

IDLE, SPOT, ON_DEMAND = 0, 1, 2
CHOICES = ("idle", "spot", "on-demand")
MOST_STEPS, MOST_RESTART_STEPS = 60_000, 120


@dataclass(frozen=True)
class DeadlineJob:
    """Work that can stop and go on, with what is done kept.

    Attributes:
        work_hours: How long it runs if never stopped.
        deadline_hours: From now.
        restart_minutes: After every start of a machine, the first too: billed, with no progress.
        spot_price: For one machine and hour.
        on_demand: The on-demand price for one machine and hour.
        machines: How many it needs at once. They start and stop together.

    Raises:
        InputError: A number is out of range.
    """

    work_hours: float
    deadline_hours: float
    restart_minutes: float
    spot_price: float
    on_demand: float
    machines: int = 1

    def __post_init__(self) -> None:
        for name in ("work_hours", "deadline_hours", "on_demand"):
            check_number(getattr(self, name), name, above=True)
        check_number(self.restart_minutes, "restart_minutes")
        check_number(self.spot_price, "spot_price")
        check_number(self.machines, "machines", least=1, whole=True)


@dataclass(frozen=True, eq=False)
class Problem:
    """A job to finish by its deadline at the least expected cost.

    In each step the job sees whether spot can be had, and is idle, on spot or on demand. Whole steps are billed.

    Attributes:
        job: The work, the deadline and the prices.
        model: How spot comes and goes. It also sets the length of a step.

    Raises:
        NoPlanError: Even on-demand machines would miss the deadline. The message says by how much.
        InputError: The deadline or the restart spans too many steps.
    """

    job: DeadlineJob
    model: SpotModel

    def __post_init__(self) -> None:
        if self.slack < self.restart:
            late = self.restart - self.slack
            by = plural(late / 60, "minute") if late < 7200 else plural(late / 3600, "hour")
            needed = math.ceil((self.work + self.restart) / 36) / 100
            raise NoPlanError(
                f"Even on demand, the job misses its deadline by {by}: with its start it takes {number(needed)} hours. "
                "Allow that long, or shorten the work."
            )
        if self.steps > MOST_STEPS or self.restart > MOST_RESTART_STEPS * self.step:
            raise InputError(
                f"The deadline may span {MOST_STEPS:,} steps and a restart {MOST_RESTART_STEPS}, and a step here is "
                f"{plural(self.model.step_minutes, 'minute')}.",
                "Give availability in longer steps, or shorten those times.",
            )

    @cached_property
    def step(self) -> int:
        """The length of a step, in seconds."""
        return round(60 * self.model.step_minutes)

    @cached_property
    def work(self) -> int:
        """The work to do, in seconds."""
        return max(1, round(3600 * self.job.work_hours))

    @cached_property
    def restart(self) -> int:
        """The time that each start of a machine takes, in seconds."""
        return round(60 * self.job.restart_minutes)

    @cached_property
    def deadline(self) -> int:
        """The time to the deadline, in seconds."""
        return round(3600 * self.job.deadline_hours)

    @property
    def slack(self) -> int:
        """The seconds that may pass without progress."""
        return self.deadline - self.work

    @property
    def steps(self) -> int:
        """The number of steps to the deadline. The last may end after it."""
        return math.ceil(self.deadline / self.step)

    @property
    def step_costs(self) -> tuple[float, float, float]:
        """The cost of one step for all the machines: idle, on spot and on demand."""
        hours = self.job.machines * self.step / 3600
        return 0.0, hours * self.job.spot_price, hours * self.job.on_demand

    @property
    def on_demand_cost(self) -> float:
        """The cost of running the whole job on demand."""
        return math.ceil((self.work + self.restart) / self.step) * self.step_costs[ON_DEMAND]

    @property
    def latest_start_hours(self) -> float:
        """With no work done, the last step's start at which on-demand machines still finish in time."""
        return (self.slack - self.restart) // self.step * self.step / 3600
