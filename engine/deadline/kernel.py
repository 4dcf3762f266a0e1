"""The dynamic program's backward pass, compiled by Numba. `dynamic.py` describes the states."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Array, Flags, Floats, Ints
from engine.core.kernels import kernel
from engine.deadline.problem import IDLE, ON_DEMAND, SPOT

# Ties go to the earliest choice in the row for what is running: keep a running machine, and take spot before waiting.
PREFERENCES = ((SPOT, IDLE, ON_DEMAND), (SPOT, IDLE, ON_DEMAND), (ON_DEMAND, SPOT, IDLE))
TIE = 1e-9  # of a step's on-demand cost: a smaller gain does not change the choice


@kernel
def backward(
    transitions: Floats,
    has_spot: Flags,
    costs: Floats,
    losses: Ints,
    next_modes: Ints,
    kinds: Ints,
    times: Ints,
    unit: int,
    stride: int,
    with_worst: bool,
    table: Array,
) -> tuple[Floats, float]:
    """Work back from the deadline, and fill `table` with the best choices.

    Args:
        transitions: By state and next state, the chance in one step.
        has_spot: By step and state.
        costs: Of a step, by choice.
        losses: By mode and choice, the seconds of the step without progress.
        next_modes: By mode and choice.
        kinds: By mode, what is running.
        times: The step, work, restart and slack, in seconds.
        unit: The seconds of lost time between levels.
        stride: The steps between those stored in `table`.
        with_worst: Whether to work out the most that the policy can cost.
        table: By stored step, mode, state and level.

    Returns:
        The least expected cost by first state, and the most that the policy can cost.
    """
    step, work, restart, slack = times[0], times[1], times[2], times[3]
    _, modes, states, levels = table.shape
    # Values have room past the last level, so that no move needs a check.
    room = step // unit + 2
    shape = (modes, states, levels + room)
    value, later = np.zeros(shape), np.zeros(shape)
    worst, worst_later = np.zeros((modes, shape[2])), np.zeros((modes, shape[2]))
    choice = np.zeros(levels, np.int8)

    for now in range(len(has_spot) - 1, -1, -1):
        # Only levels from `first` to `last` matter. Below, the work is done. Above, more time is lost than has passed.
        first = min(max(0, (now * step - work) // unit + 1), levels)
        last = min(now * step // unit + 2, levels)
        for mode in range(modes):
            for state in range(states):
                mean = later[mode, state, first : last + room]
                mean[:] = 0.0
                for following in range(states):
                    chance, outcome = transitions[state, following], value[mode, following, first : last + room]
                    for level in range(len(mean) if chance > 0 else 0):
                        mean[level] += chance * outcome[level]
        worst, worst_later = worst_later, worst
        worst[:] = 0.0

        for mode in range(modes):
            for state in range(states):
                own = IDLE if kinds[mode] == SPOT and not has_spot[now, state] else mode
                best = value[mode, state]
                best[first:last] = np.inf
                for turn in range(3):
                    option = PREFERENCES[kinds[own]][turn]
                    if option == SPOT and not has_spot[now, state]:
                        continue
                    loss, after = losses[own, option], later[next_modes[own, option], state]
                    shift, part = loss // unit, loss % unit / unit
                    for level in range(first, last):
                        lost = level * unit + loss
                        done = (now + 1) * step - lost >= work
                        if option != ON_DEMAND and lost + (0 if done else restart) > slack:
                            continue
                        cost = costs[option] + (1 - part) * after[level + shift] + part * after[level + shift + 1]
                        if cost < best[level] - TIE * costs[ON_DEMAND]:
                            best[level], choice[level] = cost, option
                best[last : last + room + 1] = best[last - 1]
                if now % stride == 0:
                    for level in range(levels if first < last else 0):
                        table[now // stride, mode, state, level] = choice[min(max(level, first), last - 1)]
                for level in range(first, last if with_worst else 0):
                    option = choice[level]
                    then = worst_later[next_modes[own, option], level + losses[own, option] // unit]
                    worst[mode, level] = max(worst[mode, level], costs[option] + then)
    return value[0, :, 0].copy(), worst[0, 0]
