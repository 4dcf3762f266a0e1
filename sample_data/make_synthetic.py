"""Writes the synthetic samples again: `python sample_data/make_synthetic.py`."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent


def monthly_demand(rng: np.random.Generator) -> pd.DataFrame:
    """A growing service with a peak before each new year, in vCPUs."""
    month = np.arange(36)
    demand = (260 + 5.5 * month) * (1 + 0.16 * np.cos(2 * np.pi * (month - 10) / 12)) + rng.normal(0, 12, 36)
    return pd.DataFrame({"month": pd.period_range("2027-01", periods=36, freq="M"), "demand": demand.round()})


def hourly_demand(rng: np.random.Generator) -> pd.DataFrame:
    """A growing service with working-day peaks, in vCPUs."""
    hours = pd.date_range("2027-01-01", "2029-12-31 23:00", freq="h")
    daytime = np.exp(-0.5 * ((hours.hour.to_numpy() - 14) / 3.5) ** 2) * np.where(hours.day_of_week < 5, 1, 0.3)
    demand = np.linspace(190, 330, len(hours)) * (1 + 0.9 * daytime) * rng.lognormal(0, 0.06, len(hours))
    return pd.DataFrame({"timestamp": hours.strftime("%Y-%m-%d %H:%M"), "demand": demand.round()})


def hourly_spend(rng: np.random.Generator) -> pd.DataFrame:
    """The hourly demand, at 4 cents a vCPU."""
    rows = hourly_demand(rng)
    return rows.assign(**{"spend (USD)": rows["demand"] * 0.04}).drop(columns="demand")


def held(_: np.random.Generator) -> pd.DataFrame:
    rows = [("Older Savings Plan", 2.0, 27, 5), ("Newer Savings Plan", 1.5, 50, 20)]
    return pd.DataFrame(rows, columns=["offer", "hourly_commitment", "discount", "months_left"])


def campaign_demand(rng: np.random.Generator) -> pd.DataFrame:
    """Simulation campaigns in the range that the selection paper describes (32 to 137 compute units)."""
    demand = 80 + 38 * np.sin(np.arange(36) / 1.9 + 2.4) + rng.normal(0, 13, 36)
    return pd.DataFrame({"month": np.arange(36) + 1, "demand": demand.clip(32, 137).round()})


def scenarios(rng: np.random.Generator) -> pd.DataFrame:
    """Forty futures of the monthly demand. In a third of them a large customer arrives."""
    base, rows = monthly_demand(rng), []
    for scenario in range(1, 41):
        growth = np.exp(rng.normal(0, 0.12) * np.arange(36) / 12)
        has_arrived = np.arange(36) >= rng.integers(6, 24)
        customer = 150 * has_arrived if scenario % 3 == 0 else 0
        rows.append(base.assign(scenario=scenario, demand=(base["demand"] * growth + customer).round()))
    return pd.concat(rows)[["scenario", "month", "demand"]]


def _market(prices: np.ndarray) -> pd.DataFrame:
    hours = pd.date_range("2026-10-01", periods=len(prices), freq="h").strftime("%Y-%m-%d %H:%M")
    return pd.DataFrame({"timestamp": hours, "price": prices.round(4), "on_demand": 0.4, "currency": "USD"})


def volatile_prices(rng: np.random.Generator) -> pd.DataFrame:
    """Sixty days with a daily wave, lingering noise, and spikes past the on-demand price."""
    noise, spiking = np.zeros(1440), np.zeros(1440, bool)
    for hour in range(1, 1440):
        noise[hour] = 0.6 * noise[hour - 1] + rng.normal(0, 0.24)
        spiking[hour] = rng.random() < (0.65 if spiking[hour - 1] else 0.03)
    wave = 0.15 * np.cos(2 * np.pi * (np.arange(1440) - 15) / 24)
    return _market(0.13 * np.exp(wave + noise + 1.1 * spiking))


def calm_prices(rng: np.random.Generator) -> pd.DataFrame:
    """Sixty days of small steps every few hours, like AWS since 2017."""
    return _market(0.14 * np.exp(np.cumsum(rng.normal(0, 0.004, 1440) * (rng.random(1440) < 0.15))))


def spot_demand(rng: np.random.Generator) -> pd.DataFrame:
    """The spot paper's N(0.4, 0.2) GB an hour."""
    return pd.DataFrame({"hour": np.arange(48) + 1, "demand_gb": rng.normal(0.4, 0.2, 48).clip(0).round(2)})


def availability(rng: np.random.Generator) -> pd.DataFrame:
    """Six weeks of a scarce GPU zone. Spells are log-normal: most last under an hour, and a few over a day."""
    stamps = pd.date_range("2026-10-05", periods=6 * 7 * 144, freq="10min").strftime("%Y-%m-%d %H:%M")
    available: list[int] = []
    while len(available) < len(stamps):
        available += [1] * int(np.ceil(rng.lognormal(1.2, 1.5)))
        available += [0] * int(np.ceil(rng.lognormal(0.9, 1.6)))
    return pd.DataFrame({"timestamp": stamps, "available": available[: len(stamps)]})


def batch_resources(rng: np.random.Generator) -> pd.DataFrame:
    """The EC2 sample's on-demand prices, with invented quotas."""
    offers = pd.read_csv(HERE / "ec2_us_east_1_2026.csv").query("term_months == 1 and burstable == 'no'")
    resources = {
        "resource": offers["offer"].str.split().str[0],
        "cost": offers["monthly_usage_cost"] / 730,
        "available": rng.choice([12, 16, 24, 40], len(offers)),
        "vcpus": offers["capacity"],
    }
    return pd.DataFrame(resources).join(offers[["memory_gb", "processor", "currency"]])


def batch_tasks(rng: np.random.Generator) -> pd.DataFrame:
    """Thirty stages, with rules that also fit a price catalog."""
    needs = {
        "coordinator": ("vcpus >= 2 and memory_gb >= 8", 2),
        "workers": ("vcpus >= 4", 22),
        "x86 workers": ("vcpus >= 2 and processor = x86", 20),
        "Arm builders": ("processor = Arm and memory_gb >= 8", 12),
        "cache": ("memory_gb >= 16", 14),
        "big joins": ("memory_gb >= 32", 8),
        "solver": ("vcpus >= 8 and processor = x86", 7),
    }
    rows = [
        (f"{stage} {dataset}", slot, rng.integers(1, needs[slot][1] + 1), needs[slot][0])
        for dataset in ("orders", "clicks", "stock", "images", "search")
        for stage in ("ingest", "clean", "join", "train", "score", "publish")
        for slot in ["coordinator", *rng.choice(list(needs)[1:], rng.integers(1, 3), replace=False)]
    ]
    return pd.DataFrame(rows, columns=["task", "slot", "count", "accepts"])


def jobs(rng: np.random.Generator) -> pd.DataFrame:
    """Services for three continents' working days, and night work, in cores."""
    peaks = {"Europe": 12, "Americas": 19, "Asia": 5, "night": 1}
    names = [
        (f"{service} {region}", hour)
        for region, hour in peaks.items()
        for service in ("web", "api", "search", "feed", "media", "billing")
    ]
    mean = rng.uniform(1.5, 8, len(names))
    columns = {
        "job": [name for name, _ in names],
        "tasks": rng.integers(8, 60, len(names)),
        "mean": mean.round(1),
        "amplitude": (mean * rng.uniform(0.25, 0.8, len(names))).round(1),
        "peak_hour": (np.array([hour for _, hour in names]) + rng.normal(0, 1.2, len(names))).round(1) % 24,
    }
    return pd.DataFrame(columns)


def traces(rng: np.random.Generator) -> pd.DataFrame:
    """A week of such services at half the size, every 15 minutes, with noise and rare bursts."""
    stamps, hours, rows = pd.date_range("2026-11-02", periods=672, freq="15min"), np.arange(672) / 4, []
    for job in jobs(rng).itertuples():
        wave = (job.mean + job.amplitude * np.cos((hours - job.peak_hour) * np.pi / 12)) / 2
        noise = np.convolve(rng.normal(0, 0.04, 675), np.ones(4), "valid") + 0.3 * (rng.random(672) < 0.01)
        rows.append(
            pd.DataFrame(
                {"timestamp": stamps, "job": job.job, "cpu": (wave * np.exp(noise)).round(2), "tasks": job.tasks // 4}
            )
        )
    return pd.concat(rows)


SAMPLES = {
    "synthetic_jobs.csv": jobs,
    "synthetic_traces.csv.gz": traces,
    "synthetic_batch_resources.csv": batch_resources,
    "synthetic_batch_tasks.csv": batch_tasks,
    "synthetic_volatile_prices.csv": volatile_prices,
    "synthetic_calm_prices.csv": calm_prices,
    "synthetic_spot_demand.csv": spot_demand,
    "synthetic_availability.csv": availability,
    "synthetic_scenarios.csv": scenarios,
    "synthetic_monthly_demand.csv": monthly_demand,
    "synthetic_hourly_demand.csv.gz": hourly_demand,
    "synthetic_hourly_spend.csv.gz": hourly_spend,
    "synthetic_held.csv": held,
    "synthetic_campaign_demand.csv": campaign_demand,
}

if __name__ == "__main__":
    for name, make in SAMPLES.items():
        packing = {"method": "gzip", "mtime": 0} if name.endswith(".gz") else None
        make(np.random.default_rng(1)).to_csv(HERE / name, index=False, float_format="%g", compression=packing)
