"""Recognises a table that no provider wrote.

A reader takes vague headers such as `value`, because it has been told the kind. Here a table is sure only if its
headers name one kind and no other.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from engine.inputs.providers import machines
from engine.inputs.readers import availability, batch, commitments, demand, held, jobs, offers, rate_table, trace_rows
from engine.inputs.readers.bills.reduced import DETAILS
from engine.inputs.readers.months_across import month_headers
from engine.inputs.recognition.verdict import Verdict, perhaps, surely
from engine.inputs.tables.columns import Column
from engine.inputs.tables.numbers import is_numeric
from engine.inputs.tables.table import Table, bare, plain
from engine.inputs.tables.times import looks_like_times

EXPIRY = ("expires", "expiry", "expiration", "expiration_date", "expiry_date", "months_left", "months_remaining")
OFFER_TERMS = ("term_months", "term_years", "upfront_cost", "monthly_usage_cost")
MONTH = ("month", "year_month", "billing_month", "month_number", "monat", "mois", "mes")
SCENARIO = ("scenario", "scenario_id", "scenario_name")
GIGABYTES_DUE = ("demand_gb", "demand_mb", "demand_tb", "output_gb", "data_gb")
AVAILABLE = ("available", "availability", "is_available", "spot_available", "machines_available")
AMOUNTS = (*demand.VALUE.names, "amount", "cost")
CPU_LOAD = re.compile(r"(avg|mean|max)?cpu(usage|util\w*|percent|pct|load|cores?(used)?|millicores|mhz)?")


def by_own_headers(table: Table) -> Verdict:
    if not table.has_header:
        return perhaps("a table with no header", *(["traces"] if _has_figures(table) else []))
    found = [verdict for rule in (_tasks, _jobs, _rates, _held, _machines) if (verdict := rule(table))]
    if over_time := _over_time(table):
        found.append(over_time)
    sure = [verdict for verdict in found if verdict.is_sure]
    if len(sure) == 1:
        return sure[0]
    if len(found) == 1:
        return found[0]
    return perhaps("a table", *dict.fromkeys(kind for verdict in found for kind in verdict.kinds))


def _fits(table: Table, columns: Sequence[Column]) -> bool:
    """Whether the table has every column that a reader requires."""
    return all(table.header(*column.names) for column in columns if column.required)


def _has_figures(table: Table) -> bool:
    return any(is_numeric(table.cells[header]) for header in table.headers[:50])


def _tasks(table: Table) -> Verdict | None:
    if not _fits(table, batch.TASK_COLUMNS):
        return None
    names_it = table.header("accepts", "accept", "accepted", "requires", "slot")
    return Verdict("a list of tasks", ("tasks",), is_sure=bool(names_it))


def _jobs(table: Table) -> Verdict | None:
    return surely("a list of services and their daily load", "jobs") if _fits(table, jobs.COLUMNS) else None


def _rates(table: Table) -> Verdict | None:
    return surely("a table of rates", "rates") if _fits(table, rate_table.COLUMNS) else None


def _held(table: Table) -> Verdict | None:
    description = "a list of commitments held"
    is_listed = table.has("provider", "kind", "hourly_commitment") and table.header("start", "end")
    if is_listed or table.has(*(column.role for column in commitments.NAMED_COLUMNS if column.required)):
        return surely(description, "commitments")
    roles = {column.role for column in held.COLUMNS if table.header(*column.names)}
    if "offer" not in roles or not roles & {"expires", "months_left"} or not roles & {"count", "hourly_commitment"}:
        return None
    if _fits(table, commitments.NAMED_COLUMNS) and "discount" not in roles:
        return surely(description, "commitments")
    return surely(description, "held") if table.header(*EXPIRY) else perhaps("a table", "held")


def _machines(table: Table) -> Verdict | None:
    """Machines with prices. Without terms or quotas, they could as well be an inventory with its costs."""
    is_priced = any(table.header(*column.names) for column in offers.COLUMNS if column.role in offers.COSTS)
    as_offers = is_priced and _fits(table, offers.COLUMNS) and not table.header(*EXPIRY)
    as_resources = _fits(table, batch.RESOURCE_COLUMNS)
    if as_offers and table.header("offer", "term", *OFFER_TERMS):
        return surely("a price list", "offers")
    if as_resources and table.has("resource", "available"):
        return surely("a list of machine types with costs and limits", "resources")
    kinds = ["offers"] if as_offers or machines.is_size_list(table) else []
    if as_resources:
        kinds.append("resources")
    return perhaps("a list of machines", *kinds) if kinds else None


def _over_time(table: Table) -> Verdict | None:
    if month_headers(table):
        if table.header(*SCENARIO):
            return surely("a set of demand scenarios", "scenarios")
        return perhaps("a table with a column for each month", "demand", "spend", "scenarios")
    dated = (header for header in table.headers[:50] if looks_like_times(table.cells[header]))
    time = table.header(*demand.TIME.names, *trace_rows.TIME.names) or next(dated, None)
    if time is None:
        return perhaps("a table of CPU load with no times", "traces") if _cpu_header(table) else None
    if table.has(DETAILS) and table.text(DETAILS).str.contains('"late_hours"').any():
        return surely("a bill that Cloudplan has reduced", "usage")
    if table.header(*SCENARIO) and table.header(*MONTH):
        return surely("a set of demand scenarios", "scenarios")
    if bare(time) == "hour" and table.header(*GIGABYTES_DUE):
        return surely("a list of the data due each hour", "spot-demand")
    named = _named_measures(table, time)
    if len(named) == 1 and named[0].is_sure:
        return named[0]
    kinds = [kind for verdict in named for kind in verdict.kinds] or _any_series(table)
    return perhaps("a table of figures over time", *dict.fromkeys(kinds))


def _named_measures(table: Table, time: str) -> list[Verdict]:
    """A verdict for each thing that the headers say is measured."""
    found = [
        _spot_prices(table, time),
        _availability(table),
        _cpu_load(table, time),
        _usage(table, time),
        _money(table),
    ]
    return [verdict for verdict in found if verdict]


def _spot_prices(table: Table, time: str) -> Verdict | None:
    if not table.header("spot_price", "price", "hourly_price", "price_per_hour"):
        return None
    # A price beside an amount is a line of a bill or an order, and one with only a date may be a list price.
    is_plain_series = not table.header(*AMOUNTS, *MONTH) and _is_finer_than_days(table, time)
    is_sure = table.has("spot_price") or is_plain_series
    return Verdict("a history of spot prices", ("prices",), is_sure)


def _availability(table: Table) -> Verdict | None:
    header = table.header(*AVAILABLE)
    if header is None:
        return None
    cells = table.cells[header].str.lower()
    # Larger figures could be an uptime in percent, or free memory.
    are_counts = (cells.isin(availability.WORDS) | cells.str.fullmatch(r"([0-8]?\d([.,]0+)?)?")).all()
    return Verdict("a history of spot availability", ("availability",), bool(are_counts))


def _cpu_header(table: Table) -> str | None:
    return next((header for header in table.headers if CPU_LOAD.fullmatch(bare(header))), None)


def _cpu_load(table: Table, time: str) -> Verdict | None:
    """One service's load is a trace, and a whole fleet's is demand. A lone `cpu` column could be either."""
    header = _cpu_header(table)
    if header is None:
        return None
    is_share = re.search("%|percent|pct|util", header.lower())
    has_memory = any(plain(other).startswith("mem") for other in table.headers)
    of_services = is_share or has_memory or table.header(*trace_rows.JOB.names)
    if of_services and _is_finer_than_days(table, time):
        return surely("a record of CPU load", "traces")
    return perhaps("a record of CPU load", "traces", "demand")


def _is_finer_than_days(table: Table, time: str) -> bool:
    if table.header(*MONTH) or not table.header(*trace_rows.TIME.names):
        return False
    cells = table.text(table.header("timestamp", "time") or time)
    return bool(cells.str.contains(r"\d:\d\d|^[\d.,]+$").any()) and not cells.str.fullmatch(r"\d+\.\d+\.\d+").any()


def _usage(table: Table, time: str) -> Verdict | None:
    if table.has("pool") and table.header(*AMOUNTS[:-1]):
        return surely("a history of usage by pool", "usage")
    if table.header(*GIGABYTES_DUE):
        return perhaps("demand", "spot-demand", "demand")
    if table.header("demand", "demand_vcpu", "demand_vcpus"):
        if bare(time) == "hour" and not looks_like_times(table.cells[time]):
            return perhaps("demand", "spot-demand", "demand")
        if table.header("instance_type", "machine_type", "sku"):
            return perhaps("demand", "usage", "demand")
        if table.header("case", "sample", "path", "run", "simulation", "draw", *SCENARIO):
            return perhaps("demand", "scenarios", "demand")
        return surely("a table of demand", "demand", "usage")
    return None


def _money(table: Table) -> Verdict | None:
    """A cost may be a whole invoice, of which a Savings Plan covers only a part, so only `spend` is sure."""
    names = [bare(header) for header in table.headers]
    if any(re.fullmatch(r"(ondemand|hourly)?spend(perhour)?([a-z]{3})?", name) for name in names):
        return surely("a history of spend", "spend")
    if any(re.search("cost|invoice|spend|charge|kosten", name) for name in names):
        return perhaps("a history of costs", "spend", "prices")
    return None


def _any_series(table: Table) -> tuple[str, ...]:
    if not _has_figures(table):
        return ()
    if table.header(*MONTH):
        return "demand", "spend", "scenarios"
    return "usage", "demand", "traces", "prices", "spend", "availability"
