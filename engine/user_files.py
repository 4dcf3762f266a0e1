"""Reads a user's files from Python. The readers are imported on first use, so that `import engine` stays quick."""

from __future__ import annotations

import argparse
import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

from engine.core.errors import InputError

if TYPE_CHECKING:
    from engine.portfolio import Holding, Tariff, Usage

FilePath = str | os.PathLike[str]
FilePaths = FilePath | Sequence[FilePath]

# For each kind, the part of its reader's value that a public `Problem` takes.
PUBLIC_PARTS: dict[str, Callable[[Any], object]] = {
    "usage": lambda bill: bill.usage,
    "offers": lambda catalog: catalog.offers,
    "demand": lambda demand: demand,
    "scenarios": lambda scenarios: scenarios,
    "prices": lambda history: history,
    "spot-demand": lambda demand: demand,
    "availability": lambda log: log.reaching(1),
    "resources": lambda resources: resources.items,
    "tasks": lambda slots: slots,
    "jobs": lambda jobs: jobs,
}


@dataclass(frozen=True, eq=False)
class FileContents:
    """What some files hold.

    Attributes:
        value: Its type depends on the kind of file; docs/api.md lists them.
        currency: A code such as "USD", or empty.
        warnings: What could change a decision.
        notes: What was skipped, converted or assumed.
    """

    value: Any
    currency: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class BillContents:
    """A past bill, priced for a plan that starts in the month after it.

    Attributes:
        usage: The pools that have a price.
        tariff: Their prices, and what can be bought or is held.
        held: Commitments already bought, dated from the plan's first month.
        currency: A code such as "USD", or empty.
        warnings: What could change a decision.
        notes: What was skipped, converted or assumed.
    """

    usage: Usage
    tariff: Tariff
    held: tuple[Holding, ...]
    currency: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def read(kind: str, paths: FilePaths, *, flags: str = "") -> FileContents:
    """Read files as a part of a problem, in any format that `cloudplan read` accepts.

    Args:
        kind: What the files are, such as "offers" or "demand".
        paths: A path, or a list of them.
        flags: The command line's reading flags, such as "--where region=eu". An error names those that would settle it.

    Raises:
        InputError: The kind or a flag is not known, or a file is missing, faulty or ambiguous.
    """
    if kind not in PUBLIC_PARTS:
        remedy = f"Choose one of {', '.join(PUBLIC_PARTS)}. Rates and commitments go to read_bill."
        raise InputError(f"'{kind}' is not a kind that read takes.", remedy)
    values, warnings, notes = _read_together({kind: _required(paths)}, flags)
    value = values[kind]
    return FileContents(PUBLIC_PARTS[kind](value), getattr(value, "currency", ""), tuple(warnings), tuple(notes))


def read_bill(usage: FilePaths, *, rates: FilePaths = (), held: FilePaths = (), flags: str = "") -> BillContents:
    """Read and price a past bill, as `cloudplan portfolio` does, for `portfolio.forecast` and `portfolio.Problem`.

    Args:
        usage: A billing export or a table of usage: a path, a folder, or a list of them.
        rates: Any rate files. Other rates come from the bill, or are assumed.
        held: Any lists of commitments, besides those that the bill shows.
        flags: As in `read`.

    Raises:
        InputError: A file is missing, faulty or ambiguous, currencies differ, or no pool has a price.
    """
    from engine.questions.portfolio.pricing import price_bill

    files = {"usage": _required(usage), "rates": _listed(rates), "commitments": _listed(held)}
    values, warnings, notes = _read_together(files, flags)
    bill = values["usage"]
    priced = price_bill(bill, values.get("rates"), values.get("commitments"), bill.usage.next_month)
    warnings += priced.warnings
    notes += priced.notes
    if assumed := [commitment.name for commitment in priced.tariff.commitments if commitment.assumed]:
        warnings.append(f"Some rates are assumed, for: {'; '.join(assumed)}. Give the provider's rates before you buy.")
    return BillContents(priced.usage, priced.tariff, priced.held, priced.currency, tuple(warnings), tuple(notes))


def _listed(paths: FilePaths) -> list[str]:
    if isinstance(paths, str | os.PathLike):
        return [os.fspath(paths)]
    return [os.fspath(path) for path in paths]


def _required(paths: FilePaths) -> list[str]:
    if listed := _listed(paths):
        return listed
    raise InputError("The list of files is empty.", "Give at least one path.")


def _read_together(files: Mapping[str, list[str]], flags: str) -> tuple[dict[str, Any], list[str], list[str]]:
    """Each kind's value, and all warnings and notes. `files` gives each kind's paths."""
    from engine.cli.files import open_files
    from engine.cli.flags import reading_flags
    from engine.cli.routing import Router

    options = _parsed(flags)
    inputs = list(open_files({kind: (kind, paths) for kind, paths in files.items() if paths}).values())
    router = Router(reading_flags(options, [name for each in inputs for name in each.names]), inputs)
    readings = {each.kind: router.read(each) for each in inputs}
    warnings = [line for reading in readings.values() for line in reading.dialogue.warnings]
    warnings += [f"{flag} was not needed, and had no effect." for flag in router.idle_flags()]
    notes = [line for reading in readings.values() for line in reading.dialogue.notes]
    return {kind: reading.value for kind, reading in readings.items()}, warnings, notes


class _FlagParser(argparse.ArgumentParser):
    """Raises where a command would print its usage and exit."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"The flags cannot be read: {message}.", "`cloudplan read --help` lists them.")


def _parsed(flags: str) -> argparse.Namespace:
    from engine.cli.flags import add_reading_flags

    parser = _FlagParser(add_help=False, allow_abbrev=False)
    add_reading_flags(parser)
    try:
        words = shlex.split(flags)
    except ValueError as error:
        parser.error(str(error).lower())
    return parser.parse_args(words)
