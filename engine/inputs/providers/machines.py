"""Machine sizes, for files that name machine types without saying how large they are."""

from __future__ import annotations

import re

import numpy as np

from engine.inputs.providers.catalog import GIGABYTES
from engine.inputs.tables.columns import Column, match_columns
from engine.inputs.tables.numbers import amounts, numbers
from engine.inputs.tables.table import Table, bare

Sizes = dict[str, tuple[float, float]]  # vCPUs and GiB, by `machine_key`
COLUMNS = (
    Column("machine", "name arm_sku_name instance_type size sku"),
    Column("capacity", "vcpus_available vcpus vcpu number_of_cores cores cpus"),
    Column("memory_gb", "memory_in_mb memory memory_gib ram", required=False),
)
AWS_TYPE = r"\b([a-z]+-?\d[a-z\d-]*\.(?:nano|micro|small|medium|\d*x?large|metal(?:-\d+xl)?))\b"
NAMING_RULES = {
    "AWS": re.compile(rf"(?:db\.|cache\.)?{AWS_TYPE}"),
    "Azure": re.compile(r"(?i:standard|basic)_[A-Za-z]+\d|[A-Za-z]{1,3}\d+(?:-\d+)?[a-z]*[ _]v\d\b"),
    "GCP": re.compile(r"[a-z]\d[a-z]?-(?:standard|high|mega|ultra|hyper|custom|micro|small|medium)"),
}
# Azure names a constrained size for its parent, with the vCPUs that are left after a hyphen.
CONSTRAINED = re.compile(r"(?:ds|gs|e|m|fx|hb|hc|hx|l)\d+-(\d+)[a-z]*(?:v\d)?(?:promo)?")
IRREGULAR_AWS = ("m1", "m2", "c1", "cc1", "cc2", "cg1", "cr1", "hi1", "hs1")


def provider_from_name(name: str) -> str:
    """The provider whose naming rule the machine type follows, or nothing."""
    return next((provider for provider, rule in NAMING_RULES.items() if rule.match(name)), "")


def usable_vcpus(azure_size: str, listed: float) -> float:
    """The vCPUs that an Azure size can use: 2 for E8-2s v5, which Azure lists with the 8 of its parent."""
    constrained = CONSTRAINED.fullmatch(machine_key(azure_size))
    return float(constrained[1]) if constrained else listed


def machine_key(name: str) -> str:
    """One spelling for a machine type, so that Standard_D2s_v5 and "D2s v5" match."""
    return re.sub(r"^standard|[\s_]", "", name.casefold())


def is_size_list(table: Table) -> bool:
    priced = any(re.search("cost|price|fee|rate|demand|term", bare(header)) for header in table.headers)
    return not priced and all(table.header(*column.names) for column in COLUMNS[:2])


def read_sizes(table: Table) -> Sizes:
    """Read a list of machine sizes, such as the output of `az vm list-sizes`."""
    found = match_columns(table, COLUMNS)
    vcpus, header = amounts(table, found["capacity"], "vCPU count"), found.get("memory_gb", "")
    memory = (
        numbers(table, header, GIGABYTES).values / (1024 if bare(header).endswith("mb") else 1)
        if header
        else vcpus * np.nan
    )
    table.dialogue.facts["Format"] = "machine sizes"
    rows = zip(table.cells[found["machine"]], vcpus, memory, strict=True)
    return {machine_key(name): (usable_vcpus(name, listed), gigabytes) for name, listed, gigabytes in rows}


def vcpus_from_name(name: str) -> float:
    """The vCPUs that a type's name implies, or NaN if no naming rule settles it, as for older series."""
    if name in ("c4.8xlarge", "d2.8xlarge"):  # a whole server, which is larger than the rule says
        return 36
    if aws := re.fullmatch(r"([a-z]+)(\d)[a-z-]*\.(nano|micro|small|medium|large|(\d*)xlarge)", name):
        series, generation, size, multiple = aws.groups()
        if series == "t" and not size.endswith("large"):
            return 2 if generation > "2" or size == "medium" else 1
        if series in ("hpc", "mac") or series + generation in IRREGULAR_AWS:
            return np.nan
        return 4 * int(multiple or 1) if multiple is not None else {"large": 2, "medium": 1}.get(size, np.nan)
    if azure := re.fullmatch(r"([a-z]+)(\d+)(?:-(\d+))?[a-z]*(?:v(\d))?(?:promo)?", machine_key(name.split("/")[0])):
        series, count, constrained, version = azure.groups()
        if series in ("b", "f", "e", "l") or (int(version or 1) >= 3 and series in ("d", "dc", "m")):
            return int(constrained or count)
    if google := re.fullmatch(r"[a-z]\d[a-z]?-(?:standard|highcpu|(?:high|mega|ultra)mem)-(\d+)(?:-lssd)?", name):
        return int(google[1])
    return usable_vcpus(name.split("/")[0], np.nan)
