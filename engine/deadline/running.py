"""Follows a policy step by step, on given or random availability."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.text import number
from engine.deadline.availability import Availability
from engine.deadline.moment import ChoiceRule, Moment, guarded
from engine.deadline.problem import CHOICES, IDLE, SPOT, Problem

MOST_RUNS, FEWEST_RUNS, RUN_STEPS = 2000, 100, 1_500_000


class HasRule(Protocol):
    """What a run needs of a `Policy`, whose module imports this one."""

    @property
    def problem(self) -> Problem: ...

    @property
    def rule(self) -> ChoiceRule: ...


@dataclass(frozen=True, eq=False)
class Runs:
    """Runs of one job. Arrays are by step and run.

    Attributes:
        problem: The job and the model of availability.
        chosen: IDLE, SPOT or ON_DEMAND.
        left: The seconds of work left when the step starts.
        states: The availability's states.
    """

    problem: Problem
    chosen: Ints
    left: Ints
    states: Ints

    @property
    def costs(self) -> Floats:
        """The cost of each run."""
        return np.asarray(np.array(self.problem.step_costs)[self.chosen].sum(axis=0))

    def choices(self, run: int = 0) -> list[str]:
        """The choices of one run, counted from 0: "idle", "spot" or "on-demand" for each step until it is done."""
        return [CHOICES[choice] for choice in self.chosen[self.left[:, run] > 0, run]]


def follow(problem: Problem, rule: ChoiceRule, states: Ints) -> tuple[Runs, Ints]:
    """The runs on these states, by step and run, and the work that each has left when the states end."""
    left = np.full(states.shape[1], problem.work)
    running, delay = np.full_like(left, IDLE), np.zeros_like(left)
    chosen, lefts = np.zeros(states.shape, np.int64), np.zeros(states.shape, np.int64)
    for step, state in enumerate(states):
        if not left.any():
            break
        running = np.where((running == SPOT) & ~problem.model.has_spot[state], IDLE, running)
        moment = Moment(step, left, running, delay, state)
        running = np.where(left > 0, guarded(problem, moment, rule(problem, moment)), IDLE)
        chosen[step], lefts[step] = running, left
        waiting = moment.delay_of(problem, running)
        delay = np.maximum(waiting - problem.step, 0)
        worked = np.maximum(problem.step - waiting, 0)
        left = np.maximum(left - worked, 0)
    return Runs(problem, chosen, lefts, states), left


def simulate(policy: HasRule, seed: int = 0, runs: int | None = None) -> Runs:
    """Runs on availability drawn from the model. By default, as many as take well under a second."""
    problem = policy.problem
    runs = runs or int(np.clip(RUN_STEPS // problem.steps, FEWEST_RUNS, MOST_RUNS))
    return follow(problem, policy.rule, problem.model.draw(np.random.default_rng(seed), problem.steps, runs))[0]


def replay(policy: HasRule, later: Availability) -> Runs:
    """Run the policy once on availability that follows on from the history.

    Args:
        policy: The `plan` of a result from `solve`.
        later: The availability from the job's start, in the step of the policy's model.

    Returns:
        One run, with its choices and its cost.

    Raises:
        InputError: Its step is not the model's, or it ends before the work is done.
    """
    problem = policy.problem
    if round(60 * later.step_minutes) != problem.step:
        fault = (
            f"The replay has steps of {number(later.step_minutes)} minutes, and the policy {number(problem.step / 60)}."
        )
        raise InputError(fault, "Give both the same step.")
    runs, left = follow(problem, policy.rule, problem.model.states_of(later)[: problem.steps, None])
    if left.any():
        hours = number(len(later.available) * later.step_minutes / 60)
        fault = f"The replay ends after {hours} hours, with {number(left[0] / 3600)} hours of work left."
        raise InputError(fault, f"Give availability up to the deadline, {number(problem.job.deadline_hours)} hours.")
    return runs
