"""The model of spot's availability for a job: fitted to a history, or assumed from two settings."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.core.errors import InputError
from engine.core.text import number, percent, plural
from engine.deadline import Availability, SpotModel
from engine.inputs.readers.availability import AvailabilityLog
from engine.questions.deadline.files import DeadlineFiles
from engine.questions.deadline.options import DeadlineOptions, uses_availability_history

ASSUMED_STEPS = (10.0, 5.0, 2.0, 1.0)  # in minutes, longest first
THIN_HISTORY_HOURS = 72
COARSE_STEP_MINUTES = 60


@dataclass(frozen=True, eq=False)
class ModelledAvailability:
    """A model of spot's availability, with what it rests on and what the user should know of it.

    Attributes:
        history: What the model is fitted to. None if it is assumed.
        later: The availability to replay, if any.
    """

    model: SpotModel
    history: Availability | None
    later: Availability | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def model_availability(files: DeadlineFiles, options: DeadlineOptions) -> ModelledAvailability:
    past = files.availability if uses_availability_history(options) else None
    coming = files.replay
    logs = {name: log for name, log in (("history", past), ("replay", coming)) if log}
    # A short file of machine counts may hold only 0 and 1. If either file has more, both hold counts, not yes or no.
    are_counts = any(log.counts.max() > 1 for log in logs.values())
    needed = options.machines if are_counts else 1
    later = coming.reaching(needed) if coming else None
    warnings = _machine_warnings(logs, options.machines, are_counts)
    if past is None:
        warnings.append(
            f"Availability is assumed, not measured: spot can be had {number(options.spot_share)}% of the time "
            f"(--spot-share), and a machine lasts {plural(options.lifetime_hours, 'hour')} on average "
            "(--lifetime-hours). The expected cost rests on that. The deadline is met regardless."
        )
        return ModelledAvailability(_assumed(options, later), None, later, tuple(warnings), ())

    history = past.reaching(needed)
    notes = [_description(history, needed)]
    if coming:
        _require_following(past, coming)
        if past.start is None or coming.start is None:
            notes.append("Without times in both files, the replay is taken to start as the history ends.")
    return ModelledAvailability(
        SpotModel.fit(history), history, later, (*warnings, *_history_warnings(history)), tuple(notes)
    )


def _assumed(options: DeadlineOptions, later: Availability | None) -> SpotModel:
    """Assume a model in the replay's step, or else in the longest step that its spells and gaps allow."""
    *longer, shortest = (later.step_minutes,) if later else ASSUMED_STEPS
    for minutes in longer:
        with suppress(InputError):
            return SpotModel.assume(options.spot_share / 100, options.lifetime_hours, minutes)
    return SpotModel.assume(options.spot_share / 100, options.lifetime_hours, shortest)


def _require_following(past: AvailabilityLog, coming: AvailabilityLog) -> None:
    """Refuse a replay that does not start as the history ends, in the same step."""
    if coming.step_seconds != past.step_seconds:
        ours, theirs = past.step_seconds / 60, coming.step_seconds / 60
        raise InputError(
            f"The replay has steps of {plural(theirs, 'minute')}, and the history of {plural(ours, 'minute')}.",
            f"Give both the same step, or read both in longer steps (--step-minutes {max(ours, theirs):g}).",
            file=coming.file,
        )
    if past.end is None or coming.start is None:
        if len(past.counts) > 1 and np.ptp(past.counts) and np.array_equal(past.counts, coming.counts):
            fault = "The replay is the history itself, which the policy has learnt from."
            raise InputError(fault, "Give later availability, or run the backtest (--backtest).", file=coming.file)
        return
    late = (coming.start - past.end).total_seconds()
    if abs(late) >= past.step_seconds:
        fault = "so the policy would have learnt from what it is tested on" if late < 0 else "so it does not follow on"
        raise InputError(
            f"The replay starts at {coming.start:%Y-%m-%d %H:%M} and the history ends at {past.end:%Y-%m-%d %H:%M} "
            f"(UTC), {fault}.",
            "Cut or extend the files so that the replay starts one step after the history's last row.",
            file=coming.file,
        )


def _machine_warnings(logs: dict[str, AvailabilityLog], machines: int, are_counts: bool) -> list[str]:
    if machines == 1 or not logs:
        return []
    if not are_counts:
        return [
            f"The availability says only yes or no, and a yes is taken to mean all {machines:,} machines. If it was "
            "measured for fewer, the saving is overstated. Give a count of machines for each step instead."
        ]
    return [
        f"The {name} never has {machines:,} machines at once, only up to {log.counts.max():,}, so it counts as "
        "having no spot. If no more were asked for when it was measured, it cannot speak for this job."
        for name, log in logs.items()
        if log.counts.max() < machines
    ]


def _description(history: Availability, needed: int) -> str:
    what = f"{needed:,} spot machines" if needed > 1 else "spot"
    days = plural(round(len(history.available) * history.step_minutes / 1440, 1), "day")
    return (
        f"In the history's {days}, {what} could be had {percent(float(history.available.mean()), 0)} of the time. "
        "Recent days count most, and the job is taken to start as the history ends."
    )


def _history_warnings(history: Availability) -> list[str]:
    found, hours = [], len(history.available) * history.step_minutes / 60
    if hours < THIN_HISTORY_HOURS:
        found.append(f"The history has only {plural(hours, 'hour')}, so the expected cost is a rough guide.")
    if history.step_minutes > COARSE_STEP_MINUTES:
        found.append(
            f"The history has steps of {plural(history.step_minutes / 60, 'hour')}. Shorter interruptions are not "
            "seen, and the policy decides and is billed by whole steps."
        )
    return found
