"""The reply of `aws ec2 describe-reserved-instances`. Its prices are for one instance, and it names no region."""

from __future__ import annotations

import re

import numpy as np

from engine.core.arrays import Floats
from engine.inputs.providers import inventory
from engine.inputs.providers.bill import AWS, HeldCommitment
from engine.inputs.providers.inventory import CommitmentList, CommitmentState
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table

FORMAT = "AWS Reserved Instances"
ID = "ReservedInstancesId"
STATES = {
    **dict.fromkeys(("active", "queued"), CommitmentState.HELD),
    "payment-pending": CommitmentState.PENDING,
    **dict.fromkeys(("retired", "payment-failed", "queued-deleted"), CommitmentState.ENDED),
}
TENANCIES = {"": "Shared", "default": "Shared", "dedicated": "Dedicated", "host": "Host"}
SYSTEMS = {"Linux/UNIX": "Linux", "Red Hat Enterprise Linux": "RHEL", "SUSE Linux": "SUSE", "SQL Server": "SQL"}
REGION = re.compile(r"(?<![a-z])(?:af|ap|ca|cn|eu|il|me|mx|sa|us)(?:-gov)?-[a-z]+-\d")


def recognises(table: Table) -> bool:
    return table.has("InstanceType", "InstanceCount", "State")


def read(table: Table) -> CommitmentList:
    table, ended = inventory.live_rows(table, inventory.required(table, "State"), STATES, ID)
    if not len(table):
        return CommitmentList((), ended)
    counts = amounts(table, inventory.required(table, "InstanceCount"), "count", whole=True)
    terms = inventory.terms_from_seconds(table, "Duration")
    spans = inventory.dates(table, ("Start",), ("End",), terms)
    rates, marks, regions = _hourly_rates(table), inventory.marks(table, ID), _regions(table)
    machines, tenancies = table.text("InstanceType").str.lower(), table.text("InstanceTenancy")
    table.refuse(machines == "", inventory.required(table, "InstanceType"), "The type is missing.", "Fill it in.")
    zones = inventory.first_filled(table, "AvailabilityZone", "AvailabilityZoneId")
    zones = zones.where(table.text("Scope") != "Region", "")
    commitments = tuple(
        HeldCommitment(
            AWS,
            "reservation",
            term_months=terms[place],
            payment=table.text("OfferingType")[row],
            hourly_commitment=round(float(counts[place] * rates[place]), 10),
            count=float(counts[place]),
            region=regions[place],
            zone=zones[row],
            family=machines[row].partition(".")[0],
            machine=machines[row],
            system=_system(table.text("ProductDescription")[row]),
            tenancy=TENANCIES.get(tenancies[row].lower(), tenancies[row]),
            offering_class=table.text("OfferingClass")[row].lower(),
            start=spans[place][0],
            end=spans[place][1],
            mark=marks[place],
        )
        for place, row in enumerate(table.rows)
    )
    fees = _recurring_rates(table) * counts
    known = (fees > 0) | (table.text("OfferingType") == "All Upfront").to_numpy()
    currency = inventory.currency_of(table, "CurrencyCode")
    return CommitmentList(commitments, ended, currency, tuple(np.where(known, fees, np.nan).tolist()))


def _recurring_rates(table: Table) -> Floats:
    hourly = inventory.optional_amounts(table, "UsagePrice", "price", 0)
    for header in table.headers:
        if re.fullmatch(r"(?i)RecurringCharges\.\d+\.Amount", header):
            hourly = hourly + amounts(table, header, "charge", blank_as=0)
    return hourly


def _hourly_rates(table: Table) -> Floats:
    """One instance's cost an hour, upfront share included, or NaN where the file does not give all of it."""
    seconds = inventory.required(table, "Duration")
    hours = amounts(table, seconds, "term") / 3600
    table.refuse(hours == 0, seconds, "The term is {}.", "Give it in seconds, such as 31536000.")
    upfront = inventory.optional_amounts(table, "FixedPrice", "price", np.nan)
    hourly = _recurring_rates(table)
    # One that came from a modification shows no upfront price, though the original's was paid.
    payment = table.text("OfferingType")
    lacks_upfront = payment.isin(["All Upfront", "Partial Upfront"]).to_numpy() & (upfront == 0)
    lacks_hourly = (payment != "All Upfront").to_numpy() & (hourly == 0)
    return np.where(lacks_upfront | lacks_hourly, np.nan, upfront / hours + hourly)


def _regions(table: Table) -> list[str]:
    """Each row's region: from a field that the user added, the zone, or the file's name. Empty if none tells."""
    in_name = set(REGION.findall(table.file.lower()))
    by_name = in_name.pop() if len(in_name) == 1 else ""
    matches = [REGION.match(place.lower()) for place in inventory.first_filled(table, "Region", "AvailabilityZone")]
    if by_name and not all(matches):
        table.dialogue.note(f"Took the region {by_name} from the file's name.")
    return [match[0] if match else by_name for match in matches]


def _system(description: str) -> str:
    system = description.removesuffix(" (Amazon VPC)")
    for long, short in SYSTEMS.items():
        system = system.replace(long, short)
    return system
