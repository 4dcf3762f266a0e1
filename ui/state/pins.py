"""A pinned result: plain data, so that it outlives its inputs and can be saved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from engine.core.text import money, number, percent
from engine.questions.answer import Figure, Sheet
from ui.saving.contents import ExportContents

MOST_PINS = 8


@dataclass(frozen=True, eq=False)
class Pin:
    name: str
    headline: str
    currency: str
    figures: tuple[Figure, ...]
    plan: Sheet
    assumptions: Mapping[str, str]
    warnings: tuple[str, ...] = ()
    scope: str = ""

    @classmethod
    def of(cls, name: str, contents: ExportContents) -> Pin:
        answer, warnings = contents.answer, tuple(contents.warnings)
        plan = next(iter(answer.sheets.values()))
        return cls(
            name, answer.headline, answer.currency, answer.figures, plan, contents.assumptions, warnings, answer.scope
        )


def mismatch(pin: Pin, now: Pin) -> str:
    """Why the two results' sums of money cannot be compared, if they cannot."""
    if pin.currency != now.currency:
        return f"The pinned sums are in {pin.currency or 'no stated currency'}, and these in {now.currency or 'none'}."
    if pin.scope and pin.scope != now.scope:
        return f"The pinned sums cover {pin.scope}. These cover {now.scope}."
    return ""


def changed_inputs(pin: Pin, now: Pin) -> Sheet:
    labels = dict.fromkeys([*pin.assumptions, *now.assumptions])
    rows = [(label, *(side.assumptions.get(label, "not used") for side in (pin, now))) for label in labels]
    table = pd.DataFrame([row for row in rows if row[1] != row[2]], columns=["Input", "Pinned", "Now"])
    return Sheet("What changed", table, empty="The inputs are the same.")


def changed_figures(pin: Pin, now: Pin) -> Sheet:
    old, new = ({figure.label: figure for figure in side.figures} for side in (pin, now))
    absent = Figure("", "", None, "–", "")
    pairs = {label: (old.get(label, absent), new.get(label, absent)) for label in new | old}
    comparable = not mismatch(pin, now)
    rows = [(label, a.text, b.text, _change(a, b, now.currency, comparable)) for label, (a, b) in pairs.items()]
    return Sheet("What it costs", pd.DataFrame(rows, columns=["Figure", "Pinned", "Now", "Change"]))


def _change(old: Figure, new: Figure, currency: str, comparable: bool) -> str:
    """How a figure moved, in words. The new figure's unit decides, since pins from version 1 projects have none."""
    if old.value is None or new.value is None:
        return "–"
    change = new.value - old.value
    in_money = new.unit in ("money", "price")
    if in_money and not comparable:
        return "not comparable"
    if old.text == new.text:
        return "none"
    sign = "+" if change > 0 else "−"
    if new.unit == "share":
        return f"{sign}{abs(100 * change):.2f} points"
    size = money(abs(change), currency) if in_money else number(abs(change))
    if old.value <= 0:
        return f"{sign}{size}"
    return f"{sign}{size} ({sign}{percent(abs(change / old.value))})"
