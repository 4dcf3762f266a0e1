"""A purchase in the terms of its provider's purchase form."""

from __future__ import annotations

import math

from engine.core.units import HOURS_PER_MONTH
from engine.inputs.providers.bill import AWS, AZURE, PARTIAL_UPFRONT, PoolFacts
from engine.inputs.providers.exports.dialect import COMPUTE_PLAN, FAMILY_PLAN, HOSTS, RESERVATION
from engine.portfolio import Commitment
from engine.questions.portfolio.pricing.products import Product, term_name
from engine.questions.portfolio.pricing.sizes import size_group

MEMORY_STEP = 0.25  # Google sells memory in steps of 256 MB
MEMORY_STEP_NAME = "0.25 GB of memory"
VCPU_STEP_NAME = "vCPU"
MAY_SIT_IDLE = (
    "Add the real rates. If they are lower than assumed, part of this sum may sit idle: for example, up to 15% if 40% "
    "off turns out to be 49%."
)
AWS_PLATFORMS = {"Linux": "Linux/UNIX", "RHEL": "Red Hat Enterprise Linux", "SUSE": "SUSE Linux"}


def form_of(product: Product, pool: PoolFacts) -> dict[str, str]:
    """The purchase form's fields, all but the amount. A reservation is bought in the machine of `pool`."""
    if product.provider == AWS:
        return _aws_form(product, pool)
    if product.provider == AZURE:
        return _azure_form(product, pool)
    term = term_name(product.term_months)
    if product.kind == COMPUTE_PLAN:
        return {"Product": "Compute flexible commitment", "Period": term}
    return {"Region": pool.region, "Commitment type": pool.family, "Duration": term}


def _azure_form(product: Product, pool: PoolFacts) -> dict[str, str]:
    term = term_name(product.term_months)
    if product.kind == COMPUTE_PLAN:
        terms = {"Apply to any eligible resource": "Shared", "Term length": term, "Billing frequency": "Monthly"}
        return {"Product": "Savings plan for compute", **terms}
    terms = {"Term": term, "Billing frequency": "Monthly", "Scope": "Shared"}
    if pool.service == HOSTS:
        return {"Product": "Dedicated Hosts", "Region": pool.region, "Dedicated Host size": pool.machine, **terms}
    flexibility = {"Optimize for": "Instance size flexibility"} if size_group(pool) else {}
    return {"Product": "Virtual machine", "Region": pool.region, "VM size": pool.machine, **terms, **flexibility}


def _aws_form(product: Product, pool: PoolFacts) -> dict[str, str]:
    terms = {"Term": f"{product.term_months / 12:g}-year", "Payment option": product.payment}
    if product.kind == COMPUTE_PLAN:
        return {"Savings Plans type": "Compute Savings Plans", **terms}
    if product.kind == FAMILY_PLAN:
        plan = {"Savings Plans type": "EC2 Instance Savings Plans"}
        return {**plan, "Region": pool.region, "Instance family": pool.family, **terms}
    return {
        "Region": pool.region,
        "Platform": AWS_PLATFORMS.get(pool.system, pool.system.replace("with SQL", "with SQL Server")),
        "Tenancy": "Default" if pool.tenancy == "Shared" else pool.tenancy,
        "Offering class": "Convertible" if product.convertible else "Standard",
        "Instance type": pool.machine,
        **terms,
        "Scope": "Region",
    }


def order_fields(commitment: Commitment, hourly_commitment: float, currency: str = "") -> dict[str, str]:
    """The whole purchase form, with the amount in the unit that the provider asks for.

    Plans are bought as a sum an hour at the discounted rates, and reservations by count. Google's resource
    commitments are bought in vCPUs and gigabytes.

    Args:
        commitment: What is bought.
        hourly_commitment: How much of it, as a sum an hour.
        currency: A code such as "USD" for the labels of sums, or empty.

    Returns:
        The text to enter, by the form's labels.
    """
    fields = dict(commitment.form)
    steps = round(hourly_commitment / commitment.step, 2)
    if commitment.step_name == MEMORY_STEP_NAME:
        return fields | {"Memory (GB)": _typed(steps * MEMORY_STEP)}
    if commitment.step_name == VCPU_STEP_NAME:
        return fields | {"vCPUs": _typed(steps)}
    if commitment.kind == RESERVATION:
        return fields | {"Quantity": _typed(steps)}
    unit = f" ({currency})" if currency else ""
    fields[f"Hourly commitment{unit}"] = _typed(hourly_commitment)
    if fields.get("Payment option") == PARTIAL_UPFRONT:
        upfront = hourly_commitment * HOURS_PER_MONTH * commitment.term_months * commitment.upfront_share
        fields[f"Upfront payment{unit}"] = str(math.ceil(round(upfront, 6)))  # AWS takes a whole sum, of half or more
    if commitment.assumed:
        fields["Before you buy"] = MAY_SIT_IDLE
    return fields


def _typed(amount: float) -> str:
    """The amount as a form takes it: with no thousands separator or trailing zeros."""
    return f"{amount:.5f}".rstrip("0").rstrip(".")
