"""Derives the README's figures from the tables that docs/benchmarks.md records."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from statistics import median

from benchmarks import batch, packing, selection, uncertainty
from benchmarks.page import PAGE, STAMP, Row, section, table, tables_in, with_machine_once, with_section

README = PAGE.parent.parent / "README.md"
SPEED_COLUMNS = ("Work", "Size", "Time limit", "Time taken", "Gap")
NUMBER = re.compile(r"\d[\d,]*\.?\d*")


def write_readme() -> None:
    page = with_machine_once(PAGE.read_text("utf-8"))
    PAGE.write_text(page, "utf-8")
    README.write_text(with_figures(README.read_text("utf-8"), page), "utf-8")


def with_figures(readme: str, page: str) -> str:
    readme = with_section(readme, "sample", table(_rows(page, "sample")))
    readme = with_section(readme, "advice", advice(page))
    return with_section(readme, "speed", speed(page))


def advice(page: str) -> str:
    """How the advice did on unseen months: the means, and where it lost."""
    *runs, mean = _rows(page, "advice-pools")
    leads = [float(run["Ahead by"]) for run in runs]
    losses = [-lead for lead in leads if lead < 0]
    *fleets, _ = _rows(page, "advice-fleets")
    fleet_losses = [loss for loss in map(_behind_the_better_rule, fleets) if loss > 0]
    text = (
        f"On months that it had not seen, the advice saved **{mean['Cloudplan']}%** of the on-demand cost, on average "
        f"over {len(runs)} runs on real histories. The providers' look-back rule saved {mean['Look-back']}%, and "
        f"perfect hindsight {mean['Hindsight']}%. The lead is uneven: {median(leads):.1f} points in the median run, "
        f"and {max(leads):.1f} in the best. It trailed the rule in {_trailing(losses, len(runs), 'runs')}. Given "
        f"several pools, it trailed the better of two rules in {_trailing(fleet_losses, len(fleets), 'fleets')}."
    )
    if lost := [-saving for run in runs if (saving := float(run["Cloudplan"])) < 0]:
        text += f" It lost money in {len(lost)} of the {len(runs)} runs, by up to {max(lost):.1f}%."
    return textwrap.fill(text, 120, break_on_hyphens=False)


def _behind_the_better_rule(fleet: Row) -> float:
    return max(float(fleet["Look-back, reservations"]), float(fleet["Look-back, plan"])) - float(fleet["Cloudplan"])


def _trailing(losses: list[float], count: int, noun: str) -> str:
    if not losses:
        return f"none of the {count} {noun}"
    return f"{len(losses)} of the {count} {noun}, by up to {max(losses):.1f} points"


def speed(page: str) -> str:
    """Each problem at a large size, with the longest time and the widest gap among its instances."""
    rows = [
        _portfolio(page),
        *_bills(page),
        _against_rivals(page, "selection", "Resource selection", "up to 162 offers and 60 months", selection.SECONDS),
        *_uncertainty(page),
        _spot(page),
        _deadline(page),
        _against_rivals(page, "batch", "Batch allocation", "up to 1,000 tasks, 200 types", batch.SECONDS),
        _packing(page),
    ]
    machine = section(page, "machine")
    if any(stamp["machine"] for stamp in STAMP.finditer(page)):
        machine += ", except where the benchmarks name another"
    return f"{table(dict(zip(SPEED_COLUMNS, row, strict=True)) for row in rows)}\n\nMachine: {machine}."


def _portfolio(page: str) -> list[str]:
    row = _rows(page, "portfolio")[-1]
    size = f"{row['Pools']} pools, a year of hours"
    return ["Portfolio", size, row["Time limit"], row["Solving"], f"{row['Proven gap']}, proven"]


def _bills(page: str) -> list[list[str]]:
    largest = {row["Form"]: row for row in _rows(page, "bills")}
    return [
        ["Reading a bill", f"{row['Lines']} lines of {form}", "none", f"{row['Seconds']} s", ""]
        for form, row in largest.items()
    ]


def _against_rivals(page: str, name: str, title: str, size: str, limit: float) -> list[str]:
    rows = _rows(page, name)
    seconds = _largest(row["Our seconds"] for row in rows)
    gap = _largest(row["Cloudplan"] for row in rows)
    return [title, size, f"{limit} s", f"up to {seconds} s", f"up to {gap}%, proven"]


def _uncertainty(page: str) -> list[list[str]]:
    *_, listed, sampled = _rows(page, "uncertainty-speed")
    size = f"36 offers, {listed['Scenarios']} given scenarios"
    listed_limit, sampled_limit = f"{uncertainty.MANY_SCENARIOS_SECONDS} s", f"{uncertainty.SAMPLING_SECONDS} s"
    return [
        ["Uncertainty", size, listed_limit, listed["Solving"], f"{listed['Gap']}, proven"],
        [
            "Uncertainty",
            "36 offers, sampled scenarios",
            sampled_limit,
            sampled["Solving"],
            f"{sampled['Gap']}, estimated",
        ],
    ]


def _spot(page: str) -> list[str]:
    row = next(row for row in _rows(page, "spot-speed") if row["Work"] == "`stochastic`, 744 hours")
    return [
        "Spot planning",
        "744 hours, with no limit on output",
        "none",
        f"{row['Seconds']} s",
        f"{row['Proven gap']}, proven",
    ]


def _deadline(page: str) -> list[str]:
    row = [row for row in _rows(page, "deadline-speed") if row["Program"] == "exact"][-1]
    return ["A job with a deadline", f"{row['Work']}, due in {row['Deadline']}", "none", row["Solving"], "exact"]


def _packing(page: str) -> list[str]:
    rows = _rows(page, "packing-large")
    seconds = _largest(row["Whole command"] for row in rows)
    gap = _largest(row["Proven gap"] for row in rows)
    limit = f"{packing.LARGE_SECONDS} s"
    return ["Periodic packing", "1,000 jobs, 250,000 tasks", limit, f"up to {seconds} s", f"up to {gap}%, proven"]


def _rows(page: str, name: str) -> list[Row]:
    """A section's last table."""
    return tables_in(section(page, name))[-1]


def _largest(cells: Iterable[str]) -> str:
    """The largest number in cells such as "0.10% (0.31%)", as it is written there."""
    numbers: list[str] = [number for cell in cells for number in NUMBER.findall(cell)]
    return max(numbers, key=lambda number: float(number.replace(",", "")))
