"""What the user knows will happen to some pools: they grow, shrink, end or move."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from engine.core.arrays import Floats
from engine.core.errors import InputError, check_number
from engine.core.text import clip


@dataclass(frozen=True)
class Change:
    """A lasting change to one pool.

    Attributes:
        pool: The pool's name.
        month: The first month of the plan that it affects, counted from 1.
        factor: What its usage is multiplied by: 1.2 grows it by a fifth, and 0 ends it.
        move_to: The pool that takes over its usage, times `factor`. Empty if it stays.

    Raises:
        InputError: The month is not a whole number from 1, or the factor is negative.
    """

    pool: str
    month: int
    factor: float = 1.0
    move_to: str = ""

    def __post_init__(self) -> None:
        check_number(self.month, "month", clip(self.pool), least=1, whole=True)
        check_number(self.factor, "factor", clip(self.pool))


def pools_after(pools: Sequence[str], changes: Sequence[Change]) -> tuple[str, ...]:
    """The pools, followed by any new ones that usage moves to."""
    every = tuple(dict.fromkeys([*pools, *(change.move_to for change in changes if change.move_to)]))
    for change in changes:
        if change.pool not in every:
            raise InputError(f"A change names the pool '{clip(change.pool)}', which has no usage.", "Check its name.")
    return every


def changed(amounts: Floats, pools: Sequence[str], changes: Sequence[Change], month: int) -> Floats:
    """Amounts by pool, with the changes in force by `month` (counted from 1) made in order of date.

    Usage that moves arrives after its month's other changes, so that it does not move again in that month.
    """
    due = sorted((change for change in changes if change.month <= month), key=lambda change: change.month)
    if not due:
        return amounts
    amounts = amounts.copy()
    for _, together in groupby(due, lambda change: change.month):
        arriving = []
        for change in together:
            source = pools.index(change.pool)
            amounts[source] *= change.factor
            if change.move_to:
                arriving.append((pools.index(change.move_to), amounts[source].copy()))
                amounts[source] = 0
        for target, usage in arriving:
            amounts[target] += usage
    return amounts
