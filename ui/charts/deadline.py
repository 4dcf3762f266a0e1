"""Charts of a job with a deadline. Spot is blue, on demand is orange, and waiting is grey."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.arrays import Flags, Floats
from engine.core.text import money
from engine.deadline import DeadlineJob
from engine.deadline.problem import IDLE, ON_DEMAND, SPOT
from engine.questions.deadline.analysis import DeadlineAnswer, PolicyMap, RunProgress
from ui.charts.common import BLUE, GREY, ORANGE, PURPLE, RED, TEAL, canvas, faded, money_axis, money_title

COLOURS = {SPOT: BLUE, ON_DEMAND: ORANGE, IDLE: GREY}
NAMES = {SPOT: "Spot", ON_DEMAND: "On demand", IDLE: "Wait"}
BACKTEST_MARKS = {
    "Hindsight": (GREY, "line-ew-open"),
    "Greedy": (RED, "triangle-up"),
    "Uniform Progress": (PURPLE, "square"),
    "Auto": (TEAL, "circle"),
}
COST_BARS = 40
TIME_AXIS = "Hours from now"


def typical_run_chart(answer: DeadlineAnswer) -> go.Figure:
    return _progress_chart(answer, answer.analysis.typical_run, "A typical run")


def no_spot_run_chart(answer: DeadlineAnswer) -> go.Figure:
    return _progress_chart(answer, answer.analysis.no_spot_run, "If spot never comes")


def _progress_chart(answer: DeadlineAnswer, run: RunProgress, title: str) -> go.Figure:
    job = answer.analysis.job
    figure = canvas(f"{title}: {money(run.cost, answer.currency)}", TIME_AXIS, "Hours of work done")
    for choice, colour in COLOURS.items():
        x, y = _segments(run.hours, run.work_done, run.choices == choice)
        line = {"color": colour, "width": 2 if choice == IDLE else 4}
        hover = "Hour %{x:.1f}: %{y:.1f} hours done"
        figure.add_scatter(x=x, y=y, mode="lines", name=NAMES[choice], line=line, hovertemplate=hover)
    x, y = _segments(run.hours, np.full_like(run.hours, -0.045 * job.work_hours), run.available)
    strip = {"color": faded(BLUE, 0.4), "width": 10}
    figure.add_scatter(x=x, y=y, mode="lines", name="Spot could be had", line=strip, hoverinfo="skip")
    _add_latest_switch(figure, job, [0, job.work_hours])
    figure.add_vline(job.deadline_hours, line={"color": RED, "width": 1.5})
    figure.add_annotation(
        x=job.deadline_hours, y=0, text="Deadline", showarrow=False, xanchor="right", yanchor="bottom", font_color=RED
    )
    figure.update_xaxes(range=[0, 1.01 * job.deadline_hours])
    return figure.update_yaxes(range=[-0.09 * job.work_hours, 1.04 * job.work_hours])


def _segments(x: Floats, y: Floats, shown: Flags) -> tuple[Floats, Floats]:
    """A line over the steps that are `shown`, broken by NaN elsewhere. `x` and `y` are at the steps' edges."""
    points: list[tuple[float, float]] = []
    changes = np.flatnonzero(np.diff(shown, prepend=False, append=False))
    for first, last in changes.reshape(-1, 2):
        points.extend(zip(x[first : last + 1], y[first : last + 1], strict=True))
        points.append((np.nan, np.nan))
    line = np.array(points).reshape(-1, 2)
    return line[:, 0], line[:, 1]


def _add_latest_switch(figure: go.Figure, job: DeadlineJob, heights: list[float]) -> None:
    """Draw the line past which on-demand machines would be late. `heights` are its y with no work done, and all."""
    last = job.deadline_hours - job.restart_minutes / 60
    line = {"color": RED, "width": 1.5, "dash": "dot"}
    hours = [last - job.work_hours, last]
    figure.add_scatter(x=hours, y=heights, mode="lines", name="Latest switch to on-demand", line=line, hoverinfo="skip")


def waiting_policy_chart(answer: DeadlineAnswer) -> go.Figure:
    """The map for a job that is waiting, with no spot."""
    return policy_chart(answer.analysis.maps[0], answer.analysis.job)


def policy_chart(policy: PolicyMap, job: DeadlineJob) -> go.Figure:
    figure = canvas(policy.title, TIME_AXIS, "Hours of work left", height=320, showlegend=True)
    for choice, colour in COLOURS.items():
        cells = policy.choices == choice
        if not cells.any():
            continue
        fill = faded(colour, 0.35) if choice == IDLE else colour
        # One trace a choice, so that the legend and the hover name it.
        figure.add_heatmap(
            x=policy.hours,
            y=policy.work_left,
            z=np.where(cells, 1, np.nan).astype(np.float32),
            name=NAMES[choice],
            colorscale=[fill, fill],
            showscale=False,
            showlegend=True,
            hoverongaps=False,
            hovertemplate="Hour %{x:.1f}, %{y:.1f} hours left",
        )
    _add_latest_switch(figure, job, [job.work_hours, 0])
    return figure.update_xaxes(range=[0, job.deadline_hours]).update_yaxes(range=[0, 1.02 * job.work_hours])


def _cost_axis(answer: DeadlineAnswer) -> str:
    return money_title("Cost of the job", answer.currency)


def costs_chart(answer: DeadlineAnswer) -> go.Figure:
    analysis = answer.analysis
    costs = analysis.costs
    marks = [
        ("Expected", answer.result.objective, TEAL, "solid"),
        ("All on demand", analysis.on_demand_cost, ORANGE, "solid"),
        ("At most", analysis.most_cost, RED, "dot"),
    ]
    figure = canvas("What the job may cost", _cost_axis(answer), "Share of runs (%)", height=340, bargap=0.05)
    margin = 0.002 * analysis.most_cost  # so that runs of one cost still get a bar
    counts, edges = np.histogram(costs, COST_BARS, (costs.min() - margin, analysis.most_cost + margin))
    shares = counts / len(costs)
    figure.add_bar(
        x=(edges[:-1] + edges[1:]) / 2,
        y=shares,
        name="Simulated runs",
        marker_color=faded(BLUE, 0.75),
        hovertemplate="About %{x}: %{y:.1%} of runs<extra></extra>",
    )
    top = 1.08 * shares.max()
    for name, cost, colour, dash in marks:
        label, line = f"{name}: {money(cost, answer.currency)}", {"color": colour, "width": 2.5, "dash": dash}
        figure.add_scatter(x=[cost, cost], y=[0, top], mode="lines", name=label, line=line, hoverinfo="skip")
    return figure.update_xaxes(money_axis(answer.currency)).update_yaxes(tickformat=".0%", range=[0, top])


def saving_chart(rows: pd.DataFrame, job: DeadlineJob) -> go.Figure:
    hours, saving = rows["Deadline (hours)"], rows["Saving"]
    figure = canvas("What more time is worth", "Deadline (hours from now)", "Saving over on demand (%)", height=340)
    figure.add_scatter(x=hours, y=saving, mode="lines+markers", name="Other deadlines", line_color=BLUE)
    own, marker = hours == job.deadline_hours, {"color": RED, "size": 13}
    figure.add_scatter(x=hours[own], y=saving[own], mode="markers", name="Your deadline", marker=marker)
    return figure.update_yaxes(tickformat=".0%", hoverformat=".1%", rangemode="tozero")


def backtest_chart(runs: pd.DataFrame, answer: DeadlineAnswer) -> go.Figure:
    figure = canvas("The job's cost from each start", "Day of the history", _cost_axis(answer), hovermode="x unified")
    days = runs["start_hour"] / 24
    for name, (colour, symbol) in BACKTEST_MARKS.items():
        marker = {"color": colour, "symbol": symbol, "size": 8}
        line = {"color": colour, "width": 3 if name == "Auto" else 1}
        figure.add_scatter(x=days, y=runs[name], mode="lines+markers", name=name, marker=marker, line=line)
    on_demand, dashed = [answer.analysis.on_demand_cost] * len(days), {"color": ORANGE, "dash": "dash"}
    figure.add_scatter(x=days, y=on_demand, mode="lines", name="All on demand", line=dashed)
    return figure.update_xaxes(hoverformat=".1f").update_yaxes(money_axis(answer.currency))
