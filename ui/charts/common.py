"""The look that all charts share. Every colour here reads on both the light and the dark theme."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from engine.core.text import SIGNS, clip
from engine.questions.answer import Sheet
from ui.elements.markup import chart_text

BLUE, TEAL, PURPLE, ORANGE, RED, GREY = "#3b82d6", "#1fa391", "#8f6bd6", "#ee9a3a", "#d9486b", "#7f8b9b"
COOL = (BLUE, TEAL, PURPLE, "#62b7e8", "#79b851", "#5563c9", "#c78be0", "#3f8f5f", "#7fd0c3", "#2f7a99")
WARM = (ORANGE, "#e3c04a", "#d9742f", "#f0b48a", "#b5893b", "#c9a27e")
PALETTE = (*COOL, *WARM)


def colours(names: Iterable[str], palette: Sequence[str] = PALETTE) -> dict[str, str]:
    """A colour for each name. It follows from the name unless it is taken, so it tends to stay as a plan changes."""
    chosen: dict[str, str] = {}
    free: list[str] = []
    for name in dict.fromkeys(names):
        free = free or list(palette)
        start = zlib.crc32(name.encode(errors="replace")) % 3
        chosen[name] = next(colour for colour in (*palette[start:], *palette[:start]) if colour in free)
        free.remove(chosen[name])
    return chosen


def faded(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[i : i + 2], 16) for i in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def canvas(title: str, x: str = "", y: str = "", height: int = 380, **layout: Any) -> go.Figure:
    figure = go.Figure()
    figure.update_layout(
        title_text=chart_text(title),
        height=height,
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
        xaxis={"title": x, "automargin": True},
        yaxis={"title": y, "automargin": True},
        legend={"orientation": "h", "yanchor": "bottom", "y": 1.01, "x": 0, "traceorder": "normal"},
        hoverlabel={"namelength": -1},
    )
    return figure.update_layout(**layout)


def add_band(figure: go.Figure, x: Any, low: Any, high: Any, name: str, colour: str) -> None:
    edge = {
        "x": x,
        "mode": "lines",
        "line_width": 0,
        "legendgroup": name,
        "name": name,
        "hoverinfo": "y" if name else "skip",
    }
    figure.add_scatter(y=low, showlegend=False, **edge)
    figure.add_scatter(y=high, showlegend=bool(name), fill="tonexty", fillcolor=colour, **edge)


def label_axis(labels: Sequence[str]) -> dict[str, Any]:
    """The layout that puts labels on an axis numbered from 0. Unlike fixed ticks, they thin out to fit."""
    names = {str(place): chart_text(clip(label, 32)) for place, label in enumerate(labels)}
    return {"type": "category", "labelalias": names, "autotickangles": [0, -45, -90], "showgrid": False}


def money_axis(currency: str, decimals: int = 2) -> dict[str, str]:
    return {"tickprefix": SIGNS.get(currency, ""), "hoverformat": f",.{decimals}f"}


def money_title(what: str, currency: str, period: str = "") -> str:
    """An axis title such as "Cost ($ a month)". Prices that name no currency get none."""
    if not currency:
        return f"{what} {period}".strip()
    unit = f"{SIGNS.get(currency, chart_text(currency))} {period}".strip()
    return f"{what} ({unit})"


def unit_title(label: str, unit: str, currency: str) -> str:
    """The axis title for a figure or setting. A label may end in its period, as in "Rent (a month)"."""
    if unit in ("money", "price"):
        what, _, period = label.removesuffix(")").partition(" (")
        return money_title(what, currency, period)
    if unit in ("", "count") or unit in label.lower():
        return label
    return f"{label} ({'%' if unit == 'share' else unit})"


def methods_chart(rows: pd.DataFrame, cost: str, axis_title: str) -> go.Figure:
    figure = canvas("Each plan and what its method proved", axis_title, height=110 + 46 * len(rows))
    for method, value, bound in zip(rows["Method"], rows[cost], rows["Lower bound"], strict=True):
        figure.add_scatter(
            x=[bound, value],
            y=[method] * 2,
            mode="lines",
            line={"color": faded(GREY, 0.5), "width": 4},
            showlegend=False,
            hoverinfo="skip",
        )
    bound_mark = {"color": GREY, "size": 18, "symbol": "line-ns-open", "line_width": 3}
    figure.add_scatter(x=rows[cost], y=rows["Method"], mode="markers", name="Plan", marker={"color": BLUE, "size": 13})
    figure.add_scatter(x=rows["Lower bound"], y=rows["Method"], mode="markers", name="Lower bound", marker=bound_mark)
    return figure.update_yaxes(autorange="reversed").update_xaxes(tickformat=",.8~r", showgrid=True)


def sweep_chart(sweep: Sheet, swept_unit: str, shown: str, currency: str) -> go.Figure:
    swept, kind = sweep.rows.columns[0], sweep.formats.get(shown, "")
    x, y = unit_title(swept, swept_unit, currency), unit_title(shown, kind, currency)
    figure = canvas(f"How “{shown}” changes", x, y, height=340)
    figure.add_scatter(x=sweep.rows[swept], y=sweep.rows[shown], mode="lines+markers", line_color=BLUE, name=shown)
    if kind in ("money", "price"):
        return figure.update_yaxes(money_axis(currency))
    return figure.update_yaxes(tickformat=".2~%" if kind == "share" else "")
