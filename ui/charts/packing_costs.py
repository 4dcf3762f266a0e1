"""Charts of what a packing costs: against other node types, and against today's cluster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from engine.core.text import clip, money, plural
from engine.questions.packing.analysis import OURS, PackingAnswer, machine_name
from ui.charts.common import BLUE, GREY, ORANGE, canvas, faded
from ui.elements.markup import chart_text

MOST_TYPES = 6
FOR_PEAKS = "Sized for peaks"
OTHER = faded(GREY, 0.55)


@dataclass(frozen=True)
class LabelledBar:
    label: str
    length: float
    text: str
    colour: str


def types_chart(answer: PackingAnswer) -> go.Figure | None:
    """The monthly cost on the cheapest node types. None unless at least two were packed."""
    analysis = answer.analysis
    bars = [
        LabelledBar(
            f"{row.nodes:,} × {clip(machine_name(row.name), 28)}",
            row.monthly_cost,
            money(row.monthly_cost, analysis.currency),
            BLUE if row.name == analysis.node_type else OTHER,
        )
        for row in analysis.types
        if row.monthly_cost is not None
    ]
    title = "Cheapest node types, a month"
    if analysis.patterns.adopted and analysis.patterns.extra_nodes:
        title = "Node types, before pools were cut"
    return _bar_chart(title, bars[:MOST_TYPES]) if len(bars) > 1 else None


def saving_chart(answer: PackingAnswer) -> go.Figure:
    """The plan beside packing by peak and today's cluster: in money if a node has a price, or else in nodes.

    Today's cluster is left out if it cannot be put on the same scale.
    """
    analysis = answer.analysis
    today, priced = analysis.today, analysis.node_cost is not None

    def bar(name: str, nodes: int, cost: float | None, colour: str) -> LabelledBar:
        if cost is None:
            return LabelledBar(name, nodes, plural(nodes, "node"), colour)
        return LabelledBar(f"{name}, {plural(nodes, 'node')}", cost, money(cost, analysis.currency), colour)

    by_peak = bar(FOR_PEAKS, analysis.nodes_by_peak, analysis.cost_by_peak, OTHER)
    other = analysis.by_peak_type
    if other and other.nodes and other.name != analysis.node_type and other.monthly_cost == analysis.cost_by_peak:
        by_peak = bar(f"{FOR_PEAKS} on {clip(machine_name(other.name), 20)}", other.nodes, analysis.cost_by_peak, OTHER)
    bars = [by_peak, bar(OURS, analysis.plan.objective, analysis.monthly_cost, BLUE)]
    if today and (today.monthly_cost is not None if priced else today.same_node):
        name = "Today" if today.source == "nodes" else "Today's requests"
        bars.insert(0, bar(name, today.nodes, today.monthly_cost if priced else None, ORANGE))
    return _bar_chart("What the nodes cost a month" if priced else "Nodes needed", bars)


def _bar_chart(title: str, bars: Sequence[LabelledBar]) -> go.Figure:
    figure = canvas(title, height=210)
    places = list(range(len(bars)))
    figure.add_bar(
        x=[bar.length for bar in bars],
        y=places,
        text=[chart_text(bar.text) for bar in bars],
        marker_color=[bar.colour for bar in bars],
        orientation="h",
        width=min(0.75, 0.2 * len(bars)),  # few bars stay slim
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    figure.update_xaxes(visible=False, range=[0, 1.3 * max(bar.length for bar in bars) or 1])
    labels = [chart_text(bar.label) for bar in bars]
    return figure.update_yaxes(tickvals=places, ticktext=labels, range=[len(bars) - 0.5, -0.5])
