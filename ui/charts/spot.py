"""Charts of a rental plan."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.arrays import Floats
from engine.questions.spot.analysis import OURS, SpotAnswer
from ui.charts.common import BLUE, GREY, ORANGE, PURPLE, RED, TEAL, canvas, money_axis
from ui.charts.spot_policy import limits_chart


def schedule_chart(answer: SpotAnswer) -> go.Figure:
    """Production, stock and demand by hour. A policy is shown as it would run on the latest prices."""
    averages, rules = answer.analysis.compared[OURS], answer.analysis.rules
    problem, produced = averages.problem, averages.produced
    hours = np.arange(problem.hours) + 1
    depends_on_prices = (averages.rent_chance.round(9) % 1).any()
    title = "Rentals and stock, on average" if depends_on_prices else "Rentals and stock"
    figure = canvas(title, "Hour", "GB", hovermode="x unified", bargap=0.15)
    if rules:
        prices = np.resize(rules.market.history.prices[-problem.hours :], problem.hours)
        produced = rules.policy.follow(prices)
        figure.update_layout(title_text="What the policy does if the latest prices repeat")
        _add_prices(figure, prices, answer.currency)
    figure.add_bar(x=hours, y=produced, name="Produced in a rented hour", marker_color=BLUE)
    stock = np.cumsum(produced) - problem.drawn
    figure.add_scatter(
        x=hours, y=stock, name="Stock after the hour", mode="lines", line={"color": TEAL, "shape": "hvh"}
    )
    figure.add_scatter(
        x=hours, y=problem.demand_gb, name="Demand", mode="lines", line={"color": RED, "width": 1.5, "dash": "dot"}
    )
    return figure.update_layout(yaxis={"hoverformat": ".2f", "rangemode": "tozero"})


def _add_prices(figure: go.Figure, prices: Floats, currency: str) -> None:
    axis = {
        "title": "Spot price",
        "overlaying": "y",
        "side": "right",
        "showgrid": False,
        "tickmode": "auto",
        "rangemode": "tozero",
        "automargin": True,
    }
    figure.update_layout(yaxis2=axis | money_axis(currency, 4))
    hours, line = np.arange(len(prices)) + 1, {"color": ORANGE, "shape": "hvh"}
    figure.add_scatter(x=hours, y=prices, name="Spot price", yaxis="y2", mode="lines", line=line)


def policy_chart(answer: SpotAnswer) -> go.Figure | None:
    """The policy's price limits, or None if the plan is not a policy."""
    rules = answer.analysis.rules
    return limits_chart(rules, answer.currency) if rules else None


def breakdown_chart(answer: SpotAnswer) -> go.Figure:
    rows = answer.sheets["breakdown"].rows
    figure = canvas("Where the money goes", height=110 + 44 * len(rows), barmode="stack")
    for part, colour in zip(rows.columns[1:-1], (BLUE, TEAL, PURPLE, GREY), strict=True):
        figure.add_bar(y=rows["Plan"], x=rows[part], name=part, orientation="h", marker_color=colour)
    return figure.update_yaxes(autorange="reversed").update_xaxes(**money_axis(answer.currency))


def overpayment_chart(rows: pd.DataFrame) -> go.Figure:
    rows = rows[rows["Strategy"] != "Oracle"]
    figure = canvas("Overpayment against the oracle", height=60 + 42 * len(rows))
    shades = [ORANGE if name.startswith("On-demand") else BLUE for name in rows["Strategy"]]
    figure.add_bar(
        y=rows["Strategy"],
        x=rows["Over the oracle"],
        orientation="h",
        marker_color=shades,
        texttemplate="%{x:.1%}",
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    return figure.update_yaxes(autorange="reversed").update_xaxes(
        tickformat=".0%", range=[0, 1.15 * rows["Over the oracle"].max() + 1e-3]
    )


def sensitivity_chart(rows: pd.DataFrame, currency: str) -> go.Figure:
    """One input's effect, as a share of no planning. The bid changes that baseline too, so it is shown in money."""
    name = rows["Input"].iloc[0]
    measure = "Cost" if name == "Bid" else "Share of no planning"
    figure = canvas(name, "", "Expected cost" if name == "Bid" else "Cost against no planning", height=250)
    figure.add_scatter(x=rows["Value"], y=rows[measure], mode="lines+markers", line_color=BLUE, name=measure)
    return figure.update_yaxes(**(money_axis(currency) if name == "Bid" else {"tickformat": ".0%"}))
