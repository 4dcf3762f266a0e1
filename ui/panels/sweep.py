"""One input over a range, with the page solved at each value."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from engine.questions.answer import Answer, Sheet, StudyAnswer
from engine.questions.settings import Setting
from ui.charts.common import sweep_chart
from ui.elements import display
from ui.elements.markup import bullets
from ui.panels.solving import reply_to
from ui.state.request import Request
from ui.state.workspace import Sweep, workspace

MOST_STEPS = 21
NOT_INPUTS = ("Solver", "Experiment")


def current_sweep(request: Request) -> Sweep | None:
    """The page's last sweep, unless another input has changed since."""
    sweep = workspace().sweeps.get(request.planner.command)
    return sweep if sweep and sweep.key == _key(request, sweep.setting) else None


def sweep_tab(request: Request, answer: Answer) -> None:
    command = request.planner.command
    settings = {
        setting.label: setting
        for setting in request.planner.settings
        if setting.kind in ("number", "whole") and setting.group not in NOT_INPUTS and setting.in_force(request.values)
    }
    if not settings:
        st.caption("These settings leave no number to sweep.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        setting = settings[st.selectbox("Input to sweep", list(settings), key=f"sweep:{command}", width=300)]
        kind: Any = int if setting.kind == "whole" else float
        ends = [
            st.number_input(
                label,
                kind(setting.least),
                kind(setting.most),
                kind(start),
                kind(setting.step),
                "%d" if kind is int else "%g",
                f"sweep:{command}:{setting.name}:{label}",
                width=150,
            )
            for label, start in zip(("From", "To"), _usual_range(setting, request, answer), strict=True)
        ]
        steps = st.number_input("Steps", 2, MOST_STEPS, 5, key=f"sweep:{command}:steps", width=130)
        run = st.button("Run the sweep", type="primary")
    if run:
        points = np.linspace(min(ends), max(ends), steps)
        values = list(dict.fromkeys(round(point) if kind is int else float(f"{point:.6g}") for point in points))
        workspace().sweeps[command] = Sweep(setting, _key(request, setting), values)
        workspace().halted = None
    if sweep := current_sweep(request):
        sweep.studied = sweep.studied or _run(request, sweep.setting, sweep.values, answer)
        _show(sweep.studied, sweep.setting, answer.currency, command)
    else:
        st.caption(f"Each step is a full solve of up to {request.values['time_limit']:g} s.")


def _key(request: Request, setting: Setting) -> Hashable:
    return request.changed(**{setting.name: None}).key


def _usual_range(setting: Setting, request: Request, answer: Answer) -> tuple[float, float]:
    value, figures = request.values[setting.name], {figure.key: figure.value for figure in answer.figures}
    if setting.name == "cash_cap" and value is None and (upfront := figures["upfront_cash"]):
        return 0, math.ceil(upfront)
    if not value and setting.most <= 1:
        return setting.least, setting.most
    if value is None:
        low = setting.step
        high = setting.most if setting.most <= 100 else 10 * setting.step
    elif value > 0:
        low, high = value / 2, value * 1.5
    else:
        low, high = value, 4 * setting.step
    return max(low, setting.least), min(high, setting.most)


def _run(request: Request, setting: Setting, values: list[float], answer: Answer) -> StudyAnswer:
    rows, notes = [], []
    for done, value in enumerate(values, 1):
        reply = reply_to(request.changed(**{setting.name: value}), f"Step {done} of {len(values)}")
        figures = reply.figures if isinstance(reply, Answer) else ()
        rows.append({setting.label: value} | {figure.label: figure.value for figure in figures})
        caveats = reply.warnings if isinstance(reply, Answer) else [str(reply)]
        notes += [f"At {setting.describe(value)}: {line}" for line in caveats if line not in answer.warnings]
    table = pd.DataFrame(rows).dropna(axis=1, how="all")
    formats = {figure.label: figure.unit for figure in answer.figures}
    return StudyAnswer(
        f"The plan at {len(values)} values of: {setting.label}.",
        Sheet("Sweep", table, formats),
        notes=tuple(notes),
        analysis=None,
    )


def _show(studied: StudyAnswer, setting: Setting, currency: str, command: str) -> None:
    if studied.notes:
        st.warning(bullets(studied.notes))
    if figures := list(studied.sheet.rows.columns[1:]):
        shown = st.selectbox("Figure to chart", figures, width=300)
        display.chart(sweep_chart(studied.sheet, setting.unit, shown, currency))
        display.sheet(studied.sheet, currency, f"{command}_sweep.csv")
