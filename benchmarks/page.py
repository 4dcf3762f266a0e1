"""Reads and writes the measured sections of docs/benchmarks.md, which stand between markers."""

from __future__ import annotations

import os
import platform
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
# A section's last line. It names a machine only where that is not the page's own.
STAMP = re.compile(r"^Measured on (?P<day>\d{4}-\d\d-\d\d)(?:: (?P<machine>.+))?\.$", re.MULTILINE)

Row = dict[str, str]


def table(rows: Iterable[Mapping[str, object]]) -> str:
    rows = list(rows)
    lines: list[list[object]] = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def tables_in(text: str) -> list[list[Row]]:
    """Each Markdown table in the text, as rows by header."""
    tables = []
    for block in re.findall(r"(?:^\|.*\n?)+", text, re.MULTILINE):
        header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in block.splitlines())
        tables.append([dict(zip(header, row, strict=True)) for row in rows])
    return tables


def section(text: str, name: str) -> str:
    """What stands between a section's two markers."""
    return _split(text, name)[1].strip()


def with_section(text: str, name: str, body: str) -> str:
    before, _, after = _split(text, name)
    return f"{before}\n{body}\n{after}"


def _split(text: str, name: str) -> tuple[str, str, str]:
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    first, last = text.index(start) + len(start), text.index(end)
    return text[:first], text[first:last], text[last:]


def write_section(name: str, body: str) -> None:
    """Record a section as measured today, on this machine."""
    PAGE.write_text(with_measurement(PAGE.read_text("utf-8"), name, body, _this_machine()), "utf-8")


def with_measurement(page: str, name: str, body: str, machine: str) -> str:
    return with_machine_once(with_section(page, name, f"{body}\n\nMeasured on {date.today()}: {machine}."))


def with_machine_once(page: str) -> str:
    """Name the machine of most sections at the top, and any other under the sections that it measured."""
    earlier = section(page, "machine")
    machines = Counter(stamp["machine"] or earlier for stamp in STAMP.finditer(page))
    usual = max(machines, key=machines.__getitem__)

    def restamp(stamp: re.Match[str]) -> str:
        machine = stamp["machine"] or earlier
        if machine == usual:
            return f"Measured on {stamp['day']}."
        return f"Measured on {stamp['day']}: {machine}."

    return with_section(STAMP.sub(restamp, page), "machine", usual)


def _this_machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"
