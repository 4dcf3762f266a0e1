"""The output of `gcloud compute commitments list --format=json`. Each gives vCPUs and memory, and no price."""

from __future__ import annotations

import re

import numpy as np

from engine.core.arrays import Floats
from engine.inputs.providers import inventory
from engine.inputs.providers.bill import GOOGLE, HeldCommitment
from engine.inputs.providers.inventory import CommitmentList, CommitmentState
from engine.inputs.tables.numbers import amounts
from engine.inputs.tables.table import Table

FORMAT = "Google resource-based commitments"
ID = "id"  # a name is unique only within one project and region
STATES = {
    **dict.fromkeys(("ACTIVE", "NOT_YET_ACTIVE"), CommitmentState.HELD),
    "CREATING": CommitmentState.PENDING,
    **dict.fromkeys(("EXPIRED", "CANCELLED", "CANCELED"), CommitmentState.ENDED),
}
TERMS = {"TWELVE_MONTH": 12, "THIRTY_SIX_MONTH": 36}
# The first series of each class has no suffix, and N1 is the default.
FIRST_SERIES = {
    "": "N1",
    "GENERAL_PURPOSE": "N1",
    "COMPUTE_OPTIMIZED": "C2",
    "MEMORY_OPTIMIZED": "M1",
    "ACCELERATOR_OPTIMIZED": "A2",
    "GRAPHICS_OPTIMIZED": "G2",
}


def recognises(table: Table) -> bool:
    return table.has("plan", "status", "endTimestamp") or table.has("name", "region", "status", "endTimestamp")


def read(table: Table) -> CommitmentList:
    table, ended = inventory.live_rows(table, inventory.required(table, "status"), STATES, ID)
    categories = table.text("category")
    table = inventory.only_compute(table, categories != "LICENSE", categories)
    if not len(table):
        return CommitmentList((), ended)
    parts = _committed_parts(table)
    inventory.warn_of_renewals(table, "autoRenew")
    table.dialogue.note("Planned as covering every project of the bill, as they do with discount sharing switched on.")
    regions = table.cells[inventory.required(table, "region")]
    terms = inventory.looked_up_terms(table, "plan", TERMS)
    spans = inventory.dates(table, ("startTimestamp",), ("endTimestamp",), terms)
    marks = inventory.marks(table, ID)
    commitments = tuple(
        HeldCommitment(
            GOOGLE,
            "reservation",
            term_months=terms[place],
            count=float(counts[place]),
            region=regions[row].rpartition("/")[2].lower(),
            family=_series(table.text("type")[row]),
            machine=part,
            start=spans[place][0],
            end=spans[place][1],
            mark=marks[place],
        )
        for place, row in enumerate(table.rows)
        for part, counts in parts.items()
        if counts[place] > 0
    )
    return CommitmentList(commitments, ended)


def _committed_parts(table: Table) -> dict[str, Floats]:
    """Each row's vCPUs, and its memory in GiB."""
    inventory.required(table, "resources.0.type")
    vcpus, megabytes = np.zeros(len(table)), np.zeros(len(table))
    has_others = np.zeros(len(table), bool)
    for header in table.headers:
        if resource := re.fullmatch(r"(resources\.\d+)\.type", header):
            kinds = table.cells[header].to_numpy()
            size = amounts(table, inventory.required(table, f"{resource[1]}.amount"), "amount", blank_as=0)
            vcpus += np.where(kinds == "VCPU", size, 0)
            megabytes += np.where(kinds == "MEMORY", size, 0)
            has_others |= ~np.isin(kinds, ["VCPU", "MEMORY", ""])
    inventory.warn_of(table, has_others, "Only vCPUs and memory are planned, so GPUs and local disks are left out")
    return {"vCPU": vcpus, "memory": megabytes / 1024}


def _series(commitment_type: str) -> str:
    """A type's series, such as N2D for GENERAL_PURPOSE_N2D. An unknown type stays as it is, and matches no pool."""
    if named := re.match(r"[A-Z]+_(?:PURPOSE|OPTIMIZED)_([A-Z]\d[A-Z\d]*)", commitment_type):
        return named[1]
    return FIRST_SERIES.get(commitment_type, commitment_type)
