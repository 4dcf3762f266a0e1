"""Time and memory of scanning whole bills, and their totals against an independent sum."""

from __future__ import annotations

import csv
import gzip
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv as arrow_csv

from benchmarks.large_bill import COLUMNS, report_lines
from benchmarks.measuring import run_command
from benchmarks.page import table
from engine.inputs.providers.exports.scan import scan, sort_files
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.source import Source
from engine.inputs.tables.streams.parts import parts_of

FORMS = ("Parquet", "gzipped CSV")
COST_COLUMNS = {
    "demand/aws_cur_2023-11.csv": "lineItem/UnblendedCost",
    "demand/azure_ea_cost_export_2023-09.csv": "CostInBillingCurrency",
    "demand/focus_1.0_sample_aws.csv": "BilledCost",
    "demand/aws_cost_explorer_daily_2024-12.csv": "Total costs($)",
}


def measure(options: Namespace) -> Iterator[tuple[str, str]]:
    yield "bills", table(_scan(form, lines) for form in FORMS for lines in (1_000_000, 3_000_000, 10_000_000))
    if options.data:
        yield "bill-totals", table(_totals(options.data / name, column) for name, column in COST_COLUMNS.items())


def _scan(form: str, lines: int) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bill")
        write_bill(path, form, lines)
        size = path.stat().st_size
        run = run_command("read", "usage", path)
    return {
        "Form": form,
        "Lines": f"{lines:,}",
        "Columns": COLUMNS,
        "File": f"{size / 2**20:,.0f} MB",
        "Seconds": f"{run['wall']:.1f}",
        "Peak memory": f"{run['megabytes']:.0f} MB",
    }


def write_bill(path: Path, form: str, lines: int) -> None:
    if form == "Parquet":
        with pq.ParquetWriter(path, next(report_lines(1, nested=True)).schema) as writer:
            for rows in report_lines(lines, nested=True):
                writer.write_table(rows)
        return
    with gzip.open(path, "wb", compresslevel=1) as file:
        for place, rows in enumerate(report_lines(lines, nested=False)):
            text = pa.BufferOutputStream()
            arrow_csv.write_csv(rows, text, arrow_csv.WriteOptions(include_header=place == 0))
            file.write(text.getvalue())


def _totals(path: Path, column: str) -> dict[str, object]:
    """A bill's total by the scan, beside an exact sum that shares no code with it."""
    dialogue = Dialogue()
    charges = scan(sort_files(parts_of(Source.on_disk(path)), dialogue, frozenset()), dialogue).charges
    scanned = sum(charge.billed for charge in charges)
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row.get("Service") != "Service total"]
    exact = sum(Decimal(row[column] or 0) for row in rows)
    return {
        "File": f"`{path.name}`",
        "Reconciliation": f"{scanned:,.6f}",
        "Independent sum": f"{exact:,.6f}",
        "Agree": "yes" if abs(scanned - float(exact)) < 1e-6 else "NO",
    }
