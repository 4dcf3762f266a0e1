"""The settings of the portfolio question."""

from __future__ import annotations

from dataclasses import dataclass, replace

from engine.portfolio.future import LONGEST_HORIZON
from engine.questions.settings import setting, settings_of, shared_setting, solver_settings

METHODS = {"auto": "Auto", "look-back": "Look-back rule", "none": "Buy nothing"}
KIND_NAMES = {"reservation": "Reservation", "family-plan": "Family plan", "compute-plan": "Compute plan"}
PAYMENT_NAMES = {"no-upfront": "No upfront", "partial-upfront": "Partial upfront", "all-upfront": "All upfront"}
BUYING, TO_COME, MONEY, OWN = "What you may buy", "Usage to come", "Money", "Price my own purchase"
POOL_HELP = "A pool's name, a group such as 'All pools', or a pattern such as m5.*"
METHOD, TIME_LIMIT, SEED = solver_settings(METHODS, 10.0, 4.0)


def _is_history(options: PortfolioOptions) -> bool:
    return options.from_history


def _is_future(options: PortfolioOptions) -> bool:
    return not options.from_history


def _has_discount(options: PortfolioOptions) -> bool:
    return options.discount > 0


@dataclass(frozen=True)
class WhatIf:
    """A lasting change to some pools, as the user states it."""

    pool: str = setting("Pool", "choice", "", POOL_HELP)
    change: str = setting(
        "Change",
        "choice",
        "grow",
        "What happens to the pool's usage.",
        choices={"grow": "Grows", "shrink": "Shrinks", "end": "Ends", "move": "Moves"},
    )
    percent: float | None = setting(
        "By (%)", "number", None, "How much it grows or shrinks, once and for good.", most=10_000, step=5
    )
    to: str = setting("To family", "choice", "", "For a move: the family that takes over, such as m7g, or a pool.")
    month: str | None = setting("From", "month", None, "The first month affected.", unset="The plan's first month")


@dataclass(frozen=True)
class SurePool:
    """Pools that the user knows will stay for a time."""

    pool: str = setting("Pool", "choice", "", POOL_HELP)
    months: int | None = setting("Months", "whole", None, "How long it is sure to stay.", most=LONGEST_HORIZON)


@dataclass(frozen=True)
class OwnPurchase:
    """A purchase that the user wants priced."""

    commitment: str = setting("Commitment", "choice", "", "Its name among the rates used.")
    hourly: float | None = setting("Sum an hour", "number", None, "For a plan.", most=1e9, step=0.001)
    count: int | None = setting("Count", "whole", None, "For a reservation, in place of a sum.", most=1e9)
    month: str | None = setting("Bought in", "month", None, "The month it starts.", unset="The plan's first month")


@dataclass(frozen=True)
class PortfolioOptions:
    """Everything that the user can set. Percentages are as typed: 5 is five percent."""

    terms: tuple[str, ...] = setting(
        "Allowed terms (months)",
        "choices",
        [],
        "Terms that may be bought. What you hold applies whatever its term.",
        group=BUYING,
        unset="All terms",
    )
    kinds: tuple[str, ...] = setting(
        "Allowed kinds",
        "choices",
        [],
        "A reservation covers one machine type or family, a family plan one family, and a compute plan nearly all.",
        group=BUYING,
        choices=KIND_NAMES,
        unset="All kinds",
    )
    payments: tuple[str, ...] = setting(
        "Allowed payment options",
        "choices",
        [],
        "How much of a term may be paid at purchase.",
        group=BUYING,
        choices=PAYMENT_NAMES,
        unset="All options",
    )
    usage_is: str = setting(
        "The usage is",
        "choice",
        "history",
        "For a history, the plan starts in the month after it. For the future, it covers the file's own months.",
        group=TO_COME,
        choices={"history": "History: plan the months after it", "future": "The future: plan its own months"},
    )
    horizon: int = setting(
        "Horizon (months)",
        "whole",
        36,
        "The months for which costs are shown. This month's purchase is judged over its whole term regardless.",
        group=TO_COME,
        least=1,
        most=LONGEST_HORIZON,
        only_if=_is_history,
    )
    pro_rata: bool = setting(
        "Charge long terms pro rata",
        "switch",
        False,
        "Count only the part of a term inside the file's months. Choose this if usage goes on afterwards.",
        group=TO_COME,
        only_if=_is_future,
    )
    sure_months: int = setting(
        "Workloads are sure to stay (months)",
        "whole",
        0,
        "The forecast allows that any workload may shrink or end. For this many months it will not.",
        group=TO_COME,
        most=LONGEST_HORIZON,
        step=6,
        only_if=_is_history,
    )
    sure_pool: tuple[SurePool, ...] = setting(
        "Pools that are sure to stay",
        "rows",
        [],
        "The same for chosen pools, in place of the figure for all.",
        group=TO_COME,
        row_type=SurePool,
        unset="None",
        only_if=_is_history,
    )
    risk_aversion: float = setting(
        "Risk aversion",
        "number",
        0.0,
        "From 0 to 1: the weight given to the worst 5% of the forecast's scenarios. At 0 only the mean cost counts.",
        group=TO_COME,
        most=1,
        step=0.1,
        only_if=_is_history,
    )
    what_if: tuple[WhatIf, ...] = setting(
        "What-ifs",
        "rows",
        [],
        "Pools that will grow, shrink, end or move to another family.",
        row_type=WhatIf,
        unset="None",
    )
    cash_cap: float | None = setting(
        "Most upfront cash",
        "number",
        None,
        "A cap on all the plan's upfront payments together.",
        group=MONEY,
        step=1000,
        unset="No cap",
        unit="money",
    )
    cost_of_capital: float = setting(
        "Cost of capital (% a year)",
        "number",
        0.0,
        "Makes paying early dearer. Costs over the horizon are then present values.",
        group=MONEY,
        most=100,
    )
    discount: float = setting(
        "Negotiated discount (%)", "number", 0.0, "Taken off the rates used.", group=MONEY, most=95, step=5
    )
    discount_on: str = setting(
        "Discount applies to",
        "choice",
        "all",
        "A discount on on-demand charges alone makes commitments worth less.",
        group=MONEY,
        choices={"all": "All charges", "on-demand": "On-demand charges only"},
        only_if=_has_discount,
    )
    my_purchase: tuple[OwnPurchase, ...] = setting(
        "My own purchase",
        "rows",
        [],
        "Commitments to bill beside ours and the look-back rule's. They do not change the plan.",
        group=OWN,
        row_type=OwnPurchase,
        unset="None",
    )
    method: str = shared_setting(
        replace(METHOD, help="Auto is the best we have. The look-back rule is how the providers advise.")
    )
    time_limit: float = shared_setting(TIME_LIMIT)
    seed: int = shared_setting(SEED)

    @property
    def from_history(self) -> bool:
        return self.usage_is == "history"


SETTINGS = {declared.name: declared for declared in settings_of(PortfolioOptions)}
