"""The sample files and blank templates for each kind of input. The first sample is the one a page opens on."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from pathlib import Path

from engine.inputs.tables.source import Source
from engine.questions.spot.options import EXAMPLE_OUTPUT_GB, EXAMPLE_STORAGE_PRICE

FOLDER = Path(__file__).parents[2] / "sample_data"


@dataclass(frozen=True)
class Sample:
    label: str
    file: str
    partner: tuple[str, int] | None = None  # the sample of another kind that this one is written for
    settings: tuple[tuple[str, str, float | None], ...] = ()  # those it is written for: a command, a name and a value


SHOP_TRACES = Sample("Synthetic shop's pods", "synthetic_cluster_traces.csv.gz")  # those of the sample cluster
FACILITY_MACHINES = Sample("EC2 research machines", "synthetic_facility_machines.csv", ("tasks", 0))
FACILITY_PIPELINES = Sample("Synthetic core facility", "synthetic_facility_pipelines.csv", ("resources", 0))
LARGE_MACHINE_PRICES = Sample("Synthetic 128-vCPU market", "synthetic_large_machine_prices.csv")
SEQUENCING_RUN = Sample(
    "Synthetic sequencing run",
    "synthetic_sequencing_deliveries.csv",
    ("prices", 0),
    (("spot", "capacity", EXAMPLE_OUTPUT_GB), ("spot", "holding", EXAMPLE_STORAGE_PRICE)),
)
SAMPLES: dict[str, tuple[Sample, ...]] = {
    "usage": (Sample("Synthetic AWS bill", "synthetic_bill.parquet"),),
    "rates": (),
    "commitments": (),
    "offers": (
        Sample("EC2 us-east-1, 2026 list prices", "ec2_us_east_1_2026.csv"),
        Sample("The paper's Table 1, 2022", "paper_table_1.csv"),
    ),
    "demand": (
        Sample("Synthetic monthly demand", "synthetic_monthly_demand.csv"),
        Sample("Synthetic hourly demand", "synthetic_hourly_demand.csv.gz"),
        Sample("Synthetic research campaigns", "synthetic_campaign_demand.csv"),
    ),
    "spend": (Sample("Synthetic hourly spend", "synthetic_hourly_spend.csv.gz"),),
    "held": (Sample("Synthetic Savings Plans", "synthetic_held.csv"),),
    "prices": (
        LARGE_MACHINE_PRICES,
        Sample("Synthetic volatile market", "synthetic_volatile_prices.csv"),
        Sample("Synthetic calm market", "synthetic_calm_prices.csv"),
    ),
    "spot-demand": (
        SEQUENCING_RUN,
        Sample(
            "Synthetic two days of work",
            "synthetic_spot_demand.csv",
            ("prices", 1),
            (("spot", "capacity", None), ("spot", "holding", 0.005)),
        ),
    ),
    "availability": (Sample("Synthetic GPU zone", "synthetic_availability.csv"),),
    "resources": (
        FACILITY_MACHINES,
        Sample("EC2 prices, synthetic quotas", "synthetic_batch_resources.csv", ("tasks", 1)),
        Sample("The paper's Table I", "paper_batch_resources.csv", ("tasks", 2)),
    ),
    "tasks": (
        FACILITY_PIPELINES,
        Sample("Synthetic nightly pipeline", "synthetic_batch_tasks.csv", ("resources", 1)),
        Sample("The paper's Table III", "paper_batch_table_3.csv", ("resources", 2)),
        Sample("The paper's Table II", "paper_batch_table_2.csv", ("resources", 2)),
    ),
    "jobs": (Sample("Synthetic services", "synthetic_jobs.csv"),),
    "traces": (
        SHOP_TRACES,
        Sample("Synthetic week of traces", "synthetic_traces.csv.gz"),
    ),
    "cluster": (Sample("Synthetic shop's cluster", "synthetic_cluster.json"),),
    "scenarios": (Sample("Synthetic scenarios", "synthetic_scenarios.csv"),),
}
OPENS_WITHOUT = ("cluster",)  # kinds whose sample waits to be chosen
_CLUSTER_ITEMS = [
    {
        "kind": "Deployment",
        "metadata": {"name": "web", "namespace": "example"},
        "spec": {
            "replicas": 12,
            "template": {
                "spec": {"containers": [{"name": "web", "resources": {"requests": {"cpu": "500m", "memory": "1Gi"}}}]}
            },
        },
    },
    {
        "kind": "DaemonSet",
        "metadata": {"name": "logs", "namespace": "example"},
        "spec": {
            "template": {
                "spec": {"containers": [{"name": "logs", "resources": {"requests": {"cpu": "50m", "memory": "64Mi"}}}]}
            },
        },
    },
    *(
        {
            "kind": "Node",
            "metadata": {"name": f"example-{number}", "labels": {"node.kubernetes.io/instance-type": "m6i.xlarge"}},
            "status": {
                "capacity": {"cpu": "4", "memory": "16Gi", "pods": "58"},
                "allocatable": {"cpu": "3920m", "memory": "14Gi", "pods": "58"},
            },
        }
        for number in (1, 2, 3)
    ),
]
TEMPLATES = {
    "cluster": json.dumps({"apiVersion": "v1", "kind": "List", "items": _CLUSTER_ITEMS}, indent=2) + "\n",
    "usage": "timestamp,pool,usage\n"
    + "".join(
        f"{date(2026, 12, 1) + timedelta(days=hour // 24)} {hour % 24:02}:00,{pool},{count}\n"
        for hour in range(31 * 24)
        for pool, count in (("web", 14 if 8 <= hour % 24 < 18 else 10), ("database", 4))
    ),
    "rates": (
        "commitment,kind,term_months,step,pool,rate,upfront_share,currency\n"
        "on demand,on-demand,1,0.001,web,0.192,0,USD\n"
        "on demand,on-demand,1,0.001,database,0.252,0,USD\n"
        "example 1-year reservation,reservation,12,0.156,database,0.156,1,USD\n"
        "example 3-year plan,compute-plan,36,0.001,web,0.097,0,USD\n"
        "example 3-year plan,compute-plan,36,0.001,database,0.127,0,USD\n"
    ),
    "commitments": "commitment,hourly_commitment,months_left,starts_in\nexample 3-year plan,0.5,14,0\n",
    "offers": (
        "offer,capacity,term_months,upfront_cost,monthly_fee,monthly_usage_cost,max_units,provider,currency\n"
        "example on-demand,2,1,0,0,70,,AWS,USD\n"
        "example 1-year no upfront,2,12,0,44,0,,AWS,USD\n"
        "example 3-year all upfront,2,36,950,0,0,20,AWS,USD\n"
    ),
    "held": (
        "offer,count,capacity,expires,monthly_fee,hourly_commitment,discount\n"
        "example reservation,10,2,2027-09,44,,\n"
        "example Savings Plan,,,2028-03,,1.5,27\n"
    ),
    "spend": "month,spend (USD)\n" + "".join(f"2026-{month:02},{9000 + 250 * month}\n" for month in range(1, 13)),
    "scenarios": "scenario,month,demand\nlow,1,80\nlow,2,85\nhigh,1,120\nhigh,2,150\n",
    "prices": "timestamp,price,on_demand\n2027-01-01 00:00,0.12,0.40\n2027-01-01 05:30,0.15,0.40\n",
    "spot-demand": "hour,demand_gb,price\n1,0,\n2,40,\n3,0,\n4,100,\n",
    "availability": "timestamp,available\n"
    + "".join(f"2027-01-01 {step // 6:02}:{step % 6}0,{0 if step % 18 < 5 else 1}\n" for step in range(144)),
    "resources": "resource,cost_per_hour,available,vcpus,memory_gb\nsmall,0.1,100,2,8\nlarge,0.4,,8,32\n",
    "tasks": "task,slot,count,accepts\nbuild,workers,4,small|large\ntest,workers,2,memory_gb >= 16 and vcpus > 2\n",
    "jobs": "job,tasks,mean,amplitude,peak_hour\nweb,40,3,2,14\nnightly reports,20,2.5,2,2\n",
    "traces": "timestamp,job,cpu (cores)\n"
    + "".join(f"2027-01-0{1 + h // 24} {h % 24:02}:00,web,{2 + h % 24 // 8}\n" for h in range(0, 72, 3)),
    "demand": "month,demand\n" + "".join(f"2027-{month:02},{100 + 5 * month}\n" for month in range(1, 13)),
}


def settings_for(
    kind: str, chosen: Sample, in_force: Mapping[tuple[str, str], object]
) -> dict[tuple[str, str], object]:
    """The settings that come with a sample, but for those in which the user has put a value that no sample has."""
    of_samples = [setting for sample in SAMPLES[kind] for setting in sample.settings]
    return {
        (command, name): value
        for command, name, value in chosen.settings
        if (command, name, in_force.get((command, name), value)) in of_samples
    }


@cache
def source_of(sample: Sample) -> Source:
    return Source.open(FOLDER / sample.file)
