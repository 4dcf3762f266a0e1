"""What AWS's usage types are: machines, Fargate, Lambda, spot, or something that no commitment covers."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from engine.inputs.providers.bill import AWS, PoolFacts
from engine.inputs.providers.exports.dialect import (
    HOSTS,
    LICENCES,
    MACHINES,
    NOT_COVERABLE,
    PLANNED,
    SPOT,
    LineMeaning,
    pool_name,
)
from engine.inputs.providers.machines import vcpus_from_name

# By the code after "RunInstances:", from the EC2 User Guide's table of AMI billing information.
SYSTEMS = {
    "": "Linux",
    "0002": "Windows",
    "0004": "Linux with SQL Standard",
    "0006": "Windows with SQL Standard",
    "0010": "RHEL",
    "0014": "RHEL with SQL Standard",
    "00g0": "RHEL BYOL",
    "000g": "SUSE",
    "0g00": "Ubuntu Pro",
    "0100": "Linux with SQL Enterprise",
    "0102": "Windows with SQL Enterprise",
    "0110": "RHEL with SQL Enterprise",
    "0200": "Linux with SQL Web",
    "0202": "Windows with SQL Web",
    "0210": "RHEL with SQL Web",
    "0800": "Windows BYOL",
    "1010": "RHEL with HA",
    "1014": "RHEL with HA and SQL Standard",
    "1110": "RHEL with HA and SQL Enterprise",
}
OPERATIONS = {system: f"RunInstances:{code}".rstrip(":") for code, system in SYSTEMS.items()}
AREAS = {"US": "us", "EU": "eu", "AP": "ap", "CA": "ca", "SA": "sa", "ME": "me", "AF": "af", "IL": "il", "MX": "mx"}
DIRECTIONS = {"E": "east", "W": "west", "N": "north", "S": "south", "C": "central"}
# Usage type prefixes that do not spell their region.
IRREGULAR_REGIONS = {
    "": "us-east-1", "EU": "eu-west-1", "CAN1": "ca-central-1", "CAN2": "ca-west-1", "UGW1": "us-gov-west-1",
    "UGE1": "us-gov-east-1", "APN1": "ap-northeast-1", "APN2": "ap-northeast-2", "APN3": "ap-northeast-3",
    "APS1": "ap-southeast-1", "APS2": "ap-southeast-2", "APS3": "ap-south-1", "APS4": "ap-southeast-3",
    "APS5": "ap-south-2", "APS6": "ap-southeast-4", "APS7": "ap-southeast-5", "APS8": "ap-southeast-6",
    "APS9": "ap-southeast-7",
}  # fmt: skip
PREFIX = r"(?:(?P<prefix>[A-Z]{2,4}\d?)-(?:[A-Z]{3}\d-)?)?"
MACHINE = re.compile(PREFIX + r"(?P<how>Box|Dedicated|Host)Usage:(?P<machine>[\w.-]+)")
FARGATE = re.compile(PREFIX + r"Fargate-(?P<variant>ARM-|Windows-)?(?P<part>vCPU|GB)-Hours(:perCPU)?")
LAMBDA = re.compile(PREFIX + r"Lambda-(?P<part>GB-Second|Provisioned-GB-Second|Provisioned-Concurrency)(?P<arm>-ARM)?")
LAMBDA_PARTS = {
    "GB-Second": "duration",
    "Provisioned-GB-Second": "provisioned duration",
    "Provisioned-Concurrency": "provisioned concurrency",
}
EC2_NAMES = ("", "AmazonEC2", "Amazon Elastic Compute Cloud", "Amazon Elastic Compute Cloud - Compute", "Amazon EC2")


def usage_meaning(
    service: str, usage_type: str, region: str, operation: str = "", system: str = "", vcpus: float = math.nan
) -> LineMeaning:
    """Classify a line of usage. Only EC2's BoxUsage is a machine: services such as EMR bill one on top of it."""
    is_ec2 = service in EC2_NAMES
    if "SpotUsage" in usage_type and (is_ec2 or "Fargate" in usage_type):
        return LineMeaning(SPOT, "Fargate" if "Fargate" in usage_type else MACHINES, metered=True)
    if "Fargate-Windows-OS" in usage_type:
        return LineMeaning(LICENCES, "Fargate", metered=True)
    if is_ec2 and (found := MACHINE.fullmatch(re.sub(r"BoxUsage$", "BoxUsage:m1.small", usage_type))):
        region = region.lower() or region_of(found["prefix"] or "")
        tenancy = "Shared" if found["how"] == "Box" else found["how"]
        pool = machine_pool(found["machine"], region, system_of(operation, system), tenancy, vcpus, usage_type)
        pool = replace(pool, operation=operation or pool.operation)
    elif found := FARGATE.fullmatch(usage_type):
        region = region.lower() or region_of(found["prefix"] or "")
        pool = fargate_pool(found["part"] == "vCPU", (found["variant"] or "").rstrip("-"), region)
        pool = replace(pool, usage_type=usage_type, operation=operation)
    elif found := LAMBDA.fullmatch(usage_type):
        region = region.lower() or region_of(found["prefix"] or "")
        pool = lambda_pool(LAMBDA_PARTS[found["part"]], bool(found["arm"]), region)
        pool = replace(pool, usage_type=usage_type, operation=operation)
    else:
        return LineMeaning(NOT_COVERABLE, service or "Other", metered=True)
    return planned(pool)


def planned(pool: PoolFacts) -> LineMeaning:
    return LineMeaning(PLANNED, pool.service, metered=True, pool=pool)


def machine_pool(
    machine: str, region: str, system: str, tenancy: str = "Shared", vcpus: float = math.nan, usage_type: str = ""
) -> PoolFacts:
    facts = PoolFacts(
        "", AWS, MACHINES, region, machine, machine.split(".")[0], system, tenancy, "machines", usage_type
    )
    if tenancy == "Host":
        return replace(facts, name=pool_name(f"{machine} host", region), service=HOSTS, system="", unit="hosts")
    # Only for these does the name settle the size. For the others, the bill is asked first.
    if math.isnan(vcpus) and re.match(r"[cmr][5-9]|t[2-4]", machine):
        vcpus = vcpus_from_name(machine)
    what = f"{machine} {system}" if tenancy == "Shared" else f"{machine} {system} dedicated"
    return replace(facts, name=pool_name(what, region), vcpus=vcpus, operation=OPERATIONS.get(system, ""))


def fargate_pool(is_vcpu: bool, variant: str, region: str) -> PoolFacts:
    what = " ".join(filter(None, ["Fargate", variant, "vCPU" if is_vcpu else "memory"]))
    system = "Windows" if variant == "Windows" else "Linux"
    facts = PoolFacts(pool_name(what, region), AWS, "Fargate", region, system=system, unit="GiB")
    return replace(facts, unit="vCPUs", vcpus=1.0) if is_vcpu else facts


def lambda_pool(part: str, on_arm: bool, region: str) -> PoolFacts:
    what = f"Lambda ARM {part}" if on_arm else f"Lambda {part}"
    return PoolFacts(pool_name(what, region), AWS, "Lambda", region, unit="GB-seconds an hour")


def system_of(operation: str, described: str = "") -> str:
    """The operating system: from the operation, which is exact, or else from words like "Windows with SQL Std"."""
    if operation.startswith("RunInstances"):
        code = operation.partition(":")[2]
        return SYSTEMS.get(code, f"system {code}")
    names = {"Windows": "Windows", "RHEL|Red Hat": "RHEL", "SUSE": "SUSE", "Ubuntu Pro": "Ubuntu Pro"}
    system = next((name for pattern, name in names.items() if re.search(pattern, described)), "Linux")
    if re.search("BYOL|Bring your own", described):
        return f"{system} BYOL"
    extras = ["HA"] if re.search(r"\bHA\b", described) else []
    if edition := re.search(r"SQL (?:Server )?(St|Ent|Web)", described):
        extras.append({"St": "SQL Standard", "Ent": "SQL Enterprise", "Web": "SQL Web"}[edition[1]])
    return f"{system} with {' and '.join(extras)}" if extras else system


def region_of(prefix: str) -> str:
    """The region of a usage type's prefix, such as USW2."""
    if prefix in IRREGULAR_REGIONS:
        return IRREGULAR_REGIONS[prefix]
    if len(prefix) == 4 and prefix[:2] in AREAS and prefix[2] in DIRECTIONS:
        return f"{AREAS[prefix[:2]]}-{DIRECTIONS[prefix[2]]}-{prefix[3]}"
    return prefix.lower()
