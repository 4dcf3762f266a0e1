"""A bill as one small table with no account or resource ids, and back.

It is the plain `timestamp,pool,usage`. Whatever else the bill tells is in rows with no time, one record each, as JSON
in a column called `details`. A spreadsheet can sort and cut the usage without harming them.
"""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.text import clip
from engine.inputs.providers.bill import Bill, Charge, HeldCommitment, PoolFacts, RevealedRate, late_warning
from engine.inputs.tables.table import Table
from engine.portfolio.tariff import KINDS
from engine.portfolio.usage import Usage

DETAILS = "details"
MOST_LONG_ROWS = 1_000_000  # beyond it, one column a pool is far smaller
Record = TypeVar("Record")


@dataclass(frozen=True)
class BillHeading:
    """What a reduced bill says of itself as a whole."""

    currency: str = ""
    format: str = ""
    late_hours: int = 0


@dataclass
class BillDetails:
    """The records read so far from a reduced bill's `details` column."""

    headings: list[BillHeading] = field(default_factory=list)
    pools: list[PoolFacts] = field(default_factory=list)
    rates: list[RevealedRate] = field(default_factory=list)
    held: list[HeldCommitment] = field(default_factory=list)
    charges: list[Charge] = field(default_factory=list)

    def bill(self, usage: Usage) -> Bill:
        """The bill with this usage. What is said of a pool that has no usage is dropped."""
        heading = self.headings[0] if self.headings else BillHeading()
        described = {pool.name: pool for pool in self.pools}
        pools = {name: described.get(name, PoolFacts(name)) for name in usage.pools}
        rates = tuple(rate for rate in self.rates if rate.pool in pools)
        held, charges = tuple(self.held), tuple(self.charges)
        return Bill(usage, pools, rates, held, charges, heading.currency, heading.format, heading.late_hours)


def bill_table(bill: Bill) -> pd.DataFrame:
    if not bill.format:
        return _usage_table(bill.usage, skip_idle=False)
    records = [
        _json("bill", BillHeading(bill.currency, bill.format, bill.late_hours)),
        *(_json("pool", pool) for pool in bill.pools.values()),
        *(_json("rate", rate) for rate in bill.revealed),
        *(_json("held", held) for held in bill.held),
        *(_json("charge", charge) for charge in bill.charges),
    ]
    usage = _usage_table(bill.usage, skip_idle=True)
    details = pd.DataFrame({DETAILS: pd.array(records, dtype="str")})
    return pd.concat([usage, details], ignore_index=True)


def _usage_table(usage: Usage, *, skip_idle: bool) -> pd.DataFrame:
    """Usage as a table. With `skip_idle`, zeros are left out, but every time and every pool keeps a row."""
    wanted = usage.amounts != 0 if skip_idle else np.ones(usage.amounts.shape, bool)
    wanted[:, 0] = True
    wanted[0] |= ~wanted.any(axis=0)
    if wanted.sum() > MOST_LONG_ROWS:
        return pd.DataFrame(usage.amounts.T, usage.times.rename("timestamp"), list(usage.pools)).reset_index()
    pools, places = np.nonzero(wanted)
    names = pd.array(usage.pools, dtype="str").take(pools)
    return pd.DataFrame({"timestamp": usage.times[places], "pool": names, "usage": usage.amounts[wanted]})


def _json(noun: str, record: Any) -> str:
    values = {item.name: getattr(record, item.name) for item in fields(record)}
    given = {name: value for name, value in values.items() if value not in ("", None) and value == value}
    return json.dumps({noun: given}, ensure_ascii=False, default=str)


def take_details(table: Table, details: BillDetails) -> Table:
    """Add the table's records to `details`, and return its rows of usage."""
    header = table.header(DETAILS)
    if header is None or not table.cells[header].str.startswith("{").any():
        return table
    for row, text in table.cells[header][table.cells[header] != ""].items():
        try:
            _add(details, text)
        except (ValueError, TypeError, AttributeError, RecursionError, OverflowError) as error:
            fault = f"This record cannot be read: {clip(error, 100)}."
            remedy = "Mend it, or make the file again with `cloudplan read usage`."
            raise InputError(fault, remedy, file=table.file, row=int(str(row)), column=header) from None
    if late_hours := max((heading.late_hours for heading in details.headings), default=0):
        table.dialogue.warn(late_warning(late_hours))
    rest = table.cells.drop(columns=header)
    return Table(table.file, rest[(rest != "").any(axis=1)], table.dialogue, table.delimiter)


def _add(details: BillDetails, text: str) -> None:
    [(noun, values)] = json.loads(text).items()
    if "kind" in values and values["kind"] not in KINDS:
        raise ValueError(f"'{values['kind']}' is no kind of commitment")
    if noun == "bill":
        details.headings.append(_record(BillHeading, values))
    elif noun == "pool":
        details.pools.append(_record(PoolFacts, values))
    elif noun == "rate":
        details.rates.append(_record(RevealedRate, {"payment": ""} | values))
    elif noun == "held":
        details.held.append(_record(HeldCommitment, {"provider": ""} | values))
    elif noun == "charge":
        details.charges.append(_record(Charge, {"service": ""} | values))
    else:
        raise ValueError(f"'{noun}' is no kind of record")


def _record(kind: type[Record], values: dict[str, object]) -> Record:
    types = kind.__annotations__
    if unknown := [name for name in values if name not in types]:
        raise ValueError(f"it has no field '{unknown[0]}'")
    return kind(**{name: _value(name, types[name], value) for name, value in values.items()})


def _value(name: str, annotation: str, value: Any) -> object:
    if annotation == "str":
        return str(value)
    if annotation.startswith("pd.Timestamp"):
        return pd.to_datetime(str(value), utc=True, format="ISO8601").tz_localize(None)
    number = float(value)
    if not math.isfinite(number) or (number < 0 and name != "billed"):
        raise ValueError(f"{name} is {value}")
    return int(number) if annotation == "int" else number
