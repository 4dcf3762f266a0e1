"""A policy for a job, with what it is expected to cost and the most that it can."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Ints
from engine.core.errors import InputError
from engine.core.result import require
from engine.deadline.moment import ChoiceRule, Moment, guarded
from engine.deadline.problem import CHOICES, IDLE, SPOT, Problem
from engine.deadline.running import follow


@dataclass(frozen=True, eq=False)
class Policy:
    """What to do in every step. It finishes by the deadline whatever spot does.

    Attributes:
        problem: The job and the model of availability.
        rule: The choices, before the guard that keeps them on time.
        objective: The expected cost under the problem's model of availability.
        standard_error: Of that figure, where it comes from simulated runs. 0 if it is exact.
        most_cost: No availability can make the job cost more.
    """

    problem: Problem
    rule: ChoiceRule
    objective: float
    standard_error: float
    most_cost: float

    def choose(self, moment: Moment) -> Ints:
        """IDLE, SPOT or ON_DEMAND, for each run of `moment`."""
        return guarded(self.problem, moment, self.rule(self.problem, moment))

    def decide(
        self, hours_gone: float, hours_left: float, available: bool, running: str = "idle", spell_minutes: float = 0
    ) -> str:
        """Decide one step, at its start.

        Args:
            hours_gone: Since the job's start. A time between steps counts as the next step's start.
            hours_left: The work still to do.
            available: Whether spot can be had now.
            running: What ran in the step before, with its restart over.
            spell_minutes: For how long spot has been available, or unavailable, before this step.

        Returns:
            "idle", "spot" or "on-demand".

        Raises:
            InputError: `running` is not one of the choices.
        """
        if running not in CHOICES:
            raise InputError(f"'{running}' is not a choice.", "Give idle, spot or on-demand.")
        problem, kind = self.problem, CHOICES.index(running)
        if kind == SPOT and not available:
            kind = IDLE
        next_step = math.ceil(round(3600 * hours_gone) / problem.step)
        state = problem.model.state(available, int(spell_minutes // problem.model.step_minutes))
        moment = Moment(
            step=min(max(next_step, 0), problem.steps - 1),
            left=np.array([round(3600 * hours_left)]),
            running=np.array([kind]),
            delay=np.array([0]),
            state=np.array([state]),
        )
        return CHOICES[self.choose(moment)[0]]

    def check(self) -> None:
        """Run the policy with no spot, with spot throughout, and with spot that comes and goes.

        Raises:
            InvalidPlanError: A run is late, or costs more than `most_cost`.
        """
        problem, steps = self.problem, np.arange(self.problem.steps)
        never, always = np.zeros(problem.steps, bool), np.ones(problem.steps, bool)
        available = np.column_stack([never, always, steps % 2 == 0, steps % 7 < 4])
        runs, left = follow(problem, self.rule, np.where(available, problem.model.state(True), 0))
        require(not left.any(), "the work is not done by the deadline")
        require(runs.costs.max() <= self.most_cost * (1 + 1e-9), "a run costs more than its stated most")
