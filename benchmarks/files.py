"""Time and memory of reading, as files grow."""

from __future__ import annotations

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import run_command
from benchmarks.page import table


def measure(_: Namespace) -> Iterator[tuple[str, str]]:
    forms = (
        (100_000, "CSV"),
        (1_000_000, "CSV"),
        (1_000_000, "CSV of 40 series"),
        (1_000_000, "German CSV"),
        (1_000_000, "Parquet"),
    )
    yield "files", table(_read(rows, form) for rows, form in forms)


def _read(count: int, form: str) -> dict[str, object]:
    series = 40 if "series" in form else 1
    stamps = pd.date_range("2025-01-01", periods=count // series, freq="h" if series > 1 else "min").repeat(series)
    rows = pd.DataFrame({"timestamp": stamps, "demand": np.random.default_rng(0).uniform(0, 5000, count).round(2)})
    if series > 1:
        rows["cluster"] = np.arange(count) % series
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "demand")
        if form == "Parquet":
            rows.to_parquet(path)
        else:
            style = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"} if "German" in form else {}
            rows.to_csv(path, index=False, **style)
        flags = ["--sum", "cluster"] if series > 1 else []
        run = run_command("read", "demand", path, *flags)
    return {
        "Rows": f"{count:,}",
        "Form": form,
        "Seconds": f"{run['wall']:.1f}",
        "Peak memory": f"{run['megabytes']:.0f} MB",
    }
