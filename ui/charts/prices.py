"""Charts of a price history and its forecast."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import plotly.graph_objects as go

from engine.spot import History
from ui.charts.common import BLUE, GREY, ORANGE, PURPLE, TEAL, add_band, canvas, faded, money_axis, money_title

if TYPE_CHECKING:  # statsmodels takes seconds to load
    from engine.spot.analysis import PriceDiagnostics
    from engine.spot.sarima import Forecast

SHOWN_HOURS = 14 * 24


def history_chart(history: History, forecast: Forecast | None) -> go.Figure:
    recent = history.between(len(history) - 60 * 24, len(history))
    hours = recent.hours(0 if forecast is None else len(forecast.prices))
    title = "Price history and forecast" if forecast else "Price history"
    figure = canvas(title, "Time (UTC)", money_title("Price", history.currency, "an hour"), hovermode="x unified")
    figure.add_scatter(
        x=hours[: len(recent)],
        y=recent.prices,
        name="Spot price",
        mode="lines",
        line={"color": ORANGE, "shape": "hv", "width": 1.5},
    )
    if forecast:
        add_band(figure, hours[len(recent) :], forecast.low, forecast.high, "95% interval", faded(BLUE, 0.18))
        figure.add_scatter(x=hours[len(recent) :], y=forecast.prices, name="Forecast", mode="lines", line_color=BLUE)
    figure.update_xaxes(
        range=[hours[max(0, len(recent) - SHOWN_HOURS)], hours[-1]], rangeslider={"visible": True, "thickness": 0.08}
    )
    figure.update_layout(margin_b=60)  # the slider pushes the axis title down
    return figure.update_yaxes(rangemode="tozero", **money_axis(history.currency, 4))


def distribution_chart(found: PriceDiagnostics) -> go.Figure:
    prices = found.recent.prices
    counts, edges = np.histogram(prices, 50)
    centres = (edges[1:] + edges[:-1]) / 2
    normal = np.exp(-0.5 * ((centres - prices.mean()) / prices.std()) ** 2) / (prices.std() * np.sqrt(2 * np.pi))
    axis = money_title("Price", found.recent.currency, "an hour")
    figure = canvas("How often each price occurred", axis, "Hours", height=290, bargap=0.03)
    figure.add_bar(x=centres, y=counts, name="History", marker_color=ORANGE)
    return figure.add_scatter(
        x=centres, y=normal * len(prices) * (edges[1] - edges[0]), name="A bell curve", mode="lines", line_color=GREY
    )


def correlation_chart(found: PriceDiagnostics) -> go.Figure:
    lags = np.arange(len(found.acf)) + 1
    chance = 1.96 / np.sqrt(len(found.recent))  # 95% of the correlations of pure noise are smaller
    figure = canvas("Correlation with earlier hours", "Hours earlier", "Correlation (−1 to 1)", height=290)
    add_band(figure, [0, lags[-1] + 1], [-chance] * 2, [chance] * 2, "Could be chance", faded(GREY, 0.25))
    figure.add_bar(x=lags, y=found.acf, name="In all (ACF)", marker_color=BLUE)
    return figure.add_bar(x=lags, y=found.pacf, name="Direct (PACF)", marker_color=PURPLE)


def decomposition_chart(found: PriceDiagnostics) -> go.Figure:
    figure = canvas("Trend, daily pattern and the rest", height=440)
    figure.set_subplots(3, 1, shared_xaxes=True, vertical_spacing=0.05)
    for row, (name, colour) in enumerate(zip(found.parts, (BLUE, TEAL, GREY), strict=True), start=1):
        figure.add_scatter(
            x=found.parts.index,
            y=found.parts[name],
            name=name,
            mode="lines",
            line={"color": colour, "width": 1},
            row=row,
            col=1,
        )
    figure.update_yaxes(title=money_title("Price", found.recent.currency, "an hour"), title_font_size=11)
    figure.update_xaxes(title="Time (UTC)", row=3)
    return figure.update_yaxes(automargin=True)
