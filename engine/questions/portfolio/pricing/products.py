"""What the providers sell, which pools each purchase spans, and what it is called."""

from __future__ import annotations

from dataclasses import dataclass

from engine.inputs.providers.bill import AWS, AZURE, GOOGLE, NO_UPFRONT, PoolFacts
from engine.inputs.providers.exports.dialect import COMPUTE_PLAN, FAMILY_PLAN, HOSTS, MACHINES
from engine.inputs.providers.rates.published import UPFRONT_SHARES
from engine.questions.portfolio.pricing.sizes import size_group

CONVERTIBLE = "convertible"
GOOGLE_PARTS = ("vCPU", "memory")
PLAN_NAMES = {AWS: "Compute Savings Plan", AZURE: "Azure savings plan", GOOGLE: "Google flexible commitment"}


@dataclass(frozen=True, order=True)
class Product:
    """One way to commit. A term of 0 or an empty payment is one that the bill does not give."""

    provider: str
    kind: str
    term_months: int
    payment: str
    convertible: bool = False

    @classmethod
    def of(cls, provider: str, kind: str, term_months: int, payment: str, offering_class: str = "") -> Product:
        """A product from a file's words. Only AWS charges by the payment option, so the others count as No Upfront."""
        if provider != AWS:
            return cls(provider, kind, int(term_months), NO_UPFRONT)
        known_payment = payment if payment in UPFRONT_SHARES else ""
        return cls(provider, kind, int(term_months), known_payment, offering_class.lower() == CONVERTIBLE)

    @property
    def fully_known(self) -> bool:
        return bool(self.term_months and self.payment)


@dataclass(frozen=True)
class Quote:
    """What one unit of a pool draws in an hour. Without `upfront_share`, the payment option's usual one holds."""

    rate: float
    assumed: bool = False
    upfront_share: float | None = None


@dataclass(frozen=True, order=True)
class Scope:
    """The pools that one purchase spans. `subject` is for people, such as "m5 Linux". A compute plan's is empty."""

    provider: str
    kind: str
    region: str = ""
    subject: str = ""


def scope_of(kind: str, pool: PoolFacts) -> Scope | None:
    """The scope of this kind that the pool lies in, if its provider sells one."""
    if pool.provider not in PLAN_NAMES:
        return None
    if kind == COMPUTE_PLAN:
        return Scope(pool.provider, kind)
    subject = _family_subject(pool) if kind == FAMILY_PLAN else _reservation_subject(pool)
    return Scope(pool.provider, kind, pool.region, subject) if subject else None


def _family_subject(pool: PoolFacts) -> str:
    return pool.family if pool.provider == AWS and pool.service in (MACHINES, HOSTS) else ""


def _reservation_subject(pool: PoolFacts) -> str:
    if pool.provider == GOOGLE:
        covered = pool.family and pool.machine in GOOGLE_PARTS and "extended" not in pool.usage_type.lower()
        return f"{pool.family} {pool.machine}" if covered else ""
    if pool.provider == AZURE and pool.service == HOSTS:
        return pool.machine
    if pool.service != MACHINES or not pool.machine:
        return ""
    group = size_group(pool)
    machines = group.name if group else pool.machine
    if pool.provider == AZURE:
        return machines
    if pool.tenancy == "Host":
        return ""
    return f"{machines} {pool.system}" + ("" if pool.tenancy == "Shared" else f" {pool.tenancy}")


def commitment_name(product: Product, scope: Scope) -> str:
    """Such as "m5 Linux Reserved Instances, us-east-1, 1 year, No Upfront"."""
    if product.kind == COMPUTE_PLAN:
        title = PLAN_NAMES[product.provider]
    elif product.kind == FAMILY_PLAN:
        title = f"{scope.subject} EC2 Instance Savings Plan"
    elif product.provider == AWS:
        title = f"{scope.subject} {'Convertible ' if product.convertible else ''}Reserved Instances"
    else:
        title = f"{scope.subject} {'reservation' if product.provider == AZURE else 'commitment'}"
    payment = (product.payment or "payment unknown") if product.provider == AWS else ""
    return ", ".join(filter(None, (title, scope.region, term_name(product.term_months), payment)))


def term_name(months: int) -> str:
    if not months:
        return "term unknown"
    if months % 12:
        return f"{months} months"
    return "1 year" if months == 12 else f"{months // 12} years"
