"""Replies of Prometheus's query_range, as each pod's CPU in cores or memory in GiB."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip, listing, plural
from engine.inputs.providers.kubernetes import GIB, workload_of
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.json_format import json_documents
from engine.inputs.tables.titles import column_title

QUERY = 'Ask query_range for sum by (namespace, pod) (rate(container_cpu_usage_seconds_total{container!=""}[5m])).'
# Labels that tell apart the parts of one job, or the scrapers of one series.
PARTS = ("__name__", "cpu", "mode")
SCRAPERS = ("prometheus", "prometheus_replica", "replica", "service", "endpoint", "metrics_path", "job")
IDLE_MODES = ("idle", "iowait", "steal")
LARGEST_CPU = 1e5
NOT_IN_USE = (
    "(?i)throttl|request|limit|quota|spec_|network|_fs_|filesystem|disk"
    "|periods|avail|free|memtotal|capacity|allocatable|machine_(cpu|memory)"
)
PARTS_OF_A_CORE = {"millicore": 1e-3, "nanocore": 1e-9, "nano_core": 1e-9}


@dataclass(frozen=True, eq=False)
class MetricSeries:
    """One series of a reply. `values` are indexed by seconds since 1970."""

    labels: dict[str, str]
    values: pd.Series

    @property
    def pod(self) -> str:
        name = self._label("pod")
        if not name:
            return ""
        return "/".join(filter(None, (self.labels.get("cluster"), self._label("namespace"), name)))

    @property
    def container(self) -> str:
        return self._label("container")

    def _label(self, name: str) -> str:
        """A label's value under any of its spellings. If there is an exported_pod, plain labels name the exporter."""
        if "exported_pod" in self.labels:
            return self.labels.get(f"exported_{name}", "")
        return next(filter(None, map(self.labels.get, (name, f"{name}_name", f"k8s_{name}_name"))), "")


def is_prometheus_reply(text: str) -> bool:
    return text.lstrip().startswith("{") and re.search(r'"(resultType|errorType)"\s*:', text) is not None


def read_range_reply(text: str, dialogue: Dialogue) -> pd.DataFrame:
    """Rows of timestamp, job, and cpu or memory. A pod's containers are added up."""
    series = _chosen(_parse(text, dialogue), dialogue)
    metrics = sorted({one.labels.get("__name__", "") for one in series})
    if len(metrics) > 1:
        raise InputError(f"The reply holds the metrics {listing(map(clip, metrics), 4)}.", "Save one metric a file.")
    metric = metrics[0]
    if re.search(NOT_IN_USE, metric):
        raise InputError(f"'{clip(metric)}' is not the CPU or memory in use.", QUERY)
    if metric and not re.search("(?i)cpu|mem", metric):
        dialogue.warn(f"The name '{clip(metric)}' does not say that it measures CPU or memory. Check that it does.")
    series = _counted_once(series, dialogue)
    is_counter = metric.endswith("_total") or (not metric and all(_only_rises(one.values) for one in series))
    if is_counter:
        tell = dialogue.note if metric else dialogue.warn
        tell("Read the values as a counter of CPU seconds, and took its rate. A fall counts as a restart.")
    readings = _on_one_clock([_rate(one.values) if is_counter else one.values for one in series])
    parts = [pd.DataFrame({"job": job, "value": one}) for job, one in zip(_job_names(series), readings, strict=True)]
    rows = pd.concat(parts).dropna().rename_axis("second").groupby(["job", "second"])["value"].sum().reset_index()
    if rows.empty:
        raise InputError("The reply holds no usable readings.", "Ask for a longer range.")
    rows["value"] *= next((part for unit, part in PARTS_OF_A_CORE.items() if unit in metric.lower()), 1)
    found = pd.DataFrame({"timestamp": pd.to_datetime(rows["second"].round(), unit="s"), "job": rows["job"]})
    if re.search("(?i)memory|bytes", metric) or (not is_counter and rows["value"].median() > LARGEST_CPU):
        dialogue.note("Read the values as bytes of memory. Give the node's memory in GiB.")
        return found.assign(memory=rows["value"] / GIB)
    return found.assign(cpu=rows["value"])


def _parse(text: str, dialogue: Dialogue) -> list[MetricSeries]:
    """The series in the text. Consecutive replies are joined, and so are several scrapers' copies of a pod."""
    points: dict[tuple[tuple[str, str], ...], dict[float, float]] = defaultdict(dict)
    try:
        for reply in json_documents(text):
            if reply.get("status") == "error":
                raise InputError(f"Prometheus answered with an error: {clip(str(reply.get('error')))}.", QUERY)
            for warning in reply.get("warnings") or ():
                dialogue.warn(f"Prometheus warned: {clip(str(warning))}")
            data = reply.get("data", reply)
            if data["resultType"] != "matrix":
                raise InputError("The reply is for one instant, not a range of time.", QUERY)
            for result in data["result"]:
                labels = {name: str(value) for name, value in result["metric"].items()}
                labels.pop("prometheus_replica", None)
                if "values" not in result and "histograms" in result:
                    raise InputError("The reply holds histograms, not readings.", QUERY)
                if "id" in labels and "pod" in labels:
                    labels = {name: value for name, value in labels.items() if name not in SCRAPERS}
                points[tuple(sorted(labels.items()))] |= {float(at): float(value) for at, value in result["values"]}
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError("The Prometheus reply is damaged.", "Save the whole reply again.") from None
    series = [
        MetricSeries(dict(labels), pd.Series(found, dtype=float).sort_index()) for labels, found in points.items()
    ]
    series = [MetricSeries(one.labels, one.values[np.isfinite(one.values)]) for one in series]
    if not series:
        raise InputError("The reply holds no series.", "Check the query's labels and dates.")
    if any((one.values < 0).any() for one in series):
        raise InputError("The reply holds negative values, so it is no load.", QUERY)
    return series


def _chosen(series: list[MetricSeries], dialogue: Dialogue) -> list[MetricSeries]:
    for label in dialogue.filters():
        if values := sorted({one.labels[label] for one in series if label in one.labels}):
            wanted = dialogue.offer(f"where:{label}", column_title(label), values)
            series = [one for one in series if one.labels.get(label) == wanted]
    return series


def _counted_once(series: list[MetricSeries], dialogue: Dialogue) -> list[MetricSeries]:
    """Drop totals that repeat their parts: of a pod, of a node's control groups, and idle time."""
    kept = [one for one in series if one.labels.get("mode") not in IDLE_MODES]
    if any(one.pod for one in kept):
        itemised = {one.pod for one in kept if one.container not in ("", "POD")}
        kept = [one for one in kept if one.pod and (one.container not in ("", "POD") or one.pod not in itemised)]
    elif any("id" in one.labels and "image" in one.labels for one in kept):  # cAdvisor without Kubernetes
        kept = [one for one in kept if "image" in one.labels]
    if not kept:
        raise InputError("The reply holds only idle time.", QUERY)
    if dropped := len(series) - len(kept):
        dialogue.note(f"Left out {dropped:,} series of totals, pause containers, system services or idle time.")
    return kept


def _job_names(series: Sequence[MetricSeries]) -> list[str]:
    """A pod's full name, or else the values of the labels in which the series differ."""
    if series[0].pod:
        return [one.pod for one in series]
    labels = sorted({label for one in series for label in one.labels} - set(PARTS))
    telling = [label for label in labels if len({one.labels.get(label) for one in series}) > 1] or labels
    return ["/".join(filter(None, map(one.labels.get, telling))) or "all" for one in series]


def _on_one_clock(series: list[pd.Series]) -> list[pd.Series]:
    """Move samples to common times. Each is scraped at its own instant, and they could otherwise not be added up."""
    steps = np.concatenate([np.diff(one.index) for one in series])
    if not len(steps):
        return series
    first, step = min(one.index[0] for one in series if len(one)), max(round(np.median(steps)), 1)
    return [one.groupby(first + step * np.floor((one.index.to_numpy() - first) / step + 0.5)).max() for one in series]


def _only_rises(values: pd.Series) -> bool:
    """Whether the values look like a counter, which falls only at a rare restart. A query may have hidden its name."""
    changes = values.diff().dropna()
    return bool(len(changes) > 10 and (changes > 0).mean() > 0.9)


def _rate(counter: pd.Series) -> pd.Series:
    """The rise a second since the reading before. After a fall, the counter has started again from 0."""
    rise = counter.diff()
    return rise.mask(rise < 0, counter) / counter.index.to_series().diff()


def join_passing_pods(rows: pd.DataFrame, dialogue: Dialogue) -> pd.DataFrame:
    """Make one job of a workload whose pods come and go: its usual number of pods share its whole load."""
    rows = rows.groupby(["job", "timestamp"], as_index=False).max()
    clock = pd.DatetimeIndex(rows.dropna(subset="cpu")["timestamp"].unique(), name="timestamp").sort_values()
    workloads = rows["job"].map({pod: workload_of(pod) for pod in rows["job"].unique()})
    parts, joined, brief = [], [], []
    for workload, pods in rows.groupby(workloads):
        if pods.groupby("job")["cpu"].count().min() >= 0.9 * len(clock) or not pods["cpu"].count():
            parts.append(pods)
            continue
        by_time = pods.drop(columns="job").groupby("timestamp")
        running = by_time["cpu"].count()
        tasks = int(running[running > 0].median())
        load = by_time.sum(min_count=1) / tasks
        if pods["job"].nunique() > 1:
            joined.append(str(workload))
        if (running > 0).sum() < 0.5 * len(clock):
            brief.append(str(workload))
            load = load.reindex(load.index.union(clock)).fillna({"cpu": 0})
        parts.append(load.reset_index().assign(job=workload, tasks=tasks))
    if joined:
        dialogue.note(f"The pods of {listing(map(clip, joined), 4)} come and go, so each workload is one job.")
    if brief:
        dialogue.warn(
            f"{plural(len(brief), 'job')} ran for under half of the time, and count as idle for the rest: "
            f"{listing(map(clip, brief), 4)}. A service that is new needs more room than this gives it."
        )
    return pd.concat(parts, ignore_index=True)
