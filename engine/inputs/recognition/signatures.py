"""Recognises the formats that providers and tools write, by the keys and headers that only they have."""

from __future__ import annotations

import re
from collections.abc import Sequence

from engine.inputs.providers import aws_price_list, azure_retail, comparison_sites, ec2instances_json, skypilot
from engine.inputs.providers.exports.cost_explorer import is_download
from engine.inputs.providers.exports.scan import DIALECTS
from engine.inputs.providers.inventories import FORMATS
from engine.inputs.providers.rates import aws as aws_rates
from engine.inputs.providers.rates import published
from engine.inputs.readers.cluster.table import HEADERS as CLUSTER_HEADERS
from engine.inputs.recognition.verdict import PROJECT, Verdict, surely
from engine.inputs.tables.json_format import looks_like_json
from engine.inputs.tables.streams.stream import Stream
from engine.inputs.tables.table import Table
from engine.inputs.tables.times import looks_like_times

BILL_KINDS, PRICE_KINDS, HELD_KINDS = ("usage", "demand"), ("offers", "rates"), ("commitments", "held")
CLUSTER = surely("a list of Kubernetes objects", "cluster")
COST_EXPLORER = surely("a bill (AWS Cost Explorer)", *BILL_KINDS)
MANIFEST = surely("a bill's manifest", *BILL_KINDS)
SPOT_HISTORY = surely("a history of AWS spot prices", "prices")
PLAN_RATES = surely("a list of AWS Savings Plans rates", "rates")
KUBERNETES_KIND = r'"kind"\s*:\s*"(Pod|Node|Deployment|StatefulSet|DaemonSet|ReplicaSet|Secret|ConfigMap)(List)?"'
# A JSON file gets the first verdict whose patterns it all has.
JSON_SIGNATURES = (
    ((r'"format"\s*:\s*"cloudplan-project"',), surely("a saved project", PROJECT)),
    ((r'"apiVersion"\s*:', r'"metadata"\s*:'), CLUSTER),
    ((KUBERNETES_KIND, r'"metadata"\s*:'), CLUSTER),
    ((r'"resultType"\s*:',), surely("a Prometheus reply", "traces")),
    ((r'"ResultsByTime"\s*:',), COST_EXPLORER),
    ((r'"(reportKeys|dataFiles|blobName)"\s*:',), MANIFEST),
    ((r'"SpotPriceHistory"\s*:',), SPOT_HISTORY),
    ((r'"gap_seconds"\s*:',), surely("a history of spot availability", "availability")),
    ((r'"ReservedInstances"\s*:',), surely("a list of AWS Reserved Instances", *HELD_KINDS)),
    ((r'"savingsPlans"\s*:',), surely("a list of AWS Savings Plans", *HELD_KINDS)),
    ((r'"productFamily"\s*:\s*"\w+SavingsPlans"',), PLAN_RATES),
    ((r'"(offerCode|priceDimensions)"\s*:',), surely("an AWS price list", "rates")),
)


def by_text(text: str) -> Verdict | None:
    if looks_like_json(text):
        for patterns, verdict in JSON_SIGNATURES:
            if all(re.search(pattern, text) for pattern in patterns):
                return verdict
        return None
    if re.search(r"(?m)^apiVersion: \S+\s*$", text):  # kubectl's YAML, which may hold secrets too
        return CLUSTER
    if re.search(r'(?m)^"?SPOTPRICEHISTORY\b', text):
        return SPOT_HISTORY
    return None


def by_export_headers(names: Sequence[str]) -> Verdict | None:
    stream = Stream("", names, 0)
    for dialect in DIALECTS:
        if name := dialect.name(stream):
            return surely(f"a bill ({name})", *BILL_KINDS)
    return None


def by_provider_table(table: Table) -> Verdict | None:
    if bill := by_export_headers(table.headers):
        return bill
    if is_download(table) and _starts_with_dates(table):
        return COST_EXPLORER
    if table.has(*CLUSTER_HEADERS):
        return CLUSTER
    return _commitments(table) or _prices(table)


def _starts_with_dates(table: Table) -> bool:
    cells = table.cells.iloc[:, 0]
    return looks_like_times(cells[~cells.str.lower().str.endswith("total")])


def _commitments(table: Table) -> Verdict | None:
    if table.has("InstanceType", "InstanceCount") and not table.has("Duration"):
        return None  # people's own tables have these headers too
    listing = next((module for module in FORMATS if module.recognises(table)), None)
    return surely(f"a list of {listing.FORMAT}", *HELD_KINDS) if listing else None


def _prices(table: Table) -> Verdict | None:
    if table.has(*aws_rates.PLAN_HEADERS):
        return PLAN_RATES
    if aws_price_list.recognises(table):
        return surely("an AWS price list", *PRICE_KINDS)
    if azure_retail.recognises(table):
        return surely("an Azure price list", *PRICE_KINDS)
    if published.recognises(table):
        return surely("a list of a provider's rates", "rates")
    if table.has("name", "numberOfCores", "maxDataDiskCount"):
        return surely("a list of Azure machine sizes", "offers")
    if table.header("timestamp", "time"):  # a history of spot prices can have all the other columns of a price list
        return None
    if skypilot.recognises(table):
        return surely("a SkyPilot price list", "offers")
    if ec2instances_json.recognises(table) or _is_comparison(table):
        return surely("a price list", *PRICE_KINDS)
    return None


def _is_comparison(table: Table) -> bool:
    sized = all(table.header(*column.names) for column in comparison_sites.COLUMNS if column.required)
    return sized and comparison_sites.recognises(table)
