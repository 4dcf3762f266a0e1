"""What can be rented."""

from __future__ import annotations

from dataclasses import dataclass

from engine.core.errors import InputError, check_number

LONGEST_TERM = 120


@dataclass(frozen=True)
class Offer:
    """One machine type on one payment plan. Sums of money are for one machine, in any one currency.

    Attributes:
        name: Its own name.
        capacity: What one machine supplies, in the demand's unit (the paper's CPU_j).
        term_months: How long a purchase lasts (Tm_j). A term of 1 is on-demand, and needs no purchase.
        upfront_cost: Paid once, at purchase (s_j).
        monthly_fee: Owed each month of the term whether or not the machine runs, as clouds bill reservations.
        monthly_usage_cost: Paid for a month of running (c_j).
        max_units: The most machines that can be had at once (P_j^max). None for no limit.
        provider: Who sells it. This and the next four only serve filters.
        family: Its machine family.
        memory_gb: Its memory, if known.
        burstable: Whether it gives its full capacity only in bursts.
        processor: The kind of its processor.
        hourly_commitment: For a Savings Plan, the sum an hour that one purchase commits to.
        monthly_licence: The part of an on-demand price that no Savings Plan pays. None if the price has such a part and
            its size is not known.

    Raises:
        InputError: The name or the price is missing, a number is out of range, or an on-demand offer has an upfront
            cost or a fee.
    """

    name: str
    capacity: float
    term_months: int = 1
    upfront_cost: float = 0.0
    monthly_fee: float = 0.0
    monthly_usage_cost: float = 0.0
    max_units: int | None = None
    provider: str = ""
    family: str = ""
    memory_gb: float | None = None
    burstable: bool = False
    processor: str = ""
    hourly_commitment: float = 0.0
    monthly_licence: float | None = 0.0

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("An offer has no name.", "Give every offer its own name.", column="offer")
        check_number(self.capacity, "capacity", self.name, least=1e-6)
        check_number(self.term_months, "term_months", self.name, least=1, whole=True)
        object.__setattr__(self, "term_months", int(self.term_months))
        if self.term_months > LONGEST_TERM:
            fault = f"'{self.name}' has a term of {self.term_months} months."
            raise InputError(fault, f"Enter the term in months, up to {LONGEST_TERM}.", column="term_months")
        for column in ("upfront_cost", "monthly_fee", "monthly_usage_cost"):
            check_number(getattr(self, column), column, self.name)
        if self.max_units is not None:
            check_number(self.max_units, "max_units", self.name, whole=True)
            object.__setattr__(self, "max_units", int(self.max_units))
        if self.memory_gb is not None:
            check_number(self.memory_gb, "memory_gb", self.name)
        self._check_price()

    def _check_price(self) -> None:
        check_number(self.monthly_licence or 0, "monthly_licence", self.name)
        if self.monthly_licence and self.monthly_licence >= self.monthly_usage_cost and self.on_demand:
            raise InputError(
                f"The licence of '{self.name}' is not less than its price.",
                "Give the whole price in monthly_usage_cost, and the licence's part of it in monthly_licence.",
                column="monthly_licence",
            )
        if self.on_demand and self.commitment > 0:
            raise InputError(
                f"'{self.name}' is on-demand (a term of 1 month) but has an upfront cost or a monthly fee.",
                "Put its price in monthly_usage_cost, or give it a longer term.",
                column="upfront_cost" if self.upfront_cost else "monthly_fee",
            )
        if self.commitment + self.monthly_usage_cost <= 0:
            raise InputError(
                f"'{self.name}' has no price, and would be planned as a free machine.",
                "Enter its price, or remove the row.",
                column="monthly_usage_cost",
            )

    @property
    def on_demand(self) -> bool:
        """Whether it runs without a purchase."""
        return self.term_months == 1

    @property
    def commitment(self) -> float:
        """What one purchase costs over its whole term, even if the machine never runs."""
        return self.upfront_cost + self.term_months * self.monthly_fee

    @property
    def payment_plan(self) -> str:
        """How it is paid for, in words such as "On-demand" or "3-year partial upfront"."""
        if self.on_demand:
            return "On-demand"
        term = f"{self.term_months // 12}-year" if self.term_months % 12 == 0 else f"{self.term_months}-month"
        if self.hourly_commitment:
            return f"{term} Savings Plan"
        if not self.upfront_cost:
            return f"{term} no upfront"
        if self.monthly_fee or self.monthly_usage_cost:
            return f"{term} partial upfront"
        return f"{term} all upfront"


def full_use_rate(offer: Offer) -> float:
    """The cost of one unit of capacity for one month, if the machine runs for its whole term."""
    return (offer.commitment / offer.term_months + offer.monthly_usage_cost) / offer.capacity
