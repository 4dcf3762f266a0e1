"""The portfolio problem: a tariff, the usage to come, and the buyer's terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError, check_number
from engine.core.text import clip
from engine.core.units import HOURS_PER_MONTH
from engine.portfolio.future import FutureUsage
from engine.portfolio.settlement import Biller, biller_for
from engine.portfolio.tariff import Tariff


@dataclass(frozen=True)
class Holding:
    """A commitment already bought. Its fees are sunk, so they stay out of a plan's cost.

    Attributes:
        commitment: Its name in the tariff.
        hourly_commitment: The sum an hour.
        months_left: The last month of the plan that it serves, counted from 1.
        starts_in: How many months of the plan pass before it starts: above 0 for a queued purchase.

    Raises:
        InputError: A number is negative, or a count of months is not whole.
    """

    commitment: str
    hourly_commitment: float
    months_left: int
    starts_in: int = 0

    def __post_init__(self) -> None:
        check_number(self.hourly_commitment, "hourly_commitment", clip(self.commitment))
        check_number(self.months_left, "months_left", clip(self.commitment), whole=True)
        check_number(self.starts_in, "starts_in", clip(self.commitment), whole=True)


@dataclass(frozen=True, eq=False)
class Problem:
    """Which commitments to buy, and in which months. Every month is 730 hours.

    Attributes:
        tariff: The prices.
        usage: What will run, from `known_usage` or `forecast`.
        held: Commitments already bought.
        pro_rata: Charge only the part of a term inside the horizon, in place of all of it.
        cash_cap: The most that all upfront payments may add up to. None for no cap.
        cost_of_capital: A yearly rate, such as 0.08. Costs are then present values.
        on_demand_discount: A negotiated share off on-demand charges.
        commitment_discount: A negotiated share off commitments' charges. Sums an hour are stated before it.
        risk_aversion: For a forecast, from 0 to 1: the weight given to its worst 5% of scenarios.

    Raises:
        InputError: A field is out of range, a pool has no price, or a holding is not in the tariff.
    """

    tariff: Tariff
    usage: FutureUsage
    held: Sequence[Holding] = ()
    pro_rata: bool = False
    cash_cap: float | None = None
    cost_of_capital: float = 0.0
    on_demand_discount: float = 0.0
    commitment_discount: float = 0.0
    risk_aversion: float = 0.0

    def __post_init__(self) -> None:
        check_number(self.cash_cap or 0, "cash_cap")
        check_number(self.cost_of_capital, "cost_of_capital")
        for name, share, most in (
            ("on_demand_discount", self.on_demand_discount, 0.99),
            ("commitment_discount", self.commitment_discount, 0.99),
            ("risk_aversion", self.risk_aversion, 1),
        ):
            if not 0 <= share <= most:
                raise InputError(f"{name} is {share:g}.", f"Enter a share from 0 to {most:g}.")
        for holding in self.held:
            if holding.commitment not in self.tariff.place:
                fault = f"'{clip(holding.commitment)}' is held, but has no rates."
                raise InputError(fault, "Use a commitment's exact name, or add its rates.", column="commitment")
        _ = self.biller  # refuses a pool with no price

    @property
    def months(self) -> int:
        """The horizon, in months."""
        return len(self.usage.months)

    @cached_property
    def biller(self) -> Biller:
        """The tariff, arranged for billing this usage's pools."""
        return biller_for(self.tariff, self.usage.pools)

    @cached_property
    def terms(self) -> Ints:
        """By commitment, its term in months. Arrays by commitment follow `Tariff.ordered`."""
        return np.array([commitment.term_months for commitment in self.tariff.ordered], np.int64)

    @cached_property
    def steps(self) -> Floats:
        """By commitment, the sum an hour in multiples of which it is bought."""
        return np.array([commitment.step for commitment in self.tariff.ordered], float)

    @cached_property
    def held_sums(self) -> Floats:
        """By commitment and month, the sum an hour already bought."""
        return np.column_stack([self.held_in(month) for month in range(self.months)])

    def held_in(self, month: int) -> Floats:
        """By commitment, the sum an hour already bought for a month, counted from 0. It may lie past the horizon."""
        sums = np.zeros(len(self.terms))
        for holding in self.held:
            if holding.starts_in <= month < holding.months_left:
                sums[self.tariff.place[holding.commitment]] += holding.hourly_commitment
        return sums

    def single_month(self, amounts: Floats, sums: Floats, cash_cap: float | None) -> Problem:
        """The problem of one month with this usage, in which these sums are held and terms count pro rata."""
        held = [Holding(c.name, float(held), 1) for c, held in zip(self.tariff.ordered, sums, strict=True) if held]
        usage = replace(self.usage, months=(amounts,), caution=None)
        return replace(self, usage=usage, held=held, pro_rata=True, cash_cap=cash_cap)

    def present_value(self, months: int) -> Floats:
        """What 1, paid at the start of each of the first `months`, is worth at the start of the plan."""
        return np.asarray((1 + self.cost_of_capital) ** (-np.arange(months) / 12))

    @cached_property
    def on_demand_weights(self) -> Floats:
        """By month, what an on-demand bill of 1 an hour adds to the plan's cost."""
        return HOURS_PER_MONTH * (1 - self.on_demand_discount) * self.present_value(self.months)

    @cached_property
    def upfront(self) -> Floats:
        """By commitment, the cash due at purchase for a sum of 1 an hour."""
        shares = np.array([commitment.upfront_share for commitment in self.tariff.ordered], float)
        return HOURS_PER_MONTH * (1 - self.commitment_discount) * self.terms * shares

    @cached_property
    def monthly_fee(self) -> Floats:
        """By commitment, the cash due each month for a sum of 1 an hour."""
        return np.maximum(HOURS_PER_MONTH * (1 - self.commitment_discount) - self.upfront / self.terms, 0)

    @cached_property
    def level_fee(self) -> Floats:
        """By commitment, the even monthly payment that is worth as much as its upfront sum and fees."""
        annuity = np.cumsum(self.present_value(int(self.terms.max(initial=1))))[self.terms - 1]
        return self.monthly_fee + self.upfront / annuity

    @cached_property
    def prices(self) -> Floats:
        """By commitment and month of purchase, what a sum of 1 an hour adds to the plan's cost."""
        start = np.arange(self.months)
        end = start + self.terms[:, None]
        if self.pro_rata:
            end = np.minimum(end, self.months)
        paid_by = np.append(0, np.cumsum(self.present_value(int(end.max(initial=self.months)))))
        return self.level_fee[:, None] * (paid_by[end] - paid_by[start])

    @cached_property
    def _serving(self) -> list[tuple[Flags, Floats]]:
        """For each term: its commitments, and by month of purchase and month of use, 1 where it serves."""
        age = np.arange(self.months) - np.arange(self.months)[:, None]
        return [(self.terms == term, ((age >= 0) & (age < term)).astype(float)) for term in np.unique(self.terms)]

    def in_force(self, bought: Floats) -> Floats:
        """By commitment and month, the sum an hour that these purchases provide."""
        sums = np.zeros(bought.shape)
        for commitments, serves in self._serving:
            sums[commitments] = bought[commitments] @ serves
        return sums

    def over_terms(self, monthly: Floats) -> Floats:
        """By commitment and month of purchase, the total of `monthly` over the months that it would serve."""
        totals = np.zeros(monthly.shape)
        for commitments, serves in self._serving:
            totals[commitments] = monthly[commitments] @ serves.T
        return totals
