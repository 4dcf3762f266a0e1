"""What an export holds: the very answer that is on screen, and what it rests on."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from engine.questions.answer import Answer, Sheet, StudyAnswer

FLAG = re.compile(r" \(--[a-z-]+(?: \w+)?\)")


def without_flags(text: str) -> str:
    """The text without flags in brackets, which are of use only on the command line."""
    return FLAG.sub("", text)


@dataclass(frozen=True)
class ExportContents:
    title: str
    answer: Answer
    warnings: Sequence[str]
    assumptions: Mapping[str, str]
    study_answers: list[StudyAnswer] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        return [without_flags(note) for note in (*self.answer.notes, *self.answer.result.notes)]

    @property
    def assumptions_sheet(self) -> Sheet:
        return Sheet("Assumptions", pd.DataFrame(self.assumptions.items(), columns=["Input", "Value"]))


def decimals(sheet: Sheet, column: str) -> int:
    """How many decimals a column of money shows, on screen and in exports alike."""
    return 4 if sheet.formats.get(column) == "price" or 0 < sheet.rows[column].astype(float).abs().max() < 1 else 2
