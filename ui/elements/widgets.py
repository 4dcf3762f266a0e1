"""Widgets whose value lives in the workspace."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from engine.inputs.tables.dialogue import Dialogue, Question
from engine.inputs.tables.source import Source
from engine.questions.settings import Setting
from ui.elements.markup import bullets, markdown
from ui.state.workspace import Entry
from ui.workers.hosting import LONGEST_SOLVE

CHOICE_LABELS = {  # by a question's topic, for answers that are spelled for the command line
    "unit": {"vcpus": "vCPUs"},
    "capacities": {"from-names": "take them from the machines' names"},
    "date_order": {"day-first": "day first", "month-first": "month first"},
    "gaps": {"hold": "keep the last reading", "skip": "skip them", "zero": "count as zero"},
}


def mirrored(key: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows `value` and hands any change to `store`."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def download(label: str, content: str | Callable[[], str | bytes], name: str, mime: str, **options: Any) -> None:
    options.setdefault("key", f"download:{name}")
    st.download_button(label, content, name, mime, icon=":material/download:", on_click="ignore", **options)


def emptied_uploader(label: str, name: str, take: Callable[[tuple[Source, ...]], None], **options: Any) -> None:
    """An uploader that hands its files to `take` at once, and is then empty again."""
    counter = f"uploads:{name}"
    key = f"upload:{name}:{st.session_state.setdefault(counter, 0)}"

    def hand_over() -> None:
        sent = st.session_state[key]
        # Until a run finishes, the browser keeps naming the files that were already taken and removed.
        if files := [file for file in (sent if isinstance(sent, list) else [sent]) if isinstance(file, UploadedFile)]:
            take(tuple(Source(file.name, file.getvalue()) for file in files))
            # Streamlit would keep every upload until the visitor leaves.
            context: Any = get_script_run_ctx()
            for file in files:
                context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
            st.session_state[counter] += 1

    st.file_uploader(label, key=key, on_change=hand_over, **options)


def setting_widget(
    setting: Setting, value: Any, choices: Sequence[str], key: str, store: Callable[[Any], None]
) -> None:
    def store_unless_cleared(new: Any) -> None:
        store(setting.initial if new is None and setting.default is not None else new)

    common = {"label": setting.label, "help": setting.help, **mirrored(key, value, store_unless_cleared)}
    if setting.kind == "switch":
        st.toggle(**common)
    elif setting.kind == "choice":
        st.selectbox(options=choices, format_func=lambda choice: setting.choices.get(choice, choice), **common)
    elif setting.kind == "choices":
        st.multiselect(options=choices, placeholder=setting.unset, **common)
    else:
        kind: Any = int if setting.kind == "whole" else float
        most = LONGEST_SOLVE if setting.name == "time_limit" else setting.most
        optional: dict[str, Any] = {"value": None, "placeholder": setting.unset} if setting.default is None else {}
        st.number_input(
            min_value=kind(setting.least),
            max_value=kind(most),
            step=kind(setting.step),
            format="%d" if kind is int else "%g",
            **common,
            **optional,
        )


def file_facts(dialogue: Dialogue, remarks: Sequence[str]) -> None:
    """What was understood of a file. Its own names for the columns wait in a tooltip."""
    facts = {fact: f"{fact}: {text}" for fact, text in dialogue.facts.items()}
    columns = [facts.pop(fact) for fact in dialogue.facts if fact.startswith("Columns")]
    st.markdown(bullets([*facts.values(), *remarks]))
    if columns:
        st.caption("Which columns were read", help=bullets(columns), width="content")


def question_widget(entry: Entry, question: Question) -> None:
    key = f"question:{entry.kind}:{entry.label}:{question.key}"
    common = mirrored(key, question.answer, partial(_answer, entry, question))
    topic, _, column = question.topic.partition(":")
    if topic == "where":
        common["help"] = markdown(f"The file's column “{column}”.")
    if question.choices:
        labels = CHOICE_LABELS.get(topic, {})
        st.selectbox(
            markdown(question.prompt),
            question.choices,
            index=None,
            format_func=lambda choice: labels.get(choice, choice),
            placeholder="Choose one",
            **common,
        )
    else:
        st.text_input(markdown(question.prompt), **common)


def _answer(entry: Entry, question: Question, answer: str | None) -> None:
    if question.key.startswith("sheet"):  # the other answers were about another table
        entry.answers.clear()
    if answer:
        entry.answers[question.key] = answer
    else:
        entry.answers.pop(question.key, None)
    entry.draft = None
