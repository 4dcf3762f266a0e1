"""The usage that a plan is made for: known, or as equally likely scenarios."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.portfolio.changes import Change, changed, pools_after
from engine.portfolio.usage import Usage

LONGEST_HORIZON = 120
GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Caution:
    """What a purchase made from a forecast is judged on. It reaches to the end of the longest term.

    Attributes:
        months: The scenarios without their growth, which can be bought for when it comes.
        staying: By pool and month, the chance that its machine family has not been replaced.
        trend: By month, the growth that is expected, as a factor of 1 or more.
    """

    months: tuple[Floats, ...]
    staying: Floats
    trend: Floats


@dataclass(frozen=True, eq=False)
class FutureUsage:
    """The usage of each month of a plan. Make it with `known_usage` or `forecast`.

    Attributes:
        first_month: The plan's month 1.
        pools: The pools' names.
        months: For each month, amounts by pool, scenario and reading. Scenarios and readings weigh equally.
        recent: For a forecast, the last 30 days of the history, with pools that stepped at their new level.
        caution: For a forecast, what today's purchase is judged on.
        as_billed: For a forecast, the last 30 days as they were.
    """

    first_month: pd.Period
    pools: tuple[str, ...]
    months: tuple[Floats, ...]
    recent: Usage | None = None
    caution: Caution | None = None
    as_billed: Usage | None = None


def known_usage(usage: Usage, changes: Sequence[Change] = ()) -> FutureUsage:
    """Take usage as what will run in its own months, with no forecast.

    Args:
        usage: The readings. Their first month is the plan's month 1.
        changes: What is known to happen on top of them.

    Returns:
        The usage for a `Problem`, with one scenario.

    Raises:
        InputError: A month has no readings, there are over 120 months, or a change names an unknown pool.
    """
    usage = usage.only(pools_after(usage.pools, changes))
    counts = np.bincount(usage.month_of)
    if len(counts) > LONGEST_HORIZON:
        raise InputError(f"The usage spans {len(counts):,} months.", f"Plan for at most {LONGEST_HORIZON}.")
    if not counts.all():
        missing = usage.first_month + int(counts.argmin())
        raise InputError(f"The usage has no readings for {missing}.", "Add that month, with 0 if nothing runs in it.")
    months = []
    for month, amounts in enumerate(np.split(usage.amounts, np.cumsum(counts)[:-1], axis=1), start=1):
        months.append(np.ascontiguousarray(changed(amounts, usage.pools, changes, month)[:, None, :]))
    return FutureUsage(usage.first_month, usage.pools, tuple(months))


def spread_places(count: int, wanted: int) -> Ints:
    """Up to `wanted` places among `count` readings. Golden-ratio steps avoid any daily or weekly cycle."""
    if wanted >= count:
        return np.arange(count)
    return np.unique((np.arange(1, wanted + 1) * GOLDEN % 1 * count).astype(np.int64))
