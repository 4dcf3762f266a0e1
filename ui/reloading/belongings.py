"""All that one tab has entered: what a reload must bring back, or else name as lost."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass, field, replace

import streamlit as st

from engine.inputs.tables.source import Source
from engine.questions.planner import planner_for
from ui.home.tray import Tray, visitor_tray
from ui.panels.opening import OPENED, OpenedLink
from ui.state.workspace import Entry, FileChoices, Workspace, workspace


@dataclass(frozen=True)
class Belongings:
    space: Workspace = field(default_factory=Workspace)
    tray: Tray = field(default_factory=Tray)
    link: OpenedLink | None = None

    @classmethod
    def of_session(cls) -> Belongings:
        return cls(workspace(), visitor_tray(), st.session_state.get(OPENED))

    def put_in_session(self) -> None:
        st.session_state.update({"workspace": self.space, "tray": self.tray, OPENED: self.link})

    @property
    def names(self) -> list[str]:
        """The files, edits and pins, as their owner would call them. Only the server holds these."""
        names = [entry.label.removeprefix("Your file: ") for entry in self._own_entries]
        for entry in (*self._entries, *self.space.unsaved.values()):
            if entry.draft is not None and entry not in self._own_entries:
                names.append(f"your edits to '{entry.label}'")
        names += [source.name for source in self._dropped]
        names += [f"your pins in {planner_for(command).title}" for command, pins in self.space.pins.items() if pins]
        return list(dict.fromkeys(names))

    @property
    def size(self) -> int:
        """The bytes of the visitor's own files, with what workers have made of them."""
        sources = [*self._dropped, *(source for entry in self._own_entries for source in entry.sources)]
        readings = sum(entry.readings.total_bytes for entry in self._own_entries)
        drafts = [entry.draft for entry in (*self._entries, *self.space.unsaved.values()) if entry.draft is not None]
        edits = sum(int(draft.memory_usage(deep=True).sum()) for draft in drafts)
        return sum(source.size for source in sources) + readings + edits + self.space.answers.total_bytes

    def copy(self) -> Belongings:
        """The same for another session, whose changes then leave these alone. Files' bytes and results are shared."""
        space = Workspace(
            choices_by_kind={kind: choices.copy() for kind, choices in self.space.choices_by_kind.copy().items()},
            settings=deepcopy(self.space.settings.copy()),
            answers=self.space.answers,
            pins={command: list(pins) for command, pins in self.space.pins.copy().items()},
            sweeps={command: replace(sweep) for command, sweep in self.space.sweeps.copy().items() if sweep.studied},
            unsaved={label: entry.copy() for label, entry in self.space.unsaved.copy().items()},
            halted=self.space.halted,
        )
        return Belongings(space, Tray(list(self.tray.unread), list(self.tray.files)), deepcopy(self.link))

    def without_files(self) -> Belongings:
        """Only the settings, pins and samples."""
        space = Workspace(settings=self.space.settings, pins=self.space.pins)
        for kind, choices in self.space.choices_by_kind.items():
            samples = {label: entry for label, entry in choices.entries.items() if entry.sample}
            active = choices.active if choices.active in samples else FileChoices.of_samples(kind).active
            space.choices_by_kind[kind] = FileChoices(samples, active)
        return Belongings(space)

    @property
    def _entries(self) -> list[Entry]:
        return [entry for choices in self.space.choices_by_kind.values() for entry in choices.entries.values()]

    @property
    def _own_entries(self) -> list[Entry]:
        return [entry for entry in self._entries if not entry.sample]

    @property
    def _dropped(self) -> list[Source]:
        return [*self.tray.unread, *(file.source for file in self.tray.files)]
