"""The switch on a page that has two questions. The address says which is open, so it can be bookmarked."""

from __future__ import annotations

import streamlit as st

from ui.addresses import HOSTS, QUESTION, host_of, query_of
from ui.elements.widgets import mirrored

LABELS = {"spot": "Rent in cheap hours", "deadline": "Finish by a deadline"}


def asked_on(host: str) -> str:
    """The command that the address asks for on this page."""
    asked = st.query_params.get(QUESTION, "")
    return asked if HOSTS.get(asked) == host else host


def question_switch(command: str) -> None:
    commands = [other for other in LABELS if host_of(other) == host_of(command)]
    if not commands:
        return
    st.segmented_control(
        "Question",
        commands,
        required=True,
        format_func=LABELS.__getitem__,
        label_visibility="collapsed",
        **mirrored("question-switch", command, _ask),
    )


def _ask(command: str) -> None:
    """Put the question in the address, and drop any shared link, which belongs to the other question."""
    st.query_params.from_dict(query_of(command))
