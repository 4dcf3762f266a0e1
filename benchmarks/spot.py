"""The spot paper's cost ratios and speed, and the backtest: `python -m benchmarks.spot FILE --on-demand PRICE`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.page import table
from engine.core.budget import Budget
from engine.inputs.reading import attempt
from engine.inputs.tables.source import Source
from engine.spot import History, Problem, SpotMarket, solve
from engine.spot.analysis import analyse
from engine.spot.backtest import ORACLE, backtest
from engine.spot.problem import HourlyAverages

CLASSES = {"c1.medium": (0.2, "not stated"), "m1.large": (0.4, "67%"), "m1.xlarge": (0.8, "about 50%")}
# The on-demand prices are assumptions: the files do not hold them.
HISTORIES = (
    ("2016, c1.medium", "aws_cli_2016_c1.medium_us-east-1c.json", 0.13, ()),
    ("2020, c5.2xlarge", "aws_2020_eu-west-3a.csv", 0.40, ("InstanceType=c5.2xlarge", "ProductDescription=Linux/UNIX")),
)


def measure(options: argparse.Namespace) -> Iterator[tuple[str, str]]:
    yield "spot-paper", table(_cost_ratios())
    yield "spot-speed", table(_speed())
    if options.data:
        files = {name: (_read(next(options.data.rglob(file)), where), price) for name, file, price, where in HISTORIES}
        yield "spot-backtest", _backtests(files)


def _demand(hours: int, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).normal(0.4, 0.2, hours).clip(0).round(2)


def _read(path: Path, where: tuple[str, ...] = ()) -> History:
    reading = attempt("prices", [Source.open(path)], dict(f"where:{pair}".split("=", 1) for pair in where))
    if reading.error:
        raise SystemExit(str(reading.error))
    history: History = reading.value
    return history


def _cost_ratios() -> Iterator[dict[str, object]]:
    problems = [Problem(_demand(24, seed), 0.2, 0.05, 0.17) for seed in range(200)]
    for name, (rent, published) in CLASSES.items():
        ratios = [solve(p, rent).objective / HourlyAverages.of(p, p.just_in_time, rent).cost for p in problems]
        yield {"Machine": name, "Paper": published, "Ours": f"{np.mean(ratios):.0%}"}


def _speed() -> Iterator[dict[str, object]]:
    market = SpotMarket(_read(Path("sample_data/synthetic_volatile_prices.csv")), 0.4)
    runs = (
        ("tree", 6, None),
        ("stochastic", 6, None),
        ("stochastic", 60, None),
        ("stochastic", 168, None),
        ("stochastic", 744, None),
        ("stochastic", 168, 1.5),
    )
    for method, hours, capacity in runs:
        result = solve(
            Problem(_demand(hours), 0.02, 0.05, 0.17, capacity=capacity), market, method, time_limit=30, solver="highs"
        )
        work = f"`{method}`, {hours} hours" + (f", capacity {capacity} GB" if capacity else "")
        if method == "tree":
            work += " (3 prices, on HiGHS)"
        yield {
            "Work": work,
            "Seconds": f"{result.seconds:.3f}",
            "Proven gap": f"{result.gap:.2%}",
        }
    budget = Budget(600)
    analyse(market.history, 24, budget)
    yield {
        "Work": "SARIMA on 60 days: search, scoring and diagnostics",
        "Seconds": f"{budget.elapsed:.1f}",
        "Proven gap": "",
    }


def _backtests(histories: dict[str, tuple[History, float]]) -> str:
    columns = {}
    for name, (history, on_demand) in histories.items():
        replay = backtest(Problem(_demand(24), on_demand / 20), SpotMarket(history, on_demand), Budget(600))
        found = analyse(history, 24, Budget(600))
        column = {strategy: f"{share:.2%}" for strategy, share in replay.overpayment.drop(ORACLE).items()}
        column |= {
            "Windows": str(len(replay.costs)),
            "SARIMA beats the mean and the last price": "yes" if found.helps else "no",
        }
        columns[f"{name} (on-demand taken as {on_demand:.2f})"] = column
    return table({"Strategy": row} | {name: column[row] for name, column in columns.items()} for row in column)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--on-demand", type=float, required=True)
    parser.add_argument("--where", action="append", default=[], metavar="COLUMN=VALUE")
    given = parser.parse_args()
    print(_backtests({given.file.name: (_read(given.file, tuple(given.where)), given.on_demand)}))
