"""When spot could be had, and a Markov chain fitted to that."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError, check_number

# A spell that has lasted long tends to go on, so the chain knows its age, in bands that start at these minutes.
AGE_BANDS = (10, 20, 120)
HALF_LIFE_MINUTES = 7 * 24 * 60  # a week-old reading counts half, as zones change
ASSUMED_CHANGES = 1.0  # the prior's weight: each band starts as if this many spells had been seen to end in it


@dataclass(frozen=True, eq=False)
class Availability:
    """A record of when spot could be had.

    Attributes:
        available: True or false for each step, oldest first.
        step_minutes: The length of every step.

    Raises:
        InputError: It is empty, or the step is under a second.
    """

    available: Flags
    step_minutes: float = 10.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "available", np.asarray(self.available, bool))
        check_number(self.step_minutes, "step_minutes", least=1 / 60)
        if self.available.ndim != 1 or not len(self.available):
            raise InputError("The availability is empty.", "Give a 1 or a 0 for each step.", column="available")

    @property
    def ages(self) -> Ints:
        """For each step, how many steps before it were the same."""
        steps = np.arange(len(self.available))
        changed = np.append(True, self.available[1:] != self.available[:-1])
        spell_starts = np.maximum.accumulate(np.where(changed, steps, 0))
        return steps - spell_starts


@dataclass(frozen=True, eq=False)
class SpotModel:
    """A Markov chain of availability. Make it with `fit` or `assume`.

    Its states are the age bands of spells without spot, and then those of spells with it.

    Attributes:
        step_minutes: The length of a step.
        bands: The age in steps at which each band starts.
        transitions: By state and next state, the chance in one step.
        first: The chance of each state in the job's first step.
        before: Whether spot could be had in the step before the job, and that step's age. None if not known.
    """

    step_minutes: float
    bands: Ints
    transitions: Floats
    first: Floats
    before: tuple[bool, int] | None = None

    @classmethod
    def fit(cls, history: Availability) -> SpotModel:
        """Fit a chain to `history`, for a job that starts as it ends. Recent days count most."""
        bands = np.unique([0, *(math.ceil(minutes / history.step_minutes) for minutes in AGE_BANDS)])
        states = _states(bands, history.available, history.ages)
        counts = _assumed_counts(bands)
        age = np.arange(len(states) - 1)[::-1] * history.step_minutes
        np.add.at(counts, (states[:-1], states[1:]), 0.5 ** (age / HALF_LIFE_MINUTES))
        transitions = counts / counts.sum(axis=1, keepdims=True)
        before = bool(history.available[-1]), int(history.ages[-1])
        return cls(history.step_minutes, bands, transitions, transitions[states[-1]], before)

    @classmethod
    def assume(cls, share: float, lifetime_hours: float, step_minutes: float = 10.0) -> SpotModel:
        """Make a chain from two assumptions, where there is no history.

        Args:
            share: The share of the time that spot can be had, from 0 to 1.
            lifetime_hours: The mean length of a spell with spot.
            step_minutes: The length of a step.

        Raises:
            InputError: A number is out of range, or spells or gaps would be shorter than a step.
        """
        if not 0 <= share <= 1:
            raise InputError(f"The share of time with spot is {share:g}.", "Enter a share from 0 to 1.")
        check_number(step_minutes, "step_minutes", least=1 / 60)
        check_number(lifetime_hours, "lifetime_hours", above=True)
        ends = 0.0 if share == 1 else step_minutes / (60 * lifetime_hours)
        returns = 1.0 if share == 1 else ends * share / (1 - share)
        if max(ends, returns) > 1 + 1e-9:
            least = math.ceil(100 * lifetime_hours * max(ends, returns)) / 100
            fault = (
                f"Spells of spot, or the gaps between them, would be shorter than a step of {step_minutes:g} minutes."
            )
            raise InputError(fault, f"At this share, let a machine last {least:g} hours or more.")
        transitions = np.array([[1 - returns, returns], [ends, 1 - ends]]).clip(0, 1)
        return cls(step_minutes, np.zeros(1, np.int64), transitions, np.array([1 - share, share]))

    @property
    def has_spot(self) -> Flags:
        """For each state, whether spot can be had in it."""
        return np.arange(len(self.first)) >= len(self.bands)

    def state(self, available: bool, age_steps: int = 0) -> int:
        """The state of a step with or without spot, after `age_steps` steps that were the same."""
        return int(_states(self.bands, np.array([available]), np.array([age_steps]))[0])

    def states_of(self, later: Availability) -> Ints:
        """The state of each step of `later`, which is taken to follow on from the history."""
        ages = later.ages
        if self.before is not None and self.before[0] == later.available[0]:
            in_first_spell = ages == np.arange(len(ages))
            ages = np.where(in_first_spell, ages + self.before[1] + 1, ages)
        return _states(self.bands, later.available, ages)

    def draw(self, rng: np.random.Generator, steps: int, runs: int) -> Ints:
        """Draw `runs` random sequences of `steps` states. The result is by step and run."""
        states, edges = np.empty((steps, runs), np.int64), self.transitions.cumsum(axis=1)[:, :-1]
        states[0] = rng.choice(len(self.first), runs, p=self.first)
        for step in range(1, steps):
            states[step] = (edges[states[step - 1]] <= rng.random((runs, 1))).sum(axis=1)
        return states


def _states(bands: Ints, available: Flags, ages: Ints) -> Ints:
    return np.where(available, len(bands), 0) + np.searchsorted(bands, ages, side="right") - 1


def _assumed_counts(bands: Ints) -> Floats:
    """The prior: counts of transitions to add to those seen. In it, an older spell is less likely to end."""
    count, widths = len(bands), np.diff(bands, append=4 * bands[-1])
    counts = np.zeros((2 * count, 2 * count))
    for band, (start, width) in enumerate(zip(bands, widths, strict=True)):
        ends = 0.6 / (start + width / 2 + 1.5)
        lasting = ASSUMED_CHANGES * (1 - ends) / ends
        for own, other in ((0, count), (count, 0)):
            counts[own + band, other] = ASSUMED_CHANGES
            counts[own + band, own + band] += lasting * (1 - 1 / width)
            counts[own + band, own + min(band + 1, count - 1)] += lasting / width
    return counts
