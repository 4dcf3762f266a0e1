"""Charts of a spot policy: the prices at which it rents, and a few hours of it as a tree."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.arrays import Floats
from engine.core.text import SIGNS, money, number
from engine.questions.spot.analysis import PolicyRules
from engine.spot import Policy
from engine.spot.problem import tidy_gb
from engine.spot.rules import possible_states
from ui.charts.common import BLUE, GREY, PURPLE, canvas, faded

STOCK_ROWS = 12
TREE_HOURS = 4


def limits_chart(rules: PolicyRules, currency: str) -> go.Figure:
    hours, ceiling = rules.policy.problem.hours, rules.market.on_demand
    limits = _price_limits(rules)
    figure = canvas("The policy: the highest price at which to rent", "Hour", "Hours of demand in stock", height=340)
    figure.add_heatmap(
        x=np.arange(hours) + 1,
        z=limits,
        text=[[_limit_text(limit, ceiling, currency) for limit in row] for row in limits],
        hovertemplate="Hour %{x}, %{y} hours in stock: %{text}<extra></extra>",
        hoverongaps=False,
        colorscale=[[0, faded(GREY, 0.15)], [0.001, faded(BLUE, 0.2)], [0.6, BLUE], [1, PURPLE]],
        zmin=0,
        zmax=ceiling,
        xgap=1 if hours <= 96 else 0,
        ygap=1,
        colorbar={
            "tickvals": [0, ceiling / 2, ceiling],
            "ticktext": ["Wait", money(ceiling / 2, currency), "Any price"],
            "thickness": 12,
        },
    )
    return figure.update_yaxes(dtick=1, showgrid=False)


def _price_limits(rules: PolicyRules) -> Floats:
    """The highest price at which to rent, by hours of stock and by hour: 0 for wait, and NaN where it cannot occur."""
    policy, problem, ceiling = rules.policy, rules.policy.problem, rules.market.on_demand
    drawn = np.append(-problem.initial_stock, problem.drawn)
    capped = rules.table.assign(top=rules.table["price_below"].fillna(ceiling).clip(upper=ceiling))
    dearest = capped.groupby(["hour", "stock_gb"])["top"].max()
    limits = np.full((STOCK_ROWS + 1, problem.hours), np.nan)
    for t, states in enumerate(possible_states(policy)):
        made = policy.levels[states]
        covered = np.searchsorted(problem.due, made + 1e-7, side="right") - t
        hour_and_stock = pd.MultiIndex.from_product([[t + 1], tidy_gb(made - drawn[t])])
        tops = dearest.reindex(hour_and_stock, fill_value=0)
        np.fmax.at(limits[:, t], covered.clip(0, STOCK_ROWS), tops.to_numpy())
    used_rows = np.flatnonzero(np.isfinite(limits).any(axis=1))
    return limits[: used_rows.max() + 1]


def _limit_text(limit: float, ceiling: float, currency: str) -> str:
    if np.isnan(limit):
        return ""
    if limit == 0:
        return "wait"
    if limit >= ceiling:
        return "rent at any price"
    return f"rent below {money(limit, currency)}"


def tree_chart(rules: PolicyRules, currency: str) -> go.Figure:
    hours = _most_uncertain_hours(rules.policy)
    nodes = _tree_nodes(rules, hours, currency)
    figure = canvas("A few hours as a scenario tree", "Hour", height=430)
    figure.add_scatter(  # None breaks the line between one branch and the next
        x=[x for hour in nodes["hour"] for x in (hour - 1, hour, None)],
        y=[y for node in nodes.itertuples() for y in (node.parent_height, node.height, None)],
        mode="lines",
        line={"color": faded(GREY, 0.5), "width": 1},
        showlegend=False,
        hoverinfo="skip",
    )
    for name, rows, colour in (("Rent", nodes[nodes["rents"]], BLUE), ("Wait", nodes[~nodes["rents"]], GREY)):
        figure.add_scatter(
            x=rows["hour"],
            y=rows["height"],
            text=rows["text"],
            name=name,
            mode="markers+text",
            textposition=np.where(rows["hour"] == hours.stop, "middle right", "top left"),
            marker={"color": colour, "size": 11},
            hoverinfo="text",
            cliponaxis=False,
        )
    figure.update_xaxes(tickvals=[t + 1 for t in hours], range=[hours.start, hours.stop + 0.7])
    return figure.update_yaxes(visible=False)


def _most_uncertain_hours(policy: Policy) -> range:
    """The few hours in a row, counted from 0, in which renting depends most on the price."""
    chance, span = policy.course.rent_chance, min(TREE_HOURS, policy.problem.hours)
    variance = (chance * (1 - chance)).round(6)
    first = int(np.convolve(variance, np.ones(span), "valid").argmax())
    return range(first, first + span)


def _tree_nodes(rules: PolicyRules, hours: range, currency: str) -> pd.DataFrame:
    """Branch each hour into a cheap and a dear price. The hours before the tree are run at the median price."""
    policy, problem, chain = rules.policy, rules.policy.problem, rules.policy.chain
    median = float(np.median(rules.market.history.prices))
    at_median = policy.follow(np.full(problem.hours, median))
    stocks = np.append(problem.initial_stock, np.cumsum(at_median) - problem.drawn)
    price_before = median if hours.start else None
    leaves: list[tuple[float, float | None, float]] = [(0.0, price_before, stocks[hours.start])]  # height, price, stock
    nodes = []
    for depth, t in enumerate(hours):
        parents, leaves = leaves, []
        for parent_height, parent_price, stock in parents:
            ranks = np.unique(np.searchsorted(np.cumsum(chain.after(parent_price)), [0.1, 0.9]))
            offsets = (-1, 1) if len(ranks) > 1 else (0,)
            for rank, offset in zip(ranks, offsets, strict=True):
                price, height = float(chain.prices[rank]), parent_height + offset / 2**depth
                produced = policy.decide(t + 1, price, stock)
                action = f"{number(produced)} GB" if produced else "wait"
                text = f"{SIGNS.get(currency, '')}{price:.3g}: {action}"
                nodes.append((t + 1, parent_height, height, text, produced > 0))
                leaves.append((height, price, stock + produced - problem.demand_gb[t]))
    return pd.DataFrame(nodes, columns=["hour", "parent_height", "height", "text", "rents"])
