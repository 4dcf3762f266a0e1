"""What passes to and from a rival's process. It imports only NumPy, since CP-SAT's environment lacks the engine."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Variable:
    """A quantity from 0 to `most`. One that need not be `whole` must still have a whole optimum, for CP-SAT."""

    cost: float
    most: int
    whole: bool


@dataclass(frozen=True)
class Constraint:
    """The sum of `terms`, which are coefficients by variable, is at least `least`, or equal to it if `exact`."""

    terms: Mapping[int, float]
    least: float
    exact: bool = False


@dataclass
class IntegerProgram:
    """A sparse model to minimise, in no solver's own form."""

    variables: list[Variable] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)

    def add_variable(self, cost: float, most: int, *, whole: bool = True) -> int:
        """Add a variable and return its place."""
        self.variables.append(Variable(float(cost), int(most), whole))
        return len(self.variables) - 1

    def constraint_numbers(self) -> Iterator[float]:
        for constraint in self.constraints:
            yield constraint.least
            yield from constraint.terms.values()


@dataclass(frozen=True)
class RivalAnswer:
    """A rival's unchecked answer. `values` are by variable, and None if it found no plan."""

    values: list[float] | None
    bound: float
    seconds: float


def whole_scale(numbers: Iterator[float]) -> int:
    """The least power of ten that makes every number whole, so that scaling rounds nothing away."""
    distinct = np.array(list(set(numbers)))
    for digits in range(7):
        scaled = distinct * 10**digits
        if np.allclose(scaled, scaled.round(), rtol=1e-12, atol=0):
            return 10**digits
    raise ValueError("CP-SAT needs numbers of at most six decimals.")
