"""Writes the research computing samples again: `python sample_data/make_research.py`."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
MACHINE_COLUMNS = ["resource", "cost_per_hour", "vcpus", "memory_gb", "scratch_gb", "gpus", "gpu_memory_gb"]
# EC2 on-demand list prices in USD. README.md gives the source.
MACHINES = [
    ("m6i.xlarge", 0.192, 4, 16, 0, 0, 0),
    ("m6i.4xlarge", 0.768, 16, 64, 0, 0, 0),
    ("m6id.4xlarge", 0.9492, 16, 64, 950, 0, 0),
    ("m6id.8xlarge", 1.8984, 32, 128, 1900, 0, 0),
    ("m6id.16xlarge", 3.7968, 64, 256, 3800, 0, 0),
    ("c6i.8xlarge", 1.36, 32, 64, 0, 0, 0),
    ("c6id.8xlarge", 1.6128, 32, 64, 1900, 0, 0),
    ("c6id.16xlarge", 3.2256, 64, 128, 3800, 0, 0),
    ("c7g.8xlarge", 1.16, 32, 64, 0, 0, 0),
    ("r6i.4xlarge", 1.008, 16, 128, 0, 0, 0),
    ("r6i.8xlarge", 2.016, 32, 256, 0, 0, 0),
    ("r6i.16xlarge", 4.032, 64, 512, 0, 0, 0),
    ("r6id.4xlarge", 1.2096, 16, 128, 950, 0, 0),
    ("r6id.8xlarge", 2.4192, 32, 256, 1900, 0, 0),
    ("r6id.16xlarge", 4.8384, 64, 512, 3800, 0, 0),
    ("i4i.4xlarge", 1.373, 16, 128, 3750, 0, 0),
    ("i4i.8xlarge", 2.746, 32, 256, 7500, 0, 0),
    ("g4dn.2xlarge", 0.752, 8, 32, 225, 1, 16),
    ("g4dn.4xlarge", 1.204, 16, 64, 225, 1, 16),
    ("g4dn.8xlarge", 2.176, 32, 128, 900, 1, 16),
    ("g4dn.12xlarge", 3.912, 48, 192, 900, 4, 16),
    ("g5.2xlarge", 1.212, 8, 32, 450, 1, 24),
    ("g5.4xlarge", 1.624, 16, 64, 600, 1, 24),
    ("g5.8xlarge", 2.448, 32, 128, 900, 1, 24),
    ("g5.12xlarge", 5.672, 48, 192, 3800, 4, 24),
]
PIPELINES = [
    ("genome alignment", "aligners", 8, "vcpus >= 32 and memory_gb >= 64 and scratch_gb >= 900 and processor = x86"),
    ("cryo-EM refinement", "GPU node", 1, "gpus >= 4 and scratch_gb >= 2000"),
    ("cryo-EM refinement", "particle extraction", 2, "vcpus >= 16 and memory_gb >= 128 and processor = x86"),
    ("variant calling", "callers", 12, "vcpus >= 16 and memory_gb >= 64 and processor = x86"),
    ("variant calling", "joint genotyping", 1, "memory_gb >= 256 and scratch_gb >= 1500"),
    ("genome assembly", "assembler", 1, "vcpus >= 64 and memory_gb >= 512"),
    ("genome assembly", "polishing", 4, "vcpus >= 32 and memory_gb >= 64 and processor = x86"),
    ("nanopore basecalling", "basecallers", 4, "gpus >= 1 and gpu_memory_gb >= 24"),
    ("RNA-seq", "aligners", 10, "vcpus >= 16 and memory_gb >= 64"),
    ("single-cell counts", "counters", 6, "vcpus >= 16 and memory_gb >= 128 and scratch_gb >= 900"),
    ("metagenomics", "classifiers", 3, "vcpus >= 32 and memory_gb >= 256"),
    ("cryo-EM motion correction", "GPU workers", 4, "gpus >= 1 and memory_gb >= 32 and scratch_gb >= 200"),
    ("protein folding", "sequence search", 2, "vcpus >= 16 and memory_gb >= 128 and scratch_gb >= 3000"),
    ("protein folding", "inference", 3, "gpus >= 1 and gpu_memory_gb >= 24 and memory_gb >= 64"),
    ("molecular dynamics", "replicas", 4, "gpus >= 1 and vcpus >= 16"),
    ("Monte Carlo simulation", "workers", 10, "vcpus >= 32"),
]
GENOME_GB = 50  # of results, which is also what the machine produces in an hour
GENOMES_DUE = {20: 3, 24: 3, 28: 2, 42: 3, 45: 3, 48: 4}  # by hour


def facility_machines(rng: np.random.Generator) -> pd.DataFrame:
    """The machines, with invented quotas that are tighter for GPUs."""
    rows = pd.DataFrame(MACHINES, columns=MACHINE_COLUMNS)
    quotas = [rng.choice([4, 6, 8] if gpus else [16, 24, 32]) for gpus in rows["gpus"]]
    rows.insert(2, "available", quotas)
    processors = ["Arm" if name.startswith("c7g") else "x86" for name in rows["resource"]]
    return rows.assign(processor=processors, currency="USD")


def facility_pipelines(_: np.random.Generator) -> pd.DataFrame:
    """A core facility's pipelines. Each also needs a small machine for its workflow manager."""
    rows = pd.DataFrame(PIPELINES, columns=["task", "slot", "count", "accepts"])
    managers = rows.drop_duplicates("task").assign(slot="workflow manager", count=1, accepts="memory_gb >= 16")
    return pd.concat([managers, rows]).sort_index(kind="stable")


def sequencing_deliveries(_: np.random.Generator) -> pd.DataFrame:
    """A run of 18 genomes, due to six labs. Whole genomes fill whole hours, so no saving comes from hourly billing."""
    hours = range(1, 49)
    return pd.DataFrame({"hour": hours, "demand_gb": [GENOME_GB * GENOMES_DUE.get(hour, 0) for hour in hours]})


def large_machine_prices(rng: np.random.Generator) -> pd.DataFrame:
    """Sixty days of a c6id.32xlarge in a busy zone: a new price every few hours, near 37% of on-demand."""
    drift = np.zeros(1440)
    for hour in range(1, 1440):
        is_repriced = rng.random() < 0.3
        drift[hour] = 0.75 * drift[hour - 1] + rng.normal(0, 0.04) if is_repriced else drift[hour - 1]
    hours = pd.date_range("2026-10-01", periods=1440, freq="h").strftime("%Y-%m-%d %H:%M")
    prices = (2.4 * np.exp(drift)).round(4)
    return pd.DataFrame({"timestamp": hours, "price": prices, "on_demand": 6.4512, "currency": "USD"})


SAMPLES = {
    "synthetic_facility_machines.csv": facility_machines,
    "synthetic_facility_pipelines.csv": facility_pipelines,
    "synthetic_sequencing_deliveries.csv": sequencing_deliveries,
    "synthetic_large_machine_prices.csv": large_machine_prices,
}

if __name__ == "__main__":
    for name, make in SAMPLES.items():
        make(np.random.default_rng(1)).to_csv(HERE / name, index=False, float_format="%g")
