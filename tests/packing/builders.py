"""Small synthetic jobs, traces and catalogs."""

import numpy as np
import pandas as pd

from engine.packing import Job

HEADER = "offer,capacity,term_months,monthly_usage_cost,memory_gb,burstable,processor,currency\n"
OFFERS = ("offers.csv", HEADER + "small,8,1,100,16,no,x86,EUR\nbig,16,1,230,64,no,x86,EUR\n")
QUICK = ("--time-limit", 2)


def traces(scale=1.0, header="cpu"):
    """Four pods each of two workloads, which peak at 3 cores twelve hours apart."""
    times = pd.date_range("2026-03-02", periods=7 * 24, freq="h")
    wave = np.cos(times.hour.to_numpy() * np.pi / 12)
    rows = [
        pd.DataFrame({"timestamp": times, "job": f"shop/{name}", header: scale * (1.6 + 1.4 * swing), "tasks": 4})
        for name, swing in (("day", -wave), ("night", wave))
    ]
    return "traces.csv", pd.concat(rows).to_csv(index=False)


def capped_jobs(rng, count, most_tasks=4):
    noisy = rng.random() < 0.5
    return [
        Job(
            f"j{j}",
            int(rng.integers(1, most_tasks + 1)),
            mean,
            amplitude=rng.uniform(0, mean),
            peak_hour=rng.uniform(0, 24),
            memory=rng.uniform(0, 6),
            noise=rng.uniform(0, 0.5) if noisy else 0,
            max_per_node=[None, None, 1, 2][rng.integers(4)],
        )
        for j, mean in enumerate(rng.uniform(0.2, 7, count))
    ]
