"""Commitments that are already held. Their price is sunk, so they only take demand off the next purchase."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import check_number


@dataclass(frozen=True)
class Commitment:
    """Reserved capacity that was bought before the plan.

    Attributes:
        name: What to call it in messages.
        capacity: The total of all its machines, in the demand's unit.
        months_left: The last month of the plan that it serves, counted from 1.
        monthly_fee: The total owed each month. It is sunk, so it stays out of a plan's cost.
        starts_in: How many months of the plan pass before it starts: above 0 for a queued purchase.

    Raises:
        InputError: A number is negative, or a count of months is not whole.
    """

    name: str
    capacity: float
    months_left: int
    monthly_fee: float = 0.0
    starts_in: int = 0

    def __post_init__(self) -> None:
        check_number(self.capacity, "capacity", self.name)
        check_number(self.months_left, "months_left", self.name, whole=True)
        check_number(self.monthly_fee, "monthly_fee", self.name)
        check_number(self.starts_in, "starts_in", self.name, whole=True)


def by_month(held: Sequence[Commitment], amount: Callable[[Commitment], float], months: int) -> Floats:
    """By month, the total `amount` of the commitments in force."""
    totals = np.zeros(months)
    for commitment in held:
        totals[int(commitment.starts_in) : int(commitment.months_left)] += amount(commitment)
    return totals
