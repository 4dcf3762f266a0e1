"""Kubernetes quantities, such as 250m and 300Mi, and the names that it gives to pods."""

from __future__ import annotations

import re

from engine.core.arrays import Floats
from engine.inputs.providers.catalog import GIGABYTES
from engine.inputs.tables.numbers import check_amounts, numbers, unit_name
from engine.inputs.tables.table import BRACKETS, Table

GIB = 2**30
CORES = (
    {"m": 1e-3, "u": 1e-6, "n": 1e-9, "nanocore": 1e-9}
    | dict.fromkeys(("millicore", "millicpu", "mcore", "mcpu"), 1e-3)
    | dict.fromkeys(("core", "cpu", "vcpu"), 1.0)
)
MEMORY = (
    {"ki": 2**-20, "mi": 2**-10, "gi": 1.0, "ti": 1024.0, "kib": 2**-20, "kb": 2**-20, "byte": 1 / GIB, "b": 1 / GIB}
    | GIGABYTES
    | {"k": 1e3 / GIB, "m": 1e6 / GIB, "t": 1024.0}  # G and T stay binary, as Slurm means them, which is safer
)
# Generated parts have no vowels. A Deployment adds a hash and five characters, and a CronJob a time and five.
GENERATED = re.compile(r"(-([bcdfghjklmnpqrstvwxz24-9]{6,10}|\d{8,10}))?-[bcdfghjklmnpqrstvwxz24-9]{5}$")


def workload_of(pod: str) -> str:
    """The pod's name without its generated ending."""
    return GENERATED.sub("", pod)


def cpu_amounts(table: Table, header: str, what: str = "load", *, may_be_blank: bool = True) -> Floats:
    """CPU in cores if the cells or the header give a part of a core, and otherwise as written."""
    if _has_unit(table, header, CORES):
        values = numbers(table, header, CORES).values
        if _header_unit(header) in CORES and _is_bare(table, header):
            values = numbers(table, header).values * CORES[_header_unit(header)]
        table.dialogue.note("Read CPU in cores. Give the node's capacity in cores too.")
    else:
        values = numbers(table, header).values
    check_amounts(table, header, values, what, may_be_blank=may_be_blank)
    return values


def cpu_unit(table: Table, header: str) -> str:
    """The unit of what `cpu_amounts` returns: "cores", "MHz" or "percent", or empty if the file does not say."""
    written = f"{header} {' '.join(table.cells[header].iloc[:100])}".lower()
    if "mhz" in written:
        return "MHz"
    if re.search(r"%|percent|pct", written):
        return "percent"
    return "cores" if re.search(r"(?<!s)cores?(?![a-z])|vcpu", written) or _has_unit(table, header, CORES) else ""


def memory_amounts(table: Table, header: str, *, may_be_blank: bool = True) -> Floats:
    """Memory in GiB if the cells give units, and otherwise as written."""
    if _is_bare(table, header) or table.cells[header].str.endswith("%").any():
        values = numbers(table, header).values
    else:
        cells = table.cells[header]
        values = numbers(table, header, MEMORY).values
        values[cells.str.fullmatch(r"\d{9,}m").to_numpy()] /= 1e9  # a small m is a thousandth of a byte
        if _header_unit(header) not in MEMORY:
            in_bytes = cells.str.fullmatch(r"\d{6,}|[\d.]+[eE]\+?\d+").to_numpy()  # a large quantity with no suffix
            values[in_bytes] /= GIB
        table.dialogue.note("Read memory in GiB. Give the node's memory in GiB too.")
    check_amounts(table, header, values, "memory", may_be_blank=may_be_blank)
    return values


def _header_unit(header: str) -> str:
    written = BRACKETS.findall(header) or re.findall(r"(?i)(?:milli|nano)cores?|\bmcpu|(?<=cpu_)m$", header)
    return unit_name(written[-1]) if written else ""


def _is_bare(table: Table, header: str) -> bool:
    return not table.cells[header].str.contains(r"\d ?[A-Za-z]+$").any()


def _has_unit(table: Table, header: str, units: dict[str, float]) -> bool:
    written = table.cells[header].str.contains(rf"(?i)\d ?(?:{'|'.join(units)})s?$")
    return bool(written.any()) or _header_unit(header) in units
