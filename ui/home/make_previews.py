"""Writes the home page's charts from the answers that the pages open on: `python -m ui.home.make_previews`."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.text import money, number, percent, plural
from engine.deadline.problem import CHOICES
from engine.questions.answer import Answer
from engine.questions.batch.analysis import BatchAnswer
from engine.questions.deadline.analysis import DeadlineAnswer
from engine.questions.packing.analysis import PackingAnswer
from engine.questions.planner import planner_for
from engine.questions.portfolio.analysis import PortfolioAnswer
from engine.questions.selection.report import SelectionAnswer
from engine.questions.spot import analysis as spot
from engine.questions.uncertainty import analysis as uncertainty
from ui.charts.common import BLUE, GREY, ORANGE, RED
from ui.home.preview import STORE, Preview, PreviewSeries, outlines
from ui.state.request import Request
from ui.state.workspace import Workspace

WEEK = 168


def sample_preview(command: str) -> Preview:
    planner, space = planner_for(command), Workspace()
    values = {setting.name: space.value(planner, setting) for setting in planner.settings}
    request = Request(planner, space.entries_for(planner, values), values)
    return PREVIEWS[command](planner.run(request.data, values))


def _series(name: str, colour: str, values: ArrayLike, *, is_line: bool = False) -> PreviewSeries:
    return PreviewSeries(name, colour, [float(f"{value:.3g}") for value in np.asarray(values, float)], is_line)


def _top(series: list[PreviewSeries]) -> float:
    return max(map(max, outlines(series)))


def _figure(answer: Answer[Any, Any], key: str) -> str:
    return next(figure.text for figure in answer.figures if figure.key == key)


def _portfolio(answer: PortfolioAnswer) -> Preview:
    spend = answer.analysis.spend
    series = [
        _series("Held", GREY, spend.held[-WEEK:]),
        _series("To buy", BLUE, np.sum(list(spend.bought.values()), axis=0)[-WEEK:]),
        _series("On demand", ORANGE, spend.on_demand[-WEEK:]),
    ]
    caption = f"Saves {_figure(answer, 'monthly_saving')} a month"
    if answer.analysis.assumed:
        caption += ", at assumed rates"
    return Preview(caption, f"{money(_top(series), answer.currency)} an hour", "the bill's last 7 days", series)


def _selection(answer: SelectionAnswer) -> Preview:
    accounts, problem = answer.analysis, answer.analysis.plan.problem
    on_demand = np.array([offer.on_demand for offer in problem.offers])
    series = [
        _series("Reserved", BLUE, accounts.supply[~on_demand].sum(axis=0)),
        _series("On demand", ORANGE, accounts.supply[on_demand].sum(axis=0)),
    ]
    saved = 1 - accounts.plan.objective / (accounts.on_demand_cost or accounts.plan.objective)
    caption = f"{percent(saved, 0)} cheaper than all on demand"
    return Preview(caption, f"{_top(series):,.0f} vCPUs", plural(problem.months, "month"), series)


def _uncertainty(answer: uncertainty.UncertaintyAnswer) -> Preview:
    plan = answer.analysis.plans[uncertainty.OURS]
    pooled = plan.problem.pooled
    low, high = np.array([np.quantile(values, [0.05, 0.95]) for values in pooled.demand.readings]).T
    series = [
        _series("Reserved", BLUE, pooled.market.capacity @ plan.on_average.held),
        _series("Low demand", ORANGE, low, is_line=True),
        _series("High", RED, high, is_line=True),
    ]
    caption = f"{_figure(answer, 'expected_cost')} expected, {_figure(answer, 'bad_case_cost')} in a bad case"
    return Preview(caption, f"{_top(series):,.0f} vCPUs", plural(len(low), "month"), series)


def _spot(answer: spot.SpotAnswer) -> Preview:
    rules, compared = answer.analysis.rules, answer.analysis.compared
    if rules is None:
        raise ValueError("The spot sample's plan is no policy.")
    hours = compared[spot.OURS].problem.hours
    prices = np.resize(rules.market.history.prices[-hours:], hours)
    rented = rules.policy.follow(prices) > 0
    series = [
        _series("Price when renting", BLUE, np.where(rented, prices, 0)),
        _series("When waiting", GREY, np.where(rented, 0, prices)),
    ]
    saved = 1 - compared[spot.OURS].cost / compared[spot.ON_DEMAND].cost
    caption = f"{percent(saved, 0)} cheaper than on demand"
    return Preview(caption, f"{money(_top(series), answer.currency)} an hour", plural(hours, "hour"), series)


def _deadline(answer: DeadlineAnswer) -> Preview:
    analysis, run = answer.analysis, answer.analysis.typical_run
    looks = {"spot": ("On spot", BLUE), "on-demand": ("On demand", ORANGE), "idle": ("Waiting", GREY)}
    series = [
        _series(name, colour, np.where(run.choices == CHOICES.index(choice), run.work_done[1:], 0))
        for choice, (name, colour) in looks.items()
    ]
    caption = f"On time, for {percent(1 - answer.result.objective / analysis.on_demand_cost, 0)} less than on demand"
    span = f"a run of {plural(round(run.hours[-1]), 'hour')}"
    return Preview(caption, f"{number(analysis.job.work_hours)} hours of work", span, series)


def _batch(answer: BatchAnswer) -> Preview:
    plan = answer.result.plan
    used = dict.fromkeys(plan.problem.tasks, 0)
    for assignment in plan.assignments:
        used[assignment.task] += assignment.count
    machines = int(plan.pool.sum())
    series = [
        _series("Used by each task", BLUE, list(used.values())),
        _series("Rented", ORANGE, np.full(len(used), machines), is_line=True),
    ]
    caption = f"{plural(machines, 'machine')} for {money(plan.cost, answer.currency)} an hour"
    return Preview(caption, plural(_top(series), "machine"), plural(len(used), "task"), series)


def _packing(answer: PackingAnswer) -> Preview:
    analysis, problem = answer.analysis, answer.analysis.plan.problem
    hours = np.arange(24)
    waves = [
        job.tasks * (job.mean + job.amplitude * np.cos(2 * np.pi * (hours - job.peak_hour) / 24))
        for job in problem.jobs
    ]
    nodes = int(answer.result.objective)
    series = [
        _series("Load", BLUE, np.sum(waves, axis=0)),
        _series("This plan", ORANGE, np.full(24, nodes * problem.capacity), is_line=True),
        _series("Sized for peaks", GREY, np.full(24, analysis.nodes_by_peak * problem.capacity), is_line=True),
    ]
    caption = f"{plural(nodes, 'node')}, where peaks would need {analysis.nodes_by_peak}"
    return Preview(caption, f"{_top(series):,.0f} vCPUs", "24 hours", series)


PREVIEWS: dict[str, Callable[[Any], Preview]] = {
    "portfolio": _portfolio,
    "select": _selection,
    "uncertain": _uncertainty,
    "spot": _spot,
    "deadline": _deadline,
    "batch": _batch,
    "pack": _packing,
}

if __name__ == "__main__":
    lines = [f' "{command}": {json.dumps(asdict(sample_preview(command)))}' for command in PREVIEWS]
    STORE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
