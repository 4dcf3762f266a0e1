"""Charts of a portfolio of commitments. What is held is grey, what is new is cool, and on demand is warm."""

from __future__ import annotations

import pandas as pd
import plotly.graph_objects as go

from engine.core.text import clip, money
from engine.questions.portfolio.analysis import PortfolioAnalysis, PortfolioAnswer, Rung
from engine.questions.portfolio.backtest import HINDSIGHT, ON_DEMAND, OURS, BacktestAnalysis
from engine.questions.portfolio.options import KIND_NAMES
from ui.charts.common import BLUE, GREY, ORANGE, PURPLE, RED, TEAL, canvas, faded, label_axis, money_axis, money_title
from ui.elements.markup import chart_text

KIND_COLOURS = {KIND_NAMES["reservation"]: PURPLE, KIND_NAMES["family-plan"]: TEAL, KIND_NAMES["compute-plan"]: BLUE}
DAYS_IN_VIEW = 14
MOST_POOLS = 15
MOST_EXPIRY_LINES = 6


def spend_chart(answer: PortfolioAnswer) -> go.Figure:
    analysis = answer.analysis
    spend = analysis.spend
    figure = canvas(
        "Hourly spend, by what pays for it", y=money_title("Cost", answer.currency, "an hour"), hovermode="x unified"
    )
    layers = [
        ("Already held", spend.held, GREY),
        *((f"New: {kind.lower()}", sums, KIND_COLOURS.get(kind, BLUE)) for kind, sums in spend.bought.items()),
        ("Committed but unused", spend.unused, RED),
        ("On demand", spend.on_demand, ORANGE),
    ]
    for name, sums, colour in layers:
        if sums.max(initial=0) > 1e-9:
            fill = {"stackgroup": "bill", "fillcolor": faded(colour, 0.8), "line": {"width": 0, "color": colour}}
            figure.add_scatter(x=spend.times, y=sums, name=name, mode="lines", **fill)
    if is_zoomed(analysis):
        figure.update_xaxes(range=[spend.times[-1] - pd.Timedelta(days=DAYS_IN_VIEW), spend.times[-1]])
    line = {"color": GREY, "width": 1}
    figure.add_scatter(x=spend.times, y=spend.all_on_demand, name="With no commitments", mode="lines", line=line)
    return figure.update_yaxes(rangemode="tozero", **money_axis(answer.currency)).update_layout(showlegend=True)


def is_zoomed(analysis: PortfolioAnalysis) -> bool:
    """Whether the spend chart opens on its last days, because a month of hours would blur."""
    return len(analysis.spend.times) > 24 * DAYS_IN_VIEW


def ladder_chart(answer: PortfolioAnswer) -> go.Figure | None:
    """The sum an hour in force in each month, with a mark wherever something ends."""
    analysis = answer.analysis
    if not analysis.ladder:
        return None
    months = pd.period_range(analysis.first_month, periods=analysis.months, freq="M")
    labels = list(months.strftime("%b %Y"))
    figure = canvas(
        "Commitments and their expiries",
        y=money_title("Committed", answer.currency, "an hour"),
        barmode="stack",
        bargap=0.12,
    )
    groups: dict[tuple[str, str], list[Rung]] = {}
    for rung in analysis.ladder:
        groups.setdefault(_ladder_series(rung), []).append(rung)
    for (name, colour), rungs in groups.items():
        sums = [_in_force(rungs, month) for month in months]
        figure.add_bar(x=labels, y=sums, name=name, marker_color=colour)
    endings = {month: [rung for rung in analysis.ladder if rung.last_month == month] for month in months}
    endings = {month: rungs for month, rungs in endings.items() if rungs}
    figure.add_scatter(
        x=[month.strftime("%b %Y") for month in endings],
        y=[_in_force(list(analysis.ladder), month) for month in endings],
        hovertext=[_expiry_text(rungs, answer.currency) for rungs in endings.values()],
        hoverinfo="text",
        name="Last month of a commitment",
        mode="markers",
        marker={"symbol": "triangle-down", "size": 12, "color": RED},
        cliponaxis=False,
    )
    every = next(step for step in (1, 3, 6, 12) if len(months) <= 12 * step)
    figure.update_xaxes(type="category", tickvals=labels[::every])
    return figure.update_yaxes(**money_axis(answer.currency, 3)).update_layout(showlegend=True, hovermode="x unified")


def _ladder_series(rung: Rung) -> tuple[str, str]:
    if rung.status == "Held":
        return "Already held", GREY
    if rung.status == "Buy now":
        kind = KIND_NAMES.get(rung.kind, rung.kind)
        return f"Buy now: {kind.lower()}", KIND_COLOURS.get(kind, BLUE)
    return rung.status, faded(BLUE, 0.3)


def _in_force(rungs: list[Rung], month: pd.Period) -> float:
    return sum(rung.hourly_commitment for rung in rungs if rung.first_month <= month <= rung.last_month)


def _expiry_text(rungs: list[Rung], currency: str) -> str:
    lines = [
        chart_text(f"Ends: {clip(rung.commitment)}, {money(rung.hourly_commitment, currency)} an hour")
        for rung in rungs[:MOST_EXPIRY_LINES]
    ]
    if len(rungs) > MOST_EXPIRY_LINES:
        lines.append(f"and {len(rungs) - MOST_EXPIRY_LINES:,} more")
    return "<br>".join(lines)


def saving_chart(answer: PortfolioAnswer) -> go.Figure | None:
    analysis = answer.analysis
    curve = analysis.curve
    if not len(curve.hourly_commitments):
        return None
    saving = money_title("Saving", answer.currency, "a month")
    size = money_title("New commitment", answer.currency, "an hour")
    figure = canvas("Saving against the size of the commitment", size, saving, height=320)
    figure.add_scatter(
        x=curve.hourly_commitments, y=curve.monthly_savings, mode="lines", line_color=BLUE, name="Saving"
    )
    figure.add_hline(0, line={"color": GREY, "width": 1})
    figure.add_vline(curve.chosen, line={"color": GREY, "dash": "dash"}, annotation_text="This plan")
    figure.update_xaxes(**money_axis(answer.currency, 3))
    return figure.update_yaxes(tickformat=",.4~r", hoverformat=",.2f").update_layout(hovermode="x unified")


def pools_chart(answer: PortfolioAnswer) -> go.Figure:
    analysis = answer.analysis
    pools = analysis.pools[:MOST_POOLS]
    height = 130 + 26 * len(pools)
    figure = canvas(
        "Pools by uncovered spend",
        money_title("Usage at on-demand prices", answer.currency, "a month"),
        height=height,
        barmode="stack",
    )
    parts = (
        ("Left on demand", [pool.uncovered for pool in pools], ORANGE),
        ("Covered by this purchase", [pool.covered_by_purchase for pool in pools], BLUE),
        ("Covered by what you hold", [pool.covered_by_held for pool in pools], GREY),
    )
    for name, sums, colour in parts:
        if any(sums):
            figure.add_bar(y=list(range(len(pools))), x=sums, name=name, orientation="h", marker_color=colour)
    figure.update_yaxes(label_axis([pool.pool for pool in pools]), autorange="reversed", dtick=1)
    return figure.update_xaxes(showgrid=True, tickformat=",.4~r", **money_axis(answer.currency)).update_layout(
        showlegend=True
    )


def backtest_chart(analysis: BacktestAnalysis, currency: str) -> go.Figure:
    figure = canvas(
        "Each month's bill, with upfront sums spread over their term",
        y=money_title("Cost", currency, "a month"),
        hovermode="x unified",
    )
    fixed, others = {ON_DEMAND: ORANGE, OURS: BLUE, HINDSIGHT: GREY}, iter((PURPLE, TEAL, RED))
    for name, bills in analysis.bills.items():
        line = {"color": fixed.get(name) or next(others), "dash": "dot" if name == HINDSIGHT else "solid"}
        figure.add_scatter(x=bills.index, y=bills, name=name, mode="lines+markers", line=line, marker_size=4)
    figure.update_xaxes(type="category", nticks=12)
    return figure.update_yaxes(rangemode="tozero", **money_axis(currency, 0))
