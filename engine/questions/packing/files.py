"""The files of the packing question."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from engine.inputs.providers.catalog import Catalog
from engine.inputs.providers.kubectl.cluster import Cluster
from engine.packing.jobs import Job
from engine.packing.traces import Traces
from engine.questions.files import FileSlot, file_field
from engine.questions.packing import conditions


@dataclass(frozen=True)
class PackingFiles:
    """What each file's reader returned, or None for a file that was not given."""

    jobs: Sequence[Job] | None = file_field(
        FileSlot(
            "jobs",
            "Jobs",
            "job,tasks,mean,amplitude,peak_hour, with optional memory, noise and max_per_node.",
            required=False,
            only_if=conditions.uses_job_table,
            implies={"source": "jobs"},
        )
    )
    traces: Traces | None = file_field(
        FileSlot(
            "traces",
            "CPU traces",
            "timestamp,job,cpu; one column a job; one file a job; or Prometheus range replies.",
            required=False,
            only_if=conditions.uses_traces,
            implies={"source": "traces"},
        )
    )
    offers: Catalog | None = file_field(
        FileSlot(
            "offers",
            "Prices",
            "A price catalog, in place of a capacity. Its on-demand machines are tried as the node.",
            required=False,
            only_if=conditions.uses_catalog,
            implies={"node_from": "catalog"},
        )
    )
    cluster: Cluster | None = file_field(
        FileSlot(
            "cluster",
            "Cluster",
            "Workloads, DaemonSets and nodes, from kubectl get ... -o json.",
            required=False,
            only_if=conditions.takes_cluster,
            starts_empty=True,
        )
    )
