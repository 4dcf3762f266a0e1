"""Charts of a plan under uncertain demand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from engine.core.text import plural
from engine.questions.answer import StudyAnswer
from engine.questions.uncertainty.analysis import AVERAGE, ON_DEMAND, OURS, UncertaintyAnswer
from engine.uncertainty.l_shaped import CutRound
from engine.uncertainty.saa import Sampling
from ui.charts.common import BLUE, GREY, ORANGE, PURPLE, RED, add_band, canvas, faded, money_axis, money_title
from ui.charts.selection import add_offer_bars, capacity_title, month_axis, monthly_canvas

PLAN_COLOURS = {OURS: BLUE, AVERAGE: PURPLE, ON_DEMAND: ORANGE}


def fan_chart(answer: UncertaintyAnswer) -> go.Figure:
    plans = answer.analysis.plans
    plan, pooled = plans[OURS].on_average, plans[OURS].problem.pooled
    months, capacity = month_axis(pooled.demand), pooled.market.capacity
    y_title = capacity_title("Capacity", plans[OURS].problem.offers, answer.currency)
    figure = monthly_canvas("What is reserved, and what demand could be", pooled.demand, y_title, height=410)
    add_offer_bars(figure, plan, plan.held * capacity[:, None], pooled.held_capacity)
    figure.update_traces(opacity=0.6)
    quantiles = np.array([np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95]) for values in pooled.demand.readings]).T
    add_band(figure, months, quantiles[0], quantiles[4], "Demand, 9 times in 10", faded(RED, 0.13))
    add_band(figure, months, quantiles[1], quantiles[3], "Demand, half the time", faded(RED, 0.22))
    figure.add_scatter(x=months, y=quantiles[2], name="Median demand", mode="lines", line_color=RED)
    rival = capacity @ pooled.market.held(plans[AVERAGE].bought) + pooled.held_capacity
    line = {"color": GREY, "width": 2, "dash": "dot", "shape": "hvh"}
    return figure.add_scatter(x=months, y=rival, name="Reserved by a plan for average demand", mode="lines", line=line)


def distribution_chart(answer: UncertaintyAnswer) -> go.Figure:
    plans = answer.analysis.plans
    cost = money_title("Total cost", answer.currency, f"over {plural(plans[OURS].problem.scenarios.months, 'month')}")
    figure = canvas("What each plan could cost", cost, "Share of futures (%)", barmode="overlay", bargap=0.03)
    low, high = np.quantile([plan.costs for plan in plans.values()], [0, 0.995])
    edges = np.linspace(low - 1e-6, max(high, low * 1.01 + 1e-3), 61)
    for name, plan in plans.items():
        shares = np.histogram(plan.costs, edges)[0] / len(plan.costs)
        colour = PLAN_COLOURS[name]
        figure.add_scatter(
            x=edges,
            y=np.append(shares, 0),
            name=name,
            mode="lines",
            fill="tozeroy",
            fillcolor=faded(colour, 0.25),
            line={"color": colour, "shape": "hv", "width": 1.5},
        )
    return figure.update_xaxes(**money_axis(answer.currency)).update_yaxes(tickformat=".0%")


def bounds_chart(sampling: Sampling, currency: str) -> go.Figure:
    samples = np.arange(len(sampling.sample_costs)) + 1
    figure = canvas("How near the best is this plan?", "Sample number", money_title("Total cost", currency))
    span = [0.5, len(samples) + 0.5]
    for name, estimate, colour in (
        ("This plan, on fresh scenarios", sampling.upper, BLUE),
        ("Lower bound on the best plan", sampling.lower, GREY),
    ):
        if estimate:
            low, high = estimate.interval
            add_band(figure, span, [low] * 2, [high] * 2, "", faded(colour, 0.18))
            figure.add_scatter(x=span, y=[estimate.mean] * 2, name=name, mode="lines", line_color=colour)
    figure.add_scatter(
        x=samples,
        y=sampling.sample_costs,
        name="Best for each sample",
        mode="markers",
        marker={"color": RED, "size": 9},
    )
    return figure.update_yaxes(**money_axis(currency))


def frontier_chart(studied: StudyAnswer[None], currency: str, chosen: float) -> go.Figure:
    rows = studied.sheet.rows
    points = rows.groupby(["Expected cost", "Cost in a bad case"], sort=False)["Risk aversion"].agg(list).reset_index()
    expected, bad = money_title("Expected cost", currency), money_title("Cost in a bad case", currency)
    figure = canvas("Expected cost against the worst 5%", expected, bad)
    figure.add_scatter(
        x=points["Expected cost"],
        y=points["Cost in a bad case"],
        text=[", ".join(f"{weight:.0%}" for weight in weights) for weights in points["Risk aversion"]],
        mode="lines+markers+text",
        textposition="top right",
        cliponaxis=False,
        name="Risk aversion",
        line_color=GREY,
        marker={"size": 12, "color": [BLUE if chosen in weights else GREY for weights in points["Risk aversion"]]},
    )
    return figure.update_xaxes(**money_axis(currency)).update_yaxes(**money_axis(currency))


def convergence_chart(iterations: Sequence[CutRound], currency: str) -> go.Figure:
    figure = canvas(
        "L-shaped convergence", "Iteration", money_title("Total cost", currency), height=320, hovermode="x unified"
    )
    steps = np.arange(len(iterations)) + 1
    figure.add_scatter(x=steps, y=[i.upper_bound for i in iterations], name="Best plan", line_color=BLUE)
    figure.add_scatter(x=steps, y=[i.lower_bound for i in iterations], name="Lower bound", line_color=GREY)
    return figure.update_yaxes(**money_axis(currency))
