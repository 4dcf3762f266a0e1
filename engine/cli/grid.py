"""The `--vary` flags of a sweep, as values for each input."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from engine.cli.solving import given_values
from engine.core.errors import InputError
from engine.core.text import clip, listing
from engine.questions.planner import Planner
from engine.questions.settings import Setting, Values

MOST_POINTS = 100_000
SWITCH = {"true": True, "yes": True, "false": False, "no": False}


def parse_grid(planner: Planner, specs: Sequence[str]) -> dict[str, list[Any]]:
    """The values to try for each varied input.

    For a file they are paths. For a setting of rows they are rows as typed, or "none".
    """
    settings = {setting.name: setting for setting in planner.settings if not setting.picks_files}
    settings |= {f"{each.name}.{column.name}": column for each in planner.settings for column in each.columns}
    names, grid = [*settings, *(slot.name for slot in planner.slots)], {}
    for spec in specs:
        name, _, text = spec.partition("=")
        name = name.strip().removeprefix("--").replace("-", "_")
        if name not in names:
            known = listing((name.replace("_", "-") for name in names), 60, "or")
            raise InputError(f"--vary {clip(spec)} names no input of {planner.command}.", f"Choose from {known}.")
        if name in grid or not text.strip():
            raise InputError(f"--vary {clip(spec)} is empty or repeats an input.", "Write NAME=A,B,C once for each.")
        of_rows = name in settings and settings[name].kind == "rows"
        parts = [part.strip() for part in text.split("|" if of_rows else ",")]
        grid[name] = [v for part in parts for v in _values(settings[name], part)] if name in settings else parts
    if (count := math.prod(map(len, grid.values()))) > MOST_POINTS:
        raise InputError(f"The grid has {count:,} points.", f"Keep it to {MOST_POINTS:,}.")
    return grid


def point_values(planner: Planner, flags: Values, varied: Values) -> dict[str, Any]:
    """The settings at one point. A varied row joins those of the flags, and a varied column is set where it is used."""
    given = {**flags, **varied}
    for setting in (setting for setting in planner.settings if setting.kind == "rows"):
        added = varied.get(setting.name, "none")
        given[setting.name] = flags[setting.name] if added == "none" else [*flags[setting.name], added]
    values = given_values(planner, given)
    for name in (name for name in varied if "." in name):
        owner, _, column = name.partition(".")
        if not flags[owner] and owner not in varied:
            fault = f"--vary {name.replace('_', '-')} has no row to change."
            raise InputError(fault, f"Give --{owner.replace('_', '-')} too.")
        using = [row for row in values[owner] if row[column] not in (None, "")]
        for row in using or values[owner]:
            row[column] = varied[name]
    return values


def _values(setting: Setting, text: str) -> list[Any]:
    if setting.kind == "rows":
        return [text]
    if setting.kind == "month":
        return [setting.clean(text)]
    if setting.kind == "switch":
        return [setting.clean(SWITCH.get(text.lower(), text))]
    if setting.kind == "choice":
        return [setting.clean(text)]
    if setting.kind == "choices":
        return [setting.clean([] if text == "all" else text.split("+"))]
    if text == "none" and setting.default is None:
        return [None]
    try:
        if ":" not in text:
            numbers = [float(text)]
        else:
            first, last, step = map(float, text.split(":"))
            count = math.floor((last - first) / step + 1e-9) + 1
            numbers = [float(f"{first + i * step:.12g}") for i in range(count if count <= MOST_POINTS else 0)]
    except (ValueError, ArithmeticError):
        numbers = []
    if not numbers:
        remedy = f"Give numbers, or FIRST:LAST:STEP with up to {MOST_POINTS:,} steps."
        raise InputError(f"--vary {setting.flag[2:]} cannot take '{clip(text)}'.", remedy)
    return [setting.clean(value) for value in numbers]
