"""What a reader asks of the user, and what it tells them. The page and the command line both render this."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from engine.core.errors import InputError
from engine.core.text import clip, listing

# Answers that are not values from the file.
SUM = "(add them up)"
NONE = "(none)"
UNANSWERED = "(unanswered)"  # exempts one file from an answer given for all files
COLUMN_WORDS = {"sum": SUM, "none": NONE}


@dataclass(frozen=True)
class Question:
    """Something that a reader asks about a file.

    Attributes:
        key: Its name among the answers: an option such as "date_order", or "where:COLUMN" or "column:ROLE". "@FILE" may
            follow.
        prompt: Its wording for people.
        choices: The possible answers. Without any, the answer is free text.
        answer: The answer in use, or None while the question is open.
        suggestion: An answer that a page may preselect, in view of the user. The command line never takes it.
        routine: Whether the file itself settled it, so that it is only offered in case the user disagrees.
    """

    key: str
    prompt: str
    choices: tuple[str, ...]
    answer: str | None = None
    suggestion: str | None = None
    routine: bool = False

    @property
    def topic(self) -> str:
        """The key without its file."""
        return self.key.partition("@")[0]

    @property
    def file(self) -> str:
        return self.key.partition("@")[2]

    @property
    def flag(self) -> str:
        """How to answer it on the command line."""
        if self.topic.startswith("where:"):
            values = ("VALUE", SUM) if SUM in self.choices else ("VALUE",)
            return " or ".join(flag_text(self.topic, value, self.file) for value in values)
        if self.topic.startswith("column:"):
            return flag_text(self.topic, "HEADER", self.file)
        if self.file or not 0 < len(self.choices) <= 4:
            return flag_text(self.topic, self.choices[0] if len(self.choices) == 1 else "VALUE", self.file)
        return f"--{self.topic.replace('_', '-')} {'|'.join(map(_quoted, self.choices))}"

    def choice_for(self, given: str) -> str | None:
        """The choice that the user's words stand for, if any."""
        if not self.choices or given in self.choices:
            return given
        for choice in self.choices:
            if choice.casefold() == given.strip().casefold():
                return choice
        if self.key.startswith("column:") and COLUMN_WORDS.get(given) in self.choices:
            return COLUMN_WORDS[given]
        return None


def flag_text(topic: str, value: str, file: str = "") -> str:
    """An answer as it is typed in a shell."""
    option, _, subject = topic.partition(":")
    scope = f"@{file}" if file else ""
    if not subject:
        return f"--{option.replace('_', '-')} {_quoted(value + scope)}"
    if value == SUM:
        return f"--sum {_quoted(subject + scope)}"
    return f"--{option} {_quoted(f'{subject}{scope}={value}')}"


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w@%+=:,./-]+", word):
        return word
    # Double quotes also work on Windows, but do not protect these.
    return shlex.quote(word) if re.search(r'[$`"!]', word) else f'"{word}"'


class OpenQuestionError(InputError):
    """The file is ambiguous, and answering `questions` would settle it."""

    questions: tuple[Question, ...] = ()


class MisfitError(OpenQuestionError):
    """The user's answer under `answer_name` is none of this file's choices."""

    answer_name = ""


@dataclass
class Dialogue:
    """The user's answers about some files, and all that the reader asks and says in return.

    Attributes:
        answers: The user's answers, by the key of the question.
        take_suggestions: Whether a question with no answer and no default takes its suggestion.
        questions: Every question met, settled or open, by key.
        facts: What was understood, by label, such as "Format" or "Period".
        notes: What was skipped, converted or assumed.
        warnings: Notes that could change the decision.
        used: The keys of the answers that a reader looked at.
    """

    answers: Mapping[str, str] = field(default_factory=dict)
    take_suggestions: bool = False
    questions: dict[str, Question] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    _file: str = ""
    _scope: str = ""
    _said: dict[str, int] = field(default_factory=dict)

    def _scoped(self, key: str) -> str:
        return f"{key}@{self._scope}" if self._scope and not key.endswith(f"@{self._scope}") else key

    def _answer_name(self, key: str) -> str | None:
        """The key under which the user answered: the one for this file, or else the one for all files."""
        for wanted in (f"{key}@{self._file}", key):
            for name, value in self.answers.items():
                if name.casefold() == wanted.casefold():
                    return None if value == UNANSWERED else name
        return None

    def given(self, key: str) -> str | None:
        """The user's answer to this question, if any. It is marked as used."""
        name = self._answer_name(key)
        if name is None:
            return None
        self.used.add(name)
        return self.answers[name]

    def filters(self) -> list[str]:
        """The column names, as the user wrote them, of the series chosen in this file."""
        keys = [key.removesuffix(f"@{self._file}") for key in self.answers if key.startswith("where:")]
        return [key.removeprefix("where:") for key in keys if self._answer_name(key)]

    def offer(
        self,
        key: str,
        prompt: str,
        choices: Sequence[str] = (),
        default: str | None = None,
        *,
        suggestion: str | None = None,
        routine: bool = False,
    ) -> str | None:
        """Record a question, and return the user's answer or else the default."""
        given, answer_name = self.given(key), self._answer_name(key)
        key = self._scoped(key)
        if self._scope:
            prompt = f"{prompt} ({self._scope})"
        answer = default if given is None else Question(key, prompt, tuple(choices)).choice_for(given)
        if given is None and answer is None and self.take_suggestions:
            answer = suggestion
        self.questions[key] = Question(key, prompt, tuple(choices), answer, suggestion, routine and answer is not None)
        if given is not None and answer is None:
            known = listing((clip(choice) for choice in choices if choice not in (SUM, NONE)), 30, "or")
            words = "Adding up" if given == SUM else f"'{clip(given)}'"
            error = MisfitError(f"{words} is not a choice for '{prompt}'. The choices are {known}.")
            error.answer_name, error.questions = answer_name or key, (self.questions[key],)
            error.remedy = f"Settle it with {self.questions[key].flag}."
            raise error
        return answer

    def assume(self, key: str, prompt: str, choices: Sequence[str], default: str, *, routine: bool = False) -> str:
        """Record a question that has a default, and return the answer in use."""
        return self.offer(key, prompt, choices, default, routine=routine) or default

    def ask(
        self, key: str, prompt: str, choices: Sequence[str], why: str, row: int | None = None, column: str = ""
    ) -> str:
        """Record a question that has no default, and return its answer or raise `OpenQuestionError`."""
        answer = self.offer(key, prompt, choices)
        if answer is None:
            raise self.unsettled(why, key, row=row, column=column)
        return answer

    def unsettled(self, why: str, *keys: str, row: int | None = None, column: str = "") -> OpenQuestionError:
        """The error to raise for these open questions, with the flags that would answer them."""
        error = OpenQuestionError(why, row=row, column=column)
        error.questions = tuple(self.questions[self._scoped(key)] for key in keys)
        error.remedy = f"Settle it with {' and '.join(question.flag for question in error.questions)}."
        return error

    @contextmanager
    def about(self, file: str, apart: bool) -> Iterator[None]:
        """Mark what is said with the file's name. With `apart`, the file also gets its own questions and facts."""
        self._file = file
        self._scope = file if apart else ""
        earlier = self.facts
        self.facts = {} if self._scope else earlier
        try:
            yield
        finally:
            self.facts = earlier | {
                f"{fact} ({file})" if self._scope else fact: text for fact, text in self.facts.items()
            }
            self._file = self._scope = ""

    def _say(self, lines: list[str], text: str) -> None:
        """Add a line, marked with the current file. What several files have in common is said once, without a name."""
        if text not in self._said:
            self._said[text] = len(lines)
            lines.append(f"{self._file}: {text}" if self._file else text)
        elif self._file and not lines[self._said[text]].startswith(f"{self._file}: "):
            lines[self._said[text]] = text

    def note(self, text: str) -> None:
        self._say(self.notes, text)

    def warn(self, text: str) -> None:
        """A note that could change the decision, shown beside the answer."""
        self._say(self.warnings, text)
