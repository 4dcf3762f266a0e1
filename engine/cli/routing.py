"""Takes each reading flag to the files that it fits, and reports those that fit none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from engine.cli.flags import Flag
from engine.core.errors import InputError
from engine.core.text import listing
from engine.inputs.reading import KINDS, Reading, ScannedKind, attempt, files_name
from engine.inputs.tables.dialogue import SUM, UNANSWERED, MisfitError, Question
from engine.inputs.tables.source import Source

# Left unfiltered, commitments held elsewhere would count against the demand that was picked.
ALWAYS_FILTERED = ("held", "commitments")


@dataclass(frozen=True)
class Input:
    """The files that are read together, and their paths as typed."""

    kind: str
    paths: Sequence[str]
    sources: Sequence[Source]

    @property
    def names(self) -> list[str]:
        return [*self.paths, *(Path(path).name for path in self.paths)]

    def scoped(self, key: str, file: str) -> str:
        """The key under which the reader looks for an answer that is meant for `file` alone."""
        if not file or len(self.sources) == 1 or isinstance(KINDS[self.kind], ScannedKind):
            return key
        return f"{key}@{Path(file).name}"


class Router:
    """Reads a command's inputs one by one, and keeps track of which flags were of use."""

    def __init__(self, flags: Sequence[Flag], inputs: Sequence[Input]) -> None:
        self._flags, self._inputs = flags, inputs
        self._several = sum(len(each.paths) for each in inputs) > 1
        self._used: set[Flag] = set()
        self._misfits: dict[Flag, MisfitError] = {}

    def read(self, files: Input) -> Reading:
        """Read the files, and again with the next flag or with none wherever one does not fit."""
        chosen: dict[str, Flag | None] = {}
        for flag in sorted(self._flags, key=lambda flag: not flag.file):
            name = files.scoped(flag.key, flag.file)
            if (not flag.file or flag.file in files.names) and name.casefold() not in map(str.casefold, chosen):
                chosen[name] = flag
        passed_over: list[str] = []
        tried: set[tuple[str, Flag]] = set()
        while True:
            answers = {name: flag.value if flag else UNANSWERED for name, flag in chosen.items()}
            reading = attempt(files.kind, files.sources, answers)
            error = reading.error
            if not isinstance(error, MisfitError) or not self._several:
                break
            misfit = chosen[error.answer_name]
            if misfit is None or misfit.file:
                break
            question = error.questions[0]
            self._misfits.setdefault(misfit, error)
            name = files.scoped(misfit.key, error.file)
            tried.add((name, misfit))
            other = next((flag for flag in self._fitting(question) if (name, flag) not in tried), None)
            if other is None and not self._may_skip(misfit, question, files):
                raise self._for_one_file(error, question, files)
            chosen[name] = other
            if other is None:
                passed_over.append(f"{misfit} does not fit {error.file}, and was not applied to it.")
        if error:
            raise self._explained(error, files)
        self._require_one_fit(reading, files, chosen)
        self._used |= {flag for name, flag in chosen.items() if flag and name in reading.dialogue.used}
        reading.dialogue.notes += passed_over
        return reading

    def idle_flags(self) -> list[Flag]:
        """The options that no file needed. A flag that looks misspelt is an error."""
        idle = [flag for flag in self._flags if flag not in self._used]
        for flag in idle:
            if flag in self._misfits:
                raise self._misfits[flag]
            option, _, subject = flag.key.partition(":")
            rivals = [other for other in self._used if other.answers(flag.key)]
            if subject and any(other.file == flag.file for other in rivals):
                raise InputError(f"'{subject}' is given two different values.", "Give one.")
            if subject and not rivals:
                what = "column" if option == "where" else "role"
                lacking = f"{flag.file} does not have" if flag.file else "no file has"
                word = "sum" if flag.value == SUM else option
                raise InputError(f"--{word} names the {what} '{subject}', which {lacking}.", "Check its spelling.")
        return idle

    def _fitting(self, question: Question) -> list[Flag]:
        shared = (flag for flag in self._flags if not flag.file and flag.answers(question.topic))
        return [flag for flag in shared if question.choice_for(flag.value) is not None]

    def _may_skip(self, flag: Flag, question: Question, files: Input) -> bool:
        """Whether the file means the same without the flag. A filter or a --system that is skipped would mix rows."""
        if not flag.key.startswith("where:"):
            return flag.key == "sheet" or flag.key.startswith("column:")
        if flag.value == SUM:
            return True
        one_series = len(set(question.choices) - {SUM}) == 1
        alone = sum(len(each.paths) for each in self._inputs if each.kind == files.kind) == 1
        return one_series and alone and files.kind not in ALWAYS_FILTERED

    def _require_one_fit(self, reading: Reading, files: Input, chosen: dict[str, Flag | None]) -> None:
        if not self._several:
            return
        for question in reading.dialogue.questions.values():
            flag = chosen.get(question.key) or chosen.get(question.topic)
            fitting = self._fitting(question)
            if ":" in question.topic and len(fitting) > 1 and not (flag and flag.file):
                error = InputError(f"{listing(map(str, fitting))} both fit.", file=files_name(files.sources))
                raise self._for_one_file(error, question, files)

    def _explained(self, error: InputError, files: Input) -> InputError:
        """Where a skipped flag left its question open, the fault to show is that the flag did not fit."""
        topics = [question.topic for question in getattr(error, "questions", ())]
        for flag, misfit in self._misfits.items():
            if misfit.file == error.file and any(map(flag.answers, topics)):
                return self._for_one_file(misfit, misfit.questions[0], files)
        return error

    def _for_one_file(self, error: InputError, question: Question, files: Input) -> InputError:
        """The error, with a remedy that leaves the other files as they are read now."""
        path = next((path for path in files.paths if Path(path).name == error.file), files.paths[0])
        namesakes = [other for each in self._inputs for other in each.paths if Path(other).name == Path(path).name]
        file = question.file or (path if len(namesakes) > 1 else Path(path).name)
        error.remedy = f"Settle it with {replace(question, key=f'{question.topic}@{file}').flag}."
        error.remedy += " A flag that is meant for another file takes that file's name in the same way."
        return error
