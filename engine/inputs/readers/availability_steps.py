"""Puts readings of availability in even steps, and says what became of repeats, gaps and uneven times."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.text import clip, plural
from engine.inputs.providers.spot_traces import LONGEST_STEP_SECONDS
from engine.inputs.tables.limits import MOST_ROWS
from engine.inputs.tables.table import Table

USUAL_STEP_SECONDS = 600
JITTER, EVEN_SHARE = 0.25, 0.7  # readings are even if this share of them is within that part of a step
SHORT_GAP_SECONDS, SHORT_GAP_STEPS = 3600, 2
FEW = 0.02
TREATMENTS = {
    "hold": "The reading before each gap is taken to last through it.",
    "zero": "They count as having no spot.",
    "skip": "The readings on either side are joined.",
}


def in_even_steps(table: Table, header: str, readings: pd.Series) -> tuple[pd.Series, int]:
    """The readings by the start of their step, and the step in seconds. `header` is the column of times."""
    readings = _one_a_moment(table, header, readings)
    own = _even_step(_pauses(readings))
    wanted = _chosen_step(table, own)
    if own is None:
        if len(readings) > 1:
            table.dialogue.warn(
                "The times are not evenly spaced, so each reading is taken to last until the next, for up to "
                f"{plural(_pauses(readings).max() / 3600, 'hour')}. Steps of {plural(wanted / 60, 'minute')} take the "
                "reading in force at their start."
            )
        elif table.dialogue.given("step_minutes") is None:
            raise table.dialogue.unsettled("One reading does not show how long a step is.", "step_minutes")
        seconds = (readings.index[-1] - readings.index[0]).total_seconds()
        grid = _grid(header, readings, int(np.ceil(seconds / wanted)) + 1, wanted)
        return readings.reindex(grid, method="ffill"), wanted

    steps = _with_gaps_treated(table, header, readings, own)
    if wanted == own:
        return steps, own
    table.dialogue.note(f"Steps of {plural(wanted / 60, 'minute')} take the reading in force at their start.")
    count = -(-len(steps) * own // wanted)
    _check_length(header, readings, count)
    places, into = np.divmod(np.arange(count) * wanted, own)
    return pd.Series(steps.to_numpy()[places], steps.index[places] + pd.to_timedelta(into, "s")), wanted


def _pauses(readings: pd.Series) -> Floats:
    return np.asarray(np.diff(readings.index.to_numpy()) / np.timedelta64(1, "s"))


def _one_a_moment(table: Table, header: str, readings: pd.Series) -> pd.Series:
    """One reading for each time, in order. Of several the lowest is kept, so that the order of rows never matters."""
    moments = readings.groupby(level=0)
    lowest = moments.min()
    clashes = int((lowest < moments.max()).sum())
    if clashes > max(1, FEW * len(lowest)):
        differs = (readings != moments.transform("first")).to_numpy()
        remedy = "Keep one zone and machine type, or add a column that tells them apart."
        table.refuse(differs, header, "{} has another reading in an earlier row.", remedy)
    if clashes:
        table.dialogue.warn(f"{plural(clashes, 'time has', 'times have')} readings that disagree; the lowest is used.")
    table.keep(~readings.index.duplicated(), "repeating an earlier time")
    return lowest


def _even_step(pauses: Floats) -> int | None:
    """The usual seconds between readings, or None if there is no such thing."""
    if not len(pauses):
        return None
    usual = float(np.sort(pauses)[(len(pauses) - 1) // 2])
    near = abs(pauses / usual - 1) <= JITTER
    on_grid = near | (pauses % usual == 0)
    if not 1 <= usual <= LONGEST_STEP_SECONDS or (near.mean() < EVEN_SHARE and not _few_gaps(near, on_grid)):
        return None
    minutes = round(usual / 60)
    jitters = np.mean(pauses[near] == usual) < 0.9
    return 60 * minutes if jitters and abs(60 * minutes / usual - 1) < 0.05 else round(usual)


def _few_gaps(near: np.ndarray, on_grid: np.ndarray) -> bool:
    """Whether the readings are even but for a gap or two, which in a short file is a large share of the pauses."""
    return bool(on_grid.all() and (~near).sum() <= 2)


def _chosen_step(table: Table, own: int | None) -> int:
    default = f"{(own or USUAL_STEP_SECONDS) / 60:.10g}"
    given = table.dialogue.assume("step_minutes", "Minutes in a step", (), default, routine=own is not None)
    seconds = 60 * float(pd.to_numeric(given, errors="coerce"))
    if not 0.999 <= seconds <= LONGEST_STEP_SECONDS:
        raise table.dialogue.unsettled(f"'{clip(given)}' is not a step from a second to a week.", "step_minutes")
    return round(seconds)


def _with_gaps_treated(table: Table, header: str, readings: pd.Series, step: int) -> pd.Series:
    seconds = np.append(0, _pauses(readings).cumsum())
    places = np.round(seconds / step).astype(np.int64)
    if abs(seconds / step - places).max() > JITTER:  # a clock that drifts would otherwise leave false gaps
        strides = np.round(_pauses(readings) / step).astype(np.int64)
        by_strides = np.append(0, strides.cumsum())
        places = by_strides if abs(by_strides - places).max() <= 1 else places
    if (seconds % step).any():
        table.dialogue.note(
            "Some times are off the even steps, and were moved to the nearest. The lowest in a step counts."
        )
    grid = _grid(header, readings, int(places[-1]) + 1, step)
    placed = readings.groupby(places).min()
    steps = placed.reindex(range(len(grid))).set_axis(grid)
    if len(placed) < len(steps):
        treatment = _gap_treatment(table, steps, np.diff(placed.index) - 1, step)
        steps = {"hold": steps.ffill(), "zero": steps.fillna(0), "skip": steps.dropna()}[treatment]
    return steps.astype(np.int64)


def _gap_treatment(table: Table, steps: pd.Series, gaps: np.ndarray, step: int) -> str:
    """Which of `TREATMENTS` to apply. A long gap could be an outage of spot or of the probe, so the user must say."""
    dialogue, missing = table.dialogue, int(gaps.sum())
    follows = steps.dropna().index[int(gaps.argmax())]
    found = (
        f"{plural(missing, 'reading is', 'readings are')} missing, in {plural(int((gaps > 0).sum()), 'gap')}; the "
        f"longest, of {plural(gaps.max() * step / 60, 'minute')}, follows {follows:%Y-%m-%d %H:%M}."
    )
    is_short = gaps.max() <= max(SHORT_GAP_STEPS, SHORT_GAP_SECONDS / step)
    # A log of successes alone has its outages as gaps, however short.
    default = "hold" if is_short and steps.min() == 0 else None
    suggestion = "skip" if steps.min() == 0 else "zero"
    treatment = dialogue.offer("gaps", "Missing readings", list(TREATMENTS), default, suggestion=suggestion)
    if treatment is None:
        options = "Did the last reading hold, was there no spot (zero), or was nothing measured (skip)?"
        raise dialogue.unsettled(f"{found} {options}", "gaps")
    tell = dialogue.warn if missing > FEW * len(steps) else dialogue.note
    tell(f"{found} {TREATMENTS[treatment]}")
    return treatment


def _grid(header: str, readings: pd.Series, count: int, step: int) -> pd.DatetimeIndex:
    _check_length(header, readings, count)
    return pd.date_range(readings.index[0], periods=count, freq=pd.Timedelta(seconds=step))


def _check_length(header: str, readings: pd.Series, count: int) -> None:
    if count > MOST_ROWS:
        span = f"{readings.index[0]:%Y-%m-%d} to {readings.index[-1]:%Y-%m-%d}"
        fault = f"From {span} there are {count:,} steps, over the limit of {MOST_ROWS:,}."
        raise InputError(fault, "Check the first and last dates, or give a shorter period.", column=header)
