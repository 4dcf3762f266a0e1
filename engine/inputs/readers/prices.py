"""Reads a spot price history into one price an hour: the latest price at the start of each hour."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import plural
from engine.inputs.tables.columns import CURRENCY, Column, match_columns, note_unused, vocabulary
from engine.inputs.tables.numbers import column_currency, is_numeric, numbers, one_currency
from engine.inputs.tables.periods import HOUR
from engine.inputs.tables.series import pick_series
from engine.inputs.tables.table import Table, bare, plain
from engine.inputs.tables.times import looks_like_times, times
from engine.spot.history import History

COLUMNS = (
    Column("timestamp", "time datetime date_time date ts hour"),
    Column("price", "spot_price spot hourly_price price_per_hour cost rate value"),
    Column("on_demand", "on_demand_price", required=False),
    CURRENCY,
)
ZONES = ("availability_zone", "availability_zone_id", "az", "zone")
SERIES = ("region", *ZONES, "instance_type", "machine_type", "sku", "product_description", "os", "operating_system")
AWS_TEXT = (
    "record",
    "AvailabilityZone",
    "AvailabilityZoneId",
    "InstanceType",
    "ProductDescription",
    "SpotPrice",
    "Timestamp",
)
VOCABULARY = vocabulary(COLUMNS) | {plain(name) for name in SERIES}
LONGEST_HISTORY = 20 * 8766


def read_prices(table: Table) -> tuple[History, pd.DataFrame]:
    table = _with_aws_headers(table)
    dated = [header for header in table.headers[:50] if looks_like_times(table.cells[header])]
    figures = [header for header in table.headers[:50] if header not in dated and is_numeric(table.cells[header])]
    guesses = {"timestamp": dated[0]} if dated else {}
    if len(figures) == 1:
        guesses["price"] = figures[0]
    found = match_columns(table, COLUMNS, guesses)
    keys = series_columns(
        table, [header for header in table.headers if header not in (*found.values(), *dated)], figures
    )
    note_unused(table, [*found.values(), *keys, "record"])
    table, _ = pick_series(table, keys, may_sum=False)

    header = found["price"]
    read = numbers(table, header, dict.fromkeys(("hourly", "hour", "hr", "h"), 1.0))
    missing = np.isnan(read.values) | np.isin(read.values, (0, -1))  # SpotLake writes -1
    table.refuse(~missing & (read.values < 0), header, "The price {} is negative.", "Correct it, or remove the row.")
    table = table.keep(~missing, "with a blank or zero price, which is not taken as free")
    if not len(table):
        raise InputError("No row has a price.", "Choose another column or series.", column=header)
    updates = pd.Series(read.values[~missing], times(table, found["timestamp"]))
    hourly = _hourly(table, updates, any(table.header(zone) for zone in ZONES))
    aws = "USD" if table.has("spot_price", "instance_type") else ""
    currency = one_currency(table, {header: read.currency} | column_currency(table, found.get("currency"))) or aws
    history = History(hourly.to_numpy(), hourly.index[0], _on_demand(table, found, updates), currency)
    return history, pd.DataFrame({"timestamp": hourly.index, "price": history.prices})


def _with_aws_headers(table: Table) -> Table:
    """Name the columns of `aws ec2 describe-spot-price-history --output text`. Older versions have no zone id."""
    records = table.cells.iloc[:, 0] == "SPOTPRICEHISTORY"
    names = [name for name in AWS_TEXT if len(table.headers) == len(AWS_TEXT) or name != "AvailabilityZoneId"]
    if table.has_header or not records.any() or len(names) != len(table.headers):
        return table
    table.dialogue.facts["Format"] = "AWS spot price history, as text"
    return replace(table, cells=table.cells.set_axis(names, axis=1)).keep(records, "that are not prices")


def series_columns(table: Table, spare: list[str], figures: list[str]) -> list[str]:
    """The columns that tell series apart: every label that varies, unless another already splits the rows alike."""
    known = {plain(name) for name in SERIES}
    keys, groups = [], np.zeros(len(table), np.int64)
    for header in sorted(spare[:200], key=lambda header: bare(header) not in known):
        codes, values = pd.factorize(table.cells[header])
        remark = bare(header) in ("note", "notes", "comment", "comments") or len(values) > len(table) / 2
        if bare(header) in known or not (remark or header in figures):
            finer = pd.factorize(groups * len(values) + codes)[0]
            if finer.max() > groups.max() or (len(values) == 1 and bare(header) in known):
                keys.append(header)
                groups = finer
    return keys


def _hourly(table: Table, updates: pd.Series, has_zone: bool) -> pd.Series:
    dialogue = table.dialogue
    # Of several prices at one moment the dearest is kept, so that the order of rows never matters.
    spans = updates.groupby(level=0).agg(["min", "max"])
    updates, clashes = spans["max"], int((spans["min"] < spans["max"]).sum())
    first = updates.index[0].ceil("h")
    last = max(first, updates.index[-1].floor("h"))
    if (last - first) / HOUR > LONGEST_HISTORY:
        raise InputError(
            f"The prices run from {first:%Y} to {last:%Y}, over the limit of 20 years.", "Check the dates."
        )
    if clashes:
        dialogue.warn(f"{plural(clashes, 'moment has', 'moments have')} more than one price; the highest is used.")
    if clashes > 0.02 * len(updates) or (not has_zone and _zigzags(updates)):
        dialogue.warn(
            "These prices jump back and forth as if several zones were mixed, and no column tells them apart. That "
            "would look like volatility and overstate the saving. Export them again with the availability zone."
        )
    pauses = np.diff(updates.index.to_numpy()) / np.timedelta64(1, "D")
    if len(pauses) and pauses.max() > 3:
        dialogue.note(
            f"The longest time without an update is {pauses.max():.0f} days; the price is taken as unchanged."
        )
    hourly = updates.reindex(pd.date_range(first, last, freq="h"), method="ffill")
    dialogue.facts["Period"] = (
        f"{plural(len(hourly), 'hour')} from {plural(len(updates), 'update')}, {first:%Y-%m-%d} to {last:%Y-%m-%d} UTC"
    )
    return hourly


def _zigzags(updates: pd.Series) -> bool:
    """Whether several zones seem mixed: updates come at odd times, and each change mostly undoes the one before."""
    changes = np.diff(np.log(updates.to_numpy()))
    if len(changes) < 50 or len(np.unique(np.diff(updates.index.to_numpy()))) < 10 or np.mean(changes != 0) < 0.5:
        return False
    return bool(changes[1:] @ changes[:-1] < -0.3 * changes @ changes)


def _on_demand(table: Table, found: dict[str, str], updates: pd.Series) -> float | None:
    if "on_demand" not in found:
        return None
    prices = numbers(table, found["on_demand"]).values[np.argsort(updates.index.to_numpy(), kind="stable")]
    return float(prices[prices > 0][-1]) if (prices > 0).any() else None
