"""A pinned result: plain data, so that it outlives its inputs and can be saved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from engine.core.text import money, number, percent
from engine.inputs.tables.titles import column_title
from engine.questions.answer import Figure, Sheet
from ui.saving.contents import ExportContents
from ui.state.former_words import in_todays_words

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
    old = {_todays_label(in_todays_words(label), now): in_todays_words(text) for label, text in pin.assumptions.items()}
    new = now.assumptions
    rows = [(label, old.get(label, "not used"), new.get(label, "not used")) for label in {**old, **new}]
    table = pd.DataFrame([row for row in rows if row[1] != row[2]], columns=["Input", "Pinned", "Now"])
    return Sheet("What changed", table, empty="The inputs are the same.")


def _todays_label(label: str, now: Pin) -> str:
    """Saved pins may name a choice within a file by its raw column, as in "Demand: REGION_NUM"."""
    slot, _, column = label.partition(": ")
    titled = f"{slot}: {column_title(column)}"
    return titled if label not in now.assumptions and titled in now.assumptions else label


def changed_figures(pin: Pin, now: Pin) -> Sheet:
    old, new = ({figure.key: figure for figure in side.figures} for side in (pin, now))
    absent = Figure("", "", None, "–", "")
    pairs = [(old.get(key, absent), new.get(key, absent)) for key in new | old]
    comparable = not mismatch(pin, now)
    rows = [(b.label or a.label, a.text, b.text, _change(a, b, now.currency, comparable)) for a, b in pairs]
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
