"""The `rates` command."""

from __future__ import annotations

import argparse
import sys

from engine.cli.app import Commands
from engine.cli.files import open_files, read_files
from engine.cli.flags import add_reading_flags
from engine.core.budget import Budget, Progress
from engine.core.errors import check_number
from engine.core.exports import csv_text
from engine.core.text import clip
from engine.inputs.providers.bill import Bill
from engine.inputs.reading import attempt

TIME_LIMIT = 900


def add_command(commands: Commands) -> None:
    summary = "Fetch current rates for a bill's pools from AWS's and Azure's public prices, and print them as CSV."
    parser = commands.add_parser("rates", help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("--usage", nargs="+", required=True, metavar="FILE", help="the bill")
    parser.add_argument("--refresh", action="store_true", help="fetch again, whatever the cache holds")
    parser.add_argument(
        "--time-limit", type=float, default=TIME_LIMIT, metavar="N", help=f"seconds for fetching (default {TIME_LIMIT})"
    )
    add_reading_flags(parser)
    parser.set_defaults(run=_print_rates)


def _print_rates(options: argparse.Namespace) -> None:
    from engine.inputs.fetching import fetch_with_notes
    from engine.questions.portfolio.pricing import price_bill, rates_table

    check_number(options.time_limit, "time_limit", above=True)
    bill: Bill = read_files(open_files({"usage": ("usage", options.usage)}), options)["usage"].value
    fetched = fetch_with_notes(bill, Budget(options.time_limit, _show_progress), refresh=options.refresh)
    print(*fetched.notes, sep="\n", file=sys.stderr)
    rates = attempt("rates", fetched.sources, {})
    if rates.error:
        raise rates.error
    priced = price_bill(bill, rates.value, None, bill.usage.next_month)
    left_out = [f"{clip(pool)}: {why}" for pool, why in priced.unmatched[["pool", "why"]].to_numpy()]
    for line in (*rates.dialogue.warnings, *priced.warnings, *priced.notes, *left_out):
        print(line, file=sys.stderr)
    sys.stdout.write(csv_text(rates_table(priced.tariff, priced.currency)))


def _show_progress(progress: Progress) -> None:
    print(progress.message, file=sys.stderr, flush=True)
