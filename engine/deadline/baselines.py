"""The two simple policies of Wu and others, *Can't Be Late* (NSDI 2024)."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Flags, Ints
from engine.deadline.moment import Moment
from engine.deadline.problem import IDLE, ON_DEMAND, SPOT, Problem


def greedy(problem: Problem, moment: Moment) -> Ints:
    """Take spot whenever there is some. Wait otherwise, until only on-demand can still finish."""
    choice = np.where(problem.model.has_spot[moment.state], SPOT, IDLE)
    return _with_safety_net(problem, moment, choice)


def uniform_progress(problem: Problem, moment: Moment) -> Ints:
    """Take spot whenever there is some, and pay on demand to keep up with a straight line to the deadline."""

    def ahead_of_line(seconds_on: int) -> Ints:
        """Positive if the work done now is above the line `seconds_on` from now. It is scaled to stay whole."""
        done = problem.work - moment.left
        elapsed = moment.step * problem.step + seconds_on
        return done * problem.deadline - elapsed * problem.work

    has_spot = problem.model.has_spot[moment.state]
    choice = np.where(has_spot, SPOT, np.where(ahead_of_line(0) < 0, ON_DEMAND, IDLE))
    # An on-demand machine is left only for spot, and only with a lead that pays for two restarts.
    stays = (moment.running == ON_DEMAND) & (~has_spot | (ahead_of_line(2 * problem.restart) <= 0))
    return _with_safety_net(problem, moment, np.where(stays, ON_DEMAND, choice))


def _with_safety_net(problem: Problem, moment: Moment, choice: Ints) -> Ints:
    """Once there is no time for two more restarts, only spot that is already running may go on."""
    last_chance: Flags = moment.spare(problem) < 2 * problem.restart + problem.step
    return np.where(last_chance & (moment.running != SPOT), ON_DEMAND, choice)
