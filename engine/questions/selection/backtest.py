"""Would the advice have paid? Buy month by month on what was known then, and bill on what came."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine import selection
from engine.core.arrays import Floats, Ints
from engine.core.budget import Budget
from engine.core.errors import InputError
from engine.core.text import money, percent, plural
from engine.questions.answer import Sheet, StudyAnswer, gap_text
from engine.questions.selection.options import PurchasingOptions
from engine.questions.selection.purchasing import PurchasingInputs, SelectionFiles
from engine.selection import Commitment, Demand, Offer
from engine.uncertainty.history import fitted_spread, months_learnt

ON_DEMAND, RULE, OURS, HINDSIGHT = "All on-demand", "Providers' rule", "Cloudplan", "Hindsight"
SCENARIOS = 100
MOST_MONTHS_AHEAD = 36
LEAST_SECONDS = 0.2
BACKTEST_HELP = "re-plan monthly on the demand as a history, and bill on what came next"
Forecast = Callable[[Demand], Demand]
BacktestAnswer = StudyAnswer[pd.DataFrame]  # the bills, with a row for each month and a column for each strategy


def backtest_files(files: SelectionFiles, options: PurchasingOptions, budget: Budget, seed: int) -> BacktestAnswer:
    """Backtest the user's demand as a history, with reservations billed whether used or not."""
    given = PurchasingInputs(files, replace(options, billing="owed"))
    history = replace(given.demand, whole_machines=False)
    return backtest(given.offers(history), history, given.currency, budget, seed)


def backtest(offers: Sequence[Offer], history: Demand, currency: str, budget: Budget, seed: int) -> BacktestAnswer:
    """Compare what four ways of buying would have cost over the later months of a history.

    The offers must bill reservations whether used or not. Terms that outlast the history are charged pro rata.
    """
    start = _first_billed(offers, history)
    future = selection.Problem(offers, history.since(start), pro_rata=True)
    months_ahead = min(MOST_MONTHS_AHEAD, max(offer.term_months for offer in offers))

    def fitted(past: Demand) -> Demand:
        spread = fitted_spread(past, months_ahead).cautious()
        return spread.draw(np.random.default_rng([seed, past.months]), SCENARIOS).pooled()

    def last_month(past: Demand) -> Demand:
        return past.since(past.months - 1)

    bought = {ON_DEMAND: np.zeros(future.market.price.shape, np.int64)}
    for name, forecast, share in ((RULE, last_month, 0.15), (OURS, fitted, 0.8)):
        bought[name] = _replan(future, history, forecast, budget, share, seed, name)
    best = selection.solve(future, time_limit=max(budget.remaining, 1.0), seed=seed)
    bought[HINDSIGHT] = min(best.plan.bought, *bought.values(), key=future.market.shared_cost)
    months = [history.label(month) for month in range(start, history.months)]
    bills = pd.DataFrame({name: _bills(future, purchases) for name, purchases in bought.items()}, months)
    totals = bills.sum()
    rows = pd.DataFrame({"Strategy": totals.index, "Cost": totals.to_numpy()})
    if not totals[ON_DEMAND]:
        fault = f"There is no demand to bill from {months[0]} on, and the months before only serve to learn from."
        raise InputError(fault, "Backtest a history with demand in its later months.")
    rows["Saving"] = 1 - rows["Cost"] / totals[ON_DEMAND]
    rows["Above hindsight"] = rows["Cost"] / totals[HINDSIGHT] - 1
    rows["Still committed"] = [_still_committed(future, purchases) for purchases in bought.values()]
    formats = {"Cost": "money", "Saving": "share", "Above hindsight": "share", "Still committed": "money"}
    notes = (
        f"The demand is read as a history. Its first {plural(start, 'month')} only served to learn from.",
        "The providers' rule buys what would have been cheapest for the month before.",
        "Every strategy starts with nothing held, and has no growth, risk aversion, cash cap or cost of capital.",
        "Terms count up to the history's end; the rest is still committed.",
        f"Hindsight is proven within {gap_text(best.gap)} of the best.",
    )
    return StudyAnswer(
        _headline(totals, months, currency), Sheet("Backtest", rows, formats), notes=notes, analysis=bills
    )


def _first_billed(offers: Sequence[Offer], history: Demand) -> int:
    """The index of the first month to bill. Those before it only serve to learn from."""
    if not any(offer.on_demand and offer.max_units is None for offer in offers):
        raise InputError("A backtest needs an on-demand offer without a limit.", "Add one, to bill surprises at.")
    launch = int(np.append(history.means > 0, True).argmax())
    months = history.months - launch
    if months < 2:
        fault = f"A backtest needs 2 months of history from the first demand on, and this has {months}."
        raise InputError(fault, "Give a longer one.")
    return launch + months_learnt(months)


def _replan(
    future: selection.Problem, history: Demand, forecast: Forecast, budget: Budget, share: float, seed: int, name: str
) -> Ints:
    """Each month, plan for the forecast given what is held, and make only that month's purchases."""
    offers = future.offers
    start = history.months - future.months
    own_budget = budget.part(share)
    bought = np.zeros(future.market.price.shape, np.int64)
    for month in range(future.months):
        budget.report(f"{name}, month {month + 1} of {future.months}")
        held = [
            Commitment(offers[j].name, bought[j, t] * offers[j].capacity, max(t + offers[j].term_months - month, 0))
            for j, t in np.argwhere(bought).tolist()
        ]
        room = [
            offer if offer.max_units is None else replace(offer, max_units=offer.max_units - count)
            for offer, count in zip(offers, future.market.held(bought)[:, month].tolist(), strict=True)
        ]
        problem = selection.Problem(room, forecast(history.over(start + month)), pro_rata=True, held=held)
        seconds = max(own_budget.remaining / (future.months - month), LEAST_SECONDS)
        bought[:, month] = selection.solve(problem, time_limit=seconds, seed=seed).plan.bought[:, 0]
    return bought


def _bills(future: selection.Problem, bought: Ints) -> Floats:
    """Each month's cost, with upfront sums spread over their term."""
    market = future.market
    owed = (market.upfront / market.term + market.fee) @ market.held(bought)
    return owed + market.unit_cost @ market.served(market.available(bought))


def _still_committed(future: selection.Problem, bought: Ints) -> float:
    whole = np.array([offer.commitment for offer in future.offers])
    return float(((whole[:, None] - future.market.price) * bought).sum())


def _headline(totals: pd.Series, months: list[str], currency: str) -> str:
    def against(rival: str) -> str:
        share = totals[OURS] / totals[rival] - 1
        if abs(share) < 5e-4:
            return "the same as"
        return f"{percent(abs(share))} {'more' if share > 0 else 'less'} than"

    return (
        f"Over the last {plural(len(months), 'month')}, Cloudplan would have cost {money(totals[OURS], currency)}: "
        f"{against(ON_DEMAND)} all on-demand, {against(RULE)} the providers' rule, and {against(HINDSIGHT)} hindsight."
    )
