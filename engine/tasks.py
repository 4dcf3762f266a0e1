"""The work that a page can hand to a worker. Each task takes its listener last, and its arguments can be pickled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from engine.core.budget import Budget, Listener
from engine.inputs.providers.bill import Bill
from engine.inputs.reading import Reading, attempt
from engine.inputs.tables.source import Source
from engine.questions.answer import Answer, StudyAnswer
from engine.questions.planner import Data, planner_for
from engine.questions.settings import Values

if TYPE_CHECKING:
    from engine.inputs.fetching import FetchedRates

FETCH_SECONDS = 600


def read_files(kind: str, sources: Sequence[Source], answers: Mapping[str, str], progress: Listener | None) -> Reading:
    return attempt(kind, sources, answers, take_suggestions=True, progress=progress)


def answer_question(command: str, data: Data, values: Values, progress: Listener) -> Answer:
    return planner_for(command).run(data, values, progress)


def run_study(command: str, name: str, answer: Answer, data: Data, values: Values, progress: Listener) -> StudyAnswer:
    return planner_for(command).study(name, answer, data, values, progress)


def fetch_bill_rates(bill: Bill, progress: Listener) -> FetchedRates:
    from engine.inputs.fetching import fetch_with_notes

    return fetch_with_notes(bill, Budget(FETCH_SECONDS, progress))
