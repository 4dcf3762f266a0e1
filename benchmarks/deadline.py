"""The deadline policy's speed, and its cost on availability that it has not seen."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import run_command
from benchmarks.page import table
from engine.core.budget import Budget
from engine.deadline import Availability, DeadlineJob
from engine.deadline.backtest import backtest

JOB = DeadlineJob(48, 60, 12, 0.9731, 3.06)


def measure(options: Namespace) -> Iterator[tuple[str, str]]:
    yield "deadline-speed", table(_speed_row(*size) for size in ((48, 60), (120, 168), (400, 720)))
    if options.data:
        costs = {path.stem: _mean_costs(path) for path in sorted(options.data.rglob("availability/*.json"))}
        costs["**Mean**"] = pd.DataFrame(costs).mean(axis=1)
        yield "deadline-backtest", table(_cost_row(zone, means) for zone, means in costs.items())


def _speed_row(work: float, deadline: float) -> dict[str, object]:
    spells = np.random.default_rng(0).zipf(1.6, 400).clip(1, 200)
    flags = np.repeat(np.arange(len(spells)) % 2, spells)
    times = pd.date_range("2027-01-01", periods=len(flags), freq="10min")
    job = ["--work-hours", work, "--deadline-hours", deadline, "--restart-minutes", JOB.restart_minutes]
    prices = ["--spot-price", JOB.spot_price, "--on-demand", JOB.on_demand]
    history = pd.DataFrame({"timestamp": times, "available": flags})
    run = run_command("deadline", *job, *prices, "--json", availability=history)
    return {
        "Work": f"{work} hours",
        "Deadline": f"{deadline} hours",
        "Program": "exact" if run["status"] == "optimal" else "coarse grid",
        "Solving": f"{run['seconds']:.2f} s",
        "Whole command": f"{run['wall']:.1f} s",
        "Peak memory": f"{run['megabytes']:.0f} MB",
    }


def _mean_costs(path: Path) -> pd.Series:
    saved = json.loads(path.read_text())
    history = Availability(np.array(saved["data"]) > 0, saved["metadata"]["gap_seconds"] / 60)
    return backtest(JOB, history, Budget(600), windows=30).mean()


def _cost_row(zone: str, means: pd.Series) -> dict[str, object]:
    gap = means["uniform-progress"] - means["hindsight"]
    closed = f"{(means['uniform-progress'] - means['auto']) / gap:.0%}" if gap > 0.5 else "no gap"
    costs = {f"`{name}`": f"{means[name]:.1f}" for name in ("greedy", "uniform-progress", "auto")}
    return {"Zone, GPU and count": zone, **costs, "Hindsight": f"{means['hindsight']:.1f}", "Gap closed": closed}
