"""AWS Cost Explorer, for people with no export: replies of `aws ce get-cost-and-usage`, and console downloads."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip
from engine.inputs.providers.bill import AWS, PoolFacts
from engine.inputs.providers.exports import aws
from engine.inputs.providers.exports.cur import CurLine, cur_meaning
from engine.inputs.providers.exports.dialect import (
    FEES,
    MACHINES,
    NOT_COVERABLE,
    SPOT,
    ColumnReader,
    CommitmentRole,
    ExportDialect,
    LineAmounts,
    LineMeaning,
    pool_name,
    word,
)
from engine.inputs.providers.machines import AWS_TYPE
from engine.inputs.tables.decoding import decode, unpack
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.json_format import json_documents
from engine.inputs.tables.numbers import numbers
from engine.inputs.tables.periods import DAY, is_monthly, usual_step
from engine.inputs.tables.streams.parts import StoredFile
from engine.inputs.tables.streams.stream import LoadedStream, Stream
from engine.inputs.tables.table import BRACKETS, Table, bare, plain
from engine.inputs.tables.times import looks_like_times, times

COSTS = ("UnblendedCost", "NetUnblendedCost", "BlendedCost", "AmortizedCost", "NetAmortizedCost")
EC2_SERVICE = re.compile(r"(?i)EC2.Instances|Elastic Compute Cloud - Compute")
UNFILTERED = (
    "Cost Explorer does not say here which usage is spot or already covered, and its costs are as billed. Filter it to "
    "on-demand usage and give no commitments held, or group it by usage type and record type."
)


@dataclass(frozen=True)
class ExplorerLine:
    record_type: str = word("RECORD_TYPE ChargeType")
    purchase_type: str = word("PURCHASE_TYPE PurchaseOption")
    service: str = word("SERVICE")
    usage_type: str = word("USAGE_TYPE")
    machine: str = word("INSTANCE_TYPE")
    region: str = word("REGION")
    operation: str = word("OPERATION APIOperation")
    system: str = word("PLATFORM OPERATING_SYSTEM")
    unit: str = word("unit")


def _meaning(line: ExplorerLine) -> LineMeaning:
    if "Spot" in line.purchase_type:
        return LineMeaning(SPOT, MACHINES, metered=True)
    is_ec2 = not line.service or bool(EC2_SERVICE.search(line.service))
    kind = _line_type(line)
    if kind == "Usage" and re.search(r"HeavyUsage|SP:", line.usage_type):
        return LineMeaning(FEES, "Reservations and Savings Plans")
    usage_type = line.usage_type or f"BoxUsage:{line.machine or 'unnamed'}"
    product = "AmazonEC2" if is_ec2 else line.service
    meaning = cur_meaning(CurLine(kind, product, usage_type, line.operation, line.region, system=line.system))
    if meaning.role is CommitmentRole.FEE:  # a fee is booked on one day here, which does not show the sum an hour
        return LineMeaning(meaning.group, meaning.service)
    if line.usage_type or meaning.pool is None:
        return meaning
    region = line.region if re.search(r"-\d", line.region) else ""
    if re.fullmatch(AWS_TYPE, line.machine):
        return replace(meaning, pool=aws.machine_pool(line.machine, region, meaning.pool.system))
    if line.machine:
        return LineMeaning(NOT_COVERABLE, "Other services", metered=True)
    if not re.fullmatch(r"(?i)hrs?|hours?|", line.unit):
        raise InputError(
            f"The usage is in mixed units ({clip(line.unit)}), not in machine hours.",
            "Group it by USAGE_TYPE, or ask only for UnblendedCost.",
        )
    return replace(meaning, pool=PoolFacts(pool_name("EC2 instances", region), AWS, MACHINES, region, unit="machines"))


def _line_type(line: ExplorerLine) -> str:
    """The line's type, as the Cost and Usage Report would name it."""
    if line.record_type:
        kind = line.record_type.replace(" ", "")
        return "DiscountedUsage" if kind.lower() == "reservationappliedusage" else kind
    if "Reserved" in line.purchase_type:
        return "DiscountedUsage"
    return "SavingsPlanCoveredUsage" if "Savings" in line.purchase_type else "Usage"


def _measures(figures: ColumnReader) -> LineAmounts:
    cost = figures("cost")
    unknown = np.full(len(cost), np.nan)
    return LineAmounts(
        figures("quantity"), billed=cost, listed=figures("listed"), paid=cost, drawn=unknown, fee=unknown
    )


COST_EXPLORER = ExportDialect(
    lambda stream: "AWS Cost Explorer",
    ExplorerLine,
    _meaning,
    _measures,
    start="start",
    end="end",
    quantity="quantity",
    cost="cost",
    currency="currency",
    account="LINKED_ACCOUNT",
)


def replies_stream(parts: Sequence[StoredFile], dialogue: Dialogue) -> Stream:
    """All pages of all files as one table. A period and group that is there twice counts once."""
    records: dict[tuple[str, ...], dict[str, str]] = {}
    has_last_page, contradicted = False, False
    for part in parts:
        try:
            for document in json_documents(decode(unpack(part.loaded().data), dialogue)):
                for reply in document if isinstance(document, list) else [document]:
                    for key, record in _records(reply):
                        earlier = records.get(key, {})
                        contradicted |= any(earlier[name] != record[name] for name in earlier.keys() & record.keys())
                        records[key] = earlier | record
                    if not reply.get("NextPageToken"):
                        has_last_page = True
        except InputError as error:
            error.file = part.name
            raise
        except (AttributeError, LookupError, TypeError):
            raise InputError("This is no whole reply of get-cost-and-usage.", "Run it again.", file=part.name) from None
    if not records:
        raise InputError("The reply holds no results.", "Check the dates and the filter of the command.")
    if contradicted:
        dialogue.warn(
            "Some periods are there twice with other figures, and only the later counts. If the replies are for "
            "different accounts or filters, ask for them in one command."
        )
    if not has_last_page:
        dialogue.warn("Every reply has a NextPageToken, so the last page is missing. Fetch it with --next-page-token.")
    cells = pd.DataFrame(records.values(), pd.RangeIndex(1, len(records) + 1), dtype="str").fillna("")
    if "RECORD_TYPE" in cells and "cost" in cells:  # a covered line's unblended cost is its on-demand price
        cells["listed"] = cells["cost"].where(cells["RECORD_TYPE"].isin(["Usage", "SavingsPlanCoveredUsage"]), "")
    elif "PURCHASE_TYPE" not in cells:
        dialogue.warn(UNFILTERED)
    return LoadedStream(Table(parts[0].name, cells, dialogue))


def _records(reply: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], dict[str, str]]]:
    dimensions = [group["Key"] for group in reply.get("GroupDefinitions", [])]
    for result in reply["ResultsByTime"]:
        period = {"start": result["TimePeriod"]["Start"], "end": result["TimePeriod"]["End"]}
        for group in result.get("Groups") or [{"Keys": [], "Metrics": result.get("Total") or {}}]:
            keys, metrics = group["Keys"], group["Metrics"]
            if not metrics or (dimensions and not keys):
                continue
            record = period | dict(zip(dimensions or map(_dimension, keys), keys, strict=False))
            if amount := metrics.get("UsageQuantity"):
                record |= {"quantity": str(amount["Amount"]), "unit": amount.get("Unit", "")}
            if cost := next((metrics[name] for name in COSTS if name in metrics), None):
                record |= {"cost": str(cost["Amount"]), "currency": cost.get("Unit", "")}
            yield (period["start"], *keys), record


def _dimension(key: str) -> str:
    """Guess what a group's key is, for a reply saved without its GroupDefinitions."""
    if re.fullmatch(AWS_TYPE, key) or key.startswith(("db.", "cache.", "NoInstanceType")):
        return "INSTANCE_TYPE"
    if re.fullmatch(r"[a-z]{2}(-[a-z]+)+-\d", key):
        return "REGION"
    return "SERVICE" if " " in key else "USAGE_TYPE"


def is_download(table: Table) -> bool:
    return any(re.fullmatch(r"total (costs?|usage) ?\(.*\)", header.lower()) for header in table.headers)


def download_stream(table: Table) -> Stream:
    """Turn a console download into lines. It has one row a period, and columns of cost or usage for every group."""
    first = table.headers[0]
    table = table.keep(~table.cells[first].str.lower().str.endswith("total"))
    if not len(table) or not looks_like_times(table.cells[first]):
        raise InputError("This Cost Explorer download has no rows by date.", "Download it again, daily or hourly.")
    start = times(table, first)
    step = usual_step(start.sort_values()) if len(start) > 1 else DAY
    end = start + (pd.offsets.MonthBegin() if len(start) > 1 and is_monthly(start) else step)
    totals = [header for header in table.headers[1:] if re.fullmatch("total(costs?|usage)", bare(header))]
    grouped = [header for header in table.headers[1:] if header not in totals]
    groups: dict[str, dict[str, object]] = {}
    for header in grouped or totals:
        name, unit = _group_and_unit(header)
        group = groups.setdefault(name if grouped else "", {"start": start.astype(str), "end": end.astype(str)})
        values = np.nan_to_num(numbers(table, header).values)
        group |= {"cost": values, "currency": "USD"} if unit in ("$", "") else {"quantity": values, "unit": unit}
    frames = [pd.DataFrame(group | {first: name}, table.rows) for name, group in groups.items()]
    cells = pd.concat(frames)
    if "quantity" in cells:
        cells["quantity"] = cells["quantity"].fillna(0)
    if plain(first) not in ("purchaseoption", "chargetype"):
        table.dialogue.warn(UNFILTERED)
    return LoadedStream(Table(table.file, cells.astype("str").fillna(""), table.dialogue))


def _group_and_unit(header: str) -> tuple[str, str]:
    units = list(BRACKETS.finditer(header))
    if not units or units[-1].end() < len(header):
        return header, ""
    return header[: units[-1].start()], units[-1][1].strip()
