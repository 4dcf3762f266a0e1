"""Has a page's files read and its request solved by the worker pool, and remembers what comes back."""

from __future__ import annotations

from functools import partial
from typing import cast

from engine.inputs.reading import Reading
from engine.inputs.tables.source import Source
from engine.questions.answer import Answer, StudyAnswer
from engine.tasks import answer_question, read_files, run_study
from ui.panels.waiting import Errand, remembered
from ui.state.memo import Memo
from ui.state.request import Request
from ui.state.workspace import Entry, Failure, Reply, workspace

SMALL_FILE_BYTES = 300_000
LONGEST_READING = 900
PACKED_STARTS = (b"\x1f\x8b", b"PK", b"PAR1", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
# Only answers to sample files are shared between visitors.
_sample_answers: Memo[Reply] = Memo(40, most_bytes=100e6)


def reading_of(entry: Entry) -> Reading:
    """Read an entry. Samples and small files skip the queue, so that they are read while every worker is busy."""
    if entry.sample or is_small(entry.sources):
        return entry.read()
    task = partial(read_files, entry.kind, entry.sources, dict(entry.answers))
    return remembered(entry.readings, entry.key, lambda: Errand(task, LONGEST_READING, "Your upload", "reading"))


def is_small(sources: tuple[Source, ...]) -> bool:
    """Whether the files are quick to read. A packed file never counts as such: its size says little."""
    if any(source.data.startswith(PACKED_STARTS) for source in sources):
        return False
    return sum(source.size for source in sources) <= SMALL_FILE_BYTES


def reply_to(request: Request, label: str = "Planning") -> Answer | Failure:
    """The request's answer, or why it has none. `label` leads the progress bar."""
    request = request.for_work()

    def errand() -> Errand[Reply]:
        task = partial(answer_question, request.planner.command, request.data, dict(request.values))
        return Errand(task, _most_seconds(request), label, "solve")

    return cast(Answer | Failure, remembered(_memo_for(request), (request.key, ""), errand))


def is_answered(request: Request) -> bool:
    return _memo_for(request).peek((request.for_work().key, "")) is not None


def study_of(request: Request, answer: Answer, name: str) -> StudyAnswer | Failure:
    request = request.for_work(name)

    def errand() -> Errand[Reply]:
        task = partial(run_study, request.planner.command, name, answer, request.data, dict(request.values))
        return Errand(task, _most_seconds(request), "Working", "solve")

    return cast(StudyAnswer | Failure, remembered(_memo_for(request), (request.key, name), errand))


def finished_studies(request: Request) -> list[StudyAnswer]:
    keys = ((request.for_work(study.name).key, study.name) for study in request.planner.studies)
    replies = map(_memo_for(request).peek, keys)
    return [reply for reply in replies if isinstance(reply, StudyAnswer)]


def _most_seconds(request: Request) -> float:
    """How long a worker is given. A study may run several methods, each for the whole time limit."""
    return 60 + 6 * float(request.values["time_limit"])


def _memo_for(request: Request) -> Memo[Reply]:
    return _sample_answers if all(entry.sample for entry in request.entries.values()) else workspace().answers
