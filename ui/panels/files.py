"""A page's files, in the sidebar: choose, upload or remove one, and see how it was read."""

from __future__ import annotations

from functools import partial

import streamlit as st

from engine.inputs.reading import KINDS, Reading
from engine.questions.files import FileSlot
from ui.elements.widgets import download, emptied_uploader, file_facts, mirrored, question_widget
from ui.panels.uploads import show_refusal, take_upload
from ui.state.samples import TEMPLATES
from ui.state.workspace import NO_FILE, workspace

BILL_KINDS = ("usage", "demand", "spend")


def file_picker(slot: FileSlot) -> None:
    file_choices = workspace().file_choices(slot)
    st.selectbox(
        f"**{slot.label}** (optional)" if slot.starts_empty else f"**{slot.label}**",
        [NO_FILE, *file_choices.entries] if slot.starts_empty else list(file_choices.entries),
        help=slot.help,
        **mirrored(f"file:{slot.kind}", file_choices.active, partial(workspace().choose, slot)),
    )
    with st.container(key=f"uploader-{slot.kind}", gap=None):
        emptied_uploader(
            f"Upload {slot.label.lower()}",
            slot.kind,
            partial(take_upload, slot),
            accept_multiple_files=KINDS[slot.kind].takes_several,
            label_visibility="collapsed",
        )
        show_refusal(slot)
        if slot.kind in BILL_KINDS:
            _too_large_hint(slot)


def _too_large_hint(slot: FileSlot) -> None:
    """A hidden warning, which style.css reveals when the browser refuses a large file: the server is never told."""
    where = "here" if slot.kind == "usage" else "on the Portfolio page"
    st.container(key=f"too-large-{slot.kind}").warning(
        f"A file over {st.get_option('server.maxUploadSize')} MB was too large, and was left out. For a bill, run "
        f"`cloudplan read usage FILES > usage.csv` on your own machine, and upload that {where}. "
        "It is small, and holds no account or resource ids."
    )


def file_details(slot: FileSlot, reading: Reading | None) -> None:
    """Show how a file was read, with the choices to change that. `reading` is None if there is none yet."""
    file_choices = workspace().file_choices(slot)
    questions = reading.dialogue.questions.values() if reading else ()
    settled = [question for question in questions if question.answer is not None]
    for question in settled:
        if not question.routine:
            question_widget(file_choices.entry, question)
    with st.container(horizontal=True, gap="small", vertical_alignment="center"):
        if reading:
            with st.popover("How it was read", type="tertiary", icon=":material/fact_check:"):
                file_facts(reading.dialogue, [*reading.dialogue.warnings, *reading.dialogue.notes])
                for question in settled:
                    if question.routine:
                        question_widget(file_choices.entry, question)
        if slot.starts_empty and not file_choices.is_empty:
            key = f"remove:{slot.kind}"
            st.button("Remove", key, icon=":material/close:", type="tertiary", on_click=file_choices.put_aside)
        elif slot.kind == "cluster":
            download("Template", TEMPLATES[slot.kind], "cluster_template.json", "application/json", type="tertiary")
        else:
            download("Template", TEMPLATES[slot.kind], f"{slot.kind}_template.csv", "text/csv", type="tertiary")
