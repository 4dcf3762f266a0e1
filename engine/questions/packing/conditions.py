"""When each of the packing question's settings and files applies."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.questions.packing.options import PackingOptions


def uses_job_table(options: PackingOptions) -> bool:
    return options.source == "jobs"


def uses_traces(options: PackingOptions) -> bool:
    return options.source == "traces"


def uses_paper_jobs(options: PackingOptions) -> bool:
    return options.source == "paper"


def uses_table_or_traces(options: PackingOptions) -> bool:
    return options.source in ("jobs", "traces")


def takes_cluster(options: PackingOptions) -> bool:
    return options.source in ("traces", "requests")


def uses_given_size(options: PackingOptions) -> bool:
    return options.node_from == "size"


def uses_catalog(options: PackingOptions) -> bool:
    return options.node_from == "catalog"


def takes_node_cost(options: PackingOptions) -> bool:
    return options.node_from in ("size", "cluster")
