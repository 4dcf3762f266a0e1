"""From the files and the settings to a problem that can be solved."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats
from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.core.result import Result
from engine.core.text import clip, listing, plural
from engine.inputs.providers.bill import Bill
from engine.portfolio import Change, Commitment, Plan, Problem, Tariff, forecast, known_usage, solve
from engine.portfolio.appraisal import Appraisal, measured_usage
from engine.portfolio.changes import pools_after
from engine.questions.portfolio import what_ifs
from engine.questions.portfolio.files import PortfolioFiles
from engine.questions.portfolio.options import SETTINGS, PortfolioOptions
from engine.questions.portfolio.pricing import PricedBill, moved_pool, price_bill

LEAST_DAYS = 14


@dataclass(frozen=True, eq=False)
class Situation:
    """A bill, priced and projected under the user's settings: all that a plan is solved and judged on."""

    options: PortfolioOptions
    bill: Bill
    priced: PricedBill
    changes: tuple[Change, ...]
    problem: Problem

    @property
    def currency(self) -> str:
        return self.priced.currency

    @property
    def first_month(self) -> pd.Period:
        return self.problem.usage.first_month

    def month_name(self, month: int = 1) -> str:
        """A month of the plan, counted from 1, as "March 2027"."""
        return (self.first_month + month - 1).strftime("%B %Y")

    @cached_property
    def amounts(self) -> Floats:
        """The usage that this month's purchase is measured on, by pool and reading."""
        return measured_usage(self.problem, self.changes)

    @property
    def times(self) -> pd.DatetimeIndex:
        """When the readings of `amounts` were taken."""
        recent = self.problem.usage.recent
        return self.priced.usage.times[: self.amounts.shape[1]] if recent is None else recent.times

    @property
    def measured_on(self) -> str:
        """The usage of `amounts`, in words."""
        recent = self.problem.usage.recent
        if recent is None:
            usage = f"the usage of {self.month_name()}"
        else:
            usage = f"the bill's last {plural(round(recent.days), 'day')}"
        altered = []
        if self.stepped_pools:
            altered.append(f"{plural(len(self.stepped_pools), 'pool')} at a new level")
        if any(change.month == 1 for change in self.changes):
            altered.append("this month's what-ifs")
        return f"{usage} with {listing(altered)}" if altered else usage

    @cached_property
    def stepped_pools(self) -> list[str]:
        """The pools whose usage changed level lately, and so is counted at its new level for all the last 30 days."""
        usage = self.problem.usage
        if usage.recent is None or usage.as_billed is None:
            return []
        same = np.isclose(usage.recent.amounts, usage.as_billed.amounts, atol=0).all(axis=1)
        return [usage.pools[place] for place in np.flatnonzero(~same)]

    @cached_property
    def assumed(self) -> Flags:
        """By commitment, whether its rate for any pool in the plan is an assumption."""
        pools = set(self.problem.usage.pools)
        return np.array([not pools.isdisjoint(each.assumed) for each in self.problem.tariff.ordered], bool)

    @cached_property
    def for_sale(self) -> Flags:
        """By commitment, whether it may be bought and covers any pool in the plan."""
        pools = set(self.problem.usage.pools)
        return np.array([c.for_sale and not pools.isdisjoint(c.rates) for c in self.problem.tariff.ordered], bool)

    def rests_on_assumed(self, plan: Plan) -> bool:
        """Whether the plan's bill uses an assumed rate, or it buys nothing because of one."""
        if not plan.bought.any() and self.assumed[self.for_sale].any():
            return True
        return bool(plan.sums[self.assumed].any())

    def appraise(self, bought: Floats) -> Appraisal:
        """A purchase in month 1, as sums an hour by commitment, judged on the measured usage."""
        return Appraisal(self.problem, self.amounts, bought)

    def solve(self, method: str, seconds: float, progress: Listener | None = None) -> Result[Plan]:
        return solve(self.problem, method, time_limit=seconds, seed=self.options.seed, progress=progress)


def first_month_of(bill: Bill, options: PortfolioOptions) -> pd.Period:
    return bill.usage.next_month if options.from_history else bill.usage.first_month


def prepare(files: PortfolioFiles, options: PortfolioOptions, assumed_shift: float = 0.0) -> Situation:
    """Price the bill and project its usage. `assumed_shift` is added to every assumed discount.

    Raises:
        InputError: The history is too short, or a setting does not fit the bill.
    """
    bill = files.bill
    if options.from_history:
        _require_two_weeks(bill)
    first_month = first_month_of(bill, options)
    moves = what_ifs.planned_moves(bill, options.what_if)
    priced = price_bill(bill, files.rates, files.held, first_month, assumed_shift=assumed_shift, moves=moves)
    finder = what_ifs.PoolFinder(bill, moves, _twins(bill, moves, priced))
    changes = what_ifs.planned_changes(options.what_if, finder, priced.usage.pools, first_month)
    tariff = _restricted(priced.tariff, options)
    if options.from_history:
        sure = what_ifs.sure_months(options, finder, pools_after(priced.usage.pools, changes))
        usage = forecast(priced.usage, tariff, options.horizon, changes=changes, sure_months=sure, seed=options.seed)
    else:
        usage = known_usage(priced.usage, changes)
    problem = Problem(
        tariff,
        usage,
        priced.held,
        pro_rata=options.from_history or options.pro_rata,
        cash_cap=options.cash_cap,
        cost_of_capital=options.cost_of_capital / 100,
        on_demand_discount=options.discount / 100,
        commitment_discount=options.discount / 100 if options.discount_on == "all" else 0.0,
        risk_aversion=options.risk_aversion if options.from_history else 0.0,
    )
    return Situation(options, bill, priced, changes, problem)


def _require_two_weeks(bill: Bill) -> None:
    days = bill.usage.days
    if days >= LEAST_DAYS - 1 / 24:  # a change of clocks can take an hour
        return
    length = plural(round(days * 24), "hour") if days < 2 else plural(math.floor(days * 10) / 10, "day")
    raise InputError(
        f"The usage covers only {length}. Under two weeks, steady usage cannot be told from a passing peak, and a "
        "commitment lasts a year or more.",
        "Give at least 14 days of usage, and three months or more if you can.",
    )


def _twins(bill: Bill, moves: dict[str, str], priced: PricedBill) -> dict[str, str]:
    """For each priced pool that moves, the pool that takes over: the one named, or its like in the family named."""
    prices, twins = priced.tariff.list_prices, {}
    for pool in (pool for pool in priced.usage.pools if pool in moves):
        twins[pool] = moves[pool] if moves[pool] in prices else moved_pool(bill, pool, moves[pool])
        if twins[pool] not in prices:
            fault = f"A what-if moves '{clip(pool)}' to '{clip(moves[pool])}', which has no price."
            raise InputError(fault, "Add its rates, or name another family or pool.")
    return twins


def payment_of(commitment: Commitment) -> str:
    """Its payment option, as a key of `PAYMENT_NAMES`."""
    if commitment.upfront_share == 0:
        return "no-upfront"
    return "all-upfront" if commitment.upfront_share == 1 else "partial-upfront"


def terms_on_offer(tariff: Tariff) -> list[str]:
    return [str(term) for term in sorted({each.term_months for each in tariff.commitments if each.for_sale})]


def _restricted(tariff: Tariff, options: PortfolioOptions) -> Tariff:
    """The tariff with what the user rules out taken off sale. It stays listed, as some may be held."""
    if not (options.terms or options.kinds or options.payments):
        return tariff
    offered = terms_on_offer(tariff)
    if options.terms and offered and set(offered).isdisjoint(options.terms):
        terms = SETTINGS["terms"]
        fault = f"{terms.label} ({terms.flag}) is {clip(listing(options.terms))}, and no commitment has such a term."
        raise InputError(fault, f"Choose from {listing(offered, last='or')}.")

    def allowed(commitment: Commitment) -> bool:
        rules = (
            (options.terms, str(commitment.term_months)),
            (options.kinds, commitment.kind),
            (options.payments, payment_of(commitment)),
        )
        return all(value in chosen for chosen, value in rules if chosen)

    commitments = [each if allowed(each) else replace(each, for_sale=False) for each in tariff.commitments]
    return replace(tariff, commitments=commitments)
