"""One question as a page asks it: a planner, its files and its settings."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic

from engine.questions.planner import OptionsT, Planner
from ui.state.workspace import Entry


@dataclass(frozen=True)
class Request(Generic[OptionsT]):
    planner: Planner[Any, OptionsT, Any]
    entries: Mapping[str, Entry]
    values: Mapping[str, Any]
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the options that the files give settings

    @property
    def key(self) -> tuple[Any, ...]:
        files = tuple((name, entry.key) for name, entry in self.entries.items())
        return self.planner.command, files, json.dumps(self.values, sort_keys=True)

    @cached_property
    def options(self) -> OptionsT:
        return self.planner.options(self.values)

    @property
    def data(self) -> dict[str, Any]:
        return {name: entry.read().value for name, entry in self.entries.items()}

    @property
    def assumptions(self) -> dict[str, str]:
        """Every input in force, in words. A file's mark tells apart two versions with one name."""
        found = {}
        for slot in self.planner.slots:
            if entry := self.entries.get(slot.name):
                mark = "" if entry.sample else f" (mark {''.join(s.digest[:6] for s in entry.sources[:3])})"
                found[slot.label] = entry.label + mark
                questions = entry.read().dialogue.questions.values()
                chosen = (q for q in questions if q.answer is not None and (not q.routine or q.key in entry.answers))
                found |= {f"{slot.label}: {question.prompt}": str(question.answer) for question in chosen}
        settings = (setting for setting in self.planner.settings if setting.in_force(self.values))
        return found | {setting.label: setting.describe(self.values[setting.name]) for setting in settings}

    def for_work(self, study: str = "") -> Request[OptionsT]:
        """The request as the solve or one study needs it.

        Settings that only other studies use take their defaults, so that changing them causes no new work.
        """
        unused = {other.implied_by for other in self.planner.studies if other.name != study}
        return self.changed(**{each.name: each.default for each in self.planner.settings if each.name in unused})

    def changed(self, **values: Any) -> Request[OptionsT]:
        return replace(self, values={**self.values, **values})
