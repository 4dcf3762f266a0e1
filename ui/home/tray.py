"""The files that a visitor has dropped and no page has taken yet. They are never saved in a project or a link."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import streamlit as st

from engine.core.errors import InputError
from engine.inputs.recognition import RecognisedFile, Verdict
from engine.inputs.tables.limits import MOST_BYTES, MOST_FILES, check_bytes
from engine.inputs.tables.source import Source
from ui.panels.uploads import safe_to_keep
from ui.state.memo import Memo

KIND_NAMES = {
    "usage": "Past usage of machines",
    "demand": "Demand to plan for",
    "traces": "CPU load of services",
    "prices": "Spot prices",
    "spend": "On-demand spend",
    "availability": "Spot availability",
    "spot-demand": "Data due each hour",
    "scenarios": "Demand scenarios",
    "offers": "A price list",
    "rates": "Rates for a bill",
    "commitments": "Commitments held, for a bill",
    "held": "Commitments held, for demand",
    "resources": "Machine types for tasks",
    "tasks": "Tasks of a pipeline",
    "jobs": "Daily patterns of services",
    "cluster": "A Kubernetes cluster",
}


@dataclass
class Tray:
    """One visitor's dropped files.

    Attributes:
        unread: Not yet recognised.
        files: Recognised, surely or not.
        refusals: Why files were not kept, until the visitor's next step.
        may_leave: Whether the visitor has just dropped or named files, and so expects to be taken to their page.
        unpacked: Where a worker leaves what it found in an archive or a workbook.
    """

    unread: list[Source] = field(default_factory=list)
    files: list[RecognisedFile] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    may_leave: bool = False
    unpacked: Memo[Verdict | list[RecognisedFile]] = field(default_factory=lambda: Memo(1))

    def drop(self, sources: Sequence[Source]) -> None:
        self.refusals, self.may_leave = [], True
        if self.has_room_for(sources):
            self.unread += sources

    def has_room_for(self, sources: Sequence[Source]) -> bool:
        """Whether these fit beside the files already here. If not, the visitor is told."""
        every = [*self.unread, *(file.source for file in self.files), *sources]
        try:
            check_bytes(sum(source.size for source in every), MOST_BYTES, "Together, what you dropped")
            if len(every) > MOST_FILES:
                raise InputError(f"{len(every):,} files are too many.", f"Give at most {MOST_FILES:,} at once.")
        except InputError as error:
            self.refuse(error)
            return False
        return True

    def add(self, file: RecognisedFile) -> None:
        """Keep a recognised file, once. Of a cluster's, only what is free of secrets is kept."""
        if file.verdict.is_sure and file.verdict.kinds[0] == "cluster":
            try:
                file = RecognisedFile(safe_to_keep("cluster", file.source), file.verdict)
            except InputError as error:
                self.refuse(error)
                return
        if file not in self.files:
            self.files.append(file)

    def refuse(self, error: InputError) -> None:
        """Say why a file was not kept. The rest then wait, since a plan without it could mislead."""
        self.refusals.append(f"{error} It was not kept.")
        self.may_leave = False

    def name(self, files: Sequence[RecognisedFile], kind: str) -> None:
        """Take the visitor's word for what these files are."""
        self.remove(files)
        self.may_leave = True
        verdict = Verdict(f"what you called '{KIND_NAMES[kind]}'", (kind,), is_sure=True)
        for file in files:
            self.add(RecognisedFile(file.source, verdict))

    def remove(self, files: Sequence[RecognisedFile]) -> None:
        self.files = [file for file in self.files if file not in files]
        self.refusals = []

    def leave_out(self, files: Sequence[RecognisedFile]) -> None:
        self.remove(files)
        self.may_leave = True

    def clear(self) -> None:
        self.unread, self.files, self.refusals = [], [], []

    @property
    def doubtful(self) -> list[list[RecognisedFile]]:
        """The files to ask about. Those that look alike get one question."""
        groups: dict[Verdict, list[RecognisedFile]] = {}
        for file in self.files:
            if not file.verdict.is_sure:
                groups.setdefault(file.verdict, []).append(file)
        return list(groups.values())


def visitor_tray() -> Tray:
    tray: Tray = st.session_state.setdefault("tray", Tray())
    return tray
