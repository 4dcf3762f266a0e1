"""Turns a scanned bill into one series: the machines or vCPUs that ran, or their cost an hour."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.core.text import clip, listing, plural
from engine.inputs.providers.bill import PoolFacts
from engine.inputs.providers.exports.assembly import currency_of, pools_of, reserved_usage
from engine.inputs.providers.exports.azure import region_code
from engine.inputs.providers.exports.dialect import MACHINES, RESERVATION
from engine.inputs.providers.exports.meanings import COVERABLE_LINES, OTHER_LINES, SeriesKey, SeriesKind
from engine.inputs.providers.exports.scan import SortedFiles, scan
from engine.inputs.providers.exports.summary import ScanSummary
from engine.inputs.providers.exports.timeline import Timeline, is_by_month, timeline_of, unfinished_readings
from engine.inputs.readers.bill_as_spend import spend_of
from engine.inputs.readers.billed import BilledDemand
from engine.inputs.readers.timeline import as_demand
from engine.inputs.tables.dialogue import SUM, Dialogue
from engine.inputs.tables.limits import check_readings
from engine.inputs.tables.periods import month_name, month_numbers
from engine.inputs.tables.series import BLANK, series_fact
from engine.inputs.tables.table import Table
from engine.portfolio.usage import Usage

Pools = Mapping[str, PoolFacts]


def demand_from_bill(
    files: SortedFiles, dialogue: Dialogue, progress: Listener | None, spend: bool
) -> tuple[BilledDemand, pd.DataFrame]:
    """Scan billing exports into one series of demand. With `spend`, it is money an hour at on-demand prices."""
    if not spend and (in_money := [layout for layout in files.exports if layout.quantity is None]):
        raise InputError(
            "This export holds money, not capacity: it has no usage in hours.",
            "Export it with usage amounts (in Cost Explorer, the usage type group EC2: Running Hours), "
            "or plan a Savings Plan on it as spend.",
            file=in_money[0].stream.file,
        )
    # Regions are chosen after the scan, which then knows them all and has made their spellings one.
    region_key = _region_key(files, dialogue)
    answers = {key: answer for key, answer in dialogue.answers.items() if key != region_key}
    summary = scan(files, replace(dialogue, answers=answers), progress)
    dialogue.facts["Format"] = listing(summary.formats)
    currency = currency_of(summary)
    coverable = pools_of(summary)
    pools = _in_region(coverable if spend else _machines(coverable, dialogue), region_key, dialogue, spend)

    monthly = is_by_month(summary.cells(COVERABLE_LINES))
    timeline = _timeline(summary, monthly, dialogue)
    check_readings(len(pools), len(timeline.known))
    amounts = np.array([timeline.readings(summary.cells(SeriesKey(SeriesKind.USAGE, name))) for name in pools])
    usage = Usage(timeline.times, tuple(pools), amounts)
    reserved = reserved_usage(summary, usage)
    if spend:
        values = spend_of(summary, pools, usage, reserved, dialogue)
    else:
        values = _sizes(summary, pools, dialogue) @ amounts
    if spend and currency:
        dialogue.facts["Currency"] = currency
    _warn_of_cover(summary, pools, not spend and bool(reserved.amounts.any()), dialogue)

    rows = _rows(pd.Series(values, usage.times), timeline.step, monthly, dialogue)
    demand, table = as_demand(Table("", pd.DataFrame(), dialogue), rows, "", monthly)
    return BilledDemand.of(demand, (pool.machine for pool in pools.values() if pool.unit == "machines")), table


def _region_key(files: SortedFiles, dialogue: Dialogue) -> str:
    """The question that picks a region, in the user's spelling if they answered it. Empty without such a column."""
    header = next((layout.region for layout in files.exports if layout.region), None)
    if header is None:
        return ""
    layout = next(layout for layout in files.exports if layout.region == header)
    spelled = (name for name in dialogue.filters() if layout.stream.header(name) == header)
    return f"where:{next(spelled, header)}"


def _machines(pools: Pools, dialogue: Dialogue) -> Pools:
    """The pools that are virtual machines, or on Google their vCPUs."""
    others = listing(sorted({pool.service for pool in pools.values()} - {MACHINES}))
    found = {name: p for name, p in pools.items() if p.service == MACHINES and p.unit in ("machines", "vCPUs")}
    if not found:
        raise InputError(
            f"The export has no hours of ordinary virtual machines. It holds {others or 'only their parts'}.",
            "Plan a Savings Plan on it as spend, or use Portfolio.",
        )
    if others:
        dialogue.note(f"Left out {others}: only virtual machines count as demand.")
    return found


def _in_region(pools: Pools, key: str, dialogue: Dialogue, spend: bool) -> Pools:
    """The pools of the chosen region. Spend is added up by default, as a Savings Plan spans regions."""
    regions = sorted({pool.region or BLANK for pool in pools.values()})
    given = dialogue.given(key) if key else None
    if len(regions) == 1 and given is None:
        return pools
    if not key:
        dialogue.note(f"Added up the regions {listing(map(clip, regions), 6)}.")
        return pools
    if given is not None and region_code(given) in regions:
        dialogue = replace(dialogue, answers={key: region_code(given)})
    suggestion = SUM if dialogue.filters() else None
    answer = dialogue.offer(key, "Region", [SUM, *regions], SUM if spend else None, suggestion=suggestion)
    if answer is None:
        found = listing(map(clip, regions), 30, "or")
        raise dialogue.unsettled(f"The file holds several series: Region is {found}.", key)
    picked = series_fact("Region", answer, len(regions))
    dialogue.facts["Series"] = ", ".join(filter(None, [dialogue.facts.get("Series"), picked]))
    return {name: pool for name, pool in pools.items() if answer in (SUM, pool.region or BLANK)}


def _timeline(summary: ScanSummary, monthly: bool, dialogue: Dialogue) -> Timeline:
    """The bill's readings. Lines that last a month are spread over its hours."""
    lines = summary.cells(COVERABLE_LINES)
    if not monthly:
        return timeline_of(lines, summary.cells(OTHER_LINES), dialogue)
    first, end = int(lines.hours.min()), int((lines.hours + lines.lengths).max())
    return Timeline(first, 1, np.ones(end - first, bool))


def _sizes(summary: ScanSummary, pools: Pools, dialogue: Dialogue) -> Floats:
    """What one unit of each pool adds to the demand.

    That is its vCPUs where the bill states them. Otherwise it is 1, unless sizes are read from the type names.
    """
    in_vcpus = [name for name, pool in pools.items() if pool.unit == "vCPUs"]
    sizes = np.array([1.0 if name in in_vcpus else pool.vcpus for name, pool in pools.items()])
    inferred = any(name not in in_vcpus and name not in summary.sized_pools for name in pools)
    unsure = np.isnan(sizes).any() or (inferred and not dialogue.take_suggestions)
    default = "machines" if unsure and not in_vcpus else "vcpus"
    if dialogue.assume("unit", "Count the demand in", ("vcpus", "machines"), default) == "machines":
        if in_vcpus:
            raise InputError("Google bills vCPUs, and does not say how many machines ran.", "Use --unit vcpus.")
        dialogue.facts["Unit"] = "machines running, from usage hours"
        kinds = sorted({pool.machine for pool in pools.values()} - {""})
        mixed = f" Different types ({listing(kinds, 3)}) each count as one." if len(kinds) > 1 else ""
        dialogue.warn(f"The demand counts machines, not vCPUs, so the offers' capacity must count machines too.{mixed}")
        return np.ones(len(pools))
    dialogue.facts["Unit"] = "vCPUs running, from usage hours"
    if unknown := {p.machine or p.name for p, size in zip(pools.values(), sizes, strict=True) if np.isnan(size)}:
        remedy = (
            "Give each provider's bill by itself." if in_vcpus else "Use --unit machines, and --scale for the size."
        )
        raise InputError(f"The vCPUs of {listing(map(clip, sorted(unknown)), 4)} are not known.", remedy)
    if inferred:
        dialogue.warn("vCPUs are taken from the machine types' names.")
    return sizes


def _warn_of_cover(summary: ScanSummary, pools: Pools, any_reserved: bool, dialogue: Dialogue) -> None:
    kinds = {m.held.kind for m in summary.meanings.values() if m.held and m.pool and m.pool.name in pools}
    paid = ["reservations"] if any_reserved else []
    if kinds - {RESERVATION}:
        paid.append("Savings Plans")
    if paid:
        dialogue.warn(
            f"This includes usage that your {' and '.join(paid)} already cover. Unless they are listed as "
            "commitments held, the plan buys for it again."
        )


def _rows(series: pd.Series, step: int, monthly: bool, dialogue: Dialogue) -> pd.DataFrame:
    """The series as periods and demand, with a warning for each way in which it may mislead."""
    months = month_numbers(pd.DatetimeIndex(series.index))
    if absent := [month_name(month) for month in np.setdiff1d(np.arange(months[0], months[-1]), months)]:
        raise InputError(f"The bill has no lines for {listing(absent, 6)}.", "Give the export of every month.")
    if monthly:
        series = series.resample("MS").mean()
    elif late := unfinished_readings(series.to_numpy(), step):
        dialogue.warn(
            f"Usage drops in the bill's last {plural(late, 'hour' if step == 1 else 'day')}. If those lines have yet "
            "to arrive, the demand is too low there: export again in three days."
        )
    if monthly or step > 1:
        dialogue.warn(
            f"The export gives each {'month' if monthly else 'day'}'s total, which hides the peaks and makes "
            "commitments look better. Export hours if you can."
        )
    series = series.round(9) + 0.0
    if idle := int((series == 0).sum()):
        dialogue.warn(
            f"{idle:,} of {len(series):,} periods have no machine on the bill, and count as zero. "
            "Check that the export is whole."
        )
    return pd.DataFrame({"period": series.index, "demand": series.to_numpy()})
