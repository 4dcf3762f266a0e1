"""A purchase plan, which computes its own cost and checks its own feasibility."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Array, Floats, Ints
from engine.core.result import require
from engine.selection.cover import cheapest_cover
from engine.selection.market import SLACK, Market
from engine.selection.offers import Offer
from engine.selection.problem import Problem


@dataclass(frozen=True)
class Purchase:
    """Some machines of one offer, reserved in one month.

    Attributes:
        offer: The offer's name.
        month: The month of purchase, counted from 1.
        count: How many machines, or steps of a Savings Plan.
    """

    offer: str
    month: int
    count: int


@dataclass(frozen=True, eq=False)
class Plan:
    """What to reserve, and what runs in each month.

    Attributes:
        problem: The problem that it answers.
        bought: Machines purchased, by offer and month (the paper's u_j(t)).
        running: Machines running, by offer and month (its P_j(t)). With readings finer than a month, this is the
            month's mean, and follows from the purchases.
    """

    problem: Problem
    bought: Ints
    running: Floats

    @property
    def purchases(self) -> list[Purchase]:
        """The purchases, in order of month."""
        return purchase_list(self.problem.offers, self.bought)

    @cached_property
    def held(self) -> Ints:
        """The machines under contract from this plan's purchases, by offer and month."""
        return self.problem.market.held(self.bought)

    @cached_property
    def objective(self) -> float:
        """The cost of purchases and usage, as a present value. Fees on `Problem.held` are left out."""
        market = self.problem.market
        return float((market.price * self.bought).sum() + market.usage_cost @ self.running @ market.weight)

    def check(self) -> None:
        """Confirm that the plan meets the demand, within the limits and the cash cap.

        Raises:
            InvalidPlanError: It does not.
        """
        market, demand = self.problem.market, self.problem.market.demand
        on_demand, limit = (market.term == 1)[:, None], market.limit[:, None]
        available = np.where(on_demand, limit, self.held)
        check_purchases(market, self.bought)
        require((self.running >= 0).all(), "a negative count")
        require((self.running <= available * (1 + 1e-9) + 1e-6).all(), "machines run that are not held")
        slack = 2 * SLACK + 1e-12 * demand.peaks
        if demand.whole_machines:
            require((self.running == self.running.round()).all(), "a fraction of a machine runs")
            require((market.capacity @ self.running >= demand.peaks - slack).all(), "a month's demand is not met")
        else:
            require((market.capacity @ available >= demand.peaks - slack).all(), "a month's peak is not met")
            require(np.allclose(market.capacity @ self.running, demand.means, 1e-7, 1e-6), "demand is not served")


def purchase_list(offers: Sequence[Offer], bought: Ints) -> list[Purchase]:
    return [Purchase(offers[j].name, int(t) + 1, int(bought[j, t])) for t, j in np.argwhere(bought.T)]


def check_purchases(market: Market, bought: Ints) -> None:
    require((bought >= 0).all(), "a negative count")
    require(not bought[market.term == 1].any(), "an on-demand offer is purchased")
    require((market.held(bought) <= market.limit[:, None]).all(), "more machines are held than max_units")
    require(market.affordable(bought), "the upfront payments exceed the cap")


def plan_from(problem: Problem, market: Market, purchases: Array, running: Array | None = None) -> Plan:
    """The plan that makes the best use of these purchases from `market`, some or all of the problem's offers.

    Machines above a limit are left out, months left short are topped up, and purchases that never run are dropped.
    """
    available = _topped_up(market, np.minimum(market.available(purchases), market.limit[:, None]))
    if not market.demand.whole_machines:
        needed = market.busiest(available)
    else:
        needed = np.column_stack([_run_month(market, available, t, running) for t in range(market.months)])
    whole = problem.market
    bought, used = np.zeros(whole.price.shape, np.int64), np.zeros(whole.price.shape)
    bought[market.index] = market.purchases_for(needed)
    if market.demand.whole_machines:
        used[market.index] = needed
    else:
        used = whole.served(whole.usable(bought)) / whole.capacity[:, None]
    return Plan(problem, bought, used)


def on_demand_plan(problem: Problem) -> Plan | None:
    """The cheapest plan that reserves nothing, or None if on-demand offers cannot meet the demand."""
    market = problem.market.only(problem.market.term == 1)
    if not len(market) or market.capacity @ market.most < market.demand.peaks.max() - SLACK / 2:
        return None
    return plan_from(problem, market, np.zeros(market.price.shape, np.int64))


def _run_month(market: Market, available: Floats, month: int, suggested: Array | None) -> Ints:
    """The cheapest whole machines for one month: our own cover, or the `suggested` one if that costs less."""
    need = market.demand.peaks[month]
    cover = cheapest_cover(market.capacity, market.usage_cost, available[:, month], need)
    if cover is None:  # short by rounding alone
        return available[:, month].astype(np.int64)
    if suggested is not None:
        other = np.minimum(suggested[:, month].round(), available[:, month]).astype(np.int64)
        if market.capacity @ other >= need - SLACK and market.usage_cost @ other < market.usage_cost @ cover:
            return other
    return cover


def _topped_up(market: Market, available: Floats) -> Floats:
    """The `available` machines, plus the cheapest that make up each month's shortfall."""
    available = available.astype(float)
    for month in range(market.months):
        short = market.demand.peaks[month] - market.capacity @ available[:, month]
        if short > SLACK / 2:
            room = market.most - available[:, month]
            extra = cheapest_cover(market.capacity, market.price[:, month] + market.usage_cost, room, short)
            added = room if extra is None else extra
            for offer in np.flatnonzero(added):
                window = available[offer, month : month + market.term[offer]]
                window[:] = np.minimum(window + added[offer], market.most[offer])
    return available
