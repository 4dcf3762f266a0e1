"""What both purchasing pages start from: the user's files and settings, made into offers, demand and terms."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from engine.core.errors import InputError
from engine.core.text import listing, number, plural
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.readers.held import Holdings
from engine.questions.files import FileSlot
from engine.questions.planner import Data
from engine.questions.selection import what_if
from engine.questions.selection.holdings import USUAL_DISCOUNTS, Placing
from engine.questions.settings import Setting, Values
from engine.selection.commitments import Commitment
from engine.selection.demand import Demand
from engine.selection.offers import Offer
from engine.selection.savings_plans import covered_offer, savings_plan

GROUP = "Savings Plans and cash"
SPEND_OFFER = Offer("On-demand spend", 1, monthly_usage_cost=HOURS_PER_MONTH)


def on_capacity(values: Values) -> bool:
    return bool(values["basis"] == "capacity")


def _with_plans(values: Values) -> bool:
    return bool(values["savings_plans"]) or not on_capacity(values)


def _with_any_plan(values: Values) -> bool:
    return _with_plans(values) or bool(values["holds"])


def _discount(years: int) -> Setting:
    default = USUAL_DISCOUNTS[years]
    meaning = "Off on-demand prices. The default is an assumption: enter your provider's rate, or 0 to rule it out."
    label = f"{years}-year Savings Plan discount (%)"
    return Setting(f"savings_{years}y", label, "number", default, meaning, GROUP, most=95, applies=_with_any_plan)


_OWN = (
    Setting(
        "basis",
        "Plan from",
        "choice",
        "capacity",
        "A history of on-demand spend is enough to size a Savings Plan.",
        choices={"capacity": "Prices and demand", "spend": "On-demand spend alone"},
        picks_files=True,
    ),
    Setting(
        "holds",
        "I already hold commitments",
        "switch",
        False,
        "Give your reservations and Savings Plans with their expiry, and the plan is what to buy next.",
        picks_files=True,
    ),
    Setting(
        "savings_plans",
        "Offer Savings Plans",
        "switch",
        False,
        "A sum an hour, owed whether used or not, that pays for on-demand machines at a discount.",
        GROUP,
        applies=on_capacity,
    ),
    _discount(1),
    _discount(3),
    Setting(
        "savings_upfront",
        "Savings Plans paid upfront (%)",
        "number",
        0.0,
        "0 for no upfront, 50 for partial and 100 for all upfront.",
        GROUP,
        most=100,
        step=50,
        applies=_with_plans,
    ),
    Setting(
        "cash_cap",
        "Most upfront cash",
        "number",
        None,
        "A cap on all upfront payments in the horizon, added up.",
        GROUP,
        step=1000,
        unset="No cap",
    ),
    Setting(
        "cost_of_capital",
        "Cost of capital (% a year)",
        "number",
        0.0,
        "Later payments count for less, and costs are shown as present values.",
        GROUP,
        most=100,
    ),
)
SETTINGS = (*what_if.SETTINGS, *(replace(setting, scope="purchasing") for setting in _OWN))
OFFERS = FileSlot("offers", "offers", "Prices", "One offer a row, or an export from a price site.", False, on_capacity)
DEMAND = FileSlot(
    "demand",
    "demand",
    "Demand",
    "month,demand or timestamp,demand, in the unit of the offers' capacity.",
    False,
    on_capacity,
)
SPEND = FileSlot(
    "spend",
    "spend",
    "On-demand spend",
    "timestamp,spend or a billing export. It takes the place of prices and demand.",
    False,
    lambda values: not on_capacity(values),
    {"basis": "spend"},
)
HELD = FileSlot(
    "held",
    "held",
    "Commitments held",
    "Your provider's list; or offer,count,expires, with hourly_commitment and discount for a Savings Plan.",
    False,
    lambda values: values["holds"],
    {"holds": True},
)


def choices(data: Data) -> dict[str, list[str]]:
    return what_if.catalog_choices(data["offers"].offers) if "offers" in data else {}


@dataclass
class Purchasing:
    """Collects notes and warnings as its parts are asked for."""

    data: Data
    values: Values
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if ("spend" in self.data) == ("offers" in self.data) or {"spend", "demand"} <= self.data.keys():
            raise InputError("It is unclear what to plan from.", "Give --offers with the demand, or --spend alone.")
        self.in_spend = "spend" in self.data
        self.with_plans = self.in_spend or self.values["savings_plans"]
        self.currency: str = self.data["spend" if self.in_spend else "offers"].currency
        self._listed = [SPEND_OFFER]
        if not self.in_spend:
            self._listed = what_if.filter_offers(self.data["offers"].offers, self.values, self.notes)

    @property
    def demand(self) -> Demand:
        """As the file has it. A Savings Plan pays for parts of machines, so with one they are not counted whole."""
        if not self.in_spend and "demand" not in self.data:
            raise InputError("There is no demand.", "Give --demand.")
        demand: Demand = self.data["spend"].hourly if self.in_spend else self.data["demand"]
        return replace(demand, whole_machines=False) if self.with_plans else demand

    def offers(self, demand: Demand) -> list[Offer]:
        plans = self._plans(demand)
        if self.in_spend:
            self.notes.append("Demand and capacity are in on-demand spend an hour.")
            return [*self._listed, *plans]
        return [*(what_if.repriced(offer, self.values) for offer in self._listed), *plans]

    def terms(self, first_month: str | None) -> dict[str, Any]:
        """The further fields of either problem."""
        rate = self.values["cost_of_capital"]
        if rate:
            self.notes.append(f"Costs are present values at {number(rate)}% a year; cash figures are not discounted.")
        return {
            "pro_rata": self.values["pro_rata"],
            "held": self._held(self.data["held"], first_month) if "held" in self.data else (),
            "cash_cap": self.values["cash_cap"],
            "cost_of_capital": rate / 100,
        }

    @cached_property
    def _coverable(self) -> list[Offer]:
        """What a Savings Plan may pay for, after the negotiated discount."""
        if self.in_spend:
            return self._listed
        offers = [what_if.under_a_plan(offer, self.values) for offer in self._listed if offer.on_demand]
        if offers and all(offer.monthly_licence is None for offer in offers):
            self.warnings.append(
                "These prices include a licence, which no Savings Plan discounts, and the file has no Linux prices to "
                "tell its size. Add them, or enter the plan's discount off the whole price, which is much smaller."
            )
        return offers

    def _plans(self, demand: Demand) -> list[Offer]:
        if not self.with_plans:
            return []
        values, plans = self.values, []
        rates: dict[str, list[str]] = {}
        for years in (1, 3):
            discount = values[f"savings_{years}y"] / 100
            allowed = self.in_spend or not values["terms"] or str(12 * years) in values["terms"]
            if not (discount and allowed):
                continue
            covered = covered_offer(self._coverable, discount)
            upfront_share, peak = values["savings_upfront"] / 100, float(demand.peaks.max())
            plans.append(savings_plan(covered, 12 * years, discount, upfront_share, peak))
            base = "on-demand prices" if self.in_spend else f"the price of {covered.name}"
            if covered.monthly_licence:
                base += " without its licence, which is paid in full"
            rates.setdefault(base, []).append(f"{number(100 * discount)}% for {plural(years, 'year')}")
        for base, discounts in rates.items():
            self.notes.append(f"Savings Plans are priced at {listing(discounts)} off {base}; check your own rates.")
        if plans and self.in_spend and max(map(len, self.demand.readings)) < 48:
            self.warnings.append(
                "Savings Plans settle hour by hour, and this spend is not hourly. Quiet hours are hidden in it, so "
                "the commitment and the saving may be too high."
            )
        return plans

    def _held(self, holdings: Holdings, first_month: str | None) -> tuple[Commitment, ...]:
        if holdings.currency and self.currency and holdings.currency != self.currency:
            fault = f"The commitments are in {holdings.currency}, and the prices in {self.currency}."
            raise InputError(fault, "Convert them to one currency.", file=holdings.file)
        has_plans = holdings.rows["hourly_commitment"].notna().any()
        if holdings.currency and not self.currency:
            said = self.warnings if has_plans else self.notes  # only a plan's size depends on it
            said.append(f"The prices name no currency, and are taken to be in {holdings.currency} like what you hold.")
        catalog = () if self.in_spend else self.data["offers"].offers
        placing = Placing(catalog, self._coverable if has_plans else (), self.values, first_month)
        held = placing.commitments(holdings)
        self.notes.extend(dict.fromkeys(placing.notes))
        self.warnings.extend(dict.fromkeys(placing.warnings))
        return held
