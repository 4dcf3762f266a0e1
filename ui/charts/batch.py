"""Charts of a batch's pool."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.text import clip
from engine.questions.batch.analysis import BatchAnswer
from ui.charts.common import BLUE, GREY, ORANGE, PURPLE, canvas, colours, faded, label_axis, money_axis, money_title
from ui.elements.markup import chart_text

MOST_RESOURCES, MOST_TASKS = 30, 200
NAMED_TASKS = 14  # up to here, even a phone has room for every name


def reuse_chart(answer: BatchAnswer) -> go.Figure:
    pool = answer.sheets["pool"].rows.head(MOST_RESOURCES).set_index("Resource")["Reserve"]
    tasks = list(answer.result.plan.problem.tasks)
    used = answer.sheets["assignments"].rows.groupby(["Resource", "Task"])["Count"].sum().unstack()
    used = used.reindex(index=pool.index, columns=tasks[:MOST_TASKS]).astype(float)
    title = "How many of the pool's machines each task uses"
    if len(tasks) > MOST_TASKS or len(answer.sheets["pool"].rows) > MOST_RESOURCES:
        title += f" ({len(pool)} dearest types, first {used.shape[1]} tasks)"
    figure = canvas(title, "Task", "Machines in the pool", height=230 + 28 * len(pool))
    figure.add_heatmap(
        x=list(range(used.shape[1])),
        y=list(range(len(pool))),
        z=used.div(pool, axis=0).to_numpy(),
        text=used.map(lambda count: "" if pd.isna(count) else f"{count:,.0f}").to_numpy(),
        texttemplate="%{text}" if used.shape[1] <= 45 else None,
        customdata=[[f"{chart_text(task)}: {chart_text(name)}" for task in used.columns] for name in used.index],
        hovertemplate="%{customdata} × %{text}, %{z:.0%} of those reserved<extra></extra>",
        hoverongaps=False,
        colorscale=[[0, "#d3e3f6"], [1, BLUE]],  # opaque, so that the counts show on the dark theme too
        zmin=0,
        zmax=1,
        xgap=1,
        ygap=1,
        showscale=False,
    )
    figure.update_xaxes(**label_axis(list(used.columns)))
    if used.shape[1] <= NAMED_TASKS:
        figure.update_xaxes(dtick=1, tickfont_size=11)
    return figure.update_yaxes(
        **label_axis([f"{count:,} × {name}" for name, count in pool.items()]), autorange="reversed"
    )


def sankey_chart(answer: BatchAnswer, task: str) -> go.Figure:
    rows = answer.sheets["assignments"].rows
    rows = rows[rows["Task"] == task]
    slot, slots = pd.factorize(rows["Slot"])
    resource, resources = pd.factorize(rows["Resource"])
    palette, reserved = colours(answer.sheets["pool"].rows["Resource"]), answer.result.plan.reserved
    needs, uses = (rows.groupby(column)["Count"].sum() for column in ("Slot", "Resource"))
    labels = [f"{clip(name)}: {needs[name]:,}" for name in slots]
    labels += [f"{clip(name)}: {uses[name]:,} of {reserved[name]:,}" for name in resources]
    figure = canvas(
        "The task's roles, and the machines that fill them", height=min(700, 180 + 36 * max(len(slots), len(resources)))
    )
    return figure.add_sankey(
        node={
            "label": list(map(chart_text, labels)),
            "color": [GREY] * len(slots) + [palette[name] for name in resources],
            "line_width": 0,
            "pad": 18,
        },
        link={
            "source": slot,
            "target": resource + len(slots),
            "value": rows["Count"],
            "color": [faded(palette[name], 0.3) for name in rows["Resource"]],
        },
        textfont={"size": 13, "shadow": "none"},
        valueformat=",d",
    )


def coverage_chart(greedy: BatchAnswer, answer: BatchAnswer) -> go.Figure:
    problem, steps = greedy.result.plan.problem, greedy.analysis.greedy_steps
    spent = np.cumsum([0, *(problem.weights[step.resource] * step.count for step in steps)])
    filled = np.cumsum([0, *(step.gain * step.count for step in steps)]) / max(problem.counts.sum(), 1)
    by_cost = problem.minimise == "cost"
    size = money_title("Pool cost", answer.currency, answer.analysis.period) if by_cost else "Machines"
    figure = canvas("How the greedy method builds its pool", size, "Share of the tasks' needs met")
    names = ["", *(f"{step.count} × {chart_text(problem.resources[step.resource].name)}" for step in steps)]
    figure.add_scatter(
        x=spent,
        y=filled,
        text=names,
        name="Greedy, pick by pick",
        mode="lines+markers",
        line_color=PURPLE,
        marker_size=5,
    )
    figure.add_scatter(
        x=[answer.result.objective], y=[1], name="This plan", mode="markers", marker={"color": BLUE, "size": 13}
    )
    currency = answer.currency if by_cost else ""
    return figure.update_yaxes(tickformat=".0%").update_xaxes(**money_axis(currency))


def experiment_chart(rows: pd.DataFrame) -> go.Figure:
    measure = rows["Minimising"].iloc[0]
    paper_figure, axis = (4, "Machines") if measure == "Machines" else (5, "Pool cost (the paper's units)")
    figure = canvas(f"{measure} (the paper's Figure {paper_figure})", "Tasks", axis, height=320)
    for method, colour in (("MaxF", ORANGE), ("Greedy", PURPLE), ("Auto", BLUE)):
        figure.add_scatter(x=rows["Tasks"], y=rows[method], name=method, mode="lines+markers", line_color=colour)
    return figure.update_yaxes(rangemode="tozero")
