"""Azure's cost exports: Enterprise Agreement, Customer Agreement and pay-as-you-go, actual or amortized."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from engine.inputs.providers.bill import AZURE, HeldCommitment, PoolFacts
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
    count_in,
    first_given,
    pool_name,
    term_months,
    word,
)
from engine.inputs.providers.machines import vcpus_from_name
from engine.inputs.providers.marks import mark_of
from engine.inputs.tables.streams.stream import Stream

# After the English headers come the German, French and Spanish ones.
DATE = "Date UsageDateTime UsageDate UsageStartTime Datum Nutzungsdatum Date_d'utilisation Fecha Fecha_de_uso"
QUANTITY = (
    "Quantity UsageQuantity ConsumedQuantity Menge Verbrauchte_Menge Quantité Quantité_consommée Cantidad "
    "Cantidad_consumida"
)
COST = "CostInBillingCurrency Cost PreTaxCost ExtendedCost BillingPreTaxTotal Kosten Coût Costo Coste"
CATEGORY = "MeterCategory Kategorie_der_Verbrauchseinheit Catégorie_du_compteur Categoría_del_medidor"
SUBCATEGORY = (
    "MeterSubCategory ServiceType ServiceTier Unterkategorie_der_Verbrauchseinheit Sous-catégorie_du_compteur "
    "Subcategoría_del_medidor"
)
METER = "MeterName ServiceResource Meter Name_der_Verbrauchseinheit Nom_du_compteur Nombre_del_medidor"
REGION = (
    "ResourceLocationNormalized ResourceLocation ServiceRegion Location MeterRegion Ressourcenstandort "
    "Region_der_Verbrauchseinheit Emplacement_de_la_ressource Région_du_compteur Ubicación_de_los_recursos "
    "Región_del_medidor"
)
MACHINE_CATEGORIES = ("virtual machines", "virtuelle computer", "machines virtuelles", "máquinas virtuales")
SPRING_APPS = ("Spring Apps", r"Enterprise.*(vCPU|Memory).* Duration")
# Beside machines and hosts, a savings plan covers these: by meter category, the service and its meters.
PLAN_SERVICES = {
    "Azure App Service": ("App Service", r"\bP\d+m? ?v[34]\b|\bI\d+m? ?v2\b"),
    "Functions": ("Functions", r"Premium.*(vCPU|Memory) Duration"),
    "Container Instances": ("Container Instances", r"(vCPU|Memory) Duration"),
    "Azure Container Apps": ("Container Apps", r"(vCPU|Memory).* Usage"),
    "Azure Spring Cloud": SPRING_APPS,
    "Azure Spring Apps": SPRING_APPS,
}
# Older exports name a region as "US East" or "EU West".
AREAS_LAST = {"us": "us", "eu": "europe", "ap": "asia", "in": "india"}
AREAS_FIRST = {
    "ja": "japan", "br": "brazil", "au": "australia", "ca": "canada", "kr": "korea", "fr": "france", "de": "germany",
    "ch": "switzerland", "no": "norway", "ae": "uae", "za": "southafrica", "se": "sweden", "it": "italy",
    "pl": "poland", "es": "spain", "qa": "qatar", "il": "israel", "mx": "mexico",
}  # fmt: skip


@dataclass(frozen=True)
class AzureLine:
    kind: str = word("ChargeType Gebührentyp Type_de_frais Tipo_de_cargo")
    pricing: str = word("PricingModel Preismodell Modèle_de_tarification Modelo_de_precios")
    category: str = word(f"{CATEGORY} ServiceName")
    subcategory: str = word(SUBCATEGORY)
    meter: str = word(METER)
    meter_id: str = word("MeterId ResourceGuid")
    product: str = word("ProductName Product Produkt Produit Producto")
    unit: str = word("UnitOfMeasure Unit Maßeinheit Einheit Unité_de_mesure Unidad_de_medida")
    region: str = word(REGION)
    size: str = word("", ("AdditionalInfo", "ServiceType"))
    vcpus: str = word("", ("AdditionalInfo", "VCPUs"))
    reservation: str = word("ReservationId")
    benefit: str = word("BenefitId")
    term: str = word("Term")
    order: str = word("ProductOrderName")


def azure_meaning(line: AzureLine) -> LineMeaning:
    held = _commitment(line)
    if line.kind.islower():
        line = replace(line, kind=line.kind.capitalize())
    if line.kind.startswith("Unused"):
        return LineMeaning(FEES, "Unused commitments", held=held, role=CommitmentRole.UNUSED)
    if line.kind == "Purchase" and held:
        return LineMeaning(FEES, "Reservations" if held.kind == RESERVATION else "Savings plans")
    if line.kind == "Purchase":
        return LineMeaning(NOT_COVERABLE, line.category or "Purchases")
    if line.kind not in ("Usage", ""):
        return LineMeaning(ADJUSTMENTS, line.kind)
    return covered_by(held, azure_usage(line))


def covered_by(held: HeldCommitment | None, meaning: LineMeaning) -> LineMeaning:
    """Attach to a line of usage the commitment that paid for it.

    Only reservations of machines are planned. Usage under another, such as App Service's, is paid for already.
    """
    if meaning.pool is None:
        return meaning
    if held and held.kind == RESERVATION and meaning.service not in (MACHINES, HOSTS):
        return LineMeaning(NOT_COVERABLE, f"{meaning.service}, reserved", metered=True)
    return replace(meaning, held=held)


def _commitment(line: AzureLine) -> HeldCommitment | None:
    described = f"{line.pricing} {line.kind} {line.benefit}".lower().replace(" ", "")
    term = term_months(line.term) or term_months(line.order)
    if "savingsplan" in described:
        return HeldCommitment(AZURE, COMPUTE_PLAN, term, mark=mark_of(line.benefit))
    if "reservation" in described or line.reservation:
        return HeldCommitment(AZURE, RESERVATION, term, mark=mark_of(line.reservation or line.benefit))
    return None


def azure_usage(line: AzureLine) -> LineMeaning:
    described = f"{line.subcategory} {line.meter} {line.product}"
    is_machine = line.category.lower() in MACHINE_CATEGORIES
    if re.search("Licen[cs]e", f"{line.category} {line.subcategory} {line.meter}") or "Windows Svr" in described:
        return LineMeaning(LICENCES, line.category, metered=True)
    if line.pricing.lower() == "spot" or re.search(r"\bSpot\b|Low Priority", described):
        return LineMeaning(SPOT, MACHINES if is_machine else line.category, metered=True)
    region = region_code(line.region)
    system = "Windows" if "Windows" in described else "Linux"
    facts = PoolFacts("", AZURE, region=region, usage_type=line.meter, meter_id=line.meter_id.lower())
    service, meters = PLAN_SERVICES.get(line.category, ("", ""))
    if "Dedicated Host" in f"{line.category} {described}":
        name = pool_name(f"{line.meter} host", region)
        pool = replace(facts, name=name, service=HOSTS, machine=line.meter, tenancy="Host", unit="hosts")
    elif is_machine and line.meter:
        pool = _machine(line, replace(facts, system=system))
    elif service and re.search(meters, described):
        plan = "Linux " if "Linux" in described else ""
        pool = replace(facts, name=pool_name(f"{service} {plan}{line.meter}", region), service=service, unit="units")
    else:
        return LineMeaning(NOT_COVERABLE, line.category or "Other", metered=True)
    # "10 Hours" is the block that the price sheet quotes. The quantity counts single hours all the same.
    block = re.match(r"\d+", line.unit)
    scale = 1 / 3600 if "second" in line.unit.lower() else 1.0
    return LineMeaning(PLANNED, pool.service, True, pool, scale, price_block=float(block[0]) if block else 1.0)


def _machine(line: AzureLine, facts: PoolFacts) -> PoolFacts:
    """The pool of a machine's line. Its own size comes first, since a meter such as "D2 v3/D2s v3" serves two."""
    size = line.size
    if not size.startswith(("Standard_", "Basic_")):
        size = "Standard_" + line.meter.split("/")[-1].strip().removeprefix("Standard_").replace(" ", "_")
    short = size.removeprefix("Standard_")
    vcpus = count_in(line.vcpus)
    return replace(
        facts,
        name=pool_name(f"{short.replace('_', ' ')} {facts.system}", facts.region),
        service=MACHINES,
        machine=size,
        family=re.sub(r"\d+(-\d+)?", "", short, count=1).replace("_", ""),
        tenancy="Shared",
        unit="machines",
        vcpus=vcpus_from_name(size) if math.isnan(vcpus) else vcpus,
    )


def region_code(name: str) -> str:
    """The code, such as eastus2, for any of "EastUS2", "East US 2" and "US East 2"."""
    code = re.sub(r"[\s_-]", "", name.lower())
    found = re.fullmatch(r"([a-z]{2})((?:north|south|east|west|central)+)(\d?)", code)
    if found and found[1] in AREAS_LAST:
        return f"{found[2]}{AREAS_LAST[found[1]]}{found[3]}"
    if found and found[1] in AREAS_FIRST:
        return f"{AREAS_FIRST[found[1]]}{found[2]}{found[3]}"
    return code


def _measures(figures: ColumnReader) -> LineAmounts:
    """Each line's amounts. A Customer Agreement's prices are converted from the pricing to the billing currency."""
    quantity, cost = figures(QUANTITY), figures(COST)
    exchange = first_given(figures("ExchangeRatePricingToBilling"), np.ones(len(cost)))
    listed = first_given(figures("PaygCostInBillingCurrency"), figures("PayGPrice") * quantity * exchange)
    return LineAmounts(quantity, billed=cost, listed=listed, paid=cost, drawn=cost, fee=cost)


def _name(stream: Stream) -> str:
    metered = stream.header(*CATEGORY.split()) or stream.has("ServiceName", "ServiceResource")
    dated = stream.header(*DATE.split())
    return "Azure cost export" if metered and dated and stream.header(*QUANTITY.split(), *COST.split()) else ""


AZURE_EXPORT = ExportDialect(
    _name,
    AzureLine,
    azure_meaning,
    _measures,
    start=DATE,
    end="UsageEndTime",
    quantity=QUANTITY,
    cost=COST,
    currency="BillingCurrencyCode BillingCurrency Currency Abrechnungswährung Währung Devise Moneda",
    account="SubscriptionId SubscriptionGuid SubscriptionName",
    usual_hours=24,
    stated_vcpus=lambda line: line.vcpus,
)
