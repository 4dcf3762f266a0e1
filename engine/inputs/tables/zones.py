"""Local times in a named zone, such as Europe/Berlin, converted to UTC."""

from __future__ import annotations

from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from engine.core.arrays import Flags
from engine.core.errors import InputError
from engine.core.text import clip
from engine.inputs.tables.numbers import is_numeric
from engine.inputs.tables.table import Table

ZONE_NAMED = (
    r"^(?P<local>.*[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?)"
    r" ?[ (\[](?P<zone>[A-Za-z]+/[\w/+-]+)[)\]]?$"
)


def in_utc(table: Table, header: str, local: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Convert times without a zone to UTC. They are taken as UTC already, unless the user names a zone."""
    if (local == local.normalize()).all():
        return local
    zone = table.dialogue.assume("time_zone", "Time zone of the file", (), "UTC", routine=True)
    if zone.upper() == "UTC":
        return local
    if zone not in available_timezones():
        raise InputError(f"'{clip(zone)}' is not a time zone.", "Use a name such as Europe/Berlin.")
    return _converted(table, header, local, zone)


def from_named_zones(table: Table, header: str, local: pd.DatetimeIndex, zones: pd.Series) -> pd.DatetimeIndex:
    """Convert each row's time to UTC from the zone that the row names."""
    known = {zone.lower(): zone for zone in available_timezones()}
    zones = zones.str.lower().map(known)
    table.refuse(zones.isna(), header, "{} names no known time zone.", "Use a name such as Europe/Berlin.")
    if (local == local.normalize()).all():
        return local
    stamps = local.to_numpy().copy()
    for zone in zones.unique():
        inside = (zones == zone).to_numpy()
        stamps[inside] = _converted(table.keep(inside), header, local[inside], zone).to_numpy()
    return pd.DatetimeIndex(stamps)


def _converted(table: Table, header: str, local: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    unclear = np.asarray(local.tz_localize(ZoneInfo(zone), ambiguous="NaT", nonexistent="shift_forward").isna())
    is_summer = np.ones(len(local), bool)
    is_summer[unclear] = _first_in_its_series(table.keep(unclear), local[unclear])
    aware = local.tz_localize(ZoneInfo(zone), ambiguous=is_summer, nonexistent="NaT")
    table.refuse(aware.isna(), header, f"{{}} does not exist in {zone}: clocks went forward.", "Check the time zone.")
    table.dialogue.note(f"Converted times from {zone} to UTC.")
    return aware.tz_convert(None)


def _first_in_its_series(table: Table, local: pd.DatetimeIndex) -> Flags:
    """Whether each row is the first of its series with its time. Columns of text tell series apart.

    When clocks go back, an hour's first appearance is the summer one.
    """
    labels = [table.cells[header] for header in table.headers if not is_numeric(table.cells[header])]
    return ~pd.MultiIndex.from_arrays([local, *labels]).duplicated()
