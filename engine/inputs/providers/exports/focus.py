"""FOCUS, from any of the three clouds. Each line is judged by its own provider's rules."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from engine.inputs.providers.bill import AWS, AZURE, GOOGLE, HeldCommitment
from engine.inputs.providers.exports import aws
from engine.inputs.providers.exports.azure import AzureLine, azure_usage, covered_by
from engine.inputs.providers.exports.cur import CurLine, savings_plan
from engine.inputs.providers.exports.dialect import (
    ADJUSTMENTS,
    COMPUTE_PLAN,
    FAMILY_PLAN,
    FEES,
    MACHINES,
    NOT_COVERABLE,
    RESERVATION,
    SPOT,
    ColumnReader,
    CommitmentRole,
    ExportDialect,
    LineAmounts,
    LineMeaning,
    count_in,
    first_given,
    payment_option,
    term_months,
    word,
)
from engine.inputs.providers.exports.google import GoogleLine, google_meaning
from engine.inputs.providers.machines import AWS_TYPE
from engine.inputs.providers.marks import mark_of
from engine.inputs.tables.streams.stream import Stream

QUANTITY = "ConsumedQuantity UsageQuantity PricingQuantity"
PROVIDERS = {
    AWS: r"AWS|Amazon|Instance Hour",
    AZURE: r"Microsoft|Azure|Virtual Machine",
    GOOGLE: r"Google|GCP|Compute Engine|Cloud Run|Kubernetes Engine",
}


@dataclass(frozen=True)
class FocusLine:
    provider: str = word("ProviderName ServiceProviderName Provider")
    kind: str = word("ChargeCategory")
    charge_class: str = word("ChargeClass")
    description: str = word("ChargeDescription")
    service: str = word("ServiceName")
    pricing: str = word("PricingCategory")
    unit: str = word("ConsumedUnit UsageUnit PricingUnit")
    region: str = word("RegionId Region RegionName")
    sku_id: str = word("SkuId")
    commitment: str = word("CommitmentDiscountId")
    commitment_category: str = word("CommitmentDiscountCategory")
    commitment_type: str = word("CommitmentDiscountType")
    commitment_status: str = word("CommitmentDiscountStatus")
    meter: str = word("x_UsageType x_SkuMeterName SkuMeter")
    operation: str = word("x_Operation")
    meter_category: str = word("x_SkuMeterCategory")
    meter_subcategory: str = word("x_SkuMeterSubcategory")
    meter_id: str = word("x_SkuMeterId")
    term: str = word("x_SkuTerm")
    size: str = word("", ("x_SkuDetails", "ServiceType"))
    vcpus: str = word("", ("x_SkuDetails", "VCPUs"))
    cores: str = word("", ("SkuPriceDetails", "CoreCount"))


def _meaning(line: FocusLine) -> LineMeaning:
    kind, provider = line.kind.capitalize(), _provider(line)
    if line.charge_class.lower() == "correction":
        return LineMeaning(ADJUSTMENTS, "Correction")
    if kind not in ("Usage", "Purchase"):
        return LineMeaning(ADJUSTMENTS, kind or "Other")
    if provider == GOOGLE:
        # Its commitments have fee lines of their own, and covered lines do not always show a rate.
        meaning = google_meaning(GoogleLine("", line.service, line.description, line.sku_id, line.region, line.unit))
        if meaning.pool is None:
            return meaning
        return replace(meaning, held=_commitment(line, provider), role=CommitmentRole.TERMS)
    held = _commitment(line, provider)
    if kind == "Purchase":
        return LineMeaning(FEES if held else NOT_COVERABLE, line.service, held=held, role=CommitmentRole.TERMS)
    if line.commitment_status.lower() == "unused":
        return LineMeaning(FEES, "Unused commitments", held=held, role=CommitmentRole.UNUSED)
    if provider == AWS:
        meaning = _aws_usage(line)
    elif provider == AZURE:
        meaning = azure_usage(_azure_line(line))
    else:
        meaning = LineMeaning(NOT_COVERABLE, line.service or "Other", metered=True)
    if meaning.pool is None:
        return meaning
    if line.pricing.lower() in ("dynamic", "spot"):
        return LineMeaning(SPOT, meaning.service, metered=True)
    return covered_by(held, meaning)


def _provider(line: FocusLine) -> str:
    described = line.provider or f"{line.service} {line.meter_category} {line.description}"
    return next((name for name, pattern in PROVIDERS.items() if re.search(pattern, described, re.IGNORECASE)), "")


def _commitment(line: FocusLine, provider: str) -> HeldCommitment | None:
    if not (line.commitment or line.commitment_category):
        return None
    reserved = line.commitment_category.lower() == "usage" or "reserv" in line.commitment_type.lower()
    described = f"{line.commitment_type} {line.description}"
    term = term_months(line.term) or term_months(described)
    kind = RESERVATION if reserved else COMPUTE_PLAN
    held = HeldCommitment(provider, kind, term, payment_option(described), mark=mark_of(line.commitment))
    if provider != AWS or reserved:
        return held
    plan = savings_plan(CurLine(product=described, usage_type=line.meter, region=line.region, plan=line.commitment))
    if plan is None:
        return None
    plan = replace(plan, term_months=plan.term_months or term, payment=plan.payment or held.payment)
    return replace(plan, kind=FAMILY_PLAN) if re.search("EC2 ?Instance ?Savings", described) else plan


def _aws_usage(line: FocusLine) -> LineMeaning:
    """Classify a line of AWS usage by its usage type, or by its description if the file lacks that column."""
    text, region, vcpus = line.description, line.region.lower(), count_in(line.cores)
    if re.search(r"Usage|Fargate-|Lambda-", line.meter):
        return aws.usage_meaning(line.service, line.meter, region, line.operation, text, vcpus)
    on_arm = bool(re.search(r"(?i)\bARM\b", text))
    if line.service in aws.EC2_NAMES and re.fullmatch(r"(?i)(1 )?(hours?|hrs?)|", line.unit):
        machine = re.search(AWS_TYPE, text)
        host = re.search(r"(\S+) Dedicated Host Hour", text)
        if machine and "Spot" in text:
            return LineMeaning(SPOT, MACHINES, metered=True)
        if host:
            return aws.planned(aws.machine_pool(host[1].lower(), region, "", "Host"))
        is_extra = re.search(r"(?i)unused|per reservation|\bEBS\b|Mbps|\bHost\b|CPU credit", text)
        if machine and not is_extra and re.search(r"(?i)instance.hour|instance applied", text):
            tenancy = "Dedicated" if "Dedicated" in text else "Shared"
            return aws.planned(
                aws.machine_pool(machine[1], region, aws.system_of(line.operation, text), tenancy, vcpus)
            )
    if "Fargate" in text and "Spot" in text:
        return LineMeaning(SPOT, "Fargate", metered=True)
    if "Fargate" in text and re.search("vCPU|Memory", text) and not re.search(r"\bOS\b|Licen", text):
        variant = "ARM" if on_arm else ""
        if "Windows" in text:
            variant = "Windows"
        return aws.planned(aws.fargate_pool("vCPU" in text, variant, region))
    if text.startswith("AWS Lambda") and "Edge" not in text and re.search("Total Compute|Provisioned Concurr", text):
        part = "provisioned duration" if "Provisioned" in text else "duration"
        return aws.planned(aws.lambda_pool("provisioned concurrency" if "Concurr" in text else part, on_arm, region))
    return LineMeaning(NOT_COVERABLE, line.service or "Other", metered=True)


def _azure_line(line: FocusLine) -> AzureLine:
    """The line as Azure's own export would give it.

    The service of a disk or a licence may be Virtual Machines too, so the meter's category comes first.
    """
    pieces = line.description.split(" - ")
    category = line.meter_category or line.service.replace("Virtual Machine Scale Sets", "Virtual Machines")
    meter = line.meter or (pieces[1] if len(pieces) > 1 else line.description)
    is_size = re.match(r"(Standard_)?[A-Z]{1,3}\d+[a-z-]*\d*([ _/]|$)", meter) and not re.search("Disk|LRS", meter)
    if not line.meter_category and category == "Virtual Machines" and not is_size:
        category = "Virtual Machines (other)"
    return AzureLine(
        category=category,
        subcategory=line.meter_subcategory,
        meter=meter,
        meter_id=line.meter_id,
        product=line.description,
        unit=line.unit,
        region=line.region,
        size=line.size,
        vcpus=line.vcpus or line.cores,
    )


def _measures(figures: ColumnReader) -> LineAmounts:
    billed, effective = figures("BilledCost"), figures("EffectiveCost")
    listed = first_given(figures("ListCost"), figures("ListUnitPrice") * figures("PricingQuantity"))
    # Google's BilledCost is net of sustained-use credits, which are no negotiated discount.
    paid = first_given(figures("ContractedCost"), billed)
    # Google offsets the used part of a fee with a credit, so BilledCost may hold only what went unused.
    return LineAmounts(figures(QUANTITY), billed, listed, paid, effective, fee=first_given(paid, effective))


def _name(stream: Stream) -> str:
    return "FOCUS" if stream.has("ChargePeriodStart", "ChargeCategory") else ""


FOCUS = ExportDialect(
    _name,
    FocusLine,
    _meaning,
    _measures,
    start="ChargePeriodStart",
    end="ChargePeriodEnd",
    quantity=QUANTITY,
    cost="BilledCost",
    currency="BillingCurrency",
    account="SubAccountId BillingAccountId",
    stated_vcpus=lambda line: line.vcpus or line.cores,
)
