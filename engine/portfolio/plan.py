"""A dated list of purchases, which bills itself and checks its own feasibility."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError, check_number
from engine.core.result import require
from engine.core.text import clip
from engine.portfolio.problem import Problem
from engine.portfolio.settlement import Settlement


@dataclass(frozen=True)
class Purchase:
    """One commitment, bought in one month.

    Attributes:
        commitment: Its name in the tariff.
        month: The month in which it starts, counted from 1. Month 1 is what to buy now.
        hourly_commitment: The sum an hour, in the tariff's currency.
    """

    commitment: str
    month: int
    hourly_commitment: float


@dataclass(frozen=True, eq=False)
class Plan:
    """What to buy, and when.

    Attributes:
        problem: The problem that it answers.
        bought: Sums an hour by commitment, in the order of `Tariff.ordered`, and by month.
    """

    problem: Problem
    bought: Floats

    @classmethod
    def of(cls, problem: Problem, purchases: Iterable[Purchase] = ()) -> Plan:
        """Any purchases as a plan, so that they can be billed.

        Args:
            problem: The tariff and usage to bill them on.
            purchases: By default none, which bills only what is held.

        Raises:
            InputError: A purchase names no commitment of the tariff, is negative, or lies outside the horizon.
        """
        bought = np.zeros((len(problem.terms), problem.months))
        for purchase in purchases:
            name = clip(purchase.commitment)
            if purchase.commitment not in problem.tariff.place:
                raise InputError(f"'{name}' has no rates.", "Use a commitment's exact name.", column="commitment")
            check_number(purchase.hourly_commitment, "hourly_commitment", name)
            if purchase.month not in range(1, problem.months + 1):
                fault = f"'{name}' is bought in month {purchase.month:g}."
                raise InputError(fault, f"Enter a month from 1 to {problem.months}.", column="month")
            bought[problem.tariff.place[purchase.commitment], int(purchase.month) - 1] += purchase.hourly_commitment
        return cls(problem, bought)

    @property
    def purchases(self) -> list[Purchase]:
        """The purchases, in order of month."""
        commitments = self.problem.tariff.ordered
        return [
            Purchase(commitments[place].name, month + 1, float(f"{self.bought[place, month]:.12g}"))
            for month, place in np.argwhere(self.bought.T > 0).tolist()
        ]

    @cached_property
    def sums(self) -> Floats:
        """By commitment and month, the sum an hour in force, held ones included."""
        return self.problem.held_sums + self.problem.in_force(self.bought)

    def settlement(self, month: int) -> Settlement:
        """The bill of one month, counted from 0, by scenario and reading."""
        return self.problem.biller.settle(self.problem.usage.months[month], self.sums[:, month])

    @cached_property
    def on_demand_rates(self) -> Floats:
        """By month and scenario, the mean hourly bill left on demand, before any negotiated discount."""
        months = range(self.problem.months)
        return np.array([self.settlement(month).on_demand.sum(axis=0).mean(axis=-1) for month in months])

    @cached_property
    def costs(self) -> Floats:
        """By scenario, the purchases plus the on-demand bill. Fees on what is held are left out."""
        return (self.problem.prices * self.bought).sum() + self.problem.on_demand_weights @ self.on_demand_rates

    @property
    def objective(self) -> float:
        """The mean cost over the scenarios."""
        return float(self.costs.mean())

    @property
    def upfront_cash(self) -> float:
        """The sum of all upfront payments, which the cash cap limits."""
        return float(self.problem.upfront @ self.bought.sum(axis=1))

    def check(self) -> None:
        """Confirm that the plan buys whole steps of commitments that are for sale, within the cash cap.

        Raises:
            InvalidPlanError: It does not.
        """
        problem = self.problem
        counts = self.bought / problem.steps[:, None]
        for_sale = np.array([commitment.for_sale for commitment in problem.tariff.ordered], bool)
        require((counts >= 0).all(), "a purchase is negative")
        require(np.allclose(counts, counts.round(), rtol=1e-12, atol=1e-6), "a purchase is no whole number of steps")
        require(not self.bought[~for_sale].any(), "a commitment that is not for sale is bought")
        if problem.cash_cap is not None:
            require(self.upfront_cash <= problem.cash_cap * (1 + 1e-9) + 1e-9, "the upfront cash is over the cap")
