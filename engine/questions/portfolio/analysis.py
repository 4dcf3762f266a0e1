"""What the Portfolio page draws on. Sums of money are after any negotiated discount, unless marked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from engine.core.arrays import Floats
from engine.core.result import require
from engine.portfolio import Purchase, Tariff
from engine.questions.answer import Answer

RungStatus = Literal["Held", "Buy now", "Expected later", "Buy later"]


@dataclass(frozen=True)
class PlannedPurchases:
    """A plan's purchases and cost without its forecast, which is too large to keep with every answer."""

    purchases: tuple[Purchase, ...]
    objective: float

    def check(self) -> None:
        """Check what can be checked without the forecast. The whole plan was checked when it was solved."""
        require(all(purchase.hourly_commitment >= 0 for purchase in self.purchases), "a purchase is negative")


@dataclass(frozen=True)
class PurchaseOrder:
    """One of this month's purchases, as it is entered at the provider.

    Attributes:
        commitment: Its name among the rates.
        assumed: Whether any of its rates is assumed.
        form: What to enter in the provider's purchase form, by the form's labels.
    """

    commitment: str
    assumed: bool
    form: dict[str, str]


@dataclass(frozen=True, eq=False)
class HourlySpend:
    """The measured usage, billed with this month's purchase. Each array holds a sum an hour for each of `times`.

    Attributes:
        times: The start of each reading, in UTC.
        held: Drawn from commitments already held.
        bought: Drawn from this month's purchase, by the kind's name, for the kinds bought.
        on_demand: Left on demand.
        unused: Owed on commitments and not used. With the three above, it adds up to the whole bill.
        all_on_demand: What the usage would cost with no commitment at all.
    """

    times: pd.DatetimeIndex
    held: Floats
    bought: dict[str, Floats]
    on_demand: Floats
    unused: Floats
    all_on_demand: Floats


@dataclass(frozen=True)
class Rung:
    """One commitment on the ladder, in force from `first_month` to `last_month`, both included.

    A held one that is already running starts at the plan's first month. The sum is before any negotiated discount.
    """

    commitment: str
    kind: str
    status: RungStatus
    first_month: pd.Period
    last_month: pd.Period
    hourly_commitment: float
    assumed: bool


@dataclass(frozen=True, eq=False)
class SavingCurve:
    """The monthly saving on the measured usage, as a purchase is made smaller or larger.

    Attributes:
        subject: What is scaled: this month's purchase or, if there is none, one commitment that is for sale.
        hourly_commitments: The sizes tried, before any negotiated discount. Empty if nothing is for sale.
        monthly_savings: The saving at each.
        chosen: The size that the plan buys.
    """

    subject: str
    hourly_commitments: Floats
    monthly_savings: Floats
    chosen: float


@dataclass(frozen=True)
class PoolSpend:
    """A month of one pool's measured usage, at on-demand prices: the three parts add up to all of it."""

    pool: str
    covered_by_held: float
    covered_by_purchase: float
    uncovered: float

    @property
    def total(self) -> float:
        return self.covered_by_held + self.covered_by_purchase + self.uncovered


@dataclass(frozen=True, eq=False)
class PortfolioAnalysis:
    """The data behind the page's orders and its four charts.

    Attributes:
        first_month: The plan's month 1.
        months: The horizon.
        measured_on: The usage behind `spend`, `curve` and `pools`, in words, such as "the last 30 days".
        assumed: Whether the figures rest on assumed rates.
        any_rate_assumed: Whether any rate on offer is assumed, so that the study "rate_sensitivity" has a point.
        gone_by: The answer's warning that the first month is in the past, or empty.
        tariff: The rates used, before the user's limits on what may be bought.
        orders: This month's purchases.
        spend: Hourly spend by what pays for it.
        ladder: What is held, then the purchases in order of month.
        curve: Saving against the size of the commitment.
        pools: Every priced pool, with the most uncovered spend first.
    """

    first_month: pd.Period
    months: int
    measured_on: str
    assumed: bool
    any_rate_assumed: bool
    gone_by: str
    tariff: Tariff
    orders: tuple[PurchaseOrder, ...]
    spend: HourlySpend
    ladder: tuple[Rung, ...]
    curve: SavingCurve
    pools: tuple[PoolSpend, ...]


PortfolioAnswer = Answer[PlannedPurchases, PortfolioAnalysis]
