"""The note that a tab holds in its sessionStorage, and what it brings back after a reload."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

from engine.core.errors import InputError
from engine.inputs.tables.source import Source
from ui.reloading.belongings import Belongings
from ui.reloading.store import TabStore
from ui.saving.project import damage_reported, open_project

SETTINGS, EVERYTHING = "your settings", "what you had entered"


@dataclass(frozen=True)
class Note:
    """What a tab needs to get its belongings back.

    Attributes:
        key: The secret under which the server keeps them.
        names: What only the server holds, so that a loss can be named.
        project: The settings and chosen samples as a project file, which outlasts the server. Empty if none changed.
    """

    key: str
    names: list[str]
    project: str

    @property
    def text(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def read(cls, text: str) -> Note:
        with damage_reported("The tab's note", "Enter your inputs again."):
            saved = json.loads(text)
            return cls(str(saved["key"]), [str(name) for name in saved["names"]], str(saved["project"]))


@dataclass(frozen=True)
class Recovery:
    belongings: Belongings
    lost: list[str]
    key: str = ""


def recover(text: str, store: TabStore[Belongings], session: str) -> Recovery:
    """Bring back all that a note still leads to, and name the rest."""
    try:
        note = Note.read(text)
    except InputError:
        return Recovery(Belongings(), [EVERYTHING])
    if kept := store.claim(note.key, session):
        belongings = kept.copy()
        return Recovery(belongings, [name for name in note.names if name not in belongings.names], note.key)
    if not note.project:
        return Recovery(Belongings(), note.names)
    try:
        return Recovery(Belongings(open_project(Source("note", note.project.encode(errors="replace")))), note.names)
    except InputError:
        return Recovery(Belongings(), [*note.names, SETTINGS])
