"""The portfolio's solver as fleets grow, and beside finoptim and a plain linear program."""

from __future__ import annotations

import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import run_command
from benchmarks.page import table
from engine.core.budget import Budget
from engine.portfolio import Commitment, Plan, Problem, Purchase, Tariff, Usage, known_usage, solve
from engine.portfolio.linear import merged_program
from engine.portfolio.relaxation import SmoothCostModel

YEAR = pd.date_range("2027-01-01", periods=8760, freq="h")
RIVAL_SECONDS = 120


def measure(_: Namespace) -> Iterator[tuple[str, str]]:
    sizes = ((10, 10, 0.0), (100, 10, 0.0), (100, 10, 0.6), (1000, 50, 0.0))
    yield "portfolio", table(_scaling_row(*size) for size in sizes)
    yield "portfolio-rivals", table(_rivals_row(pools) for pools in (3, 10, 30))


def fleet(pools: int, flat_share: float = 0.0) -> tuple[pd.DataFrame, Tariff]:
    """Two sizes a family, each with its own daily wave and trend. Some are flat instead, as many real pools are."""
    rng = np.random.default_rng(pools)
    names = [f"f{place // 2}.{place % 2}" for place in range(pools)]
    hours, age = YEAR.hour.to_numpy()[:, None], np.linspace(0, 1, len(YEAR))[:, None]
    waves = rng.uniform(0, 0.6, pools) * np.sin((hours - rng.uniform(0, 24, pools)) * np.pi / 12)
    shape = (1 + waves + rng.normal(0, 0.1, waves.shape)) * (1 + rng.uniform(-0.8, 0.8, pools) * age)
    shape[:, rng.random(pools) < flat_share] = 1
    usage = pd.DataFrame((rng.lognormal(3, 1, pools).round() * shape).clip(0).round(2), YEAR, names)

    prices = dict(zip(names, rng.uniform(0.05, 0.6, pools).round(3).tolist(), strict=True))
    commitments = []
    for term, share in ((12, 0.63), (36, 0.43)):
        wide = {pool: prices[pool] * (share + rng.uniform(0.06, 0.12)) for pool in names}
        commitments.append(Commitment(f"compute {term}", "compute-plan", term, 0.001, wide))
        for first in range(0, pools, 2):
            narrow = {pool: prices[pool] * (share + rng.uniform(-0.02, 0.02)) for pool in names[first : first + 2]}
            commitments.append(Commitment(f"family {first} {term}", "family-plan", term, 0.001, narrow))
        for pool in names[::2]:
            rate = prices[pool] * (share - 0.025)
            commitments.append(Commitment(f"{pool} {term}", "reservation", term, rate, {pool: rate}))
    return usage, Tariff(prices, commitments)


def _scaling_row(pools: int, seconds: float, flat_share: float) -> dict[str, object]:
    usage, tariff = fleet(pools, flat_share)
    rows = [("on-demand", "on-demand", 1, np.nan, pool, price) for pool, price in tariff.list_prices.items()]
    rows += [(c.name, c.kind, c.term_months, c.step, *rate) for c in tariff.commitments for rate in c.rates.items()]
    rates = pd.DataFrame(rows, columns=["commitment", "kind", "term_months", "step", "pool", "rate"])
    with tempfile.TemporaryDirectory() as folder:
        usage.rename_axis("timestamp").reset_index().to_parquet(path := Path(folder, "usage.parquet"))
        flags = ["--usage-is", "future", "--pro-rata", "--time-limit", seconds, "--json"]
        run = run_command("portfolio", "--usage", path, *flags, rates=rates)
    return {
        "Pools": f"{pools:,}",
        "Flat pools": f"{flat_share:.0%}",
        "Commitments": f"{len(tariff.commitments):,}",
        "Time limit": f"{seconds} s",
        "Solving": f"{run['seconds']:.1f} s",
        "Whole command": f"{run['wall']:.1f} s",
        "Proven gap": f"{run['gap']:.3%}",
        "Peak memory": f"{run['megabytes']:,.0f} MB",
    }


def _rivals_row(pools: int) -> dict[str, object]:
    """On what finoptim can express: a one-year reservation for each pool, and one plan. Terms count in full."""
    usage, tariff = fleet(pools)
    plan = next(c for c in tariff.commitments if c.name == "compute 12")
    rates = {pool: 0.62 * price for pool, price in tariff.list_prices.items()}
    reserved = [Commitment(pool, "reservation", 12, rate, {pool: rate}) for pool, rate in rates.items()]
    problem = Problem(replace(tariff, commitments=[plan, *reserved]), known_usage(Usage.from_frame(usage)))
    ours = solve(problem)

    def against_ours(cost: float, started: float) -> str:
        return f"{cost / ours.objective - 1:+.3%}, {time.perf_counter() - started:.1f} s"

    started = time.perf_counter()
    rival = _finoptim(usage, problem, plan, rates)
    row = {"Pools": pools, "Cloudplan": f"{ours.objective:,.0f}, {ours.seconds:.1f} s", "Proven gap": f"{ours.gap:.3%}"}
    row["finoptim"] = against_ours(rival.objective, started) if rival else "not installed"
    started, nothing_whole = time.perf_counter(), np.zeros(pools + 1, bool)
    _, optimum = merged_program(
        SmoothCostModel.of(problem), ours.plan.bought, 744, nothing_whole, Budget(RIVAL_SECONDS)
    )
    row["Linear program"] = against_ours(optimum, started) if optimum > 0 else f"unfinished in {RIVAL_SECONDS} s"
    return row


def _finoptim(usage: pd.DataFrame, problem: Problem, plan: Commitment, reserved: dict[str, float]) -> Plan | None:
    """Its purchase, billed as ours is."""
    try:
        import finoptim
    except ImportError:
        return None
    prices = pd.DataFrame({"OD": problem.tariff.list_prices, "SP1Y": plan.rates, "RI1Y": reserved}).T
    levels = finoptim.optimise(usage, prices, period="H").optimal_arangment["one_year_commitments"]
    purchases = [Purchase(pool, 1, levels[pool] * rate) for pool, rate in reserved.items()]
    return Plan.of(problem, [*purchases, Purchase(plan.name, 1, levels["savings plans"])])
