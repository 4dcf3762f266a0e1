"""The best policy for the availability's chain, by a stochastic dynamic program.

A state is the step, the time lost so far, the mode (what runs, and how far its restart has come) and the chain's
state. Lost time moves in multiples of one unit, so a grid of that unit is exact. Where that grid would be too large, a
coarser one is interpolated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Flags, Floats, Ints
from engine.deadline.availability import Availability
from engine.deadline.kernel import backward
from engine.deadline.moment import Moment
from engine.deadline.problem import IDLE, ON_DEMAND, SPOT, Problem

MOST_UPDATES = 3e8  # values worked out, which bounds the time
MOST_STORED = 3e7  # choices kept, a byte each


@dataclass(frozen=True, eq=False)
class PolicyTable:
    """The program's choices, which serve as a `ChoiceRule`.

    Attributes:
        choices: By stored step, mode, state of the chain and level of lost time.
        unit: The seconds of lost time between levels.
        stride: The steps between stored ones.
        exact: Whether the grid holds every state that can occur, so that `expected` and `worst` are exact.
        expected: The program's expected cost.
        worst: If exact, the most that the policy can cost under any availability.
    """

    choices: Array
    unit: int
    stride: int
    exact: bool
    expected: float
    worst: float

    def __call__(self, problem: Problem, moment: Moment) -> Ints:
        lost = problem.slack - moment.spare(problem)
        level = np.clip(_divide_up(lost, self.unit), 0, self.choices.shape[3] - 1)
        mode = mode_of(problem, moment.running, moment.delay)
        return np.asarray(self.choices[moment.step // self.stride, mode, moment.state, level], np.int64)


def _divide_up(seconds: Ints, unit: int) -> Ints:
    return -(-seconds // unit)


def delays(problem: Problem) -> list[int]:
    """The parts of a restart that can be left at the start of a step, from none upwards."""
    return [0, *reversed(range(problem.restart - problem.step, 0, -problem.step))]


def mode_of(problem: Problem, running: Ints, delay: Ints) -> Ints:
    """Number the modes: 0 is idle, then comes spot with each delay, and then on-demand with each."""
    stage = _divide_up(delay, problem.step)
    return np.where(running == IDLE, 0, 1 + (running - 1) * len(delays(problem)) + stage)


def best_table(problem: Problem) -> PolicyTable:
    """The policy with the least expected cost under the problem's model."""
    model = problem.model
    return _solve(problem, model.transitions, np.tile(model.has_spot, (problem.steps, 1)), model.first)


def hindsight_cost(problem: Problem, later: Availability) -> float:
    """The least that the job could have cost with all of `later` known. Steps past its end have no spot."""
    has_spot = np.zeros((problem.steps, 1), bool)
    has_spot[: len(later.available), 0] = later.available[: problem.steps]
    return _solve(problem, np.ones((1, 1)), has_spot, np.ones(1)).expected


def _solve(problem: Problem, transitions: Floats, has_spot: Flags, first: Floats) -> PolicyTable:
    kinds = np.array([IDLE, *[SPOT] * len(delays(problem)), *[ON_DEMAND] * len(delays(problem))])
    delay = np.array([0, *delays(problem), *delays(problem)])
    unused = np.zeros_like(delay)
    modes = Moment(0, left=unused, running=kinds, delay=delay, state=unused)
    # By mode and choice, the seconds until work goes on.
    waiting = np.column_stack([modes.delay_of(problem, np.full_like(kinds, c)) for c in (IDLE, SPOT, ON_DEMAND)])
    next_modes = mode_of(problem, np.array([IDLE, SPOT, ON_DEMAND]), np.maximum(waiting - problem.step, 0))

    per_level = problem.steps * len(kinds) * len(first)
    finest = math.gcd(problem.step, problem.restart)
    unit = _unit(problem, finest, len(kinds) * len(first))
    levels = problem.slack // unit + 1
    stride = math.ceil(per_level * levels / MOST_STORED)
    exact = unit == finest and stride == 1

    table = np.zeros((math.ceil(problem.steps / stride), len(kinds), len(first), levels), np.int8)
    times = np.array([problem.step, problem.work, problem.restart, problem.slack])
    costs, losses = np.array(problem.step_costs), np.minimum(waiting, problem.step)
    values, worst = backward(transitions, has_spot, costs, losses, next_modes, kinds, times, unit, stride, exact, table)
    return PolicyTable(table, unit, stride, exact, float(first @ values), worst)


def _unit(problem: Problem, finest: int, states: int) -> int:
    """The seconds between levels of lost time, in the finest grid that can be afforded.

    It divides the step where it can, so that a step of waiting lands on a level. Between levels, interpolation
    misjudges the work left, and the program would wait just to profit from that error.
    """
    needed = states * (problem.work / problem.step + 1) * problem.slack / MOST_UPDATES
    dividing = [unit for unit in range(finest, problem.step + 1, finest) if problem.step % unit == 0 and unit >= needed]
    return dividing[0] if dividing else problem.step * math.ceil(needed / problem.step)
