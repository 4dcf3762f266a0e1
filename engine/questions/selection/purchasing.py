"""What both purchasing pages start from: the user's files and settings, made into offers, demand and terms."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypedDict

from engine.core.errors import InputError
from engine.core.text import listing, number, plural
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.catalog import Catalog
from engine.inputs.readers.held import Holdings
from engine.questions.files import FileSlot, file_field
from engine.questions.selection import what_if
from engine.questions.selection.holdings import HeldConverter
from engine.questions.selection.options import PurchasingOptions, uses_prices
from engine.selection.commitments import Commitment
from engine.selection.demand import Demand
from engine.selection.offers import Offer
from engine.selection.savings_plans import covered_offer, savings_plan

if TYPE_CHECKING:
    from engine.inputs.readers.spend import Spend

SPEND_OFFER = Offer("On-demand spend", 1, monthly_usage_cost=HOURS_PER_MONTH)


def _uses_spend(options: PurchasingOptions) -> bool:
    return not uses_prices(options)


def _holds_commitments(options: PurchasingOptions) -> bool:
    return options.holds


OFFERS = FileSlot(
    "offers",
    "Prices",
    "One offer a row, or an export from a price site.",
    required=False,
    only_if=uses_prices,
)
DEMAND = FileSlot(
    "demand",
    "Demand",
    "month,demand or timestamp,demand, in the unit of the offers' capacity.",
    required=False,
    only_if=uses_prices,
)
SPEND = FileSlot(
    "spend",
    "On-demand spend",
    "timestamp,spend or a billing export. It takes the place of prices and demand.",
    required=False,
    only_if=_uses_spend,
    implies={"basis": "spend"},
)
HELD = FileSlot(
    "held",
    "Commitments held",
    "Your provider's list; or offer,count,expires, with hourly_commitment and discount for a Savings Plan.",
    required=False,
    only_if=_holds_commitments,
    implies={"holds": True},
)


@dataclass(frozen=True)
class SelectionFiles:
    offers: Catalog | None = file_field(OFFERS)
    demand: Demand | None = file_field(DEMAND)
    spend: Spend | None = file_field(SPEND)
    held: Holdings | None = file_field(HELD)

    @property
    def given_demand(self) -> Demand | None:
        """The spend an hour if that was given, or else the demand."""
        return self.spend.hourly if self.spend else self.demand


class PurchaseTerms(TypedDict):
    """The arguments that the selection and uncertainty problems both take."""

    pro_rata: bool
    held: tuple[Commitment, ...]
    cash_cap: float | None
    cost_of_capital: float


def choices(files: SelectionFiles) -> dict[str, list[str]]:
    return what_if.catalog_choices(files.offers.offers) if files.offers else {}


@dataclass
class PurchasingInputs:
    """Makes a problem's offers, demand and terms, and collects notes and warnings as each is asked for."""

    files: SelectionFiles
    options: PurchasingOptions
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        catalog, spend = self.files.offers, self.files.spend
        if catalog and not spend:
            self.currency = catalog.currency
            self._listed = what_if.filter_offers(catalog.offers, self.options, self.notes)
        elif spend and not catalog and self.files.demand is None:
            self.currency = spend.currency
            self._listed = [SPEND_OFFER]
        else:
            raise InputError("It is unclear what to plan from.", "Give --offers with the demand, or --spend alone.")
        self.in_spend = spend is not None
        self.with_plans = self.in_spend or self.options.savings_plans

    @property
    def demand(self) -> Demand:
        """The demand before horizon and growth. Savings Plans pay for parts of machines, so with them parts count."""
        demand = self.files.given_demand
        if demand is None:
            raise InputError("There is no demand.", "Give --demand.")
        return replace(demand, whole_machines=False) if self.with_plans else demand

    def offers(self, demand: Demand) -> list[Offer]:
        plans = self._plans(demand)
        if self.in_spend:
            self.notes.append("Demand and capacity are in on-demand spend an hour.")
            return [*self._listed, *plans]
        return [*(what_if.repriced(offer, self.options) for offer in self._listed), *plans]

    def terms(self, first_month: str | None) -> PurchaseTerms:
        rate = self.options.cost_of_capital
        if rate:
            self.notes.append(f"Costs are present values at {number(rate)}% a year; cash figures are not discounted.")
        return {
            "pro_rata": self.options.pro_rata,
            "held": self._held(self.files.held, first_month) if self.files.held else (),
            "cash_cap": self.options.cash_cap,
            "cost_of_capital": rate / 100,
        }

    @cached_property
    def _coverable(self) -> list[Offer]:
        """What a Savings Plan may pay for, after the negotiated discount."""
        if self.in_spend:
            return self._listed
        offers = [what_if.under_a_plan(offer, self.options) for offer in self._listed if offer.on_demand]
        if offers and all(offer.monthly_licence is None for offer in offers):
            self.warnings.append(
                "These prices include a licence, which no Savings Plan discounts, and the file has no Linux prices to "
                "tell its size. Add them, or enter the plan's discount off the whole price, which is much smaller."
            )
        return offers

    def _plans(self, demand: Demand) -> list[Offer]:
        if not self.with_plans:
            return []
        options = self.options
        plans = []
        rates: dict[str, list[str]] = {}
        for years, percent_off in options.plan_discounts.items():
            discount = percent_off / 100
            allowed = self.in_spend or not options.terms or str(12 * years) in options.terms
            if not (discount and allowed):
                continue
            covered = covered_offer(self._coverable, discount)
            upfront_share = options.savings_upfront / 100
            peak = float(demand.peaks.max())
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
            said = self.warnings if has_plans else self.notes  # the currency affects only a Savings Plan's size
            said.append(f"The prices name no currency, and are taken to be in {holdings.currency} like what you hold.")
        catalog = self.files.offers.offers if self.files.offers else ()
        converter = HeldConverter(catalog, self._coverable if has_plans else (), self.options, first_month)
        held = converter.commitments(holdings)
        self.notes.extend(dict.fromkeys(converter.notes))
        self.warnings.extend(dict.fromkeys(converter.warnings))
        return held
