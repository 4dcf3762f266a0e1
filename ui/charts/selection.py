"""Charts of a purchase plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine.core.arrays import Floats
from engine.questions.selection.backtest import BacktestAnswer
from engine.questions.selection.purchasing import SPEND_OFFER
from engine.questions.selection.report import SelectionAnswer, amount
from engine.selection import Demand, Offer, Plan
from engine.selection.accounts import Accounts
from engine.selection.break_even import average_costs, best_of_each_plan, intervals
from engine.selection.decomposition import decompose
from ui.charts.common import (
    BLUE,
    COOL,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    TEAL,
    WARM,
    canvas,
    colours,
    faded,
    money_axis,
    money_title,
)
from ui.elements.markup import chart_text

MOST_SERIES = 10
SPEND = "spend"


def offer_colours(plan: Plan) -> dict[str, str]:
    """A colour for each offer: cool if reserved, warm if on-demand. Those that supply most get the first colours."""
    offers = plan.problem.offers
    supply = plan.running.sum(axis=1) * plan.problem.market.capacity
    ranked = [offers[j] for j in np.argsort(-supply) if supply[j] > 0] + best_of_each_plan(offers)
    reserved = colours((offer.name for offer in ranked if not offer.on_demand), COOL)
    return reserved | colours((offer.name for offer in ranked if offer.on_demand), WARM)


def capacity_unit(offers: Sequence[Offer]) -> str:
    """What capacity counts. Offers that list their memory are machines, whose capacity the filters take as vCPUs."""
    machines = [offer for offer in offers if not offer.hourly_commitment]
    if any(offer.name == SPEND_OFFER.name for offer in machines):
        return SPEND
    sized = all(offer.memory_gb and offer.capacity % 1 == 0 for offer in machines)
    return "vCPUs" if sized and any(offer.capacity > 1 for offer in machines) else "price list's units"


def capacity_title(what: str, offers: Sequence[Offer], currency: str) -> str:
    unit = capacity_unit(offers)
    return money_title("On-demand spend", currency, "an hour") if unit == SPEND else f"{what} ({unit})"


def month_axis(demand: Demand) -> list[int] | list[str]:
    if demand.first_month is None:
        return list(range(1, demand.months + 1))
    return [demand.label(month) for month in range(demand.months)]


def monthly_canvas(title: str, demand: Demand, y: str, **layout: Any) -> go.Figure:
    """An empty chart with the demand's months along it. `layout` goes to Plotly."""
    figure = canvas(
        title, "" if demand.first_month else "Month", y, barmode="stack", bargap=0.12, hovermode="x unified", **layout
    )
    every = next(step for step in (1, 3, 6, 12) if demand.months <= 12 * step)
    return figure.update_xaxes(tickvals=month_axis(demand)[::every]).update_yaxes(hoverformat=",.1f")


def supply_chart(answer: SelectionAnswer) -> go.Figure:
    accounts = answer.analysis
    demand, months = accounts.plan.problem.demand, month_axis(accounts.plan.problem.demand)
    what = "Capacity" if demand.whole_machines else "Mean capacity"
    capacity = capacity_title(what, accounts.plan.problem.offers, answer.currency)
    figure = monthly_canvas("What meets the demand each month", demand, capacity)
    add_offer_bars(figure, accounts.plan, accounts.supply, accounts.held_in_use)
    if accounts.reserved.any():
        line = {"color": GREY, "width": 2, "dash": "dot", "shape": "hvh"}
        figure.add_scatter(x=months, y=accounts.reserved, name="Reserved capacity", mode="lines", line=line)
    name = "Demand" if demand.whole_machines else "Mean demand"
    figure.add_scatter(x=months, y=demand.means, name=name, mode="lines+markers", line_color=RED, marker_size=4)
    if not demand.whole_machines:
        figure.add_scatter(
            x=months, y=demand.peaks, name="Peak", mode="lines", line={"color": RED, "width": 1, "dash": "dash"}
        )
    return figure


def add_offer_bars(figure: go.Figure, plan: Plan, capacity: Floats, held: Floats) -> None:
    """One stacked series an offer, longest term at the bottom. The smallest are merged, to keep the legend short."""
    problem = plan.problem
    palette = offer_colours(plan)
    totals = capacity.sum(axis=1)
    ranked = [j for j in np.argsort(-totals) if totals[j] > 1e-9]
    months = month_axis(problem.demand)
    if held.any():
        figure.add_bar(x=months, y=held, name="Already held", marker_color=faded(GREY, 0.55))
    for j in sorted(ranked[:MOST_SERIES], key=lambda j: (-problem.market.term[j], problem.market.unit_cost[j])):
        name = problem.offers[j].name
        figure.add_bar(x=months, y=capacity[j], name=chart_text(name), marker_color=palette.get(name, GREY))
    if rest := ranked[MOST_SERIES:]:
        figure.add_bar(x=months, y=capacity[rest].sum(axis=0), name=f"{len(rest)} other offers", marker_color=GREY)


def timeline_chart(answer: SelectionAnswer) -> go.Figure:
    plan = answer.analysis.plan
    demand, purchases = plan.problem.demand, plan.purchases
    palette = offer_colours(plan)
    offers = {offer.name: offer for offer in plan.problem.offers}
    terms = {name: offer.term_months for name, offer in offers.items()}
    figure = canvas("Contracts on a timeline", height=min(900, 110 + 28 * len(purchases)), barmode="overlay")
    for name in dict.fromkeys(purchase.offer for purchase in purchases):
        own = {row: purchase for row, purchase in enumerate(purchases) if purchase.offer == name}
        figure.add_bar(
            y=list(own),
            x=[terms[name]] * len(own),
            base=[purchase.month - 1 for purchase in own.values()],
            text=[
                f"{amount(offers[name], p.count, answer.currency)} from {demand.label(p.month - 1)}"
                for p in own.values()
            ],
            orientation="h",
            name=chart_text(name),
            marker_color=palette[name],
            textposition="inside",
            insidetextanchor="start",
            hoverinfo="text+name",
        )
    end = max([demand.months, *(purchase.month - 1 + terms[purchase.offer] for purchase in purchases)])
    ticks = list(range(0, end + 1, 6 if end <= 48 else 12))
    figure.add_vline(demand.months, line={"color": GREY, "dash": "dash"}, annotation_text="End of the plan")
    figure.update_xaxes(
        tickvals=ticks, ticktext=[demand.label(t) for t in ticks], range=[-0.02 * end, 1.07 * end], showgrid=True
    )
    return figure.update_yaxes(visible=False, autorange="reversed").update_layout(showlegend=True)


def cash_chart(accounts: Accounts, currency: str) -> go.Figure:
    demand = accounts.plan.problem.demand
    figure = monthly_canvas("Cash due by month", demand, money_title("Cash due", currency, "a month"), height=320)
    parts = (
        ("Upfront", accounts.upfront, BLUE),
        ("Monthly fees", accounts.fees, TEAL),
        ("Fees on what you hold", accounts.held_fees, GREY),
        ("Usage", accounts.usage, ORANGE),
    )
    for name, cash, colour in parts:
        if cash.any():
            figure.add_bar(x=month_axis(demand), y=cash, name=name, marker_color=colour)
    return figure.update_yaxes(**money_axis(currency)).update_layout(showlegend=True)


def break_even_chart(answer: SelectionAnswer) -> go.Figure:
    plan = answer.analysis.plan
    months, palette = plan.problem.months, offer_colours(plan)
    used, leaders = np.arange(1.0, months + 1), best_of_each_plan(plan.problem.offers)
    each = "a vCPU" if capacity_unit(plan.problem.offers) == "vCPUs" else "a unit of capacity"
    cost = money_title(f"Cost of {each}", answer.currency, "a month")
    figure = canvas("The longer it is used, the less a reservation costs", "Months of use", cost, hovermode="x unified")
    curves = average_costs(leaders, used)
    for offer, curve in zip(leaders, curves, strict=True):
        figure.add_scatter(x=used, y=curve, name=chart_text(offer.name), mode="lines", line_color=palette[offer.name])
    for interval in intervals(leaders, months):
        shade = faded(palette[interval.offer.name], 0.12)
        figure.add_vrect(interval.first - 0.5, interval.last + 0.5, fillcolor=shade, line_width=0, layer="below")
    ceiling = 2.2 * curves.min(axis=1).max()
    return figure.update_yaxes(range=[0, ceiling], **money_axis(answer.currency))


def bands_chart(answer: SelectionAnswer) -> go.Figure:
    plan = answer.analysis.plan
    demand, palette = plan.problem.demand, offer_colours(plan)
    shades = {offer.payment_plan: palette[offer.name] for offer in best_of_each_plan(plan.problem.offers)}
    capacity = capacity_title("Demand", plan.problem.offers, answer.currency)
    figure = monthly_canvas("Demand, by how long it lasts", demand, capacity, showlegend=True)
    for band in decompose(plan.problem):
        low, high = (f"{months:.0f}" for months in (min(band.months_used), max(band.months_used)))
        span = low if low == high else f"{low} to {high}"
        name = f"{band.payment_plan}: used {span} months"
        figure.add_bar(x=month_axis(demand), y=band.demand, name=name, marker_color=shades.get(band.payment_plan, GREY))
    return figure


def backtest_chart(studied: BacktestAnswer, currency: str) -> go.Figure:
    figure = canvas(
        "Each month's bill, with upfront sums spread over their term",
        y=money_title("Cost", currency, "a month"),
        hovermode="x unified",
    )
    for (name, bills), colour in zip(studied.analysis.items(), (ORANGE, PURPLE, BLUE, GREY), strict=True):
        figure.add_scatter(x=bills.index, y=bills, name=name, mode="lines", line_color=colour)
    return figure.update_yaxes(rangemode="tozero", **money_axis(currency, 0)).update_xaxes(nticks=12)
