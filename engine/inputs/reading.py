"""Reads a file of a given kind, and keeps what was understood along the way."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from engine.core.budget import Listener
from engine.core.errors import InputError
from engine.inputs.providers.inventories import load_inventory
from engine.inputs.providers.spot_traces import load_availability_table
from engine.inputs.readers import (
    availability,
    batch,
    commitments,
    demand,
    held,
    jobs,
    offers,
    prices,
    rates,
    scenarios,
    spend,
    spot_demand,
    trace_rows,
    traces,
)
from engine.inputs.readers.bills import read_bill
from engine.inputs.readers.cluster import read_cluster
from engine.inputs.readers.merging import merge_catalogs
from engine.inputs.tables.dialogue import Dialogue
from engine.inputs.tables.limits import MOST_BYTES, MOST_FILES, check_bytes
from engine.inputs.tables.loading import load_table
from engine.inputs.tables.source import Source
from engine.inputs.tables.table import Table


@dataclass(frozen=True)
class LoadedKind:
    """How to read a kind of input whose files are each loaded whole, as a table.

    Attributes:
        vocabulary: The headers that the reader knows, in plain form. They tell a header row from a title.
        read: Turns one table into the engine's object, and the same data as a canonical table.
        merge: Makes the object and table from what `read` gave for each file. Without it, the kind takes one file.
        apart: Whether the files may be of different formats, so that each gets its own questions.
        load: Turns a file into a table.
    """

    vocabulary: Set[str]
    read: Callable[[Table], tuple[Any, pd.DataFrame]]
    merge: Callable[[Sequence[Any], Dialogue], tuple[Any, pd.DataFrame]] | None = None
    apart: bool = False
    load: Callable[[Source, Dialogue, Set[str]], Table] = load_table

    @property
    def takes_several(self) -> bool:
        return self.merge is not None


@dataclass(frozen=True)
class ScannedKind:
    """How to read a kind of input whose files may be too large to load.

    Attributes:
        scan: Is given all the files, and returns the engine's object and a canonical table.
        takes_several: Whether several files may be given.
    """

    scan: Callable[[Sequence[Source], Dialogue, Listener | None], tuple[Any, pd.DataFrame]]
    takes_several: bool = True


UNFORESEEN = "The file could not be understood"
KINDS: dict[str, LoadedKind | ScannedKind] = {
    "offers": LoadedKind(offers.VOCABULARY, offers.read_price_file, merge_catalogs, apart=True),
    "demand": ScannedKind(demand.read_demand),
    "spend": ScannedKind(spend.read_spend),
    "held": LoadedKind(held.VOCABULARY, held.read_held, load=load_inventory),
    "scenarios": LoadedKind(scenarios.VOCABULARY, scenarios.read_scenarios),
    "prices": LoadedKind(prices.VOCABULARY, prices.read_prices),
    "spot-demand": LoadedKind(spot_demand.VOCABULARY, spot_demand.read_spot_demand),
    "availability": LoadedKind(availability.VOCABULARY, availability.read_availability, load=load_availability_table),
    "resources": LoadedKind(batch.RESOURCE_VOCABULARY, batch.read_resources),
    "tasks": LoadedKind(batch.TASK_VOCABULARY, batch.read_tasks),
    "jobs": LoadedKind(jobs.VOCABULARY, jobs.read_jobs),
    "traces": LoadedKind(
        trace_rows.VOCABULARY, traces.read_trace_rows, traces.merge_traces, load=trace_rows.load_trace_table
    ),
    "cluster": ScannedKind(read_cluster),
    "usage": ScannedKind(read_bill),
    "rates": LoadedKind(
        rates.VOCABULARY, rates.read_rate_file, rates.merge_rates, apart=True, load=rates.load_rate_table
    ),
    "commitments": LoadedKind(
        commitments.VOCABULARY,
        commitments.read_commitment_file,
        commitments.merge_commitments,
        apart=True,
        load=load_inventory,
    ),
}


@dataclass(frozen=True, eq=False)
class Reading:
    """The outcome of `attempt`: either `value` and `table`, or `error`.

    Attributes:
        dialogue: The reader's `facts`, `notes`, `warnings` and `questions`, whether or not it succeeded. Show the
            warnings: they can change a decision.
        value: What the files hold, or None after an error. `attempt` lists its type for each kind.
        table: The same data in the canonical columns, as `cloudplan read` prints it. Empty after an error.
        error: Why the files could not be read, or None. An `OpenQuestionError` has `questions` whose answers would
            settle it.
    """

    dialogue: Dialogue
    value: Any = None
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    error: InputError | None = None


def attempt(
    kind: str,
    sources: Sequence[Source],
    answers: Mapping[str, str],
    *,
    take_suggestions: bool = False,
    progress: Listener | None = None,
) -> Reading:
    """Read files as one kind of input. A fault in a file is returned in the reading, and not raised.

    Args:
        kind: What the files are, which decides the type of the value: "offers" (`Catalog`), "demand" (`Demand`),
            "spend" (`Spend`), "held" (`Holdings`), "scenarios" (`Scenarios`), "prices" (`History`), "spot-demand"
            (`SpotDemand`), "availability" (`AvailabilityLog`), "resources" (`BatchResources`), "tasks" (a tuple of
            `Slot`), "jobs" (a tuple of `Job`), "traces" (`Traces`), "cluster" (`Cluster`), "usage" (`Bill`), "rates"
            (`RateBook`) or "commitments" (`Inventory`).
        sources: At least one file. `sources_at` makes them from paths.
        answers: Answers to the reader's questions, by key, such as {"date_order": "day-first"}, {"column:demand":
            "vCPUs"} or {"where:region": "us-east-1"}. A key that ends in "@FILE" is for that file alone.
        take_suggestions: Settle open questions with the reader's suggestions, as a page does in view of the user.
        progress: Is told how far the scan of a billing export has got.

    Returns:
        The value and its table, or else the error. A scan that `engine.core.budget.STOP` ends is an error too.

    Raises:
        KeyError: `kind` is none of `KINDS`.
        IndexError: `sources` is empty.
    """
    dialogue, reader = Dialogue(answers, take_suggestions), KINDS[kind]
    name = sources[0].name
    try:
        if isinstance(reader, ScannedKind):
            name = files_name(sources)
            return Reading(dialogue, *reader.scan(sources, dialogue, progress))
        most_files = MOST_FILES if reader.merge else 1
        if len(sources) > most_files:
            raise InputError(f"{len(sources):,} files are too many.", f"Give at most {most_files:,}.")
        check_bytes(sum(source.size for source in sources), MOST_BYTES, "The upload")
        if len({source.name for source in sources}) < len(sources):
            raise InputError("Two files have the same name.", "Give each once, or rename one.")
        parts = []
        for source in sources:
            name = source.name
            with dialogue.about(source.name if len(sources) > 1 else "", reader.apart):
                table = reader.load(source, dialogue, reader.vocabulary)
                parts.append(reader.read(table))
        name = files_name(sources)
        if reader.merge is None:
            return Reading(dialogue, *parts[0])
        values = [value for value, _ in parts]
        return Reading(dialogue, *reader.merge(values, dialogue))
    except InputError as error:
        error.file = error.file or name
        return Reading(dialogue, error=error.with_traceback(None))
    except (ValueError, ArithmeticError, LookupError) as error:  # damage of a kind that no check foresaw
        fault = InputError(f"{UNFORESEEN} ({type(error).__name__}).", "Save it again as plain CSV.", file=name)
        return Reading(dialogue, error=fault)


def files_name(sources: Sequence[Source]) -> str:
    """Name some files for a message, as in "a.csv and 2 more"."""
    if len(sources) == 1:
        return sources[0].name
    return f"{sources[0].name} and {len(sources) - 1:,} more"


def sources_at(kind: str, paths: Sequence[str]) -> list[Source]:
    """Make the sources that `attempt` takes from paths.

    Args:
        kind: One of `KINDS`.
        paths: Files. For "demand", "spend", "usage" and "cluster" they may also be folders, and files stay on disk
            until they are read. For the other kinds they are loaded now.

    Returns:
        One source for each file.

    Raises:
        InputError: A file cannot be opened, or a folder is empty.
        KeyError: `kind` is none of `KINDS`.
    """
    if not isinstance(KINDS[kind], ScannedKind):
        return [Source.open(path) for path in paths]
    if len(paths) == 1 and Path(paths[0]).is_file():  # folders matter only in telling files apart
        return [Source(Path(paths[0]).name, Path(paths[0]))]
    return [source for path in paths for source in Source.on_disk(path)]
