"""AWS's Cost and Usage Report, in the legacy, Athena and 2.0 spellings."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from engine.inputs.providers.bill import AWS, HeldCommitment
from engine.inputs.providers.exports.aws import EC2_NAMES, PREFIX, region_of, system_of, usage_meaning
from engine.inputs.providers.exports.dialect import (
    ADJUSTMENTS,
    COMPUTE_PLAN,
    FAMILY_PLAN,
    FEES,
    NOT_COVERABLE,
    RESERVATION,
    ColumnReader,
    CommitmentRole,
    ExportDialect,
    LineAmounts,
    LineMeaning,
    count_in,
    first_given,
    instant,
    payment_option,
    term_months,
    word,
)
from engine.inputs.providers.marks import mark_of
from engine.inputs.tables.streams.stream import Stream

RESERVED = re.compile(PREFIX + r"(?P<how>Heavy|DedicatedHeavy|HeavyDedicated)Usage:(?P<machine>[\w.-]+)")


@dataclass(frozen=True)
class CurLine:
    kind: str = word("lineItem/LineItemType")
    product: str = word("lineItem/ProductCode")
    usage_type: str = word("lineItem/UsageType")
    operation: str = word("lineItem/Operation")
    region: str = word("product/regionCode product/region")
    zone: str = word("lineItem/AvailabilityZone")
    seller: str = word("bill/BillingEntity")
    system: str = word("product/operatingSystem", ("product", "operating_system"), unless="lineItem/Operation")
    software: str = word("product/preInstalledSw", ("product", "pre_installed_sw"), unless="lineItem/Operation")
    vcpus: str = word("product/vcpu")
    reservation: str = word("reservation/ReservationARN")
    reservation_start: str = word("reservation/StartTime")
    reservation_end: str = word("reservation/EndTime")
    reservation_term: str = word("pricing/LeaseContractLength")
    reservation_payment: str = word("pricing/PurchaseOption")
    offering_class: str = word("pricing/OfferingClass")
    plan: str = word("savingsPlan/SavingsPlanARN")
    plan_type: str = word("savingsPlan/OfferingType")
    plan_start: str = word("savingsPlan/StartTime")
    plan_end: str = word("savingsPlan/EndTime")
    plan_term: str = word("savingsPlan/PurchaseTerm")
    plan_payment: str = word("savingsPlan/PaymentOption")
    plan_family: str = word("savingsPlan/InstanceTypeFamily")


def cur_meaning(line: CurLine) -> LineMeaning:
    """Classify a line. A negation repeats covered hours with the opposite cost, so it does not count as usage."""
    service = line.product or line.kind
    if line.seller == "AWS Marketplace" and line.kind != "Tax":
        return LineMeaning(NOT_COVERABLE, "AWS Marketplace")
    if line.kind in ("Usage", "DiscountedUsage", "SavingsPlanCoveredUsage", "SavingsPlanNegation"):
        return _usage(line)
    if line.kind == "SavingsPlanRecurringFee":
        return LineMeaning(FEES, "Savings Plans", held=savings_plan(line), role=CommitmentRole.FEE)
    if line.kind == "SavingsPlanUpfrontFee":
        return LineMeaning(FEES, "Savings Plans")
    if line.kind == "RIFee" or (line.kind == "Fee" and line.reservation):
        if line.product not in EC2_NAMES:
            return LineMeaning(NOT_COVERABLE, service)
        return LineMeaning(FEES, "Reservations", held=_reservation_fee(line), role=CommitmentRole.FEE)
    if line.kind == "Fee":
        return LineMeaning(NOT_COVERABLE, service)
    return LineMeaning(ADJUSTMENTS, line.kind or "Other")


def _usage(line: CurLine) -> LineMeaning:
    described = f"{line.system} {line.software}"
    region = line.region if re.search(r"-\d", line.region) else ""
    meaning = usage_meaning(line.product, line.usage_type, region, line.operation, described, count_in(line.vcpus))
    if line.kind == "SavingsPlanNegation":
        return LineMeaning(meaning.group, meaning.service)
    if line.kind == "Usage" or meaning.pool is None:
        return meaning
    if line.kind == "DiscountedUsage":
        return replace(meaning, held=_reservation(line))
    return replace(meaning, held=savings_plan(line))


def savings_plan(line: CurLine) -> HeldCommitment | None:
    """The Savings Plan that a line tells of, or None if it is for other services, such as SageMaker.

    A fee's usage type describes the plan, as in EC2SP:m5.1yrNoUpfront.
    """
    described = f"{line.plan_type} {line.usage_type}"
    if re.search("SageMaker|Database|MachineLearning", f"{described} {line.product}"):
        return None
    plan = HeldCommitment(
        AWS,
        COMPUTE_PLAN,
        term_months(line.plan_term) or term_months(line.usage_type),
        payment_option(f"{line.plan_payment} {line.usage_type}"),
        start=instant(line.plan_start),
        end=instant(line.plan_end),
        mark=mark_of(line.plan),
    )
    if not re.search("EC2Instance|EC2SP", described):
        return plan
    named = re.match(PREFIX + r"\w+:(?P<family>[a-z][\w-]*)\.", line.usage_type)
    region = line.region.lower() if re.search(r"-\d", line.region) else ""
    if named and named["prefix"] and not region:
        region = region_of(named["prefix"])
    return replace(plan, kind=FAMILY_PLAN, family=line.plan_family or (named["family"] if named else ""), region=region)


def _reservation(line: CurLine) -> HeldCommitment:
    return HeldCommitment(
        AWS,
        RESERVATION,
        term_months(line.reservation_term),
        payment_option(line.reservation_payment),
        offering_class=line.offering_class.lower(),
        start=instant(line.reservation_start),
        end=instant(line.reservation_end),
        mark=mark_of(line.reservation),
    )


def _reservation_fee(line: CurLine) -> HeldCommitment | None:
    found = RESERVED.fullmatch(line.usage_type)
    if line.kind != "RIFee" or not found:
        return None
    return replace(
        _reservation(line),
        region=line.region.lower() or region_of(found["prefix"] or ""),
        zone=line.zone if re.search(r"\d[a-z]$", line.zone) else "",
        machine=found["machine"],
        family=found["machine"].split(".")[0],
        system=system_of(line.operation, f"{line.system} {line.software}"),
        tenancy="Shared" if found["how"] == "Heavy" else "Dedicated",
    )


def _measures(figures: ColumnReader) -> LineAmounts:
    quantity, cost = figures("lineItem/UsageAmount"), figures("lineItem/UnblendedCost")
    listed = first_given(figures("pricing/publicOnDemandCost"), figures("pricing/publicOnDemandRate") * quantity)
    plan_fee = np.nan_to_num(figures("savingsPlan/RecurringCommitmentForBillingPeriod"))
    plan_fee += np.nan_to_num(figures("savingsPlan/AmortizedUpfrontCommitmentForBillingPeriod"))
    return LineAmounts(
        quantity,
        billed=cost,
        listed=listed,
        paid=first_given(figures("lineItem/NetUnblendedCost"), cost),
        drawn=first_given(
            figures("savingsPlan/SavingsPlanEffectiveCost"),
            figures("savingsPlan/SavingsPlanRate") * quantity,
            figures("reservation/EffectiveCost"),
        ),
        fee=first_given(
            figures("savingsPlan/TotalCommitmentToDate"),
            plan_fee,
            cost + np.nan_to_num(figures("reservation/AmortizedUpfrontFeeForBillingPeriod")),
        ),
    )


def _name(stream: Stream) -> str:
    if not stream.has("lineItem/UsageStartDate", "lineItem/LineItemType", "lineItem/UsageType"):
        return ""
    return "AWS Cost and Usage Report 2.0" if "product" in stream.names else "AWS Cost and Usage Report"


CUR = ExportDialect(
    _name,
    CurLine,
    cur_meaning,
    _measures,
    start="lineItem/UsageStartDate",
    end="lineItem/UsageEndDate",
    quantity="lineItem/UsageAmount",
    cost="lineItem/UnblendedCost",
    currency="lineItem/CurrencyCode pricing/currency",
    account="lineItem/UsageAccountId bill/PayerAccountId",
    vcpus=("product", "vcpu"),
    stated_vcpus=lambda line: line.vcpus,
)
