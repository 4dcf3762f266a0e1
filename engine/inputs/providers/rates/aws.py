"""AWS's Savings Plans rate file, and its Price List for EC2, Fargate and Lambda."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from engine.core.text import plural
from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.aws_price_list import HEADERS, TERMS
from engine.inputs.providers.bill import ALL_UPFRONT, AWS, NO_UPFRONT
from engine.inputs.providers.exports.aws import region_of, system_of
from engine.inputs.providers.rates.published import (
    OFFER,
    ON_DEMAND,
    PAYMENTS,
    SUBJECT,
    UPFRONT_SHARES,
    PublishedRates,
    published_rows,
    stated_currency,
)
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table, plain

PLAN_HEADERS = ("DiscountedRate", "DiscountedUsageType", "PurchaseOption", "LeaseContractLength", "Product Family")
PLAN_KINDS = {"ComputeSavingsPlans": "compute-plan", "EC2InstanceSavingsPlans": "family-plan"}
RUNNING = r"BoxUsage|DedicatedUsage|HostUsage|Fargate|Lambda"


def recognises(table: Table) -> bool:
    return table.has(*PLAN_HEADERS) or table.has(*HEADERS[:5], "usageType")


def read(table: Table) -> PublishedRates:
    rows = _plan_rates(table) if table.has(*PLAN_HEADERS) else _price_list(table)
    return PublishedRates(rows, stated_currency(table, "Currency"))


def _plan_rates(table: Table) -> pd.DataFrame:
    table = table.keep(table.text("Product Family").isin(PLAN_KINDS), "for other kinds of Savings Plan")
    table = table.keep(table.text("DiscountedUsageType").str.contains(RUNNING), "for unused capacity and requests")
    years = amounts(table, table.header("LeaseContractLength") or "", "term", whole=True)
    header = table.header("LeaseContractLength") or ""
    table.refuse(~np.isin(years, (1, 3)), header, "{} is not a term.", "Give it in years: 1 or 3.")
    payments = _payments(table, np.ones(len(table), bool))
    table.dialogue.facts["Format"] = "AWS Savings Plans rates"
    return published_rows(
        **_subject(table, "DiscountedUsageType", "DiscountedOperation", "DiscountedRegionCode"),
        kind=table.text("Product Family").map(PLAN_KINDS),
        term_months=(12 * years).astype(int),
        payment=payments,
        rate=amounts(table, table.header("DiscountedRate") or "", "rate"),
        upfront_share=payments.map(UPFRONT_SHARES).astype(float),
    )


def _price_list(table: Table) -> pd.DataFrame:
    running = table.text("usageType").str.contains(RUNNING) & table.text("MarketOption").isin(["OnDemand", ""])
    first_tier = table.text("StartingRange").str.fullmatch(r"(0([.,]0*)?)?")
    table = table.keep(running & first_tier, "that are not the ordinary price of running something")
    lease = table.text("LeaseContractLength").str.replace(" ", "")
    table.refuse(~lease.isin(TERMS), table.header("LeaseContractLength") or "", "{} is not a term.", "Use 1yr or 3yr.")
    reserved = (lease != "").to_numpy()
    rows = published_rows(
        **_subject(table, "usageType", "operation", "Region Code"),
        kind=np.where(reserved, "reservation", ON_DEMAND),
        term_months=lease.map(TERMS),
        payment=_payments(table, reserved),
        offering_class=table.text("OfferingClass").str.lower().where(reserved, ""),
    )
    prices = amounts(table, table.header("PricePerUnit") or "", "price", blank_as=0)
    is_upfront = (table.text("Unit").str.lower() == "quantity").to_numpy()
    rows["hourly"] = np.where(is_upfront, 0, prices)
    rows["upfront"] = np.where(is_upfront, prices / (HOURS_PER_MONTH * rows["term_months"]), 0)
    offers = rows.groupby([*SUBJECT, *OFFER], sort=False, as_index=False)[["hourly", "upfront"]].max()
    has_fee = (offers["hourly"] > 0) | (offers["payment"] == ALL_UPFRONT)
    has_upfront = (offers["upfront"] > 0) | offers["payment"].isin(["", NO_UPFRONT])
    if halves := int((~(has_fee & has_upfront)).sum()):
        table.dialogue.note(f"Skipped {plural(halves, 'offer')} with no price, or with half of a pair of rows.")
    offers = offers[has_fee & has_upfront]
    rate = offers["hourly"] + offers["upfront"]
    table.dialogue.facts["Format"] = "AWS Price List"
    named = {name: offers[name] for name in (*SUBJECT, *OFFER)}
    return published_rows(**named, rate=rate, upfront_share=offers["upfront"] / rate)


def _subject(table: Table, usage_header: str, operation_header: str, region_header: str) -> dict[str, object]:
    """What each row prices. Only instances are told apart by operation, which gives their system."""
    usage_types, operations = table.text(usage_header), table.text(operation_header)
    shared, dedicated = usage_types.str.contains("BoxUsage:"), usage_types.str.contains("DedicatedUsage:")
    regions = table.text(region_header)
    on_host = usage_types.str.contains("HostBoxUsage:")
    instance = (shared | dedicated) & ~on_host
    return {
        "provider": AWS,
        "region": regions.where(regions != "", _each(usage_types, _region_of_usage_type)),
        "machine": usage_types.str.replace(r"^.*:", "", regex=True).where(instance, ""),
        "system": _each(operations, system_of).where(instance, ""),
        "tenancy": np.where(instance, np.where(shared, "Shared", "Dedicated"), ""),
        "usage_type": usage_types,
        "operation": operations.where(shared | dedicated, ""),
    }


def _region_of_usage_type(usage_type: str) -> str:
    """The region that a usage type's prefix names, for older files with no column for it.

    A Local Zone has two prefixes, and stays apart from its region.
    """
    prefix = re.match(r"([A-Z]{2,4}\d?-)*", usage_type)
    return region_of(prefix[0].rstrip("-") if prefix else "")


def _each(texts: pd.Series, convert: Callable[[str], str]) -> pd.Series:
    return texts.map({text: convert(text) for text in texts.unique()}).astype("str")


def _payments(table: Table, needed: np.ndarray) -> pd.Series:
    payments = _each(table.text("PurchaseOption"), lambda text: PAYMENTS.get(plain(text), ""))
    remedy = "Use No Upfront, Partial Upfront or All Upfront."
    header = table.header("PurchaseOption") or ""
    table.refuse(needed & (payments == ""), header, "{} is not a payment option.", remedy)
    return payments.where(needed, "")
