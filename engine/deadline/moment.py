"""What a policy knows at the start of a step, and the guard that keeps any policy on time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Ints
from engine.deadline.problem import IDLE, ON_DEMAND, SPOT, Problem


@dataclass(frozen=True, eq=False)
class Moment:
    """The start of one step, in several runs at once. Times are in seconds.

    Attributes:
        step: Counted from 0.
        left: The work left.
        running: IDLE, SPOT or ON_DEMAND. Spot that has just gone away counts as idle.
        delay: How much of the running machine's restart is still to come.
        state: The availability's state in the `SpotModel`.
    """

    step: int
    left: Ints
    running: Ints
    delay: Ints
    state: Ints

    def spare(self, problem: Problem) -> Ints:
        """The seconds that may still pass without progress."""
        return problem.deadline - self.step * problem.step - self.left

    def delay_of(self, problem: Problem, choice: Ints) -> Ints:
        """The seconds until work goes on, if this is chosen. For idle, it is one step."""
        return np.where(choice == IDLE, problem.step, np.where(choice == self.running, self.delay, problem.restart))


ChoiceRule = Callable[[Problem, Moment], Ints]


def guarded(problem: Problem, moment: Moment, choice: Ints) -> Ints:
    """The choice, or on-demand where anything else could leave too little time to start an on-demand machine."""
    choice = np.where((choice == SPOT) & ~problem.model.has_spot[moment.state], IDLE, choice)
    lost = np.minimum(moment.delay_of(problem, choice), problem.step)
    spare = moment.spare(problem) - lost
    finishes = moment.left <= problem.step - lost
    return np.where(spare >= np.where(finishes, 0, problem.restart), choice, ON_DEMAND)
