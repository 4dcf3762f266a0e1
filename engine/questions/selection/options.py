"""The settings of resource selection, most of which the uncertainty question shares."""

from __future__ import annotations

from dataclasses import dataclass

from engine.questions.settings import SOLVER, setting, shared_setting, solver_settings
from engine.selection.problem import LONGEST_HORIZON

METHODS = {"auto": "Auto", "milp": "Full model (MILP)", "decomposition": "Decomposition"}
BILLING = {
    "as-listed": "As the price file says",
    "owed": "Used or idle, as clouds do",
    "when-used": "Only when used, as in the papers",
}
USUAL_DISCOUNTS = {1: 27.0, 3: 50.0}  # of a Savings Plan, in percent, by its years
DISCOUNT_HELP = "Off on-demand prices. The default is an assumption: enter your provider's rate, or 0 to rule it out."
FILTERS, PLANS_AND_CASH = "Which machines", "Savings Plans and cash"
SHARED = "purchasing"  # the scope of settings that keep their value between the two pages
METHOD, TIME_LIMIT, SEED = solver_settings(METHODS, 10.0, 2.0)


def uses_prices(options: PurchasingOptions) -> bool:
    return options.basis == "capacity"


def _has_discount(options: PurchasingOptions) -> bool:
    return uses_prices(options) and options.discount > 0


def _buys_plans(options: PurchasingOptions) -> bool:
    return options.savings_plans or not uses_prices(options)


def _buys_or_holds_plans(options: PurchasingOptions) -> bool:
    return _buys_plans(options) or options.holds


@dataclass(frozen=True)
class PurchasingOptions:
    """The settings that resource selection and uncertainty have in common. Rates and shares are in percent."""

    growth: float = setting(
        "Extra growth (% a year)",
        "number",
        0.0,
        "On top of the demand as given, compounded monthly from the first month.",
        least=-90,
        most=500,
        step=5,
        scope=SHARED,
    )
    horizon: int | None = setting(
        "Horizon (months)",
        "whole",
        None,
        "A longer horizon than the demand repeats its last twelve months.",
        least=1,
        most=LONGEST_HORIZON,
        unset="Whole demand",
        scope=SHARED,
    )
    discount: float = setting(
        "Negotiated discount (%)",
        "number",
        0.0,
        "Taken off list prices.",
        most=95,
        step=5,
        scope=SHARED,
        only_if=uses_prices,
    )
    discount_on: str = setting(
        "Discount applies to",
        "choice",
        "all",
        "all, reserved, on-demand, or the name of a provider.",
        scope=SHARED,
        only_if=_has_discount,
    )
    terms: tuple[str, ...] = setting(
        "Allowed terms (months)",
        "choices",
        [],
        "Reservation terms that may be bought. On-demand is always allowed; 1 allows nothing else.",
        unset="All terms",
        scope=SHARED,
        only_if=uses_prices,
    )
    providers: tuple[str, ...] = setting(
        "Allowed providers",
        "choices",
        [],
        "Providers that may be used.",
        unset="All providers",
        scope=SHARED,
        only_if=uses_prices,
    )
    billing: str = setting(
        "Reservations are billed",
        "choice",
        "as-listed",
        "Clouds charge a reservation's fee whether or not the machine runs. The papers charge it only when used.",
        choices=BILLING,
        scope=SHARED,
        only_if=uses_prices,
    )
    pro_rata: bool = setting(
        "Charge long terms pro rata",
        "switch",
        False,
        "Count only the part of a term that falls inside the horizon. Choose this if demand goes on afterwards.",
        scope=SHARED,
    )
    families: tuple[str, ...] = setting(
        "Families",
        "choices",
        [],
        "Machine families that may be used.",
        group=FILTERS,
        unset="All families",
        scope=SHARED,
        only_if=uses_prices,
    )
    processors: tuple[str, ...] = setting(
        "Processors",
        "choices",
        [],
        "Arm machines need software built for them.",
        group=FILTERS,
        unset="All processors",
        page_default=["x86"],
        scope=SHARED,
        only_if=uses_prices,
    )
    min_memory: float = setting(
        "Least memory (GiB per vCPU)",
        "number",
        0.0,
        "Machines whose memory is not listed are kept.",
        group=FILTERS,
        most=1024,
        page_default=2.0,
        scope=SHARED,
        only_if=uses_prices,
    )
    min_capacity: float = setting(
        "Smallest machine (capacity)",
        "number",
        0.0,
        "In the catalog's unit, usually vCPUs.",
        group=FILTERS,
        step=2,
        scope=SHARED,
        only_if=uses_prices,
    )
    no_burstable: bool = setting(
        "Leave out burstable machines",
        "switch",
        False,
        "They look cheap per vCPU but cannot run flat out without extra charges.",
        group=FILTERS,
        page_default=True,
        scope=SHARED,
        only_if=uses_prices,
    )
    basis: str = setting(
        "Plan from",
        "choice",
        "capacity",
        "A history of on-demand spend is enough to size a Savings Plan.",
        choices={"capacity": "Prices and demand", "spend": "On-demand spend alone"},
        scope=SHARED,
        picks_files=True,
    )
    holds: bool = setting(
        "I already hold commitments",
        "switch",
        False,
        "Give your reservations and Savings Plans with their expiry, and the plan is what to buy next.",
        scope=SHARED,
        picks_files=True,
    )
    savings_plans: bool = setting(
        "Offer Savings Plans",
        "switch",
        False,
        "A sum an hour, owed whether used or not, that pays for on-demand machines at a discount.",
        group=PLANS_AND_CASH,
        scope=SHARED,
        only_if=uses_prices,
    )
    savings_1y: float = setting(
        "1-year Savings Plan discount (%)",
        "number",
        USUAL_DISCOUNTS[1],
        DISCOUNT_HELP,
        group=PLANS_AND_CASH,
        most=95,
        scope=SHARED,
        only_if=_buys_or_holds_plans,
    )
    savings_3y: float = setting(
        "3-year Savings Plan discount (%)",
        "number",
        USUAL_DISCOUNTS[3],
        DISCOUNT_HELP,
        group=PLANS_AND_CASH,
        most=95,
        scope=SHARED,
        only_if=_buys_or_holds_plans,
    )
    savings_upfront: float = setting(
        "Savings Plans paid upfront (%)",
        "number",
        0.0,
        "0 for no upfront, 50 for partial and 100 for all upfront.",
        group=PLANS_AND_CASH,
        most=100,
        step=50,
        scope=SHARED,
        only_if=_buys_plans,
    )
    cash_cap: float | None = setting(
        "Most upfront cash",
        "number",
        None,
        "A cap on all upfront payments in the horizon, added up.",
        group=PLANS_AND_CASH,
        step=1000,
        unset="No cap",
        scope=SHARED,
        unit="money",
    )
    cost_of_capital: float = setting(
        "Cost of capital (% a year)",
        "number",
        0.0,
        "Later payments count for less, and costs are shown as present values.",
        group=PLANS_AND_CASH,
        most=100,
        scope=SHARED,
    )

    @property
    def plan_discounts(self) -> dict[int, float]:
        """A Savings Plan's discount in percent, by its years."""
        return {1: self.savings_1y, 3: self.savings_3y}


@dataclass(frozen=True)
class SelectionOptions(PurchasingOptions):
    method: str = shared_setting(METHOD)
    time_limit: float = shared_setting(TIME_LIMIT)
    seed: int = shared_setting(SEED)
    solver: str = shared_setting(SOLVER)
