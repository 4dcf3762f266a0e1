"""The methods side by side, on the page's own inputs."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from engine.questions.answer import Answer, Sheet, gap_text
from ui.charts.common import methods_chart, unit_title
from ui.elements import display
from ui.elements.markup import markdown
from ui.panels.solving import reply_to
from ui.state.request import Request


def compare_methods(request: Request, *, in_money: bool = True) -> None:
    setting = next(setting for setting in request.planner.settings if setting.name == "method")
    st.caption(
        f"Each method gets the same inputs and up to {request.values['time_limit']:g} s. Change that under Solver."
    )
    answers: dict[str, Answer] = {}
    for method, label in setting.choices.items():
        reply = reply_to(request.changed(method=method), label)
        if isinstance(reply, Answer):
            answers[label] = reply
        else:
            st.caption(f"**{label}**: {markdown(reply)}")
    if not answers:
        return
    first = next(iter(answers.values()))
    objective = next(figure for figure in first.figures if figure.key == "objective")
    cost = objective.label
    best = min(answer.result.objective for answer in answers.values())
    rows = pd.DataFrame(
        {
            "Method": label,
            cost: answer.result.objective,
            "Above the best": answer.result.objective / best - 1 if best else 0.0,
            "Lower bound": answer.result.lower_bound,
            "Proven gap": gap_text(answer.result.gap),
            "Seconds": round(answer.result.seconds, 2),
            "Solver": answer.result.solver or None,
        }
        for label, answer in answers.items()
    ).astype({"Lower bound": float})
    formats = {"Above the best": "share"} | (dict.fromkeys((cost, "Lower bound"), "money") if in_money else {})
    display.sheet(
        Sheet("Methods side by side", rows, formats), first.currency, f"{request.planner.command}_methods.csv"
    )
    display.chart(methods_chart(rows, cost, unit_title(cost, objective.unit, first.currency)))
    for label, answer in answers.items():
        for note in answer.result.notes:
            st.caption(f"**{label}**: {markdown(note)}")
