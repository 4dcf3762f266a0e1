"""The resource selection problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError, NoPlanError, check_number
from engine.core.text import number, plural
from engine.selection.commitments import Commitment, by_month
from engine.selection.demand import Demand
from engine.selection.market import SLACK, Market
from engine.selection.offers import Offer

LONGEST_HORIZON = 60
MOST_OFFERS = 50_000
MOST_MACHINES = 1e9


@dataclass(frozen=True, eq=False)
class Problem:
    """Meet the demand from the offers at least cost.

    Attributes:
        offers: What can be rented, each under its own name.
        demand: The capacity needed, for up to 60 months.
        pro_rata: Charge only the part of a term inside the horizon, in place of all of it.
        held: Commitments already bought, which serve the demand first.
        cash_cap: The most that all upfront payments may add up to. None for no cap.
        cost_of_capital: A yearly rate, such as 0.08. Costs are then present values, and each month's payments fall at
            its start.

    Raises:
        InputError: A name repeats, a number is out of range, or the problem has no offers or is too large.
    """

    offers: Sequence[Offer]
    demand: Demand
    pro_rata: bool = False
    held: Sequence[Commitment] = ()
    cash_cap: float | None = None
    cost_of_capital: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "offers", tuple(self.offers))
        object.__setattr__(self, "held", tuple(self.held))
        check_number(self.cash_cap or 0, "cash_cap")
        check_number(self.cost_of_capital, "cost_of_capital")
        if not 0 < len(self.offers) <= MOST_OFFERS:
            raise InputError(f"There are {len(self.offers):,} offers.", f"Give between 1 and {MOST_OFFERS:,}.")
        name, count = Counter(offer.name for offer in self.offers).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} offers are named '{name}'.", "Give every offer its own name.", column="offer")
        if self.months > LONGEST_HORIZON:
            raise InputError(
                f"The demand covers {self.months} months.", f"Set a horizon of {LONGEST_HORIZON} months or fewer."
            )
        smallest = min(self.offers, key=lambda offer: offer.capacity)
        if self.demand.peaks.max() / smallest.capacity > MOST_MACHINES:
            raise InputError(
                f"The peak demand equals more than a billion machines of '{smallest.name}'.",
                "Check that demand and capacity are in the same unit.",
            )

    @property
    def months(self) -> int:
        """The horizon, in months."""
        return self.demand.months

    @cached_property
    def market(self) -> Market:
        """The offers as arrays, facing the demand that the held commitments leave."""
        demand = self.demand.above(self.held_capacity)
        return Market.of(self.offers, demand, self.pro_rata, self.cash_cap, self.cost_of_capital)

    @cached_property
    def held_capacity(self) -> Floats:
        """By month, the capacity of the commitments already held."""
        return by_month(self.held, lambda held: held.capacity, self.months)

    def require_paper_terms(self, method: str) -> None:
        """Refuse the terms that the papers' methods cannot plan with.

        Args:
            method: The method's name, for the message.

        Raises:
            InputError: The problem has a Savings Plan, a cash cap or a cost of capital.
        """
        if self.cash_cap is not None or self.cost_of_capital or any(offer.hourly_commitment for offer in self.offers):
            raise InputError(
                f"The {method} method cannot plan with Savings Plans, a cash cap or a cost of capital.",
                "Use the auto method.",
            )

    def require_enough_supply(self) -> None:
        """Confirm that the offers' limits allow every month's demand to be met.

        Raises:
            NoPlanError: They do not. The message names the first and the worst month.
        """
        most = float(self.market.capacity @ self.market.limit)
        shortfall = self.market.demand.peaks - most
        short = np.flatnonzero(shortfall > SLACK)
        if not len(short):
            return
        first, worst = int(short[0]), int(shortfall.argmax())
        beyond = " beyond what is held" if self.held else ""
        message = (
            f"No plan exists: {self._name(first)} needs {number(self.market.demand.peaks[first])}{beyond}, "
            f"but the offers' limits allow {number(most)} at most, a shortfall of {number(shortfall[first])}."
        )
        if len(short) > 1:
            message += (
                f" {plural(len(short), 'month')} fall short; the worst is {self._name(worst)}, "
                f"by {number(shortfall[worst])}."
            )
        raise NoPlanError(f"{message} Raise max_units, allow more offers, or lower the demand.")

    def _name(self, month: int) -> str:
        if self.demand.first_month:
            return f"month {month + 1} ({self.demand.label(month)})"
        return f"month {month + 1}"
