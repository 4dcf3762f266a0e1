"""A policy as a table that a scheduler's script can follow."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from engine.core.arrays import Ints
from engine.deadline.moment import Moment
from engine.deadline.policy import Policy
from engine.deadline.problem import CHOICES, IDLE, ON_DEMAND, SPOT, Problem

MOST_TIMES, MOST_SPARES = 400, 1500


def policy_table(policy: Policy) -> pd.DataFrame:
    """Write a policy out as rules that a scheduler can look up.

    The columns are `from_minute`, `running`, `available`, `spell_minutes`, `spare_minutes` and `choice`.

    Spare time is the time to the deadline less the work left. `running` is what ran in the step before, and is idle if
    that was spot and spot is gone. Of the rows for `running` and `available`, follow the last one whose three numbers
    are each at most yours. A machine that is still starting is left to start, unless it is spot that has gone.

    The table differs from the policy in two ways: it never breaks off a start, and for a long job it holds fewer
    times. It is still on time whatever spot does.
    """
    problem, model, parts = policy.problem, policy.problem.model, []
    spare = _spare_times(problem)
    steps = range(0, problem.steps, math.ceil(problem.steps / MOST_TIMES))
    for running in (IDLE, SPOT, ON_DEMAND):
        for state in np.flatnonzero(model.has_spot | (running != SPOT)).tolist():
            spell = model.bands[state % len(model.bands)] * model.step_minutes
            choices = np.array([_safe_choices(policy, step, running, state, spare) for step in steps])
            # A row is needed only where the choice differs from that at the time, or the spare time, before it.
            new_time = np.append(True, (choices[1:] != choices[:-1]).any(axis=1))
            new_choice = np.diff(choices, prepend=-1) != 0
            time, level = np.nonzero(new_time[:, None] & new_choice)
            rows = {
                "running": CHOICES[running],
                "available": int(model.has_spot[state]),
                "spell_minutes": spell,
                "from_minute": np.array(steps)[time] * model.step_minutes,
                "spare_minutes": np.where(level == 0, 0, spare[level] / 60),
                "choice": np.array(CHOICES)[choices[time, level]],
            }
            parts.append(pd.DataFrame(rows))
    return pd.concat(parts, ignore_index=True)


def _spare_times(problem: Problem) -> Ints:
    """The spare seconds at which a choice may change, from the least upwards."""
    unit = math.gcd(problem.step, problem.restart)
    unit *= math.ceil((problem.slack // unit + 1) / MOST_SPARES)
    guards = [0, problem.restart, problem.restart + problem.step, 2 * problem.restart]
    times = np.append(np.arange(problem.slack, -1, -unit), guards)
    return np.unique(times[times <= problem.slack])


def _safe_choices(policy: Policy, step: int, running: int, state: int, spare: Ints) -> Ints:
    """The policy's choice for each spare time, replaced by on-demand where the table could otherwise be late.

    A row may be used at a later step than its own, and a start is never broken off, so each choice must leave time
    for one more restart.
    """
    problem = policy.problem
    left = np.maximum(problem.deadline - step * problem.step - spare, 1)
    moment = Moment(step, left, np.full_like(spare, running), np.zeros_like(spare), np.full_like(spare, state))
    choice = policy.choose(moment)
    lost = np.select([choice == IDLE, choice == running], [problem.step, 0], problem.restart)
    return np.where(spare - lost >= problem.restart, choice, ON_DEMAND)
