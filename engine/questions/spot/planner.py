"""Spot planning as the command line and the dashboard offer it."""

from __future__ import annotations

import numpy as np

from engine.core.arrays import Floats
from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.core.text import money, number, percent, plural
from engine.core.units import HOURS_PER_MONTH
from engine.questions.planner import Planner
from engine.questions.spot.analysis import OURS, UNPLANNED, SpotAnalysis, SpotAnswer, analyse_plan
from engine.questions.spot.files import SpotFiles
from engine.questions.spot.options import SpotOptions, uses_history
from engine.questions.spot.report import report
from engine.questions.spot.studies import BACKTEST, FORECAST, SENSITIVITY
from engine.spot.history import History
from engine.spot.methods import load, solve
from engine.spot.prices import SpotMarket
from engine.spot.problem import Problem

THIN_HISTORY_HOURS = 168


def _answer(files: SpotFiles, options: SpotOptions, progress: Listener | None) -> SpotAnswer:
    demand = files.demand
    history = files.history if uses_history(options) else None
    problem = _problem(demand.demand_gb, options)
    prices = _market(history, options) if history else _known_rents(demand.prices, problem.hours, options)
    result = solve(
        problem,
        prices,
        options.method,
        time_limit=options.time_limit,
        seed=options.seed,
        solver=options.solver,
        progress=progress,
    )

    market = prices if isinstance(prices, SpotMarket) else None
    analysis = analyse_plan(result, market, market.on_demand if market else options.on_demand)
    currency = history.currency if history else demand.currency
    warnings, notes = [], _work_notes(problem, analysis, currency)
    if problem.hours > len(demand.demand_gb):
        warnings.append(f"The demand covers {plural(len(demand.demand_gb), 'hour')}, and repeats after that.")
    if market:
        warnings += _market_warnings(market, analysis.bids)
        notes.append(f"On-demand is {money(market.on_demand, currency)} an hour.")
        if demand.prices is not None:
            notes.append("The demand file's own prices are used only by the known-price methods.")
    else:
        warnings += _unused_input_warnings(files, options)
    return report(result, analysis, currency, warnings, notes)


def _work_notes(problem: Problem, analysis: SpotAnalysis, currency: str) -> list[str]:
    """Say what the plan takes the machine and storage to be, and where its saving rests on billing by the hour."""
    output = f"up to {number(problem.capacity)} GB" if problem.capacity else "any amount"
    monthly = money(problem.holding * HOURS_PER_MONTH, currency)
    notes = [f"A rented hour produces {output}, and storing a GB costs {monthly} a month."]
    ours, unplanned = (analysis.compared[name].rent_chance.sum() for name in (OURS, UNPLANNED))
    if ours < unplanned - 0.5:
        notes.append("The plan saves by renting fewer hours, each billed whole. Billed by the second, it saves less.")
    return notes


def _problem(demand_gb: Floats, options: SpotOptions) -> Problem:
    return Problem(
        np.resize(demand_gb, options.horizon or len(demand_gb)),
        holding=options.holding,
        transfer_in=options.transfer_in,
        transfer_out=options.transfer_out,
        initial_stock=options.initial_stock,
        capacity=options.capacity,
    )


def _market(history: History, options: SpotOptions) -> SpotMarket:
    on_demand = options.on_demand or history.on_demand
    if on_demand is None:
        raise InputError("The price of an on-demand hour is not known.", "Give the on-demand price (--on-demand).")
    if options.history_days:
        history = history.between(len(history) - 24 * options.history_days, len(history))
    return SpotMarket(
        history, on_demand, options.bid, options.bid_rule, options.price_model, options.interruption_rate / 100
    )


def _known_rents(listed_prices: Floats | None, hours: int, options: SpotOptions) -> Floats | float:
    """The demand file's prices, or else the on-demand price for every hour."""
    if listed_prices is not None:
        return np.resize(listed_prices, hours)
    if options.on_demand is None:
        remedy = "Give the on-demand price (--on-demand), a price column in the demand, or --history."
        raise InputError("There are no prices.", remedy)
    return options.on_demand


def _unused_input_warnings(files: SpotFiles, options: SpotOptions) -> list[str]:
    """Name the inputs that a plan on known prices has ignored."""
    found = []
    if files.history is not None:
        found.append(f"The {options.method} method plans on known prices, and does not use the history.")
    if uses_history(options) and (options.bid is not None or options.interruption_rate):
        found.append("The maximum price and interruptions apply only with a price history, and had no effect.")
    return found


def _market_warnings(market: SpotMarket, bids: Floats) -> list[str]:
    prices, found = market.history.prices, []
    if len(prices) < THIN_HISTORY_HOURS:
        found.append(f"The history has only {plural(len(prices) / 24, 'day')}, too few to show how prices behave.")
    outbid = float((prices > bids.mean() * (1 + 1e-9)).mean())
    if outbid > 0.5:
        found.append(
            f"The price was above your maximum in {percent(outbid, 0)} of past hours. Check it and the on-demand price."
        )
    if bids.max() > market.on_demand and prices.max() > market.on_demand:
        found.append("Your maximum is above the on-demand price, so a spot hour can cost more than an on-demand one.")
    return found


def _load(options: SpotOptions) -> None:
    load(options.method, options.bid_rule)


PLANNER = Planner(
    "spot",
    "Spot planning",
    "In which hours do I rent?",
    SpotFiles,
    SpotOptions,
    _answer,
    _load,
    studies=(FORECAST, BACKTEST, SENSITIVITY),
)
