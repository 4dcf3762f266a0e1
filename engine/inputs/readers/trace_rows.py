"""One file of CPU traces as rows of timestamp, job and cpu, whatever its layout."""

from __future__ import annotations

import re
from collections.abc import Set
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip, listing
from engine.inputs.providers.kubernetes import cpu_amounts, cpu_unit, memory_amounts
from engine.inputs.providers.prometheus import is_prometheus_reply, read_range_reply
from engine.inputs.readers.trace_times import NO_CLOCK, counts_time, trace_times
from engine.inputs.tables.columns import Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.decoding import decode, unpack
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.loading import load_table
from engine.inputs.tables.numbers import amounts, is_numeric
from engine.inputs.tables.series import pick_series
from engine.inputs.tables.source import Source
from engine.inputs.tables.table import Table, bare, plain
from engine.inputs.tables.times import looks_like_times

TIME = Column("timestamp", "time datetime date_time date ts time_stamp seconds elapsed minutes hours")
CPU = Column(
    "cpu",
    "cpu_usage cpu_utilization cpu_utilisation cpu_percent cpu_cores_used cpu_millicores avg_cpu usage load value",
)
JOB = Column(
    "job", "job_id job_name pod pod_name service series vm vm_id instance instance_id host name", required=False
)
MEMORY = Column("memory", "memory_usage memory_gb mem ram", required=False)
TASKS = Column("tasks", "replicas", required=False)
VOCABULARY = vocabulary([TIME, CPU, JOB, MEMORY, TASKS])
SCOPES = (("cluster", "cluster_name"), ("namespace", "ns", "namespace_name", "k8s_namespace", "k8s_namespace_name"))
STEPS = ("1", "5", "10", "15", "30", "60")
CPU_WORDS = {"cpu", "cpus", "vcpu", "vcpus", "cores", "millicores", "nanocores"}
# Words that mark a column as another measure of one job, and so as no job.
MEASURES = CPU_WORDS | {
    "mem", "memory", "ram", "rss", "swap", "disk", "iops", "network", "net", "bytes", "core", "tasks", "replicas",
    "temperature", "temp", "latency", "requests", "limit", "min", "max", "minimum", "maximum", "percent", "%", "id",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class RangeReply(Table):
    """A Prometheus reply. Its `cells` are finished rows, not text."""


@dataclass(frozen=True, eq=False)
class TraceFile:
    """One file's rows, and the unit of its CPU if it gives one."""

    rows: pd.DataFrame
    unit: str
    is_reply: bool = False


def load_trace_table(source: Source, dialogue: Dialogue, known: Set[str]) -> Table:
    data = unpack(source.data)
    if data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        text = decode(data, dialogue)
        if is_prometheus_reply(text):
            return RangeReply(source.name, read_range_reply(text, dialogue), dialogue)
    return load_table(Source(source.name, data), dialogue, known)


def trace_rows(table: Table) -> TraceFile:
    table, _ = pick_series(table, [], may_sum=False)
    dated = [header for header in table.headers[:50] if looks_like_times(table.cells[header])]
    name = PurePath(table.file.removesuffix(".gz")).stem
    if not dated and not table.header(*TIME.names) and not table.dialogue.given("column:timestamp"):
        dated = [header for header in table.headers[:50] if counts_time(header, table.cells[header])]
        if not dated:
            return _untimed(table, name)
    guesses = {"timestamp": dated[0]} if dated else {}
    return _wide(table, guesses) if _is_wide(table, dated) else _long(table, name, guesses)


def _is_wide(table: Table, dated: list[str]) -> bool:
    """Whether each column of numbers is a job. One may be named like a role, such as 'service' or 'load'."""
    if table.dialogue.given("column:cpu"):
        return False
    time = table.header(*TIME.names) or next(iter(dated), None)
    cpu, job = table.header(*CPU.names), table.header(*JOB.names)
    if not cpu and not job:
        return True
    if time is None or (job and not is_numeric(table.cells[job])) or table.cells[time].duplicated().mean() > 0.2:
        return False
    if cpu is None:
        return True
    others = [header for header in _figures(table, time) if header != cpu and not _words(header) & MEASURES]
    if job in others and table.cells[job].nunique() == 1:
        others.remove(job)
    if not others or "cpu" not in bare(cpu):
        return bool(others)
    names = listing(map(clip, others), 4)
    if plain(cpu) == "cpu" and (len(others) > 1 or not table.header(*MEMORY.names)):
        table.dialogue.warn(f"'{cpu}' is read as one job, beside {names}. To read it alone, give --column cpu={cpu}.")
        return True
    table.dialogue.warn(f"Only '{clip(cpu)}' is read as load, not {names}. If each column is a job, rename it.")
    return False


def _words(header: str) -> set[str]:
    return set(re.findall(r"[a-z]+|%", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header).lower()))


def _figures(table: Table, time: str) -> list[str]:
    """The columns of numbers, apart from the time, a total and row numbers."""
    numeric = [h for h in table.headers if h != time and bare(h) != "total" and is_numeric(table.cells[h])]
    return [header for header in numeric if not _counts_rows(table.cells[header])]


def _rises_evenly(cells: pd.Series) -> bool:
    steps = pd.to_numeric(cells, errors="coerce").diff().iloc[1:]
    return bool(len(steps) > 1 and (steps > 0).all() and (steps == steps.median()).mean() > 0.9)


def _counts_rows(cells: pd.Series) -> bool:
    return _rises_evenly(cells) and pd.to_numeric(cells, errors="coerce").diff().median() == 1


def _untimed(table: Table, name: str) -> TraceFile:
    first = table.cells.iloc[:, 0]
    if not table.has_header and first.iloc[0] == "" and _counts_rows(first.iloc[1:]):
        table = table.keep(first != "", "of column numbers")  # as pandas writes an unnamed series
    for header in table.headers:
        cells = table.cells[header]
        is_label = header == table.header(*JOB.names) or not is_numeric(cells)
        if is_label and cells.nunique() > 1:
            raise InputError(
                "The file has no time column, and its rows are about different things, so it is no trace.",
                "Give readings over time as timestamp,job,cpu, or name the time with --column timestamp=HEADER.",
                column=header,
            )
    guesses = {}
    if not table.has_header:
        figures = [header for header in table.headers if is_numeric(table.cells[header])]
        if len(figures) > 1 and _rises_evenly(table.cells[figures[0]]):
            counter = figures.pop(0)
            if not _counts_rows(table.cells[counter]):
                return _long(table, name, dict(zip(("timestamp", "cpu", "memory"), [counter, *figures], strict=False)))
            table.dialogue.note("The first column counts the rows, so it is not the load.")
        figures[1:] = [header for header in figures[1:] if not _counts_rows(table.cells[header])]
        guesses = dict(zip(("cpu", "memory"), figures, strict=False))
    found = match_columns(table, (CPU, MEMORY), guesses)
    minutes = table.dialogue.assume("step_minutes", "Minutes between readings", STEPS, "5")
    table.dialogue.warn(f"There are no times, so readings are taken as {minutes} minutes apart, from midnight.")
    stamps = NO_CLOCK + pd.to_timedelta((table.rows - table.rows[0]) * int(minutes), "min")
    return _with_loads(pd.DataFrame({"timestamp": stamps, "job": name}), table, found)


def _with_loads(rows: pd.DataFrame, table: Table, found: dict[str, str]) -> TraceFile:
    cpu = found["cpu"]
    if unit := table.header("unit", "units", "cpu_unit"):
        units = table.cells[unit].replace({"None": "", "Count": ""})
        cells = table.cells[cpu].mask(table.cells[cpu].str.contains(r"\d$"), table.cells[cpu] + " " + units)
        table = replace(table, cells=table.cells.assign(**{cpu: cells.str.strip()}))
    rows["cpu"] = cpu_amounts(table, cpu)
    if "memory" in found:
        rows["memory"] = memory_amounts(table, found["memory"])
    return TraceFile(rows, cpu_unit(table, cpu))


def _long(table: Table, name: str, guesses: dict[str, str]) -> TraceFile:
    found = match_columns(table, (TIME, CPU, JOB, MEMORY, TASKS), guesses)
    table, _ = pick_series(table, list(filter(None, [table.header("metric", "metric_name")])), may_sum=False)
    spare = replace(table, cells=table.cells.drop(columns=list(found.values())))
    scopes = [header for names in SCOPES if (header := spare.header(*names))]
    container = spare.header("container", "container_name")
    note_unused(
        table, [*found.values(), *scopes, *filter(None, [container, spare.header("unit", "units", "cpu_unit")])]
    )
    jobs = pd.Series(name, table.cells.index)
    if "job" in found:
        table.refuse(table.cells[found["job"]] == "", found["job"], "The job is not named.", "Name it in every row.")
        jobs = table.unescaped(found["job"])
    for header in reversed(scopes):
        jobs = table.cells[header] + "/" + jobs
    rows = pd.DataFrame({"timestamp": trace_times(table, found["timestamp"]), "job": jobs.to_numpy()})
    loads = _with_loads(rows, table, found)
    rows = loads.rows
    if "tasks" in found:
        rows["tasks"] = amounts(table, found["tasks"], "number of tasks", whole=True)
    if container:
        rows["container"] = table.cells[container].to_numpy()
    _require_one_reading_a_time(table, rows, found)
    return TraceFile(_sum_containers(rows, table.dialogue) if container else rows, loads.unit)


def _require_one_reading_a_time(table: Table, rows: pd.DataFrame, found: dict[str, str]) -> None:
    keys = [key for key in ("timestamp", "job", "container") if key in rows]
    clashes = rows.duplicated(keys)
    if clashes.any():  # a row that is the same in every column is only a repeat
        clashes = rows[~table.cells.duplicated().to_numpy()].duplicated(keys)
    if clashes.groupby(rows["job"]).mean().max() <= 0.2:
        return
    why = "Many times occur more than once, so the file holds several jobs"
    if "job" not in found:
        raise table.dialogue.unsettled(f"{why}.", "column:job")
    remedy = "Give each its own name, add a namespace column, or keep one with --where COLUMN=VALUE."
    raise InputError(f"{why} of one name.", remedy, column=found["job"])


def _sum_containers(rows: pd.DataFrame, dialogue: Dialogue) -> pd.DataFrame:
    """Add up each pod's containers. A row with no container, beside rows with one, is their total and is dropped."""
    named = ~rows["container"].isin(["", "POD"])
    rows = rows[named | ~named.groupby(rows["job"]).transform("any")]
    by_time = rows.groupby(["timestamp", "job", "container"]).max().groupby(["timestamp", "job"])
    totals = by_time.sum(min_count=1)
    if "tasks" in totals:
        totals["tasks"] = by_time["tasks"].max()
    dialogue.note("Added up the containers of each job.")
    return totals.reset_index()


def _wide(table: Table, guesses: dict[str, str]) -> TraceFile:
    time = match_columns(table, [TIME], guesses)["timestamp"]
    jobs = _figures(table, time)
    of_cpu = [job for job in jobs if _words(job) & CPU_WORDS]
    rest = [job for job in jobs if job not in of_cpu]
    if of_cpu and rest and all(_words(job) & MEASURES for job in rest):
        jobs = of_cpu
        table.dialogue.warn(
            f"Left out {listing(map(clip, rest), 4)}, as no CPU. Memory needs timestamp,job,cpu,memory."
        )
    if not jobs:
        raise InputError("No column holds a load.", "Give a cpu column, or one column for each job.")
    if table.cells.drop_duplicates()[time].duplicated().mean() > 0.2:
        remedy = "Name the columns with --column cpu=HEADER and --column job=HEADER."
        raise InputError("Many times occur more than once, so a column cannot be one job.", remedy, column=time)
    note_unused(table, [time, *jobs])
    table.dialogue.note(f"Read each of the columns {listing(map(clip, jobs), 4)} as a job.")
    stamps = trace_times(table, time).to_numpy()
    loads = np.concatenate([cpu_amounts(table, job) for job in jobs])
    rows = {"timestamp": np.tile(stamps, len(jobs)), "job": pd.Categorical(jobs).repeat(len(table)), "cpu": loads}
    units = {cpu_unit(table, job) for job in jobs[:5]}
    return TraceFile(pd.DataFrame(rows), units.pop() if len(units) == 1 else "")
