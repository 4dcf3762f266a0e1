"""Which hours or days a bill vouches for. What is missing or has not yet arrived must not look like a fall in usage."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError
from engine.core.text import listing
from engine.inputs.providers.exports.ledger import PeriodSums, by_the_hour
from engine.inputs.tables.dialogue import Dialogue

LONGEST_DAY = 25  # hours, when clocks go back
LATE_DAYS = 3  # Azure's lines can take 72 hours to arrive, and the others' less
LONGEST_BREAK_DAYS = 4
SHORTFALL = 0.9


@dataclass(frozen=True, eq=False)
class Timeline:
    """A bill's readings: one every `step` hours from `first`, in hours since 1970. Only the `known` ones count."""

    first: int
    step: int
    known: Flags

    @property
    def hours(self) -> int:
        return len(self.known) * self.step

    @property
    def end(self) -> int:
        """The hour at which the last known reading ends."""
        return self.first + self.step * (int(np.flatnonzero(self.known)[-1]) + 1)

    @property
    def times(self) -> pd.DatetimeIndex:
        hours = self.first + self.step * np.flatnonzero(self.known)
        return pd.DatetimeIndex(hours.astype("datetime64[h]").astype("datetime64[s]"))

    def readings(self, cells: PeriodSums) -> Floats:
        """The mean an hour in each known reading."""
        means = by_the_hour(cells, self.first, self.hours).reshape(-1, self.step).mean(axis=1)
        return np.round(means[self.known], 9)


def is_by_month(lines: PeriodSums) -> bool:
    """From the counts of lines, whether most of them last longer than a day."""
    return bool(np.average(lines.lengths > LONGEST_DAY, weights=lines.values[0]) > 0.5)


def timeline_of(coverable: PeriodSums, others: PeriodSums, dialogue: Dialogue) -> Timeline:
    """Work out a bill's step and known readings from its counts of coverable and of other lines of usage."""
    lines = coverable.values[0]
    if is_by_month(coverable):
        raise InputError(
            "The bill has one line a month, and commitments are settled by the hour.",
            "Export it again with hourly or daily granularity.",
        )
    step = 1 if np.average(coverable.lengths == 1, weights=lines) >= 0.1 else 24
    longest = 1 if step == 1 else LONGEST_DAY
    timely = [cells.where(cells.lengths <= longest) for cells in (coverable, others)]
    if step == 1:  # another provider's daily lines
        timely.append(coverable.where(coverable.lengths <= LONGEST_DAY))
    starts = np.concatenate([cells.hours for cells in timely])
    ends = np.concatenate([cells.hours + cells.lengths for cells in timely])
    first = int(starts.min()) // step * step
    count = max(1, round((int(ends.max()) - first) / step))
    day_of = (first + step * np.arange(count)) // 24
    other_days = np.unique(others.days[others.lengths <= LONGEST_DAY])
    missing = _missing_days(np.union1d(starts // 24, other_days), other_days, day_of, dialogue)
    return Timeline(first, step, ~np.isin(day_of, missing))


def _missing_days(days: Ints, other_days: Ints, day_of: Ints, dialogue: Dialogue) -> Ints:
    """The days without lines that count as missing, and not as idle.

    A whole bill has lines every day. One cut down to its machines has none on a weekend off.
    """
    absent = np.setdiff1d(day_of, days)
    is_whole = 2 * len(other_days) > len(days)
    runs = [run for run in np.split(absent, np.flatnonzero(np.diff(absent) > 1) + 1) if len(run)]
    missing = [run for run in runs if is_whole or len(run) > LONGEST_BREAK_DAYS]
    idle = [run for run in runs if not is_whole and len(run) <= LONGEST_BREAK_DAYS]
    if missing:
        dialogue.warn(f"The bill has no lines for {_named(missing)}. That time is taken as missing, not as idle.")
    if idle:
        dialogue.warn(f"The bill has no lines for {_named(idle)}. That is taken to mean that nothing ran.")
    return np.concatenate([np.zeros(0, np.int64), *missing])


def _named(runs: list[Ints]) -> str:
    names = []
    for run in runs:
        first, last = (pd.Timestamp(int(day), unit="D") for day in (run[0], run[-1]))
        layout = "%Y-%m" if first.is_month_start and last.is_month_end else "%Y-%m-%d"
        names.append(" to ".join(dict.fromkeys([first.strftime(layout), last.strftime(layout)])))
    return listing(names, 4)


def unfinished_readings(spend: Floats, step: int) -> int:
    """How many of the last readings lie well below the least that the week before had at that time of day.

    A fall that began before lines could still be late is real, and none of it is counted.
    """
    per_day = 24 // step
    doubted_days = min(LATE_DAYS + 1, len(spend) // per_day // 2)
    if not doubted_days:
        return 0
    doubted = doubted_days * per_day
    before = spend[:-doubted]
    week = before[-min(7, len(before) // per_day) * per_day :].reshape(-1, per_day)
    floor = np.tile(week.min(axis=0), doubted_days)
    sound = np.flatnonzero((spend[-doubted:] >= SHORTFALL * floor) & (spend[-doubted:] > 0))
    after = int(sound[-1]) + 1 if len(sound) else 0
    short = np.flatnonzero(spend[-doubted:][after:] < SHORTFALL * floor[after:])
    late = doubted - after - int(short[0]) if len(short) else 0
    return late if late <= LATE_DAYS * per_day else 0


def without_unfinished(timeline: Timeline, spends: list[Floats]) -> Timeline:
    """Drop the last readings if their lines seem not to have all arrived.

    `spends` has one series a provider, since each is late in its own way.
    """
    late = max(unfinished_readings(spend, timeline.step) for spend in spends)
    if not late:
        return timeline
    known = timeline.known.copy()
    known[np.flatnonzero(known)[-late:]] = False
    return Timeline(timeline.first, timeline.step, known)
