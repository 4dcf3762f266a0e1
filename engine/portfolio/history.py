"""A history of usage as a forecast needs it: monthly means, and the latest readings."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.units import HOURS_PER_MONTH
from engine.portfolio.usage import DAY, Usage

MONTH = pd.Timedelta(hours=HOURS_PER_MONTH)
RECENT_DAYS = 30
STEP_DOWN = 0.8  # weeks below this share of every week before them count as a lasting fall
WEEKS_BEFORE = 8


def monthly_means(history: Usage) -> Floats:
    """Mean usage by pool and month. Months are counted back from the last reading, so the latest is always whole."""
    ago = np.asarray((history.times[-1] - history.times) // MONTH)
    starts = np.flatnonzero(np.diff(ago, prepend=ago[0] + 1))
    counts = np.diff(starts, append=len(ago))
    means, months = np.add.reduceat(history.amounts, starts, axis=1) / counts, -ago[starts]
    # A few days say little about a month, and a month with no readings is unknown.
    enough = (counts >= counts.max() / 2) | (months == 0)
    means, months = means[:, enough], months[enough]
    return np.array([np.interp(np.arange(months[0], 1), months, pool) for pool in means])


def recent_usage(history: Usage, prices: Floats) -> Usage:
    """The last 30 days. A pool that stepped down within them has its weeks since then repeated in their place.

    Otherwise a workload that ended ten days ago would still look two thirds busy. Pools that stepped up at the same
    time are treated alike, up to the spend that the others lost, or a migration would look like a collapse.
    """
    recent, week = history.last_days(RECENT_DAYS), round(7 * (DAY / history.step))
    weeks = min(len(history.times) // max(week, 1), WEEKS_BEFORE + 4)
    if week < 7 or weeks < 2:
        return recent
    weekly = history.amounts[:, -weeks * week :].reshape(len(history.pools), weeks, week).mean(axis=2)
    lowered, rises = recent.amounts.copy(), np.zeros(recent.amounts.shape)
    for since in range(min(3, weeks - 1), 0, -1):
        before, after = weekly[:, -since - WEEKS_BEFORE : -since], weekly[:, -since:]
        down = after.max(axis=1) < STEP_DOWN * before.min(axis=1)
        if not down.any():
            continue
        up = after.min(axis=1) > before.max(axis=1)
        # The step may lie inside the first of those weeks.
        kept = max(since - 1, 1) * week
        latest = history.amounts[:, -kept:][:, np.arange(-len(recent.times), 0) % kept]
        lowered[down], rises[down] = latest[down], 0
        lowered[up], rises[up] = recent.amounts[up], latest[up] - recent.amounts[up]
    lost, gained = prices @ (recent.amounts - lowered).sum(axis=1), prices @ rises.sum(axis=1)
    taken_over = np.clip(lost / gained, 0, 1) if gained > 0 else 0.0
    return Usage(recent.times, recent.pools, lowered + taken_over * rises)


def just_stopped(recent: Usage) -> list[str]:
    """The pools that have been idle for a day or more up to the last reading, and never for half as long before."""
    stopped = []
    for pool, amounts in zip(recent.pools, recent.amounts, strict=True):
        running = np.flatnonzero(amounts)
        if len(running) < len(amounts) / 2:
            continue
        idle, longest_before = len(amounts) - 1 - running[-1], np.diff(running).max(initial=1) - 1
        if idle * recent.step >= DAY and idle > 2 * longest_before:
            stopped.append(pool)
    return stopped
