"""AWS's Price List bulk files: for each region, the EC2 price list and the Savings Plans rates."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TextIO

from engine.core.budget import Budget
from engine.inputs.fetching.download import Download
from engine.inputs.fetching.wanted import WantedFile, by_region
from engine.inputs.providers.bill import AWS, PoolFacts
from engine.inputs.tables.table import plain

EC2 = "/offers/v1.0/aws/AmazonEC2/current"
PLANS = "/savingsPlan/v1.0/aws/AWSComputeSavingsPlan"
# The headers of the usage type, the operation and the instance type, without case or spaces.
EC2_KEYS = ("usagetype", "operation", "instancetype")
PLAN_KEYS = ("discountedusagetype", "discountedoperation", "discountedinstancetype")
HEADER_WITHIN = 20
MACHINE_HOURS = re.compile(r"(Box|Dedicated|Host)Usage")


@dataclass(frozen=True)
class RowChoice:
    """The rows that price some pools. A pool without a usage type takes every system of its instance type."""

    usage: frozenset[tuple[str, str]]  # usage type and operation; an empty operation stands for any
    machines: frozenset[str]

    @classmethod
    def of(cls, pools: Sequence[PoolFacts]) -> RowChoice:
        usage = {(pool.usage_type, _system_code(pool.operation)) for pool in pools if pool.usage_type}
        machines = {pool.machine for pool in pools if pool.machine and not pool.usage_type}
        return cls(frozenset(usage), frozenset(machines))

    def takes(self, usage_type: str, operation: str, machine: str) -> bool:
        if (usage_type, operation) in self.usage or (usage_type, "") in self.usage:
            return True
        return machine in self.machines and MACHINE_HOURS.search(usage_type) is not None

    def __str__(self) -> str:
        return repr((sorted(self.usage), sorted(self.machines)))


def wanted_files(pools: Iterable[PoolFacts]) -> list[WantedFile]:
    files = []
    for region, members in by_region(pool for pool in pools if pool.usage_type or pool.machine).items():
        machines = [pool for pool in members if pool.service not in ("Fargate", "Lambda")]
        for stem, chosen, fetch in (("ec2", machines, _ec2_prices), ("savings-plans", members, _plan_rates)):
            if chosen:
                choice, names = RowChoice.of(chosen), tuple(pool.name for pool in chosen)
                name = f"aws-{stem}-{region}"
                files.append(WantedFile(AWS, name, ".csv", str(choice), names, partial(fetch, region, choice)))
    return files


def _system_code(operation: str) -> str:
    """The operation if it is a machine's, where it names the system, and otherwise empty.

    Other operations, such as a bill's FargateTask or Invoke, need not match the price file's.
    """
    return operation if operation.startswith("RunInstances") else ""


def _ec2_prices(region: str, choice: RowChoice, budget: Budget) -> bytes:
    download = Download(AWS, f"AWS's EC2 prices for {region}", budget)
    regions = download.get_object(f"{EC2}/region_index.json").get("regions")
    if not isinstance(regions, dict):
        raise download.unexpected("it lists no regions")
    if region not in regions:
        return b""
    return download.get(f"{EC2}/{region}/index.csv", partial(_chosen_rows, download, EC2_KEYS, choice))


def _plan_rates(region: str, choice: RowChoice, budget: Budget) -> bytes:
    download = Download(AWS, f"AWS's Savings Plans rates for {region}", budget)
    regions = download.get_object(f"{PLANS}/current/region_index.json").get("regions")
    if not isinstance(regions, list) or not all(isinstance(entry, dict) for entry in regions):
        raise download.unexpected("it lists no regions")
    link = next((entry.get("versionUrl") for entry in regions if entry.get("regionCode") == region), None)
    if link is None:
        return b""
    # Only the version's digits are taken from the link, so it cannot lead elsewhere.
    version = re.fullmatch(rf"{re.escape(PLANS)}/([0-9]{{14}})/{region}/index\.json", str(link))
    if not version:
        raise download.unexpected("its link is not to that region's file")
    return download.get(f"{PLANS}/{version[1]}/{region}/index.csv", partial(_chosen_rows, download, PLAN_KEYS, choice))


def _chosen_rows(download: Download, keys: Sequence[str], choice: RowChoice, reply: TextIO) -> bytes:
    """The file's title rows, header and chosen rows. The rest is dropped as it arrives."""
    rows, kept = csv.reader(download.lines(reply)), io.StringIO()
    writer = csv.writer(kept, lineterminator="\n")
    try:
        for header in islice(rows, HEADER_WITHIN):
            writer.writerow(header)
            names = [plain(name) for name in header]
            if set(keys[:2]) <= set(names):
                break
        else:
            raise download.unexpected("it has no header with usage types")
        usage_type, operation = names.index(keys[0]), names.index(keys[1])
        machine = names.index(keys[2]) if keys[2] in names else None
        found = False
        for row in filter(None, rows):
            if len(row) != len(header):
                raise download.unexpected(f"line {rows.line_num:,} is not as wide as the header")
            instance_type = row[usage_type].partition(":")[2] if machine is None else row[machine]
            if choice.takes(row[usage_type], row[operation], instance_type):
                writer.writerow(row)
                found = True
    except csv.Error:
        raise download.unexpected("it is not CSV") from None
    return kept.getvalue().encode() if found else b""
