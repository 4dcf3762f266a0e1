"""The uncertainty paper's Tables 3 to 5, and the cost of many scenarios."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.instances import catalog, demand_curve
from benchmarks.measuring import run_command
from benchmarks.page import table
from engine.inputs.providers.catalog import Catalog
from engine.selection import Demand, Offer
from engine.uncertainty import UniformSpread, solve, solve_saa
from engine.uncertainty.values import average_plan

# The paper's Table 2: capacity, on-demand cost, the hybrid's upfront and usage cost, and the subscription's cost.
TABLE_2 = ((0.2, 19.04, 102, 4.38, 151), (13, 126.29, 648, 54.02, 1271), (124.5, 1264.36, 6482, 540.2, 12706))
OFFERS = [
    Offer(f"{size} ECU {name}", size, term, upfront, 0, usage, 10)
    for size, on_demand, part, rate, whole in TABLE_2
    for name, term, upfront, usage in (
        ("on-demand", 1, 0, on_demand),
        ("hybrid", 12, part, rate),
        ("subscription", 12, whole, 0),
    )
]
PENALTY = 30
MANY_SCENARIOS_SECONDS, SAMPLING_SECONDS = 5, 15
SPREADS = {"smaller": (7.5, 15), "larger": (15, 20)}
TABLE_3 = {
    ("uniform", "smaller"): ("12,216 to 12,544", "23 to 32"),
    ("uniform", "larger"): ("12,588 to 13,055", "114 to 160"),
    ("Gaussian", "smaller"): ("15,969 to 17,111", "24 to 35"),
    ("Gaussian", "larger"): ("16,265 to 17,368", "109 to 156"),
}
TABLE_4 = {"smaller": "16.0% to 18.0%", "larger": "24.2% to 29.9%"}
TABLE_5 = {"smaller": "27.4% to 42.1%", "larger": "39.0% to 53.8%"}
CURVES = 5


def measure(_: Namespace) -> Iterator[tuple[str, str]]:
    yield "uncertainty-3", table(_table_3())
    yield "uncertainty-4", table(_table_4())
    yield "uncertainty-5", table(_table_5())
    yield "uncertainty-speed", table(_speed())


def _spreads(base: str, size: str, months: int) -> list[UniformSpread]:
    rng = np.random.default_rng(months)
    curves = rng.uniform(30, 80, (CURVES, months)) if base == "uniform" else rng.normal(75, 15, (CURVES, months))
    return [UniformSpread(Demand.monthly(curve), *SPREADS[size]) for curve in curves]


def _span(values: Sequence[float], style: str) -> str:
    return f"{min(values):{style}} to {max(values):{style}}"


def _table_3() -> Iterator[dict[str, object]]:
    for (base, size), (cost, variance) in TABLE_3.items():
        results = [solve_saa(OFFERS, spread, PENALTY) for spread in _spreads(base, size, 24)]
        yield {
            "Base curves": base,
            "Spread": size,
            "Paper: cost": cost,
            "Ours": _span([result.objective for result in results], ",.0f"),
            "Paper: variance": variance,
            "Our variance": _span([result.details["saa"].gap_variance for result in results], ",.0f"),
            "Our gap, 95% limit": _span([r.details["saa"].gap_limit / r.objective for r in results], ".3%"),
        }


def _table_4() -> Iterator[dict[str, object]]:
    for size, published in TABLE_4.items():
        row: dict[str, object] = {"Spread": size, "Paper": published}
        for name, booked in (("On-demand always available", False), ("On-demand booked in advance", True)):
            plans = [
                solve_saa(OFFERS, spread, PENALTY, replications=3, book_on_demand=booked).plan
                for spread in _spreads("Gaussian", size, 24)
            ]
            row[name] = _span([average_plan(p.problem, 2, 0).objective / p.objective - 1 for p in plans], ".1%")
        yield row


def _table_5() -> Iterator[dict[str, object]]:
    for size, published in TABLE_5.items():
        reductions, seconds = [], []
        for spread in _spreads("Gaussian", size, 36):
            ours = solve_saa(OFFERS, spread, PENALTY)
            sample = replace(ours.plan.problem, scenarios=ours.details["saa"].choosing_sample)
            bred = solve(sample, "genetic", time_limit=max(ours.seconds, 2)).plan.under(ours.plan.problem.scenarios)
            reductions.append(1 - ours.objective / bred.objective)
            seconds.append(ours.seconds)
        yield {
            "Spread": size,
            "Paper": published,
            "Ours": _span(reductions, ".1%"),
            "Seconds for SAA": _span(seconds, ".1f"),
        }


def _speed() -> Iterator[dict[str, object]]:
    rng = np.random.default_rng(0)
    offers, curve = Catalog(tuple(catalog(rng, 36, real_billing=False, limit=10))).table(), demand_curve(rng, 36)
    runs = [(80, "extensive", 20), (80, "l-shaped", 20), (80, "auto", 2), (800, "auto", 2)]
    runs.append((10_000, "auto", MANY_SCENARIOS_SECONDS))
    for count, method, limit in runs:
        levels = UniformSpread(Demand.monthly(curve), 15, 20).draw(np.random.default_rng(1), count).levels.round(2)
        scenario, month = np.indices(levels.shape).reshape(2, -1) + 1
        rows = pd.DataFrame({"scenario": scenario, "month": month, "demand": levels.ravel()})
        flags = f"--json --penalty {PENALTY} --method {method} --time-limit {limit} --solver highs"
        yield _speed_row(f"{count:,}", run_command("uncertain", *flags.split(), offers=offers, scenarios=rows), "gap")
    demand = pd.DataFrame({"month": np.arange(36) + 1, "demand": curve})
    flags = f"--json --penalty {PENALTY} --spread uniform --time-limit {SAMPLING_SECONDS}"
    answer = run_command("uncertain", *flags.split(), offers=offers, demand=demand)
    yield _speed_row("SAA: 10 × 80, reference 1,000", answer, "estimated_gap")


def _speed_row(scenarios: str, answer: dict[str, float], gap: str) -> dict[str, object]:
    return {
        "Scenarios": scenarios,
        "Method": f"`{answer['method']}`",
        "Cost": f"{answer['objective']:,.1f}",
        "Gap": f"{answer[gap]:.3%}",
        "Solving": f"{answer['seconds']:.2f} s",
        "Whole command": f"{answer['wall']:.1f} s",
        "Peak memory": f"{answer['megabytes']:.0f} MB",
    }
