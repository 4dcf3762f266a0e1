"""Google's billing export from BigQuery, standard or detailed, nested or flattened."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from engine.inputs.providers.bill import GOOGLE, HeldCommitment, PoolFacts
from engine.inputs.providers.exports.dialect import (
    ADJUSTMENTS,
    COMPUTE_PLAN,
    FEES,
    HOSTS,
    LICENCES,
    MACHINES,
    NOT_COVERABLE,
    PLANNED,
    RESERVATION,
    SPOT,
    ColumnReader,
    CommitmentRole,
    ExportDialect,
    LineAmounts,
    LineMeaning,
    first_given,
    pool_name,
    term_months,
    word,
)
from engine.inputs.tables.streams.stream import Stream

QUANTITY = "usage.amount_in_pricing_units usage.amount"
PART = re.compile(r"(?i)(?P<series>.*?)\b(?P<part>Core|Cpu|Ram)(?: running in .*| in .*)?")
RESOURCE_FEE = re.compile(r"(?i)Commitment(?: v\d)?: (?P<series>.*?)\b(?P<part>Core|Cpu|Ram)\b.*")
FLEXIBLE_FEE = re.compile(r"(?i)dollar.based.*\bGCE\b|dollar.based v\d: for |Compute Flex")
# These repeat a machine's vCPUs and memory as a surcharge, or are sold on terms that no commitment covers.
NO_MACHINE = re.compile(r"Premium|Confidential|\bSEV\b|\bTDX\b|DWS|Calendar")
# Beside machines, a flexible commitment covers these: by service, our name and its SKUs.
PLAN_SERVICES = {
    "Kubernetes Engine": ("GKE Autopilot", r"Autopilot.*(mCPU|Memory) Requests"),
    "Cloud Run": ("Cloud Run", r"(?i)\b(CPU|Memory)\b"),
    "Cloud Run Functions": ("Cloud Run", r"(?i)^(?!.*1st Gen).*\b(CPU|Memory)\b"),
}


@dataclass(frozen=True)
class GoogleLine:
    kind: str = word("cost_type")
    service: str = word("service.description service", ("service", "description"))
    sku: str = word("sku.description sku", ("sku", "description"))
    sku_id: str = word("sku.id")
    region: str = word("location.region region location.location", ("location", "region"))
    pricing_unit: str = word("usage.pricing_unit")
    unit: str = word("usage.unit", unless="usage.amount_in_pricing_units")
    model: str = word("consumption_model.description")


def google_meaning(line: GoogleLine) -> LineMeaning:
    if line.kind.lower() not in ("regular", ""):
        return LineMeaning(ADJUSTMENTS, line.kind.replace("_", " ").capitalize())
    region, scale = line.region.lower(), _hours_in(line.unit or line.pricing_unit)
    if found := RESOURCE_FEE.fullmatch(line.sku):
        held = HeldCommitment(GOOGLE, RESERVATION, term_months(line.sku), region=region, machine=_part(found["part"]))
        held = replace(held, family=_series(found["series"]))
        if line.service in ("Compute Engine", "") and held.family:
            return LineMeaning(FEES, "Resource commitments", scale=scale, held=held, role=CommitmentRole.FEE)
    if FLEXIBLE_FEE.search(line.sku):
        held = HeldCommitment(GOOGLE, COMPUTE_PLAN, term_months(line.sku))
        return LineMeaning(FEES, "Flexible commitments", held=held, role=CommitmentRole.FEE)
    if line.sku.startswith("Commitment"):
        return LineMeaning(NOT_COVERABLE, line.service)
    if line.sku.startswith("Licensing Fee"):
        return LineMeaning(LICENCES, line.service, metered=True)
    if re.search(r"\b(Spot|Preemptible)\b", line.sku):
        return LineMeaning(SPOT, MACHINES if line.service == "Compute Engine" else line.service, metered=True)
    pool = _pool(line, region)
    if pool is None:
        return LineMeaning(NOT_COVERABLE, line.service or "Other", metered=True)
    meaning = LineMeaning(PLANNED, pool.service, True, pool, scale)
    if "flex" in line.model.lower():  # such a line is charged at the commitment's own price
        return replace(meaning, held=HeldCommitment(GOOGLE, COMPUTE_PLAN, term_months(line.model)))
    return meaning


def _pool(line: GoogleLine, region: str) -> PoolFacts | None:
    facts = PoolFacts("", GOOGLE, region=region, usage_type=line.sku, meter_id=line.sku_id)
    service, skus = PLAN_SERVICES.get(line.service, ("", ""))
    if service and re.search(skus, line.sku):
        return replace(facts, name=pool_name(f"{service} {line.sku}", region), service=service, unit="units")
    found = PART.fullmatch(line.sku)
    if line.service not in ("Compute Engine", "") or not found or NO_MACHINE.search(line.sku):
        return None
    family, part = _series(found["series"]), _part(found["part"])
    if not family:
        return None
    variants = [name.lower() for name in ("Custom", "Extended", "Sole Tenancy") if name in found["series"]]
    on_host = "sole tenancy" in variants
    return replace(
        facts,
        name=pool_name(" ".join([family, *variants, part]), region or line.sku.partition(" running in ")[2]),
        service=HOSTS if on_host else MACHINES,
        machine=part,
        family=family,
        tenancy="Host" if on_host else "Shared",
        unit="vCPUs" if part == "vCPU" else "GiB",
        vcpus=1.0 if part == "vCPU" else math.nan,
    )


def _part(name: str) -> str:
    return "memory" if name.lower() == "ram" else "vCPU"


def _series(words: str) -> str:
    """The machine series that a SKU's words stand for, or empty. The oldest series are not named in their SKUs."""
    if named := re.search(r"\b[A-Z]\d[A-Z]?\b", words):
        return named[0]
    if re.search("(?i)compute.optimized", words):
        return "C2"
    if re.search("(?i)memory.optimized", words):
        return "M1"
    return "N1" if re.fullmatch(r"((Custom|Extended|Predefined|Sole Tenancy|Instance) )*", words) else ""


def _hours_in(unit: str) -> float:
    """How many hours of a vCPU or a GiB one of these units is."""
    unit = unit.lower()
    hours = 1 / 3600 if "second" in unit else 1.0
    return hours / 2**30 if unit.startswith("byte") else hours


def _measures(figures: ColumnReader) -> LineAmounts:
    cost = figures("cost")
    credits = first_given(figures("credits.amount credits_amount total_credits"), figures("credits", "amount"))
    listed = first_given(figures("cost_at_list"), figures("cost_at_effective_price_default"))
    return LineAmounts(figures(QUANTITY), cost + np.nan_to_num(credits), listed, paid=cost, drawn=cost, fee=cost)


def _name(stream: Stream) -> str:
    described = stream.header("sku.description", "sku")
    return "Google Cloud billing export" if described and stream.has("usage_start_time", "cost") else ""


GOOGLE_EXPORT = ExportDialect(
    _name,
    GoogleLine,
    google_meaning,
    _measures,
    start="usage_start_time",
    end="usage_end_time",
    quantity=QUANTITY,
    cost="cost",
    currency="currency",
    account="project.id billing_account_id",
)
