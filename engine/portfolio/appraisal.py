"""What this month's purchase saves on a month of real usage, and how far that usage can fall before it loses money."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.portfolio.changes import Change, changed
from engine.portfolio.problem import Problem
from engine.portfolio.settlement import Settlement

FALL_STEPS = 10
FALL_PRECISION = 0.0005


def measured_usage(problem: Problem, changes: Sequence[Change] = ()) -> Floats:
    """By pool and reading, the usage on which a purchase is judged.

    For a forecast it is the last 30 days, with the changes of the plan's first month. For known usage it is the first
    month, which has its changes already.
    """
    usage = problem.usage
    if usage.recent is None:
        return usage.months[0][:, 0, :]
    return changed(usage.recent.only(usage.pools).amounts, usage.pools, changes, 1)


@dataclass(frozen=True, eq=False)
class Appraisal:
    """A purchase in the plan's first month, set against buying nothing more.

    Upfront sums are spread over the term, at the cost of capital. Fees on what is held are sunk, so they count on
    neither side. Money is after any negotiated discount.

    Attributes:
        problem: The prices, what is held, and the buyer's terms.
        amounts: One month of usage by pool and reading, as from `measured_usage`.
        bought: Sums an hour by commitment, in the order of `Tariff.ordered`.
        month: The month, counted from 0, whose held commitments count.
    """

    problem: Problem
    amounts: Floats
    bought: Floats
    month: int = 0

    @cached_property
    def held(self) -> Floats:
        return self.problem.held_in(self.month)

    def once_queued_start(self) -> Appraisal | None:
        """The same purchase, appraised in the month of its term when most is held.

        None unless queued commitments make that a later month than the first.
        """
        problem = self.problem
        term = problem.terms[self.bought > 0].max(initial=0)
        starts = sorted({0, *(int(holding.starts_in) for holding in problem.held if holding.starts_in < term)})
        fullest = max(starts, key=lambda month: problem.held_in(month).sum())
        if not fullest:
            return None
        return replace(self, bought=np.where(problem.terms > fullest, self.bought, 0), month=fullest)

    @cached_property
    def before(self) -> Settlement:
        """The bill without the purchase."""
        return self.problem.biller.settle(self.amounts, self.held)

    @cached_property
    def after(self) -> Settlement:
        """The bill with the purchase."""
        return self.problem.biller.settle(self.amounts, self.held + self.bought)

    @cached_property
    def bare(self) -> Settlement:
        """The bill with no commitment at all."""
        return self.problem.biller.settle(self.amounts, np.zeros_like(self.held))

    def monthly_on_demand(self, settlement: Settlement) -> Floats:
        """By pool, a month's on-demand charges."""
        return np.asarray(self.problem.on_demand_weights[0] * settlement.on_demand.mean(axis=1))

    @property
    def monthly_cost(self) -> float:
        """What the purchase costs a month."""
        return float(self.problem.level_fee @ self.bought)

    @property
    def cash_now(self) -> float:
        """The upfront payments."""
        return float(self.problem.upfront @ self.bought)

    @property
    def total_committed(self) -> float:
        """All that is paid for the purchase over its terms, upfront payments included."""
        return self.cash_now + float((self.problem.monthly_fee * self.problem.terms) @ self.bought)

    @property
    def monthly_saving(self) -> float:
        avoided = self.monthly_on_demand(self.before).sum() - self.monthly_on_demand(self.after).sum()
        return float(avoided) - self.monthly_cost

    @property
    def coverage(self) -> float | None:
        """The share of the usage, by list price, that commitments pay for. None with no usage."""
        whole = self.problem.biller.list_prices @ self.amounts.sum(axis=1)
        return float(self.after.covered.sum() / whole) if whole > 0 else None

    @property
    def utilisation(self) -> float | None:
        """The share of all commitments, held and bought, that the usage draws. None with no commitment."""
        owed = (self.held + self.bought).sum()
        return float(self.after.drawn.mean(axis=1).sum() / owed) if owed > 0 else None

    def saving_after_fall(self, fall: float) -> float:
        """The monthly saving if every pool ran this share less in every hour."""
        biller, amounts = self.problem.biller, self.amounts * (1 - fall)
        avoided = biller.on_demand_rate(amounts, self.held) - biller.on_demand_rate(amounts, self.held + self.bought)
        return float(self.problem.on_demand_weights[0] * avoided) - self.monthly_cost

    def saving_at_size(self, factor: float) -> float:
        """The monthly saving if every part of the purchase were this many times as large."""
        left = self.problem.biller.on_demand_rate(self.amounts, self.held + factor * self.bought)
        avoided = self.monthly_on_demand(self.before).sum() - self.problem.on_demand_weights[0] * left
        return float(avoided) - factor * self.monthly_cost

    @cached_property
    def break_even_fall(self) -> float | None:
        """The share by which all usage can fall before the purchase loses money, rounded down.

        None if nothing is bought, or if the purchase loses money as it is.
        """
        if not self.bought.any() or self.monthly_saving < 0:
            return None
        # The saving need not fall steadily with several pools, so walk to the first loss before bisecting.
        falls = (step / FALL_STEPS for step in range(1, FALL_STEPS))
        losing = next((fall for fall in falls if self.saving_after_fall(fall) < 0), 1.0)
        safe = losing - 1 / FALL_STEPS
        while losing - safe > FALL_PRECISION:
            middle = (safe + losing) / 2
            if self.saving_after_fall(middle) < 0:
                losing = middle
            else:
                safe = middle
        return safe

    @cached_property
    def step_savings(self) -> Floats:
        """By commitment, about what its smallest purchase saves a month, set against the usage now left on demand."""
        problem, left = self.problem, self.before.left
        charged = self.before.on_demand.sum(axis=1)
        prices = np.divide(charged, left.sum(axis=1), out=np.zeros_like(charged), where=charged > 0)
        avoided = np.zeros(len(problem.steps))
        for place, tiers in enumerate(problem.biller.tiers):
            purse = np.full(left.shape[1], problem.steps[place])
            for tier in tiers:
                wanted = tier.rates @ left[tier.pools]
                paid = np.minimum(wanted, purse)
                share = np.divide(paid, wanted, out=np.zeros_like(paid), where=wanted > 0)
                avoided[place] += (prices[tier.pools] @ left[tier.pools] * share).mean()
                purse -= paid
                if not purse.any():
                    break
        return np.asarray(problem.on_demand_weights[0] * avoided - problem.level_fee * problem.steps)
