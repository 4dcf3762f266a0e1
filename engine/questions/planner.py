"""One of the product's questions: the files it takes, its settings, and how it is answered."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from engine.core.budget import Listener
from engine.questions.answer import Answer, StudyAnswer
from engine.questions.settings import Setting, Values

Data = Mapping[str, Any]
PACKAGES = {
    "portfolio": "portfolio",
    "select": "selection",
    "uncertain": "uncertainty",
    "spot": "spot",
    "deadline": "deadline",
    "batch": "batch",
    "pack": "packing",
}


@dataclass(frozen=True)
class FileSlot:
    """A file to give. `kind` is its reader; pages that take the same kind share the file."""

    name: str
    kind: str
    label: str
    help: str
    required: bool = True
    applies: Callable[[Values], bool] | None = None  # whether a page with these settings uses the file
    implies: Values = field(default_factory=dict)  # the settings that giving it on the command line stands for
    starts_empty: bool = False  # a page opens without this optional file, and with no sample in its place

    def in_use(self, values: Values) -> bool:
        return self.applies is None or self.applies(values)


@dataclass(frozen=True)
class Study:
    """Further work on an answer, done only when asked: by a flag, or by opening a tab."""

    name: str
    help: str
    run: Callable[[Answer, Data, Values, Listener | None], StudyAnswer]
    implied_by: str = ""  # a setting that only this study uses, so that giving its flag asks for the study
    saves: bool = False  # its flag takes a path, where its text is written, or else its table as CSV


@dataclass(frozen=True)
class Planner:
    """`load` imports the libraries that the settings call for, before the clock starts.

    `choices` gives the options of settings that depend on the data. A setting with none is not offered.
    Those of a column of rows are under "setting.column".
    """

    command: str
    title: str
    question: str
    slots: tuple[FileSlot, ...]
    settings: tuple[Setting, ...]
    answer: Callable[[Data, Values, Listener | None], Answer]
    load: Callable[[Values], object]
    choices: Callable[[Data], Mapping[str, Sequence[str]]] = lambda _: {}
    studies: tuple[Study, ...] = ()
    replicates: bool = False  # whether an answer has independent solves that a pool can share

    def cleaned(self, values: Values) -> dict[str, Any]:
        """Settings left out take their defaults."""
        return {setting.name: setting.clean(values.get(setting.name, setting.default)) for setting in self.settings}

    def run(self, data: Data, values: Values, progress: Listener | None = None) -> Answer:
        """`data` holds what each slot's reader returned."""
        settings = self.cleaned(values)
        self.load(settings)
        started = time.perf_counter()
        answer = self.answer(data, settings, progress)
        return replace(answer, result=replace(answer.result, seconds=time.perf_counter() - started))

    def study(
        self, name: str, answer: Answer, data: Data, values: Values, progress: Listener | None = None
    ) -> StudyAnswer:
        study = next(study for study in self.studies if study.name == name)
        return study.run(answer, data, self.cleaned(values), progress)


def planner_for(command: str) -> Planner:
    planner: Planner = import_module(f"engine.questions.{PACKAGES[command]}.planner").PLANNER
    return planner
