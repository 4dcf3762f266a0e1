"""One of the product's questions: the files it takes, its settings, and how it is answered.

Flags, widgets and saved projects hold files and settings by name, as `Data` and `Values`. A planner turns them into the
question's own dataclasses, so that nothing behind it looks anything up by name.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from typing import Any, Generic, TypeVar

from engine.core.budget import Listener
from engine.questions.answer import AnalysisT, Answer, StudyAnswer
from engine.questions.files import FileSlot, slots_of
from engine.questions.settings import Setting, Values, settings_of, typed

Data = Mapping[str, Any]
FilesT = TypeVar("FilesT")
OptionsT = TypeVar("OptionsT")
AnswerT = TypeVar("AnswerT", bound=Answer[Any, Any])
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
class Study(Generic[FilesT, OptionsT, AnswerT, AnalysisT]):
    """Further work on an answer, done only when asked: by a flag, or by opening a tab."""

    name: str
    help: str
    run: Callable[[AnswerT, FilesT, OptionsT, Listener | None], StudyAnswer[AnalysisT]]
    implied_by: str = ""  # a setting that only this study uses, so that giving its flag asks for the study
    saves: bool = False  # its flag takes a path, where its text is written, or else its table as CSV


@dataclass(frozen=True)
class Planner(Generic[FilesT, OptionsT, AnswerT]):
    """All that the command line and the dashboard need to offer a question.

    Attributes:
        files_type: The dataclass that declares its files.
        options_type: The dataclass that declares its settings.
        answer: Solves, and puts the result into words.
        load: Imports the libraries that the settings call for, before the clock starts.
        choices: The options of settings that depend on the files. A setting with none is not offered.
            Those of a column of rows are under "setting.column".
        replicates: Whether an answer has independent solves that a pool of processes can share.
    """

    command: str
    title: str
    question: str
    files_type: type[FilesT]
    options_type: type[OptionsT]
    answer: Callable[[FilesT, OptionsT, Listener | None], AnswerT]
    load: Callable[[OptionsT], object]
    choices: Callable[[FilesT], Mapping[str, Sequence[str]]] = lambda _: {}
    studies: tuple[Study[FilesT, OptionsT, AnswerT, Any], ...] = ()
    replicates: bool = False

    @cached_property
    def slots(self) -> tuple[FileSlot, ...]:
        return slots_of(self.files_type, self.options_type)

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        return settings_of(self.options_type)

    def cleaned(self, values: Values) -> dict[str, Any]:
        """Every setting's value, checked. Settings left out take their defaults."""
        return {setting.name: setting.clean(values.get(setting.name, setting.default)) for setting in self.settings}

    def files(self, data: Data) -> FilesT:
        """`data` holds what each slot's reader returned."""
        return self.files_type(**data)

    def options(self, values: Values) -> OptionsT:
        return typed(self.options_type, self.cleaned(values))

    def run(self, data: Data, values: Values, progress: Listener | None = None) -> AnswerT:
        options = self.options(values)
        self.load(options)
        started = time.perf_counter()
        answer = self.answer(self.files(data), options, progress)
        return replace(answer, result=replace(answer.result, seconds=time.perf_counter() - started))

    def study(
        self, name: str, answer: AnswerT, data: Data, values: Values, progress: Listener | None = None
    ) -> StudyAnswer[Any]:
        study = next(study for study in self.studies if study.name == name)
        return study.run(answer, self.files(data), self.options(values), progress)


def planner_for(command: str) -> Planner[Any, Any, Any]:
    planner: Planner[Any, Any, Any] = import_module(f"engine.questions.{PACKAGES[command]}.planner").PLANNER
    return planner
