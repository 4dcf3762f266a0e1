"""Reads the kind "usage": whatever a provider gives, or a plain table, as a `Bill`."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.core.text import clip, listing, plural
from engine.inputs.providers.bill import Bill
from engine.inputs.providers.exports.assembly import bill_of, reconciliation
from engine.inputs.providers.exports.scan import SortedFiles, scan, sort_files
from engine.inputs.readers.bills.plain import VOCABULARY, usage_from_rows, usage_rows
from engine.inputs.readers.bills.reduced import BillDetails, bill_table, take_details
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.limits import MEGABYTE, MOST_BYTES
from engine.inputs.tables.periods import step_name
from engine.inputs.tables.source import Source
from engine.inputs.tables.streams.parts import parts_of
from engine.inputs.tables.table import Table

REDUCE = "On your own computer, run `cloudplan read usage FILES > usage.csv`, and upload that small file."


def read_bill(sources: Sequence[Source], dialogue: Dialogue, progress: Listener | None) -> tuple[Bill, pd.DataFrame]:
    """The bill in these files, and the same as a small table that reads back to it."""
    check_upload(sources)
    files = sort_files(parts_of(list(dict.fromkeys(sources))), dialogue, VOCABULARY)
    require_data(files)
    bill = _from_tables(files.tables, dialogue) if files.tables else bill_of(scan(files, dialogue, progress), dialogue)
    _describe(bill, dialogue)
    return bill, bill_table(bill)


def check_upload(sources: Sequence[Source]) -> None:
    """Refuse uploads over the size limit. Files on disk may be of any size, since they are scanned."""
    if sum(source.size for source in sources if isinstance(source.content, bytes)) > MOST_BYTES:
        raise InputError(f"The upload is over the limit of {MOST_BYTES // MEGABYTE} MB.", REDUCE)


def require_data(files: SortedFiles) -> None:
    """Refuse files that hold no data, or that mix billing exports with plain tables."""
    if files.exports and files.tables:
        fault = "This is not a billing export, and the other files are."
        raise InputError(fault, "Leave it out, or give it by itself.", file=files.tables[0].file)
    if not files.exports and not files.tables:
        raise InputError("There is no data here, only manifests or empty files.", "Give the export's data files too.")


def _from_tables(tables: list[Table], dialogue: Dialogue) -> Bill:
    details = BillDetails()
    rows = pd.concat([usage_rows(take_details(table, details)) for table in tables], ignore_index=True)
    if len(details.headings) > 1:
        raise InputError("These are several reduced bills.", "Run `cloudplan read usage` once, on all the exports.")
    if len(tables) > 1 and (repeated := rows.duplicated(["timestamp", "pool"])).any():
        time, pool, _ = rows[repeated].iloc[0]
        raise InputError(f"Two files have '{clip(pool)}' at {time}.", "Give each period once, or rename one pool.")
    usage, warnings = usage_from_rows(rows, gaps_are_idle=not details.headings)
    for warning in warnings:
        dialogue.warn(warning)
    return details.bill(usage)


def _describe(bill: Bill, dialogue: Dialogue) -> None:
    usage = bill.usage
    if bill.format:
        dialogue.facts["Format"] = bill.format
    period = f"from {usage.times[0]:%Y-%m-%d} to {usage.times[-1]:%Y-%m-%d}"
    dialogue.facts["Usage"] = f"{plural(len(usage.pools), 'pool')}, {step_name(usage.step)} {period}"
    if bill.charges:
        dialogue.facts["Total"] = reconciliation(bill)
    if bill.held:
        kinds = [held.kind.replace("-", " ") for held in bill.held]
        dialogue.facts["Held"] = listing(plural(kinds.count(kind), kind) for kind in dict.fromkeys(kinds))
