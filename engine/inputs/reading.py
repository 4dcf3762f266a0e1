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
    """`read` returns the engine's object and the same data as a canonical table.

    A kind with `merge` takes several files, and makes the object from what `read` returned for each. With
    `apart`, they may be of different formats, and each gets its own questions.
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
    """A kind whose files may be too large to load. `scan` is given them all, and reads them as it sees fit."""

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
    """Holds either `value` and `table`, or `error`. The dialogue is there in both cases, for the user to act on."""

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
    """Read the files as this kind. A long scan reports to `progress`, and ends in an error once STOP is set."""
    dialogue, reader = Dialogue(answers, take_suggestions), KINDS[kind]
    name = sources[0].name
    try:
        if isinstance(reader, ScannedKind):
            name = files_name(sources)
            return Reading(dialogue, *reader.scan(sources, dialogue, progress))
        if len(sources) > (MOST_FILES if reader.merge else 1):
            raise InputError(
                f"{len(sources):,} files are too many.", f"Give at most {MOST_FILES if reader.merge else 1:,}."
            )
        check_bytes(sum(source.size for source in sources), MOST_BYTES, "The upload")
        if len({source.name for source in sources}) < len(sources):
            raise InputError("Two files have the same name.", "Give each once, or rename one.")
        parts = []
        for source in sources:
            name = source.name
            with dialogue.about(source.name if len(sources) > 1 else "", reader.apart):
                parts.append(reader.read(reader.load(source, dialogue, reader.vocabulary)))
        name = files_name(sources)
        return Reading(dialogue, *(reader.merge([value for value, _ in parts], dialogue) if reader.merge else parts[0]))
    except InputError as error:
        error.file = error.file or name
        return Reading(dialogue, error=error.with_traceback(None))
    except (ValueError, ArithmeticError, LookupError) as error:  # damage of a kind that no check foresaw
        fault = InputError(f"{UNFORESEEN} ({type(error).__name__}).", "Save it again as plain CSV.", file=name)
        return Reading(dialogue, error=fault)


def files_name(sources: Sequence[Source]) -> str:
    return sources[0].name + f" and {len(sources) - 1:,} more" * (len(sources) > 1)


def sources_at(kind: str, paths: Sequence[str]) -> list[Source]:
    """The files at these paths. Those of a scanned kind stay on disk, and may be folders."""
    if not isinstance(KINDS[kind], ScannedKind):
        return [Source.open(path) for path in paths]
    if len(paths) == 1 and Path(paths[0]).is_file():  # folders matter only in telling files apart
        return [Source(Path(paths[0]).name, Path(paths[0]))]
    return [source for path in paths for source in Source.on_disk(path)]
