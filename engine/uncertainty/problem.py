"""The two-stage problem: buy first, then meet whichever demand comes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from engine import selection
from engine.core.arrays import Floats
from engine.core.errors import InputError, check_number
from engine.selection.offers import full_use_rate
from engine.uncertainty.scenarios import Scenarios

SHORTAGE = "(unmet demand)"
PENALTY_FACTOR = 3


@dataclass(frozen=True, eq=False)
class Problem:
    """Buy first, and then meet the demand of whichever scenario comes, at least expected cost.

    Attributes:
        offers: What can be rented, each under its own name.
        scenarios: The equally likely demands.
        penalty: The cost of one unit of demand left unmet for a month (the paper's λ).
        pro_rata: Charge only the part of a term inside the horizon, in place of all of it.
        risk_aversion: From 0 to 1: the weight of the mean cost of the worst 5% of scenarios. The expected cost has the
            rest.
        book_on_demand: Follow the paper's rule that on-demand machines are chosen in advance too.
        held: Commitments already bought, which serve the demand first.
        cash_cap: The most that all upfront payments may add up to. None for no cap.
        cost_of_capital: A yearly rate, such as 0.08. Costs are then present values.

    Raises:
        InputError: A name repeats, a number is out of range, or the problem is too large.
    """

    offers: Sequence[selection.Offer]
    scenarios: Scenarios
    penalty: float
    pro_rata: bool = False
    risk_aversion: float = 0.0
    book_on_demand: bool = False
    held: Sequence[selection.Commitment] = ()
    cash_cap: float | None = None
    cost_of_capital: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "offers", tuple(self.offers))
        check_number(self.penalty, "penalty", above=True)
        if not 0 <= self.risk_aversion <= 1:
            raise InputError(f"The risk aversion is {self.risk_aversion:g}.", "Give a share from 0 to 1.")
        self.at_peak  # noqa: B018 (validates the offers and the horizon)

    @cached_property
    def at_peak(self) -> selection.Problem:
        """The selection problem for each month's highest demand in any scenario. Unmet demand is its last offer."""
        return self._with(selection.Demand(tuple(self.scenarios.peaks[:, None]), False, self.scenarios.first_month))

    @cached_property
    def pooled(self) -> selection.Problem:
        """The expected cost as a selection problem: scenarios are its readings, and shortage is its last offer."""
        return self._with(self.scenarios.pooled())

    def weighted(self, weights: Floats) -> selection.Problem:
        """The `pooled` problem, with the scenarios as likely as these weights make them."""
        return self._with(self.scenarios.pooled(weights))

    def _with(self, demand: selection.Demand) -> selection.Problem:
        size = min(max(float(self.scenarios.peaks.max()), 1.0), 1e11 / self.penalty)
        shortage = selection.Offer(SHORTAGE, size, monthly_usage_cost=self.penalty * size)
        offers = (*self.offers, shortage)
        return selection.Problem(offers, demand, self.pro_rata, self.held, self.cash_cap, self.cost_of_capital)


def usual_penalty(offers: Sequence[selection.Offer]) -> float:
    """A multiple of the on-demand rate: the cheapest unlimited one, or else the dearest that may be needed."""
    rates = {offer: full_use_rate(offer) for offer in offers}
    unlimited = [rate for offer, rate in rates.items() if offer.on_demand and offer.max_units is None]
    return PENALTY_FACTOR * min(unlimited, default=max(rates.values()))
