"""Dates and times as files spell them, converted to UTC."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from engine.core.text import clip
from engine.inputs.tables.table import Table
from engine.inputs.tables.zones import ZONE_NAMED, from_named_zones, in_utc

MONTH_NAMES = {
    name: number
    for number, names in enumerate(
        (
            "january januar janvier janv enero ene",
            "february februar février fevrier févr febrero",
            "march märz mrz mär mars marzo",
            "april avril avr abril abr",
            "may mai mayo",
            "june juni juin junio",
            "july juli juillet juil julio",
            "august août aout agosto ago",
            "september sept septembre septiembre",
            "october oktober okt octobre octubre",
            "november novembre noviembre",
            "december dezember dez décembre déc diciembre dic",
        ),
        start=1,
    )
    for name in (*names.split(), names[:3])
}
# CST and IST are left out: each names several zones.
ZONES = {"": 0, "z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "bst": 1, "eet": 2, "eest": 3, "jst": 9, "est": -5,
         "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "wet": 0, "west": 1, "mez": 1, "mesz": 2,
         "msk": 3, "sgt": 8, "hkt": 8, "kst": 9, "awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11,
         "nzst": 12, "nzdt": 13, "brt": -3, "sast": 2, "hst": -10, "akst": -9, "akdt": -8}  # fmt: skip
PARTS = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>.+?)"
    r"(?:(?:t|,? |_| at )(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>[a-z]*) ?(?:(?P<sign>[+-])(?P<hours>\d{1,2}):?(?P<minutes>\d\d)?)?)?$"
)
YEAR = r"(?:19|20)\d\d"
MONTH_OF_YEAR = rf"(?:0?[1-9]|1[012])[-/._ ]{YEAR}|{YEAR}(?:[-/._ ]|[-_ ]?m|年)(?:0?[1-9]|1[012])月?"
EXAMPLE = "Write it like 2027-01-31 or 2027-01-31 14:00."
EARLIEST, LATEST = np.datetime64("1970-01-01"), np.datetime64("2200-01-01")


def looks_like_times(cells: pd.Series) -> bool:
    sample = cells.iloc[:: max(1, len(cells) // 50)]
    dated = (
        r"(?i)\d{4}[-/.]\d\d?([-/. T].*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}(\D.*)?"
        r"|(\d\d?\W)?[a-z]{3,9}\W.*\d{4}.*|1\d{9}(\d{3}){0,3}"
        rf"|{MONTH_OF_YEAR}|(?:{'|'.join(MONTH_NAMES)})\.?[-/ '.]\d\d"
    )
    return bool(sample.str.fullmatch(dated).mean() > 0.8)


def times(table: Table, header: str) -> pd.DatetimeIndex:
    """One time a row, in UTC and without a zone. Dates that are all at midnight in their own zone stay those dates."""
    table.refuse(table.cells[header] == "", header, "The time is missing.", "Fill it in, or remove the row.")
    if len(table) and re.match(ZONE_NAMED, table.cells[header].iloc[0]):
        return _with_zone_names(table, header)
    if (plain := _plain(table, header)) is not None:
        return plain
    codes, first_rows, texts = table.distinct(table.cells[header])
    if texts.str.lower().str.fullmatch(MONTH_OF_YEAR).all():
        stamps = _from_months(first_rows, header, texts)
    elif texts.str.fullmatch(r"\d+([.,]\d+)?([eE]\+?\d+)?").all():
        stamps = _from_numbers(first_rows, header, texts)
    else:
        stamps = _from_text(first_rows, header, texts)
    _require_real(first_rows, header, stamps)
    result = pd.DatetimeIndex(stamps[codes])
    return result if _has_zone(texts) else in_utc(table, header, result)


def _with_zone_names(table: Table, header: str) -> pd.DatetimeIndex:
    parts = table.cells[header].str.extract(ZONE_NAMED)
    table.refuse(parts["zone"].isna(), header, "{} is not written like the first time.", "Name the zone in every row.")
    unshifted = table.cells.assign(**{header: parts["local"] + "Z"})  # the Z keeps --time-zone from applying
    return from_named_zones(table, header, times(replace(table, cells=unshifted), header), parts["zone"])


def _plain(table: Table, header: str) -> pd.DatetimeIndex | None:
    """Parse a date and a 24-hour clock quickly, or give None. A million stamps hold few distinct dates and clocks."""
    cells = table.cells[header]
    is_utc = cells.str.endswith(("Z", "+00:00")).all()
    if is_utc:
        cells = cells.str.removesuffix("Z").str.removesuffix("+00:00")
    if zeros := re.search(r":\d\d(\.0+)$", cells.iloc[0]):
        cells = cells.str.removesuffix(zeros[1])
    if not cells.str.fullmatch(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}[ T]([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?").all():
        return None
    halves = pc.split_pattern(pa.array(cells.str.replace("T", " ")), " ")
    day, clock = (pd.Series(pc.list_element(halves, place), cells.index, dtype="str") for place in (0, 1))
    codes, first_rows, days = table.distinct(day)
    dates = _dates(first_rows, header, list(days))
    _require_real(first_rows, header, dates)
    clock_codes, clocks = pd.factorize(clock)
    seconds = [sum(int(part) * 60 ** (2 - place) for place, part in enumerate(text.split(":"))) for text in clocks]
    stamps = pd.DatetimeIndex(dates[codes] + np.array(seconds, "timedelta64[s]")[clock_codes])
    return stamps if is_utc else in_utc(table, header, stamps)


def _require_real(table: Table, header: str, stamps: np.ndarray) -> None:
    table.refuse(~((stamps >= EARLIEST) & (stamps < LATEST)), header, "{} is not a real date.", EXAMPLE)


def _has_zone(texts: pd.Series) -> bool:
    return bool(texts.str.contains(r"(?i):\d\d(?:\.\d+)? ?(?:[ap]m ?)?(?:z|\(?[a-z]{3,4}|[+-]\d)|^\d{9,}").any())


def _from_months(table: Table, header: str, texts: pd.Series) -> np.ndarray:
    if texts.str.fullmatch(r"\d{4}\.0\d").any():  # a spreadsheet has cut 2027.10 to 2027.1
        texts = texts.str.replace(r"^(\d{4})\.1$", r"\1.10", regex=True)
    return _dates(table, header, list(texts.str.replace(r"\D+", " ", regex=True)))


def _from_numbers(table: Table, header: str, texts: pd.Series) -> np.ndarray:
    for layout, pattern in (("%Y%m", r"(19|20)\d{4}"), ("%Y%m%d", r"(19|20)\d{6}"), ("%Y%m%d%H", r"20\d{8}")):
        if texts.str.fullmatch(pattern).all():
            return pd.to_datetime(texts, format=layout, errors="coerce").to_numpy("datetime64[ms]")
    values = texts.str.replace(",", ".").astype(float).to_numpy()
    typical = np.median(values)
    if 20_000 < typical < 80_000:
        table.dialogue.note(f"Read '{header}' as spreadsheet day numbers.")
        seconds = np.round((values - 25_569) * 86_400)
    else:
        scale = next((scale for scale in (1, 1e3, 1e6, 1e9) if 3e8 < typical / scale < 7e9), None)
        table.refuse(np.full(len(table), scale is None), header, "{} is not a date.", EXAMPLE)
        table.dialogue.note(f"Read '{header}' as time since 1970 (epoch time).")
        seconds = values / (scale or 1)
    return (np.clip(seconds, -1, 1e11) * 1000).round().astype("datetime64[ms]")


def _from_text(table: Table, header: str, texts: pd.Series) -> np.ndarray:
    tidy = texts.str.lower().str.replace("[\\s\u00a0\u202f]+", " ", regex=True).str.lstrip("'")
    found = pc.extract_regex(pa.array(_one_zone(tidy)), PARTS)

    def part(name: str) -> pd.Series:
        return pd.Series(pc.struct_field(found, name), texts.index, dtype="str")

    def figure(name: str) -> np.ndarray:
        return pc.cast(pa.array(part(name).str.replace(",", ".").replace("", "0")), pa.float64()).to_numpy(False)

    hour, half, zone = figure("hour"), part("half"), part("zone")
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "pm"))
    table.refuse((hour > 24) | (figure("minute") > 59) | (figure("second") >= 61), header, "{} is not a time.", EXAMPLE)
    table.refuse(~zone.isin(ZONES), header, "{} names an unclear time zone.", "Write an offset, such as -06:00.")
    clock = hour * 3600 + figure("minute") * 60 + figure("second")
    offset = (figure("hours") * 3600 + figure("minutes") * 60) * np.where(part("sign") == "-", -1, 1)
    offset += 3600 * zone.map(ZONES).to_numpy(float)
    if offset.any() and clock.any():
        table.dialogue.note("Converted times to UTC.")
        clock -= offset
    codes, first_rows, days = table.distinct(part("date"))
    dates = _dates(first_rows, header, list(days))
    return dates[codes] + (clock * 1000).round().astype("timedelta64[ms]")


def _one_zone(texts: pd.Series) -> pd.Series:
    """Drop the name that may follow an offset ("+0000 utc", "+01:00[europe/berlin]"), and UTC after a bare date."""
    texts = texts.str.replace(r"(:\d\d.*(?:\dz|[+-]\d\d:?\d\d))(?: [a-z/_]+| ?[(\[].*[)\]])$", r"\1", regex=True)
    texts = texts.str.replace(r" ?\(([a-z]{3,4}[-+\d:]*)\)$", r" \1", regex=True)
    return texts.str.replace(r"^([^:]*\d) ?(?:z|utc|gmt)$", r"\1", regex=True)


def _dates(table: Table, header: str, texts: list[str]) -> np.ndarray:
    words = [re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)) for text in texts]
    options = {
        order: np.array([_date(parts, order == "day-first") for parts in words], "datetime64[ms]")
        for order in ("day-first", "month-first")
    }
    day_first, month_first = options.values()
    if np.array_equal(day_first, month_first, equal_nan=True):
        return day_first
    failures = {order: int(np.isnat(dates).sum()) for order, dates in options.items()}
    likely = min(failures, key=lambda order: failures[order]) if len(set(failures.values())) > 1 else None
    # The first of twelve months, or twelve days of January? Over more than a year, only one reading is regular.
    if likely is None and len(texts) > 12:
        regular = [order for order, dates in options.items() if _is_regular(dates)]
        likely = regular[0] if len(regular) == 1 else None
    if likely is None and all("." in text for text in texts):
        likely = "day-first"
    if likely:
        order = table.dialogue.assume("date_order", "Order of dates", list(options), likely, routine=True)
    else:
        place = int(np.flatnonzero(day_first != month_first)[0])
        why = f"'{clip(texts[place])}' could have the day or the month first."
        order = table.dialogue.ask("date_order", "Order of dates", list(options), why, int(table.rows[place]), header)
    table.dialogue.note(f"Read dates with the {order.replace('-', ' ')}.")
    return options[order]


def _is_regular(dates: np.ndarray) -> bool:
    return any((np.diff(np.sort(dates.astype(f"datetime64[{unit}]")).astype(int)) == 1).all() for unit in "DM")


def _date(parts: list[str], day_first: bool) -> np.datetime64:
    figures = [part for part in parts if part.isascii() and part.isdigit()]
    names = [MONTH_NAMES.get(part, 0) for part in parts if part not in figures]
    if len(names) == 1 and len(figures) in (1, 2):
        year, day = figures[::-1] if len(figures) == 2 and len(figures[0]) < 4 else [*figures, "1"][:2]
        month = str(names[0])
    elif not names and len(figures) == 2 and 4 in map(len, figures):
        month, year, day = *sorted(figures, key=len), "1"
    elif not names and len(figures) == 3 and len(figures[0]) == 4:
        year, month, day = figures
    elif not names and len(figures) == 3:
        day, month, year = figures if day_first else (figures[1], figures[0], figures[2])
    else:
        return np.datetime64("NaT", "D")
    year = ("20" if year < "70" else "19") + year if len(year) == 2 else year
    try:
        return np.datetime64(f"{year}-{month:0>2}-{day:0>2}", "D") if len(year) == 4 else np.datetime64("NaT", "D")
    except ValueError:
        return np.datetime64("NaT", "D")
