"""The purchasing backtest on Snowflake's four regions."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import run_command
from benchmarks.page import table

OFFERS = Path(__file__).parent.parent / "sample_data" / "ec2_us_east_1_2026.csv"
SETTINGS = "--sum INSTANCE_TYPE --part-months drop --no-burstable --processors x86 --min-memory 2 --time-limit 10"


def measure(options: Namespace) -> Iterator[tuple[str, str]]:
    if options.data:
        demand = next(options.data.rglob("snowflake_hourly*.csv.gz"))
        yield "backtest", table(_row(demand, region, terms) for terms in ("12", "12,36") for region in range(1, 5))


def _row(demand: Path, region: int, terms: str) -> dict[str, object]:
    files = "--offers", OFFERS, "--demand", demand, "--where", f"REGION_NUM={region}"
    answer = run_command("select", *files, *SETTINGS.split(), "--terms", terms, "--backtest", "--json")
    rows = answer["backtest"]["rows"]
    savings = {row["strategy"]: f"{row['saving']:.1%}" for row in rows[1:]}
    return {
        "Terms": terms.replace(",", " or "),
        "Region": region,
        "All on-demand": f"${rows[0]['cost']:,.0f}",
        **savings,
    }
