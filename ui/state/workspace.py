"""Everything one visitor has entered. Widgets only mirror it, so a change of page or a failed solve loses nothing."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.errors import InputError, NoPlanError
from engine.core.text import clip
from engine.inputs.reading import Reading
from engine.inputs.tables.source import Source
from engine.questions.answer import Answer, StudyAnswer
from engine.questions.files import FileSlot
from engine.questions.planner import Planner
from engine.questions.settings import Setting, Values
from engine.tasks import read_files
from ui.state.memo import Memo
from ui.state.pins import Pin
from ui.state.samples import OPENS_WITHOUT, SAMPLES, Sample, settings_for, source_of
from ui.workers.hosting import LONGEST_SOLVE
from ui.workers.pool import WorkerJob

MOST_OWN_FILES = 4
NO_FILE = "None"
Failure = InputError | NoPlanError
Reply = Answer[Any, Any] | StudyAnswer[Any] | Failure  # what a worker sends back for a solve or a study
_sample_readings: Memo[Reading] = Memo(24)


@dataclass(eq=False)
class Entry:
    """A sample, an upload or an edited table, with the user's answers on how to read it."""

    kind: str
    label: str
    sources: tuple[Source, ...]
    sample: Sample | None = None
    answers: dict[str, str] = field(default_factory=dict)
    carried: tuple[str, ...] = ()  # warnings about the file that this table was edited from
    draft: pd.DataFrame | None = None  # the editor's rows, applied or not
    for_sample: bool = False  # made from a sample's figures, so never used beside the user's own bill
    _readings: Memo[Reading] = field(default_factory=lambda: Memo(1))

    @property
    def key(self) -> tuple[Any, ...]:
        """All that a reading depends on. A file's name can name its job, and appears in messages."""
        files = tuple((source.name, source.digest) for source in self.sources)
        return self.kind, files, tuple(sorted(self.answers.items()))

    @property
    def warnings(self) -> list[str]:
        return [*self.carried, *self.read().dialogue.warnings]

    @property
    def readings(self) -> Memo[Reading]:
        return _sample_readings if self.sample else self._readings

    @property
    def is_usable(self) -> bool:
        """Whether it has been read, without a fault."""
        reading = self.readings.peek(self.key)
        return reading is not None and reading.error is None

    def read(self) -> Reading:
        """Read the files in this process, unless a worker has already read them."""
        return self.readings.get(self.key, lambda: read_files(self.kind, self.sources, dict(self.answers), None))

    def copy(self) -> Entry:
        return replace(self, answers=dict(self.answers), _readings=self._readings.copy())


@dataclass
class FileChoices:
    """The files to choose from for one kind of input. `active` is a label, or NO_FILE."""

    entries: dict[str, Entry]
    active: str

    @classmethod
    def of_samples(cls, kind: str) -> FileChoices:
        entries = [Entry(kind, f"Sample: {sample.label}", (source_of(sample),), sample) for sample in SAMPLES[kind]]
        active = entries[0].label if entries and kind not in OPENS_WITHOUT else NO_FILE
        return cls({entry.label: entry for entry in entries}, active)

    @property
    def is_empty(self) -> bool:
        return self.active not in self.entries

    def copy(self) -> FileChoices:
        return FileChoices({label: entry.copy() for label, entry in self.entries.copy().items()}, self.active)

    def put_aside(self) -> None:
        """Use no file. The others can be chosen again."""
        self.active = NO_FILE

    @property
    def entry(self) -> Entry:
        return self.entries[self.active]

    def add(self, entry: Entry, *, replace: bool = False) -> None:
        """Add a file and use it. When there are too many, an earlier one goes: an unreadable one if there is any."""
        label, copy = entry.label, 1
        while not replace and entry.label in self.entries and self.entries[entry.label].sources != entry.sources:
            copy += 1
            entry.label = f"{label} ({copy})"
        own = [other for other in self.entries.values() if not other.sample and other.label != entry.label]
        if len(own) >= MOST_OWN_FILES and not entry.sample:
            del self.entries[min(own, key=lambda other: other.is_usable).label]
        self.entries[entry.label], self.active = entry, entry.label


@dataclass
class Sweep:
    """A page solved at several values of one setting.

    Attributes:
        key: That of the request, without the swept setting.
        studied: The results, or None while the sweep is under way.
    """

    setting: Setting
    key: Hashable
    values: list[float]
    studied: StudyAnswer[None] | None = None


@dataclass
class Workspace:
    """One visitor's files, settings and results, for all pages. Pins and sweeps are kept by command."""

    choices_by_kind: dict[str, FileChoices] = field(default_factory=dict)
    settings: dict[tuple[str, str], Any] = field(default_factory=dict)
    answers: Memo[Reply] = field(default_factory=lambda: Memo(14, most_bytes=60e6))
    pins: dict[str, list[Pin]] = field(default_factory=dict)
    sweeps: dict[str, Sweep] = field(default_factory=dict)
    unsaved: dict[str, Entry] = field(default_factory=dict)  # by label, tables in an editor that no file gave
    job: tuple[Hashable, WorkerJob] | None = None
    halted: tuple[Hashable, str] | None = None  # a solve that waits for "Try again", and why

    def file_choices(self, slot: FileSlot) -> FileChoices:
        if slot.kind not in self.choices_by_kind:
            self.choices_by_kind[slot.kind] = FileChoices.of_samples(slot.kind)
        return self.choices_by_kind[slot.kind]

    def entries_for(self, planner: Planner, values: Values) -> dict[str, Entry]:
        """By slot, the files that a page with these settings uses."""
        by_slot = {slot.name: self.file_choices(slot) for slot in planner.slots if slot.in_use(values)}
        return {name: file_choices.entry for name, file_choices in by_slot.items() if not file_choices.is_empty}

    def set_aside_sample_figures(self, planner: Planner) -> None:
        """Rates or commitments made for the sample bill leave the page once the bill is the user's own."""
        if all(self.file_choices(slot).entry.sample for slot in planner.slots if not slot.starts_empty):
            return
        for file_choices in map(self.file_choices, planner.slots):
            if not file_choices.is_empty and file_choices.entry.for_sample:
                file_choices.put_aside()

    def choose(self, slot: FileSlot, label: str) -> None:
        """Use the file with this label. A sample brings its partner along, unless that would displace a user's file."""
        file_choices = self.file_choices(slot)
        file_choices.active = label
        if not file_choices.is_empty and file_choices.entry.sample:
            self.settings |= settings_for(slot.kind, file_choices.entry.sample, self.settings)
        if not file_choices.is_empty and file_choices.entry.sample and file_choices.entry.sample.partner:
            kind, place = file_choices.entry.sample.partner
            other = self.choices_by_kind.get(kind)
            if other and other.entry.sample:
                other.active = list(other.entries)[place]

    def value(self, planner: Planner, setting: Setting) -> Any:
        return self.settings.get((setting.scope or planner.command, setting.name), setting.initial)

    def set(self, planner: Planner, setting: Setting, value: Any) -> None:
        self.settings[setting.scope or planner.command, setting.name] = value

    def restore(self, planner: Planner, saved: Mapping[str, Any]) -> dict[str, Any]:
        """Put saved settings in force, and return them checked.

        A setting added since they were saved takes its default, which leaves the result as it was.
        """
        if unknown := saved.keys() - {setting.name for setting in planner.settings}:
            raise InputError(f"This Cloudplan does not know the setting '{clip(min(unknown))}'.", "Upgrade it.")
        values = planner.cleaned(saved)
        values["time_limit"] = min(values["time_limit"], LONGEST_SOLVE)
        for setting in planner.settings:
            self.set(planner, setting, values[setting.name])
        return values


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    current: Workspace = st.session_state["workspace"]
    return current
