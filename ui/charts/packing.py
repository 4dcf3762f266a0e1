"""Charts of a packing's jobs, its replay and its search."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from engine.packing.traces import Fit
from engine.questions.packing.analysis import BY_PEAK, BY_PERCENTILE, OURS, PackingAnalysis, PackingAnswer
from ui.charts.common import BLUE, GREY, ORANGE, PALETTE, PURPLE, RED, TEAL, canvas, faded
from ui.elements.markup import chart_text

MOST_POINTS = 3000
DAYS = "Days since the traces began"
HOUR_TICKS = {"tickvals": list(range(0, 25, 3)), "ticktext": [f"{hour:02}:00" for hour in range(0, 25, 3)]}


def job_colour(job: int) -> str:
    return PALETTE[job % len(PALETTE)]


def add_limit(figure: go.Figure, span: Sequence[float], height: float, name: str, colour: str = RED) -> None:
    figure.add_scatter(
        x=span, y=[height] * 2, name=name, mode="lines", line={"color": colour, "dash": "dash"}, hoverinfo="skip"
    )


def load_title(analysis: PackingAnalysis) -> str:
    return "Load (vCPUs)" if analysis.in_vcpus else "Load (in the jobs' own unit)"


def polar_chart(answer: PackingAnswer) -> go.Figure:
    jobs = answer.result.plan.problem.jobs[:MOST_POINTS]
    volumes = np.array([job.tasks * job.mean for job in jobs])
    figure = canvas("When each job peaks", height=440, margin={"t": 30, "b": 30})
    figure.add_scatterpolar(
        theta=[15 * job.peak_hour for job in jobs],
        r=[job.amplitude for job in jobs],
        text=[
            f"{chart_text(job.name)}: {job.mean:.3g} ± {job.amplitude:.3g}, peak at {job.peak_hour:.1f} h"
            for job in jobs
        ],
        hoverinfo="text",
        mode="markers",
        marker={
            "size": 5 + 20 * np.sqrt(volumes / max(volumes.max(), 1e-12)),
            "color": list(map(job_colour, range(len(jobs)))),
            "opacity": 0.8,
        },
    )
    grid = {"gridcolor": faded(GREY, 0.3), "linecolor": faded(GREY, 0.3)}
    clock = {
        "direction": "clockwise",
        "rotation": 90,
        "tickvals": list(range(0, 360, 45)),
        "ticktext": HOUR_TICKS["ticktext"],
        **grid,
    }
    unit = " vCPU" if answer.analysis.in_vcpus else " of load"
    radius = {"ticksuffix": unit, "showticksuffix": "last", "angle": 67.5, "tickangle": 67.5, "nticks": 5, **grid}
    return figure.update_polars(angularaxis=clock, radialaxis=radius, bgcolor="rgba(0,0,0,0)")


def convergence_chart(answers: dict[str, PackingAnswer]) -> go.Figure:
    figure = canvas("Convergence of column generation", "Seconds", "Nodes, with fractions allowed", height=320)
    for (name, answer), colour in zip(answers.items(), (BLUE, PURPLE), strict=False):
        steps = answer.analysis.iterations
        figure.add_scatter(
            x=[step.seconds for step in steps],
            y=[step.relaxation for step in steps],
            name=name,
            mode="lines",
            line_color=colour,
        )
    end = max((step.seconds for answer in answers.values() for step in answer.analysis.iterations), default=1)
    bound = max(answer.result.lower_bound or 0 for answer in answers.values())
    add_limit(figure, [0, end], bound, "Proven bound", GREY)
    return figure


def replay_chart(answer: PackingAnswer) -> go.Figure | None:
    analysis = answer.analysis
    if not analysis.fit or not analysis.replays:
        return None
    days = analysis.fit.traces.hours[-len(analysis.replays[OURS].fullest) :] / 24
    figure = canvas("The fullest node on unseen days", DAYS, load_title(analysis), hovermode="x unified")
    for name, colour in ((BY_PEAK, TEAL), (BY_PERCENTILE, ORANGE), (OURS, BLUE)):
        found = analysis.replays[name]
        block = math.ceil(len(days) / MOST_POINTS)
        highest = np.maximum.reduceat(found.fullest, np.arange(0, len(days), block))
        figure.add_scatter(
            x=days[::block],
            y=highest,
            name=f"{name}, {found.nodes:,} nodes",
            mode="lines",
            line={"color": colour, "width": 1.5},
        )
    limit = "Capacity less overhead" if analysis.plan.problem.overhead_cpu else "Capacity"
    add_limit(figure, [days[0], days[-1]], analysis.overload_level, limit)
    return figure


def fit_chart(fit: Fit, job: int, load: str) -> go.Figure:
    every = math.ceil(len(fit.traces.hours) / MOST_POINTS)
    hours = fit.traces.hours[::every]
    figure = canvas("One task's trace and its fitted wave", DAYS, load, height=300)
    figure.add_scatter(
        x=hours / 24,
        y=fit.traces.load[job, ::every],
        name="Measured",
        mode="lines",
        line={"color": job_colour(job), "width": 1},
    )
    wave = fit.jobs[job]
    fitted = wave.mean + wave.amplitude * np.cos((hours - wave.peak_hour) * np.pi / 12)
    figure.add_scatter(x=hours / 24, y=fitted, name="Fitted", mode="lines", line_color=RED)
    return figure.add_vline(
        hours[0] / 24 + fit.days, line={"color": GREY, "dash": "dash"}, annotation_text="End of the fit"
    )
