"""Charts of the load on a packing's nodes, drawn from what the plan rests on: waves, or measured readings."""

from __future__ import annotations

import math

import numpy as np
import plotly.graph_objects as go

from engine.core.arrays import Floats
from engine.packing.joint_choice import MeasuredPlan
from engine.questions.packing.analysis import PackingAnalysis, PackingAnswer
from ui.charts.common import GREY, ORANGE, RED, canvas, faded
from ui.charts.packing import DAYS, HOUR_TICKS, add_limit, job_colour, load_title
from ui.elements.markup import chart_text

MOST_NODES, MOST_LAYERS, MOST_READINGS = 2000, 15, 700
MOST_NODE_TICKS = 20
TOP_SHARE = 1.1
HEAT = ((0, "#eef4fb"), (0.5, "#b5d6ee"), (0.8, "#62b7e8"), (1.001, "#1f55a8"), (1.001, RED), (TOP_SHARE, RED))
RESERVED = "#c3cad4"


def heat_chart(answer: PackingAnswer) -> go.Figure:
    analysis = answer.analysis
    placement, problem = analysis.plan.placement, analysis.plan.problem
    nodes = np.unique(np.linspace(0, placement.nodes - 1, min(MOST_NODES, placement.nodes)).astype(int))
    counts = placement.counts[np.searchsorted(np.cumsum(placement.copies), nodes, side="right")]
    subject = "Every node" if len(nodes) == placement.nodes else f"{len(nodes):,} of the nodes"
    if isinstance(analysis.plan, MeasuredPlan):
        title = f"{subject}: each hour's highest reading"
        load = _highest_by_hour(counts @ analysis.plan.load, _fitted_hours(analysis))
    else:
        title = f"{subject} through the day"
        load = counts @ analysis.plan.waves(np.arange(24.0))
    figure = canvas(title, "Node number", "Time of day", height=280)
    figure.add_heatmap(
        x=nodes + 1,
        z=((load + problem.overhead_cpu) / problem.capacity).T.round(3).astype(np.float32),
        zmin=0,
        zmax=TOP_SHARE,
        colorscale=[[share / TOP_SHARE, colour] for share, colour in HEAT],
        colorbar={"title": "CPU used", "tickformat": ".0%", "thickness": 12},
        hovertemplate="Node %{x}, %{y}: %{z:.0%}<extra></extra>",
    )
    if placement.nodes <= MOST_NODE_TICKS:  # left alone, Plotly ticks fractions of a node
        figure.update_xaxes(tickvals=(nodes + 1).tolist())
    return figure.update_yaxes(**HOUR_TICKS, autorange="reversed", showgrid=False, zeroline=False)


def node_chart(answer: PackingAnswer, node: int) -> go.Figure:
    """The load of one node, numbered from 1, stacked by job."""
    analysis = answer.analysis
    plan, problem = analysis.plan, analysis.plan.problem
    pattern = np.searchsorted(np.cumsum(plan.placement.copies), node)
    counts = plan.placement.counts[[pattern]].toarray()[0]
    if isinstance(plan, MeasuredPlan):
        shown = _busiest_readings(counts @ plan.load)
        times = _fitted_hours(analysis)[shown] / 24
        loads = counts[:, None] * plan.load[:, shown]
        margin = 0.0
        figure = canvas("One node's measured load", DAYS, load_title(analysis), hovermode="x unified")
    else:
        times = np.linspace(0, 24, 97)
        loads = counts[:, None] * plan.waves(times)
        margin = np.sqrt(counts**2 @ problem.sizes.variance) * problem.usable
        figure = canvas("One node's 24 hours", "Time of day", load_title(analysis), hovermode="x unified")
        figure.update_xaxes(**HOUR_TICKS)

    jobs = [job for job in np.argsort(-loads.mean(axis=1)).tolist() if counts[job]]
    layers = [
        (f"{counts[job]} × {chart_text(problem.jobs[job].name)}", loads[job], job_colour(job))
        for job in jobs[:MOST_LAYERS]
    ]
    if rest := jobs[MOST_LAYERS:]:
        layers.append((f"{len(rest)} other jobs", loads[rest].sum(axis=0), GREY))
    if problem.overhead_cpu:
        layers.insert(0, ("Overhead", np.full(len(times), problem.overhead_cpu), GREY))
    if margin:
        layers.append(("Safety margin", np.full(len(times), margin), RESERVED))
    edge = {"width": 0 if isinstance(plan, MeasuredPlan) else 1, "color": "white"}
    for name, load, colour in layers:
        figure.add_scatter(x=times, y=load, name=name, stackgroup="load", fillcolor=faded(colour, 0.75), line=edge)

    span = [times[0], times[-1]]
    add_limit(figure, span, problem.capacity, "Capacity")
    if problem.headroom:
        add_limit(figure, span, problem.usable + problem.overhead_cpu, "Less headroom", ORANGE)
    top = max(problem.capacity, loads.sum(axis=0).max() + problem.overhead_cpu)
    return figure.update_yaxes(hoverformat=".2f", range=[0, 1.06 * top])


def _fitted_hours(analysis: PackingAnalysis) -> Floats:
    """The times of a measured plan's readings."""
    assert analysis.fit
    traces = analysis.fit.traces
    return traces.hours[traces.day < analysis.fit.days]


def _highest_by_hour(load: Floats, hours: Floats) -> Floats:
    """Each node's highest load in each hour of the day. NaN for an hour with no reading."""
    highest, hour_of_day = np.full((len(load), 24), np.nan), ((hours + 1e-6) % 24).astype(int)
    for hour in np.unique(hour_of_day):
        highest[:, hour] = load[:, hour_of_day == hour].max(axis=1)
    return highest


def _busiest_readings(total: Floats) -> list[int]:
    """Few enough readings to draw: the highest of each stretch, so that no spike is lost."""
    stretch = math.ceil(len(total) / MOST_READINGS)
    return [first + int(total[first : first + stretch].argmax()) for first in range(0, len(total), stretch)]
