"""Advice on months that it has not seen: savings beside the look-back rule, and how often the 90% band holds."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.page import table
from engine.core.budget import Budget
from engine.core.parallel import open_pool
from engine.portfolio import Commitment, Tariff, Usage
from engine.portfolio.backtest import backtest
from engine.uncertainty.futures import draw_futures
from engine.uncertainty.levels import USUAL_ERROR, fit_levels

HISTORIES = ("hpc2n", "lanl_cm5", "osc", "teaching_site_loads", "wikipedia_manning")
PLANS = {12: 0.72, 36: 0.5}  # by term, the rate for a list price of 1
RESERVED = 0.63
USUAL_ERRORS = (0.05, USUAL_ERROR, 0.2)
LEADS = (1, 6, 12)


@dataclass(frozen=True)
class BacktestSavings:
    """What each strategy saved, in percent of the on-demand bill. `rules` is by kind of commitment."""

    rules: dict[str, float]
    ours: float
    hindsight: float


def measure(options: Namespace) -> Iterator[tuple[str, str]]:
    if not options.data:
        return
    whole = {name: _history(options.data, name) for name in HISTORIES}
    regions = _snowflake(options.data)
    series = {name: _months(usage, -36, None) for name, usage in whole.items()}
    series |= {f"{name}, first 34 months": _months(whole[name], 0, 34) for name in HISTORIES[3:]}
    series |= {f"Snowflake {region}": usage.sum(axis=1).to_frame() for region, usage in regions.items()}
    series |= {f"Snowflake {region}, type {kind}": regions[region][[kind]] for region in (2, 4) for kind in "ABI"}
    fleets = {f"Snowflake {region}": usage[["A", "B", "I"]] for region, usage in regions.items()}
    fleets |= {name: series[name] for name in HISTORIES[:3]}

    yield "advice-band", table(_band_rows(whole))
    yield "advice-pools", _single_pools(series)
    yield "advice-fleets", _fleets(fleets)


def _single_pools(series: dict[str, pd.DataFrame]) -> str:
    runs = [(name, term, error) for name in series for term in PLANS for error in USUAL_ERRORS]
    tasks = [partial(_savings, series[name], term, False, error) for name, term, error in runs]
    with open_pool(None, None) as pool:
        savings = {runs[place]: found for place, found in pool.run(tasks)}

    rows = []
    for name in series:
        # Series from one source resemble each other, so all of them are left out together.
        others = [other for other in series if _source(other) != _source(name)]
        chosen = max(
            USUAL_ERRORS, key=lambda e: sum(savings[other, term, e].ours for other in others for term in PLANS)
        )
        for term in PLANS:
            shipped, unseen = savings[name, term, USUAL_ERROR], savings[name, term, chosen]
            rule = shipped.rules["compute-plan"]
            rows.append((name, term, rule, shipped.ours, unseen.ours, shipped.hindsight, shipped.ours - rule))
    columns = ["Series", "Term", "Look-back", "Cloudplan", "Left out", "Hindsight", "Ahead by"]
    return _with_mean(pd.DataFrame(rows, columns=columns).astype({"Term": str}))


def _fleets(fleets: dict[str, pd.DataFrame]) -> str:
    with open_pool(None, None) as pool:
        savings = dict(pool.run(partial(_savings, usage, 12, True, USUAL_ERROR) for usage in fleets.values()))
    rows = []
    for place, name in enumerate(fleets):
        found = savings[place]
        rows.append((name, found.rules["reservation"], found.rules["compute-plan"], found.ours, found.hindsight))
    columns = ["Fleet", "Look-back, reservations", "Look-back, plan", "Cloudplan", "Hindsight"]
    return _with_mean(pd.DataFrame(rows, columns=columns))


def _savings(frame: pd.DataFrame, term: int, reservations: bool, usual_error: float) -> BacktestSavings:
    usage = Usage.from_frame(frame)
    commitments = [Commitment("plan", "compute-plan", term, 0.001, dict.fromkeys(usage.pools, PLANS[term]))]
    if reservations:
        commitments += [Commitment(pool, "reservation", term, RESERVED, {pool: RESERVED}) for pool in usage.pools]
    run = backtest(usage, Tariff(dict.fromkeys(usage.pools, 1.0), commitments), Budget(120), usual_error=usual_error)
    rules = {kind: 100 * run.saving(plan) for kind, plan in run.rules.items()}
    return BacktestSavings(rules, 100 * run.saving(run.ours), 100 * run.saving(run.hindsight))


def _band_rows(histories: dict[str, pd.DataFrame]) -> Iterator[dict[str, object]]:
    held = {name: _inside_band(usage.iloc[:, 0].resample("MS").mean()) for name, usage in histories.items()}
    held["All"] = pd.concat(held.values())
    for name, inside in held.items():
        shares = {f"{lead} ahead": f"{inside[lead].mean():.0%} of {inside[lead].count()}" for lead in LEADS}
        yield {"Series": name, **shares}


def _inside_band(months: pd.Series) -> pd.DataFrame:
    """Whether the band held a later month's mean, as 1 or 0: a row for each forecast, a column for each lead."""
    means, rows = months.to_numpy(), []
    for known in range(3, len(means)):
        futures = draw_futures(fit_levels(means[None, :known]), np.random.default_rng(0), 400, max(LEADS))
        low, high = np.quantile(futures.levels[0], [0.05, 0.95], axis=0)
        later = means[known:]
        rows.append({k: float(low[k - 1] <= later[k - 1] <= high[k - 1]) for k in LEADS if k <= len(later)})
    return pd.DataFrame(rows)


def _with_mean(rows: pd.DataFrame) -> str:
    means = {rows.columns[0]: "**Mean**", **rows.select_dtypes("number").mean()}
    records = [*rows.to_dict("records"), dict.fromkeys(rows.columns, "") | means]
    return table({k: f"{v:.1f}" if isinstance(v, float) else v for k, v in record.items()} for record in records)


def _source(name: str) -> str:
    return name.split()[0].rstrip(",")


def _history(data: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(next(data.rglob(f"{name}.csv.gz")), index_col=0, parse_dates=True)


def _months(usage: pd.DataFrame, first: int, last: int | None) -> pd.DataFrame:
    months = usage.index.to_period("M")
    return usage[months.isin(months.unique()[first:last])]


def _snowflake(data: Path) -> dict[int, pd.DataFrame]:
    rows = pd.read_csv(next(data.rglob("snowflake_hourly*.csv.gz")), parse_dates=["USAGE_HOUR"])
    return {
        region: own.pivot(index="USAGE_HOUR", columns="INSTANCE_TYPE", values="NORM_USAGE").fillna(0)
        for region, own in rows.groupby("REGION_NUM")
    }
