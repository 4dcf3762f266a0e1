"""Charts of a spot policy: the prices at which it rents, and a few hours of it as a tree."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.arrays import Floats
from engine.core.text import SIGNS, money, number
from engine.questions.spot.analysis import PolicyRules
from engine.spot import Policy
from engine.spot.problem import tidy_gb
from engine.spot.rules import possible_states
from ui.charts.common import BLUE, GREY, ORANGE, canvas, faded, money_title

STOCK_ROWS = 12
PRODUCTION_ROWS = 40
TREE_HOURS = 4


def limits_chart(rules: PolicyRules, currency: str) -> go.Figure:
    problem, ceiling = rules.policy.problem, rules.market.on_demand
    if problem.limited:
        axis, (heights, limits) = "Produced so far (GB)", _limits_by_production(rules)
    else:
        axis, (heights, limits) = "Hours of deliveries ready", _limits_by_hours_ready(rules)
    figure = canvas("The highest price at which to rent", "Hour", axis, height=380, showlegend=True)
    cells = {
        "x": np.arange(problem.hours) + 1,
        "y": heights,
        "text": [[_limit_text(limit, ceiling, currency) for limit in row] for row in limits],
        "hovertemplate": f"Hour %{{x}}<br>{axis}: %{{y}}<br>%{{text}}<extra></extra>",
        "hoverongaps": False,
        "xgap": 1 if problem.hours <= 96 else 0,
        "ygap": 1,
    }
    waits, always = limits == 0, limits >= ceiling
    for name, shown, colour in (("Wait", waits, faded(GREY, 0.3)), ("Rent at any price", always, ORANGE)):
        if shown.any():
            z = np.where(shown, 1, np.nan)
            figure.add_heatmap(z=z, name=name, colorscale=[colour, colour], showscale=False, showlegend=True, **cells)
    prices = np.where(waits | always, np.nan, limits)
    if np.isfinite(prices).any():
        title = {"text": money_title("Rent below", currency, "an hour"), "side": "right"}
        scale = [faded(BLUE, 0.25), BLUE]
        figure.add_heatmap(z=prices, colorscale=scale, colorbar={"title": title, "thickness": 12}, **cells)
    return figure.update_yaxes(dtick=None if problem.limited else 1, showgrid=False, zeroline=False)


def _limits_by_production(rules: PolicyRules) -> tuple[Floats, Floats]:
    """Rows for the GB produced so far, each the nearest of a few even steps, and the highest price in each by hour."""
    problem = rules.policy.problem
    step = max(rules.policy.levels[1], problem.due[-1] / PRODUCTION_ROWS)
    heights = step * np.arange(round(problem.due[-1] / step) + 1)
    limits = np.full((len(heights), problem.hours), np.nan)
    for t, made, tops in _highest_prices(rules):
        np.fmax.at(limits[:, t], (made / step).round().astype(int), tops)
    return tidy_gb(heights), limits


def _limits_by_hours_ready(rules: PolicyRules) -> tuple[Floats, Floats]:
    """Rows for the hours that the stock covers, and the highest price in each by hour."""
    problem = rules.policy.problem
    limits = np.full((STOCK_ROWS + 1, problem.hours), np.nan)
    for t, made, tops in _highest_prices(rules):
        covered = np.searchsorted(problem.due, made + 1e-7, side="right") - t
        np.fmax.at(limits[:, t], covered.clip(0, STOCK_ROWS), tops)
    rows = np.flatnonzero(np.isfinite(limits).any(axis=1)).max() + 1
    return np.arange(rows, dtype=float), limits[:rows]


def _highest_prices(rules: PolicyRules) -> Iterator[tuple[int, Floats, Floats]]:
    """Each hour, the GB that can have been produced by then, and the highest price at which each rents: 0 to wait."""
    policy, problem, ceiling = rules.policy, rules.policy.problem, rules.market.on_demand
    drawn = np.append(-problem.initial_stock, problem.drawn)
    capped = rules.table.assign(top=rules.table["price_below"].fillna(ceiling).clip(upper=ceiling))
    dearest = capped.groupby(["hour", "stock_gb"])["top"].max()
    for t, states in enumerate(possible_states(policy)):
        made = policy.levels[states]
        hour_and_stock = pd.MultiIndex.from_product([[t + 1], tidy_gb(made - drawn[t])])
        yield t, made, dearest.reindex(hour_and_stock, fill_value=0).to_numpy()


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
    figure = canvas("A few hours, price by price", "Hour", height=430)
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
                text = f"{SIGNS.get(currency, '')}{price:#.3g}: {action}"
                nodes.append((t + 1, parent_height, height, text, produced > 0))
                leaves.append((height, price, stock + produced - problem.demand_gb[t]))
    return pd.DataFrame(nodes, columns=["hour", "parent_height", "height", "text", "rents"])
