"""Puts dropped files to use on a page, and says there what was found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from engine.core.text import clip, listing, plural
from engine.inputs.recognition import RecognisedFile
from engine.inputs.tables.source import Source
from engine.questions.files import FileSlot
from engine.questions.planner import Planner, planner_for
from engine.questions.settings import Values
from ui.elements.markup import markdown
from ui.home.routes import Delivery
from ui.panels.uploads import own_entry
from ui.state.workspace import Entry, Workspace, workspace

ARRIVAL = "arrival"


@dataclass(frozen=True)
class Arrival:
    """What to say on a question's page, for as long as it uses the files with these labels."""

    command: str
    labels: tuple[str, ...]
    text: str


def deliver(space: Workspace, delivery: Delivery, waiting: int = 0) -> Arrival:
    """Put the files in the workspace, with the settings under which their page uses them.

    `waiting` counts the dropped files that stay behind.

    Raises:
        InputError: A file is not safe to keep. The workspace is then as it was.
    """
    planner = planner_for(delivery.route.command)
    dropped = {kind: own_entry(kind, [file.source for file in files]) for kind, files in delivery.files.items()}
    _set(space, planner, delivery.route.settings)
    for kind, entry in dropped.items():
        slot = next(slot for slot in planner.slots if slot.kind == kind)
        space.file_choices(slot).add(entry)
        _set(space, planner, slot.implies)
        _bring_into_use(space, planner, slot)
    _put_optional_samples_aside(space, planner)
    entries = _entries_in_use(space, planner)
    sentences = [found_sentence(delivery.taken), *_partner_sentences(planner, entries, list(dropped.values()))]
    if waiting:
        sentences.append(f"{plural(waiting, 'other file waits', 'other files wait')} on the home page.")
    return Arrival(planner.command, _labels(entries), " ".join(sentences))


def show_arrival(planner: Planner) -> None:
    place, arrival = st.empty(), st.session_state.get(ARRIVAL)
    if arrival is None or arrival.command != planner.command:
        return
    if arrival.labels == _labels(_entries_in_use(workspace(), planner)):
        place.info(markdown(arrival.text), icon=":material/task:")


def found_sentence(files: Sequence[RecognisedFile]) -> str:
    """Say what each file is, naming together those of one description."""
    groups: dict[str, list[RecognisedFile]] = {}
    for file in files:
        groups.setdefault(file.verdict.description, []).append(file)
    return f"Found {listing(f'{description} in {names_of(group)}' for description, group in groups.items())}."


def names_of(files: Sequence[RecognisedFile]) -> str:
    return names_in([file.source for file in files])


def names_in(sources: Sequence[Source]) -> str:
    names = [clip(source.name.rpartition("/")[2]) for source in sources]
    return names[0] if len(names) == 1 else f"{len(names):,} files ({listing(names, 2)})"


def _partner_sentences(planner: Planner, entries: dict[str, Entry], dropped: Sequence[Entry]) -> list[str]:
    """Name the other files that the answer rests on: samples, and the visitor's earlier ones."""
    others = {slot.label.lower(): entries[slot.name] for slot in planner.slots if slot.name in entries}
    sentences = []
    if samples := [label for label, entry in others.items() if entry.sample]:
        sentences.append(f"For {listing(samples)}, this page still uses our sample.")
    for label, entry in others.items():
        if not entry.sample and entry not in dropped:
            sentences.append(f"For {label}, it keeps your earlier {names_in(entry.sources)}.")
    return sentences


def _values(space: Workspace, planner: Planner) -> dict[str, Any]:
    return {setting.name: space.value(planner, setting) for setting in planner.settings}


def _entries_in_use(space: Workspace, planner: Planner) -> dict[str, Entry]:
    return space.entries_for(planner, _values(space, planner))


def _labels(entries: dict[str, Entry]) -> tuple[str, ...]:
    return tuple(entry.label for entry in entries.values())


def _set(space: Workspace, planner: Planner, changes: Values) -> None:
    for setting in planner.settings:
        if setting.name in changes:
            space.set(planner, setting, changes[setting.name])


def _bring_into_use(space: Workspace, planner: Planner, slot: FileSlot) -> None:
    """Undo an earlier setting that would leave the file unused, as planning from spend leaves demand."""
    for setting in planner.settings:
        values = _values(space, planner)
        if not slot.in_use(values) and slot.in_use(values | {setting.name: setting.initial}):
            space.set(planner, setting, setting.initial)


def _put_optional_samples_aside(space: Workspace, planner: Planner) -> None:
    """The sample cluster, for one, says nothing about the visitor's traces."""
    space.set_aside_sample_figures(planner)
    for slot in planner.slots:
        choices = space.file_choices(slot)
        if slot.starts_empty and not choices.is_empty and choices.entry.sample:
            choices.put_aside()
