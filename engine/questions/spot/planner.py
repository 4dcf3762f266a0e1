"""Spot planning as the command line and the dashboard offer it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.core.text import money, percent, plural
from engine.questions.answer import Answer
from engine.questions.files import FileSlot
from engine.questions.planner import Data, Study, UntypedPlanner
from engine.questions.settings import SOLVER, Setting, Values, solver_settings
from engine.questions.spot import studies
from engine.questions.spot.report import report
from engine.spot.history import History
from engine.spot.methods import METHODS, NEEDS_HISTORY, load, solve
from engine.spot.prices import SpotMarket
from engine.spot.problem import LONGEST_HORIZON, Problem

THIN_HISTORY = 168
MARKET, COSTS = "Market", "Costs and work"


def _uses_history(values: Values) -> bool:
    return values["method"] in ("auto", *NEEDS_HISTORY)


SETTINGS = (
    Setting(
        "on_demand",
        "On-demand price (an hour)",
        "number",
        None,
        "Paid when spot is out of bid or interrupted.",
        MARKET,
        least=1e-6,
        step=0.01,
        unset="From the price file",
    ),
    Setting(
        "bid_rule",
        "Bid",
        "choice",
        "fixed",
        "AWS has had no auction since 2017: you pay the current price, and a low maximum only adds interruptions.",
        MARKET,
        choices={"fixed": "A fixed maximum", "mean": "The historical mean", "forecast": "The forecast"},
        applies=_uses_history,
    ),
    Setting(
        "bid",
        "Maximum price",
        "number",
        None,
        "Above it, the hour is rented on demand.",
        MARKET,
        step=0.01,
        unset="The on-demand price",
        applies=lambda values: _uses_history(values) and values["bid_rule"] == "fixed",
    ),
    Setting(
        "interruption_rate",
        "Interruptions (% of rented hours)",
        "number",
        0.0,
        "Spot hours lost at any price, and paid on demand instead. Divide a monthly rate by 730.",
        MARKET,
        most=100,
        applies=_uses_history,
    ),
    Setting(
        "price_model",
        "Price model",
        "choice",
        "markov",
        "Real prices linger. The paper draws each hour independently.",
        MARKET,
        choices={"markov": "Prices linger (Markov)", "independent": "Independent each hour"},
        applies=_uses_history,
    ),
    Setting(
        "history_days",
        "Use the last (days)",
        "whole",
        None,
        "Leave out older prices if the market has changed.",
        MARKET,
        least=1,
        most=10_000,
        step=7,
        unset="Whole history",
        applies=_uses_history,
    ),
    Setting(
        "holding",
        "Holding (a GB and hour)",
        "number",
        0.02,
        "Storage plus I/O, for data produced ahead of its hour.",
        COSTS,
        step=0.01,
        page_default=0.005,
    ),
    Setting(
        "transfer_in",
        "Transfer in (a GB produced)",
        "number",
        0.0,
        "The inbound price times the input needed for one GB of output.",
        COSTS,
        step=0.01,
        page_default=0.05,
    ),
    Setting(
        "transfer_out",
        "Transfer out (a GB delivered)",
        "number",
        0.0,
        "It adds to the cost but changes no decision.",
        COSTS,
        step=0.01,
        page_default=0.09,
    ),
    Setting("initial_stock", "Stock at the start (GB)", "number", 0.0, "Data already produced.", COSTS, step=0.5),
    Setting(
        "capacity",
        "Most output an hour (GB)",
        "number",
        None,
        "What one rented hour can produce.",
        COSTS,
        least=1e-6,
        step=0.5,
        unset="No limit",
    ),
    Setting(
        "horizon",
        "Horizon (hours)",
        "whole",
        None,
        "A longer horizon than the demand repeats it.",
        COSTS,
        least=1,
        most=LONGEST_HORIZON,
        step=6,
        unset="Whole demand",
    ),
    *solver_settings(METHODS, 10.0, 10.0),
    replace(SOLVER, applies=lambda values: values["method"] in ("milp", "tree")),
)


def _answer(data: Data, values: Values, progress: Listener | None) -> Answer:
    work, history = data["demand"], data.get("history") if _uses_history(values) else None
    costs = {name: values[name] for name in ("holding", "transfer_in", "transfer_out", "initial_stock", "capacity")}
    hours = values["horizon"] or len(work.demand_gb)
    problem = Problem(np.resize(work.demand_gb, hours), **costs)
    warnings = [f"The demand covers {plural(len(work.demand_gb), 'hour')}, and repeats after that."] * (
        hours > len(work.demand_gb)
    )
    on_demand: Any = values["on_demand"] or (history and history.on_demand)
    if on_demand is None and (history or work.prices is None):
        wanted = "the on-demand price (--on-demand)" + (
            "" if history else ", a price column in the demand, or --history"
        )
        raise InputError(
            "The price of an on-demand hour is not known." if history else "There are no prices.", f"Give {wanted}."
        )
    market = _market(history, on_demand, values) if history else None
    currency = history.currency if history else work.currency
    known = on_demand if work.prices is None else np.resize(work.prices, hours)
    options = {name: values[name] for name in ("method", "time_limit", "seed", "solver")}
    result = solve(problem, market or known, progress=progress, **options)
    notes = [f"Holding costs {money(problem.holding, currency)} for a GB and hour."]
    if not market:
        given = data.get("history") is not None
        warnings += [f"The {values['method']} method plans on known prices, and does not use the history."] * given
        if _uses_history(values) and (values["bid"] is not None or values["interruption_rate"]):
            warnings.append("The bid and interruptions apply only with a price history, and had no effect.")
    if market:
        notes.append(f"On-demand is {money(on_demand, currency)} an hour.")
        notes += ["The demand file's own prices are used only by the known-price methods."] * (work.prices is not None)
        warnings += _market_warnings(market, result.details["bids"])
    return report(result, market, on_demand, currency, warnings, notes)


def _market(history: History, on_demand: float, values: Values) -> SpotMarket:
    if values["history_days"]:
        history = history.between(len(history) - 24 * values["history_days"], len(history))
    return SpotMarket(
        history, on_demand, values["bid"], values["bid_rule"], values["price_model"], values["interruption_rate"] / 100
    )


def _market_warnings(market: SpotMarket, bids: np.ndarray) -> list[str]:
    prices, found = market.history.prices, []
    if len(prices) < THIN_HISTORY:
        found.append(f"The history has only {plural(len(prices) / 24, 'day')}, too few to show how prices behave.")
    if (outbid := float((prices > bids.mean() * (1 + 1e-9)).mean())) > 0.5:
        found.append(
            f"The price was above the bid in {percent(outbid, 0)} of past hours. Check the bid and the on-demand price."
        )
    if bids.max() > market.on_demand < prices.max():
        found.append("The bid is above the on-demand price, so a spot hour can cost more than an on-demand one.")
    return found


PLANNER = UntypedPlanner(
    "spot",
    "Spot planning",
    "In which hours do I rent?",
    (
        FileSlot(
            "history",
            "prices",
            "Spot prices",
            "timestamp,price, or the output of AWS's describe-spot-price-history.",
            False,
            _uses_history,
        ),
        FileSlot(
            "demand", "spot-demand", "Data to deliver", "hour,demand_gb, with an optional price column of known rents."
        ),
    ),
    SETTINGS,
    _answer,
    lambda values: load(values["method"], values["bid_rule"]),
    studies=(
        Study("forecast", "SARIMA, scored against the mean and the last price", studies.forecast),
        Study("backtest", "every strategy on prices it has not seen", studies.backtest),
        Study("sensitivity", "cost by bid, horizon, demand and holding cost", studies.sensitivity),
    ),
)
