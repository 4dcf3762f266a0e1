"""The answer for the sample bill, with which the README opens."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import run_command
from benchmarks.page import table
from engine.core.text import money
from engine.questions.portfolio.wording import fall_text

BILL = Path(__file__).parent.parent / "sample_data" / "synthetic_bill.parquet"


def measure(_: Namespace) -> Iterator[tuple[str, str]]:
    answer = run_command("portfolio", "--usage", BILL, "--json")
    currency = answer["currency"]
    now = [purchase for purchase in answer["purchases"] if purchase["month"] == 1]
    orders = [f"{order['commitment']}: {money(order['hourly_commitment'], currency)} an hour" for order in now]
    basis = ", at assumed rates" if answer["assumed_rates"] else ""
    row = {
        "Buy now": "; ".join(orders),
        "Total committed": money(answer["total_committed"], currency),
        "Saving a month": money(answer["monthly_saving"], currency) + basis,
        "Still pays if usage falls by": fall_text(answer["break_even_fall"]),
    }
    yield "sample", table([row])
