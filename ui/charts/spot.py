"""Charts of a rental plan."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.arrays import Floats
from engine.questions.spot.analysis import OURS, SpotAnswer
from engine.questions.spot.studies import STRATEGIES
from ui.charts.common import BLUE, GREY, ORANGE, PURPLE, RED, TEAL, canvas, money_axis, money_title
from ui.charts.spot_policy import limits_chart

VARIED_INPUTS = {  # a chart's title and axis, by the name in the sensitivity's rows
    "Horizon (hours)": ("Planning further ahead", "Hours planned"),
    "Demand (× today's)": ("More or less data", "Data to deliver (× yours)"),
    "Holding cost against rent (× today's)": ("Dearer storage", "Storage price (× yours)"),
}


def schedule_chart(answer: SpotAnswer) -> go.Figure:
    """Production, stock and demand by hour. A policy is shown as it would run on the latest prices."""
    averages, rules = answer.analysis.compared[OURS], answer.analysis.rules
    problem, produced = averages.problem, averages.produced
    hours = np.arange(problem.hours) + 1
    depends_on_prices = (averages.rent_chance.round(9) % 1).any()
    title = "When the machine runs, on average" if depends_on_prices else "When the machine runs"
    figure = canvas(title, "Hour", "Data (GB)", hovermode="x unified", bargap=0.15)
    if rules:
        prices = np.resize(rules.market.history.prices[-problem.hours :], problem.hours)
        produced = rules.policy.follow(prices)
        figure.update_layout(title_text="When the machine runs, if the latest prices repeat")
        _add_prices(figure, prices, answer.currency)
    figure.add_bar(x=hours, y=produced, name="Produced", marker_color=BLUE)
    stock = np.cumsum(produced) - problem.drawn
    figure.add_scatter(x=hours, y=stock, name="Stored", mode="lines", line={"color": TEAL, "shape": "hvh"})
    is_due = problem.demand_gb > 0
    marker = {"color": RED, "symbol": "diamond", "size": 10 if is_due.sum() <= 24 else 5}
    figure.add_scatter(x=hours[is_due], y=problem.demand_gb[is_due], name="Due", mode="markers", marker=marker)
    return figure.update_layout(yaxis={"hoverformat": ".2f", "rangemode": "tozero"})


def _add_prices(figure: go.Figure, prices: Floats, currency: str) -> None:
    axis = {
        "title": money_title("Spot price", currency, "an hour"),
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
    axis = money_title(f"Cost over {answer.scope}", answer.currency)
    figure = canvas("Where the money goes", axis, height=130 + 44 * len(rows), barmode="stack", showlegend=True)
    for part, colour in zip(rows.columns[1:-1], (BLUE, TEAL, PURPLE, GREY), strict=True):
        if rows[part].any():
            figure.add_bar(y=rows["Plan"], x=rows[part], name=part, orientation="h", marker_color=colour)
    return figure.update_yaxes(autorange="reversed").update_xaxes(**money_axis(answer.currency))


def overpayment_chart(rows: pd.DataFrame) -> go.Figure:
    rows = rows[rows["Strategy"] != "Oracle"]
    figure = canvas("What each way of planning overpaid", "Above the best in hindsight (%)", height=90 + 42 * len(rows))
    shades = [ORANGE if name.startswith("On-demand") else BLUE for name in rows["Strategy"]]
    figure.add_bar(
        y=[STRATEGIES[name].replace(", ", ",<br>") for name in rows["Strategy"]],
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
    """One input's effect, as a share of just in time. The bid changes that baseline too, so it is shown in money."""
    name = rows["Input"].iloc[0]
    if name == "Bid":
        maximum, cost = money_title("Maximum price", currency, "an hour"), money_title("Expected cost", currency)
        figure = canvas("A lower maximum price", maximum, cost, height=270).update_yaxes(money_axis(currency))
        heights = rows["Cost"]
    else:
        title, axis = VARIED_INPUTS[name]
        figure = canvas(title, axis, "Cost (% of just in time)", height=270).update_yaxes(tickformat=".1~%")
        heights = rows["Share of no planning"]
    return figure.add_scatter(x=rows["Value"], y=heights, mode="lines+markers", line_color=BLUE, name="Cost")
