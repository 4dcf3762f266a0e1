"""What the deadline question's report and charts draw on. Times are in hours from the job's start."""

from __future__ import annotations

from dataclasses import dataclass

from engine.core.arrays import Array, Flags, Floats
from engine.core.result import require
from engine.deadline import DeadlineJob
from engine.questions.answer import Answer

OUT_OF_REACH = -1


@dataclass(frozen=True, eq=False)
class RunProgress:
    """One run, until its work is done.

    Attributes:
        hours: The start of each step, and then the moment that the work is done: one more than there are steps.
        work_done: The hours of work done by each of `hours`.
        choices: By step, an index into `engine.deadline.problem.CHOICES`.
        available: By step, whether spot could be had.
        cost: Of the whole run.
    """

    hours: Floats
    work_done: Floats
    choices: Array
    available: Flags
    cost: float


@dataclass(frozen=True, eq=False)
class PolicyMap:
    """The policy in one circumstance, once spot has been there, or gone, for a long spell.

    Attributes:
        title: The circumstance in words.
        hours: The times shown.
        work_left: The hours of work left shown, rising.
        choices: By work left and time, an index into `CHOICES`, or OUT_OF_REACH where no run can be.
    """

    title: str
    hours: Floats
    work_left: Floats
    choices: Array


@dataclass(frozen=True, eq=False)
class DeadlineAnalysis:
    """What is kept of a policy and its runs.

    Attributes:
        job: With the prices used.
        assumed: Whether availability is assumed, so that there is no history for a backtest.
        on_demand_cost: Of the whole job on demand.
        most_cost: No availability can make the job cost more.
        latest_start_hours: With no work done, the last moment to start on demand.
        choice_with_spot: The first step's choice if spot can be had: "idle", "spot" or "on-demand".
        choice_without_spot: The first step's choice if it cannot.
        no_spot_switch_hours: How long the policy waits before it starts on demand, if spot never comes.
        typical_run: The simulated run of median cost.
        no_spot_run: The run if spot never comes.
        replay_run: The run on the user's replay, if there is one.
        maps: The policy while waiting and while on demand, each without spot and with it.
        costs: Of each simulated run.
    """

    job: DeadlineJob
    assumed: bool
    on_demand_cost: float
    most_cost: float
    latest_start_hours: float
    choice_with_spot: str
    choice_without_spot: str
    no_spot_switch_hours: float
    typical_run: RunProgress
    no_spot_run: RunProgress
    replay_run: RunProgress | None
    maps: tuple[PolicyMap, ...]
    costs: Floats


@dataclass(frozen=True)
class PolicyCost:
    """A checked policy's expected cost. An answer holds this in place of the policy, which is large."""

    objective: float

    def check(self) -> None:
        require(self.objective >= 0, "the cost is negative")


DeadlineAnswer = Answer[PolicyCost, DeadlineAnalysis]
